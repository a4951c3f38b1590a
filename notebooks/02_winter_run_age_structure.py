# ---
# jupyter:
#   cvchinook:
#     name: winter-run
#     parameters:
#       conventions:
#         choices: [published, corrected]
#       draws: {minimum: 1, maximum: 100000}
#       seed: {minimum: 0}
#     study: winter_run
#   kernelspec:
#     display_name: Python 3 (ipykernel)
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Winter run: do hatchery fish mature younger?
#
# Sacramento River winter-run Chinook are endangered, and ocean fisheries are
# managed to spare them. Nearly all that managers know about their life at sea
# comes from tagged hatchery fish. If natural-origin fish stay at sea longer,
# they meet the fishery more often than the tags suggest. Do they?
#
# This chapter reruns chapter 2 of Chen (2024), *Life History and Population
# Dynamics of Chinook Salmon in the Central Valley*, from the raw tag and scale
# records. Equations, tables and figures keep the dissertation's numbers. The
# primer explains cohort reconstruction from the beginning.

# %% tags=["parameters"]
data = "auto"  # Where the files come from: study, example, a folder, or auto
draws = 1000  # Bootstrap draws
seed = 0  # Seed of the random numbers
conventions = "published"  # Follow the authors' results, or correct them to their text

# %% tags=["hide-input"]
from dataclasses import replace

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from cvchinook import plots
from cvchinook.cohort import CORRECTED, PUBLISHED, Conventions, correct_ages
from cvchinook.estimates import KEYS
from cvchinook.page import Page, listed, span
from cvchinook.published.winter_run import measure
from cvchinook.sources import open_data
from cvchinook.studies import winter_run

source = open_data(data, winter_run)
page = Page(source)

# %% [markdown]
# ## The records
#
# Almost every hatchery juvenile carries a coded-wire tag that names its brood
# year, so a recovered tag gives a fish's exact age. Natural-origin fish have no
# tags. Their ages are read from the scales of carcasses, with some error.

# %% tags=["nbval-check-output"]
inputs = winter_run.load(source)
broods, years = inputs.broods, inputs.scale_years
page.table(
    inputs.audit.rename(columns=str.capitalize),
    "records",
    "What became of every row of each table.",
    {"Rows": ",d", "Tags": ",.0f", "Fish": ",.0f"},
)

# %% [markdown]
# ## From tags to cohorts
#
# Samplers examine only a fraction $\theta$ of each catch or return, and only a
# share $\phi$ of each batch was tagged. One tag therefore stands for
# $1/(\theta\phi)$ fish. To carry the sampling error forward, each bootstrap draw
# gives every tag a random number $k$ of tagged fish that went unseen:
#
# $$ k \sim \mathrm{NB}(1, \theta), \qquad \mathrm{fish} = \frac{1 + k}{\phi} \tag{2} $$
#
# Fishing kills more fish than it lands. If a share $h$ of the cohort is above the
# size limit, landing $F$ fish means contacting $F/h$. A share $r$ of those
# released die, and so does a further share $d$ that drop off the hook. The
# **impact** is
#
# $$ I = F + \left(\frac{F}{h} - F\right) r + \frac{F}{h}\, d \tag{4-6} $$
#
# Now work backward from the last spawners, one month at a time. The fish at sea
# at the start of a month, $N_t$, are those that fishing killed, and those that
# then lived through natural mortality, with probability $s$, to stay at sea or
# to leave as $M_t$ mature fish:
#
# $$ N_t = I_t + \frac{N_{t+1} + M_t}{s} \tag{3} $$
#
# Winter-run fish mature at the end of February, and the rest become a year older
# on 1 March. The **maturation rate** at age $a$ is the share that leave:
#
# $$ m_a = \frac{M_a}{M_a + N_{a+1,\ \mathrm{March}}} \tag{1} $$
#
# One call does all of this, for both origins and both sexes, in every draw.

# %%
chosen = Conventions.named(conventions)
result = winter_run.reconstruct(inputs, chosen, draws=draws, seed=seed)
estimates = winter_run.reported(inputs, result)
page.estimates(estimates)

# %% [markdown]
# ## Ages from scales
#
# Scales from tagged fish show how often a reader is wrong. Call $Q_{ij}$ the
# chance that a fish of true age $j$ is read as age $i$.

