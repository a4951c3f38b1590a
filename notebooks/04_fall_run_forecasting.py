# ---
# jupyter:
#   cvchinook:
#     name: forecasting
#     parameters:
#       conventions:
#         choices:
#         - published
#         - corrected
#       forecast_year:
#         maximum: 2200
#         minimum: 0
#       implementation_error:
#         maximum: 1
#         minimum: 0
#       maximum_rate:
#         maximum: 0.95
#         minimum: 0.25
#       minimum_stock:
#         maximum: 10000000
#         minimum: 1
#       natural_share:
#         maximum: 1
#         minimum: 0
#       objective:
#         maximum: 10000000
#         minimum: 2
#       seed:
#         minimum: 0
#       simulations:
#         maximum: 20000
#         minimum: 1
#     study: forecasting
#   kernelspec:
#     display_name: Python 3 (ipykernel)
#     language: python
#     name: python3
# ---

# %% [markdown]
# # 4. Forecasting: would knowing the ages improve the forecast?
#
# Each spring, California's ocean salmon season turns largely on one number, the forecast of
# Sacramento River fall-run Chinook. If the forecast is too high, too few fish are left to spawn.
# If it is too low, the fleet loses a season's income for nothing. The present forecast treats all
# adults as if they were of one age. A forecast for each age would use more information, but the
# state would have to read thousands of scales every winter in time for the season. Would that
# effort pay?
#
# This chapter first tests the present forecast on past years. It then reruns the simulation in
# chapter 3 of [Chen (2024)](../docs/bibliography.md#chen-2024), which compares the two kinds of
# forecast in a world where the truth is known.

# %% [markdown]
# **You will learn to** fit a regression with autocorrelated errors, test a forecast fairly, write
# a closed-loop simulation of a fishery, and put a value on new information. Read [chapter
# 3](03_fall_run_reconstruction.py) first, which introduces the Sacramento Index.

# %% tags=["parameters"]
data = "auto"  # Where the files come from: study, example, a folder, or auto
forecast_year = 0  # The year to forecast by hand; 0 picks the one after the series
simulations = 1000  # The number of replicates of each simulated scenario
seed = 0  # The seed of the random numbers; it also picks the replicate that is run by hand
natural_share = 0.25  # The proportion of simulated spawners that reproduce naturally (calibrated)
implementation_error = 0.3  # The SD of the log of actual over planned fishing mortality
objective = 122000  # The escapement objective, in adult spawners
minimum_stock = 91500  # The minimum stock size threshold, in adult spawners
maximum_rate = 0.7  # The largest exploitation rate that the control rule allows
conventions = "published"  # The conventions of the reconstruction that gives the maturation rates

# %% [markdown]
# The first cell loads the libraries and finds the data files. As in every chapter, the `page`
# only displays results.

# %%
from dataclasses import replace
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import seaborn as sns
import xarray as xr
from numpy.testing import assert_allclose
from scipy import optimize, stats

from cvchinook import Conventions, plots
from cvchinook.management import forecast, rival_forecasts, simulation
from cvchinook.management.control_rule import ControlRule
from cvchinook.management.implementation import EXACT, Implementation
from cvchinook.management.operating_model import scenarios
from cvchinook.page import Page, check, check_parameters, listed, span
from cvchinook.sources import open_data
from cvchinook.studies import forecasting, sacramento_index

check_parameters("forecasting", globals())
source = open_data(data, forecasting)
page = Page(source, chapter=4)

# %% [markdown]
# ## How a forecast becomes a season
#
# The Sacramento Index is the sum of a year's adult spawners and its adult catch. The Pacific
# Fishery Management Council treats a forecast of the index as a forecast of potential escapement,
# the number of adults that would spawn if there were no fishing that year. It then applies a
# **harvest control rule**, which is a formula, agreed in advance, that turns the forecast into
# the largest exploitation rate allowed.
#
# The rule aims to leave $S$ adults to spawn, a number called the **escapement objective**. If the
# forecast is $N$, then the surplus is $N - S$, and the fishery may take that surplus, up to a
# maximum rate $F$:
#
# $$ \mathrm{rate} = \min\left(1 - \frac{S}{N},\ F\right) \tag{4.1} $$
#
# Taken alone, equation 4.1 would close the fishery whenever the forecast fell to the objective.
# Because that would be so costly, the rule allows a small **de minimis** fishery at low
# abundance. As the forecast falls, the allowed rate stays at 25% for a while, slopes down to a
# second level of 10%, and finally slopes down to zero. The two levels are tied to a second
# reference point, the **minimum stock size**. The rate is 10% for forecasts between half of that
# size and the whole of it, and it reaches 25% midway between that size and the objective. The
# stock is declared **overfished** if the geometric mean of three years' escapement falls below
# it, as happened in 2018. By default we use the values of the study's years, which are an
# objective of 122,000 adults, a minimum stock size of 91,500 and a maximum rate of 70%.

# %% tags=["nbval-check-output"]
rule = ControlRule(objective, minimum_stock, maximum_rate)
examples = {f"{fish:,}": float(rule.rate(fish)) for fish in (100_000, 200_000, 300_000, 500_000)}
page.show(examples, ".0%", caption="The exploitation rate allowed at four forecasts.")

# %% tags=["hide-input"]
from cvchinook.page.tables import format_value
from cvchinook.plots import simulation as figures
from cvchinook.plots.forecasts import FORECAST_COLOUR, draw_record, draw_rule

figure, axes = plots.panels(height=3.4)
draw_rule(axes, rule)
plots.shared_legend(figure)
page.figure(
    figure,
    "control_rule",
    "The harvest control rule, with its two de minimis levels. Where the curve is steep, a modest "
    "error in the forecast makes a large difference to the season.",
    alt="The allowable rate rises with abundance through steps at 10% and 25%, then to its cap.",
)

# %% [markdown]
# ## The data
#
# Nobody can count the fish at sea, but part of each brood comes home a year early. The
# two-year-old spawners, or **jacks**, belong to the same brood as next year's three-year-olds,
# which make up most of the adults. The two groups went to sea together and met the same
# conditions, so a large return of jacks suggests that many of their siblings are still at sea. A
# forecast based on this idea is called a **sibling regression**.
#
# Jacks are small enough to be recognized by their length, so they are counted each fall without
# any need for scales. We load the series, and pair each year's index with the jacks of the year
# before.

