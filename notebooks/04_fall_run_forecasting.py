# ---
# jupyter:
#   cvchinook:
#     name: forecasting
#     parameters:
#       conventions:
#         choices: [published, corrected]
#       forecast_year: {minimum: 0, maximum: 2200}
#       implementation_error: {minimum: 0, maximum: 1}
#       maximum_rate: {minimum: 0.25, maximum: 0.95}
#       minimum_stock: {minimum: 1, maximum: 10000000}
#       natural_share: {minimum: 0, maximum: 1}
#       objective: {minimum: 2, maximum: 10000000}
#       seed: {minimum: 0}
#       simulations: {minimum: 1, maximum: 20000}
#     study: forecasting
#   kernelspec:
#     display_name: Python 3 (ipykernel)
#     language: python
#     name: python3
# ---

# %% [markdown]
# # 4. Forecasting: would knowing the ages improve the forecast?
#
# Each spring, California's ocean salmon season turns largely on one number: a
# forecast of Sacramento River fall Chinook, made from last fall's two-year-old
# spawners, the **jacks**. It treats all adults as one age. How good is it, and
# would a forecast for each age do better?
#
# This chapter tests the forecast on past years, then reruns the **management strategy
# evaluation** (MSE) in chapter 3 of [Chen (2024)](../docs/bibliography.md#chen-2024): a
# simulation of the stock, the forecast and the fishery together. Its tables and figures
# keep the dissertation's numbers.

# %% tags=["parameters"]
data = "auto"  # Where the files come from: study, example, a folder, or auto
forecast_year = 0  # The year to forecast by hand; 0 picks the one after the series
simulations = 1000  # Replicates of each simulated scenario
seed = 0  # Seed of the random numbers; it also picks the replicate that is run by hand
natural_share = 0.25  # Share of simulated spawners that reproduce naturally (calibrated)
implementation_error = 0.3  # SD of the log of fishing mortality taken over that planned
objective = 122000  # Escapement objective, in adult spawners
minimum_stock = 91500  # Minimum stock size threshold, in adult spawners
maximum_rate = 0.7  # Largest exploitation rate that the control rule allows
conventions = "published"  # Conventions of the reconstruction that gives maturation rates

# %% tags=["hide-input"]
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from numpy.testing import assert_allclose
from scipy import optimize, stats

from cvchinook import plots
from cvchinook.cohort import Conventions
from cvchinook.management import forecast, rival_forecasts, simulation
from cvchinook.management.control_rule import ControlRule
from cvchinook.management.implementation import EXACT, Implementation
from cvchinook.management.operating_model import scenarios
from cvchinook.page import Page, check, listed, span
from cvchinook.page.tables import format_value
from cvchinook.plots import simulation as figures
from cvchinook.plots.forecasts import FORECAST_COLOUR, draw_record, draw_rule
from cvchinook.published.forecasting import measure
from cvchinook.sources import open_data
from cvchinook.studies import forecasting, sacramento_index

source = open_data(data, forecasting)
page = Page(source)

# %% [markdown]
# **You will learn to** fit a regression with autocorrelated errors, test a forecast fairly,
# and write a closed-loop simulation. Read [chapter 3](03_fall_run_reconstruction.py) first.
#
# ## The index and the control rule
#
# The **Sacramento Index** adds a year's adult spawners to the adults caught at sea
# and in the river. The Pacific Fishery Management Council (PFMC) takes it for
# **potential escapement**: the spawners that would have returned without that year's
# fishing. The share caught is the **exploitation rate**.
#
# A **harvest control rule** turns a forecast $N$ into the largest rate allowed. It aims to
# leave an objective of $S$ spawners, up to a cap $F$:
#
# $$ \mathrm{rate} = \min\left(1 - \frac{S}{N},\ F\right) $$
#
# When that would give less than 25%, a small **de minimis** fishery is still
# allowed. It steps down from 25% to 10% at the minimum stock size, and then to zero.

# %%
series = forecasting.load(source)
rule = ControlRule(objective, minimum_stock, maximum_rate)

# %% tags=["hide-input", "nbval-check-output"]
figure, axes = plots.panels(height=3.4)
draw_rule(axes, rule)
plots.shared_legend(figure)
page.figure(
    figure,
    "control_rule",
    "The harvest control rule, with its two de minimis steps.",
    alt="The allowable rate rises with abundance through steps at 10% and 25%, then to its cap.",
)

