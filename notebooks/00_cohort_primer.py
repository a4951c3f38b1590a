# ---
# jupyter:
#   cvchinook:
#     name: primer
#     parameters:
#       draws:
#         maximum: 100000
#         minimum: 1
#       seed:
#         minimum: 0
#   kernelspec:
#     display_name: Python 3 (ipykernel)
#     language: python
#     name: python3
# ---

# %% [markdown]
# # 0. Primer: counting fish that nobody sees
#
# A salmon spends most of its life in the open ocean, where it cannot be counted. Yet managers
# need to know how many fish were there, how many of them the fishery killed, and at what age the
# rest came home. Without those numbers they cannot tell whether a run is small because it was
# fished too hard or because few young fish survived. How can a sample of recovered tags supply
# them?
#
# This chapter works by hand from a single tag to the history of a whole year class, adds a
# measure of uncertainty, and then lets the library do the same. Its fish are simulated, so we can
# check every answer against the truth. Chapters 2 and 3 apply the same method to real fish.

# %% [markdown]
# **You will learn to** expand a tag into the number of fish that it represents, account for the
# deaths that nobody sees, reconstruct a cohort by working backward, and put a confidence interval
# on the result. You need only arithmetic and a little Python. The
# [introduction](00_central_valley.py) describes the fish and their rivers, and the
# [glossary](../docs/glossary.md) defines every term.

# %% tags=["parameters"]
data = "auto"  # Not used, because the primer always simulates its own fish
draws = 1000  # The number of bootstrap draws
seed = 0  # The seed of the random numbers

# %% [markdown]
# The first cell loads the libraries. The `page` only rounds tables, adds captions and collects
# the results for the web edition of the book. In your own work you can replace `page.show(table)`
# with `table`, and `page.say` with `print`.

# %%
from dataclasses import replace

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import seaborn as sns
from numpy.testing import assert_allclose
from scipy.stats import norm

from cvchinook import Result, Stock, plots, reconstruct_cohorts
from cvchinook.cohort import correct_ages
from cvchinook.cohort.simulate import Simulated, misread, sample_tags, simulate_cohorts
from cvchinook.mark_recapture.models import arrivals
from cvchinook.page import Page, check, check_parameters, listed
from cvchinook.plots import diagrams

check_parameters("primer", globals())
page = Page(simulated=True, chapter=0)

# %% [markdown]
# ## The life of a cohort
#
# Chinook salmon hatch in a river, grow at sea, and return once to spawn and die. All of the young
# from one year's spawning form a **cohort**, or **brood**, which is named for the year in which
# its parents spawned. The members of a brood do not come back together. Each year some of them
# **mature** and leave the ocean, while the rest stay at sea for another year. The run that enters
# a river in any one year is therefore a mixture of several broods of different ages.

# %% tags=["hide-input"]
page.figure(
    diagrams.life_cycle(),
    "life_cycle",
    "The life of one cohort. Of the three ways of leaving the ocean, only fishing and spawning "
    "can be sampled.",
    alt="Young fish go to sea. At each of ages 2, 3 and 4 some are killed by fishing, some die of "
    "other causes and some mature and spawn, which begins the next brood.",
    diagram=True,
)

# %% [markdown]
# Every fish leaves the ocean in one of three ways: it is killed by fishing, it dies of some other
# cause, or it matures. We can estimate the first and the last from samples. If we also assume a
# rate for the second, which is called **natural mortality**, then we have accounted for every
# fish, and we can add up how many there must have been at any earlier time. This method is called
# **cohort reconstruction**. Textbooks of fisheries science know it as cohort analysis or
# **virtual population analysis**, because the population is inferred from its deaths and is never
# observed.
#
# ## Coded-wire tags
#
# To reconstruct a cohort, we must be able to recognize its members in a catch that contains
# salmon of many ages from many rivers. Hatcheries make this possible by marking some of their
# young fish with a **coded-wire tag** (CWT). The tag is a piece of wire about a millimeter long,
# which is injected into the snout. It carries a code that is shared by one batch of fish, and so
# it identifies their hatchery, their brood and the place and date of their release. The tag
# cannot be seen from outside, so the hatchery also clips off the **adipose fin**, a small fin on
# the back, as a sign that the fish carries one.

# %% tags=["hide-input"]
page.figure(
    diagrams.basin(),
    "basin",
    "The places where Sacramento fish are tagged and recovered. Squares are hatcheries. The "
    "sketch is not to scale.",
    alt="The Sacramento River runs south past Battle Creek, Red Bluff and the Feather and "
    "American rivers to the Delta and the Pacific. Each of those three streams has a fall-run "
    "hatchery.",
    diagram=True,
)

