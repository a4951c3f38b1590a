# ---
# jupyter:
#   cvchinook:
#     annual: true
#     name: stock
#     parameters:
#       birthday_month: {minimum: 0, maximum: 12}
#       conventions:
#         choices: [published, corrected]
#       draws: {minimum: 1, maximum: 100000}
#       seed: {minimum: 0}
#     study: any_stock
#   kernelspec:
#     display_name: Python 3 (ipykernel)
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Stock assessment from coded-wire tags
#
# How many of a stock's young survive their first months, at what age do they
# return, and how many does fishing take? This report rebuilds each brood from
# its coded-wire tag (CWT) records in the Regional Mark Information System (RMIS),
# and accounts for every record that it read.

# %% tags=["parameters"]
data = "auto"  # Where the files come from: study, example, a folder, or auto
stock = ""  # A stock file, fall-run or winter-run; by default the one in the data folder
hatchery = ""  # RMIS hatchery names, separated by semicolons; Feather River on study data
run = ""  # Such as fall or spring; needed if the releases hold several runs
broods = ""  # FIRST-LAST; by default all that the recoveries reach
birthday_month = 0  # By its first day spawners have left the sea; 0 takes the run's usual one
draws = 1000  # Bootstrap draws
seed = 0  # Seed of the random numbers
conventions = "corrected"  # Published rounds survival and resamples fewer tags, as the papers did

# %%
import calendar

import pandas as pd
from matplotlib.axes import Axes

from cvchinook import plots
from cvchinook.assessment import summary
from cvchinook.cohort import Conventions
from cvchinook.cohort.assumptions import RANGE
from cvchinook.estimates import KEYS
from cvchinook.examples.truth import load_truth
from cvchinook.page import Page, listed, plain, span
from cvchinook.sources import open_data
from cvchinook.studies import any_stock

source = open_data(any_stock.data_for(data, stock, hatchery), any_stock)
inputs = any_stock.load(source, stock, hatchery, run, broods, birthday_month)
page = Page(source, simulated=inputs.files.simulated)

# %%
found = any_stock.reconstruct_inputs(inputs, draws, seed, Conventions.named(conventions))
flags = found.estimates["flag"].str.removesuffix("simulated").str.removesuffix("; ")
estimates = found.estimates.assign(flag=flags)  # the page adds that flag itself
page.estimates(estimates)
estimates = estimates.assign(sound=summary.is_sound(estimates))
origins = list(estimates["group"].unique())
ages = found.stock.reported_ages
called = {"hatchery": f"{found.origin} fish", "natural": "natural-origin fish"}


def select(quantity: str, origin: str = "hatchery", age: int | None = None) -> pd.DataFrame:
    rows = estimates[(estimates["quantity"] == quantity) & (estimates["group"] == origin)]
    return rows if age is None else rows[rows["age"] == age]


# %% tags=["nbval-check-output"]
returns = select("returns").query("age > 2").groupby("age")["estimate"].sum()
main_age = min(int(returns.idxmax()), ages[-2]) if len(returns) else 3
leading = {
    "early survival": (select("early_survival"), ".2%"),
    f"maturation at age {main_age}": (select("maturation_rate", age=main_age), ".0%"),
    f"ocean impact at age {main_age}": (select("ocean_impact_rate", age=main_age), ".0%"),
    "spawner reduction": (select("srr"), ".0%"),
}
others = any_stock.over_assumptions(found, Conventions.named(conventions))
cards, medians, doubts = {}, [], {}
for label, (rows, spec) in leading.items():
    if not (sound := rows[rows["sound"]]).empty:
        last = sound.iloc[-1]
        when = f"brood {last.brood_year}" if pd.isna(last.run_year) else f"run {last.run_year}"
        when += ", projected" if "projected" in last.flag else ""
        cards[f"{label.capitalize()}, {when}"] = format(last.estimate, spec)
        moved = others.merge(sound.tail(1)[KEYS])["estimate"]
        doubts[f"{label.capitalize()}, {when}"] = {
            "Estimate": format(last.estimate, spec),
            "95% interval, from sampling": f"{last.lower:{spec}} to {last.upper:{spec}}"
            if draws
            else None,
            "Under other mortalities": f"{moved.min():{spec}} to {moved.max():{spec}}",
        }
        medians.append(f"{label} is {sound['estimate'].median():{spec}}")
name = plain(found.stock.name)
extent = (
    f"Brood years: {span(found.stock.broods)}. Recovered tags: {len(found.tags):,}. Flags point "
    f"to missing fish in {(~estimates['sound']).sum():,} of the {len(estimates):,} estimates."
)
if cards:
    page.key_numbers(cards)
    page.answer(f"{name}: for {called['hatchery']} in the median year, {listed(medians)}.", extent)
    page.say("These are their latest estimates with no flag that points to missing fish.")
    caption = f"How sure those numbers are. {RANGE}"
    page.table(pd.DataFrame(doubts).T.rename_axis("Rate"), "headline_ranges", caption)
