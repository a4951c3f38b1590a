# ---
# jupyter:
#   cvchinook:
#     name: objective
#     parameters:
#       area:
#         choices: [upper river, basin]
#       draws: {minimum: 1, maximum: 20000}
#       error_since: {minimum: 1800, maximum: 2200}
#       escapement: {minimum: 0, maximum: 10000000}
#       goal_probability: {above: 0, below: 1}
#       hatchery_goals: {minimum: 0, maximum: 10000000}
#       production_fraction: {above: 0, maximum: 1}
#       seed: {minimum: 0}
#       target_probability: {above: 0, below: 1}
#     study: objective
#   kernelspec:
#     display_name: Python 3 (ipykernel)
#     language: python
#     name: python3
# ---

# %% [markdown]
# # 5. The escapement objective: how many spawners are enough?
#
# Since 1984, fisheries have been planned to let 122,000 to 180,000 adult fall-run
# Chinook return to the Sacramento basin. Those adults must fill three hatcheries
# and seed the rivers. How many does that take? And what should a season aim for,
# when plans so often miss?
#
# This chapter reruns [Satterthwaite (2023)](../docs/bibliography.md#satterthwaite-2023), and
# keeps its figure numbers. The method turns the choices of the Pacific Fishery Management
# Council (PFMC) into a **goal**, the escapement wanted, and a **target**, the escapement
# to plan for. The defaults come from the paper's worked examples. Neither it nor this
# chapter recommends a number.

# %% tags=["parameters"]
data = "auto"  # Where the files come from: study, example, a folder, or auto
area = "upper river"  # The area whose production is followed by hand
hatchery_goals = [12000, 6000, 4000]  # Adults wanted at Coleman, Feather and Nimbus
production_fraction = 0.75  # The fraction of peak natural production wanted
goal_probability = 0.5  # The chance that reaching the goal gives all of that
target_probability = 0.55  # The chance that planning for the target reaches the goal
escapement = 122000  # A total adult escapement to evaluate
error_since = 2014  # The first season that counts toward outcome error
draws = 1000  # Bootstrap draws
seed = 0  # Seed of the random numbers

# %% tags=["hide-input"]
import numpy as np
import pandas as pd
from numpy.testing import assert_allclose
from scipy import optimize
from scipy.special import expit, lambertw, log_expit, logit
from scipy.stats import norm

from cvchinook.management.objective import OutcomeError, goals_met, resampled_model
from cvchinook.page import Page, check, listed, span
from cvchinook.plots import objective as figures
from cvchinook.published.objective import measure
from cvchinook.sources import open_data
from cvchinook.stats import logistic
from cvchinook.stats.bracket import Bracket
from cvchinook.studies import objective

source = open_data(data, objective)
page = Page(source)
inputs = objective.load(source)
areas = inputs.areas
CURRENT_OBJECTIVE = (122_000, 180_000)


def fish(count: float) -> str:
    """Round to the nearest thousand."""
    return f"{round(float(count), -3):,.0f}" if np.isfinite(count) else "undefined"


def percent(share: float) -> str:
    return f"{100 * share:g}%"


def between(lower: float, upper: float) -> str:
    """Word a range of fish, which may be open at either end."""
    if np.isinf(upper):
        return f"{fish(lower)} or more" if 0 < lower < np.inf else "undetermined"
    if fish(lower) == fish(upper):
        return fish(lower)
    return f"{fish(lower)} to {fish(upper)}" if lower > 0 else f"at most {fish(upper)}"


def adults(needed: Bracket) -> str:
    text = between(needed.lower, needed.upper)
    return "an undetermined number of adults" if text == "undetermined" else f"{text} adults"


