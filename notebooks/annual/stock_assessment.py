# ---
# jupyter:
#   cvchinook:
#     annual: true
#     name: stock
#     parameters:
#       birthday_month:
#         maximum: 12
#         minimum: 0
#       conventions:
#         choices:
#         - published
#         - corrected
#       draws:
#         maximum: 100000
#         minimum: 1
#       seed:
#         minimum: 0
#     study: any_stock
#   kernelspec:
#     display_name: Python 3 (ipykernel)
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Stock assessment from coded-wire tags
#
# This report estimates how many fish of a tagged stock returned, where they were caught, how many
# strayed, and which releases performed best. The estimates come from a cohort reconstruction,
# which works backward from the catch and the returns of each brood (the fish from one year's
# spawning) to its abundance in the ocean. The data are the coded-wire tag (CWT) records of the
# Regional Mark Information System (RMIS).

# %% tags=["parameters"]
data = "auto"  # Where the files come from: study, example, a folder, or auto
stock = ""  # A stock file, or fall-run or winter-run; the default is the file in the data folder
hatchery = ""  # RMIS hatchery names, separated by semicolons; study data default to Feather River
run = ""  # The run, such as fall or spring; it is required if the releases include several runs
broods = ""  # The brood years, as FIRST-LAST; the default is all that the recoveries cover
where = ""  # Conditions that select releases, written as for --where and separated by semicolons
tag_codes = ""  # A file of tag codes; only the releases with those codes are used
by = "auto"  # The release column to compare, or none; auto is release_water for the default stock
birthday_month = 0  # The month by whose first day spawners have left the sea; 0 uses the default
author = ""  # The person who prepared the report
agency = ""  # The agency that issues the report
commentary = ""  # A text file of remarks, which are shown in a section of their own
draws = 1000  # The number of bootstrap draws
seed = 0  # The seed of the random numbers
conventions = "corrected"  # With published, survival is rounded and fewer tags are resampled

# %%
import calendar

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from cvchinook import plots
from cvchinook.assessment import summary
from cvchinook.assessment.catch_table import FRESH_WATER
from cvchinook.assessment.comparison import against
from cvchinook.assessment.latest import latest_estimates, main_age
from cvchinook.cohort import Conventions
from cvchinook.cohort.assumptions import RANGE
from cvchinook.estimates import KEYS
from cvchinook.examples.truth import load_truth
from cvchinook.page import Page, check_parameters, listed, plain, span
from cvchinook.page.tables import format_value
from cvchinook.plots.catch import catch_by_area
from cvchinook.plots.marks import as_typed
from cvchinook.published import ctc
from cvchinook.rmis.places import north_to_south, readable
from cvchinook.sources import open_data
from cvchinook.studies import any_stock

check_parameters("stock", globals())
source = open_data(any_stock.data_for(data, stock, hatchery, tag_codes), any_stock)
inputs = any_stock.load(source, stock, hatchery, run, broods, birthday_month, where, tag_codes, by)
page = Page(source, simulated=inputs.files.simulated, numbered=True)

# %%
found = any_stock.reconstruct_inputs(inputs, draws, seed, Conventions.named(conventions))
flags = found.estimates["flag"].str.removesuffix("simulated").str.removesuffix("; ")
estimates = found.estimates.assign(flag=flags)  # the page adds that flag itself
page.estimates(estimates)
estimates = estimates.assign(sound=summary.is_sound(estimates))
origins = [group for group in estimates["group"].unique() if group not in found.groups]
assumed, ages, age = found.stock, found.stock.reported_ages, main_age(estimates, found.stock)
called = {"hatchery": f"{found.origin} fish", "natural": "natural-origin fish"}


def select(quantity: str, origin: str = "hatchery", age: int | None = None) -> pd.DataFrame:
    rows = estimates[(estimates["quantity"] == quantity) & (estimates["group"] == origin)]
    return rows if age is None else rows[rows["age"] == age]


def shown(quantity: str, *values: float) -> str:
    return " to ".join(format_value(each, summary.rate_format(quantity)) for each in values)


