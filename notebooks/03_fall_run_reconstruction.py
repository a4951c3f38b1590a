# ---
# jupyter:
#   cvchinook:
#     name: fall-run
#     parameters:
#       conventions:
#         choices:
#         - published
#         - corrected
#       draws:
#         maximum: 20000
#         minimum: 1
#       run_year:
#         maximum: 2200
#         minimum: 0
#       seed:
#         minimum: 0
#     study: fall_run
#   kernelspec:
#     display_name: Python 3 (ipykernel)
#     language: python
#     name: python3
# ---

# %% [markdown]
# # 3. Fall run: what does the Sacramento Index measure?
#
# Sacramento River fall-run Chinook supply most of California's salmon catch, and the fishing
# season is set each year from one measure of their abundance, the Sacramento Index. Managers use
# the index to stand for two different things: the number of adults at sea before the season, and
# the number that would have spawned if nobody had fished. It cannot be both. How close is it to
# either?
#
# This chapter reruns [Chen et al. (2024)](../docs/bibliography.md#chen-et-al-2024), a report that
# revises the first half of chapter 3 of [Chen (2024)](../docs/bibliography.md#chen-2024). It
# reconstructs the hatchery and natural-origin fish of the whole basin, and sets the results
# beside the index.

# %% [markdown]
# **You will learn to** fit a distribution to a truncated sample, estimate natural-origin fish by
# subtraction, tell ocean abundance from potential escapement, and test for a trend in estimates
# of unequal precision. Read [chapter 2](02_winter_run_age_structure.py) first, because we reuse
# its cohort reconstruction and its correction for aging error.

# %% tags=["parameters"]
data = "auto"  # Where the files come from: study, example, a folder, or auto
run_year = 0  # The run year to follow by hand; 0 picks the middle one
river = ""  # The river to follow by hand; blank picks the one with most scales that year
draws = 1000  # The number of bootstrap draws
seed = 0  # The seed of the random numbers
conventions = "published"  # The conventions of the closing section and of estimates.csv
north_of_falcon = True  # Whether rates and estimates.csv count the catch north of Cape Falcon

# %% [markdown]
# The first cell loads the libraries and finds the data files. As in every chapter, the `page`
# only displays results.

# %%
from dataclasses import replace

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import seaborn as sns
from numpy.testing import assert_allclose
from scipy import optimize
from scipy.stats import norm

from cvchinook import (
    CORRECTED,
    Uncertainty,
    borrow,
    expand,
    hatchery_cohorts,
    natural_spawners,
    plots,
)
from cvchinook.cohort import Fish, correct_ages
from cvchinook.page import Page, check, check_parameters, listed, p_text, span
from cvchinook.sources import open_data
from cvchinook.studies import fall_run, sacramento_index

check_parameters("fall-run", globals())
source = open_data(data, fall_run)
page = Page(source, chapter=3)

# %% [markdown]
# ## The stock and its index
#
# The Sacramento fall run spawns in the mainstem, in the Feather, Yuba and American rivers and in
# many creeks, and it is also reared at three large hatcheries, Coleman, Feather and Nimbus. Most
# of the run is now of hatchery origin. For many years, however, those hatcheries tagged some
# batches and not others, and nobody aged the spawners. A cohort reconstruction was therefore
# impossible, and managers needed something simpler.
#
# The **Sacramento Index** ([O'Farrell et al. 2013](../docs/bibliography.md#o-farrell-et-al-2013))
# is the sum of three numbers for one year: the adults that spawned, the adults caught in the
# river, and the adults caught at sea south of Cape Falcon, in northern Oregon. **Adults** here
# means fish of age 3 and older. The two catches, divided by the index, give the **exploitation
# rate**, which determines whether the stock is judged to have been fished too hard. We load the
# index and plot its parts.

# %%
index = sacramento_index.load(source)
page.show(
    index.tail(3),
    {"exploitation_rate": ".0%"},
    caption="The last rows of the index. Counts are in fish.",
)

figure, axes = plt.subplots(figsize=(8, 3.2))
parts = {
    "Sacramento Index": index["index"],
    "Ocean catch": index["ocean_harvest"],
    "Escapement": index["escapement"],
}
sns.lineplot(pd.DataFrame(parts) / 1000, ax=axes)
axes.set(xlabel="Year", ylabel="Adults (thousands)", ylim=(0, None))
page.figure(
    figure,
    "index",
    "The Sacramento Index and its two main parts.",
    alt="Lines of the index, the ocean catch and the escapement by year.",
)

# %% [markdown]
# Better data became available in two steps. Since 2007, the hatcheries have clipped and tagged at
# least a quarter of every batch, a practice called **constant fractional marking**. Since 2010,
# crews have collected scales from the spawners throughout the basin. With tags and scales
# together, we can reconstruct the cohorts and see what the index has been measuring.
#
# We load those records, and state the natural mortality, which has to be assumed. You can change
# it and rerun the chapter from the second of these cells. The first run on a new computer reads
# the tag records of the whole coast, which takes up to a minute.

# %%
records = fall_run.load(source)

# %% tags=["nbval-check-output"]
natural_mortality = (0.5, 0.2)  # the proportion that die in a year, at ocean age 2 and afterward

inputs = replace(records, natural_mortality=natural_mortality)
years = fall_run.years_with_index(inputs, index)  # the years that can be compared with the index
year, site = fall_run.case_to_follow(inputs, years, run_year, river)  # the case to work by hand
page.audit(inputs.audit)

# %% [markdown]
# The reconstruction differs from that of the winter run in three ways. The fall run's birthday is
# 1 September, since its mature fish leave the ocean in late summer. Its lengths at age have to be
# estimated. And three quarters of its hatchery fish carry no mark, so they cannot be told from
# natural-origin fish. We take the last two in turn.
#
# ## Estimating length from a truncated sample
#
# To count the sublegal fish that die after release, we need to know what proportion of each age
# is above the size limit. Samplers measure every tagged fish that they find, but they see only
# the fish that were kept. The sample is **truncated**, meaning that everything below the limit is
# missing from it, and so its mean is too high. We use the sport catch, because it has the lowest
# size limits, and among the well-sampled months we take the one in which the fish are smallest,
# where the problem is worst.

# %% tags=["nbval-check-output"]
fits = inputs.pooled_sizes.query("sound and fish >= fish.median()")  # the well-sampled months
age, month = fits.loc[fits["length_mean"].idxmin(), ["age", "month"]]
catch = fall_run.measured_catch(inputs).query("age == @age and month == @month")
catch = catch[catch["inches"] >= catch["size_limit"]]
columns = ["brood_year", "year", "month", "age", "size_limit", "inches"]
page.show(catch[columns].head(), caption="Some of the measured fish. Lengths are in inches.")

