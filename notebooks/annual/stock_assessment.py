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
# How many fish came back, where were they caught, how many strayed, and which releases did best?
# This report rebuilds each brood from its coded-wire tag (CWT) records in the Regional Mark
# Information System (RMIS), and accounts for every record that it read.

# %% tags=["parameters"]
data = "auto"  # Where the files come from: study, example, a folder, or auto
stock = ""  # A stock file, fall-run or winter-run; by default the one in the data folder
hatchery = ""  # RMIS hatchery names, separated by semicolons; Feather River on study data
run = ""  # Such as fall or spring; needed if the releases hold several runs
broods = ""  # FIRST-LAST; by default all that the recoveries reach
where = ""  # Keeps the releases with these values, as --where does; separated by semicolons
tag_codes = ""  # A file of tag codes, whose releases alone are kept
by = "auto"  # The release column to compare, or none; auto is release_water for the default stock
birthday_month = 0  # By its first day spawners have left the sea; 0 takes the run's usual one
author = ""  # Who prepared the report
agency = ""  # The agency that it comes from
commentary = ""  # A text file of remarks, shown as a section of their own
draws = 1000  # Bootstrap draws
seed = 0  # Seed of the random numbers
conventions = "corrected"  # Published rounds survival and resamples fewer tags, as the papers did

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
    last, years = latest.loc[quantity], {"before": "the year before", "usual": "in the median year"}
    if quantity == "escapement":  # the releases that carry tags change over the years
        del years["usual"]
    known = [f"{shown(quantity, last[key])} {years[key]}" for key in years if pd.notna(last[key])]
    return f", against {listed(known)}" if known else ""


name = plain(found.stock.name if inputs.settings.name else readable(found.stock.name))
OPENINGS = {
    "escapement": "in {year} its tagged releases gave {value} spawners aged "
    f"{assumed.youngest_spawner_age} or over",
    "srr": "fishing cut the spawners of {year} by {value}",
    "early_survival": "brood {year} had an early survival of {value}",
}
sentences = []
for quantity, last in latest[latest.index.isin(list(OPENINGS))].iterrows():
    opening = OPENINGS[quantity].format(year=last.year, value=shown(quantity, last.estimate))
    doubt = f"{'projected; ' * ('projected' in last.flag)}95% interval"
    interval = f"({doubt} {shown(quantity, last.lower, last.upper)})"
    sentences.append(f"{opening} {interval}{against_before(quantity)}.")
finding, *more = sentences or ["the records are too incomplete for its main rates to be trusted."]
page.answer(f"{name}: {finding}", " ".join(each[0].upper() + each[1:] for each in more))
if cards:
    page.key_numbers(cards)
if lines:
    page.table(
        pd.DataFrame(lines).T.rename_axis("Measure"),
        "headline_ranges",
        f"The latest estimates with no sign of missing fish. Intervals are from sampling. {RANGE}",
    )
if cautions := sorted(set("; ".join(latest["flag"]).split("; ")) - {"", "projected"}):
    page.say(f"Some of these are also flagged: {listed(f'*{each}*' for each in cautions)}.")
findings = [getattr(note, "finding", note) for note in found.notes]
page.say(
    f"The report covers broods {span(assumed.broods)}, from {len(found.tags):,} recovered tags. "
    f"Flags point to missing fish in {(~estimates['sound']).sum():,} of its {len(estimates):,} "
    "estimates. These notes bear on them:\n\n"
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
        f"## Which releases did best\n\nThe releases are grouped by "
        f"{plain(column.replace('_', ' '))}, and each group is set against the one with most tags. "
        "Only the broods that both share are compared, so good and bad years at sea cancel out. "
        "The groups were not assigned at random: they may also differ in size or date of release."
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
            f"{words} {shown(row.quantity, row.estimate)} against "
            f"{shown(row.quantity, row.versus_estimate)}"
            for quantity, words in (
                ("early_survival", "an early survival of"),
                ("out_of_basin_share", "a share of spawners outside the home basin of"),
            )
            for row in pair[pair["quantity"] == quantity].itertuples()
        ]
        if group in rest[: MOST_DRAWN - 1]:
            result = f"on average, {listed(contrasts)}" if contrasts else "no sound brood is shared"
            page.say(f"**{plain(labels[group])} against {plain(labels[base])}:** {result}.")
    if parts:
        table = pd.DataFrame(parts)
        if len(rest) == 1 and not {labels[rest[0]], labels[base]} & set(table):
            headers = {"Its mean": labels[rest[0]], "The other's": labels[base]}
            table = table.drop(columns="Group").rename(columns=headers)
        page.table(
            table,
            "groups_compared",
            f"Means over the broods shared with {labels[base]}, where no fish are missing or "
            "projected. Differences of rates are in percentage points, and their intervals allow "
            "for sampling. The last column shows how steady a difference is from brood to brood.",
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
            "The groups with most tags, brood by brood, with 95% intervals. Broods with fish "
            "missing are left out.",
            alt="Early survival, straying and exploitation of each group of releases, by brood.",
        )