# %% tags=["nbval-check-output"]
LEADING = ["escapement", "srr", "early_survival", "out_of_basin_share"]
ALSO = ["smolt_to_adult_return", "maturation_rate", "ocean_impact_rate", "exploitation_rate"]
latest = latest_estimates(estimates, age)
latest = latest.loc[[quantity for quantity in [*LEADING, *ALSO] if quantity in latest.index]]
others = any_stock.over_assumptions(found, Conventions.named(conventions))
cards, lines = {}, {}
for quantity, last in latest.iterrows():
    when = f"brood {last.year}" if pd.isna(last.run_year) else str(last.year)
    label = f"{summary.rate_label(quantity, last.age)}, {when}"
    label += ", projected" if "projected" in last.flag else ""
    moved = others.merge(latest.loc[[quantity]].reset_index()[KEYS])["estimate"]
    if quantity in LEADING:
        cards[label] = shown(quantity, last.estimate)
    lines[label] = {
        "Latest": shown(quantity, last.estimate),
        "95% interval": shown(quantity, last.lower, last.upper),
        "Other mortalities": shown(quantity, moved.min(), moved.max()) if np.ptp(moved) else None,
        "Year before": shown(quantity, last.before),
        "Median year": shown(quantity, last.usual),
    }


def against_before(quantity: str) -> str:
    last = latest.loc[quantity]
    years = {"before": "{} the year before", "usual": "a long-term median of {}"}
    if quantity == "escapement":  # the releases that carry tags change over the years
        del years["usual"]
    known = [years[key].format(shown(quantity, last[key])) for key in years if pd.notna(last[key])]
    return f", compared with {listed(known)}" if known else ""


name = plain(found.stock.name if inputs.settings.name else readable(found.stock.name))
OPENINGS = {
    "escapement": "in {year}, the tagged releases produced an estimated {value} spawners aged "
    f"{assumed.youngest_spawner_age} or older",
    "srr": "fishing reduced the number of spawners in {year} by {value}",
    "early_survival": "the early survival of brood {year}, from release to ocean age 2, was "
    "{value}",
}
sentences = []
for quantity, last in latest[latest.index.isin(list(OPENINGS))].iterrows():
    opening = OPENINGS[quantity].format(year=last.year, value=shown(quantity, last.estimate))
    prefix = f"{'projected; ' * ('projected' in last.flag)}95% interval"
    interval = f"({prefix} {shown(quantity, last.lower, last.upper)})"
    sentences.append(f"{opening} {interval}{against_before(quantity)}.")
finding, *more = sentences or ["the records are too incomplete to give reliable estimates."]
page.answer(f"{name}: {finding}", " ".join(each[0].upper() + each[1:] for each in more))
if cards:
    page.key_numbers(cards)
if lines:
    page.table(
        pd.DataFrame(lines).T.rename_axis("Measure"),
        "headline_ranges",
        "The most recent estimate of each measure, with the previous year's estimate and the "
        "median over the years. Estimates that are flagged for missing fish are excluded "
        "throughout. The 95% intervals describe sampling error. The sensitivity range shows how "
        "far an estimate moves when the assumed mortalities are changed. "
        f"{RANGE}",
        labels={"Other mortalities": "Sensitivity range", "Median year": "Long-term median"},
    )
if cautions := sorted(set("; ".join(latest["flag"]).split("; ")) - {"", "projected"}):
    page.say(
        "Some of these estimates carry other flags, or cautions: "
        f"{listed(f'*{each}*' for each in cautions)}. The flags are explained in the audit of the "
        "records."
    )
findings = [getattr(note, "finding", note) for note in found.notes]
page.say(
    f"The report covers broods {span(assumed.broods)} and is based on {len(found.tags):,} "
    f"recovered tags. Of its {len(estimates):,} estimates, {(~estimates['sound']).sum():,} are "
    "flagged for missing fish, which means that the records appear to lack part of the catch or "
    "the returns on which they depend. The following notes describe the assumptions and any "
    "problems in the records.\n\n"
    + "\n".join(f"- {plain(finding.replace('_', ' '))}" for finding in findings)
)
for note, finding in zip(found.notes, findings, strict=True):
    if note != finding:
        page.advise(note)
page.commentary(commentary, author, agency)