# %% [markdown]
# ## One forecast
#
# **Step 1: pair the siblings.** Jacks $J$ are of the same brood as next year's
# three-year-olds, so they foretell the index. That is a **sibling regression**. A year's
# error $e_t$ is **autocorrelated**: a share $\rho$ of it is carried into the next.
#
# $$ \ln N_t = \beta_0 + \beta_1 \ln J_{t-1} + e_t $$
#
# $$ e_t = \rho\, e_{t-1} + \nu_t, \qquad \nu_t \sim \mathrm{Normal}(0, \sigma^2) $$

# %% tags=["nbval-check-output"]
year = forecasting.year_to_forecast(series, forecast_year)
known = series.loc[: year - 1]
pairs = pd.DataFrame({"one": 1.0, "x": np.log(known["jacks"]).shift(), "y": np.log(known["index"])})
pairs = pairs.dropna()
page.show(pairs.tail(3), ".3f")

# %% [markdown]
# **Step 2: fit the line for a given $\rho$.** Take $\rho$ times each year from the next, and
# only the independent errors $\nu_t$ are left, which least squares can handle. The first
# year has none before it, and is scaled to the same variance.


# %%
def line_for(rho: float) -> tuple[np.ndarray, float]:
    fresh = pairs - rho * pairs.shift()
    fresh.iloc[0] = np.sqrt(1 - rho**2) * pairs.iloc[0]
    line = np.linalg.lstsq(fresh[["one", "x"]], fresh["y"])[0]
    return line, ((fresh["y"] - fresh[["one", "x"]] @ line) ** 2).mean()


# %% [markdown]
# **Step 3: find the likeliest $\rho$.** For $n$ years, this first-order autoregressive, or
# AR(1), model has a deviance of $n \ln \sigma^2 - \ln(1 - \rho^2)$ and a constant.


# %% tags=["nbval-check-output"]
def deviance(rho: float) -> float:
    return len(pairs) * np.log(line_for(rho)[1]) - np.log(1 - rho**2)


rho = optimize.minimize_scalar(deviance, bounds=(-0.999, 0.999)).x
(intercept, slope), variance = line_for(rho)
page.show({"β₀": intercept, "β₁": slope, "ρ": rho, "σ²": variance}, ".3f")

# %% [markdown]
# **Step 4: forecast, and apply the rule.** Setting $\nu_t$ to zero gives the **median**
# forecast. The **mean** is larger by $\exp(\sigma^2/2)$. Management used the mean until
# 2021, and the median since.

# %% tags=["nbval-check-output"]
last_error = (pairs["y"] - intercept - slope * pairs["x"]).iloc[-1]
median = np.exp(intercept + slope * np.log(known["jacks"].iloc[-1]) + rho * last_error)
page.say(f"For {year} the median is {median:,.0f} fish, which allows {rule.rate(median):.1%}.")

# %% [markdown]
# ## Every year's forecast
#
# A fit flatters the years that it has seen. A fair test forecasts each year from
# the years before it, as we just did for one. The **log error** is
# $\ln(\mathrm{index}/\mathrm{forecast})$, so it is negative for an over-forecast. Its
# root mean square is the **RMSLE**.

# %%
years = range(series.index[forecast.FEWEST_YEARS], series.index[-1] + 2)
record = forecast.one_year_ahead(series, years)
assert_allclose(record["median"][year], median, rtol=1e-4)

past = record.dropna()
rmsle = (past["error"] ** 2).mean() ** 0.5

# %% tags=["hide-input", "nbval-check-output"]
page.estimates(forecasting.forecast_estimates(record))
figure, axes = plots.panels()
draw_record(axes, record)
plots.shared_legend(figure)
page.figure(
    figure,
    "one_year_ahead",
    "Each year's forecast, refitted to the years before it, and the index that followed. "
    "These are not the forecasts that were announced.",
    alt="Forecasts with wide intervals by year, and the index that followed, on a log scale.",
)
outside = past.index[~past["observed"].between(past["lower"], past["upper"])]
usual_miss = np.exp(past["error"].abs().median())
page.say(
    f"Over {span(past.index)} the RMSLE is {rmsle:.3f}. Half of the forecasts are wrong by more "
    f"than a factor of {usual_miss:.2f}. The median form is too high in "
    f"{(past['error'] < 0).sum()} of {len(past)} years, and the mean form in "
    f"{(past['mean'] > past['observed']).sum()}. The 95% prediction interval, which allows for "
    f"error in the coefficients, missed the index in these years: {listed(outside)}."
)