# %% tags=["nbval-check-output"]
series = forecasting.load(source)
siblings = pd.DataFrame(
    {"jacks last year": series["jacks"].shift(), "index": series["index"]}
).dropna()
page.show(siblings.tail(3), ",.0f", caption="The last three pairs, in fish.")

# %%
figure, axes = plt.subplots()
sns.scatterplot(
    siblings.reset_index(),
    x="jacks last year",
    y="index",
    hue="year",
    palette="viridis",
    s=45,
    ax=axes,
)
axes.set(xscale="log", yscale="log", xlabel="Jacks in the year before", ylabel="Sacramento Index")
for axis in (axes.xaxis, axes.yaxis):
    axis.set_major_locator(plt.LogLocator(subs=(1, 2, 5)))
    axis.set_major_formatter("{x:,.0f}")
    axis.set_minor_formatter("")
page.figure(
    figure,
    "siblings",
    "The index against the previous year's jacks, on logarithmic axes. The color of a point shows "
    "its year.",
    alt="A scatter plot in which the index rises with the previous year's jacks.",
)

# %% [markdown]
# On logarithmic axes the relationship is roughly a straight line. Now look at the colors. Years
# that are close together tend to lie on the same side of the cloud, which means that the errors
# of a regression would be **autocorrelated**: each year's error resembles that of the year
# before. That breaks an assumption of ordinary regression, but it also helps us, because last
# year's error tells us something about next year's.
#
# ## One forecast by hand
#
# **Step 1: write down the model.** Let $N_t$ be the true index in year $t$, and $J_{t-1}$ the
# jacks of the year before. The regression has an intercept $\beta_0$, a slope $\beta_1$ and an
# error $e_t$:
#
# $$ \ln N_t = \beta_0 + \beta_1 \ln J_{t-1} + e_t \tag{4.2} $$
#
# A proportion $\rho$ of each year's error carries over into the next, where a new, independent
# error $\nu_t$ is added to it. This is called a first-order autoregressive, or AR(1), model:
#
# $$ e_t = \rho\, e_{t-1} + \nu_t, \qquad \nu_t \sim \mathrm{Normal}(0, \sigma^2) \tag{4.3} $$
#
# We choose a year to forecast, and keep only the data that would have been known at the time. The
# column of ones will carry the intercept.

# %%
year = forecasting.year_to_forecast(series, forecast_year)
known = series.loc[: year - 1]
pairs = pd.DataFrame(
    {"one": 1.0, "x": np.log(known["jacks"]).shift(), "y": np.log(known["index"])}
).dropna()

# %% [markdown]
# **Step 2: fit the line for a given $\rho$.** Suppose for a moment that we know $\rho$. If we
# subtract $\rho$ times each year's equation from the next year's, then the carried-over part of
# the error cancels, and only $\nu_t$ remains. Those errors are independent, so ordinary least
# squares applies. The first year has no year before it, so we instead multiply it by
# $\sqrt{1 - \rho^2}$, which gives its error the same variance as the others. The function returns
# the two coefficients and the mean squared error, which estimates $\sigma^2$.


# %%
def line_for(rho: float) -> tuple[np.ndarray, float]:
    independent = pairs - rho * pairs.shift()
    independent.iloc[0] = np.sqrt(1 - rho**2) * pairs.iloc[0]
    line = np.linalg.lstsq(independent[["one", "x"]], independent["y"])[0]
    return line, ((independent["y"] - independent[["one", "x"]] @ line) ** 2).mean()


# %% [markdown]
# **Step 3: find the maximum-likelihood value of $\rho$.** The deviance is minus twice the
# log-likelihood, so the best value of $\rho$ is the one that makes it smallest. For $n$ years,
# and leaving out a constant, it is
#
# $$ D(\rho) = n \ln \sigma^2 - \ln(1 - \rho^2) \tag{4.4} $$


# %% tags=["nbval-check-output"]
def deviance(rho: float) -> float:
    return len(pairs) * np.log(line_for(rho)[1]) - np.log(1 - rho**2)


rho = optimize.minimize_scalar(deviance, bounds=(-0.999, 0.999)).x
(intercept, slope), variance = line_for(rho)
page.show(
    {"β₀": intercept, "β₁": slope, "ρ": rho, "σ²": variance}, ".3f", caption="The fitted model."
)

# %% [markdown]
# A slope below 1 means that a doubling of the jacks predicts less than a doubling of the adults.
# That is to be expected, because a large return of jacks may reflect early maturation, and not
# only a large brood.
#
# **Step 4: forecast, and apply the rule.** We put the latest count of jacks into equation 4.2,
# and add the part of last year's error that carries over. Our best guess at the new error is
# zero. Undoing the logarithm then gives the **median** forecast, which is as likely to be too
# high as too low. The *mean* forecast is larger by a factor of $\exp(\sigma^2/2)$, because a
# lognormal distribution has a long upper tail. The Council used the mean until 2021, and has used
# the median since.

# %% tags=["nbval-check-output"]
last_error = (pairs["y"] - intercept - slope * pairs["x"]).iloc[-1]
median = np.exp(intercept + slope * np.log(known["jacks"].iloc[-1]) + rho * last_error)
page.say(
    f"The median forecast for {year} is {median:,.0f} fish, which allows an exploitation rate of "
    f"{rule.rate(median):.1%}. That is only a ceiling. The Council may allow less in order to "
    "protect this stock or another, and may even close the fishery."
)

# %% [markdown]
# ## How good is the forecast?
#
# The residuals of a fitted model make it look better than it is, because the fit has already seen
# the years that it is predicting. A fair test forecasts each year from only the years before it,
# as we have just done for one year. The library repeats our steps for every year, and the
# assertion confirms that it agrees with us.
#
# We measure each miss by the **log error**, $\ln(\mathrm{index}/\mathrm{forecast})$, which is
# negative when the forecast was too high. The **root mean square log error** (RMSLE) summarizes
# the misses. An RMSLE of 0.4, for example, means that a typical forecast is wrong by a factor of
# about $e^{0.4}$, or 1.5.

