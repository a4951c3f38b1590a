# ---
# jupyter:
#   cvchinook:
#     annual: true
#     name: carcass-survey
#     other_years:
#     - 2021
#     parameters:
#       draws:
#         maximum: 1000000
#         minimum: 1
#       in_river_se:
#         minimum: 0
#       seed:
#         minimum: 0
#       year:
#         maximum: 2200
#         minimum: 1950
#     study: carcass_survey
#   kernelspec:
#     display_name: Python 3 (ipykernel)
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Winter-run carcass survey
#
# Each summer, crews on the upper Sacramento River collect the carcasses of endangered winter-run
# Chinook. This report estimates how many of the fish came from Livingston Stone National Fish
# Hatchery. It then compares hatchery-origin and natural-origin fish in their timing, location,
# age, length, sex ratio and spawning success.
#
# The report follows the *Upper Sacramento River Winter Chinook Salmon Carcass Survey: 2022 Annual
# Report* of the U.S. Fish and Wildlife Service ([USFWS
# 2023](../../docs/bibliography.md#usfws-2023)). The equations are numbered as they are in that
# report, and the captions name the USFWS tables and figures to which ours correspond.

# %% tags=["parameters"]
data = "auto"  # Where the files come from: study, example, a folder, or auto
year = 2022  # The season to report
in_river_se = 0.0  # The standard error of the in-river run; 0 uses the one in the season totals
escapement = ""  # The folder of an escapement report, whose relative error replaces in_river_se
author = ""  # The person who prepared the report
agency = ""  # The agency that issues the report
commentary = ""  # A text file of remarks, which are shown in a section of their own
draws = 10000  # The number of random draws for the intervals of the run, pHOS and PNI
seed = 0  # The seed of the random numbers

# %%
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from scipy.stats import beta

from cvchinook import carcass, plots
from cvchinook.carcass import ORIGINS, Comparison
from cvchinook.carcass.expansion import HIGHEST_PHOS, LOWEST_PNI, natural_influence
from cvchinook.page import Page, check_parameters, listed, p_text, plain, span
from cvchinook.published.carcass_survey import measure, measure_records
from cvchinook.stats.tietjen_moore import tietjen_moore
from cvchinook.studies import carcass_survey
from cvchinook.studies.carcass_survey.printed import (
    LOWEST_MILE,
    PRINTED_PNI,
    REPORT_YEAR,
    TAG_CORRECTIONS,
)

check_parameters("carcass-survey", globals())
source = carcass_survey.open_season(data, year)
season = carcass_survey.load(source, year)
season = carcass_survey.with_run_error(season, source, in_river_se, escapement)
marked = carcass_survey.from_public_histories(season, source, draws, seed)
page = Page(source, numbered=True)
totals, records = season.totals, season.records

# %% [markdown]
# ## Summary

# %%
steps = run = None
if totals is not None:
    steps = carcass.expand(totals, season.tags)
    run = carcass.run_estimates(totals, season.tags, draws=draws, seed=seed)
has_run = steps is not None and steps.by_tag is not None
has_pni = run is not None and pd.notna(run.loc["PNI", "estimate"])

# Each outcome is counted as yes or no, by year and origin.
counts = {name: season.outcomes(name) for name in ("female", "unspawned", "age 2")}
shares = {name: table["yes"] / table.sum(axis=1) for name, table in counts.items()}
shares["age 2"] = season.ages.query("sex == 'male'")["age_2"].droplevel("sex")
has_counts = year in season.sexes.index

if records is not None:
    may_day = pd.to_datetime({"year": records["year"], "month": 5, "day": 1})
    fresh = records.assign(day=(records["date"] - may_day).dt.days).query("condition == 'fresh'")
    females = fresh.query("sex == 'female'")
    spawned = females.query("spawn == 'spawned'")

# %% tags=["hide-input"]
#: The page's words for the two ends of an interval.
LIMITS = {"Lower": "Lower limit", "Upper": "Upper limit"}
#: What each missing input is, what its file is called, and what the report lacks without it.
WANTED = [
    (
        records,
        "a record of each carcass",
        "carcasses.csv",
        "sections on origin, timing or location",
    ),
    (
        totals,
        "the season's totals",
        "season_totals.csv",
        "estimates of the broodstock or of the proportionate natural influence",
    ),
    (season.tags, "the counts of tags by code", "tag_counts.csv", "estimates of the run by origin"),
]
absent = [wanted for given, *wanted in WANTED[: 3 if marked is None else 2] if given is None]
if absent and source.kind != "study":
    page.advise(f"Some sections are left out. They need {listed(file for _, file, _ in absent)}.")


def verdict(test: Comparison, name: str) -> str:
    """Word a test's result, or what it lacks."""
    if test.lacks:
        return f"The {name} test could not be carried out, because it needs {test.lacks}."
    finding = "significant" if test.significant else "not significant"
    return (
        f"The difference between the origins is {finding} at the 5% level ({name} test, "
        f"{p_text(test.p_value)})."
    )


def interval(name: str, spec: str) -> str:
    return f"{run.loc[name, 'lower']:{spec}} to {run.loc[name, 'upper']:{spec}}"


def by_origin(values: pd.Series, spec: str, fish: str = "fish") -> str:
    """Word a value for each origin that has one."""
    parts = [
        f"{value:{spec}} among {origin}-origin {fish}" for origin, value in values.dropna().items()
    ]
    return listed(parts, f"unknown, since no {fish} could be assessed")


def date_text(day: float) -> str:
    date = pd.Timestamp(year, 5, 1) + pd.Timedelta(days=round(day))
    return f"{date.day} {date:%B}"


def against_limit(name: str, limit: float, wanted: str) -> str:
    value, lower, upper = run.loc[name, ["estimate", "lower", "upper"]]
    meets = value >= limit if wanted == "minimum" else value < limit
    caveat = ", although the interval includes that limit" if lower < limit < upper else ""
    return (
        f"({name}) is {value:.2f} (95% interval {interval(name, '.2f')}), which "
        f"{'meets' if meets else 'does not meet'} the recommended {wanted} of {limit:.2f}{caveat}."
    )


# %% tags=["hide-input", "nbval-check-output"]
PHOS_CARD = f"Hatchery proportion of spawners (pHOS), recommended below {HIGHEST_PHOS:.2f}"
PNI_CARD = f"Proportionate natural influence (PNI), recommended {LOWEST_PNI} or more"
cards, points, detail = {}, [], ""
if has_run:
    hatchery_run = steps.hatchery_run
    finding = (
        f"An estimated {hatchery_run:,.0f} hatchery-origin fish returned in {year}, "
        f"making up {hatchery_run / totals.total_run:.1%} of a total run of "
        f"{totals.total_run:,.0f}."
    )
    detail = f"The 95% interval of that estimate is {interval('hatchery_run', ',.0f')} fish. "
    cards = {"Total run": f"{totals.total_run:,.0f}", "Hatchery-origin run": f"{hatchery_run:,.0f}"}
