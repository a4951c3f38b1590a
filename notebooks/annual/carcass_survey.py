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
# Chinook. How many of the fish came from Livingston Stone hatchery, and do they live and spawn
# like the others?
#
# This report follows the U.S. Fish and Wildlife Service's *Upper Sacramento River Winter Chinook
# Salmon Carcass Survey: 2022 Annual Report* ([USFWS
# 2023](../../docs/bibliography.md#usfws-2023)). Its equations keep that report's numbers, and
# captions name the tables and figures that they repeat.

# %% tags=["parameters"]
data = "auto"  # Where the files come from: study, example, a folder, or auto
year = 2022  # The season to report
in_river_se = 0.0  # Standard error of the in-river run; 0 takes any in the season totals
escapement = ""  # The folder of an escapement report, whose relative error is used instead
author = ""  # Who prepared the report
agency = ""  # The agency that it comes from
commentary = ""  # A text file of remarks, shown as a section of their own
draws = 10000  # Draws behind the intervals on the run, pHOS and PNI
seed = 0  # Seed of the random numbers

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
#: What each missing input is, what its file is called, and what the report lacks without it.
WANTED = [
    (records, "a record of each carcass", "carcasses.csv", "sections on origins, timing or places"),
    (
        totals,
        "the season's totals",
        "season_totals.csv",
        "figures for broodstock or PNI",
    ),
    (season.tags, "the tags read, by code", "tag_counts.csv", "estimates of the run by origin"),
]
absent = [wanted for given, *wanted in WANTED[: 3 if marked is None else 2] if given is None]
if absent and source.kind != "study":
    page.advise(f"Some sections are left out. They need {listed(file for _, file, _ in absent)}.")


def verdict(test: Comparison, name: str) -> str:
    """Word a test's result, or what it lacks."""
    if test.lacks:
        return f"The {name} test was not made: it needs {test.lacks}."
    finding = "The origins differ" if test.significant else "The origins do not differ clearly"
    return f"{finding} ({name}, {p_text(test.p_value)})."


def interval(name: str, spec: str) -> str:
    return f"{run.loc[name, 'lower']:{spec}} to {run.loc[name, 'upper']:{spec}}"


def by_origin(values: pd.Series, spec: str, fish: str = "fish") -> str:
    """Word a value for each origin that has one."""
    parts = [
        f"{value:{spec}} of {origin}-origin {fish}" for origin, value in values.dropna().items()
    ]
    return listed(parts, f"unknown, since no {fish} could be assessed")


def date_text(day: float) -> str:
    date = pd.Timestamp(year, 5, 1) + pd.Timedelta(days=round(day))
    return f"{date.day} {date:%B}"


def against_limit(name: str, limit: float, wanted: str) -> str:
    value, lower, upper = run.loc[name, ["estimate", "lower", "upper"]]
    meets = value >= limit if wanted == "minimum" else value < limit
    doubt = ", though the interval includes it" if lower < limit < upper else ""
    return (
        f"({name}) is {value:.2f} ({interval(name, '.2f')}), which "
        f"{'meets' if meets else 'fails'} the recommended {wanted} of {limit:.2f}{doubt}."
    )


# %% tags=["hide-input", "nbval-check-output"]
cards, points, detail = {}, [], ""
if has_run:
    hatchery_run = steps.hatchery_run
    finding = (
        f"An estimated {hatchery_run:,.0f} hatchery-origin fish returned in {year}, "
        f"{hatchery_run / totals.total_run:.1%} of a run of {totals.total_run:,.0f}."
    )
    detail = f"The 95% interval is {interval('hatchery_run', ',.0f')}. "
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
    detail = "Without the season's totals, they cannot be expanded to a run. "
    cards = {"Carcasses recorded": f"{len(fish):,}", "Of hatchery origin": f"{from_hatchery:,}"}
    if marked is not None:
        value, lower, upper = marked.loc["pHOS", ["estimate", "lower", "upper"]]
        finding = (
            f"An estimated {value:.0%} of the fish that spawned in the river in {year} were of "
            f"hatchery origin (95% interval {lower:.0%} to {upper:.0%})."
        )
        detail = f"Marked carcasses give {marked.loc['females', 'estimate']:,.0f} females there. "
        cards = {
            "Females in the river": f"{marked.loc['females', 'estimate']:,.0f}",
            "Of hatchery origin": f"{marked.loc['hatchery_females', 'estimate']:,.0f}",
            f"pHOS, advised below {HIGHEST_PHOS:.2f}": f"{value:.2f}",
        }
    if year in season.runs.index:
        printed = season.runs.loc[year]
        detail += (
            f"USFWS prints {printed['hatchery_run']:,.0f} hatchery-origin fish in a run of "
            f"{printed['total_run']:,.0f}."
        )
