# ---
# jupyter:
#   cvchinook:
#     name: objective
#     parameters:
#       area:
#         choices:
#         - upper river
#         - basin
#       draws:
#         maximum: 20000
#         minimum: 1
#       error_since:
#         maximum: 2200
#         minimum: 1800
#       escapement:
#         maximum: 10000000
#         minimum: 0
#       goal_probability:
#         above: 0
#         below: 1
#       hatchery_goals:
#         maximum: 10000000
#         minimum: 0
#       production_fraction:
#         above: 0
#         maximum: 1
#       seed:
#         minimum: 0
#       target_probability:
#         above: 0
#         below: 1
#     study: objective
#   kernelspec:
#     display_name: Python 3 (ipykernel)
#     language: python
#     name: python3
# ---

# %% [markdown]
# # 5. The escapement objective: how many spawners are enough?
#
# Since 1984, the fisheries have been planned so as to let 122,000 to 180,000 adult fall-run
# Chinook return to the Sacramento basin. Those adults must supply three hatcheries with
# broodstock, and they must also seed the rivers with the next generation of natural-origin fish.
# How many adults does that really take? And how many should a season aim for, given that plans so
# often fall short?
#
# This chapter reruns [Satterthwaite (2023)](../docs/bibliography.md#satterthwaite-2023). The
# paper offers a method for turning the choices of policy makers into a number of fish. Neither
# the paper nor this chapter recommends a number, and our default choices are only the paper's
# worked examples.

# %% [markdown]
# **You will learn to** fit a spawner-recruit curve and a logistic regression, recognize when the
# data cannot determine a curve, and turn a tolerance for risk into a number. You need to know
# regression, and the terms and the bootstrap of the [introduction](00_central_valley.py). The
# chapter does not depend on the others.

# %% tags=["parameters"]
data = "auto"  # Where the files come from: study, example, a folder, or auto
area = "upper river"  # The area whose production is followed by hand
hatchery_goals = [12000, 6000, 4000]  # The adults wanted at Coleman, Feather and Nimbus
production_fraction = 0.75  # The fraction of peak natural production that is wanted, Y
goal_probability = 0.5  # The probability that reaching the goal achieves all of those aims, X
target_probability = 0.55  # The probability that planning for the target reaches the goal, Z
escapement = 122000  # A total adult escapement to evaluate
error_since = 2014  # The first season that counts toward outcome error
draws = 1000  # The number of bootstrap draws
seed = 0  # The seed of the random numbers

# %% [markdown]
# The first cell loads the libraries and finds the data files. As in every chapter, the `page`
# only displays results.

# %%
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import seaborn as sns
from numpy.testing import assert_allclose
from scipy import optimize
from scipy.special import expit, lambertw, log_expit, logit
from scipy.stats import norm

from cvchinook import plots
from cvchinook.management.objective import OutcomeError, goals_met, resampled_model
from cvchinook.page import Page, check, check_parameters, listed, span
from cvchinook.sources import open_data
from cvchinook.stats import logistic
from cvchinook.stats.bracket import Bracket
from cvchinook.studies import objective

check_parameters("objective", globals())
source = open_data(data, objective)
page = Page(source, chapter=5)

# %% [markdown]
# ## Why revisit the objective?
#
# The upper end of the present objective was set by adding the hatcheries' needs to the average
# counts in the rivers during some earlier decades. The lower end was meant as a temporary
# reduction, until fish could pass freely at a dam at Red Bluff, on the upper Sacramento. That
# dam's gates have been fully open since 2011, but seasons are still commonly planned around the
# lower number. Neither end was derived from any estimate of how many young fish the rivers can
# produce.
#
# There is also a mismatch of units. The Pacific Fishery Management Council can forecast and plan
# for only one quantity, the total number of adults that return to the basin. It cannot direct
# those fish to a particular river or hatchery. Yet what it cares about is local, namely that each
# hatchery gets its broodstock and that the rivers get enough spawners. The method therefore has
# to connect the local needs with the total.
#
# It does so in two stages. The **goal** is the total escapement that managers want to achieve.
# The **target** is the escapement for which they should plan in order to achieve it, which is
# higher if plans tend to fall short. The method needs three choices that science cannot make, and
# it keeps them apart from the estimates. They are how much natural production to seek ($Y$), how
# sure to be that the goal is enough ($X$), and how sure to be of reaching the goal ($Z$). Our
# defaults are 75% of the greatest possible production, and probabilities of 50% and 55%.

# %% tags=["hide-input"]
ROWS = [
    (
        "Spawners and the\njuveniles they produced",
        "Spawners that\nthe rivers need",
        "Y: the fraction of peak\nproduction wanted",
    ),
    (
        "How past runs divided among\nrivers and hatcheries",
        "The goal, in\ntotal adults",
        "X: the probability of meeting\nevery need at the goal",
    ),
    (
        "Past plans, and the\nescapement that followed",
        "The target, in\ntotal adults",
        "Z: the probability of\nreaching the goal",
    ),
]
figure, axes = plots.panels(height=3.8)
for x, heading in enumerate(("Data", "Result", "Choice of policy")):
    axes.text(x, 0.55, heading, ha="center", weight="bold")
above = None
for level, texts in enumerate(ROWS):
    boxes = [
        axes.text(
            x,
            -level,
            text,
            ha="center",
            va="center",
            bbox={"boxstyle": "round,pad=0.5", "facecolor": color, "edgecolor": plots.GREY},
        )
        for x, (text, color) in enumerate(zip(texts, ("white", "#e8f1f5", "#fff3c9"), strict=True))
    ]
    for start in (boxes[0], boxes[2], *filter(None, [above])):
        ends = {"patchA": start.get_bbox_patch(), "patchB": boxes[1].get_bbox_patch()}
        axes.annotate(
            "",
            (1, -level),
            start.get_position(),
            arrowprops={"arrowstyle": "-|>", "color": plots.INK, **ends},
        )
    above = boxes[1]
axes.set(xlim=(-0.5, 2.5), ylim=(-2.4, 0.75))
axes.axis("off")
page.figure(
    figure,
    "method",
    "The method (compare the paper's Figure 2). Each result combines one set of data with one "
    "choice of policy. The hatcheries' own needs enter at the second row.",
    alt="A flow chart in which the spawners that the rivers need lead to the goal, and the goal "
    "leads to the target. Data enter from the left and choices of policy from the right.",
    diagram=True,
)

