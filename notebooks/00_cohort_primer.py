# ---
# jupyter:
#   cvchinook:
#     name: primer
#     parameters:
#       draws: {minimum: 1, maximum: 100000}
#       seed: {minimum: 0}
#   kernelspec:
#     display_name: Python 3 (ipykernel)
#     language: python
#     name: python3
# ---

# %% [markdown]
# # 0. Primer: counting fish that nobody sees
#
# A salmon spends most of its life in the open ocean, where it cannot be counted.
# Yet managers need to know how many were there, how many fishing killed, and at
# what age the rest came home. How can a sample of recovered tags tell them?
#
# This chapter goes from one tag to a whole cohort by hand, adds error bars, and
# then lets the library do the same. It needs arithmetic and a little Python, but
# no fisheries science. Its fish are simulated, so every answer can be checked.

# %% tags=["parameters"]
data = "auto"  # Not used: the primer always simulates its own fish
draws = 1000  # Bootstrap draws
seed = 0  # Seed of the random numbers

# %% tags=["hide-input"]
from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.testing import assert_allclose
from scipy.stats import norm

from cvchinook import plots
from cvchinook.cohort import Result, Stock, correct_ages, reconstruct_cohorts
from cvchinook.cohort.simulate import Simulated, misread, sample_tags, simulate_cohorts
from cvchinook.mark_recapture.models import arrivals
from cvchinook.page import Page, check, listed
from cvchinook.plots import diagrams

page = Page(simulated=True)
rng = np.random.default_rng(seed)

# %% [markdown]
# **You will learn to** expand a tag, count the deaths that nobody sees, work backward through a
# cohort, and put a confidence interval on the result. The [glossary](../docs/glossary.md) has
# every term.
#
# ## A salmon's life
#
# Chinook salmon hatch in a river, grow at sea, and return once to spawn and die.
# All the young from one year's spawning form a **cohort**, or **brood**. They do
# not come back together. Each fall some **mature** and leave the ocean, and the
# rest stay for another year.

# %% tags=["hide-input"]
page.figure(
    diagrams.life_cycle(),
    "life_cycle",
    "The life of one cohort. Only the catch and the spawners can be sampled.",
    alt="Young fish go to sea. At each of ages 2, 3 and 4 some are killed by fishing, some die "
    "of other causes and some mature and spawn, which begins the next brood.",
    diagram=True,
)
page.figure(
    diagrams.basin(),
    "basin",
    "The places in this book, as a sketch and not to scale. Squares are hatcheries.",
    alt="The Sacramento River runs south past Battle Creek, Red Bluff and the Feather and American "
    "rivers to the Delta and the Pacific. Each of those three streams has a fall-run hatchery.",
    diagram=True,
)

# %% [markdown]
# Every fish leaves the ocean in one of three ways: fishing kills it, something
# else kills it, or it matures. Count the first and last, assume a rate for the
# second, and you know how many there must have been. That is **cohort
# reconstruction**, also called cohort analysis.
#
# ## One tag
#
# A hatchery puts a **coded-wire tag** (CWT), a millimeter of numbered wire, into the
# snouts of some of its young fish, and clips a small fin so that they can be
# picked out later. Years on, a sampler on a dock finds one. How many fish from
# that batch does it stand for?
#
# The sampler looked at only a share $\theta$ of the catch, and only a share $\phi$
# of the batch was tagged. So
#
# $$ \mathrm{fish} = \frac{\mathrm{tags}}{\theta\, \phi} \tag{1} $$

# %% tags=["nbval-check-output"]
tagged_share = 0.25
sampling_rate = {"ocean": 0.2, "spawning ground": 0.4}

one_tag = 1 / (sampling_rate["ocean"] * tagged_share)
page.say(f"One tag from the ocean catch stands for {one_tag:.0f} fish.")

# %% [markdown]
# ## A cohort by hand
#
# Here is a small world. Fish grow a year older on 1 September, just after the
# mature ones have left. There is one fishery, in July, for fish of ages 3 and 4.
# These are the things that a biologist would assume, from other studies:

