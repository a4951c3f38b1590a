# ---
# jupyter:
#   cvchinook:
#     name: fall-run
#     parameters:
#       conventions:
#         choices: [published, corrected]
#       draws: {minimum: 1, maximum: 20000}
#       run_year: {minimum: 0, maximum: 2200}
#       seed: {minimum: 0}
#     study: fall_run
#   kernelspec:
#     display_name: Python 3 (ipykernel)
#     language: python
#     name: python3
# ---

# %% [markdown]
# # 3. Fall run: what does the Sacramento Index measure?
#
# Sacramento River fall-run Chinook support most of California's salmon fishery. The
# Pacific Fishery Management Council (PFMC) measures the stock by the **Sacramento
# Index** ([O'Farrell et al. 2013](../docs/bibliography.md#o-farrell-et-al-2013)): a year's
# adult spawners, plus its river catch, plus its ocean catch south of Cape Falcon,
# Oregon. The index stands both for the fish at sea and for the fish that would have
# spawned without fishing. Those are different numbers. Is it either?
#
# This chapter reruns [Chen et al. (2024)](../docs/bibliography.md#chen-et-al-2024), with
# that report's table and figure numbers. It revises the first half of chapter 3 of
# [Chen (2024)](../docs/bibliography.md#chen-2024).

# %% tags=["parameters"]
data = "auto"  # Where the files come from: study, example, a folder, or auto
run_year = 0  # The run year to follow by hand; 0 picks the middle one
river = ""  # The river to follow by hand; blank picks the one with most scales that year
draws = 1000  # Bootstrap draws
seed = 0  # Seed of the random numbers
conventions = "published"  # Follow the authors' released results, or correct them
north_of_falcon = True  # Count the ocean harvest north of Cape Falcon in rates and estimates.csv

# %% tags=["hide-input"]
from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.testing import assert_allclose
from scipy import optimize
from scipy.stats import norm

from cvchinook import (
    CORRECTED,
    PUBLISHED,
    Conventions,
    Uncertainty,
    borrow,
    hatchery_cohorts,
    natural_spawners,
    plots,
)
from cvchinook.cohort import correct_ages
from cvchinook.management.ricker import fit_ricker
from cvchinook.page import Page, check, listed, span
from cvchinook.page.tables import format_value
from cvchinook.plots import fall_run as figures
from cvchinook.published.fall_run import measure
from cvchinook.sources import open_data
from cvchinook.studies import fall_run, sacramento_index

source = open_data(data, fall_run)
page = Page(source)
records, index = fall_run.load(source), sacramento_index.load(source)

# %% [markdown]
# **You will learn to** fit a truncated distribution, find natural-origin fish by
# subtraction, and tell abundance from potential escapement. Read
# [chapter 2](02_winter_run_age_structure.py) first: the backward pass and the aging
# correction are the same here.
#
# ## The records
#
# Three hatcheries rear the stock: Coleman, Feather and Nimbus. They now put a
# coded-wire tag (CWT) in at least a quarter of each batch. In earlier broods whole
# batches went untagged, so there the tagged share is taken over the brood. The tags
# come from the Regional Mark Information System (RMIS). The first run reads its
# coastwide files, which takes up to a minute; later runs use a cache.
#
# Natural mortality is assumed. Change it, and the whole chapter follows.

# %% tags=["nbval-check-output"]
natural_mortality = (0.5, 0.2)  # a year: at ocean age 2, and at later ages

inputs = replace(records, natural_mortality=natural_mortality)
years = fall_run.years_with_index(inputs, index)
year, site = fall_run.case_to_follow(inputs, years, run_year, river)
page.audit(inputs.audit)

# %% [markdown]
# ## One size fit
#
# To count the sublegal fish that die after release, we need the share of each age
# that is above the size limit. That takes the lengths of all fish, but samplers
# measure only the legal ones. Take the month in which that matters most.