# %% tags=["nbval-check-output"]
misreading = inputs.known_ages / inputs.known_ages.sum()
page.table(
    misreading.add_prefix("True age ").rename_axis("Read age"),
    "ageing_error",
    f"How {inputs.known_ages.sum().sum():,} scales of known age were read.",
    ".1%",
)

# %% [markdown]
# Misreading moves fish between ages, so the read shares $f_i$ are biased. Kimura
# and Chikuni (1987) find the true shares $p_j$ that best explain them, by
# repeating one step until nothing changes:
#
# $$ p_j \leftarrow p_j \sum_i \frac{f_i\, Q_{ij}}{\sum_k Q_{ik}\, p_k} $$
#
# The reconstruction does this for each year and sex, after resampling the scales.


# %% tags=["hide-input", "nbval-check-output"]
def composition_table(groups: dict[str, str]) -> pd.DataFrame:
    summary = winter_run.age_composition(inputs, result, groups)
    table = pd.DataFrame(index=summary.index.str.capitalize().rename("Fish"))
    for age in (2, 3, 4):
        table[f"Age {age}"] = summary[age, "mean"].to_numpy()
        table[f"SD {age}"] = summary[age, "std"].to_numpy()
    return table


corrected_ages = composition_table(
    {group: group for group in winter_run.GROUPS} | {"natural, pooled scales": "natural pooled"}
)
page.table(
    corrected_ages,
    "age_composition",
    f"Table II-1. Each age's share of the run: mean and SD over {span(years)}. "
    "Natural-origin ages are corrected for misreading.",
    ".2f",
)
read_ages = composition_table(
    {
        "natural": "natural as read",
        "natural male": "natural as read male",
        "natural female": "natural as read female",
        "natural, pooled scales": "natural as read pooled",
    }
)
page.table(
    read_ages,
    "age_composition_as_read",
    "Table B-1. The same for natural-origin fish, with ages as read.",
    ".2f",
)
age_4 = corrected_ages["Age 4"]
page.say(
    f"Four-year-olds make up {age_4['Natural']:.0%} of the natural-origin run "
    f"({read_ages.loc['Natural', 'Age 4']:.0%} before the correction) and "
    f"{age_4['Hatchery']:.0%} of the hatchery run. Among males the shares are "
    f"{age_4['Natural male']:.0%} and {age_4['Hatchery male']:.0%}."
)

# %% [markdown]
# Surveys find more dead females than males, because females stay by their nests.
# Pooling all scales therefore gives females too much weight. The row *Natural*
# ages each sex separately and adds them, and the rest of this chapter uses it.
# The dissertation's two tables print the pooled row.
#
# ## Impact rates
#
# The **impact rate** is a year's impact over the abundance on 1 March. Few
# hatchery fish are still at sea at age 4, so one tag more or less swings that
# rate. A steadier estimate supposes that ages 3 and 4 are contacted at one rate
# $c_t$, and differ only in how many are large enough to keep:
#
# $$ c_t = \frac{\sum_a F_{a,t}/h_{a,t}}{\sum_a N_{a,t}} \tag{7} $$
#
# $$ i^{\ast}_{a,t} = c_t \left[ h_{a,t} + (1 - h_{a,t})\, r + d \right] \tag{8} $$

# %% tags=["hide-input"]
figure, axes = plots.panels(1, 2, sharey=True)
for panel, age in zip(axes, (3, 4), strict=True):
    for quantity, label, colour, shift in (
        ("ocean_impact_rate", "Cohort-specific", plots.GREY, -0.15),
        ("shared_impact_rate", "Shared between ages", plots.INK, 0.15),
    ):
        rates = result.table(quantity, "hatchery", age=age, brood_year=broods)
        plots.intervals(panel, rates, "brood_year", colour=colour, label=label, shift=shift)
    panel.set_title(f"Age {age}")
    plots.year_axis(panel, "Brood year")
axes[0].set_ylabel("Impact rate (% of fish at sea)")
plots.percent_axis(axes[0])
plots.shared_legend(figure)
page.figure(
    figure,
    "impact_rates",
    "Figure II-3. Ocean impact rates of hatchery fish: means and 95% intervals. A brood "
    "with no fish left at age 4 has no cohort-specific rate.",
    alt="Impact rates by brood year at ages 3 and 4, estimated for each cohort and shared.",
)