elif totals is not None:
    finding = f"An estimated {steps.clipped:,.0f} fin-clipped hatchery fish returned in {year}."
    cards = {"Total run": f"{totals.total_run:,.0f}", "Clipped fish": f"{steps.clipped:,.0f}"}
else:
    fish = season.carcasses.query("set_aside != 'repeat'")
    from_hatchery = (fish["origin"] == "hatchery").sum()
    finding = (
        f"Of {len(fish):,} carcasses recorded in {year}, {from_hatchery:,} "
        f"({from_hatchery / len(fish):.0%}) were of hatchery origin."
    )
    detail = "These counts cannot be expanded to the whole run without the season's totals. "
    cards = {"Carcasses recorded": f"{len(fish):,}", "Of hatchery origin": f"{from_hatchery:,}"}
    if marked is not None:
        value, lower, upper = marked.loc["pHOS", ["estimate", "lower", "upper"]]
        finding = (
            f"An estimated {value:.0%} of the fish that spawned in the river in {year} were of "
            f"hatchery origin (95% interval {lower:.0%} to {upper:.0%})."
        )
        detail = (
            f"The mark-recapture estimate is that {marked.loc['females', 'estimate']:,.0f} "
            "females spawned in the river. "
        )
        cards = {
            "Females in the river": f"{marked.loc['females', 'estimate']:,.0f}",
            "Hatchery-origin females": f"{marked.loc['hatchery_females', 'estimate']:,.0f}",
            PHOS_CARD: f"{value:.2f}",
        }
    if year in season.runs.index:
        printed = season.runs.loc[year]
        detail += (
            f"USFWS reports {printed['hatchery_run']:,.0f} hatchery-origin fish in a total run of "
            f"{printed['total_run']:,.0f}."
        )
if run is not None:
    cards[PHOS_CARD] = f"{run.loc['pHOS', 'estimate']:.2f}"
    judged = against_limit("pHOS", HIGHEST_PHOS, "maximum")
    points.append(
        f"**Spawners in the river.** The proportion of hatchery-origin spawners {judged} This "
        f"proportion excludes the {totals.hatchery_broodstock:,} hatchery-origin fish that were "
        "kept as broodstock, although they are counted in the run."
    )
if has_pni:
    cards[PNI_CARD] = f"{run.loc['PNI', 'estimate']:.2f}"
    detail += f"The proportionate natural influence {against_limit('PNI', LOWEST_PNI, 'minimum')}"
is_printed_season = source.kind == "study" and year == REPORT_YEAR
if is_printed_season:
    detail += f" USFWS reports a PNI of {PRINTED_PNI}."
if records is not None and not (latest := females[females["year"] == year]).empty:
    halves = latest.groupby("origin")["day"].median()
    halves = [f"{date_text(day)} for {origin}-origin fish" for origin, day in halves.items()]
    points.append(
        "**Timing.** The median date on which fresh female carcasses were found was "
        f"{listed(halves)}."
    )
if has_counts:
    for title, name, words, fish in (
        ("Age", "age 2", "The proportion of two-year-olds was", "males"),
        ("Sex", "female", "The proportion of females was", "carcasses"),
        ("Pre-spawn mortality", "unspawned", "The proportion that died unspawned was", "females"),
    ):
        points.append(f"**{title}.** {words} {by_origin(shares[name][year], '.1%', fish)}.")
    unspawned, others = counts["unspawned"].loc[year].sum()
    if not has_pni and unspawned + others:
        cards["Females that died unspawned"] = f"{unspawned / (unspawned + others):.1%}"
if absent:
    lacks = " ".join(f"Without {what}, there are no {result}." for what, _, result in absent)
    points.append(f"**Inputs that are not available for {year}.** {lacks}")
page.answer(finding, detail)
page.key_numbers(cards)
page.say("\n".join(f"- {point}" for point in points))

# %% tags=["hide-input"]
runs = season.runs
if not runs.empty:
    figure, axes = plots.panels()
    natural_run = runs["total_run"] - runs["hatchery_run"]
    for label, height, below, colour in (
        ("Hatchery origin", runs["hatchery_run"], 0, plots.COLOURS["hatchery"]),
        ("Natural origin", natural_run, runs["hatchery_run"], plots.COLOURS["natural"]),
        ("Origin not estimated", runs["total_run"].where(natural_run.isna()), 0, plots.GREY),
    ):
        if height.notna().any():
            axes.bar(runs.index, height, 0.75, below, color=colour, label=label)
    axes.set(ylabel="Run (fish)", xlim=(runs.index[0] - 0.7, runs.index[-1] + 0.7))
    axes.yaxis.set_major_formatter("{x:,.0f}")
    plots.year_axis(axes, "Return year", most=12)
    plots.shared_legend(figure)
    as_printed = runs.index[runs["source"] == "printed"]
    page.figure(
        figure,
        "run_size",
        "The size of the run by origin, including the fish that were kept at the hatchery."
        + (f" The values for {span(as_printed)} are from USFWS (2023)." if len(as_printed) else ""),
        alt=f"Stacked bars of the hatchery- and natural-origin run, {span(runs.index)}.",
        headline=True,
    )

# %% tags=["hide-input"]
page.commentary(commentary, author, agency)

# %% [markdown]
# ## Comparison with earlier years

# %% tags=["hide-input", "nbval-check-output"]
points = []
total_run = runs["total_run"].dropna()
if {year, year - 1} <= set(total_run.index):
    point = f"**Change since last year.** The run was {total_run[year]:,.0f} fish, compared with "
    point += f"{total_run[year - 1]:,.0f} in {year - 1}."
    if (share := (runs["hatchery_run"] / total_run).loc[year - 1 : year]).notna().all():
        point += (
            f" The proportion of hatchery-origin fish went from {share[year - 1]:.0%} to "
            f"{share[year]:.0%}."
        )
    points.append(point)
if {year, year - 3} <= set(total_run.index):
    points.append(
        "**Replacement.** Most winter-run fish return at age 3, so most of this run are the "
        f"offspring of the {year - 3} run, which numbered {total_run[year - 3]:,.0f} fish. The "
        "cohort replacement rate, which is the ratio of the two runs, is therefore "
        f"{total_run[year] / total_run[year - 3]:.2f}. A rate below 1 means that the parents did "
        "not replace themselves."
    )
of_hatchery = season.ages.query("origin == 'hatchery' and sex == 'both'")
age_4 = of_hatchery["age_4"].droplevel(["origin", "sex"]).dropna()
if len(age_4) > 5 and age_4.idxmax() == year:
    points.append(
        f"**Older fish.** Four-year-olds made up {age_4[year]:.1%} of the hatchery-origin fish, "
        f"which is the highest proportion in {span(age_4.index)}."
        + " USFWS attributes this to weak returns at ages 2 and 3."
        * is_printed_season
    )
