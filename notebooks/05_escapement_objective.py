# ---
# jupyter:
#   cvchinook:
#     name: objective
#     parameters:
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
# # The escapement objective: how many spawners are enough?
#
# Since 1984, fisheries have been planned to let 122,000 to 180,000 adult fall-run
# Chinook return to the Sacramento basin. Those adults must fill three hatcheries
# and seed the rivers. How many does that take? And what should a season aim for,
# when plans so often miss?
#
# This chapter reruns Satterthwaite (2023), *An Approach to Defining a Sacramento
# River Fall Chinook Escapement Objective*, and keeps its figure numbers. The
# method turns a manager's choices into a **goal**, the escapement wanted, and a
# **target**, the escapement to plan for. The defaults below come from the paper's
# worked examples. They are not recommendations.

# %% tags=["parameters"]
data = "auto"  # Where the files come from: study, example, a folder, or auto
hatchery_goals = [12000, 6000, 4000]  # Adults wanted at Coleman, Feather and Nimbus
production_fraction = 0.75  # The fraction of peak natural production wanted
goal_probability = 0.5  # The chance that reaching the goal gives all of that
target_probability = 0.55  # The chance that planning for the target reaches the goal
escapement = 122000  # A total adult escapement to evaluate
error_since = 2014  # The first season that counts towards outcome error
draws = 1000  # Bootstrap draws
seed = 0  # Seed of the random numbers

# %% tags=["hide-input"]
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.contour import ContourSet
from matplotlib.figure import Figure
from scipy.stats import lognorm

from cvchinook import plots
from cvchinook.management.objective import Area, OutcomeError, goals_met, resampled_model
from cvchinook.page import Page, listed, span
from cvchinook.published.objective import measure
from cvchinook.sources import open_data
from cvchinook.stats import logistic
from cvchinook.stats.bracket import Bracket
from cvchinook.studies import objective

source = open_data(data, objective)
page = Page(source)
inputs = objective.load(source)
areas = inputs.areas

# %% tags=["hide-input"]
CURRENT_OBJECTIVE = (122_000, 180_000)
ADULTS = "Total adult escapement (thousands)"
SPAWNERS = {"upper river": "females", "basin": "spawners"}


def fish(count: float) -> str:
    """Round to the nearest hundred."""
    return f"{round(float(count), -2):,.0f}" if np.isfinite(count) else "undefined"


def percent(share: float) -> str:
    return f"{100 * share:g}%"


def between(lower: float, upper: float) -> str:
    """Word a range of fish, which may be open at either end."""
    if np.isinf(upper):
        return f"{fish(lower)} or more" if 0 < lower < np.inf else "undetermined"
    if lower == upper:
        return fish(lower)
    return f"{fish(lower)} to {fish(upper)}" if lower > 0 else f"at most {fish(upper)}"


def adults(needed: Bracket) -> str:
    text = between(needed.lower, needed.upper)
    return "an undetermined number of adults" if text == "undetermined" else f"{text} adults"


# %% [markdown]
# ## Spawners and juveniles
#
# More spawners $S$ leave more juveniles $R$, until they crowd one another. The
# Ricker curve describes this with a productivity $\alpha$, a density dependence
# $\beta$ and, where it is known, an effect $\gamma$ of standardised log flow $F$:
#
# $$ R = S\, e^{\alpha - \beta S + \gamma F} \tag{1, 4} $$
#
# Divide by $S$ and take logs, and it is a straight line that least squares can
# fit. Production peaks at $S^{\ast} = 1/\beta$ spawners, whatever the flow.
#
# Juveniles have been measured at two scales. In the **upper river**, above Red
# Bluff, $S$ is fall-run females. In the whole **basin**, $S$ is the fall, winter
# and spring runs together, jacks included. The bootstrap refits each curve with
# its residuals resampled.

# %%
curves = {name: area.curve for name, area in areas.items()}
resampled_curves = {name: area.resampled_curve(draws, seed) for name, area in areas.items()}

