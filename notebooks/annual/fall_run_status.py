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
# How many fish are expected this season, how hard may they be fished, and is the stock
# overfished? **This is not an official product of the Pacific Fishery Management Council
# (PFMC).** It applies the published methods to the series that it is given, and its numbers may
# differ from the Council's.

# %% tags=["parameters"]
data = "auto"  # Where the files come from: study, example, a folder, or auto
year = 0  # The season being planned; 0 takes the latest that the data allow
forecast = 0  # A forecast of the index to use, in fish; 0 takes ours, or else the announced one
objective = 0  # Escapement objective, in adult spawners; 0 takes each season's own
minimum_stock = 0  # Minimum stock size threshold, in adult spawners; 0 takes each season's own
maximum_rate = 0.0  # Largest exploitation rate that the rule allows; 0 takes each season's own
author = ""  # Who prepared the report
agency = ""  # The agency that it comes from
commentary = ""  # A text file of remarks, shown as a section of their own
draws = 200  # Bootstrap draws for the spawner reduction; 0 gives point estimates only
seed = 0  # Seed of the random numbers
conventions = "corrected"  # Conventions of the reconstruction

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
about_status = f"On the escapements of {three_years}, the stock is {standing}"
if standing != status.OVERFISHED and mean_ahead < rule.minimum_stock:
    about_status += ", but it is approaching an overfished condition"


def both_chances(threshold: str) -> str:
    model, *record = risks.loc[threshold].dropna().map(chance)
    if record == [model]:
        return f"{model}, from forecast error or on the record of past plans"
    on_the_record = f", or {record[0]} on the record of past plans" if record else ""
    return f"{model} from forecast error alone{on_the_record}"


cards = {}
if coming:
    lower, upper = coming.interval()
    page.answer(
        f"{WHOSE[now.basis]} for {season} is {fish(coming.median)} fish (95% interval "
        f"{fish(lower)} "
        f"to {fish(upper)}), which allows an exploitation rate of up to {allowed:.1%}.",
        f"A plan at that rate expects {fish(at_the_limit)} spawners. Its chance of missing the "
        f"objective of {rule.objective:,.0f} is {both_chances('objective')}. {about_status}. The "
        f"chance that it is overfished after this season is {both_chances('overfished')}.",
    )
    cards = {
        f"{WHOSE[now.basis]} for {season}": fish(coming.median),
        "Allowable exploitation rate": f"{allowed:.1%}",
        "Expected escapement at that rate": fish(at_the_limit),
    }
    OUTCOMES = {"objective": "missing the objective", "overfished": "being overfished next"}
    for threshold, label in OUTCOMES.items():
        chances = risks.loc[threshold].dropna().map(chance)
        cards[f"Chance of {label}{', by model or record' * bool(error)}"] = " or ".join(
            chances.unique()
        )
else:
    page.answer(f"{about_status}.", f"There is no forecast for {season} yet: it needs {lacking}.")
    page.advise("To report on a forecast from elsewhere, give it as -p forecast=N.")
if error:
    even_odds = rule.objective * float(error.multiplier(0.5))
    cards["Planned escapement for even odds of the objective"] = fish(even_odds)
cards[f"Geometric mean escapement, {three_years}"] = f"{geometric_mean:,.0f}"
page.key_numbers(cards | {"Status": standing.capitalize()})

points = []
if coming and now.missing:
    points.append(
        f"**Not our forecast.** We cannot make one without {lacking}. The interval and the "
        "chances take the past error of our method, which is the Council's."
    )
elif now.basis == SUPPLIED:
    points.append(f"**Not our forecast.** Ours would be {fish(now.ours.median)} fish.")
if adopted:
    odds = chance(error.chance_below(rule.objective, adopted)) if error else ""
    points.append(
        f"**The adopted plan** expected {adopted:,.0f} spawners."
        + (f" On the record, its chance of missing the objective is {odds}." if odds else "")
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
        "This season beside the last, both from today's data. Counts are in fish.",
    )
    if hoped := before.announced("planned_escapement"):
        page.say(
            f"The plan for {season - 1} expected {hoped:,.0f} spawners, and "
            f"{series['escapement'].iloc[-1]:,.0f} came."
        )

# %% [markdown]
# ## The forecast and the allowable rate
#
# The Sacramento Index is adult escapement plus adult harvest. It is forecast from last fall's
# jacks, the two-year-old spawners. The control rule turns the median forecast into a ceiling on
# the share that may be caught. Other stocks, or caution, may call for less.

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
        f"{WHOSE[now.basis]} for {season}, on that season's harvest control rule.",
        alt=f"The control rule, with a point at {fish(coming.median)} fish and {allowed:.0%}.",
        headline=True,
    )
    text = f"Across the interval, the rule would allow from {rule.rate(lower):.0%} to "
    text += f"{rule.rate(upper):.0%}."
    if now.basis == OURS:
        jacks, earlier_jacks = series["jacks"].iloc[-1], series["jacks"].iloc[:-1]
        text += (
            f" There were {jacks:,.0f} jacks in {season - 1}, against a median of "
            f"{earlier_jacks.median():,.0f} in earlier years. The mean forecast, the form used "
            f"before 2022, is {fish(coming.mean)} and would allow {rule.rate(coming.mean):.1%}."
        )
        if not earlier_jacks.min() <= jacks <= earlier_jacks.max():
            text += " **The jacks are outside all earlier counts, so the forecast extrapolates.**"
    if now.basis != ANNOUNCED and (announced := now.announced("forecast")):
        text += f" The announced forecast was {announced:,.0f} fish."
    page.say(text)