if is_printed_season:
    points.append(
        f"**The improvement in PNI may be temporary.** PNI was below {LOWEST_PNI} in every year "
        "from 2016 to 2021. USFWS does not expect this year's higher value to last, because so "
        "few fish returned at ages 2 and 3. It expects little lasting improvement until more "
        "natural-origin fish can be trapped for broodstock."
    )
if has_run and (kept := totals.hatchery_broodstock / hatchery_run) > 0.25:
    points.append(
        "**The hatchery-origin run may be too high** relative to the estimates for other years, "
        f"because broodstock make up {kept:.0%} of it. USFWS warns that the fish kept as "
        "broodstock are all counted, whereas the fish that are released from the trap tend to be "
        "missed by the survey."
    )
if points:
    page.say("\n".join(f"- {point}" for point in points))
else:
    page.omit_section()

# %% [markdown]
# ## Origin of the carcasses
#
# The hatchery clips each juvenile's adipose fin and inserts a coded-wire tag into its snout. A
# carcass is classed as **hatchery origin** if its adipose fin is clipped, or if the state of the
# fin cannot be determined and a tag is found. All other carcasses are classed as **natural
# origin**.

# %% tags=["hide-input", "nbval-check-output"]
if season.carcasses is None:
    page.omit_section()
else:
    fish = season.carcasses
    FATES = {
        "clipped hatchery": "Hatchery origin: fin clipped",
        "unknown hatchery": "Hatchery origin: fin unknown, tag read",
        "intact natural": "Natural origin: fin intact",
        "unknown natural": "Natural origin: fin unknown, no tag read",
        "jumpstart": "Set aside: released in Battle Creek (Jumpstart)",
        "other run": "Set aside: not winter run",
        "repeat": "Set aside: repeats a date, disc tag, sex and length",
    }
    fate = fish["set_aside"].mask(fish["set_aside"] == "", fish["clip"] + " " + fish["origin"])
    table = pd.crosstab(fate, fish["condition"]).reindex(list(FATES), fill_value=0)
    table = table.assign(all=table.sum(axis=1)).rename(index=FATES, columns=str.capitalize)
    page.table(
        table.rename_axis("Record"),
        "origins",
        f"The classification of all {len(fish):,} carcass records from {year}, by the condition "
        "of the carcass. Records that are set aside are excluded from the comparisons between "
        "origins.",
        dict.fromkeys(table, ",d"),
    )
    coded = fish["tag_code"].notna()
    unlisted = sorted(set(fish.loc[coded & fish["age"].isna(), "tag_code"]))
    intact = (coded & (fish["clip"] == "intact")).sum()
    remarks = {
        "No record has a tag code. Hatchery fish whose fin could not be assessed are therefore "
        "classed as natural origin, and fish from the Jumpstart releases in Battle Creek cannot be "
        "identified and set aside.": not coded.any(),
        f"Records that have a tag code but an intact fin ({intact:,}) are classed as natural "
        "origin.": intact,
        "The following tag codes have no known brood year, so their fish could not be aged: "
        f"{listed(map(plain, unlisted[:20]))}{' among others' * (len(unlisted) > 20)}.": unlisted,
    }
    used = fish[fish["set_aside"] == ""]
    gaps = {
        "no sex": used["sex"] == "unknown",
        "no length": used["length"].isna(),
        "no river mile": used["river_mile"].isna(),
        "no spawning status": (used["spawn"] == "unknown") & (used["sex"] == "female"),
    }
    gaps = [f"{gap} ({where.sum():,})" for gap, where in gaps.items() if where.any()]
    below = (used["river_mile"] < LOWEST_MILE).sum()
    partly = (used["partly_spawned"] & (used["sex"] == "female")).sum()
    remarks |= {
        f"Females that were recorded as partly spawned ({partly:,}) are counted as having "
        "spawned.": partly,
        f"Records with {listed(gaps)} are excluded only from the analyses that need the missing "
        "value.": gaps,
        f"Carcasses found downstream of river mile {LOWEST_MILE} ({below:,}) are excluded from the "
        "age compositions and sex ratios.": below,
    }
    if any(remarks.values()):
        page.say(" ".join(remark for remark, holds in remarks.items() if holds))

# %% [markdown]
# ## The hatchery-origin run
#
# Decay makes a fin clip hard to recognize, so the proportion of hatchery-origin fish is estimated
# from fresh carcasses. Of the $T_F$ fresh carcasses, $H_F$ are of hatchery origin. Equation 1
# applies that proportion to the $T_{NF}$ non-fresh carcasses. Equations 2 and 3 add the $H_U$
# hatchery-origin carcasses of unknown condition, and scale the sum up from the $T$ carcasses
# observed to $N$, the mark-recapture estimate of the number of fish in the river. They then add
# $B$, the hatchery-origin fish that were kept as broodstock for spawning at the hatchery:
#
# $$ H_{NF} = H_F\, T_{NF} / T_F \tag{1} $$
#
# $$ H_{\mathrm{clipped}} = \frac{H_{NF} + H_F + H_U}{T}\, N + B \tag{2, 3} $$
#
# These clipped fish are then divided among the tag codes in proportion to $t_i$, the number of
# tags that were read with code $i$. Only a proportion $c_i$ of the juveniles with that code were
# successfully clipped, so dividing by $c_i$ accounts for the unclipped fish. The hatchery-origin
# run, $H$, is the sum over all codes except those of strays from other runs:
#
# $$ H = \sum_{i\ \mathrm{not\ stray}} \frac{H_{\mathrm{clipped}}}{c_i}\,
# \frac{t_i}{\sum_j t_j} \tag{4-7} $$

# %% tags=["hide-input", "nbval-check-output"]
if totals is None:
    page.omit_section()
else:
    working = {
        "Among non-fresh carcasses": (
            f"{totals.fresh_hatchery:,} × {totals.non_fresh_carcasses:,} / "
            f"{totals.fresh_carcasses:,}",
            steps.non_fresh,
        ),
        "In the river": (
            f"({steps.non_fresh:,.2f} + {totals.fresh_hatchery:,} + "
            f"{totals.unknown_condition_hatchery:,}) / {totals.carcasses_observed:,} × "
            f"{totals.in_river_run:,.0f}",
            steps.in_river,
        ),
        "With the broodstock": (
            f"{steps.in_river:,.2f} + {totals.hatchery_broodstock:,}",
            steps.clipped,
        ),
    }
    if has_run:
        by_tag = steps.by_tag
        strays = by_tag.loc[by_tag["programme"] == "stray", "fish"].sum()
        working |= {
            "Shared among tag codes": (f"By {by_tag['tags'].sum():,} tags", steps.clipped),
            "Unclipped fish to add": (
                "By each code's clipped share",
                steps.with_unclipped - steps.clipped,
            ),
            "Clipped or not": (f"Sum of {len(by_tag)} codes", steps.with_unclipped),
            "Without strays": (f"{steps.with_unclipped:,.2f} − {strays:,.2f}", hatchery_run),
        }
    table = pd.DataFrame(working.values(), list(working), ["Working", "Fish"])
    table = table.reset_index(names="Hatchery-origin fish").rename(index=lambda row: row + 1)
    page.table(
        table.rename_axis("Step"),
        "expansion",
        "The steps in the estimate of the hatchery-origin run, following USFWS's Appendix A.",
        ",.2f",
        labels={"Working": "Calculation"},
    )