# %% [markdown]
# Suppose that the lengths of all fish of that age follow a normal distribution, with density $f$.
# Let fish $i$ have length $x_i$, and let $c_i$ be the size limit where it was caught. We know
# that the fish was legal, so the density of its length is $f(x_i)$ divided by the probability of
# being legal. Multiplying over all the fish gives the **truncated likelihood** ([Satterthwaite et
# al. 2012](../docs/bibliography.md#satterthwaite-et-al-2012)):
#
# $$ L = \prod_i \frac{f(x_i)}{\Pr(X > c_i)} \tag{3.1} $$
#
# The maximum-likelihood estimates are the mean and SD that make $L$ as large as possible.
# Optimizers look for a minimum, and sums are safer to compute than products, so we minimize the
# negative of its logarithm.


# %% tags=["nbval-check-output"]
def minus_log_likelihood(guess: np.ndarray) -> float:
    mean, sd = guess
    log_density = norm.logpdf(catch["inches"], mean, sd)
    log_legal = norm.logsf(catch["size_limit"], mean, sd)
    return -(log_density - log_legal).sum()


measured = catch["inches"].agg(["mean", "std"])
mean, sd = optimize.minimize(minus_log_likelihood, measured, method="Nelder-Mead").x
found = {
    "Fish": len(catch),
    "Mean of the sample": measured["mean"],
    "Fitted mean": mean,
    "Fitted SD": sd,
}
page.show(found, caption="The fit, in inches.")

library = fits.query("age == @age and month == @month").iloc[0]
assert_allclose([mean, sd], [library["length_mean"], library["length_sd"]], rtol=1e-3)

# %% tags=["hide-input", "nbval-check-output"]
from cvchinook.plots import fall_run as figures

page.figure(
    figures.sizes(catch, mean, sd, inputs.stock.length_at_age, inputs.cohort_sizes),
    "size_at_age",
    f"The left panel shows our fit for ocean age {age} in month {month}. The gap between the "
    "curve and the bars represents the fish that were released. Size limits differ among years "
    "and areas, so the gap extends up to the highest of them. The right panel shows the "
    "library's fits for every month with more than 20 measured fish. Straight lines bridge the "
    "winters, when the fishery is closed.",
    alt="The fitted curve of lengths reaches below the size limit, where no fish was measured.",
)
page.say(
    f"The measured fish are {measured['mean'] - mean:.1f} inches longer on average than their "
    "cohort. Growth differs among years, so the library also makes a fit for each brood in each "
    "month. When a sample holds only the upper tail of the distribution, such a fit can be far "
    "out. The library therefore uses the pooled fit instead whenever a brood's fitted mean is "
    f"below every size limit, as happens in {(~inputs.cohort_sizes['sound']).sum()} of "
    f"{len(inputs.cohort_sizes)} cases."
)

# %% [markdown]
# ## One river's natural-origin spawners
#
# The spawners in a river are of three kinds: hatchery fish with tags, hatchery fish without tags,
# and natural-origin fish. The last two look exactly alike. But each tag tells us how many
# untagged hatchery fish came with it, so we can estimate the natural-origin fish as whatever is
# left of the river's count.
#
# **Step 1: expand the river's tags.** Multiplying a tag by its expansion gives the number of
# tagged fish that it represents. Dividing that by the tagged proportion of its batch gives all of
# the hatchery fish, and the difference is the number of untagged hatchery fish. We write $T$ for
# the tagged fish of all ages together, and $U_a$ for the untagged fish of age $a$.

# %% tags=["nbval-check-output"]
tags = fall_run.counted_tags(inputs, CORRECTED, north_of_falcon=False)
here = tags.query("site == @site and run_year == @year and fate in ['hatchery', 'spawning ground']")
tagged = here["expansion"] * here["count_scaling"]  # the scaling is 1, except for one faulty year
untagged = tagged / here["tagged_share"] - tagged
hatchery_fish = pd.DataFrame({"tagged": tagged, "untagged": untagged}).groupby(here["age"]).sum()
page.show(
    hatchery_fish,
    ",.0f",
    caption=f"The hatchery fish that {len(here):,} tags represent: {site}, {year}.",
)

# %% [markdown]
# **Step 2: age the fish without tags.** The scales come from unmarked fish, which are a mixture
# of both origins. The function `correct_ages` is the iteration that we wrote in chapter 2, and
# here it uses this river's own confusion matrix.

# %% tags=["nbval-check-output"]
scales = inputs.natural.scales.loc[site, year]
ages = pd.DataFrame({"scales": scales, "as read": scales / scales.sum()}).rename_axis("age")
ages["corrected"] = correct_ages(ages["as read"].to_numpy(), fall_run.misreading_at(inputs, site))
page.show(ages, {"as read": ".1%", "corrected": ".1%"}, caption="The ages of the unmarked fish.")

# %% [markdown]
# **Step 3: subtract.** Let $C$ be the count of all fish at this site. We remove the tagged fish,
# divide the rest among the ages in the corrected proportions $p_a$, and then remove the untagged
# hatchery fish of each age. What remains is the natural-origin escapement at that age:
#
# $$ E_a = \max\left[\, 0,\ (C - T)\, p_a - U_a \right] \tag{3.2} $$

# %% tags=["nbval-check-output"]
count = inputs.natural.total[site, year]
unmarked = (count - hatchery_fish["tagged"].sum()) * ages["corrected"]
balance = unmarked - hatchery_fish["untagged"].reindex(ages.index, fill_value=0)
table = pd.DataFrame({"unmarked": unmarked, "natural origin": balance.clip(lower=0)})
page.show(table, ",.0f", caption=f"The result, from a count of {count:,.0f} fish.")

fish = fall_run.expand_tags(inputs, CORRECTED, north_of_falcon=False)  # the library's step 1
by_library = natural_spawners(inputs.natural, fish).table().loc[(site, year), "spawners"]
assert_allclose(balance.clip(lower=0), by_library, atol=1e-6)

# %% [markdown]
# Where most of the fish are from hatcheries, the answer is a small difference between two large
# estimates, so it is imprecise and can even be negative. Equation 3.2 replaces a negative number
# by zero. That keeps the result meaningful, but it biases the total upward a little, because we
# correct the errors in one direction and not those in the other.
#
# There is a larger bias in the same direction. Following the report, we subtract only the
# fall-run fish of Coleman, Feather and Nimbus hatcheries. Strays from the Mokelumne and Merced
# hatcheries, and Feather Hatchery's spring-run fish, are left in the remainder. In this chapter,
# *natural origin* therefore means everything that those three programs did not produce. Its
# proportion of the run is well above the one in the agencies' tag reports, which count the fish
# of every hatchery, and which [chapter 5](05_escapement_objective.py) tabulates.
#
# ## One year beside the index
#
# **Step 4: work backward.** We now reconstruct the hatchery cohorts from their tags, exactly as
# in chapter 2. We then add up the natural-origin spawners of all the rivers, and reconstruct
# their cohorts by applying the ocean and river fishing rates of the hatchery fish of the same
# brood. From those cohorts we take the adults of one year.


# %% tags=["nbval-check-output"]
def adults_from(fish: Fish) -> pd.DataFrame:
    hatchery = hatchery_cohorts(fish, run_years=inputs.run_years)
    natural = borrow(hatchery, natural_spawners(inputs.natural, fish))
    return fall_run.adults_in(year, hatchery=hatchery, natural=natural)


