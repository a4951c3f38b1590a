# ---
# jupyter:
#   cvchinook:
#     name: forecasting
#     parameters:
#       conventions:
#         choices: [published, corrected]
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
# # Fall run: would knowing the ages improve the forecast?
#
# Each spring, California's ocean salmon season turns largely on one number: a
# forecast of Sacramento River fall Chinook, made from last autumn's two-year-old
# spawners, the **jacks**. It treats all adults as one age. How good is it, and
# would a forecast for each age do better?
#
# This chapter tests the forecast on past years, then reruns the simulation
# in chapter 3 of Chen (2024), *Life History and Population Dynamics of Chinook
# Salmon in the Central Valley*. Its tables and figures keep the dissertation's
# numbers. The fall-run reconstruction chapter covers the first half of that work.

# %% tags=["parameters"]
data = "auto"  # Where the files come from: study, example, a folder, or auto
simulations = 1000  # Replicates of each simulated scenario
seed = 0  # Seed of the random numbers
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
from matplotlib.axes import Axes
from scipy import stats

from cvchinook import plots
from cvchinook.cohort import Conventions
from cvchinook.management import forecast, rival_forecasts, simulation
from cvchinook.management.control_rule import ControlRule
from cvchinook.management.implementation import EXACT, Implementation
from cvchinook.management.operating_model import OperatingModel, Varying, scenarios
from cvchinook.page import Page, listed, span
from cvchinook.plots.forecasts import FORECAST_COLOUR, draw_record, draw_rule
from cvchinook.published.forecasting import measure
from cvchinook.sources import open_data
from cvchinook.studies import forecasting, sacramento_index

source = open_data(data, forecasting)
page = Page(source)

# %% [markdown]
# ## The index and the control rule
#
# The **Sacramento Index** adds a year's adult spawners to the adults caught at sea
# and in the river. It stands for **potential escapement**: the spawners that would
# have returned without that year's fishing. The share caught is the
# **exploitation rate**.
#
# A **control rule** turns a forecast $N$ into the largest rate allowed. It aims to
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
step_ends, cap_starts = objective / 0.75, max(rule.corners)
page.say(
    f"Below {step_ends:,.0f} fish the rule knowingly leaves fewer than {objective:,} spawners. "
    f"The cap applies from {cap_starts:,.0f} fish. Over {span(series.index)} the index ran from "
    f"{series['index'].min():,.0f} to {series['index'].max():,.0f}."
)

# %% [markdown]
# ## The forecast
#
# Jacks $J$ are the siblings of next year's three-year-olds, so they foretell the
# index. A year's error $e_t$ tends to linger, and a share $\rho$ of it is carried on:
#
# $$ \ln N_t = \beta_0 + \beta_1 \ln J_{t-1} + e_t $$
#
# $$ e_t = \rho\, e_{t-1} + \nu_t, \qquad \nu_t \sim \mathrm{Normal}(0, \sigma^2) $$
#
# Setting $\nu_t$ to zero gives the **median** forecast. The **mean** is larger by
# $\exp(\sigma^2/2)$. Management used the mean until 2021, and the median since.

# %%
fit = forecast.fit(series)
last = series.index[-1]
coming = fit.predict(series.loc[last, "jacks"])

# %% tags=["hide-input", "nbval-check-output"]
lower, upper = coming.interval()
page.say(
    rf"The fit has $\beta_0$ = {fit.intercept:.3f}, $\beta_1$ = {fit.slope:.3f}, "
    rf"$\rho$ = {fit.autocorrelation:.3f} and $\sigma^2$ = {fit.variance:.3f}. From "
    f"{series.loc[last, 'jacks']:,.0f} jacks in {last}, the median forecast for {last + 1} is "
    f"{coming.median:,.0f} fish and the mean is {coming.mean:,.0f}. The 95% prediction interval, "
    f"which allows for error in the coefficients, is {lower:,.0f} to {upper:,.0f}."
)

# %% [markdown]
# A fit flatters the years that it has seen. A fair test forecasts each year from
# the years before it. The **log error** is $\ln(\mathrm{index}/\mathrm{forecast})$,
# so it is negative for an over-forecast, and its root mean square is the **RMSLE**.

