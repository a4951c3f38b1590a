# ---
# jupyter:
#   cvchinook:
#     name: fall-run
#     parameters:
#       conventions:
#         choices: [published, corrected]
#       draws: {minimum: 1, maximum: 20000}
#       seed: {minimum: 0}
#     study: fall_run
#   kernelspec:
#     display_name: Python 3 (ipykernel)
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Fall run: what does the Sacramento Index measure?
#
# Sacramento River fall-run Chinook support most of California's salmon fishery.
# Managers measure the stock by the **Sacramento Index**: a year's adult
# spawners, plus its river catch, plus its ocean catch south of Cape Falcon,
# Oregon. The index stands both for the fish at sea and for the fish that would
# have spawned without fishing. Those are different numbers. Is it either?
#
# This chapter reruns Chen, Satterthwaite, O'Farrell and Carlson (2024), *Cohort
# Reconstruction for Sacramento River Fall Chinook Salmon*, from individual tags
# and scales. That report revises the first half of chapter 3 of Chen's (2024)
# dissertation, and tables and figures keep the report's numbers. The primer
# explains cohort reconstruction from the beginning.

# %% tags=["parameters"]
data = "auto"  # Where the files come from: study, example, a folder, or auto
draws = 1000  # Bootstrap draws
seed = 0  # Seed of the random numbers
conventions = "published"  # Follow the authors' results, or correct them to their text
north_of_falcon = True  # Count the ocean harvest north of Cape Falcon

# %% tags=["hide-input"]
from dataclasses import replace

import numpy as np
import pandas as pd

from cvchinook import plots
from cvchinook.cohort import CORRECTED, PUBLISHED, Conventions, Result, Uncertainty
from cvchinook.errors import InputError
from cvchinook.management.ricker import Ricker, fit_ricker
from cvchinook.page import Page, listed, span
from cvchinook.page.tables import format_value
from cvchinook.published.fall_run import measure
from cvchinook.sources import open_data
from cvchinook.studies import fall_run, sacramento_index

source = open_data(data, fall_run)
page = Page(source)

# %% [markdown]
# ## The records
#
# Three hatcheries rear the stock: Coleman, Feather and Nimbus. They now put a
# coded-wire tag in at least a quarter of each batch. In earlier broods whole
# batches went untagged, so there the tagged share is taken over the brood.
#
# Each recovered tag comes with an **expansion**, the number of tagged fish that
# it stands for. Some lack one. At sea these take the mean of the most similar
# tags that have one. The first run reads the coastwide files, which takes up to
# a minute; later runs use a cache.

# %%
inputs = fall_run.load(source)
index = sacramento_index.load(source)
broods, natural_broods = inputs.paired_broods, inputs.natural_broods
years = [year for year in inputs.paired_years if year in index.index]

# %% tags=["hide-input", "nbval-check-output"]
if min(len(natural_broods), len(years)) < 3:
    raise InputError(
        "This chapter needs five years in a row with tags, river and hatchery counts, scales and "
        "the Sacramento Index. For hatchery fish alone, use `cvchinook reconstruct`."
    )
page.table(
    inputs.audit.rename(columns=str.capitalize),
    "records",
    "What became of every row of each table.",
    {"Rows": ",d", "Tags": ",.0f", "Fish": ",.0f"},
)

# %% [markdown]
# ## Size at age
#
# Fishing kills undersized fish too, and nobody counts them. If a share $h$ of a
# cohort is above the size limit, landing $F$ fish means contacting $F/h$. A share
# $r$ of those released die, and a further 5% drop off the hook and die. The
# **impact** is
#
# $$ I = F + \left(\frac{F}{h} - F\right) r + 0.05\, \frac{F}{h} $$
#
# To find $h$ we need the lengths of all fish, but samplers measure only the legal
# ones. Suppose that lengths are normal, with density $f$, and let fish $i$ have
# length $x_i$ and limit $c_i$. The best mean and SD are those that maximise
#
# $$ L = \prod_i \frac{f(x_i)}{\Pr(X > c_i)} $$
#
# When most fish are undersized, the sample is only the tail of the curve and the
# fit can run away. A brood's own fit is therefore rejected if its mean lies below
# every limit in its sample. That brood takes the pooled size instead.


# %% tags=["hide-input", "nbval-check-output"]
def in_years(sizes: pd.DataFrame) -> pd.Series:
    return sizes["age"] - (sizes["month"] >= 9) + (sizes["month"] - 0.5) / 12


pooled, own = inputs.stock.length_at_age, inputs.cohort_sizes
sound, rejected = own[own["sound"]], own[~own["sound"]]
figure, panel = plots.panels()
mean, sd = pooled["length_mean"], pooled["length_sd"]
panel.fill_between(in_years(pooled), mean - sd, mean + sd, color="#e3e3e3", label="Pooled ± 1 SD")
panel.plot(in_years(sound), sound["length_mean"], ".", color=plots.PALETTE[0], label="One brood")
panel.plot(in_years(pooled), mean, color=plots.INK, label="Pooled mean")
panel.set(xlabel="Years since 1 January of the brood year", ylabel="Total length (inches)")
plots.shared_legend(figure)
page.figure(
    figure,
    "size_at_age",
    "Length at sea, fitted to the sport catch in each month with over 20 fish. Straight lines "
    "bridge the closed winters.",
    alt="Mean length against age, pooled over broods and for single broods.",
)
page.say(
    f"There are {len(inputs.pooled_sizes)} pooled fits and {len(own)} fits to single broods, of "
    f"which the guard rejects {len(rejected)}. The `published` conventions use only the pooled "
    "sizes."
)