adults = adults_from(fish)
formats = dict.fromkeys(adults, ",.0f") | {"maturation_rate": ".1%"}
page.show(adults, formats, caption=f"The adults of {year}. Counts are in fish.")

# %% [markdown]
# The column `abundance` is the **ocean abundance**, $N_a$, which is the number of fish of age $a$
# at sea on 1 September of the year before. Its sum is the first of the two things that the index
# is taken to measure.
#
# **Step 5: take this year's fishing away.** Had there been no fishing, a proportion $s_a$ of
# those fish would have survived the year, and a proportion $m_a$ of the survivors would have
# matured. The result is the **potential escapement**, $E^{\prime}$, which is the second thing
# that the index is taken to measure. The spawner reduction rate compares it with the actual
# escapement, $E$:
#
# $$ E^{\prime} = \sum_a N_a\, s_a\, m_a, \qquad
# \mathrm{SRR} = 1 - \frac{E}{E^{\prime}} \tag{3.3} $$
#
# In chapter 2 we removed the fishing of a fish's whole life. Here we remove only that of the
# current year, and only south of Cape Falcon, because that is all that the index counts.


# %% tags=["nbval-check-output"]
def totals(adults: pd.DataFrame, fish: Fish) -> pd.Series:
    survival = pd.Series(1 - fish.stock.annual_mortality, fish.stock.ages)
    maturing = adults["abundance"].mul(survival, level="age") * adults["maturation_rate"].fillna(1)
    return pd.Series({"at sea": adults["abundance"].sum(), "potential": maturing.sum()})


at_sea, potential = totals(adults, fish)
reduction = 1 - adults["escapement"].sum() / potential
numbers = {
    "Ocean abundance": at_sea,
    "Sacramento Index": index["index"][year],
    "Potential escapement": potential,
}
page.show(numbers, ",.0f", caption=f"Three measures of the adults of {year}.")
page.show(
    {
        "Exploitation rate of the index": index["exploitation_rate"][year],
        "Spawner reduction rate": reduction,
    },
    ".1%",
    caption="Two measures of what fishing took.",
)

# %% [markdown]
# ## Every year
#
# The library does the same for every year, hatchery and river, and repeats it in each bootstrap
# draw. The assertions stop the notebook unless it agrees with the year that we worked by hand.

# %%
result = fall_run.reconstruct(inputs, CORRECTED, north_of_falcon=False, draws=draws, seed=seed)

point = result.point["total"].sel(run_year=year)
assert_allclose(point["ocean_abundance"], at_sea)
assert_allclose(point["potential_escapement_current_year"], potential)
assert_allclose(point["srr_current_year"], reduction)

# %% tags=["hide-input", "nbval-check-output"]
southern = result.estimates().assign(conventions="corrected")
page.figure(
    figures.beside_index(
        southern.query("group == 'total' and run_year in @years"), index.loc[years]
    ),
    "index_comparison",
    "The index, the adults at sea on the previous 1 September, and the adults that would have "
    "spawned without that year's fishing south of Cape Falcon. Points are means of the bootstrap "
    "draws, and bars are 95% confidence intervals.",
    alt="Ocean abundance, the Sacramento Index and potential escapement by run year.",
    headline=True,
)

# %% [markdown]
# To summarize the figure, we express each quantity as a proportion above or below the index, and
# average over the years. We do that within each bootstrap draw, which gives us a confidence
# interval for the average.

# %% tags=["nbval-check-output"]
excess = {}
for quantity in ("ocean_abundance", "potential_escapement_current_year"):
    drawn = result.draws["total"][quantity].to_pandas()[years]  # a row for each draw
    by_draw = (drawn / index["index"][years] - 1).mean(axis=1)
    lower, upper = by_draw.quantile([0.025, 0.975])
    excess[quantity] = {"mean": by_draw.mean(), "lower": lower, "upper": upper}

table = pd.DataFrame(
    excess.values(), pd.Index(["Ocean abundance", "Potential escapement"], name="quantity")
)
page.show(table, "+.1%", caption=f"The average difference from the index over {span(years)}.")

# %% [markdown]
# The index rises and falls with both quantities, so it is a good guide to whether a year is
# strong or weak. But it measures neither of them. It understates ocean abundance, because it
# omits the fish that die naturally, the fish that die after release, and the fish that stay at
# sea for another year. It overstates potential escapement, because it counts every fish that is
# caught as a lost spawner, although some of those fish would have died or would have stayed at
# sea. In addition, the index finds the Sacramento's ocean catch by subtracting the catch of the
# other stocks that can be estimated, so it also includes the fish of any stock that cannot.
#
# It follows that the index's exploitation rate overstates the proportion of a year's spawners
# that were lost to that year's fishing, as the next figure shows.

# %% tags=["hide-input", "nbval-check-output"]
series = fall_run.longest_series(southern.query("quantity == 'srr_current_year'"), inputs, years)
figure = plots.by_year(series, "Proportion of the run", series="Spawner reduction rate")
figures.add_index(figure, index["exploitation_rate"], "The index's exploitation rate")
page.figure(
    figure,
    "spawner_reduction",
    "The reduction in adult spawners caused by the current year's fishing south of Cape Falcon, "
    f"with 95% intervals (compare the report's Figure 4). Before {years[0]} there are no scales, "
    "so the rate is for hatchery fish alone. Hollow points are flagged estimates.",
    alt="Spawner reduction and the index's exploitation rate by run year.",
)
lost = fall_run.by_run_year(result).loc[years, "srr_current_year"].mean()
exploited = index["exploitation_rate"][years].mean()
lifelong = fall_run.by_run_year(result).loc[years[2:], ["srr_current_year", "srr"]].mean()
page.say(
    f"Over {span(years)}, the index's exploitation rate averaged {exploited:.0%}, whereas that "
    f"fishing reduced the adult run by {lost:.0%}. But the same broods were also fished in "
    "earlier years, when they were younger. The data cover the whole lives of the runs of "
    f"{span(years[2:])}. For those runs, the current year's fishing alone gives a reduction of "
    f"{lifelong['srr_current_year']:.0%}, and counting the earlier years raises it to "
    f"{lifelong['srr']:.0%}."
)
spawned = (result.point["total"]["escapement"].to_series() / index["escapement"])[years].mean() - 1
page.say(
    "The two methods also start from somewhat different numbers of adult spawners. For example, "
    "the index tells jacks from adults by their length, whereas the reconstruction uses tags and "
    f"scales. On average, our adult escapement is {abs(spawned):.0%} "
    f"{'above' if spawned > 0 else 'below'} that of the index. That difference is part of the gap "
    "between the index and potential escapement, and it has nothing to do with fishing."
)

# %% [markdown]
# ## How much rests on the assumptions?
#
# Natural mortality at sea cannot be measured from tags, and the value of 20% a year for adults is
# a convention. To see how much it matters, we repeat steps 4 and 5 with twice that rate.