# %% tags=["nbval-check-output"]
fits = inputs.pooled_sizes.query("sound and fish >= fish.median()")
age, month = fits.loc[fits["length_mean"].idxmin(), ["age", "month"]]
catch = fall_run.measured_catch(inputs).query("age == @age and month == @month")
catch = catch[catch["inches"] >= catch["size_limit"]]
page.show(catch[["brood_year", "year", "month", "age", "size_limit", "inches"]].head())

# %% [markdown]
# Suppose that lengths are normal, with density $f$, and let fish $i$ have length
# $x_i$ and limit $c_i$. Dividing by the chance of being legal gives the **truncated
# likelihood** ([Satterthwaite et al. 2012](../docs/bibliography.md#satterthwaite-et-al-2012)):
#
# $$ L = \prod_i \frac{f(x_i)}{\Pr(X > c_i)} $$


# %% tags=["nbval-check-output"]
def minus_log_likelihood(guess: np.ndarray) -> float:
    mean, sd = guess
    log_density = norm.logpdf(catch["inches"], mean, sd)
    log_legal = norm.logsf(catch["size_limit"], mean, sd)
    return -(log_density - log_legal).sum()


measured = catch["inches"].agg(["mean", "std"])
mean, sd = optimize.minimize(minus_log_likelihood, measured, method="Nelder-Mead").x
page.show({"Fish": len(catch), "Mean measured": measured["mean"], "Fitted mean": mean, "SD": sd})

library = fits.query("age == @age and month == @month").iloc[0]
assert_allclose([mean, sd], [library["length_mean"], library["length_sd"]], rtol=1e-3)

# %% tags=["hide-input", "nbval-check-output"]
page.figure(
    figures.sizes(catch, mean, sd, inputs.stock.length_at_age, inputs.cohort_sizes),
    "size_at_age",
    f"Left: our fit for ocean age {age} in month {month}. Right: the library's for every month "
    "with over 20 fish in the sport catch. Straight lines bridge the closed winters.",
    alt="The fitted curve of lengths reaches below the size limit, where no fish was measured.",
)
page.say(
    f"The fish measured are {measured['mean'] - mean:.1f} inches longer than their cohort. Where a "
    "sample is only the tail of the curve, a fit can run away. So a single brood's fit is not used "
    f"if its mean is below every limit, which is so for {(~inputs.cohort_sizes['sound']).sum()} of "
    f"{len(inputs.cohort_sizes)}. The `published` conventions use only the pooled sizes."
)

# %% [markdown]
# ## One river's natural-origin spawners
#
# Natural-origin fish have no tags, so they are what is left of a river's count $C$.
# We work by hand under the `corrected` conventions, and come to the published ones later.
#
# **Step 1: expand the river's tags.** Each stands for some tagged fish, $T$, and for
# their untagged siblings, $U$, which look just like natural-origin fish.

# %% tags=["nbval-check-output"]
tags = fall_run.counted_tags(inputs, CORRECTED, north_of_falcon=False)
found = tags.query(
    "site == @site and run_year == @year and fate in ['hatchery', 'spawning ground']"
)
tagged = found["expansion"] * found["count_scaling"]  # the scaling is 1 but for one known fault
untagged = tagged / found["tagged_share"] - tagged
hatchery_fish = pd.DataFrame({"tagged": tagged, "untagged": untagged}).groupby(found["age"]).sum()
page.say(f"The {len(found):,} tags from the {site} in {year} stand for these fish.")
page.show(hatchery_fish, ",.0f")

# %% [markdown]
# **Step 2: age the rest.** Scales are read from fish without tags, of both origins.
# `correct_ages` is chapter 2's iteration, here with the river's own confusion matrix.

# %% tags=["nbval-check-output"]
scales = inputs.natural.scales.loc[site, year]
misreading = fall_run.misreading_at(inputs, site)
ages = pd.DataFrame({"scales": scales, "as read": scales / scales.sum()}).rename_axis("age")
ages["corrected"] = correct_ages(ages["as read"].to_numpy(), misreading)
page.show(ages, {"as read": ".1%", "corrected": ".1%"})

# %% [markdown]
# **Step 3: subtract.** Take the tagged fish out of the count, split the rest by the
# age shares $p_a$, and take out each age's untagged hatchery fish:
#
# $$ E_a = \max\left[\, 0,\ (C - T)\, p_a - U_a \right] $$