# %% [markdown]
# ## Does early maturation explain the errors?
#
# If more of a brood matures at age 2, there are more jacks and fewer fish left at
# sea, so the forecast should be too high. The year's three-year-olds were spawned
# three years before: set each error against that brood's age-2 maturation rate.
#
# [Chen et al. (2024)](../docs/bibliography.md#chen-et-al-2024) report this correlation for
# the current forecast. We get their value only if the line is applied to the forecast
# year's own jacks, with no error carried on. That match is our only
# evidence of what was done. The table goes from there to management's method.

# %%
tags = forecasting.load_tags(source, series)
cohorts = tags.vital_rates(Conventions.named(conventions)) if tags else None
errors = forecasting.errors_and_maturation(series, cohorts) if cohorts else pd.DataFrame()

# %% tags=["hide-input", "nbval-check-output"]
page.say(forecasting.about_tags(tags))
if len(errors) > 3:
    maturation, variants = errors["maturation"], errors.drop(columns="maturation")
    tests = {name: stats.pearsonr(maturation, variants[name]) for name in variants}
    correlations = pd.DataFrame(
        [(test.statistic, *test.confidence_interval()) for test in tests.values()],
        pd.Index(tests, name="Forecast"),
        ["Correlation", "Lower", "Upper"],
    )
    page.table(
        correlations,
        "error_and_maturation",
        f"Correlation of the log errors of {span(errors.index)} with hatchery age-2 maturation. "
        "The 95% intervals treat years as independent.",
        "+.2f",
    )
    figure, axes = plots.panels(1, 3, height=3, sharey=True)
    for panel, name in zip(axes, variants, strict=True):
        panel.axhline(0, color=plots.GREY, linewidth=1)
        panel.plot(maturation, variants[name], "o", color=FORECAST_COLOUR)
        panel.set(title=name, xlabel="Age-2 maturation rate")
        plots.percent_axis(panel, "x")
    axes[0].set_ylabel("Log error")
    page.figure(
        figure,
        "error_and_maturation",
        "Log error against the age-2 maturation rate of the hatchery brood three years before. "
        "Points below the line are over-forecasts.",
        alt="Three scatter plots of forecast error against age-2 maturation.",
    )
    printed, _, real = (row for _, row in correlations.iterrows())
    page.say(
        f"The first variant gives {printed['Correlation']:+.2f}. For our refit of management's "
        f"method it is {real['Correlation']:+.2f}, and its interval "
        f"{'includes' if real['Lower'] < 0 < real['Upper'] else 'excludes'} zero. Carrying last "
        "year's error on already absorbs part of any slow change in maturation."
    )
elif tags:
    page.say("The tags and the forecasts share too few years for a correlation.")

# %% [markdown]
# ## Would another model do better?
#
# The dissertation's discussion proposes two ways to follow a changing stock. One
# fits only the last ten broods, as is done for the Klamath. The other lets the
# intercept and slope wander from year to year, as in
# [Winship et al. (2015)](../docs/bibliography.md#winship-et-al-2015). A naive
# forecast, that the index will not change, is the mark to beat.

# %%
rivals = {
    "Current model": rival_forecasts.current,
    "Last ten broods": rival_forecasts.recent_years,
    "Time-varying": rival_forecasts.time_varying,
    "Naive": rival_forecasts.last_year,
}
rival_errors = rival_forecasts.log_errors(series, rivals, past.index)

# %% tags=["hide-input", "nbval-check-output"]
scores = forecasting.rival_scores(rival_errors)
page.table(
    scores,
    "rival_forecasts",
    f"One-year-ahead errors over {span(past.index)}. The last two columns pair each year with "
    "the current model's, and treat years as independent.",
    ".3f",
)
clear = scores["Extra squared error"].abs() > scores["Its 95% margin"]
page.say(
    f"The smallest RMSLE belongs to *{scores['RMSLE'].idxmin()}*. "
    + (
        f"Only {listed(scores.index[clear])} can be told from the current model."
        if clear.any()
        else "But no rival differs from the current model by more than chance would explain."
    )
)