# %% [markdown]
# ## From tags and scales to cohorts
#
# Work backward from a brood's last return, a month at a time. The fish at sea,
# $N_t$, are those that fishing killed and those that survived, with probability
# $s$, to stay at sea or to leave on 31 August as $M_t$ mature fish:
#
# $$ N_t = I_t + \frac{N_{t+1} + M_t}{s} $$
#
# Natural-origin fish have no tags, so they are what is left of each river's count
# $C$. Take out the tagged fish $T$, split the rest by the age shares $p_a$ from
# scales, and take out each age's untagged hatchery fish $U_a$:
#
# $$ E_a = \max\left[\, 0,\ (C - T)\, p_a - U_a \right] $$
#
# The shares are corrected for misread scales, as in the winter-run chapter. These
# fish then borrow the monthly impact rate $u_t$, and the river harvest rate, of
# the hatchery brood of their year:
#
# $$ N_t = \frac{N_{t+1} + M_t}{s\,(1 - u_t)} $$
#
# One call does this for each hatchery and tributary, in every bootstrap draw. We
# make it twice, because the index leaves out the catch north of Cape Falcon.

# %%
chosen = Conventions.named(conventions)
north, south = (
    fall_run.reconstruct(inputs, chosen, north_of_falcon=counted, draws=draws, seed=seed)
    for counted in (True, False)
)
result = north if north_of_falcon else south
estimates = result.estimates()
page.estimates(estimates)

# %% tags=["hide-input", "nbval-check-output"]
spawners = estimates.query("quantity == 'spawners' and group in @fall_run.TRIBUTARIES")
spawners = (
    spawners.pivot_table("mean", "group", "age", sort=False).sort_index(axis=1).add_prefix("Age ")
)
page.table(
    spawners.rename_axis("Tributary"),
    "natural_escapement",
    f"Natural-origin escapement, in fish a year over {span(inputs.scale_years)}. It includes "
    "those that entered a hatchery.",
    ",.0f",
)
negative = result.table("negative_share", "natural")["mean"].mean()
page.say(
    f"In {negative:.0%} of sites, years and ages, the tags imply more hatchery fish than there "
    "is room for, and the natural-origin number is set to zero."
)

# %% [markdown]
# ## Survival, fishing and maturation
#
# Fish become a year older on 1 September. **Early survival** is the share of a
# hatchery release that reaches ocean age 2, in the September after it goes to sea.
# **Productivity** is the number of natural-origin fish that reach that age, for
# each fish that spawned in the rivers.

# %% tags=["hide-input", "nbval-check-output"]
ORIGINS = {"hatchery": broods, "natural": natural_broods}
figure, axes = plots.panels(2, 1, height=4.6, sharex=True)
young = {}
for panel, origin, quantity in zip(axes, ORIGINS, ("early_survival", "productivity"), strict=True):
    rates = result.table(quantity, origin, brood_year=ORIGINS[origin])
    plots.intervals(panel, rates, "brood_year", colour=plots.COLOURS[origin])
    panel.set_title(f"{origin.capitalize()} origin")
    young[origin] = rates.set_index("brood_year")["mean"]
axes[0].set_ylabel("Early survival (%)")
axes[1].set_ylabel("Recruits per spawner")
plots.percent_axis(axes[0])
plots.year_axis(axes[1], "Brood year", most=12)
page.figure(
    figure,
    "early_survival",
    "Figure 1. Early survival and productivity: means and 95% intervals.",
    alt="Hatchery early survival and natural productivity by brood year.",
)
page.say(
    f"Early survival averages {young['hatchery'].mean():.1%} and runs from "
    f"{young['hatchery'].min():.2%} to {young['hatchery'].max():.1%}. Productivity averages "
    f"{young['natural'].mean():.1f} recruits per spawner. Over the {len(natural_broods)} broods "
    f"that have both, their correlation is {young['hatchery'].corr(young['natural']):.2f}."
)

# %% [markdown]
# The **impact rate** is a year's impact, September to August, over the fish at
# sea on 1 September.

# %% tags=["hide-input"]
figure, axes = plots.panels(2, 2, height=5, sharex=True)
impact = {}
for panel, age in zip(axes.flat, (2, 3, 4, 5), strict=True):
    rates = result.table("ocean_impact_rate", "hatchery", age=age, brood_year=broods)
    rates = rates.assign(year=rates["brood_year"] + age)
    plots.intervals(panel, rates, "year", colour=plots.COLOURS["hatchery"])
    panel.set(title=f"Age {age}", ylim=(-0.03, 1.03) if age > 2 else None)
    plots.percent_axis(panel)
    plots.year_axis(panel, "Harvest year" if age > 3 else "", most=6)
    impact[age] = rates["mean"].mean()
for panel in axes[:, 0]:
    panel.set_ylabel("Impact rate (%)")