# %% tags=["hide-input", "nbval-check-output"]
point = result.point["hatchery"].sel(brood_year=list(broods))
own, shared = (
    point[name].sel(age=4).to_series() for name in ("ocean_impact_rate", "shared_impact_rate")
)
shares = winter_run.fishery_shares(inputs, chosen).reindex([3, 4])
page.say(
    f"At age 4 the cohort-specific rate runs from {own.min():.0%} to {own.max():.0%}, and the "
    f"shared rate from {shared.min():.0%} to {shared.max():.0%}. In an average year, sport "
    f"anglers land {shares.loc[3, 'sport_landed']:.0%} of the age-3 catch and "
    f"{shares.loc[4, 'sport_landed']:.0%} of the age-4 catch. Fish that are killed but not "
    f"landed are {shares.loc[3, 'not_landed']:.0%} of the impact at age 3, when many are "
    f"undersized, and {shares.loc[4, 'not_landed']:.0%} at age 4."
)

# %% [markdown]
# ## Maturation by origin and sex
#
# Nobody can pick out a natural-origin winter-run fish in the ocean catch. Those
# cohorts borrow the shared rates, and equation 3 becomes
#
# $$ N_t = \frac{N_{t+1} + M_t}{s\,(1 - i^{\ast}_t)} $$
#
# Hatchery males and females are reconstructed in the same way, from their own
# brood's cohort-specific rates.

# %% tags=["hide-input"]
SEXES = {"Both sexes": "", "Males": " male", "Females": " female"}


def both_origins(panel: Axes, quantity: str, sex: str, x: str, **where: int | range) -> None:
    for origin, shift in (("hatchery", -0.15), ("natural", 0.15)):
        rates = result.table(quantity, origin + sex, **where)
        label = f"{origin.capitalize()} origin"
        plots.intervals(panel, rates, x, colour=plots.COLOURS[origin], label=label, shift=shift)
    plots.percent_axis(panel)


figure, axes = plots.panels(3, 2, height=7, sharex=True, sharey=True)
for row, (title, sex) in zip(axes, SEXES.items(), strict=True):
    for panel, age in zip(row, (2, 3), strict=True):
        both_origins(panel, "maturation_rate", sex, "brood_year", age=age, brood_year=broods)
        panel.set_title(f"{title}, age {age}")
    row[0].set_ylabel("Maturation rate (%)")
for panel in axes[-1]:
    plots.year_axis(panel, "Brood year")
plots.shared_legend(figure)
page.figure(
    figure,
    "maturation_rates",
    "Figure II-2. Maturation rates: means and 95% intervals. Scales do not cover the first "
    "natural brood at age 2 or the last at age 4, so each of those lacks one rate.",
    alt="Maturation rates at ages 2 and 3 by brood year, for each origin and sex.",
    headline=True,
)

# %% tags=["hide-input"]
maturation = winter_run.maturation_summary(inputs, result)
table = maturation.rename(columns={"std": "SD"}).unstack().reindex(list(winter_run.GROUPS))
table = table.sort_index(axis=1, level=1, sort_remaining=False)
table.columns = [f"Age {age}, {statistic}" for statistic, age in table.columns]
page.table(
    table.rename(index=str.capitalize).rename_axis("Fish"),
    "maturation_summary",
    "Table II-2. Maturation rates, summarised over broods. What the dissertation prints as "
    "means are the medians.",
    ".3f",
)
typical = maturation["median"]
page.say(
    f"In the median brood, {typical['hatchery', 3]:.0%} of hatchery fish still at sea mature "
    f"at age 3, against {typical['natural', 3]:.0%} of natural-origin fish. For males the "
    f"rates are {typical['hatchery male', 3]:.0%} and {typical['natural male', 3]:.0%}; for "
    f"females, {typical['hatchery female', 3]:.0%} and {typical['natural female', 3]:.0%}."
)

# %% [markdown]
# Do the natural-origin rates depend on the ageing correction, or on which impact
# rates are borrowed?

# %% tags=["hide-input"]
variants = {
    "natural": "corrected",
    "natural as read": "as read",
    "natural own rates": "cohort-specific impact",
}
by_brood = pd.DataFrame(
    {
        f"Age {age}, {label}": result.table(
            "maturation_rate", group, age=age, brood_year=broods
        ).set_index("brood_year")["median"]
        for age in (2, 3)
        for group, label in variants.items()
    }
).sort_index()
page.table(
    by_brood.rename_axis("Brood year"),
    "natural_maturation",
    "Table B-2. Median maturation rates of natural-origin fish: with ages corrected, with ages "
    "as read, and with ages corrected but cohort-specific impact rates borrowed.",
    ".2f",
)
shift = by_brood.filter(like="Age 3").sub(by_brood["Age 3, corrected"], axis=0)
page.say(
    f"Leaving ages as read changes age-3 maturation by {shift['Age 3, as read'].mean():+.2f} "
    "on average. Borrowing cohort-specific rates moves a single brood by up to "
    f"{shift['Age 3, cohort-specific impact'].abs().max():.2f}."
)