# %% [markdown]
# Years later, samplers at the ports examine part of the catch, and survey crews examine some of
# the carcasses in the rivers. They keep the head of each clipped fish, and a laboratory extracts
# and reads the tag. Agencies from Alaska to California report their releases and recoveries to
# one public database, the Regional Mark Information System (RMIS).
#
# Each recovered tag represents more than one fish, for two reasons. The samplers examined only a
# proportion $\theta$ of the catch, which we call the **sampling rate**. And only a proportion
# $\phi$ of the batch was tagged, which we call the **tagged proportion**. To **expand** the tags
# into an estimate of the number of fish, we divide by both:
#
# $$ \mathrm{fish} = \frac{\mathrm{tags}}{\theta\, \phi} \tag{0.1} $$
#
# The values below are typical of the Central Valley fall run.

# %% tags=["nbval-check-output"]
tagged_share = 0.25  # the tagged proportion
sampling_rate = {"ocean": 0.2, "spawning ground": 0.4}

one_tag = 1 / (sampling_rate["ocean"] * tagged_share)
page.say(f"One tag from the ocean catch represents {one_tag:.0f} fish.")

# %% [markdown]
# ## Reconstructing a cohort by hand
#
# We will work in a simplified world. Mature fish leave the ocean at the end of August, and the
# fish that remain become a year older on 1 September, which we call their **birthday**. A fish's
# **ocean age** is the age that it will be at its next chance to spawn. For example, a fish of
# brood 2010 turns 3 on 1 September 2012, and can spawn as a three-year-old in the fall of 2013.
# There is one fishery, at the start of July, which catches fish of ages 3 and 4. It has a **size
# limit**, and any shorter fish must be released.
#
# The tags cannot tell us the following quantities, so a biologist has to take them from other
# studies. You can change any of them and rerun the chapter from this cell.

# %%
natural_mortality = {2: 0.5, 3: 0.2, 4: 0.2}  # by age, the proportion that die in a year
length_mean, length_sd = {3: 25.0, 4: 31.0}, 2.5  # in inches, in July
size_limit = 26.0  # in inches
release_mortality = 0.26  # the proportion of released fish that die
drop_off_mortality = 0.05  # fish hooked, lost and killed, for each one brought to the boat

# %% [markdown]
# The folded cell releases a brood of a million fish into this world, and samples its catch and
# its spawners. The simulator knows what happened to every fish, but it gives us only what an
# agency would have, which is a table with one row for each recovered tag.

# %% tags=["hide-input"]
RELEASED, RECRUITS, BROOD = 1_000_000, 40_000, 2010
TRUE_MATURATION = [0.08, 0.7, 1.0]
stock = Stock(
    name="Primer",
    birthday_month=9,
    broods=range(BROOD, BROOD + 1),
    oldest_age=4,
    natural_mortality=tuple(natural_mortality.values()),
    drop_off_mortality=drop_off_mortality,
    size_limits=pd.DataFrame({"size_limit": [size_limit]}),
    length_at_age=pd.DataFrame(
        {"age": length_mean.keys(), "length_mean": length_mean.values(), "length_sd": length_sd}
    ),
    release_mortality=pd.DataFrame({"release_mortality": [release_mortality]}),
)


def simulate(stock: Stock, rng: np.random.Generator) -> tuple[Simulated, pd.DataFrame]:
    """Return the true history of a stock's broods, and the tags that are recovered from them."""
    seasons = pd.MultiIndex.from_product([stock.run_years, [3, 4]], names=["year", "age"])
    seasons = seasons.to_frame(index=False)
    seasons = seasons.assign(month=7, fishery="troll", area="coast", contact_rate=0.45)
    recruits = np.full(len(stock.broods), RECRUITS)
    maturation = np.tile(TRUE_MATURATION, (len(stock.broods), 1))
    true = simulate_cohorts(stock, recruits, maturation, seasons, {"spawning ground": 1.0}, rng)
    return true, sample_tags(true.fates, sampling_rate, tagged_share, rng)


truth, tags = simulate(stock, np.random.default_rng(seed))

# %% tags=["nbval-check-output"]
recoveries = tags.assign(age=tags["run_year"] - tags["brood_year"])
columns = ["brood_year", "run_year", "age", "fate", "expansion", "tagged_share"]
page.show(recoveries.groupby("fate").head(2)[columns], caption="Four rows of the table of tags.")

# %% [markdown]
# The column `fate` says where the tag was found, `expansion` is $1/\theta$, and `tagged_share` is
# $\phi$. Let us count the tags by age and by fate, and plot them.

# %% tags=["nbval-check-output"]
figure, axes = plt.subplots(figsize=(8, 2.8))
sns.countplot(recoveries, x="age", hue="fate", ax=axes)
axes.set(xlabel="Ocean age", ylabel="Tags recovered")
page.figure(
    figure, "tags", "The tags recovered from one brood.", alt="Bars of tags by age and fate."
)

found = pd.crosstab(recoveries["age"].rename("Age"), recoveries["fate"])
found = found.reindex(index=[2, 3, 4], columns=list(sampling_rate), fill_value=0)
page.table(found.rename(columns=str.capitalize), "tags", "The same counts, as a table.")

# %% [markdown]
# Most of the tags come from three-year-olds. We cannot yet compare the ocean with the spawning
# grounds, however, because the two were sampled at different rates.
#
# **Step 1: expand the tags.** Equation 0.1 turns the tags of each age $a$ into the number of fish
# that were landed, $F_a$, and the number that matured, $M_a$.