# %% tags=["nbval-check-output"]
doubled = np.minimum(
    inputs.stock.annual_mortality * np.where(np.array(inputs.stock.ages) > 2, 2, 1), 0.95
)
other_fish = expand(replace(inputs.stock, natural_mortality=tuple(doubled)), tags, by=["site"])
change = totals(adults_from(other_fish), other_fish) / [at_sea, potential] - 1
page.show(change, "+.0%", caption=f"The change in {year} when adult natural mortality is doubled.")

# %% [markdown]
# Ocean abundance is sensitive to the assumption, because every extra death has to be added back.
# Potential escapement is much less so, because most of the fish that we add on the way backward
# are removed again on the way forward. The finding about potential escapement therefore depends
# much less on this assumption.
#
# A second assumption concerns the date on which mature fish leave the ocean. The reconstruction
# treats any fish that is caught after 31 August as immature, and as a year older. In reality some
# fish are still on their way to the river in September. If they are caught then, they are wrongly
# counted as fish that would have stayed at sea, which lowers the estimated maturation rate and
# raises the impact rate of the next age. We can look for signs of this in the dates of the catch.

# %% tags=["nbval-check-output"]
ocean = tags.query("fate == 'ocean' and 3 <= age <= 5")
landed = ocean["expansion"] / ocean["tagged_share"]
in_autumn = landed.where(ocean["month"].isin([9, 10]), 0)
page.show(
    (in_autumn.groupby(ocean["age"]).sum() / landed.groupby(ocean["age"]).sum()).rename(
        lambda age: f"Ocean age {age:.0f}"
    ),
    ".0%",
    caption="The proportion of each age's ocean catch that was landed in September and October.",
)

# %% [markdown]
# In the study's data, much of the catch of "five-year-olds" is taken in the first weeks after
# their birthday. The report suspects that many of them were really four-year-olds about to spawn,
# so the rates at age 5 should not be trusted. The same doubt applies, less strongly, to age 4.
#
# We can also ask which source of error contributes most to the uncertainty, and thus which data
# would be most worth improving. Our intervals so far include only the sampling of tags and
# scales. The library can also draw errors in the assumptions, if we say how large they are.
# Nobody has measured that, so the sizes below are only illustrations. They are coefficients of
# variation, except for length, which is an SD in inches. We draw one source of error at a time,
# and compare the variances that result.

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
explained = fall_run.variance_shares(variance, years, inputs.natural_broods)
page.figure(
    figures.variance_grid(explained),
    "variance_by_source",
    "The percentage of each estimate's variance that is due to each source of error, averaged "
    "over the years. Each column adds to 100%. The sizes of the last five sources are assumed.",
    alt="A grid of eight sources of error by six estimates, shaded by percentage of variance.",
)
largest = explained.idxmax().str.lower()
page.say(
    f"With these sizes, the largest source of error is {largest['Adults at sea']} for ocean "
    f"abundance, and {largest['Spawner reduction']} for the spawner reduction rate. The sampling "
    f"of tags and scales accounts for only {explained['Adults at sea'].iloc[:2].sum():.0%} of the "
    f"variance in abundance, and {explained['Potential escapement'].iloc[:2].sum():.0%} of that "
    "in potential escapement, so the confidence intervals above understate our real uncertainty "
    "about both."
)

# %% [markdown]
# ## Is the stock changing?
#
# A reconstruction also gives us the rates that drive the stock, which the index cannot. For these
# we want all of the fishing, so we reconstruct the basin again with the catch north of Cape
# Falcon included. We then plot two rates for the hatchery broods. One is **early survival**, the
# proportion of the fish released that reach ocean age 2. The other is the maturation rate at age
# 2, which determines how many fish return as jacks.

# %%
whole = result
if north_of_falcon:
    whole = fall_run.reconstruct(inputs, CORRECTED, north_of_falcon=True, draws=draws, seed=seed)
hatchery = whole.draws["hatchery"].sel(brood_year=list(inputs.paired_broods), age=2)
rates = hatchery[["early_survival", "maturation_rate"]].to_dataframe().reset_index()

figure, panels = plt.subplots(1, 2, figsize=(8, 3.2))
titles = {"early_survival": "Early survival", "maturation_rate": "Maturation rate at age 2"}
for axes, (rate, title) in zip(panels, titles.items(), strict=True):
    sns.lineplot(
        rates,
        x="brood_year",
        y=rate,
        errorbar=("pi", 95),
        marker="o",
        color=plots.COLOURS["hatchery"],
        ax=axes,
    )
    axes.set(title=title, ylabel="", ylim=(0, None))
    plots.percent_axis(axes)
    plots.year_axis(axes, "Brood year", most=5)
page.figure(
    figure,
    "hatchery_rates",
    "Two rates of the hatchery broods, with bands that hold 95% of the bootstrap draws. The "
    "closing section shows them with their flags.",
    alt="Lines of early survival and of age-2 maturation by brood year.",
)

# %% [markdown]
# Early survival varies many-fold from one brood to the next, and it is the main reason why
# abundance swings so widely. In the study's data, the very poor broods of 2004 and 2005 are the
# ones whose failure closed the fishery in 2008.
#
# To test for a trend in maturation, we use the **Mann-Kendall test**, which does not assume that
# the trend is a straight line. It compares every pair of broods, $i$ and $j$, and scores +1 if
# the later brood has the higher rate $m$ and −1 if it has the lower one. The mean score is
# Kendall's $\tau$, which is 1 for a rate that always rises and near 0 for a rate with no trend.
# Some broods are measured much better than others, so we give each one a weight, $w$, equal to
# the reciprocal of its bootstrap variance:
#
# $$ \tau = \frac{\sum_{i < j} w_i\, w_j\, \mathrm{sign}(m_j - m_i)}
# {\sum_{i < j} w_i\, w_j} \tag{3.4} $$
#
# Because the broods are weighted unequally, the **effective sample size**, $n$, is smaller than
# the number of broods. If there is no trend, then $\tau$ has an SD of roughly
# $1/(1.5 \sqrt{n - 1})$. The statistic $z$ is therefore approximately standard normal, which
# gives us a P value:
#
# $$ n = \frac{\left( \sum w \right)^2}{\sum w^2}, \qquad z = 1.5\, \tau \sqrt{n - 1} \tag{3.5} $$

# %% tags=["nbval-check-output"]
by_brood = rates.groupby("brood_year")["maturation_rate"].agg(["mean", "var"]).query("var > 0")
if len(by_brood) > 2:
    m, w = by_brood["mean"].to_numpy(), 1 / by_brood["var"].to_numpy()
    i, j = np.triu_indices(len(m), k=1)  # every pair of broods, with i before j
    tau = np.average(np.sign(m[j] - m[i]), weights=w[i] * w[j])
    n = w.sum() ** 2 / (w**2).sum()
    p_value = 2 * norm.sf(abs(1.5 * tau * np.sqrt(max(n - 1, 0))))

    assert_allclose(tau, fall_run.trends(inputs, whole).loc[("hatchery", 2), "tau"], atol=1e-9)
    page.say(
        f"For age-2 maturation, τ is {tau:.2f}. The {len(m)} broods have an effective sample size "
        f"of {n:.1f}, which gives {p_text(p_value)}."
    )