# %% tags=["nbval-check-output"]
count = inputs.natural.total[site, year]
both_origins = (count - hatchery_fish["tagged"].sum()) * ages["corrected"]
balance = both_origins - hatchery_fish["untagged"].reindex(ages.index, fill_value=0)
page.say(f"The count was {count:,.0f} fish.")
page.show(pd.DataFrame({"without a tag": both_origins, "natural": balance.clip(lower=0)}), ",.0f")

fish = fall_run.expand_tags(inputs, CORRECTED, north_of_falcon=False)
spawners = natural_spawners(inputs.natural, fish)
assert_allclose(balance.clip(lower=0), spawners.table().loc[(site, year), "spawners"], atol=1e-6)

# %% [markdown]
# The answer is a small difference between large numbers, and can come out negative.
#
# ## One year beside the index
#
# **Step 4: work backward**, as in chapter 2. The natural-origin fish of all rivers
# borrow the ocean and river fishing rates of the hatchery brood of their year.

# %% tags=["nbval-check-output"]
hatchery = hatchery_cohorts(fish, run_years=inputs.run_years)
natural = borrow(hatchery, spawners)
adults = fall_run.adults_in(year, hatchery=hatchery, natural=natural)
page.show(adults, dict.fromkeys(adults, ",.0f") | {"maturation_rate": ".1%"})

# %% [markdown]
# **Step 5: take this year's fishing away.** `abundance` is the fish at sea, $N_a$, on
# 1 September of the year before. Without fishing, a share $s_a$ would have lived
# through the year and a share $m_a$ of those would have matured. That is the
# **potential escapement**, and the **spawner reduction rate** is the part of it lost:
#
# $$ E^{\prime}_y = \sum_a N_a\, s_a\, m_a, \qquad \mathrm{SRR}_y = 1 - \frac{E}{E^{\prime}_y} $$

# %% tags=["nbval-check-output"]
survival = 1 - natural_mortality[1]
at_sea = adults["abundance"].sum()
potential = (adults["abundance"] * survival * adults["maturation_rate"].fillna(1)).sum()
reduction = 1 - adults["escapement"].sum() / potential

page.show({"At sea": at_sea, "Index": index["index"][year], "Potential": potential}, ",.0f")
page.show({"The index's rate": index["exploitation_rate"][year], "Reduction": reduction}, ".1%")

# %% [markdown]
# ## Every year
#
# The library does this for each hatchery and river, in every bootstrap draw. We run it
# under both conventions, and with and without the catch north of Cape Falcon, which the
# index leaves out. The assertions pass only if it agrees with our year.

# %%
runs = {
    (name, north): fall_run.reconstruct(
        inputs, Conventions.named(name), north_of_falcon=north, draws=draws, seed=seed
    )
    for name in ("published", "corrected")
    for north in (False, True)
}
point = runs["corrected", False].point["total"].sel(run_year=year)
assert_allclose(point["ocean_abundance"], at_sea)
assert_allclose(point["potential_escapement_current_year"], potential)
assert_allclose(point["srr_current_year"], reduction)

# %% tags=["hide-input", "nbval-check-output"]
result = runs[conventions, north_of_falcon]
estimates = result.estimates()
page.estimates(estimates)
like_index = {name: runs[name, False] for name in ("corrected", "published")}
rows = pd.concat([run.estimates().assign(conventions=name) for name, run in like_index.items()])
totals = rows.query("group == 'total' and run_year in @years")
page.figure(
    figures.beside_index(totals, index.loc[years]),
    "index_comparison",
    "The index, the adults at sea in the previous September, and those that would have returned "
    "without that year's fishing south of Cape Falcon: means and 95% confidence intervals.",
    alt="Ocean abundance, the Sacramento Index and potential escapement by run year.",
    headline=True,
)
excess = fall_run.excess_over_index(like_index, index.loc[years])
caption = f"How far each number lies above the index, or its harvest, over {span(years)}. The "
caption += "scorecard's rows for harvest and impact include a later, incomplete year."
page.table(excess, "excess", caption, dict.fromkeys(excess, "+.0%") | {"Correlation": ".2f"})