# %%
natural_mortality = {2: 0.5, 3: 0.2, 4: 0.2}  # share that die in a year, fishing aside
length_mean, length_sd = {3: 25.0, 4: 31.0}, 2.5  # inches, in July
size_limit = 26.0  # inches; smaller fish are released
release_mortality = 0.26  # share of released fish that die
drop_off_mortality = 0.05  # fish hooked, lost and killed, per fish brought to the boat

# %% [markdown]
# We release a brood into this world and sample it. The simulator knows what
# happened to every fish, but shows us only the tags.

# %% tags=["hide-input", "nbval-check-output"]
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


def simulate(stock: Stock) -> Simulated:
    seasons = pd.MultiIndex.from_product([stock.run_years, [3, 4]], names=["year", "age"])
    seasons = seasons.to_frame(index=False)
    seasons = seasons.assign(month=7, fishery="troll", area="coast", contact_rate=0.45)
    recruits = np.full(len(stock.broods), RECRUITS)
    maturation = np.tile(TRUE_MATURATION, (len(stock.broods), 1))
    return simulate_cohorts(stock, recruits, maturation, seasons, {"spawning ground": 1.0}, rng)


truth = simulate(stock)
tags = sample_tags(truth.fates, sampling_rate, tagged_share, rng)
found = pd.crosstab((tags["run_year"] - BROOD).rename("Age"), tags["fate"])
page.table(found.rename(columns=str.capitalize), "tags", "Tags found from one brood.")

# %% [markdown]
# **Step 1: expand the tags.** Equation 1 turns them into fish landed, $F$, and fish
# that matured, $M$.

# %%
landed = found["ocean"] / (sampling_rate["ocean"] * tagged_share)
matured = found["spawning ground"] / (sampling_rate["spawning ground"] * tagged_share)

# %% [markdown]
# **Step 2: add the deaths that nobody sees.** Only a share $h$ of the fish are long
# enough to keep. To land $F$ fish, the fleet must have brought $F/h$ to its boats
# and let the small, or **sublegal**, ones go. A share $r$ of those die. A further share $d$
# are hooked, lost and killed. This **incidental mortality** and the landings make the **impact**:
#
# $$ I = F + \left(\frac{F}{h} - F\right) r + \frac{F}{h}\, d \tag{2} $$


# %%
def impact_of(landed: float, age: int) -> float:
    if age not in length_mean:
        return 0.0  # too young to be fished
    contacts = landed / norm.sf(size_limit, length_mean[age], length_sd)
    return landed + (contacts - landed) * release_mortality + contacts * drop_off_mortality


# %% [markdown]
# **Step 3: work backward.** After age 4 no fish are left. Add those that matured,
# and divide by natural survival, $s$ a month, to step back over August and July.
# Add July's impact. Then step back ten more months, to the birthday:
#
# $$ N_a = \left(\frac{N_{a+1} + M_a}{s^2} + I_a\right) \frac{1}{s^{10}} \tag{3} $$
#
# **Step 4: form the rates.** The **maturation rate** is the share of the fish alive
# at the end of August that leave. The **impact rate** is the share of those alive
# at the start of the year that fishing kills:
#
# $$ m_a = \frac{M_a}{M_a + N_{a+1}}, \qquad i_a = \frac{I_a}{N_a} \tag{4} $$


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
    table.rename_axis("Age"), "cohort", "The cohort, reconstructed. Counts are fish.", formats
)
page.say(
    f"From {len(tags):,} tags we infer that {cohort.loc[2, 'at sea']:,.0f} fish reached age 2. The "
    f"true number is {RECRUITS:,}. At age 3, fishing killed {cohort.loc[3, 'impact']:,.0f} fish "
    f"to land {landed[3]:,.0f}."
)

# %% [markdown]
# ## How sure are we?
#
# Equation 1 gives an average. Behind any one tag there may be few unseen fish or
# many. If each fish has the chance $\theta\phi$ of being both tagged and sampled,
# the number $k$ that are missed before $n$ tags turn up follows the **negative
# binomial** distribution:
#
# $$ k \sim \mathrm{NB}(n, \theta\phi), \qquad \mathrm{fish} = n + k \tag{5} $$
#
# The **bootstrap** draws $k$ afresh, reconstructs the cohort, and repeats. The
# middle 95% of its answers is a **confidence interval** for the true value.


