# ---
# jupyter:
#   cvchinook:
#     name: winter-run
#     parameters:
#       brood:
#         maximum: 2200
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
#     study: winter_run
#   kernelspec:
#     display_name: Python 3 (ipykernel)
#     language: python
#     name: python3
# ---

# %% [markdown]
# # 2. Winter run: do hatchery fish mature younger?
#
# Sacramento River winter-run Chinook are endangered, and the ocean fishery is restricted in order
# to protect them. Nearly everything that managers know about their life at sea comes from tagged
# hatchery fish, almost none of which stay at sea beyond age 3. If natural-origin fish stay at sea
# longer, then they face the fishery for an extra season, and fishing costs the run more than the
# tags suggest. Do they stay longer, and how much does it matter?
#
# This chapter reruns chapter 2 of [Chen (2024)](../docs/bibliography.md#chen-2024). It
# reconstructs hatchery cohorts from their tags and natural-origin cohorts from their scales, and
# then compares the two.

# %% [markdown]
# **You will learn to** reconstruct a real brood month by month, correct the ages that are read
# from scales, apply one group's fishing rates to another, and measure what fishing costs a run.
# Read the [primer](00_cohort_primer.py) first, because this chapter builds on its method.

# %% tags=["parameters"]
data = "auto"  # Where the files come from: study, example, a folder, or auto
brood = 0  # The brood year to follow by hand; 0 picks the one with most ocean tags
draws = 1000  # The number of bootstrap draws
seed = 0  # The seed of the random numbers
conventions = "published"  # The conventions of the closing section and of estimates.csv

# %% [markdown]
# The first cell loads the libraries and finds the data files. As in every chapter, the `page`
# only displays results.

# %%
from dataclasses import replace

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import seaborn as sns
import xarray as xr
from numpy.testing import assert_allclose
from scipy.stats import norm

from cvchinook import CORRECTED, expand, hatchery_cohorts, natural_spawners, plots
from cvchinook.cohort.fishing import with_fishing_rules
from cvchinook.estimates import flagged
from cvchinook.page import Page, check, check_parameters, span
from cvchinook.sources import open_data
from cvchinook.studies import winter_run

check_parameters("winter-run", globals())
source = open_data(data, winter_run)
page = Page(source, chapter=2)

# %% [markdown]
# ## The winter run and its hatchery
#
# Winter-run Chinook enter the Sacramento River in winter and spawn in early summer. They once did
# so in cold, spring-fed streams, but Shasta and Keswick dams now confine them to a short reach of
# the main river, where they depend on cold water from the reservoir. The run was listed as
# endangered in 1994. Since 1997, Livingston Stone National Fish Hatchery, at the foot of Shasta
# Dam, has reared a small number of these fish as insurance against extinction. Its fish are
# usually less than 30% of the spawners. In 2017 and 2018, however, they were more than 80%,
# because drought had killed most of the eggs in the river three years before.
#
# The age at which a salmon matures is a trade-off. A fish that stays at sea for another year
# grows larger, so that a female lays more eggs and a male wins more fights for mates. But it also
# runs another year's risk of dying before it spawns at all. For the population, a mixture of ages
# is a form of insurance, because the offspring of one year's spawners then return over several
# years, and one failed brood does not leave the river empty.
#
# Age also determines how much a fish is exposed to fishing. Winter-run fish are small for their
# age, so the fishery's size limits protect many of the three-year-olds. Almost every
# four-year-old is large enough to keep. The rules that protect the run are based on the impact at
# age 3, which is reasonable only if few fish stay at sea beyond that age.
#
# ## The data
#
# The study uses two kinds of record. For hatchery fish it uses coded-wire tags, which nearly all
# of them carry. The tags are recovered from the ocean fisheries, at the hatchery, and from
# carcasses on the spawning grounds. Natural-origin fish have no tags. For them the study uses the
# yearly estimate of the number of spawners, together with scales that the survey crews take from
# carcasses. A scale lays down rings as the fish grows, and the rings crowd together in each
# season of slow growth, so a trained reader can count the years.
#
# We load the records and state two assumptions that tags cannot supply, which are natural
# mortality and drop-off mortality. The records also include tables of assumed lengths and release
# mortalities. You can change natural or drop-off mortality and rerun the chapter from this cell.

# %%
natural_mortality = (0.5, 0.2)  # the proportion that die in a year, at ocean age 2 and afterward
drop_off = 0.05  # fish hooked, lost and killed, for each one brought to the boat

records = winter_run.load(source)
stock = replace(records.stock, natural_mortality=natural_mortality, drop_off_mortality=drop_off)
inputs = replace(records, stock=stock)
followed = winter_run.brood_to_follow(records, brood)  # the brood that we reconstruct by hand

# %% [markdown]
# The tags are a table with one row for each recovered tag. The column `fate` says where the tag
# was found. The `expansion` is $1/\theta$, the reciprocal of the sampling rate there, and
# `tagged_share` is the tagged proportion of the batch, $\phi$.

# %% tags=["nbval-check-output"]
recovered = winter_run.counted_tags(inputs, CORRECTED).query("age in @stock.ages")
columns = ["brood_year", "fate", "age", "expansion", "tagged_share"]
page.show(recovered.groupby("fate").head(2)[columns], caption="Some rows of the table of tags.")
page.audit(inputs.audit)

# %% [markdown]
# The scales are a table of counts, with a row for each sex and year and a column for each age
# that was read. Before fitting anything, let us plot the ages of the spawners in both sources.
# For hatchery fish we count the tagged carcasses of the years that have scales, so that both
# samples come from the same surveys.

# %%
scales = inputs.natural.scales
by_scales = scales.groupby(level=0).sum().stack()
carcasses = inputs.carcasses.query("run_year in @inputs.scale_years and 2 <= age <= 4")
by_tags = carcasses.groupby(["sex", "age"]).size()
samples = pd.concat({"hatchery": by_tags, "natural": by_scales}, names=["origin", "sex", "age"])
samples = (samples / samples.groupby(["origin", "sex"]).transform("sum")).reset_index(
    name="proportion"
)