# %%
landed = found["ocean"] / (sampling_rate["ocean"] * tagged_share)
matured = found["spawning ground"] / (sampling_rate["spawning ground"] * tagged_share)
page.show(pd.DataFrame({"Landed": landed, "Matured": matured}), ",.0f", caption="Numbers of fish.")

# %% [markdown]
# **Step 2: add the deaths that nobody sees.** A fishery kills more fish than it lands. Suppose
# that a proportion $h$ of the cohort is long enough to keep. To land $F$ fish, the fleet must
# then have brought $F/h$ fish to its boats, and we call those **contacts**. The short, or
# **sublegal**, fish are released, but a proportion $r$ of them die of their injuries. This is
# **release mortality**. Other fish are hooked and then lost, or are taken from the line by sea
# lions. These deaths are called **drop-off mortality**, and we assume that there are $d$ of them
# for each contact. The landings and these two kinds of **incidental mortality** add up to the
# fishery's **impact**, $I$:
#
# $$ I = F + \left(\frac{F}{h} - F\right) r + \frac{F}{h}\, d \tag{0.2} $$
#
# We get $h$ by assuming that lengths follow a normal distribution. The function `norm.sf` gives
# the proportion of that distribution that lies above the size limit.


# %%
def impact_of(landed: float, age: int) -> float:
    if age not in length_mean:
        return 0.0  # these fish are too young to be caught
    contacts = landed / norm.sf(size_limit, length_mean[age], length_sd)
    return landed + (contacts - landed) * release_mortality + contacts * drop_off_mortality


page.show(
    {f"Age {age}": impact_of(100, age) for age in (3, 4)},
    ".0f",
    caption="Fish killed for every 100 landed.",
)

# %% [markdown]
# The further the fish are below the size limit, the more of them must be handled for each one
# that is kept. Incidental mortality therefore matters most for the youngest fish in the catch.
#
# **Step 3: work backward.** We do not know how many fish the cohort began with, but we do know
# how many it ended with, because none is left after age 4. So we start at the end and run time in
# reverse, putting back the fish that left.
#
# Write $N_a$ for the **ocean abundance** at age $a$, which is the number of fish at sea on the
# birthday. Write $s$ for the proportion that survive natural mortality in one month, so that
# $s^{12}$ is the proportion that survive a year. Its value depends on the age. The fish alive at
# the end of August either mature, $M_a$, or stay to become next year's abundance, $N_{a+1}$. To
# step back over August and July, we divide $M_a + N_{a+1}$ by $s^2$. We then add the fish that
# the July fishery killed, and step back ten more months to the birthday:
#
# $$ N_a = \left(\frac{N_{a+1} + M_a}{s^2} + I_a\right) \frac{1}{s^{10}} \tag{0.3} $$
#
# **Step 4: form the rates.** Numbers of fish depend on the size of the brood, so we turn them
# into rates that can be compared among broods. The **maturation rate**, $m_a$, is the proportion
# of the fish alive at the end of August that leave to spawn. The **impact rate**, $i_a$, is the
# proportion of the fish alive on the birthday that fishing kills within the year:
#
# $$ m_a = \frac{M_a}{M_a + N_{a+1}}, \qquad i_a = \frac{I_a}{N_a} \tag{0.4} $$
#
# The next function takes both steps, for one age at a time from the oldest to the youngest.


# %%
def by_hand(landed: pd.Series, matured: pd.Series) -> dict[str, dict[int, float]]:
    at_sea, impact, maturation_rate, impact_rate = {5: 0.0}, {}, {}, {}
    for age in (4, 3, 2):
        survival = (1 - natural_mortality[age]) ** (1 / 12)
        impact[age] = impact_of(landed[age], age)
        end_of_august = at_sea[age + 1] + matured[age]
        at_sea[age] = (end_of_august / survival**2 + impact[age]) / survival**10
        maturation_rate[age] = matured[age] / end_of_august
        impact_rate[age] = impact[age] / at_sea[age]
    return {"at sea": at_sea, "impact": impact, "maturation": maturation_rate, "rate": impact_rate}


cohort = pd.DataFrame(by_hand(landed, matured)).loc[[2, 3, 4]]

# %% tags=["hide-input", "nbval-check-output"]
table = pd.DataFrame(
    {
        "Landed": landed,
        "Impact": cohort["impact"],
        "Matured": matured,
        "At sea on the birthday": cohort["at sea"],
        "Truly at sea": truth.cohorts.birthday_abundance[0, 0],
        "Maturation rate": cohort["maturation"],
        "Impact rate": cohort["rate"],
    }
)
formats = dict.fromkeys(table, ",.0f") | dict.fromkeys(table.columns[-2:], ".1%")
page.table(
    table.rename_axis("Age"), "cohort", "The reconstructed cohort. Counts are in fish.", formats
)
page.say(
    f"From {len(tags):,} tags we infer that {cohort.loc[2, 'at sea']:,.0f} fish reached age 2, "
    f"and the true number is {RECRUITS:,}. That estimate is "
    f"{cohort.loc[2, 'at sea'] / RELEASED:.1%} of the juveniles that the hatchery released, a "
    "proportion that we call "
    f"**early survival**. At age 3, the fishery killed {cohort.loc[3, 'impact']:,.0f} fish in "
    f"order to land {landed[3]:,.0f}. The maturation rate at age 4 is 100% by assumption, since "
    "we began by supposing that no fish stays longer."
)