# %%
def draw_fish(fate: str) -> dict[int, np.ndarray]:
    chance = sampling_rate[fate] * tagged_share
    return {
        age: count + rng.negative_binomial(count, chance, draws) if count else np.zeros(draws)
        for age, count in found[fate].items()
    }


drawn = by_hand(draw_fish("ocean"), draw_fish("spawning ground"))

# %% [markdown]
# We did not need a loop over draws. NumPy does the arithmetic of `by_hand` on all
# of them at once, and that is also why the library is fast.
#
# ## The same in one call
#
# The library takes a `Stock`, which holds the assumptions above, and a table with
# a row for each tag. It steps month by month, so any number of broods, fisheries
# and seasons is the same call.

# %%
released = pd.Series({BROOD: RELEASED})
result = reconstruct_cohorts(stock, tags, released, draws=draws, seed=seed)

point = result.point["hatchery"].sel(brood_year=BROOD)
assert_allclose(point["maturation_rate"], cohort["maturation"])
assert_allclose(point["ocean_impact_rate"], cohort["rate"])

# %% [markdown]
# The two checks pass: the estimates are the same. The intervals differ only by the
# luck of the draw.

# %% tags=["hide-input"]
page.estimates(result.estimates())
RATES = {
    "Age-3 maturation rate": ("maturation", "maturation_rate", truth.cohorts.maturation_rate),
    "Age-3 impact rate": ("rate", "ocean_impact_rate", truth.cohorts.impact_rate),
}
figure, axes = plots.panels(1, 2, height=3.2, sharey=True)
rows = {}
for panel, (title, (ours, quantity, true)) in zip(axes, RATES.items(), strict=True):
    library = result.draws["hatchery"][quantity].sel(brood_year=BROOD, age=3).to_numpy()
    bins = np.histogram_bin_edges([*drawn[ours][3], *library], 28)
    panel.hist(drawn[ours][3], bins, color="#c9c9c9", label="By hand")
    panel.hist(library, bins, histtype="step", color=plots.PALETTE[0], lw=1.6, label="Library")
    panel.axvline(true[0, 0, 1], color=plots.INK, linestyle="--", label="Truth")
    panel.set_xlabel(f"{title} (%)")
    plots.percent_axis(panel, "x")
    for method, estimate, values in (
        ("by hand", cohort.loc[3, ours], drawn[ours][3]),
        ("library", float(point[quantity].sel(age=3)), library),
    ):
        rows[title, method] = [estimate, *np.quantile(values, [0.025, 0.975]), true[0, 0, 1]]
axes[0].set_ylabel("Draws")
plots.shared_legend(figure)
page.figure(
    figure,
    "bootstrap",
    "The bootstrap distributions of two rates, by hand and from the library.",
    alt="Two pairs of histograms that lie on top of each other, with the true rate marked.",
)
summary = pd.DataFrame(rows, index=["Estimate", "Lower", "Upper", "Truth"]).T
page.table(
    summary.rename_axis(["Rate", "Method"]), "intervals", "Estimates and 95% intervals.", ".1%"
)

# %% [markdown]
# ## Three ways to go wrong
#
# An interval shows the luck of sampling. It does not show a mistake in the method.
# To see one, simulate many broods and compare the estimates with the truth.

# %%
many = replace(stock, broods=range(2001, 2101))
many_true = simulate(many)
many_tags = sample_tags(many_true.fates, sampling_rate, tagged_share, rng)


def estimate(stock: Stock, tags: pd.DataFrame, draws: int = 0) -> Result:
    return reconstruct_cohorts(stock, tags, pd.Series(RELEASED, stock.broods), draws=draws)


right = estimate(many, many_tags)

# %% [markdown]
# **Ignore the sampling rates**, and count every tag alike. The ocean catch is
# sampled less than the river, so it seems smaller than it is.
#
# **Ignore release mortality**, and the undersized fish that die are never counted.