# %% tags=["nbval-check-output"]
MOST_DRAWN, WATERS = 4, {"fresh": "Fresh water", "marine": "Salt water"}
is_usual = any_stock.is_usual_stock(source, stock, hatchery, tag_codes)
if is_usual:  # this hatchery trucks fish to San Francisco Bay, or lets them go in the river
    WATERS = {"fresh": "River releases", "marine": "Bay releases"}
if len(found.groups) > 1:
    column = inputs.settings.by
    values = {group: group.removeprefix("hatchery: ") for group in found.groups}
    spelled = readable if column.endswith("_name") else lambda value: WATERS.get(value, value)
    labels = {group: spelled(value) for group, value in values.items()}
    tags = found.tags["release_group"].value_counts()
    base, *rest = sorted(found.groups, key=lambda group: -tags.get(values[group], 0))
    page.say(
        "## Comparison of release groups\n\n"
        f"The releases are grouped by {plain(column.replace('_', ' '))}, and each group is "
        "compared with the reference group, which is the one with the most recovered tags. A "
        "comparison uses only the broods that the two groups have in common, so that both "
        "experienced the same years in the ocean. However, fish were not assigned to the groups "
        "at random, so the groups may also differ in other ways, such as size or date of release."
    )
    page.keep_table(found.comparison, "comparison")
    parts = []
    for group in rest:
        pair = against(found.comparison, group, base)
        for row in pair.itertuples():
            quantity = row.quantity
            parts.append(
                {
                    "Group": labels[group],
                    "Measure": summary.rate_label(quantity, row.age),
                    "Its mean": shown(quantity, row.estimate),
                    "The other's": shown(quantity, row.versus_estimate),
                    "Difference": shown(quantity, row.difference),
                    "95% interval": shown(quantity, row.lower, row.upper),
                    "Broods higher": f"{row.broods_higher} of {row.broods}",
                }
            )
        contrasts = [
            f"{words} was {shown(row.quantity, row.estimate)} compared with "
            f"{shown(row.quantity, row.versus_estimate)}"
            for quantity, words in (
                ("early_survival", "early survival"),
                ("out_of_basin_share", "the proportion of spawners outside the home basin"),
            )
            for row in pair[pair["quantity"] == quantity].itertuples()
        ]
        if group in rest[: MOST_DRAWN - 1]:
            result = (
                f"Averaged over their common broods, {', and '.join(contrasts)}"
                if contrasts
                else "The two groups have no brood in common whose records allow a comparison of "
                "early survival or straying"
            )
            page.say(f"**{plain(labels[group])} compared with {plain(labels[base])}.** {result}.")
    if parts:
        table = pd.DataFrame(parts)
        if len(rest) == 1 and not {labels[rest[0]], labels[base]} & set(table):
            headers = {"Its mean": labels[rest[0]], "The other's": labels[base]}
            table = table.drop(columns="Group").rename(columns=headers)
        page.table(
            table,
            "groups_compared",
            "Mean values over the broods that each group has in common with the reference group, "
            f"{labels[base]}. Broods with missing or projected fish are excluded. Differences "
            "between rates are in percentage points, and their intervals describe sampling error "
            "only. The last column counts the broods in which the group's value was higher than "
            "the reference group's, and so shows how consistent the difference is.",
            labels={"Its mean": "Group mean", "The other's": "Reference mean"},
            folded=len(rest) >= MOST_DRAWN,
        )
    compared = ["early_survival", "out_of_basin_share", "exploitation_rate"]
    drawn = estimates[estimates["group"].isin([base, *rest[: MOST_DRAWN - 1]]) & estimates["sound"]]
    drawn = pd.concat([drawn[drawn["quantity"] == quantity] for quantity in compared])
    if len(drawn):
        drawn = drawn.assign(label=drawn["group"].map(labels).map(as_typed))
        page.figure(
            plots.by_year(drawn, panel="{name}", series="{label}", sharey=False, center="estimate"),
            "groups",
            "Estimates by brood year for the groups with the most recovered tags, with 95% "
            "intervals. Broods that are flagged for missing fish are not shown.",
            alt="Early survival, straying and exploitation of each group of releases, by brood.",
        )