figure, panels = plt.subplots(1, 2, figsize=(8, 3), sharey=True)
for axes, sex in zip(panels, ["female", "male"], strict=True):
    rows = samples[samples["sex"] == sex]
    sns.barplot(rows, x="age", y="proportion", hue="origin", palette=plots.COLOURS, ax=axes)
    axes.set(title=f"{sex.capitalize()}s", xlabel="Age", ylabel="Proportion of the sample")
page.figure(
    figure,
    "sampled_ages",
    "The ages of the carcasses that were sampled, with no correction. All years are pooled, so "
    "the years with large samples dominate.",
    alt="Bars of the proportion at ages 2, 3 and 4, for each origin and sex.",
)

# %% [markdown]
# Compare the bars at age 4. They hint at the answer, but they cannot settle the question, for two
# reasons. First, scales are sometimes misread. Second, the ages of the spawners depend on fishing
# as well as on maturation, because a fish that delays its return may be caught in the meantime.
# To estimate maturation itself, we have to reconstruct the fish at sea. We will do that for one
# brood by hand, beginning with its hatchery fish.
#
# ## One hatchery brood, from tags to cohort
#
# **Step 1: expand the tags.** As in the primer, each tag represents
#
# $$ \mathrm{fish} = \frac{1}{\theta\, \phi} \tag{2.1} $$

# %% tags=["nbval-check-output"]
tags = recovered.assign(fish=recovered["expansion"] / recovered["tagged_share"])
own = tags[tags["brood_year"] == followed]
expanded = own.pivot_table("fish", "age", "fate", "sum", fill_value=0)
page.show(expanded, ",.0f", caption=f"Hatchery fish of brood {followed}, by age and fate.")

# %% [markdown]
# **Step 2: add the incidental mortality.** If a proportion $h$ of the cohort is above the size
# limit, then landing $F$ fish means bringing $F/h$ fish to the boat. The sublegal ones are
# released, and a proportion $r$ of them die. With $d$ drop-off deaths for each contact, the
# impact is
#
# $$ I = F + \left(\frac{F}{h} - F\right) r + \frac{F}{h}\, d \tag{2.2} $$
#
# In a real fishery $h$ changes from tag to tag. The fish grow from month to month, and the size
# limit differs among years, among areas, and between the sport and commercial fleets. The
# function `with_fishing_rules` looks up the limit, the release mortality and the lengths that
# apply to each tag. We put a floor under $h$, because a single tag from a month with almost no
# legal fish would otherwise imply an absurd number of contacts.

# %% tags=["nbval-check-output"]
caught = with_fishing_rules(stock, tags[tags["fate"] == "ocean"])
legal = norm.sf(caught["size_limit"], caught["length_mean"], caught["length_sd"])
caught["legal"] = pd.Series(legal, caught.index).fillna(1).clip(lower=stock.minimum_legal_share)
contacts = 1 / caught["legal"]  # for each fish landed
caught["deaths"] = 1 + (contacts - 1) * caught["release_mortality"] + contacts * drop_off

columns = ["year", "month", "size_limit", "length_mean", "legal", "release_mortality", "deaths"]
examples = caught.loc[caught["brood_year"] == followed, columns].drop_duplicates("month").head()
if examples.empty:
    page.say(f"Brood {followed} has no ocean tags, so its estimated impact is zero.")
else:
    page.show(examples, caption="Some of this brood's ocean tags. Lengths are in inches.")

# %% [markdown]
# The column `legal` is $h$, and the column `deaths` is the number of fish killed for each one
# landed. That number is close to 1 when the mean length is well above the limit. It is several
# times larger when the limit is high and most of the fish must be released.
#
# **Step 3: put each death in its month.** We number the months of a brood's life at sea with an
# index $t$. Month 0 is the March in which the brood reaches ocean age 2, which for brood 2003 is
# March 2004. A fish of that brood that is caught in the summer of 2005 is of ocean age 3, because
# its next chance to spawn is in 2006. Mature winter-run fish leave the ocean at the end of
# February, so every fish that was found in the river is assigned to a February. We also convert
# the yearly natural mortality into a monthly survival, $s$.

# %%
months = pd.RangeIndex(stock.months, name="t")
survival = np.repeat((1 - stock.annual_mortality) ** (1 / 12), 12)  # one value for each month
february = {age: 12 * (age - 2) + 11 for age in stock.ages}
ocean = caught.assign(t=stock.month_index(caught["brood_year"], caught["year"], caught["month"]))
river = tags[tags["fate"] != "ocean"].assign(t=lambda rows: rows["age"].map(february))


def by_month(rows: pd.DataFrame, fish: pd.Series) -> np.ndarray:
    return fish.groupby(rows["t"]).sum().reindex(months, fill_value=0).to_numpy()


# %% [markdown]
# **Step 4: work backward.** Let $N_t$ be the number of fish at sea at the start of month $t$.
# Within the month, fishing first kills $I_t$ of them. A proportion $s$ of the rest survive, and
# the survivors either leave as $M_t$ mature fish or stay at sea as $N_{t+1}$. Solving for $N_t$
# gives the backward step. The maturation rate, $m_t$, is the proportion of the survivors that
# leave:
#
# $$ N_t = I_t + \frac{N_{t+1} + M_t}{s}, \qquad m_t = \frac{M_t}{M_t + N_{t+1}} \tag{2.3} $$
#
# The function below has a third argument, `rate`, which we will not need until step 8.


# %%
def work_back(
    impact: np.ndarray, matured: np.ndarray, rate: np.ndarray | float = 0
) -> pd.DataFrame:
    surviving = survival * (1 - rate)
    at_sea = np.zeros(len(months) + 1)  # no fish is left after the last month
    for t in reversed(months):
        at_sea[t] = impact[t] + (at_sea[t + 1] + matured[t]) / surviving[t]
    cohort = pd.DataFrame({"at sea": at_sea[:-1], "impact": impact, "matured": matured}, months)
    return cohort.assign(maturation=cohort["matured"] / (cohort["matured"] + at_sea[1:]))