if run is not None:
    cards[f"pHOS, advised below {HIGHEST_PHOS:.2f}"] = f"{run.loc['pHOS', 'estimate']:.2f}"
    judged = against_limit("pHOS", HIGHEST_PHOS, "maximum")
    points.append(
        f"**In the river.** The hatchery share of spawners {judged} It leaves out the "
        f"{totals.hatchery_broodstock:,} hatchery fish kept as broodstock, which count in the run."
    )
if has_pni:
    cards[f"PNI, advised {LOWEST_PNI} or more"] = f"{run.loc['PNI', 'estimate']:.2f}"
    detail += f"The proportionate natural influence {against_limit('PNI', LOWEST_PNI, 'minimum')}"
is_printed_season = source.kind == "study" and year == REPORT_YEAR
if is_printed_season:
    detail += f" USFWS prints a PNI of {PRINTED_PNI}."
if records is not None and not (latest := females[females["year"] == year]).empty:
    halves = latest.groupby("origin")["day"].median()
    halves = [f"of {origin}-origin females by {date_text(day)}" for origin, day in halves.items()]
    points.append(f"**Timing.** The survey had found half {listed(halves)}.")
if has_counts:
    for title, name, words, fish in (
        ("Age", "age 2", "Two-year-olds were", "males"),
        ("Sex", "female", "Females were", "carcasses"),
        ("Pre-spawn mortality", "unspawned", "The share that died unspawned was", "females"),
    ):
        points.append(f"**{title}.** {words} {by_origin(shares[name][year], '.1%', fish)}.")
    unspawned, others = counts["unspawned"].loc[year].sum()
    if not has_pni and unspawned + others:
        cards["Females that died unspawned"] = f"{unspawned / (unspawned + others):.1%}"
if absent:
    lacks = "; ".join(f"without {what}, there are no {result}" for what, _, result in absent)
    points.append(f"**Not covered.** For {year}, {lacks}.")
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
        "The run by origin, including the fish kept at the hatchery."
        + (f" The runs of {span(as_printed)} are as USFWS prints them." if len(as_printed) else ""),
        alt=f"Stacked bars of the hatchery- and natural-origin run, {span(runs.index)}.",
        headline=True,
    )

# %% tags=["hide-input"]
page.commentary(commentary, author, agency)

# %% [markdown]
# ## What changed, and what to bear in mind

# %% tags=["hide-input", "nbval-check-output"]
points = []
total_run = runs["total_run"].dropna()
if {year, year - 1} <= set(total_run.index):
    point = f"**Since last year.** The run was {total_run[year]:,.0f}, against "
    point += f"{total_run[year - 1]:,.0f} in {year - 1}."
    if (share := (runs["hatchery_run"] / total_run).loc[year - 1 : year]).notna().all():
        point += f" Its hatchery share went from {share[year - 1]:.0%} to {share[year]:.0%}."
    points.append(point)
if {year, year - 3} <= set(total_run.index):
    points.append(
        f"**Replacement.** Most of these fish were spawned by the run of {year - 3}, which was "
        f"{total_run[year - 3]:,.0f}. The cohort replacement rate is therefore "
        f"{total_run[year] / total_run[year - 3]:.2f}. Below 1, the run has not replaced itself."
    )
of_hatchery = season.ages.query("origin == 'hatchery' and sex == 'both'")
age_4 = of_hatchery["age_4"].droplevel(["origin", "sex"]).dropna()
if len(age_4) > 5 and age_4.idxmax() == year:
    points.append(
        f"**Older fish.** Four-year-olds were {age_4[year]:.1%} of the hatchery fish, the most in "
        f"{span(age_4.index)}."
        + " USFWS puts that down to weak returns at ages 2 and 3."
        * is_printed_season
    )