# %% [markdown]
# ## Early survival and returns
#
# **Early survival** is the share of the fish released that are alive at sea when ocean age 2
# begins. A fish's ocean age is the age that it will be at its next chance to spawn. In every
# figure, bars are 95% confidence intervals, a cross marks an estimate whose flag points to
# missing fish, and a hollow point has a lesser flag.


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
left.set(title="Early survival", ylabel="Share of fish released (%)")
run_size = select("returns").assign(run_year=lambda rows: rows["brood_year"] + rows["age"])
run_size = run_size.pivot_table("estimate", "run_year", "age", "sum", fill_value=0) / 1000
for place, at in enumerate(run_size):
    grey = str(0.8 - 0.7 * place / max(run_size.shape[1] - 1, 1))
    below = run_size.iloc[:, :place].sum(axis=1)
    right.bar(run_size.index, run_size[at], 0.8, below, color=grey, lw=0, label=f"Age {at}")
right.use_sticky_edges = False
right.set(ylim=(0, None), title=f"Returns of {called['hatchery']}", ylabel="Thousand fish")
right.set_xlim(run_size.index.min() - 1, run_size.index.max() + 1)
plots.year_axis(right, "Run year", most=6)
plots.shared_legend(figure, columns=6)
page.figure(
    figure,
    "survival_and_returns",
    f"Early survival of each brood, and the {called['hatchery']} that reached fresh water, "
    "whether they then spawned or were caught. Releases with no tags are not counted.",
    alt="Early survival by brood year, and stacked bars of returns by run year and age.",
    headline=True,
)

# %% [markdown]
# ## Where they are caught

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
        f"Over {span(catch['year'])}, fisheries in salt water landed {catch['landed'].sum():,.0f} "
        f"of these fish and killed {catch['impact'].sum():,.0f} in all. The largest shares were "
        f"landed at {listed(top)}."
    )
    page.figure(
        catch_by_area(catch, share.index[share >= 0.002].tolist()),
        "catch_by_area",
        "Fish landed in each area, from north to south, and below those the catch that cannot be "
        "placed. A blank means that no tag was found. Areas with under 0.2% are not drawn.",
        alt="Two shaded grids of landed catch, with ocean areas from north to south as rows, and "
        "years or months as columns.",
    )
    by_area = landed.rename(columns=str.capitalize).assign(Share=share)
    by_area["All deaths"] = catch.groupby("area")["impact"].sum()
    page.table(
        by_area.rename_axis("Area"),
        "catch_by_area",
        "Fish landed by area and fishery over all years. All deaths adds those that were released "
        "or dropped off the gear.",
        dict.fromkeys(by_area, ",.0f") | {"Share": ".1%"},
    )

# %% [markdown]
# ## Straying
#
# Two things are called straying. A fish may return to another basin than its hatchery's. Or it
# may spawn in a natural area, at home or away, among the fish born there. The second is the sense
# of [Davison and Satterthwaite
# (2017)](../../docs/bibliography.md#davison-and-satterthwaite-2017), whose **catch per stray** is
# the fish landed at sea for each that does so. A stray is seen only where a river is searched for
# tags.