# %% tags=["hide-input"]
figure, axes = plots.panels(1, 2)
UNITS = {"upper river": (1e6, "Fry equivalents (millions)"), "basin": (1, "Fry index")}
for panel, (name, area) in zip(axes, areas.items(), strict=True):
    broods, (unit, label) = area.broods, UNITS[name]
    spawners = np.linspace(0, 1.05 * broods["spawners"].max(), 200)
    band = np.quantile(resampled_curves[name].recruits(spawners[:, None]), [0.025, 0.975], axis=1)
    panel.fill_between(spawners / 1000, *band / unit, color=plots.GREY, alpha=0.2, linewidth=0)
    panel.plot(spawners / 1000, area.curve.recruits(spawners) / unit, color=plots.INK)
    x, y = broods["spawners"] / 1000, broods["recruits"] / unit
    if "flow" in broods:
        wet_and_dry = area.curve.recruits(spawners[:, None], [-1, 1])
        panel.plot(spawners / 1000, wet_and_dry / unit, "--", color=plots.INK, linewidth=0.9)
        dots = panel.scatter(x, y, 26, broods["flow"], cmap="Greens", edgecolor=plots.INK, zorder=3)
        figure.colorbar(dots, label="Log flow (SD from the mean)")
    else:
        panel.scatter(x, y, 26, plots.INK, zorder=3)
    panel.set(title=f"{name.capitalize()}, {span(broods.index)}", ylabel=label, ylim=(0, None))
    panel.set_xlabel(f"Natural-area {SPAWNERS[name]} (thousands)")
page.figure(
    figure,
    "spawners_and_juveniles",
    "Figure 3. Juvenile production and the fitted Ricker curves, with 95% bootstrap bands. The "
    "basin's curve is for mean flow, and its dashed lines for one SD more and less.",
    alt="Juveniles against spawners in the upper river and the basin, with Ricker curves.",
)

# %% [markdown]
# The curve is flat near its top, so far fewer spawners than $S^{\ast}$ give most of
# the peak. The fewest that give a fraction $Y$ of it follow from Lambert's function
# $W$, the inverse of $w e^{w}$:
#
# $$ S_Y = \frac{{-W}({-Y}/e)}{\beta} $$

# %%
needed = {name: curve.spawners_for(production_fraction) for name, curve in curves.items()}

# %% tags=["hide-input", "nbval-check-output"]
peaks = {name: Bracket.exactly(curve.peak_spawners) for name, curve in resampled_curves.items()}
fits = {
    name.capitalize(): {
        "α": curve.log_productivity,
        "β per 100,000": 100_000 * curve.density_dependence,
        "γ": curve.covariate_effect if "flow" in areas[name].broods else np.nan,
        "Spawners at the peak": fish(curve.peak_spawners),
        "95% interval": between(*peaks[name].interval()),
        f"Spawners for {percent(production_fraction)}": fish(needed[name]),
    }
    for name, curve in curves.items()
}
page.table(
    pd.DataFrame.from_dict(fits, orient="index").rename_axis("Area"),
    "ricker_fits",
    "Equations 2 to 4. The fitted curves. Here α is per spawner; the paper's α for the basin is "
    "per 100,000 spawners, and so larger by 11.513.",
    ".3f",
)
page.say(
    " ".join(
        f"In the {name}, {(area.broods['spawners'] > area.curve.peak_spawners).sum()} of "
        f"{len(area.broods)} broods had more spawners than the peak needs."
        if np.isfinite(area.curve.peak_spawners)
        else f"The {name} shows no density dependence, so it has no peak for any year to reach."
        for name, area in areas.items()
    )
    + " The fewer such broods there are, the less the data say about where a peak lies."
)

# %% [markdown]
# ## Meeting the hatchery goals
#
# Managers plan for one number, the total adult escapement $E$. They cannot steer
# fish to a hatchery or a river. So call a past year a *success* if all three
# hatcheries exceeded their goals, and let a logistic regression give the chance of
# success:
#
# $$ P(E) = \frac{1}{1 + e^{-(b_0 + b_1 E)}} $$

# %%
returns = inputs.recent_returns
met = goals_met(returns, hatchery_goals)
hatchery_model = logistic.fit_logistic(returns["total_adults"], met)
hatchery_chance = hatchery_model.probability(escapement)
resampled_hatcheries = resampled_model(returns["total_adults"], met, draws, seed)