# %% [markdown]
# ## The data
#
# To know how many spawners the rivers need, we must know how many young they produce at different
# levels of spawning. The young are called **recruits**, and they have been measured at two
# scales. In the **upper river**, traps at Red Bluff catch a sample of the juveniles as they move
# downstream, and the spawners are the fall-run females above that point. Older juveniles are
# converted to the number of fry that they represent, so the unit is called a fry equivalent. For
# the whole **basin** there is an index of juvenile abundance, in arbitrary units. It does not
# separate the runs, so the spawners there are the fall, winter and spring runs together,
# including jacks. We will follow one of the two areas by hand.

# %% tags=["nbval-check-output"]
inputs = objective.load(source)
areas = inputs.areas
broods = areas[area].broods
page.show(broods.head(3), caption=f"The first three broods of the {area}.")

# %%
figure, (left, right) = plt.subplots(1, 2, figsize=(8, 3.2))
shown = broods.assign(
    thousands=broods["spawners"] / 1000, each=broods["recruits"] / broods["spawners"]
)
sns.scatterplot(shown, x="thousands", y="recruits", ax=left)
sns.regplot(x=shown["thousands"], y=np.log(shown["each"]), ci=None, ax=right)
left.set(xlabel="Spawners (thousands)", ylabel="Recruits", xlim=(0, None), ylim=(0, None))
left.yaxis.set_major_formatter(lambda y, _: f"{y / 1e6:g} million" if y >= 1e6 else f"{y:,.0f}")
right.set(xlabel="Spawners (thousands)", ylabel="Log of recruits per spawner")
page.figure(
    figure,
    "broods",
    f"The broods of the {area}. The left panel shows the total number of recruits, and the right "
    "panel shows the number for each spawner, on a logarithmic scale.",
    alt="Two scatter plots. Recruits rise with spawners, but recruits per spawner fall.",
)

# %% [markdown]
# More spawners generally produce more recruits, but each spawner produces fewer. Females that
# arrive late dig up the nests of those that came earlier, and the young compete for food and
# shelter. This decline in success with crowding is called **density dependence**, and it is the
# reason why there is such a thing as enough spawners.
#
# ## One area, from spawners to a target
#
# **Step 1: fit the Ricker curve.** The **Ricker curve** is the usual model of density dependence
# in salmon. It relates the recruits, $R$, to the spawners, $S$. The parameter $\alpha$ is the
# logarithm of the recruits per spawner when there is no crowding, and $\beta$ measures the
# strength of the density dependence. For the basin we also know the river's flow while the young
# were migrating, so we add an effect $\gamma$ of the standardized logarithm of flow, $F$. If we
# divide by $S$ and take logarithms, the curve becomes a straight line, like the one in the right
# panel above, and we can fit it by least squares:
#
# $$ R = S\, e^{\alpha - \beta S + \gamma F}, \qquad
# \ln \frac{R}{S} = \alpha - \beta S + \gamma F \tag{5.1} $$

# %% tags=["nbval-check-output"]
terms = pd.DataFrame({"α": 1.0, "β": -broods["spawners"]}).join(broods.filter(["flow"]))
line = np.linalg.lstsq(terms, np.log(broods["recruits"] / broods["spawners"]))[0]
page.show(pd.Series(line, terms.columns), caption="The fitted coefficients.")

# %% [markdown]
# **Step 2: say how much production is enough.** The curve reaches its peak at
# $S^{\ast} = 1/\beta$ spawners, whatever the flow. It is very flat near the top, so the last few
# percent of production would cost a great many spawners, each of which is a fish that could have
# been caught. Policy makers must therefore choose the fraction of peak production that they want,
# $Y$. The smallest number of spawners that gives that fraction can be written with Lambert's
# function $W$, which is the inverse of $w e^{w}$:
#
# $$ S_Y = -W({-Y}/e)\, S^{\ast} \tag{5.2} $$

# %% tags=["nbval-check-output"]
peak = 1 / line[1] if line[1] > 0 else np.nan  # a curve that never bends has no peak
enough = peak if production_fraction == 1 else -lambertw(-production_fraction / np.e).real * peak
found = {"For the peak": peak, f"For {production_fraction:.0%} of the peak": enough}
page.show(found, ",.0f", caption=f"The spawners needed in the {area}.")

# %% [markdown]
# **Step 3: judge each past year.** We now know what the area needs, in its own units. The next
# task is to find how many adults must return to the whole basin for that need to be met. The fish
# divide among the rivers and hatcheries differently each year, so there is no fixed conversion,
# and we learn from experience instead. We call a past year a *success* if the area had enough
# spawners and each of the three hatcheries received more adults than it needs. By default those
# **hatchery goals** are 12,000 adults at Coleman, 6,000 at Feather and 4,000 at Nimbus. Then we
# sort the years by their total adult escapement.

# %% tags=["nbval-check-output"]
years = areas[area].returns.sort_values("total_adults")
filled = (years[["coleman", "feather", "nimbus"]] > list(hatchery_goals)).all(axis=1)
total, success = years["total_adults"], filled & (years["spawners"] > enough)
table = years[["total_adults", "spawners"]].assign(hatcheries_filled=filled, success=success)
page.show(table, caption=f"Each year's total adults, and its spawners in the {area}.")

# %% [markdown]
# **Step 4: estimate the probability of success.** Successes become more common as we go down the
# table. A **logistic regression** describes that pattern with an S-shaped curve, which rises from
# 0 to 1 as the total escapement, $E$, increases. The coefficient $b_0$ sets the position of the
# curve, and $b_1$ sets its steepness:
#
# $$ P(E) = \frac{1}{1 + e^{-(b_0 + b_1 E)}} \tag{5.3} $$
#
# There is a trap here. Suppose that every success had more adults than every failure. The years
# are then said to be **separated**. A steeper curve always fits separated data better than a
# shallower one, so there is no best fit. Software usually stops somewhere on the way to a
# vertical step, and reports an answer that looks precise. In truth, the data say only that the
# step lies somewhere between the largest failure and the smallest success. We call that range a
# **bracket**, and we check for separation before we fit anything.


# %% tags=["nbval-check-output"]
def minus_log_likelihood(b: np.ndarray) -> float:
    log_odds = b[0] + b[1] * total / 100_000
    return -log_expit(log_odds.where(success, -log_odds)).sum()