# %% tags=["hide-input"]
if has_run:
    HEADERS = {
        "programme": "Programme",
        "survey": "Survey tags",
        "hatchery": "Hatchery tags",
        "apportioned": "Clipped fish (step 4)",
        "clipped_share": "Share clipped",
        "fish": "All fish (step 5)",
    }
    table = by_tag.assign(programme=by_tag["programme"].str.capitalize())[list(HEADERS)]
    caption = (
        "The division of the clipped fish among the tag codes (step 4), and the correction for "
        "unclipped fish (step 5)."
    )
    if source.kind == "study":
        codes = listed(TAG_CORRECTIONS["tag_code"])
        caption += (
            f" For codes {codes}, we use the counts in USFWS's worked calculation. The table in "
            "the same appendix lists one more tag for each."
        )
    page.table(
        table.rename(columns=HEADERS).rename_axis("Tag code"),
        "expansion_by_tag",
        caption,
        {"Clipped fish (step 4)": ",.1f", "Share clipped": ".2%", "All fish (step 5)": ",.1f"},
        labels={"Share clipped": "Proportion clipped"},
    )
    if not totals.in_river_se and source.kind != "study":
        page.advise(
            "The intervals treat the in-river run as exact. Give its standard error as -p "
            "in_river_se=N, or name the folder of an escapement report as -p escapement=FOLDER."
        )
    jumpstart = by_tag.loc[by_tag["programme"] == "jumpstart", "fish"].sum()
    page.say(
        f"Of the **{hatchery_run:,.0f}** hatchery-origin fish, {jumpstart:,.0f} came from the "
        "Jumpstart releases in Battle Creek. The estimate of the hatchery-origin run is based on "
        f"{totals.fresh_hatchery:,} fresh hatchery-origin carcasses, and its 95% interval is "
        f"{interval('hatchery_run', ',.0f')}. "
        + (
            f"The interval allows for a standard error of {totals.in_river_se:,.0f} fish in the "
            "mark-recapture estimate."
            if totals.in_river_se
            else "No standard error was given for the mark-recapture estimate, so the interval "
            "treats that estimate as exact and is therefore too narrow."
        )
    )

# %% [markdown]
# ## The mark-recapture estimate of the run
#
# For this season, the capture histories of the marked female carcasses are public. We use them to
# estimate the number of females in the river with a Cormack-Jolly-Seber model, in which the
# probabilities that a carcass is detected and that it persists between surveys are both constant.
# The number of hatchery-origin females is that estimate multiplied by the hatchery-origin
# proportion of the fresh female carcasses, with a correction for the unclipped fish of each tag
# code.

# %% tags=["hide-input"]
if marked is None:
    page.omit_section()
else:
    LINES = {
        "females": "Females in the river",
        "hatchery_females": "Hatchery-origin females in the river",
        "hatchery_run": "The river's hatchery share, times the printed run",
    }
    table = marked.loc[list(LINES)].rename(index=LINES, columns=str.capitalize)
    page.table(
        table.rename(columns={"Printed": "Official"}).rename_axis("Fish"),
        "marked_carcasses",
        "Our estimates and their 95% intervals, compared with the official estimates.",
        ",.0f",
        labels=LIMITS,
    )
    gaps = marked["estimate"] / marked["printed"] - 1
    page.say(
        f"Our estimate of the number of females differs by {gaps['females']:+.1%} from the "
        "official estimate, whose model is not public. The constant model fits these data "
        "poorly, so our intervals are too narrow.\n\n"
        "The last row multiplies the total run that USFWS reports by the hatchery-origin "
        f"proportion in the river. The result differs by {gaps['hatchery_run']:+.1%} from USFWS's "
        "hatchery-origin run. We expect it to be lower, because the fish kept as broodstock were "
        "mostly of hatchery origin, and they do not appear in the public files. Those files also "
        "lack the sex ratio at the trap, which the agencies use to estimate the number of males."
    )
    ends = marked[["estimate", "lower", "upper"]]
    page.estimates(
        *(
            {"quantity": quantity, "group": group, "run_year": year} | dict(ends.loc[name])
            for name, quantity, group in (
                ("females", "female_escapement", "total"),
                ("hatchery_females", "female_escapement", "hatchery"),
                ("pHOS", "pHOS", "total"),
            )
        )
    )

# %% [markdown]
# ## The hatchery's genetic influence
#
# A population adapts to the environment in which it breeds, so its genetic makeup depends on how
# many fish move between the hatchery and the river. **pHOS** is the proportion of the fish
# spawning in the river that are of hatchery origin, and **pNOB** is the proportion of the
# hatchery's broodstock that is of natural origin. The **proportionate natural influence** (PNI)
# combines the two. The closer it is to 1, the more the population is shaped by selection in the
# river instead of in the hatchery:
#
# $$ \mathrm{PNI} = \frac{\mathrm{pNOB}}{\mathrm{pNOB} + \mathrm{pHOS}} $$

# %% tags=["hide-input", "nbval-check-output"]
if totals is None:
    page.omit_section()
else:
    pnob = totals.natural_share_spawned
    table = run.reindex(["pHOS", "pNOB", "PNI"])[["estimate", "lower", "upper"]]
    table.loc["pNOB", "estimate"] = pnob
    least = run.loc["pHOS", "estimate"] * LOWEST_PNI / (1 - LOWEST_PNI)
    table["recommended"] = [
        f"Below {HIGHEST_PHOS:.2f}",
        f"{least:.2f} or more, at this pHOS" if least <= 1 else "Out of reach at this pHOS",
        f"{LOWEST_PNI} or more",
    ]
    page.table(
        table.rename(columns=str.capitalize).rename_axis("Measure"),
        "influence",
        "The three measures of hatchery influence, with 95% intervals. The recommended values are "
        "the Hatchery Scientific Review Group's limits for a population that is essential to "
        "recovery.",
        ".3f",
        labels=LIMITS,
    )
    if not has_pni:
        page.say("*PNI cannot be calculated, because pNOB is unknown or pNOB and pHOS are both 0.*")
    elif totals.pnob is None:
        page.say(
            "The season's totals do not give pNOB, so it is calculated as the natural-origin "
            "proportion of all the fish that were kept at the hatchery."
        )
    elif pd.notna(kept := totals.natural_share_kept) and abs(kept - pnob) > 0.005:
        other = natural_influence(kept, run.loc["pHOS", "estimate"])
        page.say(
            "The value of pNOB is taken from the season's totals. Of all the fish that were kept "
            f"at the hatchery, {kept:.0%} were of natural origin. If that proportion were used as "
            f"pNOB instead, PNI would be {other:.2f}."
        )