# %% [markdown]
# ## The status tests
#
# The stock is **overfished** while the geometric mean of the last three years' adult escapement
# is below the minimum stock size, and **rebuilt** when it next exceeds the objective ([Chen
# 2024](../../docs/bibliography.md#chen-2024), chapter 3). Between the two it is **rebuilding**.
# It is **approaching** that condition if the coming season's expected escapement would take the
# mean below the minimum. **Overfishing** is a year's exploitation rate above the rate of maximum
# sustainable yield, $F_{MSY}$.

# %% tags=["nbval-check-output"]
page.table(
    presentation.status_tests(now), "status_tests", f"The tests before the season of {season}."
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
    "Adult escapement to hatcheries and rivers. Each mean is drawn at the last of its three years.",
    alt="Bars of escapement by year, with the three-year mean and the two reference points.",
    headline=not coming,
)
text = "The stock will be overfished after this season if fewer than "
text += f"{fish(now.thresholds['overfished'])} adults spawn in {season}."
if standing in (status.OVERFISHED, status.REBUILDING):
    rebuilds = status.escapement_needed(series["escapement"], rule.objective)
    text += f" To be rebuilt, it needs more than {fish(rebuilds)}."
if coming:
    limits = (now.escapement_at(now.points_in(season)[rate]) for rate in ("f_msy", "f_abc"))
    text += (
        f" On this forecast, the overfishing limit, $S_{{OFL}}$, is {next(limits):,.0f} spawners. "
        "The escapement at the acceptable biological catch and annual catch limit, $S_{ABC}$, is "
        f"{next(limits):,.0f}."
    )
page.say(text)

# %% tags=["nbval-check-output"]
page.table(
    presentation.reference_table(now),
    "reference_points",
    f"The reference points of each season. The last row applies to {season}.",
    {"Overfishing above": ".0%", "Cap on the rate": ".0%", "Objective": ",.0f", "Minimum": ",.0f"},
)
checked, origin = now.points_in(season)[["last_checked", "source"]]
text = "It is not known when these were last checked."
if pd.notna(checked):
    text = f"These were last checked on {checked.day} {checked:%B %Y}."
text += " They can change in any year." + (f" Source: {plain(origin)}." if pd.notna(origin) else "")
NAMES = {"s_msy": "objective", "msst": "minimum", "f_abc": "cap"}
if chosen := [NAMES[name] for name, value in stated.items() if value]:
    text += f" **This report sets its own {listed(chosen)}, for every season.**"
page.say(text)
page.advise(f"Check the reference points for {season}. A file reference_points.csv can add a row.")

# %% [markdown]
# ## The risk, and what a lower rate would buy
#
# The **model** counts forecast error only: it supposes that the fishery takes exactly the rate
# that is planned. The **record** counts everything that has made past plans miss, by the method
# of [Satterthwaite (2023)](../../docs/bibliography.md#satterthwaite-2023).

# %% tags=["nbval-check-output"]
if not coming:
    page.omit_section()
else:
    if error:
        reach = f"This forecast leaves that many at a rate of {1 - even_odds / coming.median:.0%}."
        if even_odds <= at_the_limit:
            reach = "The allowable rate already leaves that many."
        elif even_odds > coming.median:
            reach = "This forecast falls short of that even with no fishing."
        page.say(
            f"Escapement fell short of the plan in {(now.plans > 1).sum()} of the "
            f"{len(now.plans)} seasons of {span(now.plans.index)} whose plans we have. The typical "
            f"plan expected {float(error.multiplier(0.5)):.2f} times the fish that came. On that "
            f"record a season must plan for **{fish(even_odds)}** spawners to have even odds of "
            f"reaching {rule.objective:,.0f}. {reach} Most of those seasons were fished, so the "
            "record may overstate the risk of a closed one. With so few, its chances are rough."
        )
    else:
        page.say("Fewer than three earlier plans are known, so there is no record to go by.")
    rates = [rate for rate in (0, LOWER_STEP, UPPER_STEP, 0.4, 0.55) if rate < allowed - 0.005]
    options = presentation.options(now, [*rates, allowed])
    page.keep_table(options, "options")
    page.table(
        presentation.paired_chances(options),
        "risks",
        f"Median harvest and escapement in {season}, in fish, from no fishing up to the allowable "
        f"rate. Each chance is the model's{', and then that on the record' * bool(error)}.",
        {"Planned rate": ".1%", "Harvest": ",.0f", "Escapement": ",.0f"},
    )