# %%
no_sampling = estimate(many, many_tags.assign(expansion=1.0))
no_release_mortality = estimate(replace(many, release_mortality=None), many_tags)

# %% [markdown]
# **Ignore aging error.** Fish that hatch in the river have no tags, and their age
# is read from the rings on a scale. Readers slip. Because three-year-olds are so
# common, even a few slips among them swell the other ages.
# [Chapter 2](02_winter_run_age_structure.py) explains the correction, which needs
# scales from fish of known age.

# %%
misreading = np.array(  # rows: read as 2, 3, 4; columns: truly 2, 3, 4
    [[0.90, 0.08, 0.00], [0.10, 0.86, 0.20], [0.00, 0.06, 0.80]]
)
true_shares = many_true.cohorts.returns[0] / many_true.cohorts.returns[0].sum(axis=1)[:, None]
scales = [misread(rng.choice([2, 3, 4], 500, p=shares), misreading, rng) for shares in true_shares]
read_shares = np.array([np.bincount(ages, minlength=5)[2:] / len(ages) for ages in scales])
corrected_shares = correct_ages(read_shares, misreading)

# %% tags=["hide-input", "nbval-check-output"]
true_impact = many_true.cohorts.impact_rate[0, :, 1]
impact_3 = [
    each.point["hatchery"]["ocean_impact_rate"].sel(age=3).to_numpy()
    for each in (right, no_sampling, no_release_mortality)
]
mistakes = {
    "Sampling rates": ("Age-3 impact rate (%)", true_impact, impact_3[0], impact_3[1]),
    "Release mortality": ("Age-3 impact rate (%)", true_impact, impact_3[0], impact_3[2]),
    "Aging error": (
        "Age-2 share of spawners (%)",
        true_shares[:, 0],
        corrected_shares[:, 0],
        read_shares[:, 0],
    ),
}
figure, axes = plots.panels(1, 3)
for panel, (title, (label, true, allowed, ignored)) in zip(axes, mistakes.items(), strict=True):
    for x, values, colour in ((0, allowed, plots.PALETTE[0]), (1, ignored, plots.PALETTE[1])):
        spread = np.linspace(-0.22, 0.22, len(values))
        panel.plot(x + spread, values, ".", color=colour, alpha=0.7)
    panel.axhline(true.mean(), color=plots.INK, linestyle="--", label="Mean true value")
    panel.set(title=title, ylabel=label, xlim=(-0.5, 1.5), ylim=(0, 1.1 * max(*allowed, *ignored)))
    panel.set_xticks([0, 1], ["Allowed for", "Ignored"])
    plots.percent_axis(panel)
plots.shared_legend(figure)
page.figure(
    figure,
    "mistakes",
    f"Estimates for {len(many.broods)} broods, one point each, with and without three mistakes.",
    alt="Estimates center on the truth when each source of error is allowed for, and miss it "
    "when that source is ignored.",
    headline=True,
)
page.say(
    f"The true impact rate averages {true_impact.mean():.1%}, and the full method gives "
    f"{impact_3[0].mean():.1%}. Without sampling rates it gives {impact_3[1].mean():.1%}, and "
    f"without release mortality {impact_3[2].mean():.1%}. Two-year-olds are "
    f"{true_shares[:, 0].mean():.1%} of the spawners. The scales as read say "
    f"{read_shares[:, 0].mean():.1%}, and once corrected {corrected_shares[:, 0].mean():.1%}."
)
impact = summary.loc["Age-3 impact rate", "library"]
page.answer(
    f"From {len(tags):,} tags, we find that fishing killed {impact['Estimate']:.0%} of a simulated "
    f"cohort's three-year-olds (95% interval {100 * impact['Lower']:.0f}–{impact['Upper']:.0%}); "
    f"the truth is {impact['Truth']:.0%}.",
    "Expand each tag to fish, add the deaths that nobody sees, and work backward from the last "
    "spawner.",
)