# %%
years = range(series.index[forecast.FEWEST_YEARS], series.index[-1] + 2)
record = forecast.one_year_ahead(series, years)
assert_allclose(record["median"][year], median, rtol=1e-4)

past = record.dropna()
rmsle = (past["error"] ** 2).mean() ** 0.5
usual_miss = np.exp(past["error"].abs().median())

# %% tags=["hide-input", "nbval-check-output"]
page.estimates(forecasting.forecast_estimates(record))
figure, axes = plots.panels()
draw_record(axes, record)
plots.shared_legend(figure)
page.figure(
    figure,
    "one_year_ahead",
    "Each year's forecast, fitted to the years before it, and the index that followed. The 95% "
    "prediction interval is the range in which the model expects the index to fall. These are our "
    "own refits, and not the forecasts that were announced at the time.",
    alt="Forecasts with wide intervals by year, and the index that followed, on a log scale.",
)
forms = {}
for form in ("median", "mean"):
    error = np.log(past["observed"] / past[form])
    forms[form.capitalize()] = {
        "RMSLE": (error**2).mean() ** 0.5,
        "Mean log error": error.mean(),
        "Years too high": (error < 0).sum(),
    }
page.table(
    pd.DataFrame(forms).T.rename_axis("Form"),
    "forecast_forms",
    f"The record of the two forms of the forecast over the {len(past)} years {span(past.index)}.",
    {"RMSLE": ".3f", "Mean log error": "+.3f", "Years too high": ".0f"},
)
outside = past.index[~past["observed"].between(past["lower"], past["upper"])]
page.say(
    f"Half of the median forecasts were wrong by more than a factor of {usual_miss:.2f}. That "
    "median miss can be smaller than the RMSLE suggests, because squaring gives the few large "
    f"misses more weight. The prediction interval covered the index in {len(past) - len(outside)} "
    f"of the {len(past)} "
    f"years{f', the exceptions being {listed(outside)}' if len(outside) else ''}. The control "
    "rule uses only the middle of that wide interval."
)

# %% [markdown]
# ### Does early maturation explain the errors?
#
# Chapter 3 gave some evidence that hatchery fish have come to mature more often at age 2. If a
# larger proportion of a brood returns as jacks, then the jacks are more numerous and their
# siblings at sea are fewer, so the forecast should be too high. To test this, we set each year's
# log error against the age-2 maturation rate of the brood that was three years old in that year.
# The rates come from the reconstruction of chapter 3. By default we run it as its authors did,
# under the `published` conventions, because the closing section compares our correlation with
# theirs.

# %% tags=["nbval-check-output"]
tags = forecasting.load_tags(source, series)  # None if there are no tag files
cohorts = tags.vital_rates(Conventions.named(conventions)) if tags else None
errors = forecasting.errors_and_maturation(series, cohorts) if cohorts else pd.DataFrame()
if len(errors) > 3:
    test = stats.pearsonr(errors["maturation"], errors["Management's method"])
    low, high = test.confidence_interval()
    without = errors["maturation"].corr(errors["With last year's jacks"])
    page.say(
        f"Over {span(errors.index)}, the correlation is {test.statistic:+.2f}, with a 95% "
        f"interval from {low:+.2f} to {high:+.2f}. If the forecast does not carry last year's "
        f"error forward, the correlation is {without:+.2f}."
    )
else:
    page.say(f"There are too few years with tags for this test. {forecasting.about_tags(tags)}")

# %% [markdown]
# A negative correlation is what the argument predicts. We should expect it to be weaker for the
# Council's forecast than for a plain regression, because a slow change in maturation produces
# errors that persist from year to year, and the autocorrelation term already corrects for part of
# those.
#
# ### Would another model do better?
#
# The dissertation mentions two other ways to keep up with a changing stock. One is to fit only
# the last ten broods, as is done for the Klamath River. The other is to let the intercept and the
# slope drift from year to year, as in [Winship et al.
# (2015)](../docs/bibliography.md#winship-et-al-2015). We test both in the same way as before. We
# also include a naive forecast, which simply says that the index will not change, since any
# useful model must beat that.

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
    f"The errors of four forecasts over {span(past.index)}. The last two columns give the mean "
    "amount by which each model's squared error exceeds that of the current model in the same "
    "year, and the margin of error of that mean, treating years as independent.",
    ".3f",
    labels={"Its 95% margin": "95% margin of error"},
)
clear = scores["Extra squared error"].abs() > scores["Its 95% margin"]
page.say(
    f"The smallest RMSLE is in the row labeled *{scores['RMSLE'].idxmin()}*. "
    + (
        "The difference from the current model exceeds its margin of error only for: "
        f"{listed(scores.index[clear])}."
        if clear.any()
        else "However, no rival differs from the current model by more than its margin of error. "
        "A few dozen years can distinguish two forecasts only if they differ greatly."
    )
)

# %% [markdown]
# ## One simulated stock
#
# We cannot test an age-specific forecast in the same way, because the spawners have been aged for
# only about ten years. Instead we use a **management strategy evaluation**. We build a simulated
# stock, called the **operating model**, whose true numbers we know. We let a simulated manager
# observe it, forecast it and fish it, and we record how well each kind of forecast performs.
# Because the manager's decisions feed back on the stock, this is also called a closed-loop
# simulation.
#
# Each year $t$, new two-year-olds enter the simulated ocean from two sources. From here on, $N$
# is the number of fish at sea, as in chapter 3. The hatcheries release $R$ fish, of which a
# proportion $s_t$ survive. The rivers produce $p_t$ recruits for each fish that spawned naturally
# two years before, and those spawners are a proportion $q$ of the whole escapement, $E$:
#
# $$ N^{\mathrm{hatchery}}_{2,t} = R\, s_t, \qquad
# N^{\mathrm{natural}}_{2,t} = q\, E_{t-2}\, p_t \tag{4.5} $$
#
# Survival, productivity and the maturation rates are drawn at random each year, with means and
# SDs that the dissertation took from its reconstruction. The dissertation does not state $q$.
# **Our default of 25%, which is the parameter `natural_share`, is calibrated so that the
# simulated stock has the mean abundance that the dissertation reports.** We will see below how
# much that choice matters.