def versus(quantity: str, name: str = "corrected") -> str:
    share = excess["Mean"][quantity, name]
    return f"{abs(share):.0%} {'above' if share > 0 else 'below'}"


def interval(quantity: str) -> str:
    return "{:+.0%} to {:+.0%}".format(*excess.loc[(quantity, "corrected"), ["95% from", "to"]])


lost = totals.query("quantity == 'srr_current_year'").groupby("conventions")["mean"].mean()
page.answer(
    f"The adults at sea are {versus('At sea')} the Sacramento Index (95% interval "
    f"{interval('At sea')}), and potential escapement is {versus('Potential escapement')} it "
    f"({interval('Potential escapement')}).",
    f"These are corrected means over {span(years)}, for the fisheries that the index counts, and "
    "the intervals take natural mortality as known. The published conventions give "
    f"{versus('At sea', 'published')} and {versus('Potential escapement', 'published')}. The "
    f"index's exploitation rate averages {index['exploitation_rate'][years].mean():.0%}, but that "
    f"fishing reduced the adult run by {lost['corrected']:.0%}; the published "
    f"{lost['published']:.0%} counts jacks too.",
)

# %% [markdown]
# The index cannot be either number. It misses the fish that die naturally, die
# unlanded or stay at sea another year, so it understates abundance. It counts every
# fish caught as a lost spawner, and its catch includes some natural-origin fish of
# other stocks, so it overstates what fishing costs that year's run.

# %% tags=["hide-input", "nbval-check-output"]
for north, word in ((False, "without"), (True, "with")):
    page.table(
        fall_run.abundance_table(runs[conventions, north], index, years),
        f"abundance_{word}_north",
        f"Table {1 + north}, {conventions} conventions. Thousands of adults, {word} the harvest "
        "north of Cape Falcon. The last year's broods are incomplete. The report leaves potential "
        "escapement without any fishing blank in the first two years.",
        ",.1f",
    )
south, north = (fall_run.by_run_year(runs[conventions, each]) for each in (False, True))
earlier = (south["potential_escapement"] / south["potential_escapement_current_year"])[years[2:]]
page.say(
    f"The northern fisheries add {(north / south - 1)['ocean_harvest'].mean():.1%} to the harvest. "
    f"Over {span(years[2:])}, sparing the fish in earlier years too adds "
    f"{earlier.mean() - 1:.0%} to potential escapement."
)
reductions = rows.query("quantity == 'srr_current_year'")
figure = plots.by_year(
    fall_run.longest_series(reductions, inputs, years), "Share of the run", series="{conventions}"
)
figures.add_index(figure, index["exploitation_rate"], "The index's exploitation rate")
page.figure(
    figure,
    "spawner_reduction",
    "Figure 4. Spawner reduction by the current year's fishing south of Cape Falcon: means and 95% "
    f"intervals. Before {years[0]} it is that of hatchery fish alone.",
    alt="Spawner reduction under each convention, and the index's exploitation rate, by run year.",
)
page.table(
    fall_run.reduction_table(runs, index.loc[years]),
    "spawner_reduction",
    "Table 3. Spawner reduction by fishing in all years and in this year alone, with and without "
    "the harvest north of Cape Falcon. The annual status report uses the corrected conventions.",
    ".1%",
)

# %% [markdown]
# ## From the published to the corrected result
#
# The `published` conventions follow the authors' released results. In those:
#
# - The American River's count keeps its hatchery fish, and Coleman's tags imply
#   three times the fish that it counted in 2011.
# - All tags from the river fishery share one random expansion in each draw, which makes
#   the intervals for spawner reduction wide. **Its mean is taken from the authors' results.**
# - Spawners are still at sea in September, and potential escapement is projected
#   from April, so the fishing of the months between is not undone.
# - Spawner reduction counts jacks, the fish that return at age 2. The index does not.
# - A river without scales counts as empty, and all broods have the same sizes.
#
# `corrected` follows the report's text where that differs. Its wider draws are our own, and so are
# scaling Coleman's tags to its count, and lending a neighbor's ages to a river without scales.