# %% [markdown]
# ## How sure are we?
#
# Equation 0.1 is right on average, but it is not right every time. Whether a particular fish is
# tagged and then sampled is a matter of chance, so the same number of tags could have come from a
# larger or a smaller catch. If each fish has a probability $\theta\phi$ of being both tagged and
# sampled, then the number of fish, $k$, that are missed before $n$ tags turn up follows the
# **negative binomial** (NB) distribution:
#
# $$ k \sim \mathrm{NB}(n, \theta\phi), \qquad \mathrm{fish} = n + k \tag{0.5} $$
#
# The reconstruction combines many such numbers, so there is no simple formula for the uncertainty
# of its results. We use a **bootstrap** instead. We draw a new value of $k$ for every age and
# fate, reconstruct the cohort again, and repeat this many times. Each repetition is called a
# **draw**. The middle 95% of the draws is a **confidence interval**, which is a range calculated
# in such a way that it should cover the true value in 95% of studies.


# %%
def draw_fish(fate: str, rng: np.random.Generator) -> dict[int, np.ndarray]:
    probability = sampling_rate[fate] * tagged_share
    return {
        age: count + rng.negative_binomial(count, probability, draws) if count else np.zeros(draws)
        for age, count in found[fate].items()
    }


rng = np.random.default_rng([seed, 1])
drawn = by_hand(draw_fish("ocean", rng), draw_fish("spawning ground", rng))

# %% [markdown]
# Notice that we did not need a loop over the draws. We gave `by_hand` an array of draws in place
# of each single number, and NumPy did the arithmetic on all of them at once. This is called
# **vectorization**, and it is the main reason why the library is fast.
#
# ## The same in one call
#
# The library needs three things: a `Stock`, which holds the assumptions that we stated above, the
# table of tags, and the number of fish released. It steps backward one month at a time, so the
# same call can handle any number of broods, fisheries and seasons. The two assertions stop the
# notebook if its answers differ from ours.

# %%
released = pd.Series({BROOD: RELEASED})
result = reconstruct_cohorts(stock, tags, released, draws=draws, seed=seed)

point = result.point["hatchery"].sel(brood_year=BROOD)
assert_allclose(point["maturation_rate"], cohort["maturation"])
assert_allclose(point["ocean_impact_rate"], cohort["rate"])

# %% [markdown]
# The estimates agree. To compare the two bootstraps, we put their draws of the age-3 rates into
# one table and plot them.

# %%
library = result.draws["hatchery"].sel(brood_year=BROOD, age=3)
RATES = {"Age-3 maturation rate": "maturation", "Age-3 impact rate": "rate"}
both = pd.concat(
    {
        "by hand": pd.DataFrame({title: drawn[name][3] for title, name in RATES.items()}),
        "library": library[["maturation_rate", "ocean_impact_rate"]]
        .to_pandas()[["maturation_rate", "ocean_impact_rate"]]
        .set_axis(list(RATES), axis=1),
    },
    names=["Method"],
).reset_index("Method")
true_rates = dict(
    zip(
        RATES,
        [truth.cohorts.maturation_rate[0, 0, 1], truth.cohorts.impact_rate[0, 0, 1]],
        strict=True,
    )
)

# %%
figure, panels = plt.subplots(1, 2, figsize=(8, 3.2), sharey=True)
for axes, rate in zip(panels, RATES, strict=True):
    sns.histplot(both, x=rate, hue="Method", bins=25, element="step", ax=axes)
    axes.axvline(true_rates[rate], color="black", linestyle="--")
    plots.percent_axis(axes, "x")
page.figure(
    figure,
    "bootstrap",
    "The bootstrap distributions of two rates. The dashed lines mark the true values.",
    alt="Two pairs of histograms that lie on top of each other, with the true rate marked.",
)

# %% tags=["hide-input"]
page.estimates(result.estimates())
rows = {
    (rate, method): [cohort.loc[3, name], *each[rate].quantile([0.025, 0.975]), true_rates[rate]]
    for rate, name in RATES.items()
    for method, each in both.groupby("Method")
}
summary = pd.DataFrame(rows, index=["Estimate", "Lower", "Upper", "Truth"]).T
page.table(
    summary.rename_axis(["Rate", "Method"]),
    "intervals",
    "The estimates, with the lower and upper ends of their 95% confidence intervals.",
    ".1%",
)
headline = summary.loc["Age-3 impact rate", "library"]
page.answer(
    f"From {len(tags):,} tags, we estimate that fishing killed {headline['Estimate']:.0%} of a "
    "simulated cohort's three-year-olds (95% interval "
    f"{100 * headline['Lower']:.0f}–{headline['Upper']:.0%}), and the true value is "
    f"{headline['Truth']:.0%}.",
    "The method is to expand each tag into fish, add the deaths that nobody sees, and work "
    "backward from the last spawner.",
)