bracket = total[~success].max(), total[success].min()
overlap = bracket[0] > bracket[1]
b = optimize.minimize(minus_log_likelihood, [0, 0], tol=1e-9).x if overlap else [np.nan, np.nan]
page.show(
    {"Largest failure": bracket[0], "Smallest success": bracket[1], "They overlap": overlap},
    caption="The check for separation, in total adults.",
)
page.show({"b₀": b[0], "b₁, per 100,000 adults": b[1]}, caption="The fit, if the years overlap.")

# %% [markdown]
# **Step 5: read off the goal.** Policy makers choose how sure they want to be of success, as a
# probability $X$. The goal is the escapement at which the curve reaches that probability, which
# we find by solving equation 5.3 for $E$:
#
# $$ \mathrm{goal} = \frac{1}{b_1} \left( \ln \frac{X}{1 - X} - b_0 \right) \tag{5.4} $$

# %% tags=["nbval-check-output"]
goal = np.maximum(100_000 * (logit(goal_probability) - b[0]) / b[1], 0)
caption = f"The goal for X = {goal_probability:.0%}, in adults returning to the whole basin."
page.show({"Goal": goal}, ",.0f", caption=caption)

# %% [markdown]
# **Step 6: allow for plans that miss.** Each season is planned from a forecast of abundance and
# from a model of how many fish the proposed regulations will catch, and both can be wrong. Their
# combined effect is called **outcome error**, and we measure it as the ratio of the escapement
# that was expected to the escapement that occurred. A ratio above 1 means that the season fell
# short.
#
# We assume that the logarithm of this ratio is normal, with a mean $\mu$ and an SD $\sigma$.
# Policy makers choose the probability, $Z$, with which they want to reach the goal. They must
# then plan for $Q$ times the goal, where $\Phi^{-1}$ is the quantile function of the standard
# normal distribution:
#
# $$ Q = \exp\left( \mu + \sigma\, \Phi^{-1}(Z) \right) \tag{5.5} $$

# %% tags=["nbval-check-output"]
seasons = inputs.seasons_since(error_since)
mu, sigma = np.log(seasons["expected"] / seasons["realised"]).agg(["mean", "std"])
multiplier = np.exp(mu + sigma * norm.ppf(target_probability))
found = {"μ": mu, "σ": sigma, "Z": target_probability, "Q": multiplier, "Target": goal * multiplier}
page.show(found, caption=f"Outcome error in {span(seasons.index)}, and the target in adults.")

# %% [markdown]
# The multiplier has two parts. The term $\mu$ corrects for the plans' bias, and it is needed even
# for an even chance of reaching the goal. The term in $\sigma$ is a margin of safety, which grows
# with $Z$.
#
# ## Both areas, with their uncertainty
#
# The library takes the same steps for both areas. The assertions stop the notebook unless it
# agrees with our work by hand.

# %%
models = {name: each.model(production_fraction, hatchery_goals) for name, each in areas.items()}
goals = {name: model.needed_for(goal_probability) for name, model in models.items()}

assert_allclose(areas[area].curve.spawners_for(production_fraction), enough, rtol=1e-6)
assert_allclose(OutcomeError.fit(seasons["ratio"]).multiplier(target_probability), multiplier)
if models[area].status == logistic.FITTED:
    assert_allclose(goals[area].estimate, goal, rtol=1e-3)
elif models[area].status == logistic.SEPARATED:
    assert_allclose([goals[area].lower, goals[area].upper], bracket)

# %% [markdown]
# A goal is uncertain for two reasons. We do not know exactly where the peak of the Ricker curve
# lies, and we have seen only a few examples of how the adults divide among rivers and hatcheries.
# Our bootstrap includes both. In each draw it resamples the residuals of the Ricker curve and
# refits it, judges the years against the new value of $S_Y$, resamples the years, and refits the
# logistic regression.
#
# Many of the draws are separated, and give only a bracket. Discarding them would make the
# interval too narrow, so we keep them all. The interval runs from the 2.5th percentile of the
# lower ends of the brackets to the 97.5th percentile of their upper ends.


# %%
def resampled_goal(name: str, fraction: float, hatcheries: list[int] | None) -> Bracket:
    refits = areas[name].resampled_model(fraction, hatcheries, draws, seed)
    return refits.needed_for(goal_probability)


resampled_curves = {name: each.resampled_curve(draws, seed) for name, each in areas.items()}
resampled_goals = {
    name: resampled_goal(name, production_fraction, hatchery_goals) for name in areas
}
ratios = np.random.default_rng([seed, 1]).choice(seasons["ratio"], (draws, len(seasons)))
resampled_multiplier = OutcomeError.fit(ratios).multiplier(target_probability)

# %% tags=["hide-input", "nbval-check-output"]
from cvchinook.page.tables import format_value
from cvchinook.plots import objective as figures


def fish(count: float) -> str:
    """Round to the nearest thousand."""
    return f"{round(float(count), -3):,.0f}" if np.isfinite(count) else "undefined"


def percent(proportion: float) -> str:
    return f"{100 * proportion:g}%"


def between(lower: float, upper: float) -> str:
    """Word a range of fish, which may be open at either end."""
    if np.isinf(upper):
        return f"{fish(lower)} or more" if 0 < lower < np.inf else "undetermined"
    if fish(lower) == fish(upper):
        return fish(lower)
    return f"{fish(lower)} to {fish(upper)}" if lower > 0 else f"at most {fish(upper)}"


page.figure(
    figures.production(areas, resampled_curves),
    "spawners_and_juveniles",
    "Juvenile production and the fitted Ricker curves, with 95% bootstrap bands (the paper's "
    "Figure 3). The basin's broods are adjusted to what they would have produced at the mean flow.",
    alt="Juveniles against spawners in the upper river and the basin, with Ricker curves.",
)
curves = {name: each.curve for name, each in areas.items()}
peaks = {name: Bracket.exactly(curve.peak_spawners) for name, curve in resampled_curves.items()}
fits = {
    name.capitalize(): {
        "α": curve.log_productivity,
        "β per 100,000": 100_000 * curve.density_dependence,
        "γ": curve.covariate_effect if "flow" in areas[name].broods else np.nan,
        "Spawners at the peak": fish(curve.peak_spawners),
        "95% interval": between(*peaks[name].interval()),
        "Broods past the peak": (areas[name].broods["spawners"] > curve.peak_spawners).sum(),
        f"Spawners for {percent(production_fraction)}": fish(
            curve.spawners_for(production_fraction)
        ),
    }
    for name, curve in curves.items()
}
page.table(
    pd.DataFrame.from_dict(fits, orient="index").rename_axis("Area"),
    "ricker_fits",
    "The two Ricker curves. The basin's recruits are an index with arbitrary units, so its α "
    "cannot be read as a number of juveniles for each spawner.",
    ".3f",
)