# %% tags=["hide-input", "nbval-check-output"]
escapement = fall_run.natural_escapement(rows)
page.table(
    escapement,
    "natural_escapement",
    f"Natural-origin escapement, in fish a year over {span(inputs.scale_years)}, with those that "
    "entered a hatchery. The ages are corrected ones.",
    ",.0f",
)
most = escapement.idxmax()
page.say(
    f"The largest natural producer is the {most['All, corrected']}. Under `published` it is the "
    f"{most['All, published']}. In {result.table('negative_share', 'natural')['mean'].mean():.0%} "
    f"of sites, years and ages the {conventions} balance is negative, and is set to zero."
)
steps = fall_run.corrections_in_turn(inputs, north_of_falcon=False)
page.figure(
    figures.corrections(steps.sel(run_year=years).mean("run_year").to_dataframe()),
    "corrections",
    f"Each correction's effect on the mean point estimate for {span(years)}, given those above "
    "it. Potential escapement and reduction are for the current year's fishing.",
    alt="Three step charts that lead from the published to the corrected estimates.",
)

# %% [markdown]
# ## Survival, fishing and maturation
#
# **Early survival** is the share of a hatchery release that reaches ocean age 2, in the
# September after it goes to sea. **Productivity** is the natural-origin fish that reach
# that age, for each fish that spawned in the rivers. The **impact rate** is a year's
# deaths from ocean fishing over the fish at sea on 1 September.

# %% tags=["hide-input", "nbval-check-output"]
both = [runs[name, north_of_falcon].estimates().assign(conventions=name) for name in like_index]
rates = fall_run.reported_rates(inputs, pd.concat(both))
young = rates.query("quantity in ['early_survival', 'productivity'] and group in @plots.COLOURS")
page.figure(
    plots.by_year(young, panel="{name}, {group} origin", series="{conventions}", sharey=False),
    "early_survival",
    "Figure 1. Early survival and productivity under each convention: means and 95% intervals.",
    alt="Hatchery early survival and natural productivity by brood year.",
)
chosen = rates[rates["conventions"] == conventions]
impact = chosen.query("quantity == 'ocean_impact_rate' and group == 'hatchery'")
page.figure(
    plots.by_year(impact, "Impact rate", panel="Age {age}", columns=2, sharey=False),
    "impact_rates",
    "Figure 2. Ocean impact rates: means and 95% intervals. Distrust age 5. A fish caught in "
    "September counts as a year older, though it may have been about to enter the river.",
    alt="Impact rates of hatchery fish by brood year at ages 2 to 5.",
)
maturation = chosen.query("quantity == 'maturation_rate' and age < 4")
pooled = maturation["group"].isin(plots.COLOURS)
page.figure(
    plots.by_year(maturation[pooled], "Maturation rate", panel="Age {age}", sharey=False),
    "maturation_rates",
    "Figure 3. Maturation rates: means and 95% intervals.",
    alt="Maturation rates at ages 2 and 3 by brood year, for each origin.",
)
page.table(
    fall_run.mean_rates(rates),
    "mean_rates",
    "Means over broods. A brood with no fish left has no rate; the report, and so the scorecard, "
    "counts it as zero, and leaves out the northern catch.",
    ".3f",
)

# %% [markdown]
# To look for a trend in maturation, compare every pair of broods, and give more weight
# to the well measured ones, $w = 1/\mathrm{SD}^2$. This is the weighted Mann-Kendall
# test. It gives 1 for a rate that always rises. For broods $i < j$,
#
# $$ \tau = \frac{\sum w_i w_j\, \mathrm{sign}(m_j - m_i)}{\sum w_i w_j} $$