# %% [markdown]
# ## Early survival and returns
#
# **Early survival** is the proportion of the released fish that are alive in the ocean at the
# start of ocean age 2. A fish's **ocean age** is the age that it will be at its next opportunity
# to spawn, and it increases by one on a fixed day of the year, called the **birthday**.
# **Returns** are the mature fish that leave the ocean to spawn.
#
# In the figures of this report, vertical lines are 95% confidence intervals. A cross marks an
# estimate that is flagged for missing fish, and a hollow point marks an estimate with a less
# serious flag.


# %%
def draw(panel: Axes, quantity: str, x: str, age: int | None = None) -> None:
    for place, origin in enumerate(origins):
        rows, shift = select(quantity, origin, age), 0.3 * (place - (len(origins) - 1) / 2)
        rows = rows[~rows["flag"].str.contains("all assumed to mature")]
        for sound, marker in ((True, "o"), (False, "x")):
            if len(chosen := rows[rows["sound"] == sound]):
                label = called[origin].capitalize() + ("" if sound else ", fish missing")
                style = {"colour": plots.COLOURS[origin], "marker": marker, "label": label}
                plots.intervals(panel, chosen, x, shift=shift, centre="estimate", **style)
    years = found.stock.coords[x]
    last = min(years[-1], max(found.run_years, default=years[-1]))
    panel.set_xlim(years[0] - 1, last + 1)
    panel.update_datalim([(years[0], 0)])
    panel.autoscale(axis="y")
    plots.year_axis(panel, x.replace("_", " ").capitalize(), most=6)
    plots.percent_axis(panel)


figure, (left, right) = plots.panels(1, 2)
draw(left, "early_survival", "brood_year")
left.set(title="Early survival", ylabel="Proportion of fish released (%)")
run_size = select("returns").assign(run_year=lambda rows: rows["brood_year"] + rows["age"])
run_size = run_size.pivot_table("estimate", "run_year", "age", "sum", fill_value=0) / 1000
for place, at in enumerate(run_size):
    grey = str(0.8 - 0.7 * place / max(run_size.shape[1] - 1, 1))
    below = run_size.iloc[:, :place].sum(axis=1)
    right.bar(run_size.index, run_size[at], 0.8, below, color=grey, lw=0, label=f"Age {at}")
right.use_sticky_edges = False
right.set(
    ylim=(0, None), title=f"Returns of {called['hatchery']}", ylabel="Returns (thousands of fish)"
)
right.set_xlim(run_size.index.min() - 1, run_size.index.max() + 1)
plots.year_axis(right, "Run year", most=6)
plots.shared_legend(figure, columns=6)
page.figure(
    figure,
    "survival_and_returns",
    f"The early survival of each brood (left), and the returns of {called['hatchery']} by run "
    "year and age (right). Returns include both the fish that spawned and those that were caught "
    "on their way to spawn. Releases that had no tagged fish are not counted.",
    alt="Early survival by brood year, and stacked bars of returns by run year and age.",
    headline=True,
)

# %% [markdown]
# ## Distribution of the ocean catch

# %% tags=["nbval-check-output"]
page.keep_table(found.catch, "catch")
catch = found.catch[(found.catch["group"] == "hatchery") & (found.catch["area"] != FRESH_WATER)]
if catch.empty:
    page.say("No tag of this stock was recovered from a fishery in salt water.")
else:
    is_immature = ~catch["fishery"].str.startswith("terminal")
    catch = catch.assign(month=catch["month"].fillna(0).astype(int))
    before_its_run = is_immature & (catch["month"] >= assumed.birthday_month)
    catch["year"] = catch["run_year"] - before_its_run
    landed = catch.pivot_table("landed", "area", "fishery", "sum", fill_value=0)
    landed = landed.loc[[area for area in north_to_south() if area in landed.index]]
    share = landed.sum(axis=1) / catch["landed"].sum()
    top = [f"{area} ({part:.0%})" for area, part in share.nlargest(3).items()]
    page.say(
        f"Over {span(catch['year'])}, fisheries in salt water landed an estimated "
        f"{catch['landed'].sum():,.0f} fish of this stock. Including incidental mortality, they "
        f"killed {catch['impact'].sum():,.0f}. The areas with the largest proportions of the "
        f"landings were {listed(top)}."
    )
    page.figure(
        catch_by_area(catch, share.index[share >= 0.002].tolist()),
        "catch_by_area",
        "The number of fish landed in each area, by year and by month. The areas run from north "
        "to south, and any catch that could not be assigned to one of them is shown at the "
        "bottom. A blank cell means that no tag was recovered. Areas with less than 0.2% of the "
        "landings are not shown.",
        alt="Two shaded grids of landed catch, with ocean areas from north to south as rows, and "
        "years or months as columns.",
    )
    by_area = landed.rename(columns=str.capitalize).assign(Share=share)
    by_area["All deaths"] = catch.groupby("area")["impact"].sum()
    page.table(
        by_area.rename_axis("Area"),
        "catch_by_area",
        "The number of fish landed in each area and fishery, summed over all years. The total "
        "impact is the landings plus the incidental mortality, which consists of fish that died "
        "after they were released or after they dropped off the gear.",
        dict.fromkeys(by_area, ",.0f") | {"Share": ".1%"},
        labels={"Share": "Proportion of landings", "All deaths": "Total impact"},
    )

