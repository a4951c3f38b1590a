# ---
# jupyter:
#   cvchinook:
#     annual: true
#     name: fall-status
#     parameters:
#       conventions:
#         choices:
#         - published
#         - corrected
#       draws:
#         maximum: 10000
#         minimum: 0
#       forecast:
#         maximum: 20000000
#         minimum: 0
#       maximum_rate:
#         maximum: 0.95
#         minimum: 0
#       minimum_stock:
#         maximum: 10000000
#         minimum: 0
#       objective:
#         maximum: 10000000
#         minimum: 0
#       seed:
#         minimum: 0
#       year:
#         maximum: 2201
#         minimum: 0
#     study: fall_status
#   kernelspec:
#     display_name: Python 3 (ipykernel)
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Sacramento fall Chinook: preseason status
#
# This report forecasts the abundance of Sacramento River fall Chinook for the coming season,
# calculates the exploitation rate that the harvest control rule allows, and assesses whether the
# stock is overfished. **It is not an official product of the Pacific Fishery Management Council
# (PFMC).** It applies the published methods to the data that it is given, so its numbers may
# differ from the Council's.

# %% tags=["parameters"]
data = "auto"  # Where the files come from: study, example, a folder, or auto
year = 0  # The season being planned; 0 uses the latest season that the data allow
forecast = 0  # A forecast of the index, in fish; 0 uses our forecast, or else the announced one
objective = 0  # The escapement objective, in adult spawners; 0 uses each season's own value
minimum_stock = 0  # The minimum stock size, in adult spawners; 0 uses each season's own value
maximum_rate = 0.0  # The control rule's cap on the exploitation rate; 0 uses each season's own cap
author = ""  # The person who prepared the report
agency = ""  # The agency that issues the report
commentary = ""  # A text file of remarks, which are shown in a section of their own
draws = 200  # The number of bootstrap draws for spawner reduction; 0 gives point estimates only
seed = 0  # The seed of the random numbers
conventions = "corrected"  # The conventions of the cohort reconstruction

# %%
from dataclasses import replace

import numpy as np
import pandas as pd

from cvchinook import plots
from cvchinook.cohort import Conventions
from cvchinook.cohort.assumptions import RANGE
from cvchinook.management import status
from cvchinook.management.control_rule import LOWER_STEP, UPPER_STEP
from cvchinook.management.forecast import FEWEST_YEARS
from cvchinook.management.outlook import ANNOUNCED, OURS, SUPPLIED, Outlook
from cvchinook.page import Page, check_parameters, listed, plain, span
from cvchinook.plots.forecasts import FORECAST_COLOUR, draw_record, draw_rule, reference_points
from cvchinook.sources import open_data
from cvchinook.studies import fall_run, fall_status, forecasting, sacramento_index
from cvchinook.studies.fall_status import presentation
from cvchinook.studies.fall_status.presentation import MEASURES, chance, fish

check_parameters("fall-status", globals())
source = open_data(data, fall_status)
page = Page(source, numbered=True)

# %%
seasons = fall_status.load(source)
season = year or seasons.latest
seasons.check(season, forecast)
stated = {"s_msy": objective, "msst": minimum_stock, "f_abc": maximum_rate}
now = Outlook(seasons.table, fall_status.load_reference_points(source, **stated), season, forecast)

series, rule, coming, allowed = now.earlier, now.rule, now.forecast, now.allowed
geometric_mean, standing = now.history.iloc[-1]
three_years = span(series.index[-3:])
adopted, error = now.announced("planned_escapement"), now.outcome_error
risks, at_the_limit = now.chances(allowed), now.escapement_at(allowed)
lacking = listed(f"the {MEASURES[name].lower()} of {when}" for when, name in now.missing)