# %% [markdown]
# The two distributions are nearly the same, as they should be. Each is centered on our estimate
# and not on the true value, because the bootstrap knows only the sample that we happened to get.
# Its width tells us how far from the truth that estimate is likely to be.
#
# ## Three ways to go wrong
#
# A confidence interval describes **sampling error**, the chance variation from one sample to
# another. It says nothing about **bias**, which is error that would remain however large the
# sample was. The way to find bias is to simulate many broods whose true rates are known, and to
# see whether the estimates are right on average. Here we simulate 100 broods and reconstruct them
# correctly.

# %%
many = replace(stock, broods=range(2001, 2101))
many_true, many_tags = simulate(many, np.random.default_rng([seed, 2]))


def estimate(stock: Stock, tags: pd.DataFrame, draws: int = 0) -> Result:
    return reconstruct_cohorts(stock, tags, pd.Series(RELEASED, stock.broods), draws=draws)


right = estimate(many, many_tags)

# %% [markdown]
# Now we make three mistakes on purpose. The first is to **ignore the sampling rates** and count
# every tag alike. Because the ocean catch is sampled at a different rate from the spawners, this
# distorts the balance between the two. The second is to **ignore release mortality**, so that the
# sublegal fish that die are never counted.

# %%
no_sampling = estimate(many, many_tags.assign(expansion=1.0))
no_release_mortality = estimate(replace(many, release_mortality=None), many_tags)

# %% [markdown]
# The third mistake is to **ignore aging error**. Fish that hatch in a river have no tags, so
# their ages must be read from the growth rings on their scales, and readers sometimes miscount.
# The errors do not cancel out. Three-year-olds are so common that even a small proportion of
# them, misread, adds a great deal to the rare ages. Below we read 500 scales from each brood with
# a known pattern of errors, and then apply the correction that [chapter
# 2](02_winter_run_age_structure.py) explains.

# %%
misreading = np.array(  # the rows are the ages read, 2 to 4, and the columns are the true ages
    [[0.90, 0.08, 0.00], [0.10, 0.86, 0.20], [0.00, 0.06, 0.80]]
)
spawners = many_true.cohorts.returns[0]
true_ages = spawners / spawners.sum(axis=1, keepdims=True)

rng = np.random.default_rng([seed, 3])
scales = [misread(rng.choice([2, 3, 4], 500, p=each), misreading, rng) for each in true_ages]
read_ages = np.array([np.bincount(ages, minlength=5)[2:] / len(ages) for ages in scales])
corrected_ages = correct_ages(read_ages, misreading)

# %% tags=["hide-input", "nbval-check-output"]
true_impact = many_true.cohorts.impact_rate[0, :, 1]
impact_3 = [
    each.point["hatchery"]["ocean_impact_rate"].sel(age=3).to_numpy()
    for each in (right, no_sampling, no_release_mortality)
]
mistakes = {
    "Sampling rates": ("Age-3 impact rate", true_impact, impact_3[0], impact_3[1]),
    "Release mortality": ("Age-3 impact rate", true_impact, impact_3[0], impact_3[2]),
    "Aging error": ("Spawners of age 2", true_ages[:, 0], corrected_ages[:, 0], read_ages[:, 0]),
}
figure, panels = plots.panels(1, 3)
for axes, (title, (label, true, allowed, ignored)) in zip(panels, mistakes.items(), strict=True):
    for x, values, color in ((0, allowed, plots.PALETTE[0]), (1, ignored, plots.PALETTE[1])):
        axes.plot(x + np.linspace(-0.22, 0.22, len(values)), values, ".", color=color, alpha=0.7)
    axes.axhline(true.mean(), color=plots.INK, linestyle="--", label="Mean true value")
    axes.set(title=title, ylabel=label, xlim=(-0.5, 1.5), ylim=(0, 1.1 * max(*allowed, *ignored)))
    axes.set_xticks([0, 1], ["Allowed for", "Ignored"])
    plots.percent_axis(axes)
plots.shared_legend(figure)
page.figure(
    figure,
    "mistakes",
    f"Estimates for {len(many.broods)} broods, with and without each of three mistakes. Each "
    "point is one brood. The scatter of the points is sampling error, and their distance from "
    "the dashed line as a group is bias.",
    alt="Estimates center on the truth when each source of error is allowed for, and miss it when "
    "that source is ignored.",
    headline=True,
)
page.say(
    f"The true impact rate averages {true_impact.mean():.1%}, and the full method gives "
    f"{impact_3[0].mean():.1%}. Without the sampling rates it gives {impact_3[1].mean():.1%}, and "
    f"without release mortality it gives {impact_3[2].mean():.1%}. Two-year-olds are truly "
    f"{true_ages[:, 0].mean():.1%} of the spawners. The scales as read suggest "
    f"{read_ages[:, 0].mean():.1%}, and the correction brings that to "
    f"{corrected_ages[:, 0].mean():.1%}."
)