if is_printed_season:
    points.append(
        f"**A respite.** PNI had been below {LOWEST_PNI} in each of 2016–2021. USFWS expects "
        "the gain not to last, because so few fish came back at ages 2 and 3. It sees little "
        "lasting improvement until more natural-origin fish can be trapped for broodstock."
    )
if has_run and (kept := totals.hatchery_broodstock / hatchery_run) > 0.25:
    points.append(
        f"**The hatchery run may be too high** beside those of other years. Broodstock make up "
        f"{kept:.0%} of it. USFWS warns that fish kept are counted in full, while those let go "
        "from the trap tend to be missed by the survey."
    )
if points:
    page.say("\n".join(f"- {point}" for point in points))
else:
    page.omit_section()

# %% [markdown]
# ## Origin of the carcasses
#
# The hatchery clips each juvenile's adipose fin and puts a coded-wire tag in its snout. A carcass
# is of **hatchery origin** if the fin is clipped, or if the fin cannot be judged and a tag is
# found. All others count as **natural origin**.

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
        f"What became of all {len(fish):,} records of {year}, by the carcass's condition. Those "
        "set aside are left out when the origins are compared.",
        dict.fromkeys(table, ",d"),
    )
    coded = fish["tag_code"].notna()
    unlisted = sorted(set(fish.loc[coded & fish["age"].isna(), "tag_code"]))
    intact = (coded & (fish["clip"] == "intact")).sum()
    remarks = {
        "No record has a tag code. Hatchery fish whose fin could not be judged therefore count "
        "as natural, and Jumpstart fish cannot be set aside.": not coded.any(),
        f"Records with a tag code but an intact fin ({intact:,}) count as natural.": intact,
        "These codes have no known brood year, so their fish are not aged: "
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
        f"Females marked Partial ({partly:,}) had begun to spawn, and count as spawned.": partly,
        f"Records with {listed(gaps)} are left out only where that value is needed.": gaps,
        f"Those below mile {LOWEST_MILE} ({below:,}) are left out of ages and sex ratios.": below,
    }
    if any(remarks.values()):
        page.say(" ".join(remark for remark, holds in remarks.items() if holds))

# %% [markdown]
# ## The hatchery-origin run
#
# Decay hides fin clips, so only fresh carcasses are trusted. Of $T_F$ fresh carcasses, $H_F$ are
# of hatchery origin. That share is applied to the $T_{NF}$ non-fresh ones. With $H_U$ of unknown
# condition, the sum is scaled from all $T$ carcasses to the mark-recapture estimate $N$ of fish
# in the river. The hatchery fish kept as broodstock, $B$, are then added:
#
# $$ H_{NF} = H_F\, T_{NF} / T_F \tag{1} $$
#
# $$ H_{\mathrm{clipped}} = \frac{H_{NF} + H_F + H_U}{T}\, N + B \tag{2, 3} $$
#
# Those fish are shared among the tag codes by the tags read, $t_i$. Each code is raised for the
# juveniles that missed their clip, a share $1 - c_i$. The codes are added, and strays from other
# runs are taken out:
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
    page.table(table.rename_axis("Step"), "expansion", "Appendix A, step by step.", ",.2f")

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
    caption = "Steps 4 and 5, by tag code."
    if source.kind == "study":
        codes = listed(TAG_CORRECTIONS["tag_code"])
        caption += f" Codes {codes} follow the appendix's working: its table has one tag more."
    page.table(
        table.rename(columns=HEADERS).rename_axis("Tag code"),
        "expansion_by_tag",
        caption,
        {"Clipped fish (step 4)": ",.1f", "Share clipped": ".2%", "All fish (step 5)": ",.1f"},
    )
    if not totals.in_river_se and source.kind != "study":
        page.advise("Give the run's error as -p in_river_se=N, or as -p escapement=FOLDER.")
    jumpstart = by_tag.loc[by_tag["programme"] == "jumpstart", "fish"].sum()
    page.say(
        f"Of the **{hatchery_run:,.0f}** hatchery-origin fish, {jumpstart:,.0f} came from the "
        f"Jumpstart releases in Battle Creek. The estimate rests on {totals.fresh_hatchery:,} "
        f"fresh hatchery carcasses, and its 95% interval is {interval('hatchery_run', ',.0f')}. "
        + (
            f"That includes a standard error of {totals.in_river_se:,.0f} in the mark-recapture "
            "estimate."
            if totals.in_river_se
            else "No standard error is given for the mark-recapture estimate, so the interval "
            "treats it as exact and is too narrow."
        )
    )