# %%
baseline = replace(forecasting.published_model(), natural_share=natural_share)

# %% tags=["hide-input"]
page.table(
    forecasting.described(baseline),
    "operating_model",
    "The rates of the operating model, as means and SDs among years (the dissertation's Table "
    "III-1). Productivity is drawn from a gamma distribution, and the other varying rates from "
    "beta distributions. The row for age-2 impact gives the impact rate of two-year-olds as a "
    f"proportion of the adults' exploitation rate. Natural survival is {baseline.survival[0]:.0%} "
    "at age 2 and "
    f"{baseline.survival[1]:.0%} afterward.",
    ".3f",
)

# %% [markdown]
# We now build one replicate of the simulation by hand.
#
# **Step 1: a year at sea.** We hold the fish in an array, with a row for each origin and a column
# for each age from 2 to 5. Every year, the fish move one column to the right and the new recruits
# fill the first column. The fish then survive and mature. Those that mature are the potential
# escapement, $E^{\prime}$, since we have not yet applied any fishing. The argument `drawn` holds
# the random rates of each year, and the generator of random numbers.


# %%
def year_at_sea(
    t: int, at_sea: np.ndarray, parents: float, drawn: Any
) -> tuple[np.ndarray, np.ndarray]:
    from_hatchery = drawn.chance.binomial(round(baseline.releases), drawn.early_survival[t, 0])
    from_rivers = baseline.natural_share * parents * drawn.productivity[t, 0]
    at_sea = np.column_stack([[from_hatchery, from_rivers], at_sea[:, :-1]])
    survivors = np.rint(at_sea * baseline.survival).astype(np.int64)
    maturing = drawn.chance.binomial(survivors, drawn.maturation[t, 0])
    return maturing.sum(axis=0), survivors - maturing


# %% [markdown]
# **Step 2: the forecast.** The simulated manager refits a sibling regression every year, using
# the simulated past. **Model 1** lumps all of the adults together, as the Council does, and
# predicts them from the previous year's jacks, $E_2$:
#
# $$ \ln E^{\prime}_{3 \dots 5,\, t} = \beta_0 + \beta_1 \ln E_{2,\, t-1} \tag{4.6} $$
#
# The first five years only fill the ocean with fish, so we leave them out of the fit. We add 1
# before taking logarithms, in case a count is zero.


# %%
def model_1(t: int) -> float:
    jacks, adults = np.log1p(spawners[4:t, 0]), np.log1p(potential[5:t, 1:].sum(axis=1))
    return max(np.expm1(np.polyval(np.polyfit(jacks[:-1], adults, 1), jacks[-1])), 0)


# %% [markdown]
# **Step 3: the season.** The control rule turns the number on which the season is planned into an
# exploitation rate. The function `impact_by_age` then divides that rate among the ages, in the
# proportions seen in the past. During the first five years we simply use the past rates.


# %%
def season(t: int, planned_on: float) -> np.ndarray:
    if t < 5:
        young, old = baseline.past_impact
        return np.array([baseline.jack_impact * young, young, old, old])
    return simulation.impact_by_age(baseline, rule.rate([planned_on]), potential[[t]])[0]


# %% [markdown]
# **Step 4: close the loop.** We run 45 years. Until year 15 the manager is told the true
# abundance, so that the regression has some data to start from, and after that the forecast takes
# over. A wrong forecast now changes the number of spawners, which in turn changes the jacks, the
# next regression and the recruits of two years later.

# %% tags=["nbval-check-output"]
drawn = simulation.draw_years(baseline, replicates=1, seed=seed)
at_sea, planned_on = np.zeros((2, 4)), np.zeros(45)
potential, spawners = (
    np.zeros((45, 4)),
    np.zeros((45, 4)),
)  # a row for each year, a column for each age
for t in range(45):
    potential[t], staying = year_at_sea(t, at_sea, spawners[t - 2].sum(), drawn)
    planned_on[t] = model_1(t) if t >= 15 else potential[t, 1:].sum()
    impact = season(t, planned_on[t])
    spawners[t], at_sea = potential[t] * (1 - impact), staying * (1 - impact)

adults = {
    "truth": potential[:, 1:].sum(axis=1),
    "forecast": planned_on,
    "spawners": spawners[:, 1:].sum(axis=1),
}
replicate = pd.DataFrame(adults).rename_axis("t")[15:]
page.show(
    replicate.head(),
    ",.0f",
    caption="The first five years that were forecast, in adults.",
    simulated=True,
)

# %%
figure, axes = plt.subplots(figsize=(8, 3.2))
sns.lineplot(replicate / 1000, markers=True, ax=axes)
axes.axhline(objective / 1000, color=plots.GREY, linewidth=1)
axes.set(xlabel="Simulated year", ylabel="Adults (thousands)", ylim=(0, None))
page.figure(
    figure,
    "one_replicate",
    "One replicate. The spawners fall below the objective, which is the gray line, when the true "
    "run is small or when the forecast is too high.",
    alt="Thirty years of true abundance, forecasts and spawners for one simulated stock.",
    simulated=True,
)

# %% [markdown]
# The library's simulator runs many replicates at once. When we ask it for one replicate with the
# same seed, it gives exactly the same fish.

# %%
one = simulation.simulate(baseline, rule, replicates=1, seed=seed, harvest_on="aggregated")
assert_allclose(one["escapement"].sel(replicate=0), replicate["spawners"], rtol=1e-6)