# %% [markdown]
# To reconstruct a brood, we add up its deaths and its returns in each month, and pass them to
# that function.


# %% tags=["nbval-check-output"]
def from_tags(year: int, ocean: pd.DataFrame, river: pd.DataFrame) -> pd.DataFrame:
    killed, returned = (rows[rows["brood_year"] == year] for rows in (ocean, river))
    impact = by_month(killed, killed["fish"] * killed["deaths"])
    return work_back(impact, by_month(returned, returned["fish"]))


cohort = from_tags(followed, ocean, river)
hatchery_rate = cohort["maturation"][february[3]]
formats = dict.fromkeys(cohort, ",.0f") | {"maturation": ".1%"}
page.show(cohort.loc[12:24], formats, caption="The brood at ocean age 3, from March to March.")

# %% [markdown]
# Read the table from the bottom up, in the order in which it was calculated. The last row holds
# the fish that stayed at sea to become four-year-olds. In the row above it, which is February, we
# add the fish that matured. Each earlier month then adds the fish that died naturally and those
# that the fishery killed. The February row gives the number that we want, the **age-3 maturation
# rate**.
#
# **Step 5: bootstrap.** For each tag that was recovered, the number of tagged fish that went
# unsampled follows a negative binomial distribution, $\mathrm{NB}(1, \theta)$. We draw that
# number afresh for every tag, and divide by $\phi$ as before. The primer also drew the untagged
# fish, but here nearly all fish are tagged, so that would add little. We then work backward
# again, and repeat.


# %%
def redrawn(rows: pd.DataFrame, rng: np.random.Generator) -> pd.DataFrame:
    unsampled = rng.negative_binomial(1, 1 / rows["expansion"].clip(lower=1))
    return rows.assign(fish=(1 + unsampled) / rows["tagged_share"])


rng = np.random.default_rng(seed)
parts = [rows[rows["brood_year"] == followed].select_dtypes("number") for rows in (ocean, river)]
again = [from_tags(followed, *(redrawn(rows, rng) for rows in parts)) for _ in range(200)]
lower, upper = np.quantile([each["maturation"][february[3]] for each in again], [0.025, 0.975])
page.say(
    f"The age-3 maturation rate is {hatchery_rate:.1%} (95% interval {lower:.1%} to {upper:.1%})."
)

# %% [markdown]
# ## The same brood's natural-origin fish
#
# For natural-origin fish we have the number of spawners in each year, but neither their true ages
# nor their catch. The next three steps supply both.
#
# **Step 6: correct the ages.** Salmon reabsorb the edges of their scales as they mature, so the
# last ring is often hard to see. The error can be measured, because the readers are also given
# scales from tagged fish, whose true ages are known. The result is a **confusion matrix**, in
# which $Q_{ij}$ is the probability that a fish of true age $j$ is read as age $i$.

# %% tags=["nbval-check-output"]
misreading = inputs.known_ages / inputs.known_ages.sum()
misreading = misreading.fillna(
    pd.DataFrame(np.eye(5))
)  # an age that was never tested stays as read
page.table(
    misreading.add_prefix("True age ").rename_axis("Read age"),
    "ageing_error",
    f"How {inputs.known_ages.sum().sum():,.0f} scales of known age were read. Each column adds to "
    "100%.",
    ".1%",
)

# %% [markdown]
# The diagonal holds the correct readings. Look at the last column, since any four-year-old that
# is read as three hides exactly the fish that we are looking for.
#
# If the true proportions at each age are $p_j$, then the proportion that we expect to be read as
# age $i$ is $\sum_j Q_{ij}\, p_j$. We have observed the proportions as read, $f_i$, and we want
# to recover the $p_j$. Inverting the matrix would do that, but with a small sample it can give
# negative proportions. The algorithm of [Kimura and Chikuni
# (1987)](../docs/bibliography.md#kimura-and-chikuni-1987) avoids the problem. It begins with a
# guess at the true proportions. It then shares out the scales that were read as each age among
# the true ages, in proportion to how many such readings each true age would produce if the guess
# were right. The totals become the next guess:
#
# $$ p_j \leftarrow \sum_i f_i\, \frac{Q_{ij}\, p_j}{\sum_k Q_{ik}\, p_k} \tag{2.4} $$
#
# The fraction is the probability, by Bayes' rule, that a scale read as age $i$ is truly of age
# $j$. Repeating the step until nothing changes gives the maximum-likelihood estimate.
# Statisticians will recognize it as an expectation-maximization (EM) algorithm.


# %% tags=["nbval-check-output"]
def iterate(counts: pd.Series) -> pd.DataFrame:
    """Return the guess at the true proportions in each round, given the scales read at each age."""
    rounds = [pd.Series(1 / 3, misreading.columns)]
    for _ in range(500):
        observed_over_expected = (counts / counts.sum() / (misreading @ rounds[-1])).fillna(0)
        rounds.append(rounds[-1] * (observed_over_expected @ misreading))
        if (rounds[-1] - rounds[-2]).abs().max() < 0.00005:
            break
    return pd.DataFrame(rounds).rename_axis("round")


males = scales.loc["male", followed + 3]
page.show(males.add_prefix("Read as age "), caption=f"The scales of males in {followed + 3}.")
rounds = iterate(males).iloc[[0, 1, -1]].add_prefix("Age ")
page.show(rounds, ".1%", caption="The first guess, the second and the last.")

# %% [markdown]
# **Step 7: count the brood's spawners.** Surveys find more dead females than males, because a
# female stays to guard her nest while a male that has finished spawning drifts downstream. The
# two sexes also differ in age, so pooling their scales would give the females too much weight.
# For each sex, we therefore multiply the natural-origin escapement by its own age composition.
# That escapement is the survey's estimate, minus the hatchery-origin fish, plus the
# natural-origin fish that were taken as broodstock. It is divided between the sexes by the sex
# ratio that CDFW reports for each year, and not by that of the scale samples. Our brood's
# spawners are the two-year-olds of one run, the three-year-olds of the next and the
# four-year-olds of the one after.