# %% tags=["nbval-check-output"]
WHOSE = {
    OURS: "Our forecast",
    ANNOUNCED: "The announced forecast",
    SUPPLIED: "The forecast supplied",
}
mean_ahead = status.mean_with(series["escapement"], now.expected)
about_status = f"Based on the escapements of {three_years}, the stock is {standing}"
if standing != status.OVERFISHED and mean_ahead < rule.minimum_stock:
    about_status += ", but it is approaching an overfished condition"


def both_chances(threshold: str) -> str:
    model, *record = risks.loc[threshold].dropna().map(chance)
    if record == [model]:
        return (
            f"{model}, whether it is based on forecast error alone or on the errors of past plans"
        )
    as_before = (
        f", and {record[0]} if plans miss their targets as they have in the past" if record else ""
    )
    return f"{model} if forecast error is the only source of error{as_before}"


cards = {}
if coming:
    lower, upper = coming.interval()
    page.answer(
        f"{WHOSE[now.basis]} of the Sacramento Index for {season} is {fish(coming.median)} fish "
        f"(95% interval {fish(lower)} to {fish(upper)}), which allows an exploitation rate of up "
        f"to {allowed:.1%}.",
        f"At that rate, the expected escapement is {fish(at_the_limit)} adult spawners. The "
        f"probability of missing the escapement objective of {rule.objective:,.0f} is "
        f"{both_chances('objective')}. {about_status}. The probability that it will be overfished "
        f"after this season is {both_chances('overfished')}.",
    )
    cards = {
        f"{WHOSE[now.basis]} for {season}": fish(coming.median),
        "Allowable exploitation rate": f"{allowed:.1%}",
        "Expected escapement at that rate": fish(at_the_limit),
    }
    OUTCOMES = {"objective": "missing the objective", "overfished": "overfished status next year"}
    basis = ", based on forecast error or on past plans" * bool(error)
    for threshold, label in OUTCOMES.items():
        chances = risks.loc[threshold].dropna().map(chance)
        cards[f"Probability of {label}{basis}"] = " or ".join(chances.unique())
else:
    page.answer(
        f"{about_status}.", f"There is no forecast for {season} yet, because it needs {lacking}."
    )
    page.advise("To use a forecast from another source, give it in fish as -p forecast=N.")
if error:
    even_odds = rule.objective * float(error.multiplier(0.5))
    cards["Escapement to plan for a 50% probability of meeting the objective"] = fish(even_odds)
cards[f"Geometric mean escapement, {three_years}"] = f"{geometric_mean:,.0f}"
page.key_numbers(cards | {"Status": standing.capitalize()})

points = []
if coming and now.missing:
    points.append(
        "**Source of the forecast.** This forecast is not our own, because we cannot make one "
        f"without {lacking}. The interval and the probabilities assume that it is as uncertain as "
        "our past forecasts, which use the Council's method."
    )
elif now.basis == SUPPLIED:
    points.append(
        "**Source of the forecast.** This forecast was supplied for the report. Our own forecast "
        f"would be {fish(now.ours.median)} fish."
    )
if adopted:
    odds = chance(error.chance_below(rule.objective, adopted)) if error else ""
    points.append(
        f"**The adopted plan** expected an escapement of {adopted:,.0f} spawners."
        + (
            " If plans miss their targets as they have in the past, its probability of missing "
            f"the objective is {odds}."
            if odds
            else ""
        )
    )
if (overfishing := now.overfishing.loc[season - 3 :]).any():
    points.append(f"**Overfishing** occurred in {listed(overfishing.index[overfishing])}.")
closures = now.seasons["closure"].loc[season - 3 : season].dropna()
if len(closures):
    said = [f"{listed(years)}: {plain(text)}" for text, years in presentation.runs_of(closures)]
    points.append(f"**Closures.** {' '.join(said)}")
if points:
    page.say("\n".join(f"- {point}" for point in points))
page.estimates(*presentation.estimate_rows(now))
page.commentary(commentary, author, agency)

# %% [markdown]
# ## What changed since last year