# %% tags=["hide-input"]
if has_pni:
    figure, axes = plots.panels(height=3.2)
    phos = np.linspace(0, HIGHEST_PHOS, 2)
    least_pnob = phos * LOWEST_PNI / (1 - LOWEST_PNI)
    axes.fill_between(
        phos, least_pnob, 1, color=plots.PALETTE[0], alpha=0.15, label="Both limits met"
    )
    axes.axline((0, 0), (phos[1], least_pnob[1]), color=plots.GREY, label=f"PNI = {LOWEST_PNI}")
    axes.axvline(HIGHEST_PHOS, color=plots.GREY, ls="--", label=f"pHOS = {HIGHEST_PHOS:.2f}")
    axes.hlines(pnob, *run.loc["pHOS", ["lower", "upper"]], color=plots.INK)
    axes.plot(run.loc["pHOS", "estimate"], pnob, "o", color=plots.INK, label=year, clip_on=False)
    axes.set(xlim=(0, 1), ylim=(0, 1))
    axes.set(xlabel="pHOS (proportion of river spawners)", ylabel="pNOB (proportion of broodstock)")
    plots.shared_legend(figure)
    page.figure(
        figure,
        "influence",
        f"The values of pHOS and pNOB in {year}. The horizontal line through the point is the 95% "
        "interval of pHOS. In the shaded region, both pHOS and PNI meet their recommended limits.",
        alt="The season's pHOS and pNOB as a point, and the region that meets both limits.",
    )

# %% [markdown]
# ## Timing
#
# Females die near their nests, so fresh female carcasses indicate when and where the fish
# spawned. We compare the dates of the two origins with the Anderson-Darling test, which is
# sensitive to differences in the spread and shape of two distributions as well as in their
# centers.


# %% tags=["hide-input"]
has_earlier = records is not None and (records["year"] < year).any()
EARLIER = "The black lines combine all earlier years that have records." if has_earlier else ""