# %% [markdown]
# ## The run, from the marked carcasses
#
# This season's capture histories are public, for females. They give a Cormack-Jolly-Seber
# estimate with constant detection and persistence. It is split by the hatchery share of the fresh
# carcasses, raised for the fish of each tag code that missed their clip.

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
        "Estimates and 95% intervals, beside the official figures.",
        ",.0f",
    )
    gaps = marked["estimate"] / marked["printed"] - 1
    page.say(
        f"Our females differ by {gaps['females']:+.1%} from the official figure, whose model is "
        "not public. The constant model fits poorly here, so the intervals are too narrow. "
        f"The last row takes USFWS's printed total run as an input, and differs by "
        f"{gaps['hatchery_run']:+.1%} from its hatchery run. It should be lower: the fish kept as "
        "broodstock were mostly of hatchery origin, and they are in none of the public files. "
        "Nor is the sex ratio at the trap, by which the agencies add the males."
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
# Fish adapt to where they breed. **pHOS** is the hatchery-origin share of the river's spawners,
# and **pNOB** the natural-origin share of the hatchery's broodstock. The **proportionate natural
# influence** weighs one against the other:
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
        "Estimates, 95% intervals and the limits for a population essential to recovery.",
        ".3f",
    )
    if not has_pni:
        page.say("*PNI needs a pNOB, and either it or pHOS must be above zero.*")
    elif totals.pnob is None:
        page.say("No pNOB is given, so it is the natural-origin share of all the fish kept.")
    elif pd.notna(kept := totals.natural_share_kept) and abs(kept - pnob) > 0.005:
        other = natural_influence(kept, run.loc["pHOS", "estimate"])
        page.say(
            f"pNOB is as given. Of all the fish kept at the hatchery, {kept:.0%} were of natural "
            f"origin, which would make PNI {other:.2f}."
        )

# %% tags=["hide-input"]
if has_pni:
    figure, axes = plots.panels(height=3.2)
    phos = np.linspace(0, HIGHEST_PHOS, 2)
    least_pnob = phos * LOWEST_PNI / (1 - LOWEST_PNI)
    axes.fill_between(phos, least_pnob, 1, color=plots.PALETTE[0], alpha=0.15, label="Both met")
    axes.axline((0, 0), (phos[1], least_pnob[1]), color=plots.GREY, label=f"PNI = {LOWEST_PNI}")
    axes.axvline(HIGHEST_PHOS, color=plots.GREY, ls="--", label=f"pHOS = {HIGHEST_PHOS:.2f}")
    axes.hlines(pnob, *run.loc["pHOS", ["lower", "upper"]], color=plots.INK)
    axes.plot(run.loc["pHOS", "estimate"], pnob, "o", color=plots.INK, label=year, clip_on=False)
    axes.set(xlim=(0, 1), ylim=(0, 1))
    axes.set(xlabel="pHOS (share of river spawners)", ylabel="pNOB (share of broodstock)")
    plots.shared_legend(figure)
    page.figure(
        figure,
        "influence",
        f"The season of {year} against the two limits, with the 95% interval of pHOS.",
        alt="The season's pHOS and pNOB as a point, and the region that meets both limits.",
    )

# %% [markdown]
# ## Timing
#
# Females die near their nests, so fresh female carcasses show when and where fish spawned. The
# Anderson-Darling test compares two whole distributions.


# %% tags=["hide-input"]
has_earlier = records is not None and (records["year"] < year).any()
EARLIER = "The black line pools the earlier years that have records." if has_earlier else ""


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
        panel.set(title=f"{origin.capitalize()} origin", ylabel=f"Share per {unit} (%)")
    axes[0].set(title=f"Both origins, {year}", ylabel="Cumulative share (%)", ylim=(0, 1.03))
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
    caption = "Anderson-Darling tests, with midranks for ties. " + (
        f"The earlier records cover {span(earlier)}." if len(earlier) else "No records are earlier."
    )
    page.table(table, name, caption, {"Statistic": ".2f", "P": "p"})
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
        f"When fresh females were found in {year} (USFWS's Figure 2). {EARLIER}",
        alt="Cumulative and weekly shares of fresh female carcasses by date, for each origin.",
    )
    test = compare(females, "day", "timing_tests")
    page.say(
        " ".join(
            f"Half of the {origin}-origin females had been found by {date_text(days.median())}, "
            f"and the peak day was {date_text(days.mode()[0])}."
            for origin, days in females[females["year"] == year].groupby("origin")["day"]
        )
        + f" {verdict(test, 'Anderson-Darling')}"
    )