# %% [markdown]
# ## Many stocks, and two forecasts
#
# **Model 2** is the age-specific forecast. It predicts each age $a$ from the spawners that were
# one year younger in the year before, with a separate regression for each age, and it adds the
# three predictions:
#
# $$ \ln E^{\prime}_{a,\, t} = \beta_{a,0} + \beta_{a,1} \ln E_{a-1,\, t-1} \tag{4.7} $$
#
# The dissertation wants to compare the two models on exactly the same fish, so for this
# comparison it does not close the loop. It sets the simulated fishery from the true abundance,
# and merely records what each model would have advised in each year. We follow it here, and close
# the loop again in a later section. The dissertation repeats the comparison under four variations
# on the baseline:
#
# - In *NoMat*, the maturation rates never vary.
# - In *VarMat*, the maturation rates have twice the usual SD.
# - In *HighMat*, the maturation rates rise by half a percentage point each year.
# - In *VarS1*, early survival and productivity have twice the usual SD, so that broods differ
#   more in size.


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
    "The errors of the two forecasts, over all years and replicates (Figure III-5). A positive "
    "mean log error means that the forecast tends to be too low.",
    alt="Bars of RMSLE and mean log error for two models in five scenarios.",
    simulated=True,
)
usual, fixed = accuracy["rmsle"]["Baseline"], accuracy["rmsle"]["NoMat"]
page.say(
    f"In the baseline scenario, the RMSLE is {usual['aggregated']:.3f} for Model 1 and "
    f"{usual['age-specific']:.3f} for Model 2. When maturation never varies, the two are "
    f"{fixed['aggregated']:.3f} and {fixed['age-specific']:.3f}."
)

# %% [markdown]
# That comparison holds the key to the chapter. A sibling regression assumes that a constant
# proportion of each brood matures at each age. When that is true, both forecasts are accurate,
# and Model 2 is the better one. When maturation varies as much as it does in the real stock, the
# variation accounts for most of the error, and knowing last year's ages does nothing to remove
# it. A large return of three-year-olds, for example, might mean that many four-year-olds remain
# at sea, or it might mean that the brood matured early and that few remain. By the same
# reasoning, Model 2 gains on Model 1 when broods differ more in size, as in *VarS1*, because the
# older fish then come from broods quite unlike the one that supplied the jacks.
#
# ### What each forecast would do to the fishery
#
# Managers care about outcomes more than about errors. For each year, we therefore apply the rate
# that each model advises to that year's true potential escapement, without letting the result
# affect later years. The next figures show the escapement and the harvest that would follow. They
# also show how often a forecast would lead to a de minimis season, by which the dissertation
# means only the most restricted seasons, those with an allowed rate below 25%. Harvest is
# measured as the number of spawners that fishing removes.