# %% tags=["nbval-check-output"]
fish = expand(stock, tags)  # the library's version of steps 1 to 3
escapement = natural_spawners(inputs.natural, fish).table()["adjusted_count"].clip(lower=0)
spawners = np.zeros(len(months))
for sex in ("male", "female"):
    for age in (2, 3, 4):
        proportion = iterate(scales.loc[sex, followed + age]).iloc[-1][age]
        spawners[february[age]] += escapement[sex, followed + age, age] * proportion
by_age = {f"Age {age}": spawners[february[age]] for age in (2, 3, 4)}
page.show(by_age, ",.0f", caption=f"Natural-origin spawners of brood {followed}.")

# %% [markdown]
# One brood can be far from typical. In the study's data, the default brood has an unusually large
# number of two-year-olds, as the medians over all broods will show.
#
# **Step 8: apply the hatchery fish's fishing rates.** Nobody can pick natural-origin winter-run
# fish out of the catch, so we have to use the hatchery fish as a proxy after all. We assume that
# a natural-origin fish at sea runs the same risk of being caught as a hatchery fish of the same
# age. That is a much weaker assumption than the one we are testing, which is that the two also
# mature alike.
#
# There is one difficulty. Few hatchery fish stay at sea until age 4, so few age-4 tags are
# recovered, and one tag can change the estimate a great deal. We therefore assume that fish of
# ages 3 and 4 meet the fleet equally often, and pool them to estimate one **contact rate**,
# $c_t$. In this equation $t$ is a calendar month, and the sums are over the two broods that are
# of ages 3 and 4 in that month. The impact rate at each age $a$ then differs only because more of
# the older fish are legal:
#
# $$ c_t = \frac{\sum_a F_{a,t}/h_{a,t}}{\sum_a N_{a,t}}, \qquad
# i_{a,t} = c_t \left[ h_{a,t} + (1 - h_{a,t})\, r + d \right] \tag{2.5} $$
#
# You will code this equation in exercise 1, and here we take the pooled rates from the library.
# Each brood takes the rate, $i_t$, for the age that it has reached in month $t$. Since we now
# know the impact as a rate and not as a number of fish, the backward step becomes
#
# $$ N_t = \frac{N_{t+1} + M_t}{s\, (1 - i_t)} \tag{2.6} $$

# %% tags=["nbval-check-output"]
pooled_rate = hatchery_cohorts(fish).lent_rate[0, stock.broods.index(followed)]
pooled_rate = np.where(pooled_rate < 1, pooled_rate, 0)  # a rate of 1 would divide by zero
natural_rate = work_back(np.zeros(len(months)), spawners, pooled_rate)["maturation"][february[3]]
page.say(
    f"In brood {followed}, the age-3 maturation rate is {natural_rate:.1%} for natural-origin "
    f"fish, against {hatchery_rate:.1%} for hatchery fish."
)

# %% [markdown]
# ## What fishing cost one run
#
# **Step 9: take the fishing away.** A reconstruction lets us ask what would have happened without
# the fishery. We start from each brood's abundance at age 2 and run it forward, with the same
# natural survival and the same maturation rates but with no impact. This gives $M^{\prime}_a$,
# the number of spawners that the brood would have produced at age $a$. The **spawner reduction
# rate** (SRR) is the proportion of a year's potential spawners that were lost to fishing:
#
# $$ \mathrm{SRR} = 1 - \frac{\sum_a M_a}{\sum_a M^{\prime}_a} \tag{2.7} $$


# %%
def with_and_without_fishing(cohort: pd.DataFrame, age: int) -> tuple[float, float]:
    maturation = cohort["maturation"][list(february.values())].set_axis(stock.ages).fillna(1)
    surviving = survival[: february[age] + 1].prod()
    staying = (1 - maturation.loc[: age - 1]).prod()
    unfished = cohort["at sea"][0] * surviving * staying * maturation[age]
    return cohort["matured"][february[age]], unfished


# %% [markdown]
# The sums in equation 2.7 are over the ages that return in one year, and each of those ages
# belongs to a different brood. We take the year in which our own brood is three years old.

# %% tags=["nbval-check-output"]
year = followed + 3
run = [with_and_without_fishing(from_tags(year - age, ocean, river), age) for age in stock.ages]
run = pd.DataFrame(run, pd.Index(stock.ages, name="age"), ["returned", "without fishing"])
reduction = 1 - run["returned"].sum() / run["without fishing"].sum()
page.show(run, ",.0f", caption=f"Hatchery spawners in {year}.")
page.say(f"Fishing reduced the hatchery run of {year} by {max(reduction, 0):.1%}.")

# %% [markdown]
# An older fish has been through more fishing seasons, so fishing usually removes a larger
# proportion of the older spawners. This is why the age at maturity matters to the spawner
# reduction rate.
#
# ## Every brood
#
# The library takes these nine steps for every brood, origin and sex, and repeats them in each
# bootstrap draw. Sex is not recorded in the ocean catch, so each sex is reconstructed from its
# own spawners, with the fishing rates of both sexes together. The draws also resample the scales.
# The three assertions stop the notebook unless it agrees with our work by hand.

# %%
result = winter_run.reconstruct(inputs, CORRECTED, draws=draws, seed=seed)

point = {
    name: result.point[name].sel(brood_year=followed, age=3) for name in ("hatchery", "natural")
}
assert_allclose(point["hatchery"]["maturation_rate"], hatchery_rate)
assert_allclose(point["natural"]["maturation_rate"], natural_rate)
assert_allclose(point["hatchery"]["srr"].sel(run_year=year), reduction, atol=1e-9)

# %% [markdown]
# The method `result.table` returns any quantity as a DataFrame, with its interval and any
# **flag**, which is a caution that an estimate rests on few or doubtful records. We collect the
# age-3 maturation rates of the broods that have scales at both ages 3 and 4, and plot them.

# %%
broods = list(records.broods[:-1])
tables = [
    result.table("maturation_rate", group, age=3, brood_year=broods) for group in winter_run.GROUPS
]
rates = winter_run.by_origin_and_sex(pd.concat(tables))