# %% [markdown]
# ## One simulated stock
#
# Too few years have ages to test an age-specific forecast on them. So build a stock
# whose truth is known, an **operating model**, and forecast that. Each year brings
# age-2 recruits from the hatchery's releases $R$, with survival $s$, and from the
# spawners $E$ of two years before, with productivity $p$:
#
# $$ N^{\mathrm{hatchery}}_{2,t} = R\, s_t, \qquad
# N^{\mathrm{natural}}_{2,t} = q\, E_{t-2}\, p_t $$
#
# Fish then survive, are caught at the rate that the rule allows, and mature. The
# dissertation does not state $q$, the share of spawners that reproduce naturally.
# **The default of `natural_share` is calibrated** to give the mean abundance that
# it reports.

# %%
baseline = replace(forecasting.published_model(), natural_share=natural_share)

# %% tags=["hide-input"]
page.table(
    forecasting.described(baseline),
    "operating_model",
    "Table III-1, as means and SDs between years. Productivity is drawn from a gamma "
    "distribution and the other varying rates from betas. Natural survival is "
    f"{baseline.survival[0]:.0%} at age 2 and {baseline.survival[1]:.0%} afterwards.",
    ".3f",
)

# %% [markdown]
# **Step 1: a year at sea.** Draw each year's rates. Then let the fish, held by origin and
# by age from 2 to 5, grow a year older, survive and mature. Those that mature are the
# potential escapement, $E^{\prime}$.

# %%
drawn = simulation.draw_years(baseline, replicates=1, seed=seed)


def year_at_sea(t: int, at_sea: np.ndarray, parents: float) -> tuple[np.ndarray, np.ndarray]:
    from_hatchery = chance.binomial(round(baseline.releases), drawn.early_survival[t, 0])
    from_rivers = baseline.natural_share * parents * drawn.productivity[t, 0]
    at_sea = np.column_stack([[from_hatchery, from_rivers], at_sea[:, :-1]])
    survivors = np.rint(at_sea * baseline.survival).astype(np.int64)
    maturing = chance.binomial(survivors, drawn.maturation[t, 0])
    return maturing.sum(axis=0), survivors - maturing


# %% [markdown]
# **Step 2: the forecast.** **Model 1** lumps the adults, as management does, and is refitted
# each year to the simulated past. The first five years only fill the ocean.
#
# $$ \ln E^{\prime}_{3 \dots 5,\, t} = \beta_0 + \beta_1 \ln E_{2,\, t-1} \tag{Model 1} $$


# %%
def model_1(t: int) -> float:
    jacks, adults = np.log1p(spawners[4:t, 0]), np.log1p(potential[5:t, 1:].sum(axis=1))
    return max(np.expm1(np.polyval(np.polyfit(jacks[:-1], adults, 1), jacks[-1])), 0)


# %% [markdown]
# **Step 3: the season.** For ten more years the rule is given the truth, while the model
# gathers data. Then the forecast takes over. `impact_by_age` shares the allowed rate among
# the ages, in the proportions of the past.


# %%
def season(t: int, planned_on: float) -> np.ndarray:
    if t < 5:
        young, old = baseline.past_impact
        return np.array([baseline.jack_impact * young, young, old, old])
    return simulation.impact_by_age(baseline, rule.rate([planned_on]), potential[[t]])[0]


# %% [markdown]
# **Step 4: close the loop.** A wrong forecast now changes the spawners, and through them the
# jacks, the next fit and the recruits of two years on.

# %% tags=["nbval-check-output"]
chance = simulation.draw_years(baseline, replicates=1, seed=seed).chance
at_sea, planned_on = np.zeros((2, 4)), np.zeros(45)
potential, spawners = np.zeros((45, 4)), np.zeros((45, 4))
for t in range(45):
    potential[t], staying = year_at_sea(t, at_sea, spawners[t - 2].sum())
    planned_on[t] = model_1(t) if t >= 15 else potential[t, 1:].sum()
    impact = season(t, planned_on[t])
    spawners[t], at_sea = potential[t] * (1 - impact), staying * (1 - impact)

replicate = pd.DataFrame({"forecast": planned_on, "truth": potential[:, 1:].sum(axis=1)})
replicate = replicate.assign(spawners=spawners[:, 1:].sum(axis=1)).rename_axis("t")[15:]
page.show(replicate.head(), ",.0f", simulated=True)