# %% [markdown]
# More tags would cure none of these mistakes. They would only narrow the interval
# around the wrong answer.
#
# ## Counting the spawners
#
# Every river tag was expanded by the share of spawners examined, so someone had to
# count the spawners. Crews do it by marking carcasses. In each of five surveys they
# tag every new carcass and put it back. In later ones they chop each tagged one that they
# find, so that it is not counted again. Here is a made-up season.

# %%
surveys = pd.DataFrame(index=pd.RangeIndex(1, 6, name="survey"))
surveys["tagged"] = [64, 256, 384, 192, 64]
surveys["found again"] = [0, 16, 68, 113, 76]
page.show(surveys)

# %% [markdown]
# Of the 256 tagged in survey 2, the crews found 64 in survey 3 and 16 in survey 4.
# A carcass must persist, with chance $s$, and be
# detected, with chance $p$. So the first share is $sp$, and the second is
# $s(1 - p)\,sp$. Their ratio is $s(1 - p)$, which adds to the first to give $s$.

# %%
next_survey, one_later = 64 / 256, 16 / 256
persistence = next_survey + one_later / next_survey
detection = next_survey / persistence
page.show({"persistence": persistence, "detection": detection})

# %% [markdown]
# The carcasses handled, over $p$, are those present. Those not chopped persist to the
# next survey, and any others there are new. Some also come and go unseen between two
# surveys, which the factor $\ln s/(s - 1)$ restores. By convention the count starts
# with all that are present in survey 2, and leaves out the last gap.

# %%
surveys["present"] = (surveys["tagged"] + surveys["found again"]) / detection
carried_over = persistence * (surveys["present"] - surveys["found again"]).shift()
surveys["new"] = surveys["present"] - carried_over
counted = surveys.loc[2, "present"] + surveys.loc[3:4, "new"].sum()
spawners_by_hand = counted * np.log(persistence) / (persistence - 1)
page.show(surveys)

# %% [markdown]
# The library estimates $s$ and $p$ from every carcass's history at once. Given the
# same two rates, it must get the same count. The report `escapement` does this for
# real rivers.

# %% tags=["hide-input", "nbval-check-output"]
by_library = arrivals(
    surveys["present"].to_numpy(), surveys["found again"].to_numpy(), np.full(4, persistence)
).sum()
assert_allclose(by_library, spawners_by_hand)
page.say(f"From {surveys['tagged'].sum()} carcasses, we count {by_library:,.0f} spawners.")

# %% [markdown]
# ## Limits
#
# - Here the assumed mortalities and lengths are exactly right, because the
#   simulator uses them too. In a real ocean they are estimates.
# - Tags cannot measure natural mortality. A different assumption gives a different
#   abundance that fits them just as well.
# - A cohort can be reconstructed only after its last fish have returned. Managers
#   need next year's number, which is the subject of [chapter 4](04_fall_run_forecasting.py).
#
# ## Exercises
#
# **1. Write a step.** Code equation 5: return `draws` draws of the fish behind some tags. Three
# tags are found in a river survey that examines one carcass in eight, and one in four fish of that
# batch was tagged. How many fish do they stand for, and what is the 95% interval?


# %% tags=["exercise"]
def fish_behind(found: int, sampled: float, tagged: float, draws: int = 100_000) -> np.ndarray:
    # BEGIN SOLUTION
    return found + rng.negative_binomial(found, sampled * tagged, draws)
    # END SOLUTION


# %% tags=["check"]
with check(1):
    assert_allclose(fish_behind(10, 0.5, 0.2).mean(), 100, rtol=0.01)
    assert_allclose(fish_behind(10, 0.5, 0.2).std(), 30, rtol=0.03)

# %% tags=["solution"]
fish = fish_behind(3, 1 / 8, 1 / 4)
lower, upper = np.quantile(fish, [0.025, 0.975])
page.say(
    f"About {fish.mean():.0f} fish, but anything from {lower:.0f} to {upper:.0f} is likely. The "
    "interval is lopsided, as it always is with few tags."
)