# %% [markdown]
# ## Spawning places
#
# River miles count up from the mouth. Keswick Dam, at mile 302, stops the fish.

# %% tags=["hide-input"]
if records is None or (placed := spawned.dropna(subset="river_mile").query("year == @year")).empty:
    page.omit_section()
else:
    axes = distributions(spawned, "river_mile", 1, "mile")
    plots.year_axis(axes, "River mile (upstream is to the right)", most=14)
    page.figure(
        axes.figure,
        "river_miles",
        f"Where spawned fresh females were found in {year} (USFWS's Figure 3). {EARLIER}",
        alt="Cumulative and mile-by-mile shares of spawned fresh females, for each origin.",
    )
    test = compare(spawned, "river_mile", "river_mile_tests")
    top = (placed["river_mile"] >= 300).groupby(placed["origin"]).mean()
    page.say(
        f"{verdict(test, 'Anderson-Darling')} "
        f"The two miles below the dam held {by_origin(top, '.0%', 'females')}."
    )

# %% [markdown]
# ## Age
#
# A tag gives a hatchery fish's exact age. Natural-origin fish are aged by length, which separates
# the two-year-olds but not the older ages. Fisher's exact test compares the origins in one year.
# The Cochran-Mantel-Haenszel test compares them over all years, each year with itself.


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
    alt = f"{caption} Points and intervals by year, for each origin."
    caption += " Bars are 95% intervals."
    page.figure(figure, file, caption, alt=alt, headline=runs.empty and name == "female")


def say_tests(name: str, subject: str, fish: str, outcome: str, counted: bool = True) -> None:
    """Word this year's Fisher test, and the test over all years."""
    if has_counts:
        test = carcass.compare_shares(counts[name].loc[year])
        test = test if counted else Comparison(lacks="counts, and only shares are printed")
        values = by_origin(shares[name][year], ".1%", fish)
        page.say(f"In {year}, {subject} {values}. {verdict(test, 'Fisher')}")
    overall = carcass.compare_shares_over_years(counts[name])
    text = verdict(overall, "Cochran-Mantel-Haenszel")
    if 0 < overall.odds_ratio < np.inf:
        text = (
            f"Over {span(counts[name].index.unique('year'))}, the odds of {outcome} are "
            f"{overall.odds_ratio:.2f} times as high for hatchery as for natural fish. {text}"
        )
    if overall.uniformity_p <= 0.05 and not (name == "age 2" and approximate):
        text += (
            " That ratio varies between years, so it describes no single one well "
            f"(Breslow-Day, {p_text(overall.uniformity_p)})."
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
        f"Age composition in {year}{', as printed' * (records is None)}. Natural-origin fish are "
        f"age 2 up to {season.cutoffs['female_cutoff']:g} cm (females) or "
        f"{season.cutoffs['male_cutoff']:g} cm (males).",
        dict.fromkeys(AGES.values(), ".1%") | {"Fish aged": ",d"},
    )
    if season.cutoffs_assumed:
        page.say(
            f"*The cut-offs for {year} are assumed, as the median of those that USFWS prints.*"
        )
        page.advise("Check the cut-offs against the figure of lengths, and add them to the totals.")
    if ages["age_2"].isna()["hatchery", "both"]:
        page.say(f"*Aging hatchery fish needs tag codes with brood years, and {year} has none.*")
if season.sexes.empty:
    page.omit_section()
approximate = (season.ages["source"] == "printed").any()
show_shares("age 2", "young_males", "Share of males (%)", "Two-year-olds among the males.")
say_tests("age 2", "two-year-olds were", "males", "a male being age 2", records is not None)
if approximate:
    page.say(
        "USFWS prints shares by age, but no counts. For its years the counts are worked back from "
        "its Tables 2 to 4, so these intervals and tests are approximate."
    )

# %% [markdown]
# ## Length at age
#
# Only two-year-old males are both plentiful and of known age in each origin. Welch's test
# compares their mean fork lengths.