# %% tags=["nbval-check-output"]
if len(now.complete.loc[: season - 2]) < FEWEST_YEARS:
    page.omit_section()
else:
    before = replace(now, year=season - 1, supplied=0)
    page.table(
        pd.DataFrame(
            {str(each.year): presentation.in_brief(each) for each in (before, now)}
        ).rename_axis("Before the season of"),
        "since_last_year",
        "The outlook for this season and for the previous one, both calculated from the current "
        "data. Counts are numbers of fish. The cap is the highest exploitation rate that the "
        "control rule allows at any abundance, and the allowable rate is the one that it allows "
        "at the forecast abundance.",
    )
    if hoped := before.announced("planned_escapement"):
        page.say(
            f"The plan for {season - 1} expected an escapement of {hoped:,.0f} spawners, and the "
            f"actual escapement was {series['escapement'].iloc[-1]:,.0f}."
        )

# %% [markdown]
# ## The forecast and the allowable rate
#
# The **Sacramento Index** measures the stock's abundance as the sum of the adult escapement and
# the adult harvest, and the **exploitation rate** is the harvest divided by the index. The index
# is forecast from the number of jacks, or two-year-old spawners, that returned in the previous
# fall. The **harvest control rule** converts the median forecast into the highest exploitation
# rate that is allowed. Managers may choose a lower rate, either to protect other stocks or as a
# precaution.

# %% tags=["nbval-check-output"]
if not coming:
    page.omit_section()
else:
    figure, axes = plots.panels()
    band = {"color": FORECAST_COLOUR, "alpha": 0.13, "label": "95% prediction interval"}
    axes.axvspan(lower / 1000, upper / 1000, **band)
    draw_rule(axes, rule, reach=1.05 * upper)
    axes.plot(coming.median / 1000, allowed, "o", color=FORECAST_COLOUR, ms=10, label="Forecast")
    plots.shared_legend(figure, columns=3)
    page.figure(
        figure,
        "control_rule",
        f"The harvest control rule for {season}. The point marks the forecast and the "
        "exploitation rate that it allows, and the shaded band is the forecast's 95% prediction "
        "interval.",
        alt="The allowable exploitation rate plotted against the index, with a point at "
        f"{fish(coming.median)} fish and {allowed:.0%}.",
        headline=True,
    )
    text = (
        f"The rule would allow a rate of {rule.rate(lower):.0%} at the lower end of the "
        f"prediction interval, and {rule.rate(upper):.0%} at the upper end."
    )
    if now.basis == OURS:
        jacks, earlier_jacks = series["jacks"].iloc[-1], series["jacks"].iloc[:-1]
        text += (
            f" In {season - 1}, {jacks:,.0f} jacks returned, compared with a median of "
            f"{earlier_jacks.median():,.0f} in earlier years. Before 2022, management used the "
            f"mean of the forecast instead of the median. The mean is {fish(coming.mean)} fish, "
            f"which would allow a rate of {rule.rate(coming.mean):.1%}."
        )
        if not earlier_jacks.min() <= jacks <= earlier_jacks.max():
            text += (
                " **The number of jacks is outside the range of all earlier counts, so the "
                "forecast is an extrapolation.**"
            )
    if now.basis != ANNOUNCED and (announced := now.announced("forecast")):
        text += f" The announced forecast was {announced:,.0f} fish."
    page.say(text)

# %% [markdown]
# ## The status of the stock
#
# The stock's status depends on the geometric mean of the adult escapement in the last three years
# ([Chen 2024](../../docs/bibliography.md#chen-2024), chapter 3). The stock is **overfished**
# while that mean is below the minimum stock size. An overfished stock is **rebuilding** once the
# mean has risen above the minimum, and it is **rebuilt** when the mean exceeds the escapement
# objective. A stock is **approaching an overfished condition** if the geometric mean of the last
# two escapements and the expected escapement of the coming season is below the minimum.
#
# **Overfishing** is a separate test, which concerns the fishery instead of the size of the stock.
# It occurs when a year's exploitation rate is higher than $F_{MSY}$, the rate that gives the
# maximum sustainable yield.

