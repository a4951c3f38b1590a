"""Each exercise's check accepts the solution, and rejects plausible mistakes with a hint."""

import re
from functools import cache

import pytest

from cvchinook.reporting.catalog import chapters, tags
from notebook_cells import code_cells, needed_for, run_cells

#: For each exercise, some mistakes: a piece of the solution, and what a student might write there.
MISTAKES = {
    ("introduction", 1): [
        ("np.sqrt(table.var().sum())", "table.std().sum()"),
        ("table.mean().sum()", "table.mean().mean()"),
    ],
    ("introduction", 2): [(".diff()", ""), ("np.log1p(table)", "table")],
    ("introduction", 3): [("total.median()", "total.mean()"), (").mean()", ").sum()")],
    ("primer", 1): [
        ("found + rng", "rng"),
        ("sampled * tagged", "sampled"),
        ("found + rng.negative_binomial(found, sampled * tagged,", "rng.poisson(100,"),
    ],
    ("primer", 2): [
        ("(mortality, *stock.natural_mortality[1:])", "mortality"),
        ("sel(age=3)", "sel(age=4)"),
    ],
    ("primer", 3): [("return (", "return 1 - ("), (' & (truth <= table["upper"])', "")],
    ("primer", 4): [
        (".std()", ".var()"),
        ('"ocean_impact_rate"', '"maturation_rate"'),
        ("(estimated - true_impact)", "estimated"),
    ],
    ("otolith", 1): [("isoscape, microns", "isoscape"), ('["estimate"]', '["estimate"] * 100')],
    ("otolith", 2): [
        (" / np.sqrt(1 - rho**2)", ""),
        ("errors.index.to_series().diff()", "(errors.diff() * 0 + 1)"),
    ],
    ("otolith", 3): [
        ("otolith.build_transects(table)", "transects"),
        ('isoscape)["Ocean"]', 'isoscape)["Ocean"] * 0 + table["radius"].max()'),
    ],
    ("otolith", 4): [
        ('table.groupby("year")["Ocean"].transform("mean")', 'table["Ocean"].mean()'),
        ("]).mean()", "]).sum()"),
    ],
    ("otolith", 5): [
        ("daily**other_days", "daily"),
        ("daily**other_days", "1 - (1 - survival) * other_days / measured_days"),
    ],
    ("winter-run", 1): [
        ("(landed / legal).sum() / at_sea.sum()", "(landed / legal / at_sea).mean()"),
        (" + drop_off", ""),
    ],
    ("winter-run", 2): [("iloc[-1]", "iloc[1]"), (" / sample.sum()", "")],
    ("winter-run", 3): [("> 0", "< 0"), ("age=3", "age=2"), (" > 0)", ")")],
    ("winter-run", 4): [
        ('["srr"] - result', '["srr"] + result'),
        (".sel(run_year=years)", ""),
        ("return error", "return -error"),
    ],
    ("fall-run", 1): [("norm.cdf", "norm.sf"), ("mean, sd)", "mean, sd**2)")],
    ("fall-run", 2): [(".clip(lower=0)", ""), ("(count - tagged)", "count")],
    ("fall-run", 3): [(" + 0.05", ""), ("(1 - legal) * r", "r")],
    ("fall-run", 4): [(" / (1 - fry)", ""), ("(natural + from_fry)", "from_fry")],
    ("fall-run", 5): [
        ("(ratio.sum() - ratio) / (len(ratio) - 1)", "ratio.mean()"),
        ("others / ratio - 1", "ratio / others - 1"),
    ],
    ("forecasting", 1): [
        ("0.75 * spawners", "minimum_stock"),
        ("ControlRule(spawners, 0.75 * spawners, maximum_rate)", "rule"),
    ],
    ("forecasting", 2): [("(1, 2, 3)", "(1, 2)"), ("np.log1p(potential", "np.log1p(spawners")],
    ("forecasting", 3): [
        ("baseline, cautious", "baseline, rule"),
        (', "implementation": imprecise', ""),
    ],
    ("objective", 1): [("np.e)", "np.e, -1)"), ("-lambertw(-fraction / np.e).real", "fraction")],
    ("objective", 2): [("np.log(", "np.log10("), ("-1 / slope", "1 / slope")],
    ("objective", 3): [("np.exp(fit[1])", "fit[1]"), ("np.sqrt(", "(")],
    ("objective", 4): [
        ("model.probability(escapement).estimate", "goals_met(table, hatchery_goals).mean()"),
        ("return float", "return 1 - float"),
    ],
    ("objective", 5): [("plan / np", "plan * np"), ("b[1] * realized", "b[1] * realized.mean()")],
    ("life-history", 1): [
        ("if not np.isclose", "if np.isclose"),
        ("not np.isclose(before[name], after[name])", "after[name] > before[name]"),
    ],
    ("life-history", 2): [
        (" * (at_sea - returned)", " * at_sea"),
        ("at_sea - caught - returned", "at_sea - caught"),
    ],
    ("life-history", 3): [("(1, 0.5)", "(0.5, 1)"), ("np.arange(4)", "np.ones(4)")],
    ("life-history", 4): [('"] * table', '"] / table'), (".std()", ".var()")],
}


def tagged(cells, tag):
    return [cell for cell in cells if tag in tags(cell)]


@cache
def chapter(name):
    cells = code_cells(name)
    checks = tagged(cells, "check")
    needed = [cell for cell in needed_for(checks, cells) if cell not in checks]
    variables = run_cells(needed, data="example", draws=40, simulations=20)
    return variables, tagged(cells, "exercise"), checks


@pytest.fixture
def mark(capsys):
    """Run an exercise's check on an edited solution, and return what it writes."""

    def marked(name, number, edit):
        variables, exercises, checks = chapter(name)
        capsys.readouterr()
        before, _, solution = exercises[number - 1].source.partition("# BEGIN SOLUTION")
        exec(f"{before}#{edit(solution)}\n{checks[number - 1].source}", dict(variables))
        return capsys.readouterr()

    return marked


def test_every_exercise_has_two_mistakes_to_test():
    counts = {each.name: len(tagged(code_cells(each.name), "check")) for each in chapters()}
    assert set(MISTAKES) == {(name, 1 + each) for name in counts for each in range(counts[name])}
    assert min(map(len, MISTAKES.values())) >= 2


@pytest.mark.parametrize(("name", "number"), MISTAKES)
def test_the_solution_passes_even_if_it_gives_a_warning(mark, name, number):
    warning = '\n    __import__("warnings").warn("A value is set on a copy.")'
    said = mark(name, number, lambda solution: warning + solution)
    assert said.out.endswith(f"Exercise {number} passes its check.\n")
    assert "costs no marks: A value is set on a copy." in said.out
    assert not said.err


@pytest.mark.parametrize(("name", "number"), MISTAKES)
def test_a_missing_return_is_named(mark, name, number):
    said = mark(name, number, lambda solution: solution.replace("\n    return ", "\n    _ = "))
    assert "Does it end with a `return` statement?" in said.err


@pytest.mark.parametrize(
    ("name", "number", "right", "wrong"),
    [(*exercise, *mistake) for exercise, mistakes in MISTAKES.items() for mistake in mistakes],
)
def test_a_mistake_fails_and_gets_a_hint(mark, name, number, right, wrong):
    assert right in chapter(name)[1][number - 1].source
    said = mark(name, number, lambda solution: solution.replace(right, wrong))
    assert said.err.startswith(f"Exercise {number} is not right yet.")
    assert not re.search(r"Error|array\(|differs from the one expected", said.err), said.err
