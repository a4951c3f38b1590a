"""Flagged estimates look different, whichever function draws them."""

import matplotlib.pyplot as plt

from cvchinook import plots
from cvchinook.estimates import as_estimates


def test_a_flagged_estimate_is_hollow_and_a_simulated_one_is_not():
    flags = {2000: "", 2001: "few tags", 2002: "simulated", 2003: "few tags; simulated"}
    rows = as_estimates(
        {"quantity": "srr", "group": "natural", "run_year": year, "mean": 0.3, "flag": flag}
        for year, flag in flags.items()
    )
    figure = plots.by_year(rows)
    hollow = {
        year: line.get_markerfacecolor() == "white"
        for line in figure.axes[0].lines
        for year in line.get_xdata()
    }
    assert hollow == {2000: False, 2001: True, 2002: False, 2003: True}
    assert [text.get_text() for text in figure.legends[0].texts] == ["Natural origin", "Flagged"]
    plt.close(figure)