# %%
record = forecast.one_year_ahead(series, range(series.index[forecast.FEWEST_YEARS], last + 2))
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
    headline=True,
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
    f"The two forms of the forecast over the {len(past)} years {span(past.index)}.",
    {"RMSLE": ".3f", "Mean log error": "+.3f", "Years too high": ".0f"},
)
outside = past.index[~past["observed"].between(past["lower"], past["upper"])]
page.say(
    f"The forecast is typically wrong by a factor of {np.exp(rmsle):.2f}. The interval held the "
    f"index in {len(past) - len(outside)} of {len(past)} years (exceptions: {listed(outside)})."
)

# %% [markdown]
# ## Does early maturation explain the errors?
#
# If more of a brood matures at age 2, there are more jacks and fewer fish left at
# sea, so the forecast should be too high. The year's three-year-olds were spawned
# three years before: set each error against that brood's age-2 maturation rate.
#
# Chen et al. (2024) report this correlation. Their value appears when the fitted
# line is applied to the forecast year's own jacks, with no error carried on. The
# table goes from there to the real forecast, one change at a time.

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
        f"Computed as published, the correlation is {printed['Correlation']:+.2f}. For the real "
        f"forecast it is {real['Correlation']:+.2f}, and its interval "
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
# intercept and slope wander from year to year. Neither is tested there. A naive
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
squared = rival_errors**2
recent = squared.tail(10)
extra = squared.sub(squared["Current model"], axis=0).drop(columns="Current model")
margin = stats.t.ppf(0.975, len(extra) - 1) * extra.sem()
scores = pd.DataFrame(
    {
        "RMSLE": squared.mean() ** 0.5,
        f"RMSLE, last {len(recent)} years": recent.mean() ** 0.5,
        "Mean log error": rival_errors.mean(),
        "Extra squared error": extra.mean(),
        "Its 95% margin": margin,
    },
    pd.Index(rivals, name="Model"),
)
page.table(
    scores,
    "rival_forecasts",
    f"One-year-ahead errors over {span(past.index)}. The last two columns pair each year with "
    "the current model's, and treat years as independent.",
    ".3f",
)
page.say(
    f"The smallest RMSLE over all years belongs to *{squared.mean().idxmin()}*, and over "
    f"{span(recent.index)} to *{recent.mean().idxmin()}*. Rivals that beat the current model by "
    f"more than their margin: {listed(extra.columns[extra.mean() < -margin])}. Rivals that lose "
    f"by more than it: {listed(extra.columns[extra.mean() > margin])}."
)

# %% [markdown]
# ## A simulated stock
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
def described(model: OperatingModel) -> pd.DataFrame:
    rates = {
        "Hatchery releases (millions)": Varying(model.releases / 1e6),
        "Hatchery survival to age 2": model.early_survival,
        "Natural recruits per spawner": model.productivity,
        **{f"Age-{age} maturation, {of}": rate for (of, age), rate in model.maturation.items()},
        "Past impact rate, age 3": Varying(model.past_impact[0]),
        "Past impact rate, age 4": Varying(model.past_impact[1]),
        "Age-2 impact over exploitation": Varying(model.jack_impact),
    }
    rows = [(rate.mean, rate.sd or np.nan) for rate in rates.values()]
    return pd.DataFrame(rows, pd.Index(rates, name="Quantity"), ["Mean", "SD"])


page.table(
    described(baseline),
    "operating_model",
    "Table III-1, as means and SDs between years. Productivity is drawn from a gamma "
    "distribution and the other varying rates from betas. Natural survival is "
    f"{baseline.survival[0]:.0%} at age 2 and {baseline.survival[1]:.0%} afterwards.",
    ".3f",
)

# %% [markdown]
# Two forecasts of potential escapement $E^{\prime}$ compete. **Model 1** lumps the
# adults, as management does. **Model 2** forecasts each age from its younger
# siblings, and adds the three forecasts:
#
# $$ \ln E^{\prime}_{3 \dots 5,\, t} = \beta_0 + \beta_1 \ln E_{2,\, t-1} \tag{Model 1} $$
#
# $$ \ln E^{\prime}_{a,\, t} = \beta_{a,0} + \beta_{a,1} \ln E_{a-1,\, t-1} \tag{Model 2} $$
#
# Five years fill the ocean, ten train the models, and thirty are scored, with a
# refit each year. Four scenarios vary the baseline:
#
# | Scenario | Change |
# |---|---|
# | NoMat | Maturation rates never vary |
# | VarMat | Their SDs are doubled |
# | HighMat | They rise by half a point in each scored year |
# | VarS1 | The SDs of early survival and of productivity are doubled |