# %% tags=["hide-input", "nbval-check-output"]
means = pd.concat({name: each.mean("replicate").to_dataframe() for name, each in outcomes.items()})
page.figure(
    figures.outcomes(outcomes),
    "outcomes",
    "The outcomes over 30 years under each forecast (Figure III-6). Points are medians, and the "
    "thick and thin bars hold 50% and 95% of the replicates.",
    alt="Escapement, harvest, low years and de minimis years for each forecast and scenario.",
    simulated=True,
)
page.figure(
    figures.paired_bars(
        means, {"missed": "Needed, but not advised", "needless": "Advised, but not needed"}
    ),
    "de_minimis_errors",
    "The mean number of years out of 30 in which each model is wrong about the need for a de "
    "minimis season (Figure III-7). The first kind of mistake harms the stock, and the second "
    "harms the fishery.",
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


def outcome_table(table: pd.DataFrame, name: str, caption: str, folded: bool = False) -> None:
    table = table[list(OUTCOMES)].set_axis([label for label, _ in OUTCOMES.values()], axis=1)
    table = table.rename(index=figures.FORECASTS)
    page.table(table, name, caption, dict(OUTCOMES.values()), simulated=True, folded=folded)


outcome_table(
    means.rename_axis(["Scenario", "Forecast"]),
    "outcomes",
    "The mean outcomes, in fish a year and in years out of 30. Only 28 of the years have the "
    "three-year mean that determines whether the stock is overfished.",
    folded=True,
)

# %% [markdown]
# ## The value of knowing the ages
#
# We can now answer the chapter's question with one number. The **expected value of sample
# information** (EVSI) is the amount by which new data improve a result, on average. Here it is
# the absolute error of Model 1's forecast, $\hat{E}^{\prime}_1$, minus that of Model 2's
# forecast, $\hat{E}^{\prime}_2$, averaged over the years of a replicate. It is positive when
# knowing the ages helps:
#
# $$ \mathrm{EVSI} = \left| E^{\prime} - \hat{E}^{\prime}_1 \right| -
# \left| E^{\prime} - \hat{E}^{\prime}_2 \right| \tag{4.8} $$

# %% tags=["nbval-check-output"]
misses = abs(runs["Baseline"]["potential"] - runs["Baseline"]["predicted"])
saved = misses.sel(forecast="aggregated") - misses.sel(forecast="age-specific")
evsi = saved.mean("year").to_series()  # one value for each replicate

values = {name: simulation.value_of_information(run) for name, run in runs.items()}
assert_allclose(evsi, values["Baseline"]["escapement"], atol=1e-6)
summary = {
    "Mean": evsi.mean(),
    "2.5th percentile": evsi.quantile(0.025),
    "97.5th percentile": evsi.quantile(0.975),
}
page.show(
    summary,
    "+,.0f",
    caption="The baseline EVSI over the replicates, in fish a year.",
    simulated=True,
)

# %% tags=["hide-input", "nbval-check-output"]
page.figure(
    figures.value_of_information(values),
    "value_of_information",
    "The reduction in error that comes from knowing the ages, for the forecast and for the "
    "allowed rate (Figure III-8). Points are medians, and the bars hold 50% and 95% of the "
    "replicates. To the left of the line, Model 2 does worse than Model 1.",
    alt="The value of knowing the ages in five scenarios, against a line at zero.",
    headline=True,
    simulated=True,
)
VALUE_LABELS = {
    "Mean run": "Mean potential escapement",
    "Mean": "Mean EVSI",
    "Lower": "2.5th percentile",
    "Upper": "97.5th percentile",
}
worth = forecasting.value_table(runs).rename_axis("Scenario")
page.estimates(forecasting.value_estimates(worth))
page.table(
    forecasting.without_wild_means(worth),
    "value_of_information",
    "The EVSI in each scenario, in fish a year. A year with almost no spawners of one age can "
    "push a regression far beyond its data and give an absurd forecast. Where a few such "
    "forecasts dominate the mean, it is not shown.",
    ",.0f",
    labels=VALUE_LABELS,
    simulated=True,
)

# %% [markdown]
# Compare the EVSI with the size of the run. The ages are worth little in the baseline scenario,
# for two reasons. One is the variation in maturation that we have just seen. The other is that
# most of the adults are three years old, so that even a perfect forecast of the older fish would
# improve the total only slightly.
#
# The EVSI and the RMSLE need not favor the same model. The RMSLE measures relative errors, so the
# years with small runs count for as much as any others, whereas the EVSI counts fish, and is
# dominated by the largest runs and the wildest forecasts.
#
# ### How much rests on the calibrated proportion?
#
# Our default for $q$ is close to the proportion of the real spawners that are of natural origin.
# But hatchery fish spawn in the rivers too, and about 69% of all the adults do so, which is
# arguably the better value. Nothing in the operating model limits the growth of the stock, so the
# choice has a large effect on its abundance. We repeat the baseline with several values.

# %%
proportions = sorted({0, 0.25, 0.5, 0.69, 0.85, 1, round(natural_share, 4)})
by_share = {q: simulate(replace(baseline, natural_share=q)) for q in proportions}

# %% tags=["hide-input", "nbval-check-output"]
moved = forecasting.value_table(by_share)
page.figure(
    figures.by_natural_share(moved, natural_share),
    "natural_share",
    "The baseline EVSI, as a percentage of the mean potential escapement, for each proportion of "
    "the spawners that reproduce naturally.",
    alt="The median value of knowing the ages, with a band, as the natural proportion goes from 0 "
    "to 1.",
    simulated=True,
)
page.keep_table(moved.rename_axis("Natural share"), "natural_share", simulated=True)


def saving(row: pd.Series) -> str:
    return (
        f"{round(row['Mean'], -2):+,.0f} fish a year in a run of {round(row['Mean run'], -3):,.0f} "
        f"(95% of replicates: {round(row['Lower'], -2):+,.0f} to {round(row['Upper'], -2):+,.0f})"
    )


page.say(
    f"With a proportion of 69%, the EVSI is {saving(moved.loc[0.69])}. That is "
    f"{moved['Mean'][0.69] / moved['Mean run'][0.69]:.1%} of the run, which is the fair way to "
    "compare it with the baseline, because the stock is now so much larger."
)
base = worth.loc["Baseline"]
verdict = "more" if base["Lower"] > 0 else "less" if base["Upper"] < 0 else "no more"
page.answer(
    f"In simulation, a forecast for each age is {verdict} accurate than one for all adults "
    f"together: its average miss is {abs(round(base['Mean'], -2)):,.0f} fish "
    f"{'smaller' if base['Mean'] > 0 else 'larger'}, in a run of "
    f"{round(base['Mean run'], -3):,.0f}.",
    f"In 95% of the simulated stocks, the error that is saved by knowing the ages lies between "
    f"{round(base['Lower'], -2):+,.0f} and {round(base['Upper'], -2):+,.0f} fish a year. "
    f"On the real index, half of the present method's forecasts for {span(past.index)} were wrong "
    f"by more than a factor of {usual_miss:.2f}.",
    basis=f"The comparison is model output. The model assumes that {natural_share:.0%} of the "
    "spawners "
    "reproduce naturally, a proportion that the dissertation does not state. With the 69% that "
    f"spawn in rivers, the error saved is {saving(moved.loc[0.69])}.",
    rows=["Baseline/mean", "Baseline/lower", "Baseline/upper"],
)

# %% [markdown]
# ## When the season does not go to plan
#
# We now go beyond the dissertation, and let the forecast set the harvest in every replicate, as
# it did in the one that we built by hand. We also add a second source of error. A fishery is
# controlled through its dates and areas, so it never takes exactly the planned rate. The
# difference is called **implementation error**. We model it by multiplying the planned fishing
# mortality, which is $-\ln(1 - \mathrm{allowed})$, by a lognormal factor. The factor has a median
# $b$ and a log SD $\tau$, which is unrelated to the $\tau$ of chapter 3. When we undo the
# logarithm, the factor becomes an exponent, so the rate taken always stays between 0 and 1:
#
# $$ 1 - \mathrm{taken} = (1 - \mathrm{allowed})^{\,b \exp(\tau z)}, \qquad
# z \sim \mathrm{Normal}(0, 1) \tag{4.9} $$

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
    "The mean outcomes when each forecast sets the harvest, in fish a year and in years out of "
    f"30. The implementation error has a log SD of {implementation_error:g}.",
)
lately = past.tail(10)
seen = Implementation.fit(rule.rate(lately["median"]), series["exploitation_rate"][lately.index])
if seen:
    page.say(
        "To judge whether that error is realistic, we can compare the rates that were taken in "
        f"{span(lately.index)} with those that this chapter's forecasts would have allowed. The "
        f"comparison gives b = {seen.multiplier:.2f} and τ = {seen.sd:.2f}."
    )

# %% [markdown]
# Compare the years below the minimum stock size under the two models with those under a perfect
# forecast. Both the error of the forecast and the error of implementation add to those years.
# Model 2 may have somewhat fewer of them than Model 1, but not because it is more accurate. It
# tends to forecast too few fish, so it allows less fishing and gives a smaller harvest.
#
# ## What follows for management
#
# The result does not mean that ages are useless. Without the scales and the reconstruction,
# nobody could have measured how much maturation varies or asked whether it is changing, and the
# operating model could not have been built. It means only that there is little to gain from
# rushing to read the scales before each season. The samples should still be collected every year,
# and they can be analyzed when time allows.
#
# The larger lesson is that much of the forecast's error cannot be removed with the data that are
# available. A rule that treats the forecast as exact will therefore often miss its objective. The
# alternative is to choose a rule that works tolerably when the forecast is wrong, for example by
# aiming above the objective. Exercise 3 measures the cost of doing so, and [chapter
# 5](05_escapement_objective.py) asks how large the margin should be.
#
# ## Summary
#
# - A sibling regression predicts next year's adults from this year's jacks. Allowing for
#   autocorrelation lets the forecast learn from last year's error.
# - A forecast should be tested on years that it has not seen. With a short record, only large
#   differences between forecasts can be detected.
# - A management strategy evaluation tests a method on a simulated stock whose truth is known,
#   with the manager's decisions feeding back on the stock.
# - The value of new data can be estimated before paying for them. The dissertation found that
#   ages add little here, because maturation varies so much and most adults are of one age.
#
# ## Limits
#
# - Our forecasts are fitted to today's version of the series. Those that were announced each
#   March used the data and the model of their day.
# - The simulated stock has no competition among fish and no runs of bad years. Its two origins
#   vary independently, and its spawners are counted and aged without error. Unlike the Council's
#   forecast, Models 1 and 2 do not carry last year's error forward.
# - The simulated fishery takes place entirely at sea, and is not limited by the need to protect
#   any other stock.
# - The result applies to this stock. For one with an older and steadier age structure, the ages
#   could be worth much more.
#
# ## Questions
#
# **Question 1.** Suppose that the forecast is unbiased, in the sense that it is too high in
# exactly half of the years. When the forecast is on the rising part of the control rule, how
# often will the escapement fall below the objective? What does this suggest?