else:
    page.answer(f"{name}: the records are too incomplete for any rate to be trusted.", extent)

# %% tags=["nbval-check-output"]
typical = summary.typical_rates(found)
if len(typical):
    columns = {"label": "Rate", "group": "Origin"} | {
        column: column.capitalize() for column in ("median", "lowest", "highest", "years")
    }
    page.table(
        typical[list(columns)].replace({"hatchery": found.origin}).rename(columns=columns),
        "typical_rates",
        "Each rate over the broods or run years with no flag that points to missing fish.",
        ".2%",
    )
if found.notes:
    page.say("\n".join(f"- {plain(note)}" for note in found.notes))

# %% [markdown]
# ## Early survival and returns
#
# **Early survival** is the share of the fish released that are alive at sea when
# ocean age 2 begins. A fish's ocean age is the age that it will be at its next
# chance to spawn. In every figure, bars are 95% confidence intervals, a cross marks an
# estimate whose flag points to missing fish, and a hollow point has a lesser flag.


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
for place, age in enumerate(run_size):
    grey = str(0.8 - 0.7 * place / max(run_size.shape[1] - 1, 1))
    below = run_size.iloc[:, :place].sum(axis=1)
    right.bar(run_size.index, run_size[age], 0.8, below, color=grey, lw=0, label=f"Age {age}")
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
# ## Maturation
#
# The **maturation rate** is the share of the fish still at sea at the end of an
# ocean year that leave to spawn. At the oldest age all are taken to leave.


# %%
def by_age(quantity: str, label: str, caption: str) -> None:
    shown = [age for age in ages[:-1] if len(select(quantity, age=age))]
    if not shown:
        page.say(f"The records cover too few returns to give any {label.lower()} rate.")
        return
    figure, axes = plots.panels(
        len(shown), height=0.8 + 1.6 * len(shown), sharex=True, squeeze=False
    )
    for panel, age in zip(axes[:, 0], shown, strict=True):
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
# The **ocean impact rate** is the share of the fish at sea on their birthday that
# fishing kills within the year. It counts those landed, those released that die,
# and those that drop off the gear.

# %%
borrowed = " Natural-origin fish borrow the hatchery rates." if "natural" in origins else ""
by_age("ocean_impact_rate", "Impact", f"Ocean impact rates by brood.{borrowed}")

# %% [markdown]
# The **spawner reduction rate** compares a year's escapement with what the same
# broods would have given had they never been fished.

# %%
assumed = found.stock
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

# %%
wide = {"Early survival": select("early_survival")} | {
    f"{label} at {age}": select(quantity, age=age)
    for quantity, label in (("maturation_rate", "Maturation"), ("ocean_impact_rate", "Impact"))
    for age in range(max(main_age - 1, 2), min(main_age + 2, ages[-1]))
}
table = pd.DataFrame({key: rows.set_index("brood_year")["estimate"] for key, rows in wide.items()})
table.insert(0, "Tags", found.tags["brood_year"].value_counts().reindex(table.index, fill_value=0))
table["Flagged"] = ~pd.concat(wide.values()).groupby("brood_year")["sound"].all()
page.table(
    table.sort_index().rename_axis("Brood"),
    "broods",
    f"Point estimates for {called['hatchery']}. A flagged brood is missing fish. The file "
    "estimates.csv has every age, interval and flag.",
    dict.fromkeys(wide, ".1%") | {"Early survival": ".2%", "Tags": ",d"},
)

# %% [markdown]
# ## Every record accounted for

# %% tags=["nbval-check-output"]
AMOUNTS = {
    "releases": " Tags are tagged fish, and fish are all those released.",
    "recoveries": " Fish are those, tagged or not, that the tags stand for, where that is known.",
    "fates": " These are the recoveries that count, whether or not they were repaired.",
    "chosen_tags": " The tables above cover the whole stock file, whose rules need all its tags.",
}
for kind, rows in found.audit.groupby("table", sort=False):
    about = f"What became of the {kind.replace('_', ' ')}"
    page.table(
        rows.drop(columns="table").dropna(axis=1, how="all").rename(columns=str.capitalize),
        f"audit_{kind}",
        f"{'Where the fish were found' if kind == 'fates' else about}.{AMOUNTS.get(kind, '')}",
        dict.fromkeys(["Rows", "Tags", "Fish"], ",.0f"),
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

# %% [markdown]
# ## Method and limits
#
# Each tag stands for its RMIS expansion divided by the tagged share of its
# release. Working back from the last spawners, the fish at sea at the start of a
# month, $N_t$, are those that fishing killed, $I_t$, and those that lived through
# natural mortality, with probability $s$, to stay at sea or to mature, $M_t$:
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
    "- A fishery or a river that nobody sampled leaves no tags, and its fish are missed. Clipped "
    "fish stand for unclipped ones, which mark-selective fisheries release."
)

# %%
page.finish()
