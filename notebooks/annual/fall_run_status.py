# ---
# jupyter:
#   cvchinook:
#     annual: true
#     name: fall-status
#     parameters:
#       conventions:
#         choices: [published, corrected]
#       draws: {minimum: 0, maximum: 10000}
#       maximum_rate: {minimum: 0.25, maximum: 0.95}
#       minimum_stock: {minimum: 1, maximum: 10000000}
#       objective: {minimum: 2, maximum: 10000000}
#       seed: {minimum: 0}
#       year: {minimum: 1900, maximum: 2201}
#     study: forecasting
#   kernelspec:
#     display_name: Python 3 (ipykernel)
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Sacramento fall Chinook: preseason status
#
# How many fish are expected this season, how hard may they be fished, and is the
# stock overfished? **This is not an official product of the Pacific Fishery
# Management Council (PFMC).** It applies the published methods to the series that it is
# given, and its numbers may differ from the Council's.

# %% tags=["parameters"]
data = "auto"  # Where the files come from: study, example, a folder, or auto
year = 2023  # The season being planned; only earlier years are used
objective = 122000  # Escapement objective, in adult spawners
minimum_stock = 91500  # Minimum stock size threshold, in adult spawners
maximum_rate = 0.7  # Largest exploitation rate that the control rule allows
draws = 200  # Bootstrap draws for the spawner reduction; 0 gives point estimates only
seed = 0  # Seed of the random numbers
conventions = "corrected"  # Conventions of the reconstruction

# %%
import numpy as np
import pandas as pd

from cvchinook import plots
from cvchinook.cohort import Conventions
from cvchinook.cohort.assumptions import RANGE
from cvchinook.management import forecast, status
from cvchinook.management.control_rule import LOWER_STEP, UPPER_STEP, ControlRule
from cvchinook.management.implementation import Implementation
from cvchinook.page import Page, span
from cvchinook.plots.forecasts import FORECAST_COLOUR, draw_record, draw_rule, reference_points
from cvchinook.sources import open_data
from cvchinook.studies import fall_run, forecasting, sacramento_index

source = open_data(data, forecasting)
page = Page(source)

# %%
series = forecasting.load_before(source, year)
rule = ControlRule(objective, minimum_stock, maximum_rate)

coming = forecast.next_year(series)
lower, upper = coming.interval()
allowed = float(rule.rate(coming.median))
expected = coming.median * (1 - allowed)
below_objective = status.chance_below(objective, coming, allowed)
below_minimum = status.chance_below(minimum_stock, coming, allowed)

history = status.history(series["escapement"], rule)
geometric_mean, standing = history.iloc[-1]
recovering = standing in (status.OVERFISHED, status.REBUILDING)
three_years = span(series.index[-3:])

record = forecast.one_year_ahead(series, range(series.index[0] + forecast.FEWEST_YEARS, year + 1))
past = record.dropna()


def fish(count: float) -> str:
    """Round a count to the nearest hundred, unless it is small."""
    return f"{round(count, -2 if count >= 10_000 else 0):,.0f}"


def chance(probability: float) -> str:
    """Give a probability without claiming certainty."""
    if 0.01 <= probability <= 0.99:
        return f"{probability:.0%}"
    return "under 1%" if probability < 0.5 else "over 99%"


# %% tags=["nbval-check-output"]
page.answer(
    f"The forecast for {year} is {fish(coming.median)} fish, which allows an exploitation rate of "
    f"up to {allowed:.1%}.",
    f"Fishing at that rate would leave about {fish(expected)} spawners, against an objective of "
    f"{objective:,}. On the escapements of {three_years}, the stock is {standing}.",
)
page.key_numbers(
    {
        f"Index forecast for {year}": fish(coming.median),
        "95% prediction interval": f"{fish(lower)} to {fish(upper)}",
        "Allowable exploitation rate": f"{allowed:.1%}",
        "Expected escapement at that rate": fish(expected),
        f"Chance of falling below the objective of {objective:,}": chance(below_objective),
        f"Chance of falling below the minimum of {minimum_stock:,}": chance(below_minimum),
        f"Geometric mean escapement, {three_years}": f"{geometric_mean:,.0f}",
        "Status": standing.capitalize(),
    }
)
this_year = {"group": "total", "run_year": year}
page.estimates(
    forecasting.forecast_estimates(record.loc[[year]]),
    this_year
    | {"quantity": "expected_escapement", "estimate": expected}
    | {"lower": lower * (1 - allowed), "upper": upper * (1 - allowed)},
    this_year | {"quantity": "allowable_exploitation_rate", "estimate": allowed},
    this_year | {"quantity": "chance_below_objective", "estimate": below_objective},
    this_year | {"quantity": "chance_below_minimum_stock", "estimate": below_minimum},
    this_year
    | {"quantity": "escapement_geometric_mean", "estimate": geometric_mean}
    | {"flag": standing if recovering else ""},
)