figure, axes = plt.subplots()
style = {"x": "sex", "y": "estimate", "hue": "group", "palette": plots.COLOURS, "ax": axes}
sns.barplot(rates, estimator="median", errorbar=None, alpha=0.25, gap=0.1, legend=False, **style)
sns.swarmplot(rates, dodge=True, size=4.5, **style)
axes.set(xlabel="", ylabel="Age-3 maturation rate")
sns.move_legend(axes, "upper left", bbox_to_anchor=(1, 1), title="Origin")
plots.percent_axis(axes)
page.figure(
    figure,
    "maturation_by_sex",
    "The proportion of the fish alive at the end of age 3 that matured then. Each point is one "
    "brood, and each bar is the median of the broods. A lower rate means "
    "that more fish stayed at sea until age 4.",
    alt="Points and median bars of age-3 maturation for hatchery and natural-origin fish: both "
    "sexes, males "
    "and females.",
    headline=True,
)

# %% [markdown]
# To summarize the comparison in one number, we take the median rate over the broods for each
# origin, and subtract one from the other. We use medians because the smallest broods have very
# imprecise rates. Doing the same within every bootstrap draw gives a confidence interval for the
# difference.


# %% tags=["nbval-check-output"]
def median_rate(dataset: xr.Dataset, age: int = 3) -> xr.DataArray:
    """Return the median, over the broods, of a group's maturation rate at one age."""
    return dataset["maturation_rate"].sel(age=age).reindex(brood_year=broods).median("brood_year")


typical = {group: float(median_rate(result.point[group])) for group in winter_run.GROUPS}
gap = typical["hatchery"] - typical["natural"]
gaps = median_rate(result.draws["hatchery"]) - median_rate(result.draws["natural"])
gap_lower, gap_upper = np.nanquantile(gaps, [0.025, 0.975])
younger = {group: float(median_rate(result.point[group], age=2)) for group in winter_run.GROUPS}
medians = pd.DataFrame({"Age 2": younger, "Age 3": typical}).rename_axis("group")
page.show(medians, ".1%", caption="The median maturation rates of each group.")
page.say(
    f"The hatchery rate minus the natural-origin rate is {100 * gap:.1f} percentage points, with "
    f"a 95% interval from {100 * gap_lower:.0f} to {100 * gap_upper:.0f}."
)

# %% [markdown]
# Finally, we compare the spawner reduction rates of the two origins. Both were given the same
# risk of capture at each age, apart from the pooling in step 8, so a difference between them
# comes mainly from their ages at maturity.

# %% tags=["nbval-check-output"]
reductions = pd.concat(
    result.table("srr", origin, run_year=inputs.run_years) for origin in ("hatchery", "natural")
)
mean_reduction = reductions.groupby("group")["estimate"].mean()
page.figure(
    plots.by_year(reductions, "Spawner reduction", center="estimate"),
    "reduction_by_origin",
    "The proportion of each year's potential spawners that ocean fishing removed, with 95% "
    "confidence intervals. Hollow points are flagged estimates.",
    alt="Spawner reduction by run year for hatchery and natural-origin fish.",
)

# %% tags=["hide-input", "nbval-check-output"]
fisheries = winter_run.fishery_shares(inputs, CORRECTED).reindex([3, 4])
detail = (
    f"Among males the rates are {typical['hatchery male']:.0%} and {typical['natural male']:.0%}, "
    f"and among females they are {typical['hatchery female']:.0%} and "
    f"{typical['natural female']:.0%}."
)
if len(mean_reduction) == 2:
    cost = (
        f"Over {span(inputs.run_years)}, fishing reduced the natural-origin run by "
        f"{mean_reduction['natural']:.0%} on average, whereas the hatchery tags alone suggest "
        f"{mean_reduction['hatchery']:.0%}."
    )
    of_natural = reductions[reductions["group"] == "natural"]
    page.say(
        f"{cost} These two figures are rough, since {flagged(of_natural).sum()} of the "
        f"{len(of_natural)} natural-origin estimates are flagged and the yearly intervals are "
        "wide."
    )
    detail += f" {cost} That difference is much less certain than the one in maturation."
page.say(
    "The two ages also meet different fleets. Sport anglers land "
    f"{fisheries['sport_landed'][3]:.0%} of the age-3 catch and "
    f"{fisheries['sport_landed'][4]:.0%} of the age-4 catch. The rest is landed by the commercial "
    "fleet, which has higher size limits. Fish that are killed but not landed make up "
    f"{fisheries['not_landed'][3]:.0%} of the impact at age 3 and "
    f"{fisheries['not_landed'][4]:.0%} at age 4."
)
finding = (
    f"Over broods {span(broods)}, a median of {typical['hatchery']:.1%} of the hatchery fish "
    f"still at sea matured at age 3, against {typical['natural']:.1%} of the natural-origin fish "
    "(95% "
    f"interval of the difference: {100 * gap_lower:.0f} to {100 * gap_upper:.0f} percentage "
    "points)."
)
headline_rows = [
    *(
        {"quantity": "corrected_median_maturation_rate", "group": group, "age": 3, "estimate": rate}
        for group, rate in typical.items()
    ),
    {
        "quantity": "corrected_maturation_gap",
        "group": "hatchery",
        "age": 3,
        "estimate": gap,
        "lower": gap_lower,
        "upper": gap_upper,
    },
]