page.figure(
    figure,
    "impact_rates",
    "Figure 2. Ocean impact rates of hatchery fish: means and 95% intervals. Age 2 has its own "
    "scale. A brood with no fish left has no rate.",
    alt="Impact rates by harvest year at ages 2 to 5.",
)
page.say(
    f"The mean rate is {listed(f'{rate:.0%} at age {age}' for age, rate in impact.items())}. "
    "Distrust the last. A fish caught in September counts as a year older, though it may have "
    "been about to enter the river, and few fish are left to divide by."
)

# %% [markdown]
# The **maturation rate** is the share of the fish at sea at the end of August that
# leave to spawn. To look for a trend, compare every pair of broods, and give more
# weight to the well measured ones, $w = 1/\mathrm{SD}^2$. For broods $i < j$,
#
# $$ \tau = \frac{\sum w_i w_j\, \mathrm{sign}(m_j - m_i)}{\sum w_i w_j} $$
#
# This is the weighted Mann-Kendall test. It gives 1 for a rate that always rises.

# %% tags=["hide-input"]
figure, axes = plots.panels(2, 1, height=5, sharex=True)
for panel, age in zip(axes, (2, 3), strict=True):
    for (origin, kept), shift in zip(ORIGINS.items(), (-0.15, 0.15), strict=True):
        rates = result.table("maturation_rate", origin, age=age, brood_year=kept)
        colour, label = plots.COLOURS[origin], f"{origin.capitalize()} origin"
        plots.intervals(panel, rates, "brood_year", colour=colour, label=label, shift=shift)
    panel.set(title=f"Age {age}", ylabel="Maturation rate (%)")
    plots.percent_axis(panel)
plots.year_axis(axes[1], "Brood year", most=12)
plots.shared_legend(figure)
page.figure(
    figure,
    "maturation_rates",
    "Figure 3. Maturation rates: means and 95% intervals.",
    alt="Maturation rates at ages 2 and 3 by brood year, for each origin.",
)

# %% tags=["hide-input", "nbval-check-output"]
trends = fall_run.trends(inputs, result)
trends.columns = ["Broods", "τ", "p", "Effective broods"]
page.table(
    trends.rename(index=str.capitalize, level=0).rename_axis(["Origin", "Age"]),
    "trends",
    "Weighted Mann-Kendall tests. Unequal weights make the broods worth fewer equal ones.",
    {"τ": ".2f", "p": ".3f", "Effective broods": ".1f"},
)
age_3 = {
    origin: fall_run.by_brood(result, "maturation_rate", origin, natural_broods, age=3).mean()
    for origin in ORIGINS
}
found = [
    f"a {'rise' if row['τ'] > 0 else 'fall'} in {origin} fish at age {age}"
    for (origin, age), row in trends[trends["p"] < 0.05].iterrows()
]
verdict = f"At the 5% level the tests find {listed(found, 'no trend')}."
if trends["p"].isna().all():
    verdict = "The trend tests need more draws."
page.say(
    f"In broods {span(natural_broods)}, {age_3['hatchery']:.0%} of hatchery fish matured at age 3, "
    f"against {age_3['natural']:.0%} of natural-origin fish. {verdict}"
)

# %% [markdown]
# The same reconstruction runs for each hatchery and each tributary alone. A
# tributary's natural-origin fish are a small difference between large numbers, so
# their intervals are wide. A rate of exactly 0 or 100% there means only that an
# age was set to zero, or that a year had no scales.

# %% tags=["hide-input"]
SOURCES = dict.fromkeys(fall_run.HATCHERIES.values(), "hatchery")
SOURCES |= dict.fromkeys(fall_run.TRIBUTARIES, "natural")
for age in (2, 3):
    figure, axes = plots.panels(4, 3, height=7, sharey=True)
    for panel, (name, origin) in zip(axes.flat, SOURCES.items(), strict=False):
        kept = ORIGINS[origin]
        rates = result.table("maturation_rate", name, age=age, brood_year=kept)
        plots.intervals(panel, rates, "brood_year", colour=plots.COLOURS[origin], marker=".")
        title = f"{name} Hatchery" if origin == "hatchery" else name
        panel.set(title=title, xlim=(kept[0] - 0.7, kept[-1] + 0.7), ylim=(-0.04, 1.04))
        plots.percent_axis(panel)
        plots.year_axis(panel, most=4)
    for panel in axes.flat[len(SOURCES) :]:
        panel.remove()
    figure.supylabel(f"Maturation rate at age {age} (%)", size="medium")
    figure.supxlabel("Brood year", size="medium")
    page.figure(
        figure,
        f"maturation_by_source_age_{age}",
        f"Figure A{age - 1} (dissertation C-{age - 1}). Age-{age} maturation of each hatchery's "
        "fish (top row) and each tributary's natural-origin fish: means and 95% intervals.",
        alt=f"Maturation at age {age} by brood year, for three hatcheries and seven tributaries.",
    )

# %% [markdown]
# Maturation matters to managers, who forecast the index from last year's jacks,
# the fish that returned at age 2. A brood that matures early sends many jacks and
# keeps few adults, so its forecast should be too high.