# %% [markdown]
# The report found a significant upward trend, and concluded that hatchery fish have come to
# mature more often at age 2. With the study's data our own test also finds a rise, but one that
# is not statistically significant. The two analyses estimate the variances differently, and since
# the weights decide which broods count, the result of this test depends heavily on them. The
# closing section repeats it with the report's conventions.
#
# If the rise is real, one possible cause is that the hatcheries now release larger fish than they
# once did, since fast early growth encourages early maturation. The trend matters because next
# year's abundance is forecast from this year's jacks. If a larger proportion of each brood
# returns as jacks, the forecast will be too high. [Chapter 4](04_fall_run_forecasting.py) takes
# up that question.
#
# ## A first look at spawners and recruits
#
# The report recommends that the reconstruction be used, once there are enough broods, to estimate
# how many spawners give the greatest sustainable catch. We can try that now as an exercise,
# although there are still too few broods for a reliable answer. The spawners, $S$, are the adults
# of both origins that spawned in the rivers. Their **recruits**, $R$, are the natural-origin
# adults that their offspring would have produced if there had been no fishing. We relate the two
# by the Ricker curve, which [chapter 5](05_escapement_objective.py) explains and fits by hand.
# Its parameter $\alpha$ measures productivity when spawners are few, and $\beta$ measures the
# effect of crowding. The escapement that gives the **maximum sustainable yield** (MSY) is the one
# at which recruits exceed spawners by the most. It can be written with Lambert's function $W$,
# the inverse of $w e^w$ ([Scheuerell 2016](../docs/bibliography.md#scheuerell-2016)):
#
# $$ R = S\, e^{\alpha - \beta S}, \qquad
# S_{\mathrm{MSY}} = \frac{1 - W(e^{1 - \alpha})}{\beta} \tag{3.6} $$
#
# If the large escapements happened to be followed by bad years in the river or at sea, the curve
# will blame crowding for what the weather did. We therefore fit a second curve, which includes
# the early survival of the same year's hatchery fish as a measure of those conditions.

# %%
broods = fall_run.spawners_and_recruits(inputs, whole, index)
curves = fall_run.refitted_curves(broods, seed)  # each curve, and refits that give its uncertainty
goals = fall_run.msy_estimates(broods, seed)

# %% tags=["hide-input", "nbval-check-output"]
from cvchinook.page.tables import format_value


def in_thousands(spawners: float) -> str:
    return format_value(np.round(spawners, -3), ",.0f") if np.isfinite(spawners) else "no limit"


page.figure(
    figures.recruitment(broods, curves),
    "spawner_recruit",
    f"The recruits of broods {span(broods.index)} against their parents, with Ricker curves and "
    "95% bands. In the right panel, each brood is adjusted to what it would have produced in a "
    "year of typical hatchery survival.",
    alt="Recruits against spawners, with two Ricker curves whose bands are wide.",
)
FITS = {"msy_spawners": "for the first curve", "msy_spawners_given_survival": "for the second"}
ranges = [
    f"{in_thousands(row.lower)} to {in_thousands(row.upper)} adults {FITS[row.quantity]}"
    for row in goals.itertuples()
]
page.say(
    f"The SD of log recruits about the first curve is {curves[0][0].residual_sd:.2f}, and "
    f"allowing for hatchery survival changes it to {curves[1][0].residual_sd:.2f}. The 95% "
    "interval for the spawners that give the maximum yield is "
    f"{listed(ranges, 'undefined, since neither curve bends')}."
)

# %% [markdown]
# **Do not take a management goal from so few broods.** The intervals may look narrow, but each
# assumes that its curve has the right shape and that the broods are independent, although wet and
# dry years come in streaks. To see the danger, rerun this chapter with `data = "example"`. The
# recruits are then simulated without any regard to spawners, and yet the fit still finds a peak.
# Nor should the result be compared with the objective of 122,000 adults, which includes the fish
# that return to hatcheries.
#
# ## What follows for management
#
# The index is adequate for ranking years, and it is available at once, whereas a brood cannot be
# reconstructed until its four-year-olds have returned. But a number that is used as a limit has
# to be right in level as well as in rank. The report therefore recommends using the
# reconstruction, with all fishing mortality counted, to judge whether the stock has been fished
# too hard.
#
# The method is itself at risk. Beginning with the brood of 2021, hatcheries have released large
# numbers of fry with no mark or tag. No tag represents those fish, so equation 3.2 will count
# them as natural-origin fish (see exercise 4). Their parents have been genotyped, so they could
# be identified, but only if enough of the returning fish are sampled for genetic analysis.
#
# ## Summary
#
# - A sample of legal fish overstates length. The truncated likelihood recovers the whole
#   distribution, provided that it is normal.
# - When only a fraction of hatchery fish are marked, natural-origin fish are estimated by
#   subtraction, which magnifies every error in the count and in the tags.
# - Ocean abundance is always larger than potential escapement. The report found that the
#   Sacramento Index lies between the two.
# - Potential escapement depends little on the assumed natural mortality, but ocean abundance
#   depends on it a great deal.
# - A weighted Mann-Kendall test looks for a trend while giving less weight to imprecise
#   estimates.
#
# ## Limits
#
# - Natural, release and drop-off mortality are assumed.
# - Natural-origin fish are assumed to be fished at the same rates as hatchery fish, and all to
#   mature by age 4. Setting negative numbers to zero biases their abundance upward.
# - Hatchery batches that had no tags at all, and strays from other hatcheries and runs, are
#   counted as natural-origin fish.
# - Battle Creek is not sampled for tags. Its natural-origin fish are an assumed proportion of its
#   count.
# - A two-year-old that is landed where almost no fish of its age is legal represents thousands of
#   released fish. A few such tags can move the estimates of early survival and of lifetime
#   spawner reduction.
# - The spawning grounds were searched less thoroughly before 2010, and the public records lack
#   some early releases from Feather and Nimbus. Part of any long-term trend could be due to such
#   changes.
#
# ## Questions
#
# **Question 1.** In a year when the fishery is closed, how does the Sacramento Index compare with
# ocean abundance and with potential escapement?

# %% [markdown] tags=["answer"]
# With no catch, the index equals the escapement, and the escapement equals the potential
# escapement for that year, so those two agree, apart from the difference in how they count adult
# spawners. Ocean abundance is still much larger, because it includes the fish that will die
# naturally during the year and those that will stay at sea. The error of the index as a measure
# of potential escapement thus grows with the intensity of fishing. That is one reason why a
# single correction factor cannot serve in all years.

# %% [markdown]
# **Question 2.** Why is the natural-origin escapement of the fall run estimated less precisely
# than that of the winter run, although the fall run has far more tags?