# %% [markdown]
# ## The forecast and the allowable rate
#
# The Sacramento Index is adult escapement plus adult harvest. It is forecast from
# last fall's jacks, the two-year-old spawners. The control rule turns the median
# forecast into a ceiling on the share that may be caught. Other stocks, or caution,
# may call for less.

# %% tags=["nbval-check-output"]
figure, axes = plots.panels()
axes.axvspan(
    lower / 1000, upper / 1000, color=FORECAST_COLOUR, alpha=0.13, label="95% prediction interval"
)
draw_rule(axes, rule, reach=1.05 * upper)
axes.plot(
    coming.median / 1000, allowed, "o", color=FORECAST_COLOUR, ms=10, label=f"Forecast for {year}"
)
plots.shared_legend(figure, columns=3)
page.figure(
    figure,
    "control_rule",
    f"The forecast for {year} on the harvest control rule.",
    alt=f"The control rule, with a point at {fish(coming.median)} fish and {allowed:.0%}.",
    headline=True,
)
jacks, earlier_jacks = series["jacks"].iloc[-1], series["jacks"].iloc[:-1]
page.say(
    f"There were {jacks:,.0f} jacks in {year - 1}, against a median of "
    f"{earlier_jacks.median():,.0f} in earlier years. "
    + (
        ""
        if earlier_jacks.min() <= jacks <= earlier_jacks.max()
        else "**That is outside the range of all earlier counts, so the forecast extrapolates.** "
    )
    + f"Across the prediction interval, the rule would allow from {rule.rate(lower):.0%} to "
    f"{rule.rate(upper):.0%}. The mean forecast, the form used before 2022, is "
    f"{fish(coming.mean)} fish and would allow {rule.rate(coming.mean):.1%}."
)

# %% [markdown]
# ## Is the stock overfished?
#
# The test is the geometric mean of the last three years' adult escapement. The stock
# is **overfished** while that mean is below the minimum stock size, and **rebuilt**
# when it next exceeds the objective (Chen 2024, chapter 3). Between the two, this
# report calls it **rebuilding**. The same reference points are applied to every year.

# %% tags=["nbval-check-output"]
shown = series.tail(20)
figure, axes = plots.panels()
axes.bar(shown.index, shown["escapement"] / 1000, color="#cfcfcf", label="Adult escapement")
axes.bar(year, expected / 1000, color=FORECAST_COLOUR, alpha=0.5, label=f"Expected in {year}")
means = history["geometric_mean"].loc[shown.index[0] :] / 1000
axes.plot(means, "o-", color=plots.INK, label="Three-year geometric mean")
if (low := means[history["status"] == status.OVERFISHED]).size:
    axes.plot(low, "s", color=plots.PALETTE[1], markersize=7, label="Overfished")
for level, label, style in reference_points(rule):
    axes.axhline(level, color=plots.INK, linestyle=style, linewidth=0.9, label=label)