# %% tags=["hide-input"]
totals = np.linspace(0, 1.03 * returns["total_adults"].max(), 400)
band = np.array([resampled_hatcheries.probability(total).interval() for total in totals])
figure, panel = plots.panels(height=3.4)
panel.fill_between(
    totals / 1000, *band.T, color=plots.GREY, alpha=0.2, linewidth=0, label="95% bootstrap band"
)
chances = hatchery_model.probability(totals).estimate
panel.plot(totals / 1000, chances, color=plots.INK, label="Chance of success")
panel.plot(returns["total_adults"] / 1000, met, "o", color=plots.PALETTE[0], label="A year")
if escapement < totals[-1]:
    panel.axvline(escapement / 1000, color=plots.PALETTE[1], label=f"{escapement:,} adults")
panel.set(xlabel=ADULTS, ylabel="Chance of meeting all goals (%)")
plots.percent_axis(panel)
plots.shared_legend(figure)
page.figure(
    figure,
    "hatchery_goals",
    f"Figure 4. The chance of more than {hatchery_goals[0]:,} adults at Coleman, "
    f"{hatchery_goals[1]:,} at Feather and {hatchery_goals[2]:,} at Nimbus, {span(returns.index)}. "
    "Successful years are at the top and the others at the bottom.",
    alt="The chance of meeting all hatchery goals against total adult escapement.",
)

# %% tags=["hide-input", "nbval-check-output"]
resampled_chance = resampled_hatcheries.probability(escapement)
if hatchery_model.status == logistic.FITTED:
    at_escapement = (
        f"With {escapement:,} adults, the chance of meeting all hatchery goals is "
        f"{hatchery_chance.estimate:.0%}."
    )
    low, high = resampled_chance.interval()
    overlap = returns["total_adults"].between(
        hatchery_model.smallest_success, hatchery_model.largest_failure
    )
    page.say(
        f"{at_escapement} An even chance takes {adults(hatchery_model.needed_for(0.5))}, and a "
        f"95% chance takes {adults(hatchery_model.needed_for(0.95))}.\n\n"
        f"The slope rests on the {overlap.sum()} years from {hatchery_model.smallest_success:,.0f} "
        f"to {hatchery_model.largest_failure:,.0f} adults, where successes and failures overlap. "
        f"Resample the years, and the 95% interval of the chance at {escapement:,} is {low:.0%} "
        f"to {high:.0%}. The interval of the adults for an even chance is "
        f"{between(*resampled_hatcheries.needed_for(0.5).interval())}."
    )
else:
    at_escapement = (
        f"The hatchery goals were met in {met.sum()} of {len(met)} years, and no rising curve can "
        f"be fitted ({hatchery_model.status}). Meeting them takes "
        f"{adults(hatchery_model.needed_for(0.5))}."
    )
    page.say(at_escapement)

# %% [markdown]
# ## Meeting a production goal
#
# The same regression links total adults to natural production. Now a year is a
# success if the area had more than $S_Y$ spawners. Turn the curve round, and it
# gives the escapement at which success has a chosen probability $X$:
#
# $$ E = \frac{1}{b_1} \left( \ln \frac{X}{1 - X} - b_0 \right) $$
#
# There is a catch. If every success had more adults than every failure, the years
# are **separated**. A steeper curve then always fits better, so there is no best
# one. Ordinary software stops on the way to a vertical step, and its answer looks
# precise. All that the data say is that the step lies in a **bracket**, between the
# largest failure and the smallest success. `fit_logistic` checks for this first.

# %%
fractions = np.arange(1, 21) / 20
alone = {name: area.model(fractions) for name, area in areas.items()}
together = {name: area.model(fractions, hatchery_goals) for name, area in areas.items()}

# %% tags=["hide-input", "nbval-check-output"]
statuses = {name: model.status for name, model in alone.items()}
statuses |= {f"{name} and hatcheries": model.status for name, model in together.items()}
counts = pd.DataFrame(statuses).apply(pd.Series.value_counts).fillna(0).astype(int).T
page.table(
    counts.rename(index=str.capitalize, columns=str.capitalize).rename_axis("Goals for"),
    "separation",
    "What becomes of the logistic fit, over 20 fractions of peak production from 5% to 100%.",
)