# %% tags=["hide-input", "nbval-check-output"]
correlations = fall_run.forecast_correlations(inputs, result, index)
same_year, lagged, real = (format_value(each, ".2f") for each in correlations)
page.say(
    "The forecast's log error has a correlation with the brood's age-2 maturation of "
    f"{same_year} if it is made from the same year's jacks, which is how the "
    f"published figure arises. With last year's jacks it is {lagged}. The real "
    f"forecast also carries last year's error forward, and that gives {real}."
    if correlations.notna().all()
    else "The index series is too short to compare its forecasts with maturation."
)

# %% [markdown]
# ## The reconstruction beside the index
#
# Run each cohort forward again with the same survival and maturation but no
# fishing. The fish that return are the **potential escapement**. Without any
# fishing in their lives it is $E^{\prime}$. Without only this year's, which is what
# the index attempts, it is $E^{\prime}_y$. The **spawner reduction rates** compare
# each with the real escapement $E$:
#
# $$ \mathrm{SRR} = 1 - \frac{E}{E^{\prime}}, \qquad
# \mathrm{SRR}_y = 1 - \frac{E}{E^{\prime}_y} $$

# %% tags=["hide-input"]
CURRENT = "potential_escapement_current_year"
figure, panel = plots.panels(height=4)
for quantity, label, colour in (
    ("ocean_abundance", "At sea on 1 September", plots.PALETTE[0]),
    (CURRENT, "Potential escapement", plots.PALETTE[1]),
):
    fish = result.table(quantity, "total", run_year=years).set_index("run_year")
    fish = fish[["mean", "lower", "upper"]] / 1000
    at = fish.index.to_numpy(int)
    panel.fill_between(at, fish["lower"], fish["upper"], color=colour, alpha=0.2, linewidth=0)
    panel.plot(at, fish["mean"], "o-", color=colour, label=label)
panel.plot(index.loc[years, "index"] / 1000, "s--", color=plots.INK, label="Sacramento Index")
panel.set(ylabel="Adults (thousands)", ylim=(0, None))
plots.year_axis(panel, "Run year", most=12)
plots.shared_legend(figure)
page.figure(
    figure,
    "index_comparison",
    "The index, the adults at sea in the previous September, and those that would have returned "
    "without that year's fishing: means and 95% intervals.",
    alt="Ocean abundance, the Sacramento Index and potential escapement by run year.",
    headline=True,
)


# %% tags=["hide-input", "nbval-check-output"]
def beside_index(fitted: Result) -> pd.DataFrame:
    ours = fall_run.by_run_year(fitted)
    columns = {
        "Potential, this year": ours[CURRENT].reindex(years),
        "Potential, all years": ours["potential_escapement"].reindex(years),
        "At sea": ours["ocean_abundance"].reindex(years),
        "Index": index["index"],
        "Ocean harvest": ours["ocean_harvest"],
        "Ocean impact": ours["ocean_impact"],
        "Index's harvest": index["ocean_harvest"],
    }
    return pd.DataFrame(columns).reindex(ours.index).rename_axis("Year") / 1000


tables = {False: beside_index(south), True: beside_index(north)}
for counted, table in tables.items():
    word = "with" if counted else "without"
    page.table(
        table,
        f"abundance_{word}_north",
        f"Table {1 + counted}. Thousands of fish aged 3 and older, {word} the harvest north of "
        "Cape Falcon. At sea means on the previous 1 September. The last year's broods are "
        "incomplete.",
        ",.1f",
    )
table = tables[north_of_falcon].loc[years]
at_sea, potential = (table[name] / table["Index"] - 1 for name in ("At sea", table.columns[0]))
northern = (tables[True] / tables[False] - 1).loc[years].mean()
earlier = (table["Potential, all years"] / table["Potential, this year"] - 1).mean()


def versus(excess: float) -> str:
    return f"{abs(excess):.0%} {'above' if excess > 0 else 'below'}"


page.say(
    f"On average ocean abundance is {versus(at_sea.mean())} the index, and potential "
    f"escapement is {versus(potential.mean())} it. The index's correlations with them are "
    f"{table['Index'].corr(table['At sea']):.2f} and "
    f"{table['Index'].corr(table['Potential, this year']):.2f}. The northern fisheries add "
    f"{northern['Ocean harvest']:.1%} to the harvest. Sparing the fish in earlier years too "
    f"adds {earlier:.0%} to potential escapement."
)

# %% [markdown]
# The index cannot be either number. It misses the fish that die naturally or stay
# at sea another year, so it understates abundance. It counts every fish caught as
# a lost spawner, though some would have died or stayed at sea, so it overstates
# what fishing costs that year's run.

# %% tags=["hide-input"]
figure, panel = plots.panels()
tagged_years = range(broods[0] + 4, years[0])
for group, kept, label in (
    ("hatchery", tagged_years, "Reduction, hatchery fish alone"),
    ("total", years, "Reduction, both origins"),
):
    rates = south.table("srr_current_year", group, run_year=kept)
    plots.intervals(panel, rates, "run_year", colour=plots.COLOURS[group], label=label)