# %% tags=["hide-input"]
figure, axes = plots.panels(height=3.2)
for name, style in (("truth", "o-"), ("forecast", "_"), ("spawners", "s--")):
    axes.plot(replicate[name] / 1000, style, label=name.capitalize(), markeredgewidth=2, ms=5)
axes.axhline(objective / 1000, color=plots.GREY, linewidth=1, label="Objective")
axes.set(xlabel="Simulated year", ylabel="Adults (thousands)", ylim=(0, None))
plots.shared_legend(figure)
caption = "One replicate. Spawners miss the objective when the run is small or was over-forecast."
page.figure(figure, "one_replicate", caption, alt="Thirty years of one stock.", simulated=True)

# %% [markdown]
# The library's simulator, asked for one replicate with the same seed, gives the same fish.

# %%
one = simulation.simulate(baseline, rule, replicates=1, seed=seed, harvest_on="aggregated")
assert_allclose(one["escapement"].sel(replicate=0), replicate["spawners"], rtol=1e-6)

# %% [markdown]
# ## Many stocks, and two forecasts
#
# **Model 2** forecasts each age from its younger siblings, and adds the three forecasts:
#
# $$ \ln E^{\prime}_{a,\, t} = \beta_{a,0} + \beta_{a,1} \ln E_{a-1,\, t-1} \tag{Model 2} $$
#
# The dissertation sets the simulated fishery from the truth, and scores both models on what
# they would have done in each single year. Four scenarios vary the baseline. Maturation never
# varies (NoMat), has twice the SD (VarMat), or rises by half a point a year (HighMat); or
# early survival and productivity have twice the SD (VarS1).


# %%
def simulate(model: simulation.OperatingModel, **policy: Any) -> xr.Dataset:
    return simulation.simulate(model, rule, replicates=simulations, seed=seed, **policy)


runs = {name: simulate(model) for name, model in scenarios(baseline).items()}
accuracy = pd.concat({name: simulation.accuracy(run) for name, run in runs.items()})
outcomes = {name: simulation.outcomes(run, rule) for name, run in runs.items()}

# %% tags=["hide-input", "nbval-check-output"]
page.figure(
    figures.paired_bars(accuracy, {"rmsle": "RMSLE", "mean_log_error": "Mean log error"}),
    "accuracy",
    "Figure III-5. Forecast error over all scored years and replicates. A positive mean is an "
    "under-forecast.",
    alt="Bars of RMSLE and mean log error for two models in five scenarios.",
    simulated=True,
)
usual, fixed = accuracy["rmsle"]["Baseline"], accuracy["rmsle"]["NoMat"]
page.say(
    f"At baseline the RMSLE is {usual['aggregated']:.3f} for Model 1 and "
    f"{usual['age-specific']:.3f} for Model 2. With fixed maturation they are "
    f"{fixed['aggregated']:.3f} and {fixed['age-specific']:.3f}: the difference is the error that "
    "varying maturation causes."
)

# %% [markdown]
# ### What each forecast would do to the fishery
#
# Harvest is counted in spawners forgone, and a de minimis year has a rate under 25%.

# %% tags=["hide-input", "nbval-check-output"]
means = pd.concat({name: each.mean("replicate").to_dataframe() for name, each in outcomes.items()})
page.figure(
    figures.outcomes(outcomes),
    "outcomes",
    "Figure III-6. Outcomes over 30 years: the median, and the central 50% and 95% of replicates.",
    alt="Escapement, harvest, low years and de minimis years for each forecast and scenario.",
    simulated=True,
)
page.figure(
    figures.paired_bars(means, {"missed": "Needed, not called", "needless": "Called, not needed"}),
    "de_minimis_errors",
    "Figure III-7. The mean years in 30 in which each model is wrong about de minimis fishing.",
    alt="Bars of missed and needless de minimis years for two models in five scenarios.",
    simulated=True,
)
OUTCOMES = {
    "escapement": ("Escapement", ",.0f"),
    "harvest": ("Harvest", ",.0f"),
    "below_minimum": ("Years below minimum", ".1f"),
    "overfished": ("Years overfished", ".1f"),
    "de_minimis": ("De minimis years", ".1f"),
}