# %% tags=["hide-input"]
def contours(models: dict[str, logistic.Logistic]) -> Figure:
    probabilities = np.arange(1, 20) / 20
    levels = [60, 122, 180, 240, 300, 360, 420, 480, 540, 600]
    figure, axes = plots.panels(1, 2, height=4.4, sharey=True)
    for panel, (name, model) in zip(axes, models.items(), strict=True):
        for fraction, status in zip(fractions, model.status, strict=True):
            if status != logistic.FITTED:
                separated = status == logistic.SEPARATED
                style = {"color": "#e3e3e3" if separated else "#f6dccb", "linewidth": 0}
                label = "Separated: bracket's midpoint" if separated else "No estimate"
                panel.axhspan(fraction - 0.025, fraction + 0.025, label=label, **style)
        thousands = model.needed_for(probabilities[:, None]).estimate.T / 1000
        if np.isfinite(thousands).any():
            lines = panel.contour(
                probabilities, fractions, thousands, levels, colors=plots.INK, linewidths=0.9
            )
            label_lines(panel, lines)
        panel.set(title=name.capitalize(), xlim=(0.05, 0.95), ylim=(0.025, 1.025))
        panel.set_xlabel("Chance of success, X (%)")
        panel.grid(False)
        plots.percent_axis(panel, "x")
    axes[0].set_ylabel("Fraction of peak production, Y (%)")
    plots.percent_axis(axes[0])
    if any((model.status != logistic.FITTED).any() for model in models.values()):
        plots.shared_legend(figure)
    return figure


def label_lines(panel: Axes, lines: ContourSet) -> None:
    """Label neighbouring contours at different places, because they can lie very close."""
    for number, (level, path) in enumerate(zip(lines.levels, lines.get_paths(), strict=True)):
        if len(points := path.vertices):
            x, y = points[np.abs(points[:, 0] - (0.2, 0.5, 0.8)[number % 3]).argmin()]
            box = {"facecolor": "white", "pad": 0.8, "linewidth": 0}
            panel.text(x, y, f"{level:.0f}", size=8, ha="center", va="center", bbox=box)


page.figure(
    contours(alone),
    "production_contours",
    "Figure 5. Total adults, in thousands, for a chance X of at least a fraction Y of peak "
    "production. Lines are interpolated between fractions 5 points apart. There is no estimate "
    "where all years succeed, all fail, or success does not rise with escapement.",
    alt="Contours of the escapement needed, by chance of success and fraction of peak production.",
)
page.say(
    "In a grey row the lines run level, because separated years cannot tell one probability from "
    "another. That does not mean that certainty comes free. The more closely an area's spawners "
    "follow total adults, the more often years are separated. The correlation is "
    + listed(
        f"{area.returns['total_adults'].corr(area.returns['spawners']):.2f} in the {name}"
        for name, area in areas.items()
    )
    + "."
)

# %% [markdown]
# Read the plots the other way, and they say what a given escapement is worth.

# %% tags=["hide-input", "nbval-check-output"]
worth = pd.DataFrame(index=pd.Index(sorted({escapement, *CURRENT_OBJECTIVE}), name="Total adults"))
worth["Chance of all hatchery goals"] = hatchery_model.probability(worth.index).estimate
for name, model in alone.items():
    chance = model.probability(worth.index.to_numpy()[:, None])
    ends = [
        (fractions * (end >= goal_probability)).max(axis=1) for end in (chance.lower, chance.upper)
    ]
    worth[f"Fraction of peak, {name}"] = [
        f"{least:.0%}" + f" to {most:.0%}" * bool(most > least)
        for least, most in zip(*ends, strict=True)
    ]
worth["Basin's curve alone"] = curves["basin"].fraction_of_peak(worth.index)
page.table(
    worth,
    "worth_of_an_escapement",
    "The escapement to evaluate, and the ends of the current objective. Each fraction is the "
    f"largest, in steps of 5 points, with a {percent(goal_probability)} chance or better; "
    "separation leaves a range. The last column skips the regression and takes total adults as "
    "the basin's spawners.",
    ".0%",
)