axes.set_ylabel("Adult spawners (thousands)")
plots.year_axis(axes, "Year")
plots.shared_legend(figure, columns=3)
page.figure(
    figure,
    "escapement",
    "Adult escapement to hatcheries and rivers. Each mean is drawn at the last of its three years.",
    alt="Bars of escapement by year, with the three-year mean and the two reference points.",
)
needed = status.escapement_needed(series["escapement"], minimum_stock)
rebuilds = status.escapement_needed(series["escapement"], objective)
page.say(
    f"The mean for {three_years} is {geometric_mean:,.0f}, so the stock is **{standing}**. It will "
    f"be overfished after this season if fewer than {fish(needed)} adults spawn in {year}. At the "
    f"allowable rate, the chance of that is {chance(status.chance_below(needed, coming, allowed))}."
    + (f" To be rebuilt, it needs more than {fish(rebuilds)}." if recovering else "")
)

# %% [markdown]
# ## What a lower rate would buy
#
# The chances above count forecast error only: they suppose that the fishery takes
# exactly the rate that is planned.

# %% tags=["nbval-check-output"]
THRESHOLDS = {
    "Below objective": objective,
    "Below minimum": minimum_stock,
    "Overfished next year": needed,
}
rates = [rate for rate in (0, LOWER_STEP, UPPER_STEP, 0.4, 0.55) if rate < allowed - 0.005]
options = pd.DataFrame(
    {
        "Planned rate": rate,
        "Harvest": coming.median * rate,
        "Escapement": coming.median * (1 - rate),
    }
    | {name: status.chance_below(level, coming, rate) for name, level in THRESHOLDS.items()}
    for rate in [*rates, allowed]
)
page.table(
    options,
    "options",
    f"Median harvest and escapement in {year}, in fish, and the chance of each shortfall, from "
    "no fishing up to the allowable rate.",
    dict.fromkeys(options, ".1%") | {"Harvest": ",.0f", "Escapement": ",.0f"},
)
lately = past.tail(10)
taken = series["exploitation_rate"][lately.index]
if departure := Implementation.fit(rule.rate(lately["median"]), taken):
    with_departure = (
        chance(status.chance_below(level, coming, allowed, departure))
        for level in (objective, minimum_stock)
    )
    page.say(
        f"In {span(lately.index)}, the rate taken was above the rate that this report's method "
        f"allows in {(taken > rule.rate(lately['median'])).sum()} of {len(lately)} years. If this "
        "season departs from the allowable rate as those did, the chance of falling below the "
        f"objective is {next(with_departure)}, and below the minimum {next(with_departure)}."
    )

# %% [markdown]
# ## The forecast's track record
#
# Each past forecast is refitted here to the years before it. These are not the
# forecasts that were announced at the time.

# %% tags=["nbval-check-output"]
if past.empty:
    page.say(f"The series is too short for any forecast before {year}.")
else:
    figure, axes = plots.panels()
    draw_record(axes, record)
    plots.shared_legend(figure)
    page.figure(
        figure,
        "track_record",
        "Forecasts made one year ahead, and the index that followed, on a logarithmic scale.",
        alt="Forecasts with their intervals by year, and the index that followed.",
    )
    page.table(
        pd.DataFrame(
            {
                "Forecast": lately["median"],
                "Index": lately["observed"],
                "Forecast over index": lately["median"] / lately["observed"] - 1,
                "Allowable rate": rule.rate(lately["median"]),
                "Rate taken": taken,
                "Escapement": series["escapement"][lately.index],
            }
        ).rename_axis("Year"),
        "track_record",
        "Recent seasons. Counts are in fish. The forecasts are refits, not the announced ones.",
        dict.fromkeys(["Forecast", "Index", "Escapement"], ",.0f")
        | {"Forecast over index": "+.0%", "Allowable rate": ".0%", "Rate taken": ".0%"},
    )
    held = past["observed"].between(past["lower"], past["upper"]).sum()
    page.say(
        f"Over {span(past.index)}, the forecast was too high in {(past['error'] < 0).sum()} of "
        f"{len(past)} years. Half of the forecasts were wrong by more than a factor of "
        f"{np.exp(past['error'].abs().median()):.2f}. The interval held the index in {held}."
    )

# %% [markdown]
# ## What fishing cost the run
#
# The index's exploitation rate counts the adults landed in one season. A cohort
# reconstruction from tags and scales gives the **spawner reduction rate**: the share
# of spawners lost to fishing, including fish that died after release. It can count
# the season of return alone, or every season of a fish's life. The `corrected` conventions
# count adults only, so these rates are higher than the published ones, which include jacks.