# %% tags=["hide-input", "nbval-check-output"]
trends = fall_run.trends(inputs, result).set_axis(["Broods", "τ", "p", "Effective broods"], axis=1)
page.table(
    trends.rename(index=str.capitalize, level=0).rename_axis(["Origin", "Age"]),
    "trends",
    f"Weighted Mann-Kendall tests, {conventions} conventions. Unequal weights make the broods "
    "worth fewer equal ones.",
    {"τ": ".2f", "p": ".3f", "Effective broods": ".1f"},
)
paired = maturation[pooled].pivot_table("mean", ["age", "brood_year"], "group").dropna()
together = (
    format_value(each["hatchery"].corr(each["natural"]), ".2f") for _, each in paired.groupby("age")
)
same_year, _, usual = fall_run.forecast_correlations(inputs, result, index)
page.say(
    f"The two origins' rates have correlations of {listed(together)} at ages 2 and 3, which hints "
    "at a shared ocean. Early maturation should also make the index's forecast too high. The "
    f"error's correlation with age-2 maturation is {format_value(usual, '.2f')} for the forecast "
    f"as management makes it, and {format_value(same_year, '.2f')} for a variant that matches "
    "the report's figure. Chapter 4 looks into that."
)
for age, single in maturation[~pooled].groupby("age"):
    page.figure(
        plots.by_year(
            single,
            f"Maturation rate at age {age}",
            panel="{group}",
            series="{origin} origin",
            columns=3,
            sharey=False,
        ),
        f"maturation_by_source_age_{age}",
        f"Figure A{age - 1}. Each hatchery's fish and each river's natural-origin fish, on its own "
        "scale. In a river, 0 or 100% means only that an age was set to zero or had no scales.",
        alt=f"Maturation at age {age} by brood year, for three hatcheries and seven tributaries.",
    )

# %% [markdown]
# ## Which data are worth collecting?
#
# The intervals so far carry only the error of sampling. The assumed mortalities, the
# sizes and the counts are uncertain too. Nobody has measured by how much, so the numbers
# below are illustrations: coefficients of variation, except for mean length, which is an
# SD in inches. Draw one source at a time, and compare the variances.

# %%
assumed = Uncertainty(
    ageing_error=True,
    natural_mortality=0.25,
    release_mortality=0.25,
    drop_off_mortality=0.5,
    length_at_age=0.5,
    escapement=0.1,
)
variance = fall_run.variance_by_source(inputs, CORRECTED, assumed, draws=100, seed=seed)

# %% tags=["hide-input", "nbval-check-output"]
shares = fall_run.variance_shares(variance, years, inputs.natural_broods)
page.figure(
    figures.variance_grid(shares),
    "variance_by_source",
    "The share of each estimate's variance that each source of error explains, averaged over "
    "years. Each column adds to 100%. The last five sources have assumed sizes.",
    alt="A grid of eight sources of error by six estimates, shaded by share of variance.",
)
largest = shares.idxmax().str.lower()
page.say(
    f"With these assumptions the largest source is {largest['Adults at sea']} for the adults at "
    f"sea, and {largest['Spawner reduction']} for spawner reduction. Tags and scales, the only "
    f"sources in the intervals above, explain {shares['Adults at sea'].iloc[:2].sum():.0%} of the "
    "variance in abundance."
)

# %% [markdown]
# ## Beyond the publication
#
# Tags go on after the scales end, so hatchery broods can be followed further. Read the
# flags: where a hatchery's own returns are absent, its fish seem to survive less.

# %% tags=["hide-input"]
if len(later := fall_run.later_broods(inputs, estimates)):
    caption = "Mean rates of the hatchery broods that have no natural-origin counterpart yet."
    page.table(later, "later_broods", caption, ".1%")

# %% [markdown]
# The report recommends a spawner-recruit curve, once there are enough broods. Spawners
# $S$ are the adults of both origins in the rivers. Recruits $R$ are a brood's
# natural-origin adults, had there been no fishing. [Chapter 5](05_escapement_objective.py)
# fits the Ricker curve by hand. The escapement that gives the maximum sustainable yield
# (MSY) follows from Lambert's function $W$
# ([Scheuerell 2016](../docs/bibliography.md#scheuerell-2016)):
#
# $$ R = S\, e^{\alpha - \beta S}, \qquad
# S_{\mathrm{MSY}} = \frac{1 - W(e^{1 - \alpha})}{\beta} $$
#
# If the large escapements happened to meet bad years, the curve blames crowding for what
# the weather did. So fit a second one, with the hatchery's early survival as a covariate.