# %% [markdown]
# More tags would cure none of these mistakes. They would only narrow the interval around the
# wrong answer. For a manager the direction of a bias matters as much as its size, and both of the
# first two mistakes make the fishery look less harmful than it is.
#
# ## Counting the spawners
#
# We expanded each tag from the river by the proportion of the spawners that were examined. To
# know that proportion, someone must first estimate how many spawners there were. Salmon die soon
# after spawning, so crews do this by **mark-recapture** of the carcasses. They survey the river
# about once a week. They attach a marker to each new carcass that they find, and put it back in
# the water. When they find a marked carcass in a later survey, they record it and chop it in
# half, so that it will not be counted again. If they find most of their marked carcasses again,
# they cannot be missing many of the unmarked ones.
#
# Here is an invented season of five surveys.

# %%
surveys = pd.DataFrame(index=pd.RangeIndex(1, 6, name="survey"))
surveys["newly marked"] = [64, 256, 384, 192, 64]
surveys["found again"] = [0, 16, 68, 113, 76]
page.show(surveys, caption="The carcasses handled in each survey.")

# %% [markdown]
# There are two reasons why a marked carcass may not be found. It may have been eaten or washed
# away, or the crew may have overlooked it. We write $u$ for the **persistence**, the probability
# that a carcass remains from one survey to the next. We write $p$ for the **detection**
# probability, the probability that a crew finds a carcass that is there.
#
# The markers are numbered, so we can follow one group. Suppose that, of the 256 carcasses marked
# in survey 2, the crews found 64 in survey 3 and another 16 in survey 4. A carcass is found in
# the next survey if it persists and is detected. It is found in the survey after that if it
# persists, is overlooked, persists again and is then detected. The two proportions, $q_1$ and
# $q_2$, are therefore
#
# $$ q_1 = u\, p, \qquad q_2 = u\, (1 - p)\, u\, p \tag{0.6} $$
#
# Dividing the second by the first gives $u (1 - p)$, and adding $q_1$ to that gives $u$. The
# carcasses that are found late are what lets us tell overlooking from loss.

# %%
next_survey, one_later = 64 / 256, 16 / 256
persistence = next_survey + one_later / next_survey
detection = next_survey / persistence
page.show({"Persistence": persistence, "Detection": detection}, caption="The two probabilities.")

# %% [markdown]
# Dividing the number of carcasses handled in a survey by $p$ gives the number that were present.
# Some of those were left over from the survey before: they were present then, were not chopped,
# and persisted. The rest must be new arrivals.

# %%
present = (surveys["newly marked"] + surveys["found again"]) / detection
left_over = persistence * (present - surveys["found again"]).shift()
new = present - left_over
page.show(
    pd.DataFrame({"Present": present, "Left over": left_over, "New": new}),
    ",.0f",
    caption="The carcasses in the river at each survey.",
)

# %% [markdown]
# The escapement is the sum of the arrivals. We follow the usual convention, which starts from all
# of the carcasses present in survey 2 and leaves out the last survey, because a real analysis
# cannot estimate detection well at either end of the season. Some fish also die and disappear
# between two surveys, without any chance of being seen. A fish that dies a fraction $x$ of an
# interval before a survey is still there with probability $u^x$. If fish die at a steady rate,
# the average of that probability is $(u - 1)/\ln(u)$, so we divide by it to allow for the
# carcasses that were lost.

# %% tags=["nbval-check-output"]
counted = present[2] + new[3] + new[4]
escapement = counted * np.log(persistence) / (persistence - 1)

by_library = arrivals(
    present.to_numpy(), surveys["found again"].to_numpy(), np.full(4, persistence)
)
assert_allclose(by_library.sum(), escapement)
page.say(
    f"The sum is {present[2]:.0f} + {new[3]:.0f} + {new[4]:.0f}, and the allowance for lost "
    f"carcasses multiplies it by {escapement / counted:.3f}. From the "
    f"{surveys['newly marked'].sum()} carcasses that were marked, we thus estimate "
    f"{escapement:,.0f} spawners."
)

# %% [markdown]
# This is the idea behind the Cormack-Jolly-Seber model that the agencies use. The library's
# version estimates $u$ and $p$ from the histories of all the carcasses at once. Besides its
# chapters, this book builds four annual reports, and the one called `escapement` applies this
# model to real rivers.
#
# ## Summary
#
# - A recovered tag represents $1/(\theta\phi)$ fish, where $\theta$ is the sampling rate and
#   $\phi$ is the tagged proportion.
# - The impact of a fishery includes the fish that die after release or drop off the gear, as well
#   as those that are landed.
# - Cohort reconstruction starts from the oldest age and works backward. At each step it adds the
#   fish that matured or were killed, and divides by natural survival.
# - The bootstrap measures sampling error by redrawing the number of fish that the tags represent.
#   It cannot detect bias, which we look for by simulation.
# - Mark-recapture of carcasses supplies the number of spawners, on which the expansion of river
#   tags depends.
#
# ## Limits
#
# - In this chapter the assumed mortalities and lengths are exactly right, because the simulator
#   uses them too. For a real stock they are rough estimates.
# - Tags cannot measure natural mortality. A different assumption gives a different abundance that
#   fits the tags just as well.
# - A cohort can be fully reconstructed only after its last fish have returned. Managers need next
#   year's abundance, which is the subject of [chapter 4](04_fall_run_forecasting.py).
#
# ## Questions
#
# **Question 1.** The maturation rate at age 3 is not the same as the proportion of a brood's
# spawners that are three years old. Explain the difference. Which of the two would change if the
# fishery for four-year-olds were closed?