# %% [markdown] tags=["answer"]
# Almost every winter-run hatchery fish is marked, so an unmarked carcass is of natural origin and
# its scale tells us directly about natural-origin fish. In the fall run, three quarters of the
# hatchery fish are unmarked, and they usually outnumber the natural-origin fish. We must subtract
# an estimate of them from an estimate of all the unmarked fish. The errors of both large numbers
# then fall on their small difference. Marking every hatchery fish would remove the problem.

# %% [markdown]
# ## Exercises
#
# **1. Ignore the truncation.** Return the proportion of fish that are sublegal at a given size
# limit, if lengths are normal with a given mean and SD. Compare the fitted `mean` and `sd` with
# the `measured` ones, at the lowest `size_limit` in `catch`. In which direction would the
# sample's own mean bias our estimate of incidental mortality?


# %% tags=["exercise"]
def sublegal_share(limit: float, mean: float, sd: float) -> float:
    # BEGIN SOLUTION
    return norm.cdf(limit, mean, sd)
    # END SOLUTION


# %% tags=["check"]
with check(1) as expect:
    expect(
        sublegal_share(20, 24, 2),
        0.02275,
        "Return the proportion below the limit, not above it. SciPy's `norm.cdf` takes the SD, "
        "not the variance.",
        rtol=1e-3,
    )

# %% tags=["solution"]
limit = catch["size_limit"].min()
page.say(
    f"According to the fit, {sublegal_share(limit, mean, sd):.0%} of the fish are sublegal. "
    f"According to the sample's own mean and SD, only {sublegal_share(limit, *measured):.0%} are. "
    "A sample of legal fish hides the small ones, so using it directly would give too few "
    "releases and too few deaths."
)

# %% [markdown]
# **2. Write a step.** Code equation 3.2 as a function that returns the natural-origin spawners of
# all ages together. The arguments `shares` and `untagged` have a value for each age. Then raise
# this river's count by 10%. By what percentage do the natural-origin spawners rise?


# %% tags=["exercise"]
def natural_origin(count: float, tagged: float, shares: pd.Series, untagged: pd.Series) -> float:
    # BEGIN SOLUTION
    return ((count - tagged) * shares - untagged).clip(lower=0).sum()
    # END SOLUTION


# %% tags=["check"]
with check(2) as expect:
    found = natural_origin(1100, 100, pd.Series([0.1, 0.9]), pd.Series([150, 300]))
    expect(
        found,
        600,
        "Remove the tagged fish first, and set any negative age to zero before you add the ages.",
    )

# %% tags=["solution"]
known = hatchery_fish["tagged"].sum(), ages["corrected"], unmarked - balance
before, after = (natural_origin(factor * count, *known) for factor in (1, 1.1))
page.say(
    f"They rise from {before:,.0f} to {after:,.0f}, which is "
    f"{format_value(after / (before or np.nan) - 1, '.0%')}. If the tags' expansions stay the "
    "same, the whole error of the count falls on the natural-origin fish, so the fewer they are, "
    "the more it is magnified."
)

# %% [markdown]
# **3. Raise the size limit.** A higher limit saves small fish, but more of them must be released.
# For a cohort with normal lengths, return two numbers for each fish that is brought to a boat:
# the fish landed, and all of the fish killed. Find the sublegal proportion as in exercise 1, and
# use a release mortality `r` and a drop-off mortality of 0.05. Take three-year-olds with a mean
# of 27 inches and an SD of 2.5, and an `r` of 0.26. What does raising the limit from 24 to 28
# inches achieve?


# %% tags=["exercise"]
def landed_and_killed(limit: float, mean: float, sd: float, r: float) -> tuple[float, float]:
    # BEGIN SOLUTION
    legal = norm.sf(limit, mean, sd)
    return legal, legal + (1 - legal) * r + 0.05
    # END SOLUTION


# %% tags=["check"]
with check(3) as expect:
    expect(
        landed_and_killed(22, 24, 2, 0.2),
        [0.8413, 0.9231],
        "The fish killed are the legal ones, a proportion `r` of the sublegal ones, and the "
        "drop-offs.",
        rtol=1e-3,
    )

# %% tags=["solution"]
low, high = (np.array(landed_and_killed(inches, 27, 2.5, 0.26)) for inches in (24, 28))
page.say(
    "If the fleet brings the same number of fish to its boats, the landings fall by "
    f"{1 - high[0] / low[0]:.0%}, but the deaths fall by only {1 - high[1] / low[1]:.0%}. The "
    f"number killed for each fish landed rises from {low[1] / low[0]:.2f} to "
    f"{high[1] / high[0]:.2f}. So if the fleet fishes longer in order to land as many fish as "
    "before, the higher limit kills more fish, and the Sacramento Index, which counts only "
    "landings, would not show it."
)

# %% [markdown]
# **4. Release unmarked fry.** The argument `natural` is a river's number of natural-origin
# spawners, and `hatchery` is its number of spawners that tags represent. Suppose that unmarked
# fry return as well, and that they make up a proportion `fry` of all the hatchery-origin
# spawners. Return the factor by which equation 3.2 then overstates the natural-origin spawners.
# What is it if a quarter of the spawners were of natural origin, and fry come to supply 10% of
# the hatchery fish?


# %% tags=["exercise"]
def inflation(natural: float, hatchery: float, fry: float) -> float:
    # BEGIN SOLUTION
    from_fry = hatchery * fry / (1 - fry)
    return (natural + from_fry) / natural
    # END SOLUTION


# %% tags=["check"]
with check(4) as expect:
    expect(
        inflation(100, 400, 0.2),
        2,
        "The fry are a proportion of all hatchery fish, themselves included. Add them to the "
        "natural-origin fish, and divide by the true number.",
    )

# %% tags=["solution"]
page.say(
    f"The estimate is {inflation(25, 75, 0.1):.2f} times the true number. The bias is greatest in "
    "the rivers where natural-origin fish are scarcest, and it would look like a recovery of the "
    "natural population."
)

# %% [markdown]
# **5. A research question.** A reconstruction is complete only a year after the season, but the
# index is ready at once. Could a constant factor turn the index into potential escapement? Given
# each year's ratio of potential escapement to the index, predict each ratio by the mean of the
# *other* years. Return the relative errors, as the prediction divided by the ratio, minus 1.


# %% tags=["exercise"]
def errors_of_a_constant(ratio: pd.Series) -> pd.Series:
    # BEGIN SOLUTION
    others = (ratio.sum() - ratio) / (len(ratio) - 1)
    return others / ratio - 1
    # END SOLUTION


# %% tags=["check"]
with check(5) as expect:
    expect(
        errors_of_a_constant(pd.Series([1.0, 2.0, 3.0])),
        [1.5, 0, -0.5],
        "Leave each year out of its own prediction, and divide the prediction by the year's ratio.",
    )