# %%
broods = fall_run.spawners_and_recruits(inputs, runs["corrected", north_of_falcon], index)
alone = fit_ricker(broods["spawners"], broods["recruits"])
with_survival = fit_ricker(broods["spawners"], broods["recruits"], broods["log_survival"])
page.show({"Scatter, alone": alone.residual_sd, "With survival": with_survival.residual_sd})

# %% [markdown]
# Those are the SDs of log recruits about each curve.

# %% tags=["hide-input", "nbval-check-output"]
page.figure(
    figures.recruitment(broods, fall_run.refitted_curves(broods, seed)),
    "spawner_recruit",
    f"Corrected recruits of broods {span(broods.index)} against their parents, with 95% bands. On "
    "the right, each brood is moved to what it would have given with typical hatchery survival.",
    alt="Recruits against spawners, with two Ricker curves whose bands are wide.",
)
goals = {
    name: fall_run.msy_estimates(
        fall_run.spawners_and_recruits(inputs, runs[name, north_of_falcon], index), seed
    )
    for name in like_index
}
page.estimates(goals[conventions])
for name, table in goals.items():
    ranges = [
        " to ".join(format_value(end, ",.0f").replace("–", "no limit") for end in ends)
        for ends in table[["lower", "upper"]].round(-3).to_numpy()
    ]
    page.say(
        f"Under `{name}`, the 95% intervals of $S_\\mathrm{{MSY}}$ are {listed(ranges)} adults."
    )

# %% [markdown]
# **Do not take a goal from so few broods.** Each interval assumes that its curve is the
# right one and that broods are independent, though wet and dry years come in runs. The
# example data show the danger: their recruits are simulated with no regard to spawners,
# and the fit still finds a peak. The curve also leaves out the hatcheries' needs.
#
# ## Against the publication
#
# **The report concludes** that the index understates abundance and overstates potential
# escapement, and that hatchery fish have come to mature more often at age 2. It recommends
# using the reconstruction at once for the exploitation rates in status determinations,
# with all fishing mortality counted. With more years, it would refit the harvest model,
# try a forecast for each age, and fit a spawner-recruit curve.

# %% tags=["hide-input", "nbval-check-output"]
if source.kind == "study":
    as_published = [runs["published", True], runs["published", False]]
    if draws < 1000 or natural_mortality != records.natural_mortality:
        as_published = [
            fall_run.reconstruct(records, PUBLISHED, north_of_falcon=north, seed=seed)
            for north in (True, False)
        ]
    same = natural_mortality == records.natural_mortality
    page.against_publication(
        "fall-run", measure(source, inputs if same else records, *as_published)
    )
    page.say(
        "The authors' one-off inputs are listed, with reasons, in "
        "`data/published/fall-run-adjustments.csv`. Of the rivers in Figures A1 and A2, only "
        "Battle Creek is checked against their results. Do not take the others for reproductions."
    )
elif source.simulated:
    compared = runs["corrected", True].estimates(plots.COLOURS)
    compared = compared[
        compared["brood_year"].isin(inputs.natural_broods) & compared["age"].isin([3])
        | compared["run_year"].isin(years)
    ]
    page.against_truth(compared, fall_run.load_truth(source))
else:
    page.say("These are your own files, so there is nothing published to compare them with.")

# %% [markdown]
# ## Limits
#
# - Natural, release and drop-off mortality are assumed.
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
# **1. Ignore the truncation.** Return the share of fish that are sublegal at a limit,
# for normal lengths. Compare the fitted `mean` and `sd` with the `measured` ones at the
# lowest `size_limit` in `catch`. Which way would the plain mean bias incidental mortality?


# %% tags=["exercise"]
def sublegal_share(limit: float, mean: float, sd: float) -> float:
    # BEGIN SOLUTION
    return norm.cdf(limit, mean, sd)
    # END SOLUTION