# %% [markdown]
# ## What fishing costs the run
#
# Run each cohort forward again from its recruits, with the same survival and
# maturation but no fishing. That gives the spawners $M^{\prime}$ that would have
# returned. The **spawner reduction rate** compares them with those that did,
# adding all ages in a run year:
#
# $$ N^{\prime}_{a+1} = N^{\prime}_a\, s^{12} (1 - m_a), \qquad
# M^{\prime}_a = N^{\prime}_a\, s^{12}\, m_a \tag{9, 10} $$
#
# $$ \mathrm{SRR} = 1 - \frac{\sum_a M_a}{\sum_a M^{\prime}_a} \tag{11} $$

# %% tags=["hide-input"]
AGE_COLOURS = {2: "#c9c9c9", 3: "#7d7d7d", 4: plots.INK}
figure, axes = plots.panels(2, 1, height=5, sharex=True)
for panel, origin in zip(axes, ("hatchery", "natural"), strict=True):
    for quantity, shift in (("unfished_age_share", -0.2), ("age_share", 0.2)):
        share = result.point[origin][quantity].sel(run_year=list(years)).to_pandas()
        for age, colour in AGE_COLOURS.items():
            below = share.loc[:, : age - 1].sum(axis=1)
            panel.bar(
                share.index + shift, share[age], 0.38, below, color=colour, label=f"Age {age}"
            )
    panel.set_title(f"{origin.capitalize()} origin")
    panel.set_ylabel("Share of the run (%)")
    plots.percent_axis(panel)
plots.year_axis(axes[-1], "Run year", most=15)
plots.shared_legend(figure)
page.figure(
    figure,
    "age_composition",
    "Figure II-1. Age composition of the run without fishing (left bar of each pair) and as "
    "observed (right bar).",
    alt="Stacked bars of ages 2 to 4 by run year, with and without fishing, for each origin.",
)

# %% tags=["hide-input"]
figure, axes = plots.panels(3, 1, height=6, sharex=True, sharey=True)
for panel, (title, sex) in zip(axes, SEXES.items(), strict=True):
    both_origins(panel, "srr", sex, "run_year", run_year=inputs.run_years)
    panel.set(title=title, ylabel="Reduction (%)")
plots.year_axis(axes[-1], "Run year", most=12)
plots.shared_legend(figure)
page.figure(
    figure,
    "spawner_reduction",
    "Figure II-4. The share of each run lost to ocean fishing: means and 95% intervals.",
    alt="Spawner reduction by run year for each origin: both sexes, males and females.",
)

# %% tags=["hide-input", "nbval-check-output"]
srr = {
    group: result.table("srr", group, run_year=inputs.run_years)["estimate"].mean()
    for group in winter_run.GROUPS
}
page.say(
    f"Over {span(inputs.run_years)}, fishing removed {srr['hatchery']:.1%} of the hatchery "
    f"run and {srr['natural']:.1%} of the natural-origin run. For males the figures are "
    f"{srr['hatchery male']:.1%} and {srr['natural male']:.1%}; for females, "
    f"{srr['hatchery female']:.1%} and {srr['natural female']:.1%}."
)

# %% tags=["hide-input"]
page.answer(
    f"At age 3, {typical['hatchery', 3]:.0%} of hatchery fish mature, against "
    f"{typical['natural', 3]:.0%} of natural-origin fish.",
    f"Among males the rates are {typical['hatchery male', 3]:.0%} and "
    f"{typical['natural male', 3]:.0%} (medians of broods {span(broods)}). A fish that stays at "
    f"sea meets the fishery again: fishing removes {srr['natural']:.1%} of the natural-origin "
    f"run, where the hatchery tags alone say {srr['hatchery']:.1%}.",
)

# %% [markdown]
# ## Sensitivity to the assumptions
#
# Nobody counts the undersized fish that die after release. Their number follows
# from an assumed release mortality and an assumed length at age. Move release
# mortality by 6 points in the sport fishery and 2 in the commercial one, or set
# it to zero; then move mean length by 1.8 inches, one SD between years.