# %% [markdown]
# **2. Change an assumption.** Return `early_survival` and the age-3 `ocean_impact_rate` for another
# natural mortality at age 2, using `replace` and `estimate`. From 30% to 70%, which moves? Why?


# %% tags=["exercise"]
def rates_with(mortality: float) -> tuple[float, float]:
    # BEGIN SOLUTION
    other = replace(stock, natural_mortality=(mortality, *stock.natural_mortality[1:]))
    rates = estimate(other, tags).point["hatchery"]
    return rates["early_survival"].item(), rates["ocean_impact_rate"].sel(age=3).item()
    # END SOLUTION


# %% tags=["check"]
with check(2):
    assert_allclose(
        rates_with(natural_mortality[2]), (cohort["at sea"][2] / RELEASED, cohort["rate"][3])
    )
    assert rates_with(0.9)[0] > rates_with(0.1)[0], "More deaths imply more fish to begin with."

# %% tags=["solution"]
for mortality in (0.3, 0.5, 0.7):
    early, fished = rates_with(mortality)
    page.say(f"With {mortality:.0%}: early survival {early:.1%}, age-3 impact rate {fished:.1%}.")

# %% [markdown] tags=["solution"]
# The reconstruction runs backward, so an assumption about age 2 touches nothing
# that comes later in life.

# %% [markdown]
# **3. Test the interval.** A 95% interval should hold the truth for about 95 of the 100 broods in
# `many`. Return the share of rows whose `lower` and `upper` hold it. Try it with `true_impact` and
# `estimate(many, many_tags, draws=500).table("ocean_impact_rate", "hatchery", age=3)`.


# %% tags=["exercise"]
def coverage(table: pd.DataFrame, truth: np.ndarray) -> float:
    # BEGIN SOLUTION
    return ((table["lower"] <= truth) & (truth <= table["upper"])).mean()
    # END SOLUTION


# %% tags=["check"]
with check(3):
    made_up = pd.DataFrame({"lower": [0, 0, 0, 0], "upper": [2, 2, 2, 2]})
    assert coverage(made_up, np.array([1, 1, -1, 3])) == 0.5

# %% tags=["solution"]
rates = estimate(many, many_tags, draws=500).table("ocean_impact_rate", "hatchery", age=3)
page.say(
    f"It holds the truth for {coverage(rates, true_impact):.0%} of the broods. With only 100 of "
    "them, a perfect method would give anything from about 90% to 99%."
)

# %% [markdown]
# **4. A research question.** An agency can afford to double one thing: the tagged share, ocean
# sampling or river sampling. Which does most for the age-3 impact rate? Return the SD of its
# error over the broods, when `sample_tags` samples `many_true.fates` under a plan.


# %% tags=["exercise"]
def error_under(sampling: dict[str, float], share: float) -> float:
    # BEGIN SOLUTION
    fitted = estimate(many, sample_tags(many_true.fates, sampling, share, rng))
    return float((fitted.point["hatchery"]["ocean_impact_rate"].sel(age=3) - true_impact).std())
    # END SOLUTION


# %% tags=["check"]
with check(4):  # if every fish is tagged and found, little error is left
    census = error_under({"ocean": 1, "spawning ground": 1}, 1)
    assert 0 < 2 * census < error_under({"ocean": 0.2, "spawning ground": 0.4}, 0.1) < 0.1

# %% tags=["solution"]
plans = {
    "today": (sampling_rate, tagged_share),
    "double tagging": (sampling_rate, 2 * tagged_share),
    "double ocean sampling": (sampling_rate | {"ocean": 0.4}, tagged_share),
    "double river sampling": (sampling_rate | {"spawning ground": 0.8}, tagged_share),
}
errors = [
    f"{100 * np.mean([error_under(*each) for _ in range(3)]):.2f} ({plan})"
    for plan, each in plans.items()
]
page.say(
    f"The SD, in percentage points and averaged over three samples, is {listed(errors)}. Tagging "
    "helps at sea and in the river alike. River sampling helps least, since ocean tags are the "
    "scarce ones. One SD from 100 broods is itself uncertain by about 7%, enough to hide that gain."
)

# %%
page.finish()