# %% tags=["hide-input"]
if records is not None and len(measured := fresh.query("sex != 'unknown'").dropna(subset="length")):
    figure, axes = plots.panels(2, 2, height=5, sharex=True, sharey=True)
    for row, origin in zip(axes, ORIGINS[::-1], strict=True):
        for panel, sex in zip(row, ("female", "male"), strict=True):
            draw_shares(
                panel, measured[measured["sex"] == sex].round({"length": 0}), "length", origin, 2
            )
            cutoff = season.cutoffs[f"{sex}_cutoff"]
            panel.axvline(cutoff, color=plots.GREY, ls="--", label="Longest at age 2")
            panel.set_title(f"{origin.capitalize()}-origin {sex}s")
        row[0].set_ylabel("Share per 2 cm (%)")
    for panel in axes[-1]:
        panel.set_xlabel("Fork length (cm)")
    plots.shared_legend(figure)
    page.figure(
        figure,
        "lengths",
        f"Lengths of fresh carcasses in {year} (USFWS's Figure 4). The cut-off ages natural-origin "
        f"fish only. {EARLIER}",
        alt="Histograms of fork length for each origin and sex, with the age-2 cut-off.",
    )

# %% tags=["hide-input", "nbval-check-output"]
welch = {
    each: carcass.compare_means(pair["fish"], pair["mean"], pair["sd"])
    for each, pair in season.lengths.groupby("year")
}
if has_counts:
    sizes = [
        f"{row['fish']} of {origin} origin"
        + (f" (mean {row['mean']:.0f} cm)" if pd.notna(row["mean"]) else "")
        for origin, row in season.lengths.loc[year].iterrows()
    ]
    page.say(f"Males measured at age 2 in {year}: {listed(sizes)}. {verdict(welch[year], 'Welch')}")
if tested := [each for each, test in welch.items() if not test.lacks]:
    differing = listed((each for each in tested if welch[each].significant), "none of them")
    page.say(f"Years with enough fish to test: {len(tested)}. The origins differ in {differing}.")
elif not has_counts:
    page.omit_section()

# %% [markdown]
# ## Sex ratio
#
# Males drift downstream after spawning, so the survey finds fewer of them than there were. The
# ratio compares the origins; it does not describe the run.

# %% tags=["hide-input", "nbval-check-output"]
if season.sexes.empty:
    page.omit_section()
show_shares("female", "sex_ratio", "Share of carcasses (%)", "Females among all carcasses.")
say_tests("female", "females were", "carcasses", "being female")

# %% [markdown]
# ## Pre-spawn mortality
#
# A fresh female that is still full of eggs died before she could spawn. The Tietjen-Moore test
# asks whether the most extreme years stand apart from the rest.

# %% tags=["hide-input", "nbval-check-output"]
if season.sexes.empty:
    page.omit_section()
show_shares(
    "unspawned", "prespawn_mortality", "Share of females (%)", "Fresh females that died unspawned."
)
say_tests("unspawned", "the share that died unspawned was", "females", "dying unspawned")

rows = []
for origin in ORIGINS:
    yearly = shares["unspawned"][shares["unspawned"].index.isin([origin], "origin")].dropna()
    if len(yearly) < 5 or yearly.nunique() < 2:
        page.say(
            f"The Tietjen-Moore test was not made for {origin}-origin fish: it needs at least "
            "5 years, not all alike."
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
        "Tietjen-Moore tests of the one and the two most extreme years. A statistic below its "
        "5% point marks outliers. P is simulated, and cannot fall below 0.00005.",
        {"Statistic": ".3f", "5% point": ".2f", "P": "p"},
    )
    if has_counts:
        origins = listed((f"{origin}-origin fish" for origin in standing["Origin"].unique()), "")
        page.say(
            f"The season of {year} is among the outliers for {origins}."
            if origins
            else f"The season of {year} is not among any outliers."
        )

# %% [markdown]
# ## The tables, year by year
#
# Each caption names any years that are taken from USFWS (2023). The other years come from the
# records or the expansion. In a *Mean* row, shares and ratios are ratios of sums.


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
    caption += f" The inputs of {span(as_printed)} are as printed." if len(as_printed) else ""
    page.table(table.rename(index=str).rename_axis("Year"), name, caption, formats)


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
    show_years(
        table, runs, "table_1_runs", "Run size and survey effort (USFWS's Table 1).", share=".1%"
    )