# %% [markdown]
# ## Straying
#
# The word *straying* has two meanings, and this report estimates both. In the first, a stray is a
# fish that returns to a basin other than its home basin, which is normally the basin of its
# hatchery. In the second, a stray is any hatchery fish that spawns in a natural area instead of
# entering a hatchery, whether or not that area is in the home basin. [Davison and Satterthwaite
# (2017)](../../docs/bibliography.md#davison-and-satterthwaite-2017) use the second meaning. Their
# **catch per stray** is the number of fish landed in the ocean for each fish that spawns in a
# natural area. Strays of either kind can be detected only in rivers that are surveyed for tags.

# %% tags=["nbval-check-output"]
STRAYING = {
    "out_of_basin_share": "{} of spawners were found outside the home basin",
    "natural_area_share": "{} of spawners were found in natural areas",
    "catch_per_stray": "the catch per stray was {} fish",
}
usual = latest_estimates(estimates, age)["usual"]
said = [text.format(shown(key, usual[key])) for key, text in STRAYING.items() if key in usual]
if said:
    page.say(f"Taking the median of each measure over the broods, {listed(said)}.")
    straying = pd.concat([select(quantity) for quantity in STRAYING]).query("sound")
    page.figure(
        plots.by_year(straying, panel="{name}", series="hatchery", sharey=False, center="estimate"),
        "straying",
        "Measures of straying by brood year, with 95% intervals. Broods that are flagged for "
        "missing fish are not shown.",
        alt="The proportions of spawners outside the home basin and in natural areas, and the "
        "catch per stray, by brood year.",
    )
else:
    page.say(
        "Straying cannot be estimated, because no brood has the necessary tag recoveries from "
        "both hatcheries and spawning grounds."
    )
page.keep_table(found.spawners, "spawners")
spawners = found.spawners.assign(share=found.spawners["fish"] / found.spawners["fish"].sum())
page.table(
    spawners.head(12).rename(columns={"fate": "kind"}).rename(columns=str.capitalize),
    "main_spawning_places",
    "The places that received the most spawners, summed over all broods. The number of fish is "
    "expanded from the tags that were recovered there.",
    {"Tags": ",d", "Fish": ",.0f", "Share": ".1%"},
    labels={"Kind": "Type of site", "Share": "Proportion of spawners"},
)

# %% [markdown]
# ## Maturation
#
# The **maturation rate** at an age is the proportion of the fish alive in the ocean at the end of
# that ocean year that leave to spawn. All of the fish that reach the oldest age are assumed to
# mature.


# %%
def by_age(quantity: str, label: str, caption: str) -> None:
    known = [age for age in ages[:-1] if len(select(quantity, age=age))]
    if not known:
        page.say(f"The records cover too few returns to estimate any {label.lower()} rate.")
        return
    figure, axes = plots.panels(
        len(known), height=0.8 + 1.6 * len(known), sharex=True, squeeze=False
    )
    for panel, age in zip(axes[:, 0], known, strict=True):
        draw(panel, quantity, "brood_year", age)
        panel.set(title=f"Age {age}", ylabel=f"{label} rate (%)")
        panel.label_outer()
    plots.shared_legend(figure)
    alt = f"{label} rates by brood year, in one panel for each age."
    page.figure(figure, quantity, f"{caption} Each panel has its own scale.", alt=alt)