# %% [markdown] tags=["answer"]
# It will do so in about half of those years. On that part of the rule, the allowed rate is chosen
# so that the expected escapement equals the objective exactly, and any over-forecast therefore
# leads to a shortfall. An unbiased forecast is not enough to meet an objective reliably. If a
# shortfall is worse than a surplus, the season has to be planned for more than the objective.

# %% [markdown]
# **Question 2.** Model 2 uses everything that Model 1 uses, and more. How can it ever do worse?

# %% [markdown] tags=["answer"]
# It has six coefficients to estimate instead of two, from the same short series, and every
# estimated coefficient adds error to a forecast. The extra predictors repay that cost only if
# they carry enough information. When maturation varies widely, the number of three-year-olds that
# returned says little about the number that stayed at sea, so the extra regressions add more
# noise than signal. They can also extrapolate wildly after a year in which one age was nearly
# absent.

# %% [markdown]
# ## Exercises
#
# **1. Change a reference point.** Return the rate that `ControlRule` allows for a forecast of
# `fish`, when the objective is `spawners` and the minimum stock size is three quarters of that.
# Keep `maximum_rate` as it is. With an objective of 180,000, what would our forecast allow? In
# how many of the `past` years would the allowed rate have been lower than it is now?


# %% tags=["exercise"]
def allowed_under(spawners: float, fish: float | pd.Series) -> np.ndarray:
    # BEGIN SOLUTION
    return ControlRule(spawners, 0.75 * spawners, maximum_rate).rate(fish)
    # END SOLUTION


# %% tags=["check"]
with check(1) as expect:
    expect(
        [allowed_under(180_000, fish) for fish in (135_000, 240_000)],
        [0.1, 0.25],
        "Make a new `ControlRule` with both reference points changed, so that its de minimis "
        "steps move too.",
    )

# %% tags=["solution"]
lowered = allowed_under(180_000, past["median"]) < rule.rate(past["median"])
page.say(
    f"It would allow {allowed_under(180_000, median):.0%} instead of {rule.rate(median):.0%}, and "
    f"the rate would have been lower in {lowered.sum()} of {len(past)} years. The change is "
    "smaller than you might expect, because the maximum rate applies in good years and the de "
    "minimis steps apply in poor ones."
)

# %% [markdown]
# **2. Write a step.** Code Model 2 for our replicate, following the pattern of `model_1`. Column
# 0 of `spawners` and of `potential` holds age 2, and column 3 holds age 5. Which model has the
# smaller RMSLE over years 15 to 44?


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
with check(2) as expect:
    by_library = one["predicted"].sel(replicate=0, forecast="age-specific")
    expect(
        [model_2(t) for t in replicate.index],
        by_library,
        "Predict the potential escapement at each of ages 3, 4 and 5 from the previous year's "
        "spawners of the age below. Turn each prediction back into fish before you add them.",
        rtol=1e-5,
    )

# %% tags=["solution"]
first, second = (
    np.sqrt(
        np.mean(np.log((1 + replicate["truth"]) / [1 + model(t) for t in replicate.index]) ** 2)
    )
    for model in (model_1, model_2)
)
page.say(
    f"In this simulated stock, the RMSLE is {first:.2f} for Model 1 and {second:.2f} for Model 2. "
    "If you try other seeds, you will find that the order changes. Thirty years are too few to "
    "tell which is the better model, which is why we needed so many replicates."
)

# %% [markdown]
# **3. A research question.** Managers could make the stock safer either with a better forecast or
# by aiming higher. Write a function that raises the rule's objective by the proportion `buffer`,
# and simulates `baseline` with the harvest set by the forecast `basis` and with `imprecise`
# fishing. Use `simulations` replicates and the same `seed`. Return the mean of
# `simulation.outcomes`, judged against the original `rule`. How much harvest does it cost to
# avoid one year below the minimum stock size? Is switching to Model 2 a better bargain?


# %% tags=["exercise"]
def with_buffer(basis: str, buffer: float) -> pd.Series:
    # BEGIN SOLUTION
    cautious = replace(rule, objective=objective * (1 + buffer))
    policy = {"harvest_on": basis, "implementation": imprecise}
    run = simulation.simulate(baseline, cautious, replicates=simulations, seed=seed, **policy)
    return simulation.outcomes(run, rule, followed=basis).mean().to_pandas()
    # END SOLUTION


# %% tags=["check"]
with check(3) as expect:
    unchanged = closed.loc["With error", "aggregated"]
    expect(
        with_buffer("aggregated", 0)[unchanged.index],
        unchanged,
        "With no buffer, the result should match the table above. Pass both `harvest_on` and "
        "`implementation`, and give `outcomes` the argument `followed=basis`.",
    )
    spared = with_buffer("aggregated", 3)["escapement"]
    assert spared > unchanged["escapement"], (
        "A buffer should raise the escapement. Simulate with the raised objective."
    )