# %% tags=["solution"]
ratio = result.point["total"]["potential_escapement_current_year"].to_series()
ratio = (ratio / index["index"])[years]
error = errors_of_a_constant(ratio).abs()
page.say(
    f"The constant is {ratio.mean():.2f}. It misses by {error.mean():.0%} on average and by "
    f"{error.max():.0%} at worst, whereas the index by itself misses by "
    f"{(1 / ratio - 1).abs().mean():.0%} on average. The constant would not carry over to a "
    "closed season, however, when the index and potential escapement nearly agree."
)

# %% [markdown]
# ## Further reading
#
# These works are taken from the reference lists of the report and the dissertation. We have not
# read them ourselves.
#
# - [O'Farrell et al. (2013)](../docs/bibliography.md#o-farrell-et-al-2013) is cited for the full
#   definition of the Sacramento Index.
# - [Allen et al. (2017)](../docs/bibliography.md#allen-et-al-2017) is cited for the effect of the
#   assumed natural mortality, and for ways to estimate it.
# - [Huber and Carlson (2015)](../docs/bibliography.md#huber-and-carlson-2015) is cited for the
#   changes in the size and date at which hatcheries release their fish.
#
# ## Against the publication
#
# **The report concludes** that the index understates ocean abundance and overstates potential
# escapement, and that hatchery fish have come to mature more often at age 2. It recommends using
# the reconstruction at once to judge past exploitation. When more years are available, it would
# refit the model that plans the harvest, try a forecast for each age, and fit a spawner-recruit
# curve.
#
# The rest of this section is for readers who want to trace a published number. The lesson above
# uses the `corrected` [conventions](../docs/glossary.md#conventions), which are our best
# estimate. The `published` conventions follow the authors' released results, which differ from
# ours in these ways:
#
# - The hatchery fish are not subtracted from the American River's count, and Coleman's tags for
#   2011 represent three times as many fish as the hatchery counted.
# - In each draw, the authors draw one number of fish for each tag and apply it to every tag from
#   the river fishery. The errors therefore do not average out, which makes the intervals for
#   spawner reduction wide. **The mean of that number is an input, taken from the authors'
#   results.**
# - Spawners are counted as being at sea until the end of September. Potential escapement is
#   projected from April, so the fishing between September and April is not removed.
# - The spawner reduction rate counts jacks, although the index does not.
# - A river without scales counts as having no natural-origin fish, and all broods are given the
#   same lengths.
#
# The `corrected` conventions follow the report's text wherever that differs from its results.
# Three of the corrections are our own: scaling Coleman's tags to its count, giving a river
# without scales the ages of a neighbor, and allowing for more sources of sampling error. In the
# library's test on simulated stocks, which chapter 2 also cites, 95% intervals under the
# `published` conventions cover the true value only 84% of the time.

# %% tags=["hide-input", "nbval-check-output"]
from cvchinook import PUBLISHED

runs = {
    ("published", north): fall_run.reconstruct(
        inputs, PUBLISHED, north_of_falcon=north, draws=draws, seed=seed
    )
    for north in (False, True)
}
runs["corrected", False] = result
runs["corrected", True] = (
    whole if north_of_falcon else fall_run.reconstruct(inputs, CORRECTED, draws=draws, seed=seed)
)
NAMES = ("corrected", "published")
summaries = {("corrected", False): southern} | {
    (name, north): runs[name, north].estimates().assign(conventions=name)
    for name, north in {("published", False), *((name, north_of_falcon) for name in NAMES)}
    - {("corrected", False)}
}
chosen = runs[conventions, north_of_falcon]
estimates = summaries[conventions, north_of_falcon].drop(columns="conventions")
page.estimates(estimates)
page.say(
    f"Unless a caption says otherwise, the tables and figures below use the `{conventions}` "
    "conventions, as the reconstruction in `estimates.csv` does. The parameter `conventions` "
    "chooses them."
)

steps = fall_run.corrections_in_turn(inputs, north_of_falcon=False)
page.figure(
    figures.corrections(steps.sel(run_year=years).mean("run_year").to_dataframe()),
    "corrections",
    f"The mean point estimates for {span(years)}, as the corrections are added one at a time from "
    "the top down. Potential escapement and spawner reduction are for the current year's fishing.",
    alt="Three step charts that lead from the published to the corrected estimates.",
)
compared = fall_run.excess_over_index({name: runs[name, False] for name in NAMES}, index.loc[years])
page.table(
    compared,
    "excess",
    "The difference between each quantity and the index, or the index's ocean harvest, over "
    f"{span(years)}. The scorecard's rows for harvest and impact also include a later, incomplete "
    "year.",
    dict.fromkeys(compared, "+.0%") | {"Correlation": ".2f"},
    labels={"Number": "Quantity", "95% from": "Lower end of the 95% interval", "to": "Upper end"},
)
for north, word in ((False, "without"), (True, "with")):
    page.table(
        fall_run.abundance_table(runs[conventions, north], index, years),
        f"abundance_{word}_north",
        f"Thousands of adults, {word} the harvest north of Cape Falcon (the report's Table "
        f"{1 + north}). The broods of the last year are incomplete. The report leaves the "
        "potential escapement for all years of fishing blank in the first two years.",
        ",.1f",
        folded=True,
    )
of_chosen = {
    f"{label}, {word} north": fall_run.by_run_year(runs[conventions, north])[quantity][years]
    for north, word in ((True, "with"), (False, "without"))
    for quantity, label in (("srr", "All years"), ("srr_current_year", "This year"))
}
of_chosen = pd.DataFrame(of_chosen)
page.table(
    fall_run.reduction_table(runs, index.loc[years])
    .join(pd.concat([of_chosen, of_chosen.mean().to_frame("Mean").T]))
    .rename_axis("Year"),
    "spawner_reduction",
    "The spawner reduction rate under each set of conventions, for fishing in all years and in "
    "the current year alone, with and without the harvest north of Cape Falcon (Table 3).",
    ".1%",
    labels=dict.fromkeys(of_chosen),
    folded=True,
)
by_river = fall_run.natural_escapement(pd.concat(summaries[name, False] for name in NAMES))
page.table(
    by_river,
    "natural_escapement",
    f"The mean yearly natural-origin escapement over {span(inputs.scale_years)}, including the "
    "fish that entered a hatchery. The columns for the ages use the corrected conventions.",
    ",.0f",
)
page.say(
    "Under the corrected conventions the largest natural producer is the "
    f"{by_river['All, corrected'].idxmax()}, and under the published ones it is the "
    f"{by_river['All, published'].idxmax()}. Equation 3.2 has to replace a negative number by "
    f"zero in {chosen.table('negative_share', 'natural')['mean'].mean():.0%} of the combinations "
    "of site, year and age."
)