exploitation = index["exploitation_rate"].reindex([*tagged_years, *years])
panel.plot(exploitation, "D", color=plots.PALETTE[2], label="The index's exploitation rate")
panel.set_ylabel("Share of the run (%)")
plots.percent_axis(panel)
plots.year_axis(panel, "Run year", most=12)
plots.shared_legend(figure)
page.figure(
    figure,
    "spawner_reduction",
    "Figure 4. Spawner reduction by the current year's fishing south of Cape Falcon (means and "
    "95% intervals), and the index's exploitation rate.",
    alt="Spawner reduction and the index's exploitation rate by run year.",
)

# %% tags=["hide-input", "nbval-check-output"]
reduction = {
    f"{label}, {word} north": fall_run.by_run_year(fitted)[quantity]
    for word, fitted in (("with", north), ("without", south))
    for quantity, label in (("srr", "All years"), ("srr_current_year", "This year"))
}
reduction = pd.DataFrame(reduction | {"Index": index["exploitation_rate"]}).loc[years]
page.table(
    reduction.rename_axis("Year"),
    "spawner_reduction",
    "Table 3. Spawner reduction by fishing in all years and in this year alone, with and without "
    "the harvest north of Cape Falcon, and the index's exploitation rate.",
    ".1%",
)
like_index = reduction["This year, without north"]
rates_compared = (
    f"The index's exploitation rate averages {reduction['Index'].mean():.0%}. The same fisheries "
    f"reduced the run by {like_index.mean():.0%}, and by less than the index says in "
    f"{(like_index < reduction['Index']).sum()} of {len(years)} years."
)
page.say(
    f"{rates_compared} All ocean and river fishing, over the fish's whole lives, reduced it by "
    f"{reduction['All years, with north'].mean():.0%}."
)
page.answer(
    f"Ocean abundance is {versus(at_sea.mean())} the Sacramento Index, and potential "
    f"escapement is {versus(potential.mean())} it.",
    f"These are means over {span(years)}, {'with' if north_of_falcon else 'without'} the harvest "
    f"north of Cape Falcon. {rates_compared}",
)

# %% [markdown]
# ## From the published to the corrected result
#
# The authors' released results depart from their text in several places. The
# `published` conventions follow the results and `corrected` follows the text.
# In the published results:
#
# - All tags from the river fishery share one random expansion in each draw. That
#   is what makes their intervals for spawner reduction wide.
# - The American River's count keeps its hatchery fish, and Coleman's tags imply
#   three times the fish that it counted in 2011.
# - Spawners are still at sea in September, and potential escapement is projected
#   from April, so the autumn's fishing is not undone.
# - Spawner reduction counts jacks, which the index does not.
# - A river without scales counts as empty, and all broods have the same sizes.
#
# Switch the corrections on one after another.

# %%
steps = fall_run.corrections_in_turn(inputs, north_of_falcon)
steps = steps.sel(run_year=years).mean("run_year").to_dataframe()

# %% tags=["hide-input", "nbval-check-output"]
HEADLINES = {
    "ocean_abundance": "At sea on\n1 September",
    CURRENT: "Potential\nescapement",
    "srr_current_year": "Spawner\nreduction",
}
figure, axes = plots.panels(1, 3, height=4.4, sharey=True)
place = np.arange(len(steps) + 1)
for panel, (quantity, title) in zip(axes, HEADLINES.items(), strict=True):
    is_rate = quantity.startswith("srr")
    values = steps[quantity].to_numpy() * (100 if is_rate else 0.001)
    change = np.diff(values)
    colours = np.where(change > 0, plots.PALETTE[0], plots.PALETTE[1])
    panel.barh(place[1:-1], change, 0.6, values[:-1], color=colours, linewidth=0)
    panel.vlines(values, place[:-1] - 0.3, place[1:] + 0.3, color=plots.GREY, linewidth=0.8)
    panel.plot(values[[0, -1]], place[[0, -1]], "o", color=plots.INK)
    panel.use_sticky_edges = False
    panel.margins(x=0.12)
    panel.set(title=title, xlabel="% of the run" if is_rate else "Thousands of adults")
axes[0].set_yticks(place, [*steps.index, "Corrected"])
axes[0].invert_yaxis()
page.figure(
    figure,
    "corrections",
    f"Each correction's effect on the mean point estimate for {span(years)}, given those above "
    "it. Potential escapement and reduction are for the current year's fishing.",
    alt="Three step charts that lead from the published to the corrected estimates.",
)
first, last = steps.iloc[0], steps.iloc[-1]
page.say(
    f"Corrected abundance is {versus(last['ocean_abundance'] / first['ocean_abundance'] - 1)} the "
    f"published value, and potential escapement {versus(last[CURRENT] / first[CURRENT] - 1)}. "
    "Spawner reduction goes from "
    f"{first['srr_current_year']:.1%} to {last['srr_current_year']:.1%}."
)

# %% [markdown]
# ## Which data are worth collecting?
#
# The intervals so far carry only the error of sampling. The assumed mortalities,
# the sizes and the counts are uncertain too. Nobody has measured by how much, so
# the numbers below are illustrations: coefficients of variation, except for mean
# length, which is an SD in inches. Draw one source at a time under the corrected
# conventions, and compare the variances.