# %% [markdown]
# **You will learn to** fit a spawner-recruit curve and a logistic regression, tell when data
# cannot fix a curve, and turn a tolerance for risk into a number. The chapter stands alone.
#
# ## One area, from spawners to a target
#
# Juveniles have been measured at two scales. In the **upper river**, above Red Bluff,
# the spawners are fall-run females. In the whole **basin**, they are the fall, winter and
# spring runs together, jacks included.
#
# **Step 1: fit the Ricker curve.** More spawners $S$ leave more juveniles $R$, until they
# crowd one another. The curve has a productivity $\alpha$, a density dependence $\beta$
# and, where it is known, an effect $\gamma$ of standardized log flow $F$. Divide by $S$
# and take logs, and it is a straight line that least squares can fit:
#
# $$ R = S\, e^{\alpha - \beta S + \gamma F}, \qquad
# \ln \frac{R}{S} = \alpha - \beta S + \gamma F \tag{1, 4} $$

# %% tags=["nbval-check-output"]
broods = areas[area].broods
terms = pd.DataFrame({"α": 1.0, "β": -broods["spawners"]}).join(broods.filter(["flow"]))
line = np.linalg.lstsq(terms, np.log(broods["recruits"] / broods["spawners"]))[0]
page.show(broods.head(3))
page.show(pd.Series(line, terms.columns))

# %% [markdown]
# **Step 2: say how much production is enough.** It peaks at $S^{\ast} = 1/\beta$ spawners,
# whatever the flow. The curve is flat near its top, so far fewer give most of the peak. The
# fewest that give a fraction $Y$ follow from Lambert's function $W$, the inverse of $w e^{w}$:
#
# $$ S_Y = -W({-Y}/e)\, S^{\ast} $$

# %% tags=["nbval-check-output"]
peak = 1 / line[1] if line[1] > 0 else np.nan  # a curve that never bends has no peak
enough = peak if production_fraction == 1 else -lambertw(-production_fraction / np.e).real * peak
page.show({"Spawners at the peak": peak, "Enough spawners": enough}, ",.0f")

# %% [markdown]
# **Step 3: judge each past year.** Managers plan for one number, the total adult escapement
# $E$ of the whole basin. They cannot steer fish to a hatchery or a river. So call a year
# a *success* if the area had enough spawners and all three hatcheries passed their goals.

# %% tags=["nbval-check-output"]
years = areas[area].returns.sort_values("total_adults")
filled = (years[["coleman", "feather", "nimbus"]] > hatchery_goals).all(axis=1)
total, success = years["total_adults"], filled & (years["spawners"] > enough)
page.show(years[["total_adults", "spawners"]].assign(filled=filled, success=success))

# %% [markdown]
# **Step 4: fit the chance of success**, by logistic regression on total adults:
#
# $$ P(E) = \frac{1}{1 + e^{-(b_0 + b_1 E)}} $$
#
# There is a catch. If every success had more adults than every failure, the years are
# **separated**. A steeper curve then always fits better, so there is no best one. Software
# stops on the way to a vertical step, and its answer looks precise. All that the data say
# is that the step lies in a **bracket**, from the largest failure to the smallest success.


# %% tags=["nbval-check-output"]
def minus_log_likelihood(b: np.ndarray) -> float:
    log_odds = b[0] + b[1] * total / 100_000
    return -log_expit(log_odds.where(success, -log_odds)).sum()


bracket = total[~success].max(), total[success].min()
overlap = bracket[0] > bracket[1]
b = optimize.minimize(minus_log_likelihood, [0, 0], tol=1e-9).x if overlap else [np.nan, np.nan]
page.show({"Largest failure": bracket[0], "Smallest success": bracket[1], "Overlap": overlap})
page.show({"b₀": b[0], "b₁, per 100,000 adults": b[1]})

# %% [markdown]
# **Step 5: read off the goal.** Turn the curve round, for a chosen chance of success $X$:
#
# $$ \mathrm{goal} = \frac{1}{b_1} \left( \ln \frac{X}{1 - X} - b_0 \right) $$

# %% tags=["nbval-check-output"]
goal = np.maximum(100_000 * (logit(goal_probability) - b[0]) / b[1], 0)
page.show({"Goal, in adults for the whole basin": goal}, ",.0f")

# %% [markdown]
# **Step 6: allow for plans that miss.** Seasons are planned from a forecast of abundance and
# a model of the harvest, and both err. **Outcome error** is their joint result: the ratio
# of the escapement expected to that realized. Suppose that its log is normal, with mean $\mu$
# and SD $\sigma$. To reach the goal with probability $Z$, plan for $Q$ times the goal:
#
# $$ Q = \exp\left( \mu + \sigma\, \Phi^{-1}(Z) \right) $$