# %% [markdown] tags=["answer"]
# The maturation rate is the proportion of the fish alive at sea at the end of age 3 that leave
# then. It describes the biology of the fish. The age composition of the spawners also depends on
# how many of the fish that stay at sea survive to return. Closing the fishery for four-year-olds
# would let more of them return, so three-year-olds would be a smaller proportion of the spawners,
# but the maturation rate would be unchanged. This is why we need a reconstruction to compare the
# maturation of broods that were fished differently.

# %% [markdown]
# **Question 2.** Suppose that nobody surveys one of the rivers to which a hatchery's fish stray.
# In which direction are the estimates of ocean abundance and of the impact rate biased? Would the
# confidence intervals warn you?

# %% [markdown] tags=["answer"]
# The fish that spawn in that river leave no tags, so the reconstruction never adds them back, and
# ocean abundance is too low. The catch is still counted in full, so the impact rate, which
# divides the impact by the abundance, is too high. The intervals would give no warning, because
# the bootstrap redraws only the fish represented by tags that were found. Missing returns are the
# most common fault in real tag data, and the library flags the estimates that seem to suffer from
# them.

# %% [markdown]
# ## Exercises
#
# In each exercise you write a function and then run a check, which says whether the function is
# right and gives a hint if it is not.
#
# **1. Write a step.** Code equation 0.5, so that the function returns `draws` random values of
# the number of fish that some tags represent. Then apply it to this case. Three tags are found in
# a river survey that examines one carcass in eight, and one in four fish of that batch was
# tagged. How many fish do they represent, and what is the 95% interval?


# %% tags=["exercise"]
def fish_behind(found: int, sampled: float, tagged: float, draws: int = 100_000) -> np.ndarray:
    # BEGIN SOLUTION
    rng = np.random.default_rng(seed)
    return found + rng.negative_binomial(found, sampled * tagged, draws)
    # END SOLUTION


# %% tags=["check"]
with check(1) as expect:
    fish = fish_behind(10, 0.5, 0.2)
    expect(
        fish.mean(),
        100,
        "The mean should agree with equation 0.1. Use both proportions, and add the fish that "
        "were found to those that were missed.",
        rtol=0.01,
    )
    expect(
        fish.std(),
        30,
        "That is the SD of your draws. Draw from the negative binomial distribution.",
        rtol=0.03,
    )

# %% tags=["solution"]
fish = fish_behind(3, 1 / 8, 1 / 4)
lower, upper = np.quantile(fish, [0.025, 0.975])
page.say(
    f"They represent about {fish.mean():.0f} fish, with a 95% interval from {lower:.0f} to "
    f"{upper:.0f}. The interval is lopsided, as it always is when tags are few, because the "
    "number cannot be less than the tags found but has no upper limit."
)

# %% [markdown]
# **2. Change an assumption.** Return the early survival and the age-3 impact rate, in that order,
# for another value of natural mortality at age 2. Use `replace` to change the `natural_mortality`
# of `stock`, which is a tuple with a value for each age, and pass the new stock and `tags` to
# `estimate`. The result's `point["hatchery"]` holds `early_survival` and `ocean_impact_rate`.
# Which of the two changes as mortality goes from 30% to 70%, and why?


# %% tags=["exercise"]
def rates_with(mortality: float) -> tuple[float, float]:
    # BEGIN SOLUTION
    other = replace(stock, natural_mortality=(mortality, *stock.natural_mortality[1:]))
    rates = estimate(other, tags).point["hatchery"]
    return rates["early_survival"].item(), rates["ocean_impact_rate"].sel(age=3).item()
    # END SOLUTION


# %% tags=["check"]
with check(2) as expect:
    survivors = cohort["at sea"][3] + matured[2]
    expect(
        rates_with(0.9),
        [10 * survivors / RELEASED, cohort["rate"][3]],
        "Change the mortality at age 2 alone, and select age 3 from the impact rates.",
    )

# %% tags=["solution"]
for mortality in (0.3, 0.5, 0.7):
    early, fished = rates_with(mortality)
    page.say(
        f"With a mortality of {mortality:.0%}, early survival is {early:.1%} and the age-3 impact "
        f"rate is {fished:.1%}."
    )

# %% [markdown] tags=["solution"]
# The reconstruction runs backward, so an assumption about age 2 affects nothing that comes later
# in life. Early survival depends heavily on it, and should be read as an index for comparing
# broods and not as an absolute rate.