# %% tags=["nbval-check-output"]
page.table(
    presentation.status_tests(now),
    "status_tests",
    f"The status tests before the {season} season. The first four tests compare a three-year "
    "geometric mean escapement with the minimum stock size and the objective, and the test for "
    "rebuilding asks whether the mean lies between the two. The overfishing tests compare each "
    "year's exploitation rate with that year's threshold.",
)
shown = series.tail(20)
figure, axes = plots.panels()
axes.bar(shown.index, shown["escapement"] / 1000, color="#cfcfcf", label="Adult escapement")
if pd.notna(now.expected):
    label = f"{'Planned' if adopted else 'Expected'} for {season}"
    axes.bar(season, now.expected / 1000, color=FORECAST_COLOUR, alpha=0.5, label=label)
means = now.history["geometric_mean"].loc[shown.index[0] :] / 1000
axes.plot(means, "o-", color=plots.INK, label="Three-year geometric mean")
if (low := means[now.history["status"] == status.OVERFISHED]).size:
    axes.plot(low, "s", color=plots.PALETTE[1], markersize=7, label="Overfished")
for level, label, style in reference_points(rule):
    axes.axhline(level, color=plots.INK, linestyle=style, linewidth=0.9, label=label)
axes.set_ylabel("Adult spawners (thousands)")
plots.year_axis(axes, "Year")
plots.shared_legend(figure, columns=3)
page.figure(
    figure,
    "escapement",
    "The adult escapement to hatcheries and rivers. Each three-year geometric mean is plotted at "
    "the last of its three years.",
    alt="Bars of escapement by year, with the three-year mean and the two reference points.",
    headline=not coming,
)
text = "The stock will be overfished after this season if fewer than "
text += f"{fish(now.thresholds['overfished'])} adults spawn in {season}."
if standing in (status.OVERFISHED, status.REBUILDING):
    rebuilds = status.escapement_needed(series["escapement"], rule.objective)
    text += f" It will be rebuilt if more than {fish(rebuilds)} adults spawn."
if coming:
    limits = (now.escapement_at(now.points_in(season)[rate]) for rate in ("f_msy", "f_abc"))
    text += (
        " Given this forecast, fishing at the overfishing threshold would leave "
        f"{next(limits):,.0f} spawners, which is the overfishing limit, $S_{{OFL}}$. Fishing at "
        f"the cap on the exploitation rate would leave {next(limits):,.0f} spawners, which is "
        f"$S_{{ABC}}$, the escapement that corresponds to the acceptable biological catch and the "
        "annual catch limit."
    )
page.say(text)

# %% tags=["nbval-check-output"]
page.table(
    presentation.reference_table(now),
    "reference_points",
    f"The reference points that applied in each season. The last row applies to {season}. The "
    "objective and the minimum stock size are numbers of adult spawners.",
    {"Overfishing above": ".0%", "Cap on the rate": ".0%", "Objective": ",.0f", "Minimum": ",.0f"},
    labels={
        "Overfishing above": "Overfishing threshold",
        "Cap on the rate": "Cap on the exploitation rate",
        "Objective": "Escapement objective",
        "Minimum": "Minimum stock size",
    },
)
checked, origin = now.points_in(season)[["last_checked", "source"]]
text = "It is not known when these reference points were last checked."
if pd.notna(checked):
    text = f"These reference points were last checked on {checked.day} {checked:%B %Y}."
text += " They can change in any year." + (f" Source: {plain(origin)}." if pd.notna(origin) else "")
NAMES = {"s_msy": "escapement objective", "msst": "minimum stock size", "f_abc": "cap on the rate"}
if chosen := [NAMES[name] for name, value in stated.items() if value]:
    text += f" **This report uses its own {listed(chosen)}, in every season.**"