# %% [markdown]
# ## Why would hatchery males mature younger?
#
# In the study's data, females of the two origins mature at nearly the same ages. Maturation at
# age 2 varies greatly from brood to brood in both origins, but its median is low in both. The
# main difference lies in the males that stay at sea until age 4, which are common among
# natural-origin fish and rare among hatchery fish.
#
# The dissertation's explanation is **sexual selection**. On the spawning grounds, males compete
# for females, and large males father more than their share of the young. That advantage rewards a
# male for staying at sea to grow. A hatchery that pairs its broodstock at random removes the
# advantage but not the risk of the extra year, and because age at maturity is partly inherited,
# the males should come to mature younger. Rapid growth in a hatchery can also trigger early
# maturation. That cause usually produces an excess of two-year-olds, however, and the
# dissertation found no clear difference between the origins at that age. These explanations are
# hypotheses, since the data show only that the difference exists.
#
# The obvious remedy is to favor large males in the hatchery's matings, as the river does. The
# dissertation is cautious about it. Using fewer fathers reduces genetic diversity, which is
# precious in a population that has already been very small, so the two risks have to be weighed
# against each other.
#
# For fishery managers, the lesson is that the hatchery tags understate the cost of fishing to the
# natural-origin run. The bias was modest on average, and varied from year to year. In theory it
# should grow with the fishing of four-year-olds, although these few years are too noisy to show
# that. The tags also say little about age 4, which is just the age at which the two origins
# differ most.
#
# ## How much do the assumptions matter?
#
# Nobody counts the sublegal fish that die, so their number rests on assumed mortalities and
# lengths. To test the sensitivity of the results, we vary release mortality by 6 percentage
# points in the sport fishery and 2 in the commercial fishery, and we also set it to zero. We then
# shift the mean length by 1.8 inches, which is its SD among years.

# %% tags=["nbval-check-output"]
scenarios = winter_run.sensitivity(inputs, CORRECTED)
changes = winter_run.mean_changes(scenarios, records.broods, inputs.run_years)
page.show(
    100 * changes, "+.2f", caption="The mean change in each hatchery rate, in percentage points."
)

# %% [markdown]
# Maturation rates hardly respond, because they depend mainly on the numbers of spawners at each
# age. The impact rate and the spawner reduction rate respond more, especially to length, since a
# small change in length can move many three-year-olds across the size limit. The chapter's main
# result is therefore more secure than its estimates of the cost of fishing.
#
# ## Summary
#
# - A hatchery cohort is reconstructed from its tags, month by month, by adding back the fish that
#   matured, were killed by fishing or died naturally.
# - A natural-origin cohort is reconstructed from its spawners, whose ages are read from scales
#   and corrected with a confusion matrix. Its fishing rates are taken from the hatchery fish.
# - The spawner reduction rate compares the actual run with the run that the same broods would
#   have produced without fishing.
# - A proxy can be good for one quantity and poor for another. The study found that hatchery fish
#   represent the maturation of females well, but not that of males.
#
# ## Limits
#
# - Natural mortality, release mortality and length at age are assumed. The intervals include
#   sampling error only.
# - Natural-origin fish are assumed to meet the fleet as often as hatchery fish, to be the same
#   size at each age, never to be caught in the river, and all to mature by age 4. Their
#   escapement is taken as exact.
# - One confusion matrix, measured on hatchery fish, serves for all years and both sexes.
# - Large carcasses may be easier to find than small ones. That would lower the estimated
#   maturation rates of both origins, but should not create a difference between them.
#
# ## Questions
#
# **Question 1.** The chapter shows that hatchery fish are an imperfect proxy, and yet step 8 uses
# them as one. Why is the argument not circular?

# %% [markdown] tags=["answer"]
# The two uses concern different quantities. Step 8 takes from the hatchery fish only the risk of
# capture for a fish of a given age that is at sea. The number of natural-origin fish that return
# at each age comes from their own scales and counts. The fishing rates affect the maturation rate
# only through the number of age-4 fish that are added back. If natural-origin four-year-olds were
# really caught more often than we assume, then even more of them must have stayed at sea, and the
# difference between the origins would be larger. If they were caught less often, the difference
# would be smaller. It could shrink only so far, however, because the four-year-olds that were
# counted in the river must have stayed at sea whatever the fishery did.

# %% [markdown]
# **Question 2.** The manager of the hatchery proposes to use only four-year-old males as fathers.
# What would you expect to gain, and what would you want to know first?

# %% [markdown] tags=["answer"]
# Because age at maturity is partly inherited, the sons should mature later, which would bring the
# hatchery fish closer to the natural-origin fish and spread each brood over more years. But
# four-year-old males are few, so each would father many young, and genetic diversity would fall.
# The rule would also overshoot nature, where younger males do father some offspring, and the
# later-maturing sons would be more exposed to fishing. One would want to know how many old males
# can be collected, and how reproductive success depends on size in the river, so that the
# hatchery could imitate it.

# %% [markdown]
# ## Exercises
#
# **1. Write a step.** Code equation 2.5 for one month. The first three arguments are arrays with
# a value for each age, and the function should return each age's impact rate. Use `drop_off` for
# $d$. Then apply it to this case. In July, 60 fish of age 3 and 19 of age 4 are landed, from
# 2,000 and 100 at sea. The legal proportions are 0.5 and 0.95, and release mortality is 0.14. Why
# is the rate at age 4 so far below 19 in 100?


# %% tags=["exercise"]
def shared_rates(landed: np.ndarray, at_sea: np.ndarray, legal: np.ndarray, r: float) -> np.ndarray:
    # BEGIN SOLUTION
    contact_rate = (landed / legal).sum() / at_sea.sum()
    return contact_rate * (legal + (1 - legal) * r + drop_off)
    # END SOLUTION


# %% tags=["check"]
with check(1) as expect:
    found = shared_rates(np.array([5, 10]), np.array([150, 50]), np.array([0.5, 1]), 0.2)
    expect(
        found,
        [0.06 + 0.1 * drop_off, 0.1 + 0.1 * drop_off],
        "Add the contacts of both ages, and divide by the fish of both ages. Then count the "
        "landed fish, the released fish that die and the drop-offs.",
    )

# %% tags=["solution"]
young, old = shared_rates(np.array([60, 19]), np.array([2000, 100]), np.array([0.5, 0.95]), 0.14)
page.say(
    f"The rates are {young:.1%} and {old:.1%}. The three-year-olds are so numerous that they "
    "determine the pooled contact rate. Pooling reduces the sampling error, but if older fish "
    "really do meet the fleet more often, it introduces a bias."
)

# %% [markdown]
# **2. Leave out the correction.** Return the proportion of a sample that is read as age 4, minus
# the corrected proportion from `iterate`. Try it on the males and the females of the run year
# `year`. Why can the sign differ between them?