# %%
assumed = Uncertainty(
    ageing_error=True,
    natural_mortality=0.25,
    release_mortality=0.25,
    drop_off_mortality=0.5,
    length_at_age=0.5,
    escapement=0.1,
)
variance = fall_run.variance_by_source(
    inputs, CORRECTED, assumed, north_of_falcon=north_of_falcon, draws=100, seed=seed
)

# %% tags=["hide-input", "nbval-check-output"]
ERRORS = {
    "tags": "Tag sampling",
    "scales": "Scale sampling",
    "ageing_error": "Ageing error",
    "natural_mortality": "Natural mortality",
    "release_mortality": "Release mortality",
    "drop_off_mortality": "Drop-off mortality",
    "length_at_age": "Size at age",
    "escapement": "Escapement counts",
}
total = variance["total"].sel(run_year=years)
parts = {
    "Adults at sea": total["ocean_abundance"],
    "Potential escapement": total[CURRENT],
    "Ocean impact": total["ocean_impact"],
    "Spawner reduction": total["srr_current_year"],
} | {
    f"Age-3 maturation, {origin}": variance[origin]["maturation_rate"].sel(
        age=3, brood_year=natural_broods
    )
    for origin in ORIGINS
}
parts = {name: part.to_pandas() for name, part in parts.items()}
shares = pd.DataFrame({name: (part / part.sum()).mean(axis=1) for name, part in parts.items()})
shares = shares.rename(index=ERRORS)
figure, panel = plots.panels(height=4)
panel.imshow(shares, cmap="Greens", vmin=0, vmax=1, aspect="auto")
for (row, column), share in np.ndenumerate(shares):
    colour = "white" if share > 0.6 else plots.INK
    panel.text(column, row, f"{share:.0%}", ha="center", va="center", color=colour)
titles = [name.replace(" ", "\n", 1).replace(", ", ",\n") for name in shares]
panel.set_xticks(range(shares.shape[1]), titles)
panel.set_yticks(range(len(shares)), shares.index)
panel.tick_params(labeltop=True, labelbottom=False)
panel.grid(False)
panel.spines[:].set_visible(False)
page.figure(
    figure,
    "variance_by_source",
    "The share of each estimate's variance that each source of error explains, averaged over "
    "years. Each column adds to 100%. The last five sources have assumed sizes.",
    alt="A grid of eight sources of error by six estimates, shaded by share of variance.",
)
largest = {name: shares[name].idxmax().lower() for name in shares}
page.say(
    f"With these assumptions the largest source is {largest['Adults at sea']} for the adults at "
    f"sea, {largest['Potential escapement']} for potential escapement and "
    f"{largest['Spawner reduction']} for spawner reduction. Tags and scales, the only sources in "
    f"the published intervals, explain {shares['Adults at sea'].iloc[:2].sum():.0%} of the "
    "variance in abundance."
)

# %% [markdown]
# ## Beyond the publication
#
# ### Later hatchery broods
#
# Tags go on after the scales end, so hatchery broods can be followed further. A
# brood has rates once it has returned at age 4. Read the flags: where a hatchery's
# own returns are absent, its fish seem to survive less and to be fished harder.

# %% tags=["hide-input"]
later = estimates[estimates["group"].isin(fall_run.HATCHERIES.values())]
later = later[later["brood_year"] > broods[-1]].set_index(["group", "brood_year"])
columns = {
    "Early survival": later.query("quantity == 'early_survival'"),
    "Maturation, age 2": later.query("quantity == 'maturation_rate' and age == 2"),
    "Maturation, age 3": later.query("quantity == 'maturation_rate' and age == 3"),
    "Impact, age 3": later.query("quantity == 'ocean_impact_rate' and age == 3"),
}
if len(columns["Early survival"]):
    table = pd.DataFrame({name: rows["mean"] for name, rows in columns.items()})
    table["Flags"] = columns["Early survival"]["flag"]
    page.table(
        table.rename_axis(["Hatchery", "Brood"]),
        "later_broods",
        "Mean rates of the hatchery broods that have no natural-origin counterpart yet.",
        ".1%",
    )
else:
    page.say("In these files the tags end with the scales, so there are no later broods.")

# %% [markdown]
# ### Spawners and recruits
#
# The report recommends a spawner-recruit curve, once there are enough broods.
# Spawners $S$ are the adults of both origins in the rivers; we take the jacks out
# of the counts at the basin's yearly share. Recruits $R$ are a brood's
# natural-origin adults, had there been no fishing. The Ricker curve, and the
# escapement that gives the most sustainable yield, are
#
# $$ R = S\, e^{\alpha - \beta S}, \qquad
# S_{\mathrm{MSY}} = \frac{1 - W(e^{1 - \alpha})}{\beta} $$
#
# where $W$ is Lambert's function. So few broods can mislead: if the large
# escapements happened to meet bad years, the curve blames crowding for what the
# weather did. Hatchery fish of the same brood met the same ocean, so fit a second
# curve with their early survival as a covariate.