# %% [markdown]
# Look at the number of broods that lie past each peak. Only those broods could show whether
# production actually falls, and the fewer there are, the more the position of the peak rests on
# the assumed shape of the curve. The **Beverton-Holt curve**, which is the main alternative to
# Ricker's, levels off and never falls. Exercise 3 asks whether the data can tell the two apart.
#
# ### The hatcheries alone
#
# The same kind of regression tells us the probability of filling the three hatcheries, whatever
# happens in the rivers.

# %%
returns = inputs.recent_returns
met = goals_met(returns, hatchery_goals)
hatchery_model = logistic.fit_logistic(returns["total_adults"], met)
hatchery_refits = resampled_model(returns["total_adults"], met, draws, seed)

# %% tags=["hide-input", "nbval-check-output"]
page.figure(
    figures.chance_of_success(
        returns["total_adults"], met, hatchery_model, hatchery_refits, escapement
    ),
    "hatchery_goals",
    f"The probability that more than {hatchery_goals[0]:,} adults return to Coleman, "
    f"{hatchery_goals[1]:,} to Feather and {hatchery_goals[2]:,} to Nimbus, fitted to "
    f"{span(returns.index)} (the paper's Figure 4). The successful years are drawn at the top and "
    "the others at the bottom.",
    alt="The probability of meeting all hatchery goals against total adult escapement.",
)
hatchery_chance = hatchery_model.probability(escapement)
resampled_chance = hatchery_refits.probability(escapement)
even = hatchery_model.needed_for(0.5)
about_hatcheries = (
    "The number of adults that gives an even chance of filling all three hatcheries is "
    f"{between(even.lower, even.upper)} (95% interval: "
    f"{between(*hatchery_refits.needed_for(0.5).interval())})."
)
if hatchery_model.status == logistic.FITTED:
    low, high = resampled_chance.interval()
    page.say(
        f"{about_hatcheries} With {escapement:,} adults, the probability is "
        f"{hatchery_chance.estimate:.0%}. But the steepness of the curve rests on the few years "
        "in which successes and failures overlap, so the 95% interval of that probability runs "
        f"from {low:.0%} to {high:.0%}."
    )
else:
    page.say(
        f"No rising curve can be fitted to these years ({hatchery_model.status}). "
        f"{about_hatcheries}"
    )

# %% [markdown]
# ### What the present objective achieves
#
# We now leave the hatcheries out, and find the goal for each fraction of peak production from 5%
# to 100%, together with its bootstrap interval.

# %%
fractions = np.arange(1, 21) / 20
alone = {name: each.model(fractions) for name, each in areas.items()}


def intervals(name: str, hatcheries: list[int] | None) -> np.ndarray:
    return np.array([resampled_goal(name, each, hatcheries).interval() for each in fractions])


bands = {name: intervals(name, None) for name in areas}

# %% tags=["hide-input"]
layout = fractions, goal_probability, (122_000, 180_000), 1.1 * max(*returns["total_adults"], 2e5)
page.figure(
    figures.goals(alone, bands, *layout),
    "production_goal",
    "The number of adults in the whole basin that gives a probability X of at least a fraction Y "
    "of peak production. Where the years are separated, a bracket replaces the point. A short "
    "bracket is not a precise estimate, so judge the uncertainty by the shaded band. Bands that "
    "reach the top of the axis have no upper bound within the range shown.",
    alt="The escapement needed rises with the fraction of peak production wanted, in each area.",
    headline=True,
)

# %% [markdown]
# Read in the other direction, the figure tells us what any given escapement is likely to achieve.
# Find that escapement on the vertical axis, and move to the right as far as the last goal that
# lies below it. The fraction of peak production there is what the escapement achieves. Since a
# goal may be known only as a bracket, the answer may be a range. We apply this to the two ends of
# the present objective.


# %%
def achieved(adults: float, lower: np.ndarray, upper: np.ndarray) -> tuple[float, float]:
    """Return the least and the most that the adults achieve, given bounds on each goal."""
    return (fractions * (upper <= adults)).max(), (fractions * (lower <= adults)).max()


worth = {}
for name, model in alone.items():
    needed = model.needed_for(goal_probability)
    for adults in sorted({escapement, 122_000, 180_000, 240_000, 300_000}):
        worth[name, adults] = achieved(adults, needed.lower, needed.upper) + achieved(
            adults, *bands[name].T
        )
worth = pd.DataFrame(worth, ["least", "most", "lower", "upper"]).T.rename_axis(
    ["Production of", "Total adults"]
)


# %% tags=["hide-input", "nbval-check-output"]
def as_range(least: float, most: float, dash: str = "–") -> str:
    return f"{least:.0%}" if least == most else f"{100 * least:.0f}{dash}{most:.0%}"


place, total_adults = (worth.index.get_level_values(level) for level in (0, 1))
of_basin = curves["basin"].fraction_of_peak(total_adults)
outcome = pd.DataFrame(
    {
        "Fraction of peak": [as_range(row.least, row.most) for row in worth.itertuples()],
        "95% interval": [as_range(row.lower, row.upper) for row in worth.itertuples()],
        "Curve alone": np.where(place == "basin", of_basin, np.nan),
    },
    worth.index,
)
by_escapement = {
    "Chance of all hatchery goals": hatchery_model.probability(total_adults).estimate,
    **{
        f"Fraction of peak, {name}": [
            as_range(*worth.loc[name, each][["least", "most"]], "% to ") for each in total_adults
        ]
        for name in areas
    },
    "Basin's curve alone": of_basin,
}
page.table(
    outcome.assign(**by_escapement),
    "worth_of_an_escapement",
    "The largest fraction of peak production, in steps of 5 percentage points, that each "
    f"escapement achieves with a probability of at least {percent(goal_probability)}. The limits "
    "of the intervals move in jumps that are set by a few observed years, so two escapements can "
    "have the same interval. The "
    "last column is a shortcut that the paper uses. It skips the logistic regression, and puts "
    "the "
    "total adults straight into the basin's Ricker curve.",
    ".0%",
    labels={"Curve alone": "From the Ricker curve alone"} | dict.fromkeys(by_escapement),
)
for (name, adults), row in worth.iterrows():
    if adults in (122_000, 180_000):
        ends = {"group": name, "lower": row["lower"], "upper": row["upper"]}
        flag = "" if row["least"] == row["most"] else "separated: only a bracket is known"
        page.estimates(
            {
                "quantity": f"production_fraction_at_{adults}",
                "estimate": row[["least", "most"]].mean(),
                "flag": flag,
            }
            | ends
        )