# %% tags=["nbval-check-output"]
seasons = inputs.seasons_since(error_since)
mu, sigma = np.log(seasons["expected"] / seasons["realised"]).agg(["mean", "std"])
multiplier = np.exp(mu + sigma * norm.ppf(target_probability))
page.show({"μ": mu, "σ": sigma, "Q": multiplier, "Target": goal * multiplier})

# %% [markdown]
# ## Both areas, with intervals
#
# The library takes the same steps, and the assertions pass only if it agrees with ours.

# %%
models = {name: each.model(production_fraction, hatchery_goals) for name, each in areas.items()}
goals = {name: model.needed_for(goal_probability) for name, model in models.items()}
error = OutcomeError.fit(seasons["ratio"])

assert_allclose(areas[area].curve.spawners_for(production_fraction), enough, rtol=1e-6)
assert_allclose(error.multiplier(target_probability), multiplier)
if models[area].status == logistic.FITTED:
    assert_allclose(goals[area].estimate, goal, rtol=1e-3)
elif models[area].status == logistic.SEPARATED:
    assert_allclose([goals[area].lower, goals[area].upper], bracket)

# %% [markdown]
# A goal's confidence interval must carry two doubts: where the peak lies, and how adults
# spread among rivers and hatcheries. Each bootstrap draw therefore refits the Ricker curve,
# judges the years against its own $S_Y$, resamples them and refits the logistic. A draw without
# a fit gives its whole bracket. The interval runs from the 2.5th percentile of the lower ends
# to the 97.5th of the upper ends, so no draw is thrown away.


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
page.figure(
    figures.production(areas, resampled_curves),
    "spawners_and_juveniles",
    "Figure 3. Juvenile production and the fitted Ricker curves, with 95% bootstrap bands. The "
    "basin's broods are adjusted to what they would have given at the mean flow.",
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
    }
    for name, curve in curves.items()
}
page.table(
    pd.DataFrame.from_dict(fits, orient="index").rename_axis("Area"),
    "ricker_fits",
    "Equations 2 to 4. The fewer broods lie past the peak, the less the data say about it. The "
    "paper's α for the basin is per 100,000 spawners, and so larger by 11.513.",
    ".3f",
)

# %% [markdown]
# ### The hatcheries alone
#
# The same regression gives the chance of filling the hatcheries, whatever the rivers get.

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
    f"Figure 4. The chance of more than {hatchery_goals[0]:,} adults at Coleman, "
    f"{hatchery_goals[1]:,} at Feather and {hatchery_goals[2]:,} at Nimbus, {span(returns.index)}. "
    "Successful years are at the top and the others at the bottom.",
    alt="The chance of meeting all hatchery goals against total adult escapement.",
)
hatchery_chance = hatchery_model.probability(escapement)
resampled_chance = hatchery_refits.probability(escapement)
about_hatcheries = (
    f"An even chance of filling all three hatcheries takes {adults(hatchery_model.needed_for(0.5))}"
    f" (95% interval: {between(*hatchery_refits.needed_for(0.5).interval())})."
)
if hatchery_model.status == logistic.FITTED:
    page.say(
        f"{about_hatcheries} With {escapement:,} adults the chance is "
        f"{hatchery_chance.estimate:.0%}. But the slope rests on the few years in which successes "
        "and failures overlap, so its interval is {:.0%} to {:.0%}.".format(
            *resampled_chance.interval()
        )
    )
else:
    page.say(f"No rising curve can be fitted ({hatchery_model.status}). {about_hatcheries}")

# %% [markdown]
# ### What an escapement is worth
#
# Now leave the hatcheries out, and find the goal for each fraction of peak production. Read
# the other way, that says how much production a given escapement is likely to give.

# %%
fractions = np.arange(1, 21) / 20
alone = {name: each.model(fractions) for name, each in areas.items()}


def intervals(name: str, hatcheries: list[int] | None) -> np.ndarray:
    return np.array([resampled_goal(name, each, hatcheries).interval() for each in fractions])