# %% tags=["hide-input", "nbval-check-output"]
reported = fall_run.reported_rates(
    inputs, pd.concat(summaries[name, north_of_falcon] for name in NAMES)
)
young = reported.query("quantity in ['early_survival', 'productivity'] and group in @plots.COLOURS")
page.figure(
    plots.by_year(young, panel="{name}, {group} origin", series="{conventions}", sharey=False),
    "early_survival",
    "The early survival of hatchery fish, and the number of natural-origin fish that reached age "
    "2 for each spawner in the rivers, under both sets of conventions (the report's Figure 1). In "
    "this figure and those that follow, points are means of the draws, bars are 95% intervals, "
    "and hollow points are flagged.",
    alt="Hatchery early survival and natural productivity by brood year.",
)
own = reported[reported["conventions"] == conventions]
page.figure(
    plots.by_year(
        own.query("quantity == 'ocean_impact_rate' and group == 'hatchery'"),
        "Impact rate",
        panel="Age {age}",
        columns=2,
        sharey=False,
    ),
    "impact_rates",
    "The ocean impact rates of hatchery fish (Figure 2). The rates at age 5 depend heavily on the "
    "assumed date of leaving the ocean.",
    alt="Impact rates of hatchery fish by brood year at ages 2 to 5.",
)
maturation = own.query("quantity == 'maturation_rate' and age < 4")
is_origin = maturation["group"].isin(plots.COLOURS)
page.figure(
    plots.by_year(maturation[is_origin], "Maturation rate", panel="Age {age}", sharey=False),
    "maturation_rates",
    "The maturation rates of each origin (Figure 3).",
    alt="Maturation rates at ages 2 and 3 by brood year, for each origin.",
)
for at, single in maturation[~is_origin].groupby("age"):
    page.figure(
        plots.by_year(
            single,
            f"Maturation rate at age {at}",
            panel="{group}",
            series="{origin} origin",
            columns=3,
            sharey=False,
        ),
        f"maturation_by_source_age_{at}",
        f"Maturation at age {at} for each hatchery's fish and each river's natural-origin fish "
        f"(Figure A{at - 1}). Each panel has its own scale. For a river, a rate of 0 or 100% "
        "means only that one age was set to zero or had no scales.",
        alt=f"Maturation at age {at} by brood year, for three hatcheries and seven tributaries.",
    )
page.table(
    fall_run.mean_rates(reported),
    "mean_rates",
    "The mean rates over the broods, under both sets of conventions. We give no rate to a brood "
    "that has no fish left. The report and the scorecard count such a rate as zero, and leave out "
    "the northern catch.",
    ".3f",
    folded=True,
)
trends = fall_run.trends(inputs, chosen).set_axis(["Broods", "τ", "p", "Effective broods"], axis=1)
page.table(
    trends.rename(index=str.capitalize, level=0).rename_axis(["Origin", "Age"]),
    "trends",
    "Weighted Mann-Kendall tests for a trend in the maturation rate.",
    {"τ": ".2f", "p": ".3f", "Effective broods": ".1f"},
    labels={"p": "P", "Effective broods": "Effective sample size"},
)
if len(later := fall_run.later_broods(inputs, estimates)):
    page.table(
        later,
        "later_broods",
        "The mean rates of the hatchery broods that came after the last natural-origin brood with "
        "scales. Where a hatchery's own returns are absent from the records, its fish seem to "
        "survive less well.",
        ".1%",
        folded=True,
    )
parents = (
    broods if conventions == "corrected" else fall_run.spawners_and_recruits(inputs, chosen, index)
)
msy = fall_run.msy_estimates(parents, seed)
page.estimates(msy)
rows = {}
for quantity, name, (curve, refits) in zip(
    FITS,
    ("Spawners alone", "With hatchery survival"),
    fall_run.refitted_curves(parents, seed),
    strict=True,
):
    ends = msy.set_index("quantity").reindex([quantity]).iloc[0]
    with np.errstate(over="ignore", invalid="ignore"):
        has_peak = np.isfinite(refits.msy_spawners) & (refits.log_productivity > 0)
    rows[name] = {
        "S_MSY": in_thousands(ends["estimate"]),
        "95% from": in_thousands(ends["lower"]),
        "to": in_thousands(ends["upper"]),
        "Refits with none": 1 - has_peak.mean(),
        "Typical miss": f"{format_value(np.exp(curve.residual_sd), '.1f')}-fold",
    }
page.table(
    pd.DataFrame.from_dict(rows, orient="index").rename_axis("Curve"),
    "msy_spawners",
    "The number of adult spawners that gives the maximum sustainable yield. The report makes no "
    "such estimate.",
    ".1%",
    labels={
        "S_MSY": "Spawners",
        "95% from": "Lower end of the 95% interval",
        "to": "Upper end",
        "Refits with none": "Refits with no maximum",
        "Typical miss": "Typical error of the curve",
    },
    folded=True,
)

# %% tags=["hide-input", "nbval-check-output"]
from cvchinook.published.fall_run import measure


def versus(difference: float) -> str:
    return f"{abs(difference):.0%} {'above' if difference > 0 else 'below'}"


for quantity, row in excess.items():
    ratio = result.point["total"][quantity].to_series()[years] / index["index"][years]
    page.estimates(
        {
            "quantity": f"corrected_{quantity}_over_index",
            "group": "total",
            "estimate": ratio.mean() - 1,
        }
        | row
    )
abundance, spawning = excess.values()
as_printed = compared["Mean"].xs("published", level="Conventions")
page.answer(
    f"The adults at sea averaged {versus(abundance['mean'])} the Sacramento Index (95% interval "
    f"{abundance['lower']:+.0%} to {abundance['upper']:+.0%}), and the adults that would have "
    f"spawned without fishing averaged {versus(spawning['mean'])} it ({spawning['lower']:+.0%} to "
    f"{spawning['upper']:+.0%}).",
    f"According to the index, fishing took {exploited:.0%} of the run. The reconstruction shows "
    f"that the same fishing reduced the number of adult spawners by {lost:.0%}.",
    basis=f"These are means over {span(years)} under the `corrected` conventions, and the "
    "intervals treat natural mortality as known. The scorecard uses the `published` conventions, "
    f"which give {versus(as_printed['At sea'])} and {versus(as_printed['Potential escapement'])}.",
    rows=["excess/abundance/mean", "excess/potential/mean"],
)
if source.kind == "study":
    same = natural_mortality == records.natural_mortality
    as_published = [runs["published", True], runs["published", False]]
    if draws < 1000 or not same:
        as_published = [
            fall_run.reconstruct(
                inputs if same else records, PUBLISHED, north_of_falcon=north, seed=seed
            )
            for north in (True, False)
        ]
    page.against_publication(
        "fall-run", measure(source, inputs if same else records, *as_published)
    )
    page.say(
        "The file `data/published/fall-run-adjustments.csv` lists the authors' one-off inputs, "
        "with the reason for each. Of the rivers in Figures A1 and A2, only Battle Creek has been "
        "checked against the authors' results, so the others should not be taken as reproductions."
    )
elif source.simulated:
    both = runs["corrected", True].estimates(plots.COLOURS)
    kept = both["brood_year"].isin(inputs.natural_broods) & both["age"].isin([3]) | both[
        "run_year"
    ].isin(years)
    page.against_truth(both[kept], fall_run.load_truth(source))
else:
    page.say("These are your own files, so there is nothing published to compare them with.")

# %%
page.finish()