def outcome_table(table: pd.DataFrame, name: str, caption: str) -> None:
    table = table[list(OUTCOMES)].set_axis([label for label, _ in OUTCOMES.values()], axis=1)
    table = table.rename(index=figures.FORECASTS)
    page.table(table, name, caption, dict(OUTCOMES.values()), simulated=True)


outcome_table(
    means.rename_axis(["Scenario", "Forecast"]),
    "outcomes",
    "Mean outcomes, in fish a year and years in 30. The stock is overfished when the geometric "
    "mean of three years' escapement is below the minimum stock size; 28 years have such a mean.",
)

# %% [markdown]
# ## The value of knowing the ages
#
# The **expected value of sample information** is how much closer Model 2 comes to
# the truth than Model 1, averaged over a replicate's years. It is positive when the
# ages help. The same is done for the allowable rate.
#
# $$ \mathrm{EVSI} = \left| E^{\prime} - \hat{E}^{\prime}_1 \right|
# - \left| E^{\prime} - \hat{E}^{\prime}_2 \right| $$

# %%
values = {name: simulation.value_of_information(run) for name, run in runs.items()}

# %% tags=["hide-input", "nbval-check-output"]
page.figure(
    figures.value_of_information(values),
    "value_of_information",
    "Figure III-8. The error that knowing the ages saves: the median, and the central 50% and 95% "
    "of replicates. To the left of the line, Model 2 does worse.",
    alt="The value of knowing the ages in five scenarios, against a line at zero.",
    headline=True,
    simulated=True,
)
worth = forecasting.value_table(runs).rename_axis("Scenario")
page.estimates(forecasting.value_estimates(worth))
page.table(
    forecasting.without_wild_means(worth),
    "value_of_information",
    "EVSI in fish a year, with 95% of replicates. A year with almost no spawners of one age can "
    "send a regression far beyond its data. No mean is shown where a few such forecasts swamp it.",
    ",.0f",
    simulated=True,
)

# %% [markdown]
# ## How much rests on the calibrated share?
#
# The default share is close to the natural-origin share of spawners. But hatchery
# fish spawn in rivers too, and about 69% of all adults do so. Nothing in the model
# limits the stock's growth, so the choice matters.

# %%
shares = sorted({0, 0.25, 0.5, 0.69, 0.85, 1, round(natural_share, 4)})
by_share = {share: simulate(replace(baseline, natural_share=share)) for share in shares}

# %% tags=["hide-input", "nbval-check-output"]
moved = forecasting.value_table(by_share)
page.figure(
    figures.by_natural_share(moved, natural_share),
    "natural_share",
    "The baseline's EVSI, relative to mean potential escapement, against the natural share.",
    alt="The median value of knowing the ages, with a band, as the natural share goes from 0 to 1.",
    simulated=True,
)
page.keep_table(moved.rename_axis("Natural share"), "natural_share", simulated=True)


def saving(row: pd.Series) -> str:
    return (
        f"{round(row['Mean'], -2):+,.0f} fish a year in a run of {round(row['Mean run'], -3):,.0f} "
        f"(95% of replicates: {round(row['Lower'], -2):+,.0f} to {round(row['Upper'], -2):+,.0f})"
    )


page.say(f"At a share of 69%, the gain in accuracy is {saving(moved.loc[0.69])}.")
usual = worth.loc["Baseline"]
verdict = "more" if usual["Lower"] > 0 else "less" if usual["Upper"] < 0 else "no more"
page.answer(
    f"In simulation, a forecast for each age is {verdict} accurate than one for all adults: the "
    f"gain is {saving(usual)}.",
    f"The model has {natural_share:.0%} of spawners reproducing naturally, a share that the source "
    f"does not state. With the 69% that spawn in rivers, the gain is "
    f"{saving(moved.loc[0.69])}. On the index itself, half of the current method's forecasts for "
    f"{span(past.index)} are wrong by more than a factor of {usual_miss:.2f}.",
)

# %% [markdown]
# ## Closing the loop
#
# Now go beyond the dissertation, and let the forecast set every replicate's harvest, as
# it did in ours. A fishery does not take exactly what was planned, so give fishing
# mortality a lognormal **implementation error**, with median $b$ and log SD $\tau$:
#
# $$ 1 - \mathrm{taken} = (1 - \mathrm{allowed})^{\,b \exp(\tau z)},
# \qquad z \sim \mathrm{Normal}(0, 1) $$