# %%
in_rivers = inputs.counts[~inputs.counts["place"].isin(fall_run.HATCHERIES)]
adult_share = index["escapement"] / (index["escapement"] + index["jacks"])
parents = in_rivers.groupby("run_year")["fish"].sum() * adult_share
parents = parents.where(parents > 0).reindex(natural_broods).to_numpy()
recruits = fall_run.by_brood(result, "potential_spawners", "natural", natural_broods)
recruits = recruits.where(recruits > 0).to_numpy()
survival = fall_run.by_brood(result, "early_survival", "hatchery", natural_broods)
survival = np.log(survival.where(survival > 0))
covariates = {"Spawners alone": None, "With hatchery survival": survival - survival.mean()}
curves = {name: fit_ricker(parents, recruits, each) for name, each in covariates.items()}

# %% [markdown]
# For intervals, refit each curve to 4,000 sets of recruits scattered about it. The
# size of the scatter is itself uncertain, and is drawn too, as in Student's $t$.


# %% tags=["hide-input", "nbval-check-output"]
def refitted(curve: Ricker, covariate: pd.Series | None) -> Ricker:
    rng = np.random.default_rng(seed)
    fitted = curve.recruits(parents, 0 if covariate is None else covariate) + 0 * recruits
    freedom = max(np.isfinite(fitted).sum() - (2 if covariate is None else 3), 1)
    scatter = curve.residual_sd * np.sqrt(freedom / rng.chisquare(freedom, (4000, 1)))
    errors = (scatter * rng.standard_normal((4000, len(parents)))).clip(-100, 100)
    return fit_ricker(parents, fitted * np.exp(errors), covariate)


def in_fish(spawners: float) -> str:
    return "no limit" if np.isinf(spawners) else format_value(np.round(spawners, -3), ",.0f")


figure, axes = plots.panels(1, 2, height=4, sharey=True)
grid = np.linspace(0, 1.25 * np.nanmax([*parents, 1000]), 100)
points = result.table("potential_spawners", "natural", brood_year=natural_broods)
points = points[["mean", "lower", "upper"]].assign(spawners=parents) / 1000
goals = {}
for panel, (name, curve) in zip(axes, curves.items(), strict=True):
    refits = refitted(curve, covariates[name])
    with np.errstate(over="ignore", invalid="ignore"):
        fan = np.minimum(refits.recruits(grid[:, None])[:, :100] / 1000, 1e6)
        # A curve that never replaces its spawners has no yield; one that never bends, no peak.
        msy = np.nan_to_num(refits.msy_spawners, nan=np.inf)
    msy = np.where(refits.log_productivity <= 0, 0, msy + 0 * refits.log_productivity)
    lower, upper = np.quantile(msy, [0.025, 0.975], method="nearest")
    goals[name] = {
        "S_MSY": in_fish(curve.msy_spawners),
        "95% from": in_fish(lower),
        "to": in_fish(upper),
        "Refits with none": np.mean(~(np.isfinite(msy) & (msy > 0))),
        "Typical miss": format_value(np.exp(curve.residual_sd), ".1f") + "-fold",
    }
    panel.plot(grid / 1000, fan, color=plots.GREY, alpha=0.2, linewidth=0.7)
    panel.plot([], [], color=plots.GREY, linewidth=0.7, label="100 of the refits")
    panel.plot(grid / 1000, curve.recruits(grid) / 1000, color=plots.INK, label="Ricker curve")
    panel.plot(grid / 1000, grid / 1000, ":", color=plots.INK, label="Replacement")
    plots.intervals(panel, points, "spawners", colour=plots.COLOURS["natural"], label="One brood")
    panel.set(title=name, xlabel="Adult spawners in the rivers (thousands)")
    panel.margins(x=0)
    if np.isfinite(curve.msy_spawners):
        quantity = "msy_spawners" if covariates[name] is None else "msy_spawners_given_survival"
        bounds = {"estimate": float(curve.msy_spawners), "lower": lower, "upper": upper}
        page.estimates(
            {"quantity": quantity, "group": "natural", "flag": f"only {len(parents)} broods"}
            | {column: value for column, value in bounds.items() if value < np.inf}
        )
axes[0].set(ylabel="Natural-origin recruits (thousands)", ylim=(0, 1.3 * points["upper"].max()))
plots.shared_legend(figure)
page.figure(
    figure,
    "spawner_recruit",
    f"Potential natural-origin escapement of broods {span(natural_broods)} against their "
    "parents. The right-hand curves are for a brood with typical hatchery survival.",
    alt="Recruits against spawners, with two fitted Ricker curves and a fan of refits for each.",
)
page.table(
    pd.DataFrame.from_dict(goals, orient="index").rename_axis("Curve"),
    "msy_spawners",
    f"The adult escapement that gives the most yield, from {len(parents)} broods.",
    ".1%",
)

# %% [markdown]
# Each interval assumes that its curve is the right one and that broods are
# independent, though wet and dry years come in runs. The example data show the
# danger: their recruits are simulated with no regard to spawners, and the fit
# still finds a peak. Do not take a goal from so few broods. The
# escapement-objective chapter takes up that question.
#
# ## Against the publication
#
# Published results are only compared with ours; they enter no calculation. The
# authors' one-off inputs, such as the mean of their shared river expansion, are
# listed with reasons in `data/published/fall-run-adjustments.csv`. Simulated data
# are compared with their known truth instead.