# %% tags=["nbval-check-output"]
scenarios = winter_run.sensitivity(inputs, chosen)
changes = winter_run.mean_changes(scenarios, broods, inputs.run_years)
page.table(
    changes.rename(columns=str.capitalize),
    "sensitivity",
    f"Table II-3. Mean change in the hatchery rates of broods {span(broods)}.",
    "+.5f",
)

# %% tags=["hide-input"]
rates = scenarios.sel(brood_year=list(broods), run_year=list(inputs.run_years))
rows = winter_run.named_rates(rates)
colours = dict(zip(changes.columns, [*plots.PALETTE[:4], plots.PALETTE[6]], strict=True))
figure, axes = plots.panels(5, 2, height=9, sharey="row")
for row, (title, values) in zip(axes, rows.items(), strict=True):
    values = values.to_pandas().T
    for panel, word in zip(row, ("mortality", "fish"), strict=True):
        for name in values.filter(like=word):
            panel.plot(values[name], ".-", color=colours[name], label=name.capitalize())
        panel.plot(values["baseline"], ".--", color=plots.INK, linewidth=1, label="Baseline")
        panel.set_title(f"{title}: {'size' if word == 'fish' else 'release mortality'}")
        plots.year_axis(panel, "Run year" if "Spawner" in title else "Brood year")
    row[0].set_ylabel("Rate (%)")
    plots.percent_axis(row[0])
plots.shared_legend(figure, columns=3)
page.figure(
    figure,
    "sensitivity",
    "Figure B-1. Hatchery point estimates under other release mortalities (left) and other "
    "sizes at age (right).",
    alt="Impact, maturation and spawner reduction by year under six sets of assumptions.",
)
page.say(
    f"Smaller fish raise the age-3 impact rate by {changes.loc['Age-3 impact', 'smaller fish']:.3f}"
    ", since each one landed then implies more released. No scenario moves age-3 maturation by "
    f"more than {changes.loc['Age-3 maturation'].abs().max():.4f}."
)

# %% [markdown]
# ## What each correction changes
#
# The authors' released results depart from their text in a few places. The
# `published` conventions follow the results and `corrected` follows the text.
# Each row below switches on one correction alone. Some act mainly on the
# intervals, so the table shows the change in their width too.


# %% tags=["hide-input"]
def rates_under(switches: Conventions) -> pd.DataFrame:
    fitted = winter_run.reconstruct(inputs, switches, draws=min(draws, 250), seed=seed)
    table = winter_run.reported(inputs, fitted).set_index(KEYS).sort_index()
    return table.assign(width=table["upper"] - table["lower"])


def effect(switches: Conventions) -> dict[str, float]:
    other = rates_under(switches)
    change = (other["estimate"] - baseline["estimate"]).abs().groupby("quantity").max()
    before, after = (table["width"].xs("maturation_rate").mean() for table in (baseline, other))
    return {
        "Maturation": change["maturation_rate"],
        "Impact": change["ocean_impact_rate"],
        "Spawner reduction": change["srr"],
        "Interval width": after / before - 1 if before else np.nan,
    }


baseline = rates_under(PUBLISHED)
effects = {
    label: effect(replace(PUBLISHED, **{switch: True}))
    for switch, label in winter_run.CORRECTIONS.items()
}
effects = pd.DataFrame(effects | {"All together": effect(CORRECTED)}).T
page.table(
    effects.rename_axis("Correction"),
    "corrections",
    "The largest change in any one point estimate, and the change in the mean width of the "
    "maturation intervals.",
    dict.fromkeys(effects, ".4f") | {"Interval width": "+.0%"},
)

# %% [markdown]
# ## Against the publication
#
# Published numbers are only compared with ours; they enter no calculation.
# Simulated data are compared with their known truth instead.

# %% tags=["hide-input", "nbval-check-output"]
if source.kind == "study":
    same = chosen == PUBLISHED and draws >= 1000
    as_published = result if same else winter_run.reconstruct(inputs, PUBLISHED, seed=seed)
    page.against_publication("winter-run", measure(source, inputs, as_published))