def draw_shares(panel: Axes, fish: pd.DataFrame, column: str, origin: str, width: int) -> None:
    """Draw this year's shares in bins as bars, and those of all earlier years as a line."""
    own = fish[fish["origin"] == origin].dropna(subset=column)
    if own.empty:
        panel.text(0.5, 0.5, "No fish", ha="center", transform=panel.transAxes)
        return
    bins = (own[column] // width * width).astype(int)
    table = pd.crosstab(bins, np.where(own["year"] == year, "now", "before"), normalize="columns")
    table = table.reindex(range(bins.min(), bins.max() + 1, width), fill_value=0)
    middles = table.index + (width - 1) / 2
    if "now" in table:
        label = f"{origin.capitalize()} origin"
        panel.bar(middles, table["now"], 0.85 * width, color=plots.COLOURS[origin], label=label)
    if "before" in table:
        panel.plot(middles, table["before"], color=plots.INK, lw=1.2, label="Earlier years")
    plots.percent_axis(panel)


def distributions(fish: pd.DataFrame, column: str, width: int, unit: str) -> Axes:
    """Draw the three panels of Figures 2 and 3, and return the lowest."""
    figure, axes = plots.panels(3, 1, height=6.4, sharex=True)
    for panel, origin in zip(axes[1:], ORIGINS[::-1], strict=True):
        values = fish.loc[(fish["year"] == year) & (fish["origin"] == origin), column].dropna()
        if len(values):
            axes[0].ecdf(values, color=plots.COLOURS[origin])
        draw_shares(panel, fish, column, origin, width)
        panel.set(title=f"{origin.capitalize()} origin", ylabel=f"Proportion per {unit}")
    axes[0].set(title=f"Both origins, {year}", ylabel="Cumulative proportion", ylim=(0, 1.03))
    plots.percent_axis(axes[0])
    plots.shared_legend(figure)
    return axes[-1]


def compare(fish: pd.DataFrame, column: str, name: str) -> Comparison:
    """Show the three tests of a distribution, and return the one between origins."""
    now, before = (
        {origin: part.loc[part["origin"] == origin, column].dropna() for origin in ORIGINS}
        for part in (fish[fish["year"] == year], fish[fish["year"] < year])
    )
    pairs = {f"Hatchery and natural, {year}": (now["hatchery"], now["natural"])}
    pairs |= {f"{each.capitalize()}, {year} and earlier": (now[each], before[each]) for each in now}
    tests = [carcass.compare_distributions(*pair) for pair in pairs.values()]
    table = pd.DataFrame(
        {
            "Fish": [f"{len(first):,} and {len(second):,}" for first, second in pairs.values()],
            "Statistic": [test.statistic for test in tests],
            "P": [test.p_value for test in tests],
        },
        pd.Index(pairs, name="Groups"),
    )
    if any(test.lacks for test in tests):
        table["Not tested: needs"] = [test.lacks for test in tests]
    earlier = fish.loc[fish["year"] < year, "year"]
    caption = (
        "Anderson-Darling tests of whether two groups have the same distribution. Tied values are "
        "given their average rank. "
    )
    if len(earlier):
        caption += f"The earlier records cover {span(earlier)}."
    else:
        caption += "There are no records from earlier years."
    labels = {"Fish": "Sample sizes", "Not tested: needs": "Not tested, because the test needs"}
    page.table(table, name, caption, {"Statistic": ".2f", "P": "p"}, labels=labels)
    return tests[0]


# %% tags=["hide-input", "nbval-check-output"]
if records is None or year not in females["year"].to_numpy():
    page.omit_section()
else:
    axes = distributions(females, "day", 7, "week")
    months = pd.date_range(f"{year}-01-01", periods=12, freq="MS")
    limits = axes.get_xlim()
    axes.set_xticks((months - months[4]).days, [f"1 {month:%b}" for month in months])
    axes.set(xlim=limits, xlabel="Date found")
    page.figure(
        axes.figure,
        "timing",
        f"The dates on which fresh female carcasses were found in {year} (USFWS's Figure 2). "
        f"{EARLIER}",
        alt="Cumulative and weekly proportions of fresh female carcasses by date, for each origin.",
    )
    test = compare(females, "day", "timing_tests")
    page.say(
        " ".join(
            f"Half of the {origin}-origin females had been found by {date_text(days.median())}, "
            f"and the largest daily count was on {date_text(days.mode()[0])}."
            for origin, days in females[females["year"] == year].groupby("origin")["day"]
        )
        + f" {verdict(test, 'Anderson-Darling')}"
    )

# %% [markdown]
# ## Spawning locations
#
# Locations are given in river miles, which are measured upstream from the mouth of the river.
# Keswick Dam, at mile 302, is the upstream limit of migration.

# %% tags=["hide-input"]
if records is None or (placed := spawned.dropna(subset="river_mile").query("year == @year")).empty:
    page.omit_section()
else:
    axes = distributions(spawned, "river_mile", 1, "mile")
    plots.year_axis(axes, "River mile (upstream is to the right)", most=14)
    page.figure(
        axes.figure,
        "river_miles",
        f"The locations of the fresh carcasses of females that had spawned, in {year} (USFWS's "
        f"Figure 3). {EARLIER}",
        alt="Cumulative and mile-by-mile proportions of spawned fresh females, for each origin.",
    )
    test = compare(spawned, "river_mile", "river_mile_tests")
    top = (placed["river_mile"] >= 300).groupby(placed["origin"]).mean()
    page.say(
        f"{verdict(test, 'Anderson-Darling')} "
        "The proportion that were found within two miles of the dam was "
        f"{by_origin(top, '.0%', 'females')}."
    )

# %% [markdown]
# ## Age
#
# The tag code of a hatchery-origin fish gives its exact age. Natural-origin fish are aged from
# their length, which distinguishes two-year-olds from older fish but cannot separate the older
# ages.
#
# Two tests are used here and in the later sections to compare proportions between the origins.
# Fisher's exact test compares them in a single year. The Cochran-Mantel-Haenszel test combines
# the comparisons within each year into one test for all years, so that differences among years do
# not affect the result.


# %% tags=["hide-input"]
def show_shares(name: str, file: str, label: str, caption: str) -> None:
    """Draw an outcome's share by year and origin, with Jeffreys intervals."""
    table = counts[name][counts[name].sum(axis=1) > 0]
    if table.empty:
        return
    lower, upper = beta.interval(0.95, table["yes"] + 0.5, table["no"] + 0.5)
    table = table.assign(mean=shares[name], lower=lower * (table["yes"] > 0))
    table = table.assign(upper=np.where(table["no"] > 0, upper, 1)).reset_index()
    figure, axes = plots.panels(height=3.2)
    for origin, own in table.groupby("origin"):
        plots.intervals(
            axes,
            own,
            "year",
            colour=plots.COLOURS[origin],
            label=f"{origin.capitalize()} origin",
            shift=-0.15 if origin == "hatchery" else 0.15,
        )
    axes.set(ylabel=label, xlim=(table["year"].min() - 0.7, table["year"].max() + 0.7))
    plots.percent_axis(axes)
    plots.year_axis(axes, "Return year", most=12)
    plots.shared_legend(figure)
    alt = f"{caption} Points and intervals are plotted by year for each origin."
    caption += " Bars are 95% intervals."
    page.figure(figure, file, caption, alt=alt, headline=runs.empty and name == "female")


def say_tests(name: str, subject: str, fish: str, outcome: str, counted: bool = True) -> None:
    """Word this year's Fisher test, and the test over all years."""
    if has_counts:
        test = carcass.compare_shares(counts[name].loc[year])
        test = test if counted else Comparison(lacks="counts, and USFWS gives only proportions")
        values = by_origin(shares[name][year], ".1%", fish)
        page.say(f"In {year}, {subject} {values}. {verdict(test, 'Fisher')}")
    overall = carcass.compare_shares_over_years(counts[name])
    text = verdict(overall, "Cochran-Mantel-Haenszel")
    if 0 < overall.odds_ratio < np.inf:
        text = (
            f"Over {span(counts[name].index.unique('year'))}, the odds of {outcome} were "
            f"{overall.odds_ratio:.2f} times as high for hatchery-origin fish as for "
            f"natural-origin fish. {text}"
        )
    if overall.uniformity_p <= 0.05 and not (name == "age 2" and approximate):
        text += (
            " However, the odds ratio varies significantly among years (Breslow-Day test, "
            f"{p_text(overall.uniformity_p)}), so the overall value may not describe any single "
            "year well."
        )
    page.say(text)


# %% tags=["hide-input", "nbval-check-output"]
AGES = {f"age_{age}": f"Age {age}" for age in (2, 3, 4, 5)} | {"older": "3 and older"}
if has_counts:
    ages = season.ages.loc[year]
    table = ages[list(AGES)].rename(columns=AGES, index=str.capitalize)
    if records is not None:
        table.insert(0, "Fish aged", ages["aged"].astype(int).to_numpy())
    page.table(
        table.rename_axis(["Origin", "Sex"]),
        "ages",
        f"The age composition in {year}{', as reported by USFWS' * (records is None)}. A "
        "natural-origin fish is classed as age 2 if its fork length is no more than "
        f"{season.cutoffs['female_cutoff']:g} cm for a female or "
        f"{season.cutoffs['male_cutoff']:g} cm for a male.",
        dict.fromkeys(AGES.values(), ".1%") | {"Fish aged": ",d"},
    )
    if season.cutoffs_assumed:
        page.say(
            f"*No length cut-offs were given for {year}, so the report uses the medians of the "
            "cut-offs that USFWS reports for other years.*"
        )
        page.advise(
            "The length cut-offs for age 2 are assumed. Check them against the figure of lengths, "
            "and add them to season_totals.csv."
        )
    if ages["age_2"].isna()["hatchery", "both"]:
        page.say(
            f"*The hatchery-origin fish of {year} could not be aged, because none has a tag code "
            "with a known brood year.*"
        )
if season.sexes.empty:
    page.omit_section()
approximate = (season.ages["source"] == "printed").any()
show_shares(
    "age 2",
    "young_males",
    "Proportion of males (%)",
    "The proportion of males that were two years old.",
)
say_tests(
    "age 2",
    "the proportion of two-year-olds was",
    "males",
    "a male being age 2",
    records is not None,
)
if approximate:
    page.say(
        "USFWS reports the proportion at each age, but not the counts. For the years that are "
        "taken from its report, we inferred the counts from its Tables 2 to 4, so these intervals "
        "and tests are approximate."
    )

# %% [markdown]
# ## Length at age
#
# Lengths are compared for two-year-old males, because they are the only group that is numerous
# and can be aged in both origins. Welch's *t* test compares the mean fork lengths of the two
# origins, without assuming that their variances are equal.

# %% tags=["hide-input"]
if records is not None and len(measured := fresh.query("sex != 'unknown'").dropna(subset="length")):
    figure, axes = plots.panels(2, 2, height=5, sharex=True, sharey=True)
    for row, origin in zip(axes, ORIGINS[::-1], strict=True):
        for panel, sex in zip(row, ("female", "male"), strict=True):
            draw_shares(
                panel, measured[measured["sex"] == sex].round({"length": 0}), "length", origin, 2
            )
            cutoff = season.cutoffs[f"{sex}_cutoff"]
            panel.axvline(cutoff, color=plots.GREY, ls="--", label="Cut-off for age 2")
            panel.set_title(f"{origin.capitalize()}-origin {sex}s")
        row[0].set_ylabel("Proportion per 2 cm")
    for panel in axes[-1]:
        panel.set_xlabel("Fork length (cm)")
    plots.shared_legend(figure)
    page.figure(
        figure,
        "lengths",
        f"The fork lengths of fresh carcasses in {year} (USFWS's Figure 4). The dashed line is "
        "the greatest length that is classed as age 2, and it is used only to age natural-origin "
        f"fish. {EARLIER}",
        alt="Histograms of fork length for each origin and sex, with the age-2 cut-off.",
    )

# %% tags=["hide-input", "nbval-check-output"]
welch = {
    each: carcass.compare_means(pair["fish"], pair["mean"], pair["sd"])
    for each, pair in season.lengths.groupby("year")
}
if has_counts:
    sizes = [
        f"{row['fish']} {origin}-origin fish"
        + (f" (mean {row['mean']:.0f} cm)" if pd.notna(row["mean"]) else "")
        for origin, row in season.lengths.loc[year].iterrows()
    ]
    page.say(
        f"The sample of two-year-old males in {year} consists of {listed(sizes)}. "
        f"{verdict(welch[year], 'Welch')}"
    )
if tested := [each for each, test in welch.items() if not test.lacks]:
    differing = listed((each for each in tested if welch[each].significant), "none of them")
    page.say(
        f"There were enough fish for the test in {len(tested)} of the years, and the mean lengths "
        f"of the two origins differed significantly in {differing}."
    )
elif not has_counts:
    page.omit_section()

# %% [markdown]
# ## Sex ratio
#
# Males drift downstream after spawning, so they are less likely than females to be found by the
# survey. The sex ratio of the carcasses is therefore useful for comparing the two origins, but it
# is not an estimate of the sex ratio of the run.

# %% tags=["hide-input", "nbval-check-output"]
if season.sexes.empty:
    page.omit_section()
show_shares(
    "female",
    "sex_ratio",
    "Proportion of carcasses (%)",
    "The proportion of carcasses that were female.",
)
say_tests("female", "the proportion of females was", "carcasses", "being female")

# %% [markdown]
# ## Pre-spawn mortality
#
# Pre-spawn mortality is the proportion of females that die before they spawn. It is estimated
# from the fresh female carcasses, because a female that died unspawned is still full of eggs. The
# Tietjen-Moore test is used to judge whether the most extreme years are outliers.

# %% tags=["hide-input", "nbval-check-output"]
if season.sexes.empty:
    page.omit_section()
show_shares(
    "unspawned",
    "prespawn_mortality",
    "Proportion of females (%)",
    "The proportion of fresh female carcasses that had not spawned.",
)
say_tests("unspawned", "the proportion that died unspawned was", "females", "dying unspawned")

rows = []
for origin in ORIGINS:
    yearly = shares["unspawned"][shares["unspawned"].index.isin([origin], "origin")].dropna()
    if len(yearly) < 5 or yearly.nunique() < 2:
        page.say(
            f"The Tietjen-Moore test could not be carried out for {origin}-origin fish, because "
            "it needs at least 5 years whose values are not all the same."
        )
        continue
    for suspects in (1, 2):
        found = tietjen_moore(yearly, suspects, seed=seed)
        years = [yearly.index[position][0] for position in found.positions]
        rows.append((origin, years, found.statistic, found.critical_value, found.p_value))
if rows:
    table = pd.DataFrame(rows, columns=["Origin", "Years", "Statistic", "5% point", "P"])
    standing = table[(table["P"] <= 0.05) & table["Years"].map(lambda years: year in years)]
    page.table(
        table.assign(Origin=table["Origin"].str.capitalize(), Years=table["Years"].map(listed)),
        "outliers",
        "Tietjen-Moore tests of whether the most extreme year, or the two most extreme years, are "
        "outliers. The years are outliers at the 5% level if the statistic is below its critical "
        "value. The P values are obtained by simulation, so they cannot be smaller than 0.00005.",
        {"Statistic": ".3f", "5% point": ".2f", "P": "p"},
        labels={"5% point": "Critical value"},
    )
    if has_counts:
        origins = listed((f"{origin}-origin fish" for origin in standing["Origin"].unique()), "")
        page.say(
            f"Pre-spawn mortality in {year} is one of the outliers for {origins}."
            if origins
            else f"These tests do not identify {year} as an outlier."
        )

# %% [markdown]
# ## Tables for all years
#
# If the inputs for any years are taken from USFWS (2023), the table's caption names those years.
# The other years are calculated from the carcass records or from the expansion described above.
# In a *Mean* row, each proportion or ratio is calculated from the totals over all years, so it is
# not the mean of the yearly values.


# %% tags=["hide-input"]
def side_by_side(table: pd.DataFrame, headers: dict[str, str]) -> pd.DataFrame:
    """Put each origin's columns side by side, one row a year."""
    wide = table[list(headers)].unstack("origin")
    return pd.DataFrame(
        {
            f"{origin.capitalize()} {header}": wide[name, origin]
            for origin in ORIGINS[::-1]
            for name, header in headers.items()
        }
    )


def with_mean(table: pd.DataFrame) -> pd.DataFrame:
    return pd.concat([table, table.mean().to_frame("Mean").T])


def show_years(
    table: pd.DataFrame, rows: pd.DataFrame, name: str, caption: str, **specs: str
) -> None:
    """Show a yearly table. A column takes the format of the first keyword in its header."""
    formats = {
        header: next((spec for word, spec in specs.items() if word in header), ",.0f")
        for header in table
    }
    as_printed = rows[rows["source"] == "printed"].index.unique("year")
    if len(as_printed):
        caption += f" The inputs for {span(as_printed)} are from USFWS (2023)."
    labels = {header: header.replace("share", "proportion") for header in table}
    page.table(table.rename(index=str).rename_axis("Year"), name, caption, formats, labels=labels)


def fisher_by_year(name: str) -> pd.Series:
    return counts[name].groupby("year").apply(lambda pair: carcass.compare_shares(pair).p_value)


# %% tags=["hide-input"]
if not runs.empty:
    table = with_mean(runs[["total_run", "hatchery_run", "carcasses_observed"]])
    table.columns = ["Total run", "Hatchery-origin run", "Carcasses observed"]
    split = runs.dropna(subset="hatchery_run")[["hatchery_run", "total_run"]].astype(float)
    split = with_mean(split)
    table.insert(2, "Hatchery share", split["hatchery_run"] / split["total_run"])
    table["Observed share"] = table["Carcasses observed"] / table["Total run"]
    if runs["lowest_mile"].notna().any():
        miles = runs[["lowest_mile", "highest_mile"]].dropna().astype(int).astype(str)
        table["River miles"] = miles["lowest_mile"] + "–" + miles["highest_mile"]
    caption = (
        "The size of the run and the survey effort (USFWS's Table 1). The observed proportion is "
        "the number of carcasses observed, divided by the total run."
    )
    show_years(table, runs, "table_1_runs", caption, share=".1%")

# %% tags=["hide-input"]
if not season.sexes.empty:
    for sex, fish in (("both", "both sexes"), ("female", "females"), ("male", "males")):
        table = side_by_side(
            season.ages.xs(sex, level="sex"), {k: v.lower() for k, v in AGES.items()}
        )
        table = table.drop(
            columns=["Hatchery 3 and older", *(f"Natural age {age}" for age in (3, 4, 5))]
        )
        caption = (
            f"The age composition of {fish}, at river mile {LOWEST_MILE} and upstream (USFWS's "
            "Table 2)."
        )
        show_years(table, season.ages, f"table_2_ages_{sex}", caption, age=".1%", older=".1%")

    lengths = season.lengths.dropna(subset="shortest")
    ranges = [f"{row.shortest:.0f}–{row.longest:.0f}" for row in lengths.itertuples()]
    lengths = season.lengths.assign(range=pd.Series(ranges, lengths.index, dtype=object))
    table = side_by_side(lengths, {"fish": "fish", "mean": "mean", "sd": "SD", "range": "range"})
    table["Welch P"] = [test.p_value for test in welch.values()]
    caption = (
        "The number of fresh age-2 males, and the mean, standard deviation (SD) and range of "
        "their fork lengths in centimeters (USFWS's Table 3)."
    )
    if approximate:
        caption += (
            " For years with no fresh hatchery-origin male, USFWS reports any non-fresh male that "
            "was measured."
        )
    show_years(table, lengths, "table_3_lengths", caption, SD=".1f", Welch="#.2g")

    table = with_mean(side_by_side(season.sexes, {"females": "females", "males": "males"}))
    for place, origin in ((2, "Natural"), (5, "Hatchery")):
        males = table[f"{origin} males"].replace(0, np.nan)
        table.insert(place, f"{origin} ratio", table[f"{origin} females"] / males)
    table["Fisher P"] = fisher_by_year("female")
    caption = (
        f"The numbers of female and male carcasses, fresh or not, at river mile {LOWEST_MILE} and "
        "upstream (USFWS's Table 4). Each ratio is the number of females per male."
    )
    show_years(table, season.sexes, "table_4_sexes", caption, ratio=".1f", Fisher="#.2g")

    headers = {"examined": "females", "unspawned": "unspawned"}
    table = with_mean(side_by_side(season.spawning, headers))
    for place, origin in ((2, "Natural"), (5, "Hatchery")):
        share = table[f"{origin} unspawned"] / table[f"{origin} females"]
        table.insert(place, f"{origin} share", share)
    table["Fisher P"] = fisher_by_year("unspawned")
    caption = (
        "The number of fresh females that were examined, and the number and proportion that had "
        "died unspawned (USFWS's Table 5)."
    )
    show_years(table, season.spawning, "table_5_spawning", caption, share=".1%", Fisher="#.2g")

# %% tags=["hide-input"]
rows = []
if has_run:
    rows += [("run_size", origin, run.loc[f"{origin}_run"].to_dict()) for origin in ORIGINS]
if run is not None:
    rows += [(name, "total", run.loc[name].to_dict()) for name in ("pHOS", "PNI")]
    rows += [("pNOB", "total", {"estimate": pnob})]
for origin in ORIGINS if has_counts else ():
    values = {
        "female_carcasses": season.sexes.loc[(year, origin), "females"],
        "male_carcasses": season.sexes.loc[(year, origin), "males"],
        "prespawn_mortality": shares["unspawned"][year, origin],
    }
    flag = "printed counts" if records is None else ""
    rows += [(name, origin, {"estimate": value, "flag": flag}) for name, value in values.items()]
page.estimates(
    *({"quantity": name, "group": group, "run_year": year} | row for name, group, row in rows)
)

# %% [markdown]
# ## Comparison with the published report
#
# As a check, we take the counts that USFWS published as inputs, recalculate the results that it
# derived from them, and compare the two. If the data are simulated, the estimates are compared
# with the true values of the simulation instead.

# %% tags=["hide-input", "nbval-check-output"]
if source.kind == "study":
    printed = season if records is None else carcass_survey.load(source, REPORT_YEAR)
    page.say(
        f"**The {REPORT_YEAR} report.** Its Anderson-Darling tests cannot be repeated, because "
        "they need carcass records that have not been published."
    )
    page.against_publication("carcass-survey", measure(printed))
    if source.complete:
        page.say(
            "**The five years of public records.** These records differ slightly from the file "
            "that USFWS used. We treat a count as agreeing if it is within 2% of the published "
            "count, or within one fish if the count is below 50. We chose that tolerance after "
            "seeing the differences, so it describes their size and is not an independent test."
        )
        ours = measure_records(source, season)
        page.against_publication("carcass-survey-records", ours)
elif source.simulated and (truth := carcass_survey.load_truth(source, year)) is not None:
    ours = pd.DataFrame(index=truth.index, columns=["estimate", "lower", "upper"], dtype=float)
    labels = {"hatchery_run": "Hatchery-origin run", "natural_run": "Natural-origin run"}
    if run is not None:
        ours.update(run)
    for name, words in (("age 2", "males at age 2"), ("unspawned", "females unspawned")):
        for origin in ORIGINS:
            labels[f"{origin} {name}"] = f"Share of {origin} {words}"
            ours.loc[f"{origin} {name}", "estimate"] = shares[name].get((year, origin), np.nan)
    table = pd.concat([truth, ours], axis=1).rename(index=labels, columns=str.capitalize)
    caption = "The true values of the simulation, and our estimates with their 95% intervals."
    page.table(
        table.rename_axis("Quantity"),
        "against_truth",
        caption,
        labels=LIMITS | {"Truth": "True value"},
    )
else:
    page.omit_section()

# %% [markdown]
# ## Limitations
#
# - The mark-recapture estimate of the run is an input to this report. It can be recalculated only
#   for the females of 2021, because no other winter-run capture histories are public.
# - The intervals are our addition to the methods of USFWS (2023). They assume that the fresh
#   carcasses are a random sample of the fish in the river, and that pNOB is known exactly. In
#   fact the survey is more likely to find females than males, and the intervals do not allow for
#   that bias.
# - The estimate of pHOS includes clipped fish from any hatchery program, and it omits the few
#   hatchery-origin fish that were not clipped.
# - Not every carcass that is observed has an individual record. The proportion of hatchery-origin
#   fish among the records is therefore not an estimate of the proportion in the run.
# - Aging by length misclassifies some small three-year-olds and some large two-year-olds.
# - The Anderson-Darling P values are approximate, because they come from the test's large-sample
#   distribution and many carcasses have the same date or river mile.
# - With thousands of fish, a difference can be statistically significant even if it is too small
#   to matter biologically. The P values are not adjusted for the number of tests.

# %%
page.finish()