# %% tags=["hide-input", "nbval-check-output"]
if source.kind == "study":
    as_published = [north, south]
    if chosen != PUBLISHED or draws < 1000:
        as_published = [
            fall_run.reconstruct(inputs, PUBLISHED, north_of_falcon=counted, seed=seed)
            for counted in (True, False)
        ]
    page.against_publication("fall-run", measure(source, inputs, *as_published))
    page.say(
        "Of the tributaries in Figures A1 and A2, only Battle Creek is checked against the "
        "authors' results. Do not take the others for reproductions."
    )
elif source.simulated:
    names = {
        "maturation_rate": "Age-3 maturation",
        "ocean_impact_rate": "Age-3 impact rate",
        "ocean_abundance": "Adults at sea",
        CURRENT: "Potential escapement",
        "srr_current_year": "Spawner reduction",
    }
    columns = {}
    for name in ("published", "corrected"):
        rows = fall_run.reconstruct(inputs, Conventions.named(name), draws=0).estimates()
        rows = rows.merge(fall_run.load_truth(source)).query("quantity in @names")
        of_brood = rows["age"].isin([3]) & rows["brood_year"].isin(natural_broods)
        rows = rows[(of_brood | rows["run_year"].isin(years)) & rows["group"].isin(plots.COLOURS)]
        means = rows.groupby(["quantity", "group"], sort=False)[["truth", "estimate"]].mean()
        columns |= {"Truth": means["truth"], name.capitalize(): means["estimate"]}
    page.table(
        pd.DataFrame(columns).rename(index=names).rename_axis(["Mean of", "Fish"]),
        "against_truth",
        "True and estimated values under each convention, averaged over broods or run years.",
    )
else:
    page.say("These are your own files, so there is nothing published to compare them with.")

# %% [markdown]
# ## Limits
#
# - Natural mortality is assumed: 50% in the year of ocean age 2 and 20% a year
#   after that. So are release and drop-off mortality.
# - Natural-origin fish are assumed to be fished as hatchery fish are, and all to
#   mature by age 4. Setting negative numbers to zero biases them upward.
# - Fish from hatchery batches that had no tags at all look natural. Releases of
#   untagged fry, which began with brood 2021, will make this matter.
# - A two-year-old landed where almost none is legal stands for thousands of
#   released fish. A few such tags move early survival and cumulative reduction.
# - Spawning grounds were searched less well before 2010, and RMIS lacks some
#   early Feather and Nimbus releases.
#
# ## Exercises
#
# **1. Change an assumption.** Reconstruct with natural mortality of 40% a year
# from age 3, in place of 20%. Which moves more, the adults at sea or potential escapement?
# Why? Point estimates (`draws=0`) are enough.

# %% tags=["solution"]
harsher = replace(inputs, natural_mortality=(0.5, 0.4))
other = fall_run.reconstruct(harsher, chosen, north_of_falcon=north_of_falcon, draws=0)
change = (other.point["total"] / result.point["total"] - 1).sel(run_year=years).mean()
page.say(
    f"Abundance comes out {versus(float(change['ocean_abundance']))} its former value, and "
    f"potential escapement {versus(float(change[CURRENT]))}. The fish that are added on the way "
    "back are mostly taken away again on the way forward."
)

# %% [markdown]
# **2. Use the draws.** `south.draws["total"]` holds every draw. In which years is
# the index's exploitation rate above the current year's spawner reduction in at
# least 97.5% of draws? Try both conventions, and explain the difference.

# %% tags=["solution"]
drawn = south.draws["total"]["srr_current_year"].sel(run_year=years).to_pandas()
below = (drawn < index.loc[years, "exploitation_rate"]).mean()
page.say(
    f"Under `{conventions}`: {listed(below.index[below >= 0.975])}. The published intervals are "
    "wider, because one draw scales the whole river catch. The corrected rates leave out jacks, "
    "which are lightly fished."
)

# %% [markdown]
# **3. Test the curve.** Refit the first Ricker curve without each brood in turn. How far
# does one brood move $S_{\mathrm{MSY}}$?

# %% tags=["solution"]
without_one = np.where(np.eye(len(parents), dtype=bool), np.nan, parents)
goals = pd.Series(fit_ricker(without_one, recruits).msy_spawners).dropna().round(-3)
page.say(
    f"Of {len(parents)} fits, {len(goals)} give an answer"
    + (f", from {goals.min():,.0f} to {goals.max():,.0f} adults." if len(goals) else ".")
)

# %% [markdown]
# **4. A research question.** A reconstruction is complete only a year after the
# season, but the index is ready at once. Could one constant turn the index into
# potential escapement? Predict each year from the mean ratio of the others. Then
# ask whether the ratio follows the age-3 maturation rate, and why it might.

# %% tags=["solution"]
ratio = 1 + potential
error = (ratio.sum() - ratio) / (len(ratio) - 1) / ratio - 1
maturing = fall_run.by_brood(result, "maturation_rate", "hatchery", ratio.index - 3, age=3)
page.say(
    f"The constant is {ratio.mean():.2f}. It misses by {error.abs().mean():.0%} on average and by "
    f"{error.abs().max():.0%} at worst. The ratio's correlation with maturation is "
    f"{ratio.corr(maturing.set_axis(ratio.index)):.2f}. The more fish were about to mature, the "
    "more of the catch really was lost spawners."
)

# %%
page.finish()