low, high = ({name: outcome.loc[name, each] for name in areas} for each in (122_000, 180_000))
page.answer(
    "According to these models, the present objective of 122,000 adults gives "
    f"{low['basin']['Fraction of peak']} of the most juveniles that the basin's rivers could "
    f"produce, although the 95% interval is as wide as {low['basin']['95% interval']}.",
    "The upper end of the objective, 180,000 adults, gives "
    f"{as_range(*worth.loc['basin', 180_000][['least', 'most']], '% to ')} (95% interval "
    f"{high['basin']['95% interval']}). Filling the three hatcheries in half of all years takes "
    f"{between(even.lower, even.upper)} adults. Escapement fell short of the plan in "
    f"{(seasons['ratio'] > 1).sum()} of {len(seasons)} recent seasons, so to reach any goal "
    f"{percent(target_probability)} of the time, a season would have to plan for {multiplier:.1f} "
    "times that goal. How much production to seek is a choice of policy.",
    basis="Where a result is a range, the past years cannot locate it more closely. We allow for "
    "the way in which past runs divided between rivers and hatcheries, and "
    "work in steps of 5 percentage points. The paper's text and the scorecard use a shortcut that "
    f"leaves out that division, and get {low['basin']['Curve alone']:.0%} for 122,000 adults and "
    f"{high['basin']['Curve alone']:.0%} for 180,000.",
    rows=["basin/low", "basin/high"],
)

# %% [markdown]
# ### The goal and the target
#
# Finally, we require both the hatchery goals and the production. When little production is
# wanted, the hatcheries determine the goal, and when much is wanted, the rivers do. Remember that
# both panels count adults in the whole basin. Only a part of each run goes to the upper river, so
# seeding that area well takes a very large run.

# %% tags=["hide-input", "nbval-check-output"]
together = {name: each.model(fractions, hatchery_goals) for name, each in areas.items()}
page.figure(
    figures.goals(together, {name: intervals(name, hatchery_goals) for name in areas}, *layout),
    "escapement_goal",
    "The number of adults that gives a probability X of both filling the hatcheries and achieving "
    "at least a fraction Y of peak production.",
    alt="The escapement goal against the fraction of peak production wanted, in each area.",
)
periods = {span(each.index): each for each in (seasons, inputs.seasons)}
page.figure(
    figures.outcome_error(
        {key: (each, OutcomeError.fit(each["ratio"])) for key, each in periods.items()}
    ),
    "outcome_error",
    "The escapement that was expected before each season, compared with the escapement that "
    "occurred (the paper's Figure 7). A ratio above 1, or a filled point below the dashed line, "
    "is a season that fell short.",
    alt="Histograms of outcome error, and realized against expected escapement.",
)
if len(seasons) > len(inputs.seasons.loc[error_since:]):
    page.say(f"There are fewer than three seasons from {error_since} on, so all seasons are used.")
low, high = Bracket.exactly(resampled_multiplier).interval()
page.say(
    f"The multiplier Q is {multiplier:.2f} (95% interval {low:.2f} to {high:.2f}). Judging by the "
    f"record of {span(seasons.index)}, a season that plans for exactly its goal has a probability "
    f"of {norm.sf(0, mu, sigma + 1e-12):.0%} of missing it. That record includes the errors of "
    "the forecasts that were announced at the time, and the errors in predicting the catch. It "
    "need not match chapter 4, whose forecasts are refitted with today's data and method."
)


def cautions(name: str) -> str:
    model, observed = models[name], areas[name].returns["total_adults"]
    if np.isnan(curves[name].peak_spawners):
        return "no peak in production"
    if model.status == logistic.SEPARATED:
        return "separated: only a bracket is known"
    if model.status != logistic.FITTED:
        return f"no fit: {model.status}"
    inside = observed.min() <= goals[name].estimate <= observed.max()
    return "" if inside else "outside the observed escapements"


targets = {name: each * multiplier for name, each in goals.items()}
resampled_targets = {name: each * resampled_multiplier for name, each in resampled_goals.items()}
advice = {
    f"For production of the {name}": {
        "Goal": between(goals[name].lower, goals[name].upper),
        "95% interval of the goal": between(*resampled_goals[name].interval()),
        "Target": between(targets[name].lower, targets[name].upper),
        "95% interval of the target": between(*resampled_targets[name].interval()),
        "The logistic model": cautions(name) or "fitted",
    }
    for name in areas
}
page.table(
    pd.DataFrame(advice).rename_axis("Adults in the whole basin"),
    "goal_and_target",
    f"The goal and the target for a probability of {percent(goal_probability)} of meeting the "
    f"hatchery goals and achieving {percent(production_fraction)} of peak production. These "
    "choices are an example, and not advice.",
)


# %% tags=["hide-input"]
def record(quantity: str, group: str, point: float, resampled: Bracket, flag: str = "") -> dict:
    summary = resampled.summary()
    flags = [flag, "no upper limit" * bool(np.isnan(summary["upper"]))]
    labels = {"quantity": quantity, "group": group, "flag": "; ".join(filter(None, flags))}
    return labels | {"estimate": float(point)} | summary


no_fit = "" if hatchery_model.status == logistic.FITTED else f"no fit: {hatchery_model.status}"
records = [
    record(
        "hatchery_goal_probability", "total", hatchery_chance.estimate, resampled_chance, no_fit
    ),
    record("target_multiplier", "total", multiplier, Bracket.exactly(resampled_multiplier)),
]
for name, needed in goals.items():
    spawners = Bracket.exactly(resampled_curves[name].spawners_for(production_fraction))
    flag = cautions(name)
    records += [
        record("peak_spawners", name, curves[name].peak_spawners, peaks[name]),
        record(
            "spawners_for_fraction", name, curves[name].spawners_for(production_fraction), spawners
        ),
        record("escapement_goal", name, needed.estimate, resampled_goals[name], flag),
        record("escapement_target", name, targets[name].estimate, resampled_targets[name], flag),
    ]
    if models[name].status != logistic.FITTED:
        records += [
            {"quantity": f"escapement_goal_{end}", "group": name, "estimate": float(value)}
            for end, value in (("at_least", needed.lower), ("at_most", needed.upper))
            if 0 < value < np.inf
        ]