# %% [markdown]
# ## The forecast's track record
#
# Each of our past forecasts is refitted here to the years before it, from today's data.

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
        "Forecasts made one year ahead, and the index that followed, on a logarithmic scale.",
        alt="Forecasts with their intervals by year, and the index that followed.",
    )
    recent = presentation.track_record(now).tail(10)
    recent["Forecast error"] = recent["Our forecast"] / recent["Index"] - 1
    page.table(
        recent.dropna(axis=1, how="all"),
        "track_record",
        "Recent seasons. Counts are in fish. The allowable rate is that season's rule at our "
        "forecast, or else at the announced one.",
        presentation.RECORD_FORMATS,
        labels={"Forecast error": None},
    )
    held = past["observed"].between(past["lower"], past["upper"]).sum()
    text = (
        f"Over {span(past.index)}, our forecast was too high in {(past['error'] < 0).sum()} of "
        f"{len(past)} years. Half of the forecasts were wrong by more than a factor of "
        f"{np.exp(past['error'].abs().median()):.2f}. The interval held the index in {held}."
    )
    if len(gaps := (now.record["median"] / (1000 * announced) - 1).dropna()):
        each = [f"{gap:+.1%} in {when}" for when, gap in gaps.tail(5).items()]
        text += f" It differs from the announced one by {listed(each)}. The Council works from "
        text += "first estimates, which may since have been revised."
    page.say(text)

# %% [markdown]
# ## What fishing cost the run
#
# The index's exploitation rate counts the adults landed in one season. A cohort reconstruction
# from tags and scales gives the **spawner reduction rate**: the share of spawners lost to
# fishing, including fish that died after release. It can count the season of return alone, or
# every season of a fish's life. Where there are no scales to age the natural-origin fish, the
# tags still give it for hatchery fish.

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
    page.advise("Spawner reduction is left out. It needs the fall-run files, or the study data.")

# %% tags=["nbval-check-output"]
REDUCTIONS = {"srr_current_year": "Reduction, that season", "srr": "Reduction, all seasons"}
if reduction.empty:
    page.omit_section()
else:
    page.estimates(reduction)
    page.say(
        f"It rests on {len(tags.inputs.records.tags):,} recovered tags"
        + ", from the public coastwide data" * tags.borrowed
        + "."
        + " It counts adults only, so it is higher than the published rates, which include jacks."
        * (conventions == "corrected")
    )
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
    if len(later := reduction.loc[reduction["group"] == "hatchery", "run_year"]):
        shade = {"color": plots.GREY, "alpha": 0.1, "label": "Hatchery fish only"}
        axes.axvspan(later.min() - 0.5, later.max() + 0.5, **shade)
    axes.set(ylabel="Share of spawners lost", ylim=(0, None))
    plots.percent_axis(axes)
    plots.year_axis(axes, "Year")
    plots.shared_legend(figure, columns=3)
    page.figure(
        figure,
        "spawner_reduction",
        "Reconstructed spawner reduction beside the index's rate."
        + " Bars are 95% intervals." * (draws > 0),
        alt="Two spawner reduction rates and the index's exploitation rate, by year.",
    )
    about = reduction.groupby("run_year")[["group", "flag"]].first()
    page.table(
        beside.assign(
            Fish=about["group"].map({"total": "All", "hatchery": "Hatchery"}),
            Caution=about["flag"].replace("", None),
        ).rename_axis("Year"),
        "spawner_reduction",
        "Point estimates. Like the index, they count ocean fishing south of Cape Falcon only. "
        "Where a hatchery's returns are absent from the tag records, the rates are too high.",
        ".1%",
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
            f"Over {span(whole.index)}, the index's rate averaged {average.iloc[0]:.0%}. The "
            f"reconstruction gives {average.iloc[1]:.0%} for the season of return and "
            f"{average.iloc[2]:.0%} for all seasons.\n\n"
            "The bars show sampling error only, and take natural and release mortality as known. "
            f"Under other assumptions those averages run from {one}, and from {every}. {RANGE}"
        )

# %% [markdown]
# ## Limits
#
# - A report for a past year uses today's values for the years before it, with any revisions
#   since. Of its own year it uses only what was announced.
# - The interval and the chances assume that errors are lognormal and will be as large as they
#   have been. Expected escapement is a median.
# - The index counts hatchery and natural spawners together. It says nothing about how many spawn
#   in the rivers.

# %% [markdown]
# ## Appendix: the series and its sources

# %%
page.keep_table(sacramento_index.as_input(now.complete), sacramento_index.NAME)
page.table(
    presentation.series_table(now),
    "series",
    "Adults, and the jacks that returned with them, in fish. A dash is a value not yet known.",
    dict.fromkeys(MEASURES.values(), ",.0f") | {"Exploitation rate": ".1%"},
)
if source.kind == "study" or (tags and tags.borrowed):
    page.say(
        "Unless a source is listed below, the series is the Council's, as used by "
        "[Chen et al. (2024)](../../docs/bibliography.md#chen-et-al-2024), and the plans are those "
        "that Satterthwaite compiled."
    )
if len(sources := presentation.sources_table(seasons.sources, season)):
    page.table(
        sources, "sources", "The source of each value added to the series.", {"Fish": ",.0f"}
    )

# %%
page.finish()