# %% [markdown]
# ## Both together: the goal
#
# A year is now a success only if it met the hatchery goals *and* the production
# goal. Where little production is wanted, the hatcheries set the limit. Where much
# is wanted, the rivers do.

# %% tags=["hide-input"]
page.figure(
    contours(together),
    "joint_contours",
    "Figure 6. Total adults, in thousands, for a chance X of both meeting all hatchery goals and "
    "getting at least a fraction Y of peak production.",
    alt="Contours of the escapement needed for the hatchery and production goals together.",
)

# %% [markdown]
# The **goal** is one point on each of these plots. Its interval must carry two
# doubts: where the peak lies, and how adults spread among rivers and hatcheries.
# Each bootstrap draw therefore refits the Ricker curve, judges the years against
# its own $S_Y$, resamples them and refits the logistic. A draw without a fit gives
# its whole bracket. The interval runs from the 2.5th percentile of the lower ends
# to the 97.5th of the upper ends, so no draw is thrown away.


# %%
def resampled_goal(area: Area, fraction: float) -> Bracket:
    return area.resampled_model(fraction, hatchery_goals, draws, seed).needed_for(goal_probability)


models = {name: area.model(production_fraction, hatchery_goals) for name, area in areas.items()}
goals = {name: model.needed_for(goal_probability) for name, model in models.items()}
resampled_goals = {name: resampled_goal(area, production_fraction) for name, area in areas.items()}

# %% tags=["hide-input"]
figure, axes = plots.panels(1, 2, height=4.2, sharey=True)
top = 1.1 * max(inputs.returns["total_adults"].max(), CURRENT_OBJECTIVE[1])
for panel, (name, area) in zip(axes, areas.items(), strict=True):
    band = np.array([resampled_goal(area, fraction).interval() for fraction in fractions])
    band = np.minimum(band, top).T / 1000
    style = {"alpha": 0.2, "linewidth": 0}
    panel.fill_between(fractions, *band, color=plots.GREY, label="95% bootstrap band", **style)
    current = np.array(CURRENT_OBJECTIVE) / 1000
    panel.axhspan(*current, color=plots.PALETTE[0], label="Current objective", **style)
    goal, fitted = (
        together[name].needed_for(goal_probability),
        together[name].status == logistic.FITTED,
    )
    panel.plot(
        fractions[fitted], goal.lower[fitted] / 1000, "o", color=plots.INK, label="Fitted goal"
    )
    ends = np.minimum([goal.lower, goal.upper], top)[:, ~fitted] / 1000
    panel.vlines(fractions[~fitted], *ends, color=plots.INK, linewidth=3, label="Bracket only")
    panel.plot(fractions[~fitted], ends.T, "_", color=plots.INK, markersize=7, markeredgewidth=1.5)
    panel.axvline(production_fraction, color=plots.PALETTE[1], linewidth=1, label="Chosen fraction")
    panel.set(title=name.capitalize(), xlabel="Fraction of peak production (%)")
    plots.percent_axis(panel, "x")
axes[0].set(ylabel=ADULTS, ylim=(0, top / 1000))
plots.shared_legend(figure, columns=3)
page.figure(
    figure,
    "escapement_goal",
    f"The escapement goal: adults for a {percent(goal_probability)} chance of meeting the hatchery "
    "goals and a fraction of peak production. A band or bracket that reaches the top goes on "
    "beyond it.",
    alt="The escapement goal against the fraction of peak production wanted, in each area.",
    headline=True,
)

# %% [markdown]
# ## From the goal to a target
#
# Seasons are planned from a forecast of abundance and a model of the harvest, and
# both err. **Outcome error** is their joint result: the ratio of the escapement
# expected to that realised. Suppose that its log is normal, with mean $\mu$ and SD
# $\sigma$. To reach the goal with probability $Z$, plan for $Q$ times the goal:
#
# $$ Q = \exp\left( \mu + \sigma\, \Phi^{-1}(Z) \right) $$

# %%
seasons = inputs.seasons_since(error_since)
error = OutcomeError.fit(seasons["ratio"])
multiplier = error.multiplier(target_probability)
targets = {name: goal * multiplier for name, goal in goals.items()}