page.say(text)
page.advise(
    f"Check that the reference points for {season} are current. If they have changed, add a row "
    "for them to reference_points.csv in your data folder."
)

# %% [markdown]
# ## Risk at lower exploitation rates
#
# The probability that the escapement will fall short is calculated in two ways. The first is
# based on **forecast error** alone, so it assumes that the fishery takes exactly the planned
# exploitation rate. The second is based on the **errors of past plans**, following [Satterthwaite
# (2023)](../../docs/bibliography.md#satterthwaite-2023). It compares the escapements that were
# planned in earlier seasons with the escapements that occurred, so it includes every source of
# error that affected those plans.

# %% tags=["nbval-check-output"]
if not coming:
    page.omit_section()
else:
    if error:
        reach = (
            "Given this forecast, that requires an exploitation rate of no more than "
            f"{1 - even_odds / coming.median:.0%}."
        )
        if even_odds <= at_the_limit:
            reach = "Fishing at the allowable rate is already expected to leave at least that many."
        elif even_odds > coming.median:
            reach = "The forecast is below that number, so it is out of reach even with no fishing."
        page.say(
            f"We have the planned escapement for {len(now.plans)} seasons in "
            f"{span(now.plans.index)}, and the actual escapement fell short of the plan in "
            f"{(now.plans > 1).sum()} of them. The planned escapement was typically "
            f"{float(error.multiplier(0.5)):.2f} times the actual escapement. If that pattern "
            f"continues, managers must plan for **{fish(even_odds)}** spawners in order to have a "
            f"50% probability of reaching the objective of {rule.objective:,.0f}. {reach}\n\n"
            "The fishery was open in most of those seasons, so their errors may overstate the "
            "risk in a season when it is closed. The probabilities are also imprecise, because "
            "they are estimated from so few seasons."
        )
    else:
        page.say(
            "Fewer than three earlier plans are known, so the probabilities in this report are "
            "based on forecast error alone."
        )
    rates = [rate for rate in (0, LOWER_STEP, UPPER_STEP, 0.4, 0.55) if rate < allowed - 0.005]
    options = presentation.options(now, [*rates, allowed])
    page.keep_table(options, "options")
    page.table(
        presentation.paired_chances(options),
        "risks",
        f"The median harvest and escapement in {season}, in numbers of fish, at exploitation "
        "rates from zero up to the allowable rate. The last three columns give the probabilities "
        "that the escapement will be below the objective, that it will be below the minimum "
        "stock size, and that the stock will be overfished next year. "
        + (
            "In each pair, the first probability is based on forecast error alone, and the second "
            "on the errors of past plans."
            if error
            else "They are based on forecast error alone."
        ),
        {"Planned rate": ".1%", "Harvest": ",.0f", "Escapement": ",.0f"},
    )

# %% [markdown]
# ## Accuracy of past forecasts
#
# To show how well the method performs, we repeat the forecast for each past season. Each forecast
# is fitted only to the years before that season, using the current values of the data.

# %% tags=["nbval-check-output"]
past = now.record.dropna()
if past.empty:
    page.omit_section()