elif source.simulated:
    rates = estimates.merge(winter_run.load_truth(source))
    rates = rates.query("quantity in ['maturation_rate', 'ocean_impact_rate', 'srr']")
    rates = rates.query("group in ['hatchery', 'natural'] and 0 < truth < 1")
    rates["error"] = (rates["estimate"] - rates["truth"]).abs()
    means = rates.groupby(["quantity", "group", "age"], dropna=False)[
        ["truth", "estimate", "error"]
    ]
    means = means.mean().rename(columns={"error": "mean absolute error"}).reset_index()
    names = {"maturation_rate": "Maturation", "ocean_impact_rate": "Impact", "srr": "Reduction"}
    page.table(
        means.replace(names).rename(columns=str.capitalize),
        "against_truth",
        "Mean true and estimated rates, over broods or run years.",
        ".3f",
    )
else:
    page.say("These are your own files, so there is nothing published to compare them with.")

# %% [markdown]
# ## Limits
#
# - Natural mortality, release mortality and length at age are assumed. The
#   intervals carry sampling error only, and natural-origin totals are held fixed.
# - Natural-origin fish are assumed to be contacted at the hatchery fish's rate,
#   never to be caught in the river, and all to mature by age 4.
# - One ageing-error matrix, measured on hatchery fish, serves all years and sexes.
# - Under `published`, each sex's ages on the spawning grounds are treated as
#   exact, so the intervals for hatchery males and females are too narrow.

# %% tags=["hide-input"]
samples = inputs.scales.groupby(["run_year", "sex"]).size()
small = [f"{count} from {sex}s in {year}" for (year, sex), count in samples[samples < 20].items()]
if small:
    page.say(f"Samples of fewer than 20 scales say little about age: {listed(small)}.")

# %% [markdown]
# ## Exercises
#
# **1. Correct one sample by hand.** A year's scales are read as 10% age 2, 80% age
# 3 and 10% age 4. Use `correct_ages` and `misreading` to estimate the true shares,
# then check that misreading them gives back what was read.

# %% tags=["solution"]
true_shares = correct_ages(np.array([0.1, 0.8, 0.1]), misreading.to_numpy())
page.say(
    f"The true shares are {listed(f'{share:.1%}' for share in true_shares)}. They would be "
    f"read as {listed(f'{share:.1%}' for share in misreading @ true_shares)}."
)

# %% [markdown]
# **2. Change an assumption.** Natural mortality from age 3 is assumed to be 20% a
# year. Reconstruct with 10% and with 40%. Does the gap between the origins in
# age-3 maturation survive? Point estimates (`draws=0`) are enough.

# %% tags=["solution"]
for mortality in (0.1, 0.2, 0.4):
    stock = replace(inputs.stock, natural_mortality=(0.5, mortality))
    other = winter_run.reconstruct(replace(inputs, stock=stock), chosen, draws=0)
    hatchery, natural = (
        other.table("maturation_rate", origin, age=3, brood_year=broods)["estimate"].median()
        for origin in ("hatchery", "natural")
    )
    page.say(f"With {mortality:.0%} mortality: hatchery {hatchery:.0%}, natural {natural:.0%}.")

# %% [markdown]
# **3. Use the draws.** `result.draws[group]` holds every draw. For each brood, find
# the share of draws in which hatchery fish have the higher age-3 maturation rate.
# In how many broods is it above 97.5%? Why is this better than asking whether two
# intervals overlap?

# %% tags=["solution"]
hatchery, natural = (
    result.draws[origin]["maturation_rate"].sel(age=3, brood_year=list(broods[:-1]))
    for origin in ("hatchery", "natural")
)
higher = (hatchery > natural).mean("draw")
page.say(
    f"It is above 97.5% in {int((higher > 0.975).sum())} of {higher.size} broods. The two "
    "origins share each draw's ocean tags, and comparing within draws allows for that."
)

# %% [markdown]
# **4. A research question.** Managers must use the hatchery reduction rate in
# place of the natural-origin one. Is the error steady enough to correct with one
# constant, or does it follow the share of four-year-olds in the natural run?

# %% tags=["solution"]
hatchery, natural = (
    result.point[origin].sel(run_year=list(inputs.run_years)) for origin in ("hatchery", "natural")
)
error = (natural["srr"] - hatchery["srr"]).to_series()
old = natural["age_share"].sel(age=4).to_series()
page.say(
    f"The error averages {100 * error.mean():.1f} points, with an SD of {100 * error.std():.1f}. "
    f"Its correlation with the share of four-year-olds is {error.corr(old):.2f}, from only "
    f"{len(error)} years."
)

# %%
page.finish()