ratios = np.random.default_rng([seed, 1]).choice(seasons["ratio"], (draws, len(seasons)))
resampled_multiplier = OutcomeError.fit(ratios).multiplier(target_probability)
resampled_targets = {name: goal * resampled_multiplier for name, goal in resampled_goals.items()}

# %% tags=["hide-input"]
periods = {span(each.index): each for each in (seasons, inputs.seasons)}
figure, axes = plots.panels(len(periods), 2, height=3.2 * len(periods), squeeze=False)
grid = np.linspace(0, 1.25 * inputs.seasons["ratio"].max(), 200)
for (left, right), (years, period) in zip(axes, periods.items(), strict=True):
    fit = OutcomeError.fit(period["ratio"])
    left.hist(period["ratio"], np.linspace(0, grid[-1], 11), density=True, color="#d0d0d0")
    if fit.log_sd > 1e-9:
        density = lognorm.pdf(grid, fit.log_sd, scale=np.exp(fit.log_mean))
        left.plot(grid, density, color=plots.INK, label="Fitted lognormal")
    left.axvline(1, color=plots.GREY, linestyle="--", label="No error")
    left.set(title=years, xlabel="Expected / realised (ratio)", ylabel="Probability density")
    thousands = period / 1000
    right.axline((0, 0), slope=1, color=plots.GREY, linestyle="--")
    right.plot("expected", "realised", "o", data=thousands, color=plots.INK, label="All adults")
    hollow = {"color": plots.INK, "markerfacecolor": "white", "label": "Adults at hatcheries"}
    right.plot("expected", "hatcheries", "o", data=thousands, **hollow)
    right.set(title=years, xlabel="Expected adults (thousands)", ylabel="Realised (thousands)")
plots.shared_legend(figure)
page.figure(
    figure,
    "outcome_error",
    "Figure 7. Escapement expected before each season, against that realised. A ratio above 1, or "
    "a filled point below the dashed line, is a season that fell short.",
    alt="Histograms of outcome error, and realised against expected escapement.",
)

# %% tags=["hide-input", "nbval-check-output"]
if len(seasons) > len(inputs.seasons.loc[error_since:]):
    page.say(f"There are fewer than three seasons from {error_since} on, so all are used.")
low, high = Bracket.exactly(resampled_multiplier).interval()
page.say(
    f"Over {span(seasons.index)}, escapement fell short of the plan in "
    f"{(seasons['ratio'] > 1).sum()} of {len(seasons)} seasons. The log ratio has a mean of "
    f"{error.log_mean:.3f} and an SD of {error.log_sd:.3f}, so the fitted median ratio is "
    f"{error.multiplier(0.5):.2f}; the observed one is {seasons['ratio'].median():.2f}. For a "
    f"{percent(target_probability)} chance of reaching the goal, the target must be "
    f"{multiplier:.2f} times the goal (95% interval {low:.2f} to {high:.2f})."
)

# %% [markdown]
# ## The goal and the target
#
# The two areas give two answers to one question. Each is a number of adults for
# the whole Sacramento basin, in hatcheries and rivers together.


# %% tags=["hide-input", "nbval-check-output"]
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