else:
    figure, axes = plots.panels()
    draw_record(axes, now.record)
    announced = now.seasons["forecast"].loc[:season].dropna() / 1000
    if len(announced):
        axes.plot(announced, "D", color=plots.PALETTE[1], mfc="none", label="Announced forecast")
        axes.set_xlim(right=season + 1)
    plots.shared_legend(figure)
    page.figure(
        figure,
        "track_record",
        "Forecasts of the Sacramento Index made one year ahead, and the index that was observed "
        "after each season. The vertical scale is logarithmic.",
        alt="Forecasts and their prediction intervals by year, with the observed index.",
    )
    recent = presentation.track_record(now).tail(10)
    recent["Forecast error"] = recent["Our forecast"] / recent["Index"] - 1
    page.table(
        recent.dropna(axis=1, how="all"),
        "track_record",
        "The forecasts and outcomes of recent seasons. Counts are numbers of fish. The allowable "
        "rate is calculated by applying each season's control rule to our forecast, or to the "
        "announced forecast if we have none.",
        presentation.RECORD_FORMATS,
        labels={"Index": "Observed index", "Rate taken": "Actual rate", "Forecast error": None},
    )
    covered = past["observed"].between(past["lower"], past["upper"]).sum()
    text = (
        f"Over {span(past.index)}, our forecast was too high in {(past['error'] < 0).sum()} of "
        f"{len(past)} years. Half of the forecasts were wrong by more than a factor of "
        f"{np.exp(past['error'].abs().median()):.2f}. The 95% prediction interval covered the "
        f"observed index in {covered} of the {len(past)} years."
    )
    if len(gaps := (now.record["median"] / (1000 * announced) - 1).dropna()):
        each = [f"{gap:+.1%} in {when}" for when, gap in gaps.tail(5).items()]
        text += (
            f" Our forecast differs from the announced forecast by {listed(each)}. The two can "
            "differ because the Council works from preliminary estimates, which may since have "
            "been revised."
        )
    page.say(text)

# %% [markdown]
# ## Spawners lost to fishing
#
# The exploitation rate of the Sacramento Index counts only the adults that are landed in one
# season. A cohort reconstruction, which uses coded-wire tags and the ages read from scales, gives
# a more complete measure. The **spawner reduction rate** is the proportion of the potential
# spawners that were lost to fishing, including fish that died after they were released. It can be
# calculated for the fishing in the season of return alone, or for the fishing in all seasons of
# the fish's lives. For recent years in which there are no scales from which to age the
# natural-origin fish, the rate is given for hatchery fish only.

# %%
tags = forecasting.load_tags(source, now.complete, before=season)
reduction = pd.DataFrame()
if tags:
    reduction = tags.spawner_reduction(
        Conventions.named(conventions), draws=draws, seed=seed, groups=("total", "hatchery")
    )
    of_all_fish = reduction[reduction["group"] == "total"]
    is_later = reduction["run_year"] > of_all_fish["run_year"].to_numpy(int).max(initial=0)
    reduction = pd.concat([of_all_fish, reduction[is_later]])
else:
    page.advise(
        "The section on spawner reduction is left out, because it needs either the fall-run input "
        "files or the study data."
    )

# %% tags=["nbval-check-output"]
REDUCTIONS = {"srr_current_year": "Reduction, that season", "srr": "Reduction, all seasons"}
LABELS = {
    "Index's rate": "Exploitation rate of the index",
    "Reduction, that season": "Spawner reduction, season of return",
    "Reduction, all seasons": "Spawner reduction, all seasons",
    "Fish": "Fish included",
}
if reduction.empty:
    page.omit_section()