by_age("maturation_rate", "Maturation", "Maturation rates by brood year and ocean age.")

# %% [markdown]
# ## Fishing mortality
#
# The **ocean impact rate** is the proportion of the fish in the ocean on their birthday that are
# killed by fishing during the following year. The impact includes the fish that are landed, the
# fish that die after being released, and the fish that die after dropping off the gear.

# %%
proxy = " The hatchery fish's rates are applied to natural-origin fish." * ("natural" in origins)
by_age("ocean_impact_rate", "Impact", f"Ocean impact rates by brood year and ocean age.{proxy}")

# %% [markdown]
# The **spawner reduction rate** is the proportion of a year's potential escapement that was lost
# to fishing. The potential escapement is the number of spawners that the same broods would have
# produced in that year if they had never been fished.

# %%
fishing = "ocean fishing" if assumed.river_catch_escapes else "ocean and river fishing"
if select("srr").empty:
    page.say(
        "The spawner reduction rate cannot be estimated, because the records do not cover all of "
        "the main ages in any run year."
    )
else:
    figure, panel = plots.panels(height=3)
    draw(panel, "srr", "run_year")
    panel.set_ylabel("Spawner reduction rate (%)")
    plots.shared_legend(figure)
    page.figure(
        figure,
        "spawner_reduction",
        f"The proportion of the potential spawners aged {assumed.youngest_spawner_age} or older "
        f"that were lost to {fishing}, by run year.",
        alt="Spawner reduction rates by run year.",
    )

# %% [markdown]
# ## Estimates by brood

# %% tags=["nbval-check-output"]
typical = summary.typical_rates(found)
if len(typical):
    table = pd.DataFrame({"Rate": typical["label"], "Origin": typical["group"]})
    for part in ("median", "lowest", "highest"):
        table[part.capitalize()] = typical[part]
    page.table(
        table.replace({"hatchery": found.origin}).assign(Years=typical["years"]),
        "typical_rates",
        "The median and the range of each rate, over the broods or run years that are not flagged "
        "for missing fish.",
        ".2%",
        labels={"Years": "Number of years"},
    )

# %%
wide = {"Early survival": select("early_survival")} | {
    f"{label} at {at}": select(quantity, age=at)
    for quantity, label in (("maturation_rate", "Maturation"), ("ocean_impact_rate", "Impact"))
    for at in range(max(age - 1, 2), min(age + 2, ages[-1]))
}
by_brood = pd.DataFrame(
    {key: rows.set_index("brood_year")["estimate"] for key, rows in wide.items()}
)
tags = found.tags["brood_year"].value_counts()
by_brood.insert(0, "Tags", tags.reindex(by_brood.index, fill_value=0))
every = pd.concat(wide.values())
projected = every["flag"].str.contains("projected").groupby(every["brood_year"]).any()
has_all_fish = every.groupby("brood_year")["sound"].all()
by_brood["Caution"] = projected.map({True: "projected", False: ""}).where(has_all_fish, "missing")
by_brood["Flagged"] = ~has_all_fish
page.table(
    by_brood.sort_index().rename_axis("Brood"),
    "broods",
    f"The early survival, maturation rates and ocean impact rates of {called['hatchery']}, by "
    "brood. The last column marks the broods for which some returns are projected, and those "
    "that are flagged for missing fish.",
    dict.fromkeys(wide, ".1%") | {"Early survival": ".2%", "Tags": ",d"},
    labels={key: key.replace(" at ", ", age ") for key in wide} | {"Flagged": None},
)