# %%
def simulate(model: OperatingModel, **policy: Any) -> xr.Dataset:
    return simulation.simulate(model, rule, replicates=simulations, seed=seed, **policy)


runs = {name: simulate(model) for name, model in scenarios(baseline).items()}
accuracy = pd.concat({name: simulation.accuracy(run) for name, run in runs.items()})

# %% tags=["hide-input", "nbval-check-output"]
LABELS = {"perfect": "Perfect forecast", "aggregated": "Model 1", "age-specific": "Model 2"}
COLOURS = dict(zip(LABELS, (plots.GREY, *plots.PALETTE[:2]), strict=True))
positions = np.arange(len(runs))


def paired_bars(panel: Axes, values: pd.Series) -> None:
    for name, shift in (("aggregated", -0.18), ("age-specific", 0.18)):
        heights = values.xs(name, level=1)
        panel.bar(positions + shift, heights, 0.34, color=COLOURS[name], label=LABELS[name])
    panel.set_xticks(positions, runs)


figure, axes = plots.panels(1, 2, height=3.2)
for panel, (name, label) in zip(
    axes, {"rmsle": "RMSLE", "mean_log_error": "Mean log error"}.items(), strict=True
):
    paired_bars(panel, accuracy[name])
    panel.set_ylabel(label)
plots.shared_legend(figure)
page.figure(
    figure,
    "accuracy",
    "Figure III-5. Forecast error over all scored years and replicates. A positive mean is an "
    "under-forecast.",
    alt="Bars of RMSLE and mean log error for two models in five scenarios.",
    simulated=True,
)
simulated_rmsle = accuracy["rmsle"].unstack(sort=False)
better = simulated_rmsle.index[simulated_rmsle["age-specific"] < simulated_rmsle["aggregated"]]
page.say(
    f"At baseline the RMSLE is {simulated_rmsle.loc['Baseline', 'aggregated']:.3f} for Model 1 and "
    f"{simulated_rmsle.loc['Baseline', 'age-specific']:.3f} for Model 2. With constant maturation "
    f"they are {simulated_rmsle.loc['NoMat', 'aggregated']:.3f} and "
    f"{simulated_rmsle.loc['NoMat', 'age-specific']:.3f}: the difference is the error that "
    f"varying maturation causes. Scenarios in which Model 2's is smaller: {listed(better)}."
)

# %% [markdown]
# ## What each forecast would do to the fishery
#
# The simulated fishery is set from the true abundance. So each model is scored on
# what it would have done in a single year, with no effect on the next. Harvest is
# counted in spawners forgone, and a de minimis year is one with a rate under 25%.

# %%
outcomes = {name: simulation.outcomes(run, rule) for name, run in runs.items()}
means = pd.concat({name: each.mean("replicate").to_dataframe() for name, each in outcomes.items()})


# %% tags=["hide-input"]
def spread(panel: Axes, values: list, shift: float, colour: str, label: str | None = None) -> None:
    """Draw each scenario's median and its central 50% and 95% of replicates."""
    low, quarter, middle, three_quarters, high = np.quantile(
        values, [0.025, 0.25, 0.5, 0.75, 0.975], axis=1
    )
    panel.vlines(positions + shift, low, high, colour, linewidth=1.1)
    panel.vlines(positions + shift, quarter, three_quarters, colour, linewidth=5, label=label)
    panel.plot(positions + shift, middle, "o", color=plots.INK, markersize=3)
    panel.set_xticks(positions, runs)


PANELS = {
    "escapement": ("a) Mean escapement", "Thousands of fish", 1000),
    "harvest": ("b) Mean harvest", "Thousands of fish", 1000),
    "below_minimum": ("c) Below the minimum stock size", "Years in 30", 1),
    "de_minimis": ("d) De minimis fishery", "Years in 30", 1),
}
figure, axes = plots.panels(2, 2, height=5.6)
for panel, (quantity, (title, unit, scale)) in zip(axes.flat, PANELS.items(), strict=True):
    for name, shift in zip(LABELS, (-0.22, 0, 0.22), strict=True):
        values = [each[quantity].sel(forecast=name) / scale for each in outcomes.values()]
        spread(panel, values, shift, COLOURS[name], LABELS[name])
    panel.set(title=title, ylabel=unit)
    panel.locator_params("y", integer=True, nbins=6)
plots.shared_legend(figure)
page.figure(
    figure,
    "outcomes",
    "Figure III-6. Outcomes over 30 years: the median, and the central 50% and 95% of replicates.",
    alt="Escapement, harvest, low years and de minimis years for each forecast and scenario.",
    simulated=True,
)