# %% tags=["check"]
with check(1):
    assert_allclose([sublegal_share(24, 24, 3), sublegal_share(20, 24, 2)], [0.5, 0.02275], 1e-3)

# %% tags=["solution"]
limit = catch["size_limit"].min()
page.say(
    f"By the fit, {sublegal_share(limit, mean, sd):.0%} are sublegal; by the plain mean and SD, "
    f"{sublegal_share(limit, *measured):.0%}. A sample of legal fish hides the small ones, so the "
    "plain numbers imply too few releases and too few deaths."
)

# %% [markdown]
# **2. Write a step.** Code step 3 as a function that returns the natural-origin spawners
# of all ages together. Then raise this river's count by 10%. By how much do they rise?


# %% tags=["exercise"]
def natural_origin(count: float, tagged: float, shares: pd.Series, untagged: pd.Series) -> float:
    # BEGIN SOLUTION
    return ((count - tagged) * shares - untagged).clip(lower=0).sum()
    # END SOLUTION


# %% tags=["check"]
with check(2):
    assert_allclose(natural_origin(1100, 100, pd.Series([0.1, 0.9]), pd.Series([150, 300])), 600)

# %% tags=["solution"]
known = hatchery_fish["tagged"].sum(), ages["corrected"], both_origins - balance
before, after = (natural_origin(factor * count, *known) for factor in (1, 1.1))
page.say(
    f"They go from {before:,.0f} to {after:,.0f}. The whole error of the count lands on the "
    "natural-origin fish, so the fewer they are, the more it is magnified."
)

# %% [markdown]
# **3. Change an assumption.** Return the adults at sea and the potential escapement in `year`
# for another natural mortality from age 3. Use `fall_run.reconstruct` as above, corrected,
# without the northern catch and with `draws=0`. From 20% to 40%, which moves more, and why?


# %% tags=["exercise"]
def totals_with(mortality: float) -> tuple[float, float]:
    # BEGIN SOLUTION
    other = replace(inputs, natural_mortality=(natural_mortality[0], mortality))
    run = fall_run.reconstruct(other, CORRECTED, north_of_falcon=False, draws=0)
    point = run.point["total"].sel(run_year=year)
    return float(point["ocean_abundance"]), float(point["potential_escapement_current_year"])
    # END SOLUTION


# %% tags=["check"]
with check(3):
    assert_allclose(totals_with(natural_mortality[1]), (at_sea, potential))
    assert totals_with(natural_mortality[1] / 2)[0] < at_sea, "Fewer deaths imply fewer fish."

# %% tags=["solution"]
change = np.divide(totals_with(0.4), totals_with(0.2)) - 1
page.say(
    f"Abundance changes by {change[0]:+.0%}, and potential escapement by {change[1]:+.0%}. The "
    "fish that are added on the way back are mostly taken away again on the way forward. So the "
    "chapter's finding on potential escapement is much the sturdier of the two."
)

# %% [markdown]
# **4. A research question.** A reconstruction is complete only a year after the season, but
# the index is ready at once. Could a constant turn the index into potential escapement?
# Return each year's relative error if its ratio is predicted by the mean of the other years'.


# %% tags=["exercise"]
def errors_of_a_constant(ratio: pd.Series) -> pd.Series:
    # BEGIN SOLUTION
    others = (ratio.sum() - ratio) / (len(ratio) - 1)
    return others / ratio - 1
    # END SOLUTION


# %% tags=["check"]
with check(4):
    assert_allclose(errors_of_a_constant(pd.Series([1.0, 2.0, 3.0])), [1.5, 0, -0.5])

# %% tags=["solution"]
ratio = runs["corrected", False].point["total"]["potential_escapement_current_year"].to_series()
ratio = (ratio / index["index"])[years]
error = errors_of_a_constant(ratio).abs()
page.say(
    f"The constant is {ratio.mean():.2f}. It misses by {error.mean():.0%} on average and by "
    f"{error.max():.0%} at worst, against {(1 / ratio - 1).abs().mean():.0%} on average for the "
    "bare index. It would not carry over to a closed season, when the two nearly agree."
)

# %%
page.finish()