# %%
COUNTS = {
    "ocean_catch": "Landed at sea",
    "river_catch": "Caught as spawners",
    "hatchery_escapement": "Hatcheries",
    "natural_area_escapement": "Natural areas",
}
RATES = {"smolt_to_adult_return": "Smolt-to-adult", "exploitation_rate": "Exploitation"}
fish = {f"At sea, age {age}": select("ocean_abundance", age=age)}
fish |= {label: select(quantity) for quantity, label in (COUNTS | RATES).items()}
fish = pd.DataFrame(
    {key: rows.groupby("brood_year")["estimate"].sum() for key, rows in fish.items()}
)
page.table(
    fish.assign(Caution=by_brood["Caution"]).sort_index().rename_axis("Brood"),
    "fish_by_brood",
    "The ocean abundance, catch and escapement of each brood to date, in numbers of fish. The "
    "river catch includes terminal fisheries, which take mature fish on their way to spawn. The "
    "smolt-to-adult return is the proportion of the released fish that returned as adults. The "
    "exploitation rate is the proportion of the brood's potential spawners that were lost to all "
    "fisheries. It is calculated in adult equivalents, which means that each death is weighted by "
    "the probability that the fish would otherwise have returned.",
    dict.fromkeys(fish, ",.0f") | {"Smolt-to-adult": ".2%", "Exploitation": ".0%"},
    labels={
        f"At sea, age {age}": f"Ocean abundance, age {age}",
        "Landed at sea": "Ocean catch",
        "Caught as spawners": "River catch",
        "Hatcheries": "Hatchery escapement",
        "Natural areas": "Natural-area escapement",
        "Smolt-to-adult": "Smolt-to-adult return",
        "Exploitation": "Exploitation rate",
    },
)

# %% [markdown]
# ## Audit of the records
#
# These tables show how many of the records were used, repaired or left out, and why. The last
# table explains the flags on the estimates.

# %% tags=["nbval-check-output"]
RMIS_CODE = r" \((integrity|status|sample type) \w+\)"
AMOUNTS = {
    "releases": " The Tags column counts the tagged fish, and the Fish column counts all of the "
    "fish released.",
    "recoveries": " The Fish column is the expanded number of fish, tagged or not, that the tags "
    "represent, where that number is known.",
    "fates": " The table includes every recovery that was used, whether or not it was repaired.",
    "chosen_tags": " The preceding tables cover every release in the stock file, because its "
    "rules are applied to all of the tags before any are selected.",
}
audit = found.audit.assign(reason=found.audit["reason"].str.replace(RMIS_CODE, "", regex=True))
for kind, rows in audit.groupby("table", sort=False):
    about = f"Audit of the {kind.replace('_', ' ')}"
    page.table(
        rows.drop(columns="table").dropna(axis=1, how="all").rename(columns=str.capitalize),
        f"audit_{kind}",
        f"{'Where the fish were found' if kind == 'fates' else about}.{AMOUNTS.get(kind, '')}",
        dict.fromkeys(["Rows", "Tags", "Fish"], ",.0f"),
        folded=True,
    )
page.table(
    summary.flag_counts(estimates).rename(columns=str.capitalize),
    "flags",
    "The flags that occur in this report, with the number of estimates that carry each one.",
)

# %% tags=["nbval-check-output"]
if source.simulated and source.optional_file("truth"):
    rates = estimates[estimates["sound"]].merge(load_truth(source))
    rates = rates[rates["quantity"].isin(list(summary.LABELS)) & (rates["age"].fillna(0) < 5)]
    rates["error"] = (rates["estimate"] - rates["truth"]).abs()
    rates["covered"] = rates["truth"].between(rates["lower"], rates["upper"])
    means = rates.groupby(["quantity", "group", "age"], dropna=False, as_index=False)
    means = means[["truth", "estimate", "error", "covered"]].mean()
    headers = {"quantity": "Rate", "group": "Origin", "error": "Mean absolute error"}
    page.say("## Comparison with the true values of the simulation")
    page.table(
        means.replace(summary.LABELS).rename(columns=headers).rename(columns=str.capitalize),
        "against_truth",
        "The true and estimated rates, averaged over broods or run years. Coverage is the "
        "proportion of the 95% intervals that cover the true value.",
        dict.fromkeys(["Truth", "Estimate", "Mean absolute error"], ".1%") | {"Covered": ".0%"},
        labels={"Truth": "True value", "Covered": "Coverage"},
    )