# %% tags=["solution"]
trade = {
    (basis, f"+{buffer:.0%}"): with_buffer(basis, buffer)
    if buffer
    else closed.loc["With error", basis]
    for basis in ("aggregated", "age-specific")
    for buffer in (0, 0.1, 0.25, 0.5)
}
outcome_table(
    pd.DataFrame(trade).T.rename_axis(["Set from", "Objective"]),
    "buffer",
    "The mean outcomes when the rule aims higher.",
)
for words, other in (
    ("Raising the objective by a tenth", ("aggregated", "+10%")),
    ("Raising it by half", ("aggregated", "+50%")),
    ("Switching to Model 2", ("age-specific", "+0%")),
):
    change = trade[other] - trade["aggregated", "+0%"]
    price = change["harvest"] / (change["below_minimum"] or np.nan)
    page.say(
        f"{words} changes the simulated number of years below the minimum by "
        f"{change['below_minimum']:+.2f} out of 30, and the yearly harvest by "
        f"{change['harvest']:+,.0f} fish. That is {format_value(price, ',.0f')} fish a year for "
        "each bad year avoided."
    )
page.say(
    "Any safety that Model 2 brings is not a sign of greater skill. It tends to forecast too few "
    "fish, which acts as a small buffer. The fair comparison is therefore with the smallest "
    "buffer, since each further bad year costs more to avoid. If the two prices are similar, then "
    "Model 2 offers little that managers could not have by aiming slightly higher, without "
    "reading any scales."
)

# %% [markdown]
# ## Further reading
#
# These works are taken from the dissertation's reference list. We have not read them ourselves.
#
# - [Winship et al. (2015)](../docs/bibliography.md#winship-et-al-2015) is cited for its
#   comparison of forecast models for this stock.
# - [Satterthwaite and Shelton (2023)](../docs/bibliography.md#satterthwaite-and-shelton-2023) is
#   cited for ways to respond to bias and uncertainty in salmon forecasts.
# - [Runge et al. (2011)](../docs/bibliography.md#runge-et-al-2011) is cited for the expected
#   value of information.
#
# ## Against the publication
#
# **The dissertation concludes** that knowing the ages did not improve the forecast, because most
# fish return at age 3 and because maturation varies too much among broods. Ages were nevertheless
# needed to see how the stock has changed. It recommends periodic cohort reconstructions, and
# harvest strategies that are robust to forecast error.
#
# The rest of this section is for readers who want to trace a published number. The author's
# simulation code was not available, so ours is one reading of the text. We take the second
# parameter of the gamma distribution to be its rate, we use the escapement of jacks as the
# predictor, and in Model 2 we add fish and not logarithms. Our regressions use the logarithm of
# one more than the count, with no correction for bias. Because the default natural proportion was
# chosen to match the dissertation's mean abundance, our agreement with that number is not
# evidence of anything. The comparison always uses the published settings, and in a row that tests
# a statement, 1 means true.
#
# [Chen et al. (2024)](../docs/bibliography.md#chen-et-al-2024) report a correlation between
# forecast error and age-2 maturation. We get their value only if the fitted line is applied to
# the jacks of the forecast year itself, with no error carried forward. That match is our only
# evidence of what was done. The next table goes from that variant to the Council's method.

# %% tags=["hide-input", "nbval-check-output"]
if len(errors) > 3:
    maturation, variants = errors["maturation"], errors.drop(columns="maturation")
    tests = {name: stats.pearsonr(maturation, variants[name]) for name in variants}
    page.table(
        pd.DataFrame(
            [(each.statistic, *each.confidence_interval()) for each in tests.values()],
            pd.Index(tests, name="Forecast"),
            ["Correlation", "Lower", "Upper"],
        ),
        "error_and_maturation",
        f"The correlation of the log errors of {span(errors.index)} with the age-2 maturation of "
        f"hatchery fish, under the {conventions} conventions. The 95% intervals treat years as "
        "independent.",
        "+.2f",
    )
    figure, panels = plots.panels(1, 3, height=3, sharey=True)
    for axes, name in zip(panels, variants, strict=True):
        axes.axhline(0, color=plots.GREY, linewidth=1)
        axes.plot(maturation, variants[name], "o", color=FORECAST_COLOUR)
        axes.set(title=name, xlabel="Age-2 maturation rate")
        plots.percent_axis(axes, "x")
    panels[0].set_ylabel("Log error")
    page.figure(
        figure,
        "error_and_maturation",
        "Each year's log error, against the age-2 maturation rate of the hatchery brood that was "
        "then three years old. Points below the line are forecasts that were too high.",
        alt="Three scatter plots of forecast error against age-2 maturation.",
    )
page.say(forecasting.about_tags(tags))

# %% [markdown]
# The operating model's rates summarize the author's own reconstruction. As a further check, we
# can replace them with the means and SDs of our point estimates over the complete broods. Our
# productivity is measured for each spawner in the rivers, so we also try it with the observed
# proportion of 69%.

# %% tags=["hide-input", "nbval-check-output"]
from cvchinook.published.forecasting import measure

if refitted := forecasting.refitted_model(baseline, cohorts) if cohorts else None:
    both = {"Table III-1": baseline, "Refitted": refitted}
    page.table(
        pd.concat({name: forecasting.described(model) for name, model in both.items()}, axis=1),
        "refitted_model",
        f"The published operating model, and ours under the {conventions} conventions.",
        ".3f",
        folded=True,
    )
    others = {
        "Refitted": refitted,
        "Refitted, natural share 69%": replace(refitted, natural_share=0.69),
    }
    table = forecasting.value_table(
        {"Table III-1": runs["Baseline"]}
        | {name: simulate(model) for name, model in others.items()}
    )
    page.table(
        forecasting.without_wild_means(table).rename_axis("Operating model"),
        "refitted_value",
        "The EVSI under each operating model, in fish a year.",
        ",.0f",
        labels=VALUE_LABELS,
        simulated=True,
    )
else:
    page.say("The refit needs tags and scales for at least three complete broods of each origin.")

if source.kind == "study":
    page.against_publication(
        "forecasting", measure(source, cohorts if conventions == "published" else None, seed=seed)
    )
elif source.simulated:
    truth, fit = sacramento_index.load_truth(source), forecast.fit(series)
    table = pd.DataFrame(
        {"Truth": truth, "Estimate": {name: getattr(fit, name) for name in truth.index}}
    )
    page.table(
        table.rename(index=str.capitalize).rename_axis("Coefficient"),
        "against_truth",
        "The coefficients from which the series was simulated, and their estimates from its "
        f"{len(series)} years.",
        ".3f",
    )
else:
    page.say("These are your own files, so there is nothing published to compare them with.")

# %%
page.finish()