else:
    page.estimates(reduction)
    page.say(
        f"The reconstruction is based on {len(tags.inputs.records.tags):,} recovered tags"
        + " from the public coastwide data" * tags.borrowed
        + "."
        + " Our spawner reduction rates count adults only, so they are higher than the published "
        "rates, which include jacks." * (conventions == "corrected")
    )
    beside = reduction.pivot(index="run_year", columns="quantity", values="estimate")
    beside = beside.reindex(columns=list(REDUCTIONS)).rename(columns=REDUCTIONS)
    beside.insert(0, "Index's rate", series["exploitation_rate"])
    figure, axes = plots.panels()
    axes.plot(beside["Index's rate"], "s-", color=plots.GREY, label=LABELS["Index's rate"])
    for (quantity, header), colour, shift in zip(
        REDUCTIONS.items(), plots.PALETTE[1:3], (-0.12, 0.12), strict=True
    ):
        rows, label = reduction[reduction["quantity"] == quantity], LABELS[header]
        plots.intervals(
            axes, rows, "run_year", colour=colour, label=label, shift=shift, centre="estimate"
        )
    if len(later := reduction.loc[reduction["group"] == "hatchery", "run_year"]):
        shade = {"color": plots.GREY, "alpha": 0.1, "label": "Hatchery fish only"}
        axes.axvspan(later.min() - 0.5, later.max() + 0.5, **shade)
    axes.set(ylabel="Proportion of spawners lost", ylim=(0, None))
    plots.percent_axis(axes)
    plots.year_axis(axes, "Year")
    plots.shared_legend(figure, columns=2)
    page.figure(
        figure,
        "spawner_reduction",
        "The spawner reduction rates from the cohort reconstruction, compared with the "
        "exploitation rate of the Sacramento Index." + " Bars are 95% intervals." * (draws > 0),
        alt="Two spawner reduction rates and the index's exploitation rate, by year.",
    )
    about = reduction.groupby("run_year")[["group", "flag"]].first()
    page.table(
        beside.assign(
            Fish=about["group"].map({"total": "All", "hatchery": "Hatchery"}),
            Caution=about["flag"].replace("", None),
        ).rename_axis("Year"),
        "spawner_reduction",
        "Point estimates of the rates in the figure. As in the index, ocean fishing is counted "
        "only south of Cape Falcon. The spawner reduction rates are too high in any year for "
        "which a hatchery's returns are missing from the tag records.",
        ".1%",
        labels=LABELS,
    )
    whole = beside[about["group"] == "total"].dropna()
    if len(whole):
        average = whole.mean()
        corners = fall_run.over_assumptions(tags.inputs, Conventions.named(conventions), False)
        corners = corners.sel(run_year=list(whole.index)).mean("run_year")
        one, every = (
            f"{corners[name].min():.0%} to {corners[name].max():.0%}" for name in REDUCTIONS
        )
        page.say(
            f"Over {span(whole.index)}, the exploitation rate of the index averaged "
            f"{average.iloc[0]:.0%}. The spawner reduction rate averaged {average.iloc[1]:.0%} "
            f"for the season of return and {average.iloc[2]:.0%} for all seasons.\n\n"
            "The intervals describe sampling error only, because they treat natural mortality "
            "and release mortality as known. When those assumptions are changed, the average "
            f"ranges from {one} for the season of return, and from {every} for all seasons. "
            f"{RANGE}"
        )

# %% [markdown]
# ## Limitations
#
# - A report for a past season uses the current values of the data for the years before it,
#   including any revisions made since. From the season itself, it uses only what was announced in
#   advance.
# - The prediction interval and the probabilities assume that errors are lognormal, and that they
#   will be as large in the future as they have been in the past. The expected escapement is a
#   median.
# - The escapement in the index combines the fish that return to hatcheries with those that spawn
#   in natural areas. It therefore does not show how many fish spawn in the rivers.

# %% [markdown]
# ## Appendix: the series and its sources

# %%
page.keep_table(sacramento_index.as_input(now.complete), sacramento_index.NAME)
page.table(
    presentation.series_table(now),
    "series",
    "The Sacramento Index and its components, in numbers of adult fish, with the number of jacks "
    "that returned in the same year. A dash marks a value that is not yet known.",
    dict.fromkeys(MEASURES.values(), ",.0f") | {"Exploitation rate": ".1%"},
)
if source.kind == "study" or (tags and tags.borrowed):
    page.say(
        "Unless a source is listed below, the series is the Council's, as used by "
        "[Chen et al. (2024)](../../docs/bibliography.md#chen-et-al-2024), and the planned "
        "escapements are those that Satterthwaite compiled."
    )
if len(sources := presentation.sources_table(seasons.sources, season)):
    page.table(
        sources, "sources", "The source of each value added to the series.", {"Fish": ",.0f"}
    )

# %%
page.finish()