# %% tags=["nbval-check-output"]
STRAYING = {
    "out_of_basin_share": "{} of spawners were outside the home basin",
    "natural_area_share": "{} of spawners were in natural areas",
    "catch_per_stray": "{} fish were landed at sea for each of those",
}
usual = latest_estimates(estimates, age)["usual"]
said = [text.format(shown(key, usual[key])) for key, text in STRAYING.items() if key in usual]
if said:
    page.say(f"In the median brood, {listed(said)}.")
    straying = pd.concat([select(quantity) for quantity in STRAYING]).query("sound")
    page.figure(
        plots.by_year(straying, panel="{name}", series="hatchery", sharey=False, center="estimate"),
        "straying",
        "Straying by brood, with 95% intervals. Broods with fish missing are left out.",
        alt="The shares of spawners outside the basin and in natural areas, and catch per stray.",
    )
else:
    page.say("No brood has the hatchery and spawning-ground tags that an estimate needs.")
page.keep_table(found.spawners, "spawners")
spawners = found.spawners.assign(share=found.spawners["fish"] / found.spawners["fish"].sum())
page.table(
    spawners.head(12).rename(columns={"fate": "kind"}).rename(columns=str.capitalize),
    "main_spawning_places",
    "The places that most spawners went to, over all broods.",
    {"Tags": ",d", "Fish": ",.0f", "Share": ".1%"},
)

# %% [markdown]
# ## Maturation
#
# The **maturation rate** is the share of the fish still at sea at the end of an ocean year that
# leave to spawn. At the oldest age all are taken to leave.


# %%
def by_age(quantity: str, label: str, caption: str) -> None:
    known = [age for age in ages[:-1] if len(select(quantity, age=age))]
    if not known:
        page.say(f"The records cover too few returns to give any {label.lower()} rate.")
        return
    figure, axes = plots.panels(
        len(known), height=0.8 + 1.6 * len(known), sharex=True, squeeze=False
    )
    for panel, age in zip(axes[:, 0], known, strict=True):
        draw(panel, quantity, "brood_year", age)
        panel.set(title=f"Age {age}", ylabel=f"{label} (%)")
        panel.label_outer()
    plots.shared_legend(figure)
    alt = f"{label} rates by brood year, in one panel for each age."
    page.figure(figure, quantity, f"{caption} Each panel has its own scale.", alt=alt)


by_age("maturation_rate", "Maturation", "Maturation rates by brood.")

# %% [markdown]
# ## What fishing takes
#
# The **ocean impact rate** is the share of the fish at sea on their birthday that fishing kills
# within the year. It counts those landed, those released that die, and those that drop off the
# gear.

# %%
borrowed = " Natural-origin fish borrow the hatchery rates." if "natural" in origins else ""
by_age("ocean_impact_rate", "Impact", f"Ocean impact rates by brood.{borrowed}")

# %% [markdown]
# The **spawner reduction rate** compares a year's escapement with what the same broods would have
# given had they never been fished.

# %%
fishing = "ocean fishing" if assumed.river_catch_escapes else "ocean and river fishing"
if select("srr").empty:
    page.say("No run year has all of its main ages, so there is no spawner reduction rate.")
else:
    figure, panel = plots.panels(height=3)
    draw(panel, "srr", "run_year")
    panel.set_ylabel("Spawner reduction (%)")
    plots.shared_legend(figure)
    page.figure(
        figure,
        "spawner_reduction",
        f"The share of spawners aged {assumed.youngest_spawner_age} and over lost to {fishing}.",
        alt="Spawner reduction rates by run year.",
    )

# %% [markdown]
# ## Brood by brood

# %% tags=["nbval-check-output"]
typical = summary.typical_rates(found)
if len(typical):
    table = pd.DataFrame({"Rate": typical["label"], "Origin": typical["group"]})
    for part in ("median", "lowest", "highest"):
        table[part.capitalize()] = typical[part]
    page.table(
        table.replace({"hatchery": found.origin}).assign(Years=typical["years"]),
        "typical_rates",
        "Each rate over the broods or run years with no flag that points to missing fish.",
        ".2%",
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
    f"Rates of {called['hatchery']}. A caution says that some of a brood's fish are projected or "
    "missing.",
    dict.fromkeys(wide, ".1%") | {"Early survival": ".2%", "Tags": ",d"},
    labels={"Flagged": None},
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
    "What has become of each brood so far, in fish. Smolt-to-adult return is the share of those "
    "released that entered the river as adults. The exploitation rate is the share of the "
    "brood's returns that all fishing prevented from spawning, in adult equivalents.",
    dict.fromkeys(fish, ",.0f") | {"Smolt-to-adult": ".2%", "Exploitation": ".0%"},
)