page.estimates(*records)

# %% [markdown]
# ## Choosing the three numbers
#
# The analysis cannot tell policy makers what to choose, but it can tell them what others have
# chosen.
#
# For $Y$, the Council's own management plan points in two directions. In one place it says that
# California stocks are managed to maximize natural production, which implies a $Y$ of 1. In
# another it asks only that production be adequate. Many other salmon stocks are managed for the
# greatest sustainable catch, which takes fewer spawners than the greatest production does.
#
# For the probabilities, federal guidelines say that the risk of overfishing should be no more
# than 50%. For groundfish and for species such as sardine, the Council has usually accepted a
# risk of 40% to 45%, which corresponds to a probability of success of 55% to 60%. The
# international body that advises on Atlantic salmon asks for 75%. Our default for $Z$ is at the
# lenient end of this range. The paper notes that the goal often changes little with $X$, and so
# suggests setting $X$ close to 1 and expressing the tolerance for risk through $Z$. That advice
# needs care. Where the years are separated, the goal only appears not to depend on $X$ (see
# question 2), and where they overlap, the figure of goals shows that a higher $X$ can take many
# more fish.
#
# ## Who spawns in the rivers?
#
# The Ricker curves count every fish that spawns in a river, wherever it was born. It would be
# easy to assume that a river's spawners are mostly its own offspring, but the paper's appendix,
# which gathers the results of the yearly tag reports, shows otherwise. Where most of the spawners
# come from hatcheries, a river can go on producing juveniles even if its own fish fail to replace
# themselves.

# %% tags=["hide-input"]
if source.simulated:
    page.say(
        "The paper's table holds real estimates, so this page of simulated data leaves it out."
    )
else:
    natural = objective.natural_origin_shares()
    summary = natural.agg(["median", "mean", "min", "max"]).rename(index=str.capitalize)
    page.table(
        natural.T.rename_axis("Place"),
        "natural_origin",
        "The proportion of the fall-run escapement that was of natural origin, as compiled by "
        "Satterthwaite (2023, Table A1, CC BY 4.0). Nimbus Weir is a barrier across the American "
        "River, whose carcasses are listed separately. A dash marks a year with no estimate. "
        "These proportions are lower than chapter 3's, because the strays from every hatchery are "
        "counted here as hatchery fish.",
        ".0%",
    )
    page.table(
        summary.T.rename_axis("Place"),
        "natural_origin_summary",
        f"Summaries of those rounded proportions over {span(natural.index)}",
        ".1%",
        folded=True,
    )
    whole = summary["Whole basin"]
    page.say(
        f"Between {whole['Min']:.0%} and {whole['Max']:.0%} of the whole run was of natural "
        f"origin. The median was {summary.loc['Median', 'Upper Sacramento']:.0%} in the upper "
        f"Sacramento, but only {summary.loc['Median', 'Feather River']:.0%} in the Feather River."
    )

# %% [markdown]
# ## Summary
#
# - A Ricker curve describes density dependence, and becomes a straight line when the logarithm of
#   recruits per spawner is plotted against spawners.
# - A logistic regression can connect local needs with the one total for which managers are able
#   to plan.
# - When successes and failures do not overlap, a logistic regression has no best fit, and the
#   honest result is a bracket.
# - A goal is the escapement that is wanted, and a target is the escapement to plan for. They
#   differ by a multiplier that allows for the bias and the variability of past plans.
# - The fraction of production and the two probabilities are choices of policy. The analysis shows
#   what each choice costs.
#
# ## Limits
#
# - The recruits here are juveniles, and not fish that have entered the fishery. The curves
#   therefore locate peak production, but they say nothing about the greatest sustainable catch.
# - The peak is a feature of the Ricker curve, and the data may fit a curve that levels off just
#   as well. No year is counted as a failure for having too many spawners.
# - The counts are treated as exact and the years as independent. The intervals allow for neither
#   of those errors, nor for any change in the rivers or the hatcheries.
# - A bootstrap cannot invent a kind of year that was never observed. Above the largest failure
#   and below the smallest success, the band around the hatcheries' curve is therefore too narrow.
#   So is the interval of the multiplier, when there are few seasons.
# - For a bracket, `estimates.csv` gives the midpoint, with a flag. The data do not favor any
#   point inside a bracket over another.
# - Outcome error describes the planning models of the past. If those models improve, a smaller
#   multiplier will be enough.
#
# ## Questions
#
# **Question 1.** Suppose that the Council removed the bias from its forecast and its harvest
# model, but that their variability stayed the same. What would happen to the goal, and what would
# happen to the target?

# %% [markdown] tags=["answer"]
# The goal would not change, because it depends only on the biology and on how the fish divide
# among places. The target would fall, because $\mu$ in equation 5.5 would become zero. For a $Z$
# of 50% the target would then equal the goal. For a higher $Z$ it would still lie above the goal,
# by a margin that depends on $\sigma$. This is one advantage of keeping the two numbers apart,
# since better planning is rewarded with more fishing while the biological aim stays fixed.

# %% [markdown]
# **Question 2.** A colleague fits the logistic regression to separated years, and reports that a
# probability of 95% takes hardly any more fish than a probability of 5%. What would you tell
# them?

# %% [markdown] tags=["answer"]
# The steepness of that curve is an artifact. With separated data the likelihood keeps rising as
# the curve gets steeper, so the software has simply stopped at a large slope. The data would be
# quite likely under a much shallower curve too, because only a few years lie near the transition.
# The colleague should report the bracket between the largest failure and the smallest success,
# and should not conclude that certainty is cheap.

# %% [markdown]
# ## Exercises
#
# **1. Ask for more.** Return the number of spawners that gives a fraction $Y$ of peak production,
# as a proportion of $S^{\ast}$. Try 50%, 75%, 90% and 99%. Why is the answer the same for every
# Ricker curve?


# %% tags=["exercise"]
def share_of_peak_spawners(fraction: float) -> float:
    # BEGIN SOLUTION
    return -lambertw(-fraction / np.e).real
    # END SOLUTION


# %% tags=["check"]
with check(1) as expect:
    expect(
        share_of_peak_spawners(0.3 * np.exp(0.7)),
        0.3,
        "Use equation 5.2 without its last factor. Two numbers of spawners give each fraction, "
        "and you want the smaller.",
    )