# %%
imprecise = Implementation(multiplier=1, sd=implementation_error)
looped = {
    (basis, label): simulate(baseline, harvest_on=basis, implementation=error)
    for label, error in {"Exact": EXACT, "With error": imprecise}.items()
    for basis in simulation.FORECASTS
}

# %% tags=["hide-input", "nbval-check-output"]
closed = pd.DataFrame(
    {
        (label, basis): simulation.outcomes(run, rule, followed=basis).mean().to_pandas()
        for (basis, label), run in looped.items()
    }
).T.rename_axis(["Fishery", "Set from"])
outcome_table(
    closed,
    "closed_loop",
    "Mean baseline outcomes when the forecast sets the harvest, in fish a year and years in 30. "
    f"The implementation error has a log SD of {implementation_error:g}.",
)
lately = past.tail(10)
seen = Implementation.fit(rule.rate(lately["median"]), series["exploitation_rate"][lately.index])
if seen:
    page.say(
        f"For scale, the rates taken in {span(lately.index)}, set against those that this "
        rf"chapter's forecasts allow, give $b$ = {seen.multiplier:.2f} and $\tau$ = {seen.sd:.2f}."
    )

# %% [markdown]
# ## The operating model, refitted
#
# Table III-1 summarizes the author's reconstruction. Ours, from the tags and scales
# above, can stand in its place. Each rate takes the mean and SD of its point
# estimates over the complete broods. Our productivity is per spawner in the rivers,
# so the observed natural share is tried with it too.

# %%
refitted = forecasting.refitted_model(baseline, cohorts) if cohorts else None

# %% tags=["hide-input", "nbval-check-output"]
if refitted:
    both = {"Table III-1": baseline, "Refitted": refitted}
    page.table(
        pd.concat({name: forecasting.described(model) for name, model in both.items()}, axis=1),
        "refitted_model",
        f"The published operating model, and ours under the {conventions} conventions.",
        ".3f",
    )
    both["Refitted, natural share 69%"] = replace(refitted, natural_share=0.69)
    table = forecasting.value_table({name: simulate(model) for name, model in both.items()})
    table = forecasting.without_wild_means(table).rename_axis("Operating model")
    page.table(table, "refitted_value", "EVSI, in fish a year.", ",.0f", simulated=True)
else:
    page.say("The refit needs tags and scales for at least three complete broods of each origin.")

# %% [markdown]
# ## Against the publication
#
# **The dissertation concludes** that knowing the ages did not improve the forecast, because
# most fish return at age 3 and maturation varies too much between broods. Ages were still
# needed to see how the stock has changed. It recommends periodic cohort reconstructions,
# and harvest strategies that are robust to forecast error.
#
# The default natural share was chosen to match its mean run, so that row proves nothing.
# The comparison always uses the published settings. In a statement's row, 1 means true.

# %% tags=["hide-input", "nbval-check-output"]
if source.kind == "study":
    as_published = cohorts if conventions == "published" else None
    page.against_publication("forecasting", measure(source, as_published, seed=seed))
elif source.simulated:
    truth, fit = sacramento_index.load_truth(source), forecast.fit(series)
    page.table(
        pd.DataFrame(
            {"Truth": truth, "Estimate": {name: getattr(fit, name) for name in truth.index}}
        )
        .rename(index=str.capitalize)
        .rename_axis("Coefficient"),
        "against_truth",
        f"The coefficients that made the series, and their estimates from its {len(series)} years.",
        ".3f",
    )
else:
    page.say("These are your own files, so there is nothing published to compare them with.")

# %% [markdown]
# ## Limits
#
# - The forecasts are refits to today's series. Those announced each March used the
#   data and the model of their day.
# - The author's simulation code was not available. Ours is one reading of the text:
#   the gamma's second number is a rate, the predictor is jack escapement, and Model 2
#   adds fish, not logarithms. Regressions use ln(fish + 1), with no bias correction.
# - The simulated stock has no density dependence and no runs of bad years. Its two
#   origins vary independently, and its spawners are counted and aged without error.
#   Unlike management's, Models 1 and 2 carry no error on to the next year.
# - The simulated fishery is all at sea, and no other stock constrains it.
# - A few dozen years can only tell forecasts apart if they differ greatly.
#
# ## Exercises
#
# **1. Change a reference point.** Return the rate allowed at a forecast under another objective,
# with a minimum stock size of three quarters of it. With 180,000 spawners, what would our
# forecast allow? In how many of the `past` years would the rate have been lower?