# %% tags=["exercise"]
def reading_bias(sample: pd.Series) -> float:
    # BEGIN SOLUTION
    return sample[4] / sample.sum() - iterate(sample).iloc[-1][4]
    # END SOLUTION


# %% tags=["check"]
with check(2) as expect:
    as_read = misreading @ [0.05, 0.15, 0.8]
    expect(
        reading_bias(1000 * as_read),
        as_read[4] - 0.8,
        "Turn the count at age 4 into a proportion, and subtract the value in the last round of "
        "`iterate`.",
        atol=0.002,
    )

# %% tags=["solution"]
of_males, of_females = (reading_bias(scales.loc[sex, year]) for sex in ("male", "female"))
page.say(
    f"The bias is {of_males:+.3f} for males and {of_females:+.3f} for females. Scales are misread "
    "in both directions. When four-year-olds are rare, they gain more from misread "
    "three-year-olds than they lose. When they are common, they lose more than they gain."
)

# %% [markdown]
# **3. Use the draws.** `result.draws` is like `result.point`, but has a `draw` dimension as well.
# Return the proportion of the draws in which a brood's hatchery fish have a higher age-3
# maturation rate than its natural-origin fish. For how many broods is that above 97.5%? Why is
# this better than looking at whether two intervals overlap?


# %% tags=["exercise"]
def chance_higher(year: int) -> float:
    # BEGIN SOLUTION
    excess = (
        result.draws["hatchery"]["maturation_rate"] - result.draws["natural"]["maturation_rate"]
    )
    return float((excess.sel(brood_year=year, age=3) > 0).mean())
    # END SOLUTION


# %% tags=["check"]
with check(3) as expect:
    tested = [each for each in broods if each in stock.broods]
    pair = [result.draws[name]["maturation_rate"].sel(brood_year=tested, age=3) for name in point]
    expect(
        [chance_higher(each) for each in tested],
        np.greater(*pair).sum("draw") / draws,
        "Compare the two origins within each draw, at age 3, and take the mean of the comparisons.",
    )

# %% tags=["solution"]
clear = [each for each in broods if each in stock.broods and chance_higher(each) > 0.975]
page.say(
    f"It is above 97.5% in {len(clear)} of {len(broods)} broods. Two intervals can overlap even "
    "when the difference between the estimates is clear. The two origins also share each draw's "
    "ocean tags, so their errors are correlated, and a comparison within each draw allows for "
    "that."
)

# %% [markdown]
# **4. A research question.** Managers have to use the hatchery fish's spawner reduction rate for
# the natural-origin run. Return the error of doing so, as the natural-origin `srr` minus the
# hatchery one, for each of some run years in `result.point`. Is the error steady enough to
# correct with a constant? Does it follow the natural-origin run's `age_share` at age 4?


# %% tags=["exercise"]
def error_by_year(years: list[int]) -> pd.Series:
    # BEGIN SOLUTION
    error = result.point["natural"]["srr"] - result.point["hatchery"]["srr"]
    return error.sel(run_year=years).to_series()
    # END SOLUTION


# %% tags=["check"]
with check(4) as expect:
    natural_reduction = result.point["natural"]["srr"].sel(run_year=year)
    expect(
        error_by_year([year]),
        natural_reduction - reduction,
        "Subtract the hatchery rate from the natural-origin rate, and select only the run years "
        "that you are given.",
    )

# %% tags=["solution"]
error = error_by_year(list(inputs.run_years))
four_year_olds = result.point["natural"]["age_share"].sel(age=4).to_series()
if len(error) > 2:
    page.say(
        f"The error averages {100 * error.mean():.1f} percentage points with an SD of "
        f"{100 * error.std():.1f}, so a constant would correct it only on average. Its "
        f"correlation with the proportion of four-year-olds is {error.corr(four_year_olds):.2f}, "
        f"from {len(error)} years. You may have expected a clear positive correlation. But old "
        "fish add to the error only if their last season was fished, and heavy fishing is just "
        "what leaves few of them among the spawners."
    )

# %% [markdown]
# ## Further reading
#
# These works are taken from the dissertation's reference list. We have not read them ourselves.
#
# - [O'Farrell et al. (2012)](../docs/bibliography.md#o-farrell-et-al-2012) is cited for the
#   reconstruction that managers use, and is the source of the lengths at age.
# - [Hankin et al. (2009)](../docs/bibliography.md#hankin-et-al-2009) is cited for the way in
#   which random mating in hatcheries selects for younger fish.
# - [Kendall and Quinn (2013)](../docs/bibliography.md#kendall-and-quinn-2013) is cited for the
#   unequal effects of size-selective fishing on the two sexes.
#
# ## Against the publication
#
# **The dissertation concludes** that the two origins mature alike at age 2, but that hatchery
# fish, and especially males, seldom stay at sea until age 4. Their tags therefore understate what
# fishing costs the natural-origin run. It advises pooling ages 3 and 4 where tags are few, and
# measuring such bias wherever hatchery fish serve as a proxy.
#
# The rest of this section is for readers who want to trace a published number. The authors'
# released results depart in small ways from the method in their text, so the library offers two
# sets of [conventions](../docs/glossary.md#conventions). The lesson above uses the `corrected`
# conventions, which are our best estimate. The `published` conventions follow the released
# results. They resample less of the data. They also take an age or a fishery with no recovered
# tags to have had no fish at all, whereas the `corrected` intervals allow for fish that no tag
# shows. In the library's test on simulated stocks, the `published` 95% intervals cover the true
# value only 84% of the time. The tables and figures below, and the reconstruction in
# `estimates.csv`, use the conventions that the parameter `conventions` names.
#
# Our equation 2.1 is the dissertation's equation 2. Our 2.2 combines its 4 to 6, our 2.3 its 1
# and 3, our 2.5 its 7 and 8, and our 2.7 its 9 to 11.

# %% tags=["hide-input", "nbval-check-output"]
from cvchinook import PUBLISHED, Conventions
from cvchinook.plots import winter_run as figures