advice = {
    name.capitalize(): {
        "Goal": between(goals[name].lower, goals[name].upper),
        "95% interval of the goal": between(*resampled_goals[name].interval()),
        "Target": between(targets[name].lower, targets[name].upper),
        "95% interval of the target": between(*resampled_targets[name].interval()),
        "Caution": cautions(name).capitalize() or "No caution",
    }
    for name in areas
}
page.table(
    pd.DataFrame(advice).rename_axis("Adults"),
    "goal_and_target",
    f"For the hatchery goals and {percent(production_fraction)} of peak production in each area.",
)
page.say(
    "If the two risks are independent, planning for the target meets every aim with a chance of "
    f"about {percent(goal_probability)} × {percent(target_probability)} = "
    f"{goal_probability * target_probability:.0%}. That product errs low: a run far above the "
    "goal does better than one that just reaches it, and a run below it may still succeed."
)
upper, basin = areas
page.answer(
    f"A {percent(goal_probability)} chance of meeting the hatchery goals and "
    f"{percent(production_fraction)} of peak production takes {adults(goals[upper])} for the "
    f"upper river, or {adults(goals[basin])} for the basin.",
    f"To reach such a goal {percent(target_probability)} of the time, a season must plan for "
    f"{multiplier:.2f} times as many: {adults(targets[upper])}, or {adults(targets[basin])}. "
    f"The goals' 95% intervals are {between(*resampled_goals[upper].interval())}, and "
    f"{between(*resampled_goals[basin].interval())}. {at_escapement}",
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
for name, goal in goals.items():
    spawners = Bracket.exactly(resampled_curves[name].spawners_for(production_fraction))
    flag = cautions(name)
    records += [
        record("peak_spawners", name, curves[name].peak_spawners, peaks[name]),
        record("spawners_for_fraction", name, needed[name], spawners),
        record("escapement_goal", name, goal.estimate, resampled_goals[name], flag),
        record("escapement_target", name, targets[name].estimate, resampled_targets[name], flag),
    ]
    if models[name].status != logistic.FITTED:
        records += [
            {"quantity": f"escapement_goal_{end}", "group": name, "estimate": float(value)}
            for end, value in (("at_least", goal.lower), ("at_most", goal.upper))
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
# Published results are only compared with ours; they enter no calculation. The
# comparison uses the paper's own choices, whatever the parameters above. Simulated
# data are compared with their known truth instead.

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
# - The midpoint of a bracket is a convenience for the contours and `estimates.csv`,
#   where it is flagged. The data favour no point inside a bracket over another.
# - Outcome error describes past planning models. Better ones would need less margin.
#
# ## Exercises
#
# **1. Ask for more.** Raise the fraction of peak production from 50% to 75%, 90% and
# 100%. How many more spawners does each step need? Why is the answer, as a share of
# $S^{\ast}$, the same for every Ricker curve?

# %% tags=["solution"]
from cvchinook.management.ricker import Ricker

relative = Ricker(log_productivity=1, density_dependence=1).spawners_for([0.5, 0.75, 0.9, 1])
page.say(
    f"They need {listed(f'{share:.0%}' for share in relative)} of the peak's spawners. "
    "Productivity scales the whole curve, and density dependence only stretches it."
)

# %% [markdown]
# **2. Lean on one year.** Refit the upper river's curve without its largest run.
# How far does the peak move?

# %% tags=["solution"]
river = areas["upper river"]
largest = river.broods["spawners"].idxmax()
without = Area(river.broods.drop(largest), river.returns)
page.say(
    f"The number of females at the peak is {fish(river.curve.peak_spawners)} with brood "
    f"{largest}, and {fish(without.curve.peak_spawners)} without it."
)

# %% [markdown]
# **3. Choose other years.** `inputs.returns` goes back further than the years used
# above. Fit the hatchery model to all of it. What happens to the chance at
# `escapement`, and what would you want to know before preferring either answer?

# %% tags=["solution"]
everything = inputs.returns
longer = logistic.fit_logistic(everything["total_adults"], goals_met(everything, hatchery_goals))
chance = longer.probability(escapement).estimate
page.say(
    f"Over {span(everything.index)} the chance is "
    f"{f'{chance:.0%}' if np.isfinite(chance) else 'undetermined'}. More years help only if the "
    "hatcheries then drew the same share of the run as they do now."
)

# %% [markdown]
# **4. A research question.** The product $XZ$ treats a season as all or nothing.
# Do better: draw realised escapements around the upper river's target, and average
# the chance of success over them. How good a guide is the product?

# %% tags=["solution"]
target = targets["upper river"].estimate
if np.isfinite(target):
    misses = np.random.default_rng(seed).lognormal(error.log_mean, error.log_sd, 20_000)
    success = models["upper river"].probability(target / misses)
    chances = dict.fromkeys(f"{end.mean():.0%}" for end in (success.lower, success.upper))
    page.say(
        f"The chance of meeting every aim is {' to '.join(chances)}, where the product gives "
        f"{goal_probability * target_probability:.0%}. A run that misses the goal can still "
        "succeed, and one that passes it has better odds than X."
    )
else:
    page.say("These choices give no single target for the upper river. Try another fraction.")

# %%
page.finish()