# %% tags=["nbval-check-output"]
tags = forecasting.load_tags(source, series, before=year)
page.say(forecasting.about_tags(tags))
reduction = pd.DataFrame()
if tags:
    reduction = tags.spawner_reduction(Conventions.named(conventions), draws=draws, seed=seed)

# %% tags=["nbval-check-output"]
REDUCTIONS = {"srr_current_year": "Reduction, that season", "srr": "Reduction, all seasons"}
if not reduction.empty:
    page.estimates(reduction)
    beside = reduction.pivot(index="run_year", columns="quantity", values="estimate")
    beside = beside.reindex(columns=list(REDUCTIONS)).rename(columns=REDUCTIONS)
    beside.insert(0, "Index's rate", series["exploitation_rate"])
    figure, axes = plots.panels()
    axes.plot(beside["Index's rate"], "s-", color=plots.GREY, label="Index's exploitation rate")
    for (quantity, label), colour, shift in zip(
        REDUCTIONS.items(), plots.PALETTE[1:3], (-0.12, 0.12), strict=True
    ):
        rows = reduction[reduction["quantity"] == quantity]
        plots.intervals(
            axes, rows, "run_year", colour=colour, label=label, shift=shift, centre="estimate"
        )
    axes.set(ylabel="Share of spawners lost", ylim=(0, None))
    plots.percent_axis(axes)
    plots.year_axis(axes, "Year")
    plots.shared_legend(figure)
    page.figure(
        figure,
        "spawner_reduction",
        "Reconstructed spawner reduction beside the index's rate."
        + " Bars are 95% intervals." * (draws > 0),
        alt="Two spawner reduction rates and the index's exploitation rate, by year.",
    )
    cautions = reduction.groupby("run_year")["flag"].first()
    page.table(
        beside.assign(Caution=cautions.replace("", None)).rename_axis("Year"),
        "spawner_reduction",
        "Point estimates. Like the index, they count ocean fishing south of Cape Falcon only.",
        ".1%",
    )
    average = beside.dropna().mean()
    if average.notna().all():
        page.say(
            f"Over {span(beside.dropna().index)}, the index's rate averaged {average.iloc[0]:.0%}. "
            f"The reconstruction gives {average.iloc[1]:.0%} for the season of return and "
            f"{average.iloc[2]:.0%} for all seasons."
            + " Later runs lack the tags or scales to be reconstructed."
            * (int(beside.index[-1]) < year - 1)
        )
        corners = fall_run.over_assumptions(tags.inputs, Conventions.named(conventions), False)
        corners = corners.sel(run_year=list(beside.dropna().index)).mean("run_year")
        one, every = (
            f"{corners[name].min():.0%} to {corners[name].max():.0%}" for name in REDUCTIONS
        )
        page.say(
            "The bars show sampling error only, and take natural and release mortality as known. "
            f"Under other assumptions those averages run from {one}, and from {every}. {RANGE}"
        )
elif tags:
    page.say(f"The tags and scales from before {year} do not yet cover the broods of any one run.")

# %% [markdown]
# ## Limits
#
# - Escapement is the index less the share caught, so it is only as exact as those two.
# - A report for a past year uses today's values for the years before it, and today's
#   rule. Revisions since then are included.
# - The interval and the chances assume that forecast errors are lognormal and will be
#   as large as they have been. Expected escapement is a median.
# - The index counts hatchery and natural spawners together. It says nothing about
#   how many spawn in the rivers.

# %% [markdown]
# ## Appendix: the series
#
# To report on the next season, add one row to this table and save it as
# `sacramento_index.csv`. The report's `tables` folder holds a copy under that name.

# %%
page.table(
    sacramento_index.as_input(series),
    sacramento_index.NAME,
    f"Everything that the forecast and the status for {year} use, in the layout of the input file.",
    {"jacks": ",.0f"}
    | dict.fromkeys(["index_thousands", "ocean_harvest_thousands", "exploitation_percent"], ",.1f"),
)

# %%
page.finish()