# %% tags=["solution"]
answers = (f"{share_of_peak_spawners(fraction):.0%}" for fraction in (0.5, 0.75, 0.9, 0.99))
page.say(
    f"They take {listed(answers)} of the spawners at the peak, so the last tenth of production "
    "costs more spawners than the first half does. All Ricker curves have the same shape, since "
    "α only stretches the curve vertically and β only stretches it horizontally."
)

# %% [markdown]
# **2. Write a step.** Code step 1 without the effect of flow, and return the number of spawners
# at the peak. Then refit the upper river, `areas["upper river"].broods`, without its largest run.
# How far does the peak move?


# %% tags=["exercise"]
def peak_of(spawners: pd.Series, recruits: pd.Series) -> float:
    # BEGIN SOLUTION
    slope, _ = np.polyfit(spawners, np.log(recruits / spawners), 1)
    return -1 / slope
    # END SOLUTION


# %% tags=["check"]
with check(2) as expect:
    example = pd.Series([100.0, 400.0, 900.0])
    expect(
        peak_of(example, 3 * example * np.exp(-example / 500)),
        500,
        "Regress the natural logarithm of recruits per spawner on spawners. The slope is −β, and "
        "the peak is at 1/β.",
    )

# %% tags=["solution"]
river = areas["upper river"].broods
largest = river["spawners"].idxmax()
kept, dropped = (
    peak_of(each["spawners"], each["recruits"]) for each in (river, river.drop(largest))
)
page.say(
    f"The peak is at {fish(kept)} females with the brood of {largest}, and at {fish(dropped)} "
    "without it. The largest runs are the only ones that show strong crowding, so each of them "
    "has great influence on the fit."
)

# %% [markdown]
# **3. Try another curve.** In the Beverton-Holt curve, $R = aS/(1 + S/K)$, the recruits level off
# at $aK$, and $K$ is the number of spawners that gives half of that. Fit the curve by least
# squares on the logarithm of recruits, for example with `optimize.curve_fit`. Return $K$ and the
# root mean square of the residuals. For the upper river, does it fit better than the Ricker
# curve? How many spawners would give 75% of its maximum?


# %% tags=["exercise"]
def beverton_holt(spawners: pd.Series, recruits: pd.Series) -> tuple[float, float]:
    # BEGIN SOLUTION
    def log_recruits(s: pd.Series, log_a: float, log_k: float) -> pd.Series:
        return log_a + np.log(s / (1 + s / np.exp(log_k)))

    start = np.log([(recruits / spawners).max(), spawners.median()])
    fit, _ = optimize.curve_fit(log_recruits, spawners, np.log(recruits), start)
    residuals = np.log(recruits) - log_recruits(spawners, *fit)
    return np.exp(fit[1]), np.sqrt((residuals**2).mean())
    # END SOLUTION


# %% tags=["check"]
with check(3) as expect:
    example = pd.Series([100.0, 100, 400, 400, 900, 900])
    scatter = np.exp([0.2, -0.2] * 3)
    expect(
        beverton_holt(example, 3 * example / (1 + example / 250) * scatter),
        [250, 0.2],
        "Fit the logarithms, and return K itself and the square root of the mean squared residual.",
        rtol=1e-3,
    )

# %% tags=["solution"]
river, ricker = areas["upper river"].broods, curves["upper river"]
half, scatter = beverton_holt(river["spawners"], river["recruits"])
about_ricker = np.sqrt((np.log(river["recruits"] / ricker.recruits(river["spawners"])) ** 2).mean())
page.say(
    f"The root mean square residual is {scatter:.2f} for the Beverton-Holt curve and "
    f"{about_ricker:.2f} for the Ricker curve. Reaching 75% of the Beverton-Holt maximum takes "
    f"3K, or {fish(3 * half)} females, whereas 75% of the Ricker peak takes "
    f"{fish(ricker.spawners_for(0.75))}. Two curves that fit about equally well can thus give "
    "very different goals, and the bootstrap intervals do not include that uncertainty."
)

# %% [markdown]
# **4. Choose other years.** The table `inputs.returns` goes back further than the years that we
# used for the hatcheries. Given such a table, use `goals_met` and `logistic.fit_logistic` to
# return the estimated probability of filling the hatcheries when `escapement` adults return. What
# does the whole record give? What would you want to know before preferring either answer?


# %% tags=["exercise"]
def chance_from(table: pd.DataFrame) -> float:
    # BEGIN SOLUTION
    model = logistic.fit_logistic(table["total_adults"], goals_met(table, hatchery_goals))
    return float(model.probability(escapement).estimate)
    # END SOLUTION


# %% tags=["check"]
with check(4) as expect:
    ample = 1 + max(hatchery_goals)
    example = pd.DataFrame(
        {
            "total_adults": np.repeat([escapement, escapement + 50_000], 5),
            "coleman": ample,
            "feather": ample,
        }
    )
    example["nimbus"] = ample * np.array([1, 0, 0, 0, 0, 1, 1, 1, 1, 0])
    expect(
        chance_from(example),
        0.2,
        "Fit the table that you are given, and return the `estimate` of the model's `probability` "
        "at `escapement`.",
        rtol=1e-3,
    )

# %% tags=["solution"]
probability = chance_from(inputs.returns)
to_hatcheries = (
    inputs.returns[["coleman", "feather", "nimbus"]].sum(axis=1) / inputs.returns["total_adults"]
)
page.say(
    f"Over {span(to_hatcheries.index)}, the probability with {escapement:,} adults is "
    f"{f'{probability:.0%}' if probability >= 0 else 'undetermined'}. For {span(returns.index)} "
    f"we found {format_value(float(hatchery_chance.estimate), '.0%')}. More years help only if "
    "the "
    "relationship has stayed the same. The hatcheries received "
    f"{to_hatcheries.head(10).mean():.0%} of the run in the first ten years and "
    f"{to_hatcheries.tail(10).mean():.0%} in the last ten, so you should ask whether the early "
    "years still describe the river."
)

# %% [markdown]
# **5. A research question.** It is tempting to say that planning for the target meets every aim
# with a probability of $X$ times $Z$. We can do better by simulation. For a planned escapement
# `plan`, draw 20,000 values of the escapement that actually occurs, using `mu` and `sigma`.
# Return their mean probability of success under the logistic coefficients `b`, whose slope is per
# 100,000 adults. How good is the product $XZ$?