# %% [markdown]
# **3. Test the interval.** A 95% interval should cover the true value for about 95 of the 100
# broods in `many`. The proportion that it actually covers is called its **coverage**. Return the
# proportion of a table's rows in which the truth lies between `lower` and `upper`. Try it with
# `true_impact` and
# `estimate(many, many_tags, draws=500).table("ocean_impact_rate", "hatchery", age=3)`.


# %% tags=["exercise"]
def coverage(table: pd.DataFrame, truth: np.ndarray) -> float:
    # BEGIN SOLUTION
    return ((table["lower"] <= truth) & (truth <= table["upper"])).mean()
    # END SOLUTION


# %% tags=["check"]
with check(3) as expect:
    example = pd.DataFrame({"lower": np.zeros(10), "upper": np.full(10, 2)})
    expect(
        coverage(example, np.array([-1, 3, 3, 1, 1, 1, 1, 1, 1, 1])),
        0.7,
        "Count the rows in which the truth is inside the interval, testing both ends, and divide "
        "by the number of rows.",
    )

# %% tags=["solution"]
samples = [
    (many_true, many_tags),
    *(simulate(many, np.random.default_rng([seed, 5, each])) for each in range(9)),
]
covered = [
    coverage(
        estimate(many, sample, draws=500).table("ocean_impact_rate", "hatchery", age=3),
        true.cohorts.impact_rate[0, :, 1],
    )
    for true, sample in samples
]
page.say(
    f"The interval covers the true value for {covered[0]:.0%} of these broods. The result for one "
    "set of 100 broods has an SD of between 2 and 3 percentage points, and an unlucky set can be "
    "further out, so we repeated the test with nine more sets. The ten results are "
    f"{listed(f'{each:.0%}' for each in sorted(covered))}. Their average, {np.mean(covered):.1%}, "
    "is a better guide. In a longer test with the default settings, 5,000 broods gave a coverage "
    "of 94%, and the first set was the worst of the fifty. We should expect it to be slightly "
    "below 95%, because the interval "
    "allows for chance in the sampling of tags, but not, for example, for chance in how many of "
    "the sublegal fish actually die."
)

# %% [markdown]
# **4. A research question.** An agency can afford to double just one of three things: the tagged
# proportion, the sampling rate at sea, or the sampling rate in the river. Which does most for the
# precision of the age-3 impact rate? Call `sample_tags(many_true.fates, sampling, tagged, rng)`
# to sample the 100 broods under a plan, and reconstruct them with `estimate`. Return the SD, over
# the broods, of the estimated age-3 impact rate minus `true_impact`.


# %% tags=["exercise"]
def error_under(sampling: dict[str, float], tagged: float, rng: np.random.Generator) -> float:
    # BEGIN SOLUTION
    fitted = estimate(many, sample_tags(many_true.fates, sampling, tagged, rng))
    estimated = fitted.point["hatchery"]["ocean_impact_rate"].sel(age=3)
    return float((estimated - true_impact).std())
    # END SOLUTION


# %% tags=["check"]
with check(4) as expect:
    plan = {"ocean": 0.9, "spawning ground": 0.8}
    sample = sample_tags(many_true.fates, plan, 0.9, np.random.default_rng(1))
    misses = (
        estimate(many, sample).table("ocean_impact_rate", "hatchery", age=3)["estimate"]
        - true_impact
    )
    expect(
        error_under(plan, 0.9, np.random.default_rng(1)),
        misses.std(),
        "Use the generator that you are given, subtract the true rates from the age-3 impact "
        "rates, and return the SD, not the variance.",
        rtol=0.01,
    )

# %% tags=["solution"]
plans = {
    "as things are": (sampling_rate, tagged_share),
    "with twice the tagging": (sampling_rate, min(2 * tagged_share, 1)),
    "with twice the ocean sampling": (sampling_rate | {"ocean": 0.4}, tagged_share),
    "with twice the river sampling": (sampling_rate | {"spawning ground": 0.8}, tagged_share),
}
rng = np.random.default_rng([seed, 4])
errors = [
    f"{100 * np.mean([error_under(*each, rng) for _ in range(3)]):.2f} {name}"
    for name, each in plans.items()
]
page.say(
    f"In percentage points, and averaged over three samples, the SD is {listed(errors)}. Doubling "
    "the tagging and doubling the ocean sampling do about equally well, because each doubles the "
    "number of ocean tags, which are the scarce ones. More river sampling helps least. An SD "
    "estimated from 100 broods is itself uncertain by about 7%, which is enough to hide so small "
    "a gain."
)

# %% [markdown]
# ## Further reading
#
# These works are taken from the reference lists of the studies that this book reruns. We have not
# read them ourselves.
#
# - [O'Farrell et al. (2012)](../docs/bibliography.md#o-farrell-et-al-2012) is cited for the
#   cohort reconstruction that is used to manage the winter run.
# - [Allen et al. (2017)](../docs/bibliography.md#allen-et-al-2017) is cited for the sensitivity
#   of virtual population analysis to the assumed natural mortality.

# %%
page.finish()