# %% tags=["exercise"]
def allowed_under(spawners: float, fish: float | pd.Series) -> np.ndarray:
    # BEGIN SOLUTION
    return ControlRule(spawners, 0.75 * spawners, maximum_rate).rate(fish)
    # END SOLUTION


# %% tags=["check"]
with check(1):
    assert_allclose([allowed_under(180_000, fish) for fish in (135_000, 240_000)], [0.1, 0.25])

# %% tags=["solution"]
lowered = allowed_under(180_000, past["median"]) < rule.rate(past["median"])
page.say(
    f"It would allow {allowed_under(180_000, median):.0%} in place of {rule.rate(median):.0%}, and "
    f"less than now in {lowered.sum()} of {len(past)} years. The change is smaller than one might "
    "think, since the cap hides it in good years and the de minimis steps in poor ones."
)

# %% [markdown]
# **2. Write a step.** Code Model 2 for our replicate, on the pattern of `model_1`. Column 0 of
# `spawners` and of `potential` is age 2. Which model has the smaller RMSLE in years 15 to 44?


# %% tags=["exercise"]
def model_2(t: int) -> float:
    # BEGIN SOLUTION
    total = 0.0
    for column in (1, 2, 3):
        younger, older = np.log1p(spawners[4:t, column - 1]), np.log1p(potential[5:t, column])
        total += max(np.expm1(np.polyval(np.polyfit(younger[:-1], older, 1), younger[-1])), 0)
    return total
    # END SOLUTION


# %% tags=["check"]
with check(2):
    expected = one["predicted"].sel(replicate=0, forecast="age-specific")
    assert_allclose([model_2(t) for t in replicate.index], expected, rtol=1e-5)

# %% tags=["solution"]
first, second = (
    np.sqrt(
        np.mean(np.log((1 + replicate["truth"]) / [1 + model(t) for t in replicate.index]) ** 2)
    )
    for model in (model_1, model_2)
)
page.say(
    f"In this simulated stock the RMSLE is {first:.2f} for Model 1 and {second:.2f} for Model 2. "
    "Try other seeds: thirty years are too few to tell which is the better model."
)

# %% [markdown]
# **3. A research question.** Managers could buy safety with a better forecast, or by aiming
# higher. Return the mean `simulation.outcomes`, judged by `rule`, when a forecast sets the harvest
# with `imprecise` fishing and the objective is raised by a share. What does each year kept above
# the minimum cost in harvest? Is Model 2 a better buy?


# %% tags=["exercise"]
def with_buffer(basis: str, buffer: float) -> pd.Series:
    # BEGIN SOLUTION
    cautious = replace(rule, objective=objective * (1 + buffer))
    policy = {"harvest_on": basis, "implementation": imprecise}
    run = simulation.simulate(baseline, cautious, replicates=simulations, seed=seed, **policy)
    return simulation.outcomes(run, rule, followed=basis).mean().to_pandas()
    # END SOLUTION


# %% tags=["check"]
with check(3):
    assert_allclose(with_buffer("aggregated", 0), closed.loc["With error", "aggregated"])
    spared = with_buffer("aggregated", 1e6)["escapement"]  # an objective that is out of reach
    assert spared > closed["escapement"]["With error", "aggregated"], "Aiming high spares fish."

# %% tags=["solution"]
now = closed.loc["With error", "aggregated"]
for words, other in (
    ("Raising the objective by half", with_buffer("aggregated", 0.5)),
    ("Switching to Model 2", closed.loc["With error", "age-specific"]),
):
    change = other - now
    price = change["harvest"] / (change["below_minimum"] or np.nan)
    page.say(
        f"{words} changes the simulated years below the minimum by {change['below_minimum']:+.1f} "
        f"in 30, and the yearly harvest by {change['harvest']:+,.0f} fish: "
        f"{format_value(price, ',.0f')} for each year saved."
    )
page.say("Any safety that Model 2 brings is no sign of skill: it tends to forecast too few fish.")

# %%
page.finish()