# %% tags=["exercise"]
def overall_chance(plan: float, b: list[float]) -> float:
    # BEGIN SOLUTION
    realized = plan / np.random.default_rng(seed).lognormal(mu, sigma, 20_000)
    return expit(b[0] + b[1] * realized / 100_000).mean()
    # END SOLUTION


# %% tags=["check"]
with check(5) as expect:  # with a vertical step at 100,000 adults, success means reaching them
    plan = 100_000 * np.exp(mu + sigma * norm.ppf(0.8))
    expect(
        overall_chance(plan, [-1e6, 1e6]),
        0.8,
        "Outcome error is the plan over the outcome, so divide the plan by a lognormal draw. "
        "Average the probabilities, not the escapements.",
        atol=0.015,
    )

# %% tags=["solution"]
if overlap:
    page.say(
        f"The probability is {overall_chance(goal * multiplier, b):.0%}, whereas the product is "
        f"{goal_probability * target_probability:.0%}. The product treats every run below the "
        "goal as a certain failure, and every run above it as if it had only just reached the "
        "goal. It is therefore a lower bound."
    )
else:
    page.say(
        "These years are separated, so there are no coefficients. Try another fraction of "
        "production."
    )

# %% [markdown]
# ## Further reading
#
# These works are taken from the paper's reference list. We have not read them ourselves.
#
# - [Ricker (1975)](../docs/bibliography.md#ricker-1975) is cited for the spawner-recruit curve.
# - [Munsch et al. (2020)](../docs/bibliography.md#munsch-et-al-2020) is the source of the basin's
#   index of juvenile production, and of its relationship with flow.
# - [Shertzer et al. (2008)](../docs/bibliography.md#shertzer-et-al-2008) is cited for setting
#   catch limits from an accepted probability of overfishing.
#
# ## Against the publication
#
# **The paper concludes** that 122,000 adults will probably fill the hatcheries but give no more
# than about half of peak natural production, and that 180,000 adults give 60% to 75% of it. The
# returns to further escapement diminish beyond about 240,000 adults for the upper river and
# 300,000 for the basin. Since plans have tended to fall short, the target must lie above the
# goal.
#
# The rest of this section is for readers who want to trace a published number. Our equation 5.1
# is the paper's equations 1 and 4. The paper's $\alpha$ for the basin is per 100,000 spawners,
# and so is larger than ours by 11.513. The paper draws the goals as contours over both $X$ and
# $Y$, as in the next two figures. In a gray row the years are separated, so the contours there
# are level and follow the midpoint of the bracket. That does not mean that a higher probability
# costs nothing. The comparison at the end uses the paper's own choices, whatever the parameters
# above.


# %% tags=["hide-input"]
def contours(models: dict[str, logistic.Logistic]) -> object:
    probabilities = np.arange(1, 20) / 20
    figure, panels = plots.panels(1, 2, height=4.4, sharey=True)
    for axes, (name, model) in zip(panels, models.items(), strict=True):
        for fraction, status in zip(fractions, model.status, strict=True):
            if status != logistic.FITTED:
                color, label = (
                    ("#e3e3e3", "Separated")
                    if status == logistic.SEPARATED
                    else ("#f6dccb", "No estimate")
                )
                axes.axhspan(fraction - 0.025, fraction + 0.025, color=color, lw=0, label=label)
        thousands = model.needed_for(probabilities[:, None]).estimate.T / 1000
        if np.isfinite(thousands).any():
            levels = [60, 122, *range(180, 601, 60)]
            lines = axes.contour(
                probabilities, fractions, thousands, levels, colors=plots.INK, linewidths=0.9
            )
            # Neighboring contours can lie very close, so their labels go at different places.
            for number, (level, path) in enumerate(zip(levels, lines.get_paths(), strict=True)):
                if len(points := path.vertices):
                    x, y = points[np.abs(points[:, 0] - (0.2, 0.5, 0.8)[number % 3]).argmin()]
                    box = {"facecolor": "white", "pad": 0.8, "linewidth": 0}
                    axes.text(x, y, level, size=8, ha="center", va="center", bbox=box)
        axes.set(title=name.capitalize(), xlim=(0.05, 0.95), ylim=(0.025, 1.025))
        axes.set_xlabel("Probability of success, X")
        axes.grid(visible=False)
        plots.percent_axis(axes, "x")
    panels[0].set_ylabel("Fraction of peak production, Y")
    plots.percent_axis(panels[0])
    if any((model.status != logistic.FITTED).any() for model in models.values()):
        plots.shared_legend(figure)
    return figure


page.figure(
    contours(alone),
    "production_contours",
    "The total adults, in thousands, that give a probability X of at least a fraction Y of peak "
    "production (the paper's Figure 5). There is no estimate where all years succeed, where all "
    "fail, or where success does not rise with escapement.",
    alt="Contours of the escapement needed, by probability of success and fraction of peak "
    "production.",
)
page.figure(
    contours(together),
    "joint_contours",
    "The same, when all of the hatchery goals must be met as well (the paper's Figure 6).",
    alt="Contours of the escapement needed for the hatchery and production goals together.",
)
statuses = {name: model.status for name, model in alone.items()}
statuses |= {f"{name} and hatcheries": model.status for name, model in together.items()}
counts = pd.DataFrame(statuses).apply(pd.Series.value_counts).fillna(0).astype(int).T
page.table(
    counts.rename(index=str.capitalize, columns=str.capitalize).rename_axis("Goals for"),
    "separation",
    "The outcome of the logistic fit for each of the 20 fractions of peak production.",
)

# %% tags=["hide-input", "nbval-check-output"]
from cvchinook.published.objective import measure

if source.kind == "study":
    page.against_publication("objective", measure(inputs))
elif source.simulated:
    truth = objective.true_values(
        hatchery_goals, escapement, production_fraction, goal_probability, target_probability
    )
    ours = pd.DataFrame(records).set_index(["quantity", "group"]).loc[list(truth)]
    ours = ours[["estimate", "lower", "upper"]].assign(truth=list(truth.values())).sort_index()
    ours = ours.rename(index=lambda name: name.replace("_", " ").capitalize())
    page.table(
        ours.rename_axis(["Quantity", "Area"]).rename(columns=str.capitalize),
        "against_truth",
        "The estimates and their 95% intervals, beside the values from which the stock was "
        "simulated. A dash marks a value that the data do not bound.",
    )
else:
    page.say("These are your own files, so there is nothing published to compare them with.")

# %%
page.finish()