# %% [markdown]
# ## Every record accounted for

# %% tags=["nbval-check-output"]
RMIS_CODE = r" \((integrity|status|sample type) \w+\)"
AMOUNTS = {
    "releases": " Tags are tagged fish, and fish are all those released.",
    "recoveries": " Fish are those, tagged or not, that the tags stand for, where that is known.",
    "fates": " These are the recoveries that count, whether or not they were repaired.",
    "chosen_tags": " The tables above cover the whole stock file, whose rules need all its tags.",
}
audit = found.audit.assign(reason=found.audit["reason"].str.replace(RMIS_CODE, "", regex=True))
for kind, rows in audit.groupby("table", sort=False):
    about = f"What became of the {kind.replace('_', ' ')}"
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
    "The flags on the estimates.",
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
    page.say("## Against the simulated truth")
    page.table(
        means.replace(summary.LABELS).rename(columns=headers).rename(columns=str.capitalize),
        "against_truth",
        "Mean true and estimated rates, and the share of 95% intervals that cover the truth.",
        dict.fromkeys(["Truth", "Estimate", "Mean absolute error"], ".1%") | {"Covered": ".0%"},
    )

# %%
if is_usual:
    pairs = ctc.paired_rates()
    page.say(
        "## An outside check\n\nThe Pacific Salmon Commission's Chinook Technical Committee "
        "estimates maturation from the same tags, by its own method. We ran three of its stocks, "
        "for broods 1998–2011. It works by year and picks its own tag codes, so the two should be "
        "close, not equal."
    )
    figure, axes = plots.panels(1, 3, height=3.2, sharex=True, sharey=True)
    for panel, (title, rows) in zip(axes, pairs.groupby("stock", sort=False), strict=True):
        panel.axline((0, 0), slope=1, color=plots.GREY, lw=1)
        for at, of_age in rows.groupby("age"):
            panel.plot(of_age["theirs"], of_age["ours"], "o", label=f"Age {at}")
        panel.set(title=title.replace("-", " ").title(), xlabel="The committee's rate")
        plots.percent_axis(panel, "x")
        plots.percent_axis(panel)
    axes[0].set_ylabel("Our rate")
    plots.shared_legend(figure)
    page.figure(
        figure,
        "outside_check",
        "Maturation rates of each brood. Points on the line agree.",
        alt="Our maturation rates against the committee's, in one panel for each of three stocks.",
    )
    _ = page.against_publication("ctc", ctc.measure(pairs))

# %% [markdown]
# ## Method and limits
#
# Each tag stands for its RMIS expansion divided by the tagged share of its release. Working back
# from the last spawners, the fish at sea at the start of a month, $N_t$, are those that fishing
# killed, $I_t$, and those that lived through natural mortality, with probability $s$, to stay at
# sea or to mature, $M_t$:
#
# $$ N_t = I_t + \frac{N_{t+1} + M_t}{s} $$

# %%
mortality = listed(
    f"{rate:.0%} at age {age}" for age, rate in zip(ages, assumed.annual_mortality, strict=False)
)
drawn = found.record["parameters"]["uncertainty"]
sampling = [f"the {each}" for each in ("tags", "scales")[: len(origins)] if drawn[each]]
varied = [key.replace("_", " ") for key, size in drawn.items() if size and size is not True]
page.say(
    f"- Fish leave the sea, or gain a year, on 1 {calendar.month_name[assumed.birthday_month]}. "
    "Any caught at sea after that day count as a year older, even if they were about to spawn.\n"
    f"- Annual natural mortality is assumed to be {mortality}. Drop-off kills "
    f"{assumed.drop_off_mortality:.0%} of the fish contacted.\n"
    f"- The intervals come from {draws:,} draws. Sampling error: {listed(sampling)}. Error in "
    f"the assumptions: {listed(varied)}.\n"
    "- An estimate marked as projected takes a brood's unseen fish from the maturation rates of "
    "recent broods.\n"
    "- A fishery or a river that nobody sampled leaves no tags, and its fish are missed. Clipped "
    "fish stand for unclipped ones, which mark-selective fisheries release."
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
        "Median rates if the day on which fish leave the sea were a month or two off. The middle "
        "column is the day used.",
        ".1%",
    )

# %%
page.finish()