# %% tags=["hide-input", "nbval-check-output"]
figure, axes = plots.panels(1, 2, height=3.2, sharey=True)
for panel, (name, title) in zip(
    axes,
    {"missed": "Needed but not called", "needless": "Called but not needed"}.items(),
    strict=True,
):
    paired_bars(panel, means[name])
    panel.set_title(title)
axes[0].set_ylabel("De minimis years in 30")
plots.shared_legend(figure)
page.figure(
    figure,
    "de_minimis_errors",
    "Figure III-7. The mean number of years in which each model is wrong about de minimis fishing.",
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
    page.table(table, name, caption, dict(OUTCOMES.values()), simulated=True)


outcome_table(
    means.rename(index=LABELS).rename_axis(["Scenario", "Forecast"]),
    "outcomes",
    "Mean outcomes, in fish a year and years in 30. The stock is overfished when the geometric "
    "mean of three years' escapement is below the minimum stock size; 28 years have such a mean.",
)
usual = means.loc["Baseline"]
page.say(
    f"At baseline, escapement falls below the minimum in {usual['below_minimum']['perfect']:.1f} "
    f"years of 30 with a perfect forecast, {usual['below_minimum']['aggregated']:.1f} with Model 1 "
    f"and {usual['below_minimum']['age-specific']:.1f} with Model 2. Model 1 misses "
    f"{usual['missed']['aggregated']:.1f} of the {usual['de_minimis']['perfect']:.1f} years that "
    f"need a de minimis fishery, and calls {usual['needless']['aggregated']:.1f} needlessly."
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
def value_row(run: xr.Dataset) -> dict[str, float]:
    value = simulation.value_of_information(run)["escapement"]
    return {
        "Mean potential escapement": float(run["potential"].mean()),
        "Mean EVSI": value.mean(),
        "Median": value.median(),
        "Lower": value.quantile(0.025),
        "Upper": value.quantile(0.975),
    }


def value_table(named: dict, label: str, name: str, caption: str) -> pd.DataFrame:
    table = pd.DataFrame({key: value_row(run) for key, run in named.items()}).T.rename_axis(label)
    page.table(table, name, caption, ",.0f", simulated=True)
    return table


figure, axes = plots.panels(1, 2, height=3.4)
spread(axes[0], [value["escapement"] / 1000 for value in values.values()], 0, plots.GREY)
spread(axes[1], [100 * value["rate"] for value in values.values()], 0, plots.GREY)
axes[0].set_yscale("symlog", linthresh=10, linscale=1.5)
axes[0].yaxis.set_major_formatter("{x:,g}")
axes[0].set(title="Potential escapement", ylabel="EVSI (thousands of fish)")
axes[1].set(title="Allowable exploitation rate", ylabel="EVSI (percentage points)")
for panel in axes:
    panel.axhline(0, color=plots.INK, linewidth=0.8)
page.figure(
    figure,
    "value_of_information",
    "Figure III-8. The value of the ages: the median, and the central 50% and 95% of replicates. "
    "The left scale is logarithmic beyond ten thousand fish.",
    alt="The value of information in five scenarios, against a line at zero.",
    simulated=True,
)
worth = value_table(
    runs, "Scenario", "value_of_information", "EVSI in fish a year, with 95% of replicates."
)
page.estimates(
    worth.set_axis(["potential", "mean", "median", "lower", "upper"], axis=1)
    .drop(columns="potential")
    .reset_index(names="group")
    .assign(quantity="value_of_information", flag="from the operating model")
    .assign(estimate=lambda table: table["mean"])
)
page.say(
    "Scenarios in which the whole interval is above zero: "
    f"{listed(worth.index[worth['Lower'] > 0])}. Read the median for VarMat. There, a year with "
    "almost no spawners of one age can send a regression far beyond its data, and a few such "
    "forecasts swamp the mean."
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
moved = value_table(
    {f"{100 * share:.10g}%": run for share, run in by_share.items()},
    "Natural share",
    "natural_share",
    "The baseline's EVSI, in fish a year, as more spawners reproduce naturally.",
)
relative = moved.div(moved["Mean potential escapement"], axis=0)
figure, axes = plots.panels(height=3.2)
axes.fill_between(
    shares, relative["Lower"], relative["Upper"], color="#dddddd", label="95% of replicates"
)
axes.plot(shares, relative["Mean EVSI"], "o-", color=plots.INK, label="Mean")
axes.plot(shares, relative["Median"], "s--", color=plots.PALETTE[2], label="Median")
axes.axhline(0, color=plots.GREY, linewidth=1)
axes.axvline(natural_share, color=plots.GREY, linestyle=":", label="Share used above")
axes.set(xlabel="Share of spawners that reproduce naturally", ylabel="EVSI (% of the mean run)")
plots.percent_axis(axes)
plots.percent_axis(axes, "x")
plots.shared_legend(figure)
page.figure(
    figure,
    "natural_share",
    "The value of the ages, relative to mean potential escapement, against the natural share.",
    alt="Mean and median value of information, with a band, as the natural share goes from 0 to 1.",
    simulated=True,
)
calibrated, observed = moved.loc["25%"], moved.loc["69%"]
page.say(
    f"Going from 25% to 69% takes the mean run from {calibrated['Mean potential escapement']:,.0f} "
    f"to {observed['Mean potential escapement']:,.0f} fish, and the mean EVSI from "
    f"{calibrated['Mean EVSI']:+,.0f} to {observed['Mean EVSI']:+,.0f}. Shares at which the ages "
    f"help on average: {listed(moved.index[moved['Mean EVSI'] > 0])}. The largest mean gain is "
    f"{relative['Mean EVSI'].max():+.1%} of the run."
)

usual_worth = worth.loc["Baseline"]
gain, run_size = usual_worth["Mean EVSI"], usual_worth["Mean potential escapement"]
page.answer(
    f"In simulation, forecasting each age {'cuts' if gain > 0 else 'raises'} the error by about "
    f"{abs(round(gain, -2)):,.0f} fish, or {abs(gain) / run_size:.1%} of a run of "
    f"{round(run_size, -3):,.0f}.",
    f"That rests on {natural_share:.0%} of spawners reproducing naturally, a share that the "
    "source does not state. "
    f"At 69% the error is {abs(round(observed['Mean EVSI'], -2)):,.0f} fish "
    f"{'smaller' if observed['Mean EVSI'] > 0 else 'larger'}. Over "
    f"{span(past.index)} the current forecast was typically wrong by a factor of "
    f"{np.exp(rmsle):.2f}, against {np.exp(scores.loc['Naive', 'RMSLE']):.2f} for repeating last "
    "year's index.",
)

# %% [markdown]
# ## Closing the loop
#
# Real seasons are set from the forecast, so a mistake changes the spawners and the
# years that follow. Nor does a fishery take exactly what was planned. Give fishing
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
        (label, LABELS[basis]): simulation.outcomes(run, rule, followed=basis).mean().to_pandas()
        for (basis, label), run in looped.items()
    }
).T.rename_axis(["Fishery", "Set from"])
outcome_table(
    closed,
    "closed_loop",
    "Mean baseline outcomes when the forecast sets the harvest, in fish a year and years in 30. "
    f"The implementation error has a log SD of {implementation_error:g}.",
)
low = closed["below_minimum"]
lately = past.tail(10)
seen = Implementation.fit(rule.rate(lately["median"]), series["exploitation_rate"][lately.index])
page.say(
    f"Years below the minimum go from {low['Exact', 'Perfect forecast']:.1f} in 30 with no error "
    f"to {low['Exact', 'Model 1']:.1f} with Model 1's forecast error, and to "
    f"{low['With error', 'Model 1']:.1f} with implementation error too. Switching to Model 2 then "
    f"gives {low['With error', 'Model 2']:.1f}."
    + (
        f" For scale, the rates taken in {span(lately.index)}, set against those that this "
        rf"chapter's forecasts allow, give $b$ = {seen.multiplier:.2f} and $\tau$ = {seen.sd:.2f}."
        if seen
        else ""
    )
)

# %% [markdown]
# ## The operating model, refitted
#
# Table III-1 summarises the author's reconstruction. Ours, from the tags and scales
# above, can stand in its place. Each rate takes the mean and SD of its point
# estimates over the complete broods. Our productivity is per spawner in the rivers,
# so the observed natural share is tried with it too.

# %%
refitted = forecasting.refitted_model(baseline, cohorts) if cohorts else None

# %% tags=["hide-input", "nbval-check-output"]
if refitted:
    page.table(
        pd.concat({"Table III-1": described(baseline), "Refitted": described(refitted)}, axis=1),
        "refitted_model",
        f"The published operating model, and ours under the {conventions} conventions.",
        ".3f",
    )
    both = value_table(
        {
            "Table III-1": runs["Baseline"],
            "Refitted": simulate(refitted),
            "Refitted, natural share 69%": simulate(replace(refitted, natural_share=0.69)),
        },
        "Operating model",
        "refitted_value",
        "The baseline's EVSI, in fish a year, under each operating model.",
    )
    ours = both.loc["Refitted"]
    page.say(
        f"In the refitted stock the median value of the ages is {ours['Median']:+,.0f} fish a "
        f"year, or {ours['Median'] / ours['Mean potential escapement']:+.1%} of the run. The "
        f"interval {'includes' if ours['Lower'] < 0 < ours['Upper'] else 'excludes'} zero."
    )
else:
    page.say("The refit needs tags and scales for at least three complete broods of each origin.")

# %% [markdown]
# ## Against the publication
#
# Published results are only compared with ours; they enter no calculation, except
# that the default natural share was chosen to match the mean potential escapement.
# That row therefore proves nothing. The comparison always uses the published
# settings and 1,000 replicates. In a row that checks a statement, 1 means true.
# A simulated series is compared with its known truth instead.

# %% tags=["hide-input", "nbval-check-output"]
if source.kind == "study":
    as_published = cohorts if conventions == "published" else None
    page.against_publication("forecasting", measure(source, as_published, seed=seed))
elif source.simulated:
    truth = sacramento_index.load_truth(source)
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
#   Unlike the real forecast, Models 1 and 2 carry no error on to the next year.
# - The simulated fishery is all at sea, and no other stock constrains it.
# - A few dozen years can only tell forecasts apart if they differ greatly.
#
# ## Exercises
#
# **1. Change a reference point.** Suppose that the objective were 180,000 spawners,
# with a minimum stock size of three quarters of that. What rate would the latest
# forecast allow, and in how many past years would the allowable rate have been lower?

# %% tags=["solution"]
stricter = replace(rule, objective=180_000, minimum_stock=135_000)
lowered = stricter.rate(past["median"]) < rule.rate(past["median"])
page.say(
    f"It would allow {stricter.rate(coming.median):.0%} instead of {rule.rate(coming.median):.0%}, "
    f"and less than now in {lowered.sum()} of {len(past)} years."
)

# %% [markdown]
# **2. Leave out the lingering error.** Call `one_year_ahead` with
# `carry_residual=False`. How much of the forecast's skill comes from $\rho$?

# %% tags=["solution"]
without = forecast.one_year_ahead(series, carry_residual=False)["error"]
page.say(f"The RMSLE goes from {rmsle:.3f} to {(without**2).mean() ** 0.5:.3f}.")

# %% [markdown]
# **3. Read the table another way.** Table III-1 gives productivity as
# gamma(0.85, 0.13). Take 0.13 as the scale instead of the rate. What happens to the
# stock? The dissertation's mean productivity is 6.4: which reading fits it?

# %% tags=["solution"]
as_scale = Varying.from_gamma(shape=0.85, rate=1 / 0.13)
poorer = simulate(replace(baseline, productivity=as_scale))
page.say(
    f"Mean productivity falls from {baseline.productivity.mean:.2f} to {as_scale.mean:.2f}, and "
    f"the mean run from {run_size:,.0f} to {float(poorer['potential'].mean()):,.0f} fish."
)

# %% [markdown]
# **4. A research question.** Managers could buy safety with a better forecast, or by
# aiming higher. Raise the rule's objective by 10% to 50%, with Model 1 setting the
# harvest and with implementation error. What does each year kept above the minimum
# cost in harvest? Does Model 2 offer a better trade?

# %% tags=["solution"]
trade = {}
for basis in ("aggregated", "age-specific"):
    for buffer in (0, 0.1, 0.25, 0.5):
        cautious = replace(rule, objective=objective * (1 + buffer))
        run = simulation.simulate(
            baseline,
            cautious,
            replicates=200,
            seed=seed,
            harvest_on=basis,
            implementation=imprecise,
        )
        scored = simulation.outcomes(run, rule, followed=basis)
        trade[LABELS[basis], f"+{buffer:.0%}"] = scored.mean().to_pandas()
outcome_table(
    pd.DataFrame(trade).T.rename_axis(["Set from", "Objective"]),
    "buffer",
    "Mean outcomes when the rule aims higher.",
)

# %%
page.finish()