bands = {name: intervals(name, None) for name in areas}

# %% tags=["hide-input", "nbval-check-output"]
layout = fractions, goal_probability, CURRENT_OBJECTIVE, 1.1 * max(*returns["total_adults"], 2e5)
page.figure(
    figures.goals(alone, bands, *layout),
    "production_goal",
    "Figure 5, redrawn. Adults in the whole basin for a chance X of at least a fraction Y of peak "
    "production. A short bracket is not a precise estimate: read its band. What reaches the top "
    "goes on beyond it.",
    alt="The escapement needed rises with the fraction of peak production wanted, in each area.",
    headline=True,
)


def worth(fish: float, lower: np.ndarray, upper: np.ndarray) -> str:
    """Word the largest fraction whose goal, known only within bounds, is at most ``fish``."""
    least, most = ((fractions * (end <= fish)).max() for end in (upper, lower))
    return f"{least:.0%}" if least == most else f"{100 * least:.0f}–{most:.0%}"


table = {}
for name, model in alone.items():
    needed = model.needed_for(goal_probability)
    for each in sorted({escapement, *CURRENT_OBJECTIVE, 240_000, 300_000}):
        table[name, each] = {
            "Fraction of peak": worth(each, needed.lower, needed.upper),
            "95% interval": worth(each, *bands[name].T),
            "Curve alone": float(curves[name].fraction_of_peak(each))
            if name == "basin"
            else np.nan,
        }
page.table(
    pd.DataFrame.from_dict(table, orient="index").rename_axis(["Production of", "Total adults"]),
    "worth_of_an_escapement",
    f"The largest fraction, in steps of 5 points, with a {percent(goal_probability)} chance or "
    "better; separation leaves a range. The last column skips the regression and takes total "
    "adults as the basin's spawners, as the paper does.",
    ".0%",
)
low, high = ({name: table[name, each] for name in areas} for each in CURRENT_OBJECTIVE)
page.answer(
    "By these models, today's objective of 122,000 adults gives "
    f"{low['basin']['Fraction of peak']} of the basin's peak natural production (95% interval "
    f"{low['basin']['95% interval']}), and 180,000 gives "
    f"{high['basin']['Fraction of peak']} ({high['basin']['95% interval']}).",
    f"For the upper river the fractions are {low['upper river']['Fraction of peak']} and "
    f"{high['upper river']['Fraction of peak']}. {about_hatcheries} Plans have fallen short in "
    f"{(seasons['ratio'] > 1).sum()} of {len(seasons)} seasons, so to reach any goal "
    f"{percent(target_probability)} of the time, a season must plan for {multiplier:.1f} times as "
    "many. How much production to seek is a choice of policy, not a finding.",
)

# %% [markdown]
# ### Both together: the goal and the target
#
# Where little production is wanted, the hatcheries set the limit. Where much is wanted, the
# rivers do. **Both panels count adults in the whole basin.** Only part of a run goes to the
# upper river, so seeding it well takes a very large run.

# %% tags=["hide-input", "nbval-check-output"]
together = {name: each.model(fractions, hatchery_goals) for name, each in areas.items()}
page.figure(
    figures.goals(together, {name: intervals(name, hatchery_goals) for name in areas}, *layout),
    "escapement_goal",
    "Figure 6, redrawn. Adults for a chance X of both filling the hatcheries and getting at least "
    "a fraction Y of peak production.",
    alt="The escapement goal against the fraction of peak production wanted, in each area.",
)
periods = {span(each.index): each for each in (seasons, inputs.seasons)}
page.figure(
    figures.outcome_error(
        {key: (each, OutcomeError.fit(each["ratio"])) for key, each in periods.items()}
    ),
    "outcome_error",
    "Figure 7. Escapement expected before each season, against that realized. A ratio above 1, or "
    "a filled point below the dashed line, is a season that fell short.",
    alt="Histograms of outcome error, and realized against expected escapement.",
)
if len(seasons) > len(inputs.seasons.loc[error_since:]):
    page.say(f"There are fewer than three seasons from {error_since} on, so all are used.")