chosen = Conventions.named(conventions)
rerun = (
    result
    if chosen == CORRECTED
    else winter_run.reconstruct(inputs, chosen, draws=draws, seed=seed)
)
estimates = winter_run.reported(inputs, rerun)
page.estimates(estimates, *headline_rows)
page.say(f"The rest of this section uses the `{conventions}` conventions.")
grouped = winter_run.by_origin_and_sex(estimates)
page.figure(
    figures.age_composition(grouped),
    "age_composition",
    "The ages of the run as observed, and as they would have been without fishing (the "
    "dissertation's Figure II-1).",
    alt="Stacked bars of ages 2 to 4 by run year, with and without fishing, for each origin.",
)
page.figure(
    plots.by_year(
        grouped.query("quantity == 'maturation_rate' and age < 4"),
        "Maturation rate",
        panel="{sex}, age {age}",
        columns=2,
    ),
    "maturation_rates",
    "Maturation rates, as means of the draws with 95% confidence intervals (Figure II-2). Most of "
    "the flags are for few tags or few scales. The scales do not cover the first brood at age 2 "
    "or the last brood at age 4.",
    alt="Maturation rates at ages 2 and 3 by brood year, for each origin and sex.",
)
impact = grouped.query(
    "quantity.str.endswith('impact_rate') and label == 'hatchery' and age in (3, 4)"
)
page.figure(
    plots.by_year(impact, "Impact rate", panel="Age {age}", series="{name}", columns=2),
    "impact_rates",
    "Each hatchery brood's own impact rate, and the rate from pooling ages 3 and 4, which the "
    "legend calls shared (Figure II-3). Points are means of the draws, and bars are 95% intervals.",
    alt="Impact rates by brood year at ages 3 and 4, estimated for each cohort and shared.",
)
page.figure(
    plots.by_year(
        grouped.query("quantity == 'srr' and run_year in @inputs.run_years"),
        "Spawner reduction",
        panel="{sex}",
    ),
    "spawner_reduction",
    "The spawner reduction rate of each run, as means of the draws with 95% intervals (Figure "
    "II-4).",
    alt="Spawner reduction by run year for each origin: both sexes, males and females.",
)

# %% tags=["hide-input", "nbval-check-output"]
composition = winter_run.composition_table(inputs, rerun)
page.table(
    composition,
    "age_composition",
    f"The mean and SD over {span(inputs.scale_years)} of each age's proportion of the run (Tables "
    "II-1 and B-1). The dissertation prints the rows that pool the sexes, which give females too "
    "much weight.",
    ".2f",
    folded=True,
)
uncorrected = composition[composition.index.str.contains("as read")]
uncorrected = uncorrected.rename(
    index=lambda name: name.replace(", as read", "").replace("and as read", "scales")
)
page.keep_table(uncorrected, "age_composition_as_read")
page.table(
    winter_run.maturation_table(inputs, rerun),
    "maturation_summary",
    "Maturation rates over the broods (Table II-2). The values that the dissertation prints as "
    "means are medians.",
    ".3f",
    folded=True,
)
page.table(
    winter_run.variants_table(inputs, rerun),
    "natural_maturation",
    "The median draw of natural-origin maturation, estimated in three ways: with corrected ages, "
    "with the ages as read, and with each hatchery brood's own impact rates in place of the "
    "pooled ones (Table B-2).",
    ".2f",
    labels={f"Age {age}, own": f"Age {age}, own rates" for age in (2, 3)},
    folded=True,
)
varied = scenarios if chosen == CORRECTED else winter_run.sensitivity(inputs, chosen)
page.table(
    winter_run.mean_changes(varied, records.broods, inputs.run_years).rename(
        columns=str.capitalize
    ),
    "sensitivity",
    f"The mean change in the hatchery rates of broods {span(records.broods)} under other "
    "assumptions (Table II-3). The dissertation's two columns for size average more broods, and "
    "so does the scorecard.",
    "+.5f",
    folded=True,
)
page.figure(
    plots.by_year(
        winter_run.largest_changes(varied, estimates),
        panel="{title}",
        series="{scenario}",
        columns=2,
        sharey=False,
        center="estimate",
    ),
    "sensitivity",
    "The two hatchery rates that respond most to the assumptions, under the scenarios that move "
    "them most (Figure B-1).",
    alt="Age-3 impact and spawner reduction by year, under four sets of assumptions.",
)
effects = winter_run.correction_effects(inputs, draws=min(draws, 250), seed=seed)
page.table(
    effects,
    "corrections",
    "The effect of each correction to the published conventions. The first three columns give the "
    "largest change in any one rate, as a proportion, and the last gives the change in the mean "
    "width of the "
    "maturation intervals.",
    dict.fromkeys(effects, ".4f") | {"Interval width": "+.0%"},
)

# %% tags=["hide-input", "nbval-check-output"]
from cvchinook.published.winter_run import measure

basis = "These are our best estimates, made under the `corrected` conventions."
if source.kind == "study":
    same = (
        chosen == PUBLISHED
        and draws >= 1000
        and (natural_mortality, drop_off) == ((0.5, 0.2), 0.05)
    )
    as_published = rerun if same else winter_run.reconstruct(records, PUBLISHED, seed=seed)
    verdicts = page.against_publication("winter-run", measure(source, records, as_published))
    printed = verdicts["ours"][["II-2/hatchery/3/mean", "II-2/natural/3/mean"]]
    basis += (
        " The scorecard repeats the dissertation's own calculation, which differs in details "
        f"that the last section explains, and gives {printed.iloc[0]:.1%} and "
        f"{printed.iloc[1]:.1%}."
    )
elif source.simulated:
    compared = estimates.query("quantity in ['maturation_rate', 'ocean_impact_rate', 'srr']")
    page.against_truth(compared, winter_run.load_truth(source).query("0 < truth < 1"))
else:
    page.say("These are your own files, so there is nothing published to compare them with.")
page.answer(finding, detail, basis=basis, rows=["II-2/hatchery/3/mean", "II-2/natural/3/mean"])

# %%
page.finish()