# %%
if is_usual:
    pairs = ctc.paired_rates()
    page.say(
        "## Comparison with the Chinook Technical Committee's estimates\n\n"
        "The Pacific Salmon Commission's Chinook Technical Committee estimates maturation rates "
        "from the same tag database, by its own method. As a check on our method, we "
        "reconstructed three of the committee's stocks for broods 1998–2011. The committee uses "
        "annual time steps where we use monthly ones, and it makes its own selection of tag "
        "codes, so the two sets of estimates should be similar but not identical. Our settings "
        "for these three stocks use the committee's natural mortality and were chosen after we "
        "had seen the differences, so the check is not fully independent."
    )
    figure, axes = plots.panels(1, 3, height=3.2, sharex=True, sharey=True)
    for panel, (title, rows) in zip(axes, pairs.groupby("stock", sort=False), strict=True):
        panel.axline((0, 0), slope=1, color=plots.GREY, lw=1)
        for at, of_age in rows.groupby("age"):
            panel.plot(of_age["theirs"], of_age["ours"], "o", label=f"Age {at}")
        panel.set(title=title.replace("-", " ").title(), xlabel="The committee's rate")
        plots.percent_axis(panel, "x")
        plots.percent_axis(panel)
    axes[0].set_ylabel("Our maturation rate")
    plots.shared_legend(figure)
    page.figure(
        figure,
        "outside_check",
        "Our maturation rates plotted against the committee's, with one point for each brood and "
        "age. A point lies on the diagonal line if the two estimates are equal.",
        alt="Our maturation rates against the committee's, in one panel for each of three stocks.",
    )
    _ = page.against_publication("ctc", ctc.measure(pairs))

# %% [markdown]
# ## Methods and limitations
#
# Each recovered tag is first expanded to the number of fish that it represents. That number is
# the tag's RMIS expansion, which corrects for the sampling rate, divided by the proportion of its
# release that was tagged. The reconstruction then works backward, one month at a time, from the
# oldest spawners of each brood. The ocean abundance at the start of month $t$ is $N_t$. Of these
# fish, $I_t$ are killed by fishing, and the rest survive natural mortality with probability $s$.
# The survivors either mature, $M_t$, or remain in the ocean, $N_{t+1}$. Therefore
#
# $$ N_t = I_t + \frac{N_{t+1} + M_t}{s} $$

# %%
mortality = listed(
    f"{rate:.0%} at age {age}" for age, rate in zip(ages, assumed.annual_mortality, strict=False)
)
drawn = found.record["parameters"]["uncertainty"]
sampling = [f"the {each}" for each in ("tags", "scales")[: len(origins)] if drawn[each]]
varied = [key.replace("_", " ") for key, size in drawn.items() if size and size is not True]
about_assumptions = (
    f"They also allow for uncertainty in {listed(varied)}."
    if varied
    else "They treat the assumed values, such as natural mortality, as exact."
)
page.say(
    f"- The birthday is 1 {calendar.month_name[assumed.birthday_month]}. Maturing fish are "
    "assumed to have left the ocean by that day, and the remaining fish become a year older. A "
    "fish that is caught in the ocean after the birthday is therefore counted at the older age "
    "even if it was about to spawn, unless the fishery is classed as terminal.\n"
    f"- Annual natural mortality is assumed to be {mortality}. Drop-off deaths are assumed to "
    f"equal {assumed.drop_off_mortality:.0%} of the number of fish brought to a boat.\n"
    f"- The intervals come from {draws:,} bootstrap draws, which allow for sampling error in "
    f"{listed(sampling, 'none of the data')}. {about_assumptions}\n"
    "- An estimate is marked as projected if some of the brood's returns have not been observed. "
    "Those returns are predicted from the maturation rates of recent broods.\n"
    "- A fishery or a river that was not sampled yields no tags, so its fish are missing from the "
    "estimates.\n"
    "- Fish with a clipped adipose fin are assumed to represent unclipped fish. That assumption "
    "fails in mark-selective fisheries, which keep clipped fish and release unclipped ones."
)

# %%
if len(found.birthdays):
    rates = found.birthdays.pivot(index=["quantity", "age"], columns="shift", values="median")
    rates.index = [summary.rate_label(*key) for key in rates.index]
    rates.columns = [
        f"1 {calendar.month_name[(assumed.birthday_month + shift - 1) % 12 + 1]}" for shift in rates
    ]
    page.table(
        rates.rename_axis("Rate"),
        "birthdays",
        "The sensitivity of the rates to the assumed birthday. Each column gives the median rates "
        "over the broods for one choice of birthday, and the middle column is the birthday that "
        "this report uses.",
        ".1%",
    )

# %%
page.finish()