low, high = Bracket.exactly(resampled_multiplier).interval()
page.say(
    f"The multiplier is {multiplier:.2f} (95% interval {low:.2f} to {high:.2f}). On the record of "
    f"{span(seasons.index)}, a season that plans for exactly its goal misses it with a chance of "
    f"{norm.sf(0, mu, sigma + 1e-12):.0%}. That counts the errors of the announced plans, forecast "
    "and harvest together, so it is more than a forecast's own interval implies."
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
    f"An example, not advice: a {percent(goal_probability)} chance of the hatchery goals and "
    f"{percent(production_fraction)} of peak production.",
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
# ## Who spawns in natural areas?
#
# The curves count every spawner in a river, wherever it was born. The paper's
# appendix gathers the yearly tag reports to show how many were of natural origin.

# %% tags=["hide-input"]
if source.simulated:
    page.say("Table A1 holds real estimates, so this page of simulated data leaves it out.")
else:
    shares = objective.natural_origin_shares()
    summary = shares.agg(["median", "mean", "min", "max"]).rename(index=str.capitalize)
    page.table(
        shares.T.rename_axis("Place"),
        "natural_origin",
        "Table A1. The natural-origin share of fall-run escapement, as compiled by Satterthwaite "
        "(2023, CC BY 4.0). A dash marks a year with no estimate.",
        ".0%",
    )
    page.table(
        summary.T.rename_axis("Place"),
        "natural_origin_summary",
        f"Table A1, continued. Summaries over {span(shares.index)}, from the rounded shares above.",
        ".1%",
    )
    whole = summary["Whole basin"]
    page.say(
        f"From {whole['Min']:.0%} to {whole['Max']:.0%} of the whole run was of natural origin. "
        f"The median share is {summary.loc['Median', 'Upper Sacramento']:.0%} in the upper "
        f"Sacramento, but {summary.loc['Median', 'Feather River']:.0%} in the Feather River."
    )

# %% [markdown]
# ## Against the publication
#
# **The paper concludes** that 122,000 adults probably fill the hatcheries but give no more
# than about half of peak natural production, and that 180,000 give 60% to 75%. Returns diminish
# past 240,000 adults for the upper river, and 300,000 for the basin.
# Since plans fall short, the target must lie
# above the goal. It leaves $Y$ to policy, and suggests setting $X$ near 1 and choosing $Z$.
#
# The comparison uses the paper's own choices, whatever the parameters above.

# %% tags=["hide-input", "nbval-check-output"]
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
        "Estimates and 95% intervals, beside the values that the stock was simulated from. A "
        "dash marks a value that the data do not bound.",
    )
else:
    page.say("These are your own files, so there is nothing published to compare them with.")

# %% [markdown]
# ## Limits
#
# - Recruits are juveniles here, not fish in the fishery. The curves locate peak
#   production; they say nothing about the largest sustainable yield.
# - The peak is a feature of the Ricker curve. The data may suit a curve that levels
#   off just as well. No year counts as a failure for having too many spawners.
# - Counts are taken as exact and years as independent. The intervals leave out both
#   errors, and any change in the rivers or the hatcheries.
# - Resampling cannot invent a kind of year that was never seen. Above the largest
#   failure and below the smallest success, the band in Figure 4 is too narrow. With
#   few seasons, so is the interval of the multiplier.
# - `estimates.csv` gives a bracket's midpoint, with a flag. The data favor no point
#   inside a bracket over another.
# - Outcome error describes past planning models. Better ones would need less margin.
#
# ## Exercises
#
# **1. Ask for more.** Return the spawners that give a fraction $Y$ of peak production, as a share
# of $S^{\ast}$. Try 50%, 75%, 90% and 99%. Why is the answer the same for every Ricker curve?


# %% tags=["exercise"]
def share_of_peak_spawners(fraction: float) -> float:
    # BEGIN SOLUTION
    return -lambertw(-fraction / np.e).real
    # END SOLUTION


# %% tags=["check"]
with check(1):
    found = share_of_peak_spawners(0.6)
    assert found < 1, "Two numbers of spawners give this fraction. Take the smaller."
    assert_allclose(found * np.exp(1 - found), 0.6)