# %% tags=["hide-input"]
if not season.sexes.empty:
    for sex, fish in (("both", "both sexes"), ("female", "females"), ("male", "males")):
        table = side_by_side(
            season.ages.xs(sex, level="sex"), {k: v.lower() for k, v in AGES.items()}
        )
        table = table.drop(
            columns=["Hatchery 3 and older", *(f"Natural age {age}" for age in (3, 4, 5))]
        )
        caption = f"Ages of {fish}, from river mile {LOWEST_MILE} up (USFWS's Table 2)."
        show_years(table, season.ages, f"table_2_ages_{sex}", caption, age=".1%", older=".1%")

    lengths = season.lengths.dropna(subset="shortest")
    ranges = [f"{row.shortest:.0f}–{row.longest:.0f}" for row in lengths.itertuples()]
    lengths = season.lengths.assign(range=pd.Series(ranges, lengths.index, dtype=object))
    table = side_by_side(lengths, {"fish": "fish", "mean": "mean", "sd": "SD", "range": "range"})
    table["Welch P"] = [test.p_value for test in welch.values()]
    caption = "Fork length (cm) of fresh age-2 males (USFWS's Table 3)."
    if approximate:
        caption += " In years with no fresh hatchery male, USFWS prints any non-fresh one."
    show_years(table, lengths, "table_3_lengths", caption, SD=".1f", Welch="#.2g")

    table = with_mean(side_by_side(season.sexes, {"females": "females", "males": "males"}))
    for place, origin in ((2, "Natural"), (5, "Hatchery")):
        males = table[f"{origin} males"].replace(0, np.nan)
        table.insert(place, f"{origin} ratio", table[f"{origin} females"] / males)
    table["Fisher P"] = fisher_by_year("female")
    caption = f"All carcasses from mile {LOWEST_MILE} up, and females per male (USFWS's Table 4)."
    show_years(table, season.sexes, "table_4_sexes", caption, ratio=".1f", Fisher="#.2g")

    headers = {"examined": "females", "unspawned": "unspawned"}
    table = with_mean(side_by_side(season.spawning, headers))
    for place, origin in ((2, "Natural"), (5, "Hatchery")):
        share = table[f"{origin} unspawned"] / table[f"{origin} females"]
        table.insert(place, f"{origin} share", share)
    table["Fisher P"] = fisher_by_year("unspawned")
    caption = "Pre-spawn mortality of fresh females (USFWS's Table 5)."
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
# ## Against the publication
#
# The printed counts are inputs, and what USFWS derives from them is recomputed. Simulated data
# are compared with their known truth instead.

# %% tags=["hide-input", "nbval-check-output"]
if source.kind == "study":
    printed = season if records is None else carcass_survey.load(source, REPORT_YEAR)
    page.say(f"**The {REPORT_YEAR} report.** Its Anderson-Darling tests need unpublished records.")
    page.against_publication("carcass-survey", measure(printed))
    if source.complete:
        page.say(
            "**The five years of public records.** They are not quite the file that USFWS used. "
            "We allow counts 2%, or one fish if they are under 50. That allowance was chosen with "
            "the differences in view, so it describes them and is no independent test."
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
    caption = "True and estimated values, with 95% intervals."
    page.table(table.rename_axis("Quantity"), "against_truth", caption)
else:
    page.omit_section()

# %% [markdown]
# ## Limits
#
# - The mark-recapture estimate of the run is an input. Only the females of 2021 have public
#   capture histories from which to repeat it.
# - The intervals go beyond USFWS (2023). They take the fresh carcasses as a random sample of the
#   river's fish, and pNOB as exact. The survey finds more females than males, and the intervals
#   do not allow for that bias.
# - pHOS counts clipped fish of any program, and leaves out the few unclipped ones.
# - Not every carcass observed has a record, so the hatchery share of the records is not that of
#   the run.
# - Length misplaces some small three-year-olds and some large two-year-olds.
# - Dates and miles are heavily tied, so the Anderson-Darling P values, which come from the
#   limiting distribution, are approximate. With thousands of fish, a difference too small to
#   matter can be significant. No P value is adjusted for the number of tests.

# %%
page.finish()