# %% tags=["solution"]
shares = (f"{share_of_peak_spawners(fraction):.0%}" for fraction in (0.5, 0.75, 0.9, 0.99))
page.say(
    f"They need {listed(shares)} of the peak's spawners, so the last tenth of production costs "
    "more than the first half. Productivity scales the curve, and density dependence stretches it."
)

# %% [markdown]
# **2. Write a step.** Code step 1 without flow, and return the spawners at the peak. Then refit
# the upper river, `areas["upper river"].broods`, without its largest run. How far does the
# peak move?


# %% tags=["exercise"]
def peak_of(spawners: pd.Series, recruits: pd.Series) -> float:
    # BEGIN SOLUTION
    slope, _ = np.polyfit(spawners, np.log(recruits / spawners), 1)
    return -1 / slope
    # END SOLUTION


# %% tags=["check"]
with check(2):
    made_up = pd.Series([100.0, 400.0, 900.0])
    assert_allclose(peak_of(made_up, 3 * made_up * np.exp(-made_up / 500)), 500)

# %% tags=["solution"]
river = areas["upper river"].broods
largest = river["spawners"].idxmax()
kept, dropped = (
    peak_of(each["spawners"], each["recruits"]) for each in (river, river.drop(largest))
)
page.say(
    f"The peak is at {fish(kept)} females with brood {largest}, and {fish(dropped)} without it. "
    "The largest runs are the only ones that show crowding, so each has great leverage."
)

# %% [markdown]
# **3. Choose other years.** `inputs.returns` goes back further than the years used above. Return
# the chance of filling the hatcheries at `escapement`, fitted to a table of years. What does the
# whole record give? What would you want to know before preferring either answer?


# %% tags=["exercise"]
def chance_from(table: pd.DataFrame) -> float:
    # BEGIN SOLUTION
    model = logistic.fit_logistic(table["total_adults"], goals_met(table, hatchery_goals))
    return float(model.probability(escapement).estimate)
    # END SOLUTION


# %% tags=["check"]
with check(3):
    assert_allclose(chance_from(returns), hatchery_model.probability(escapement).estimate)
    assert not chance_from(returns.assign(nimbus=0)) > 0, "Fit the table that you are given."

# %% tags=["solution"]
chance = chance_from(inputs.returns)
share = (
    inputs.returns[["coleman", "feather", "nimbus"]].sum(axis=1) / inputs.returns["total_adults"]
)
page.say(
    f"Over {span(share.index)} the chance is {f'{chance:.0%}' if chance >= 0 else 'undetermined'}. "
    "More years help only if the hatcheries drew the same share of the run throughout. They drew "
    f"{share.head(10).mean():.0%} in the first ten years and "
    f"{share.tail(10).mean():.0%} in the last."
)

# %% [markdown]
# **4. A research question.** It is tempting to say that planning for the target meets every aim
# with a chance of $XZ$. Do better: draw 20,000 realized escapements for a plan, with `mu` and
# `sigma`, and return their mean chance of success under coefficients `b`. How good is $XZ$?


# %% tags=["exercise"]
def overall_chance(plan: float, b: list[float]) -> float:
    # BEGIN SOLUTION
    realized = plan / np.random.default_rng(seed).lognormal(mu, sigma, 20_000)
    return expit(b[0] + b[1] * realized / 100_000).mean()
    # END SOLUTION


# %% tags=["check"]
with check(4):  # with a vertical step at 100,000 adults, the chance is that of reaching them
    assert_allclose(
        overall_chance(100_000 * multiplier, [-1e6, 1e6]), target_probability, atol=0.02
    )

# %% tags=["solution"]
if overlap:
    page.say(
        f"The chance is {overall_chance(goal * multiplier, b):.0%}, where the product gives "
        f"{goal_probability * target_probability:.0%}. The product treats every run below the goal "
        "as a failure, and every run above it as if it only just reached it. It is a floor."
    )
else:
    page.say("These years are separated, so there are no coefficients. Try another fraction.")

# %%
page.finish()
