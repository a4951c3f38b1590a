# ---
# jupyter:
#   cvchinook:
#     name: life-history
#     parameters:
#       cohort_ratio: {minimum: 0, maximum: 1000}
#       draws: {minimum: 1, maximum: 100000}
#       fecundity_ratio: {minimum: 0, maximum: 1000}
#       fishing_intensity: {minimum: 0, maximum: 1}
#       maturation_ratio: {minimum: 0, maximum: 1000}
#       seed: {minimum: 0}
#       stray_rate: {minimum: 0, maximum: 1}
#     study: life_history
#   kernelspec:
#     display_name: Python 3 (ipykernel)
#     language: python
#     name: python3
# ---

# %% [markdown]
# # 6. Hatchery life history: more catch, fewer strays?
#
# A production hatchery has two aims. Its fish should be caught, and those that are
# not should stay off the natural spawning grounds. Releasing more fish helps the
# first aim and harms the second. Is there anything that helps both?
#
# This chapter rebuilds the model of
# [Davison and Satterthwaite (2017)](../docs/bibliography.md#davison-and-satterthwaite-2017),
# and keeps its equation and figure numbers. The model uses no data. The last section then
# measures three of its quantities for the Sacramento's fall-run hatcheries.

# %% tags=["parameters"]
data = "auto"  # Where the fall-run files come from: study, example, a folder, or auto
cohort_ratio = 1.0  # Hatchery fish at age 2 for each natural-origin one
maturation_ratio = 1.0  # Hatchery maturation rates over natural ones; above 1 is earlier
fecundity_ratio = 1.0  # Hatchery fecundity over natural fecundity
fishing_intensity = 0.5  # The share of a fully vulnerable age caught in a year
stray_rate = 0.3  # The share of returning hatchery fish that spawn in natural areas
draws = 1000  # Bootstrap draws for the fall-run estimates
seed = 0  # Seed of the random numbers

# %% tags=["hide-input"]
from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.testing import assert_allclose

from cvchinook import plots
from cvchinook.estimates import flagged
from cvchinook.hatchery import Scenario, Schedules
from cvchinook.page import Page, check, listed, span
from cvchinook.plots import life_history as figures
from cvchinook.published.life_history import measure
from cvchinook.sources import open_data
from cvchinook.studies import life_history

source = open_data(data, life_history)
page = Page(source)
RANGES, MEANINGS = life_history.RANGES, figures.MEANINGS


def shown(value: float, spec: str = ".2f") -> str:
    return format(value, spec) if np.isfinite(value) else "undefined"


def worded(metric: str, value: float) -> str:
    return shown(value, ".2f" if metric == "CPS" else ".1%")


# %% [markdown]
# **You will learn to** write an age-structured model as a recursion, explore it, and keep what
# a model says apart from what is measured. The [primer](00_cohort_primer.py) runs the same
# bookkeeping backward.
#
# ## One cohort
#
# **Step 1: state the rates.** These are the paper's Table 1, loosely those of natural-origin
# Klamath fall Chinook. Fecundity is female eggs per spawner. Change any, and the chapter follows.

# %%
rates = pd.DataFrame(
    {
        "survival": [0.5, 0.8, 0.8, 0.0],
        "maturation": [0.03, 0.5, 0.9, 1.0],
        "vulnerability": [0.05, 0.5, 1.0, 1.0],
        "fecundity": [2100, 2900, 3000, 3700],
    },
    pd.Index([2, 3, 4, 5], name="age"),
)

# %% [markdown]
# **Step 2: make the hatchery fish differ.** They mature at the natural rate times a
# **maturation ratio**, up to a rate of 1. A ratio above 1 means that they mature *earlier*,
# and one below 1 *later*. All fish mature at age 5.


# %%
def maturation_at(ratio: float) -> pd.Series:
    return (ratio * rates["maturation"]).clip(upper=1).where(rates.index < 5, 1)


page.show(pd.DataFrame({f"Ratio {ratio:g}": maturation_at(ratio) for ratio in (0.5, 1, 2)}))

# %% [markdown]
# **Step 3: follow the fish.** At each age $a$, the fishery catches a share $f_a$ of the $N_a$
# fish at sea: the **fishing intensity** times the age's vulnerability. A share $b_a$ of the
# rest mature and return. A share $p_a$ of those that stay live to the next age:
#
# $$ C_a = f_a N_a, \qquad R_a = b_a\, (1 - f_a)\, N_a \tag{2, 3} $$
#
# $$ N_{a+1} = p_a\, (1 - b_a)(1 - f_a)\, N_a \tag{1} $$


# %% tags=["nbval-check-output"]
def follow(at_sea: float, maturation: pd.Series) -> pd.DataFrame:
    fates = {}
    for age in rates.index:
        caught = fishing_intensity * rates["vulnerability"][age] * at_sea
        returned = maturation[age] * (at_sea - caught)
        fates[age] = {"at sea": at_sea, "caught": caught, "returned": returned}
        at_sea = rates["survival"][age] * (at_sea - caught - returned)
    return pd.DataFrame(fates).T.rename_axis("age")


natural = follow(1000, rates["maturation"])
hatchery = follow(1000, maturation_at(maturation_ratio))
page.show(pd.concat({"Natural": natural, "Hatchery": hatchery}, axis=1), ",.1f")

# %% [markdown]
# ## Six ways to judge a hatchery
#
# **Step 4: add up the ages.** Write $h$ for hatchery fish and $w$ for natural-origin ones.
# The **cohort ratio** sets how many hatchery fish there are. A share $y$ of their
# returns, the **stray rate**, spawn in natural areas: $S_h = y R_h$. Eggs $G$ are
# spawners times their fecundity, which the **fecundity ratio** scales for hatchery
# fish. Three metrics give the hatchery's share of the spawners, eggs and catch:
#
# $$ \mathrm{pHOS} = \frac{S_h}{S_h + R_w} \tag{7} $$
#
# $$ \mathrm{pHOG} = \frac{G_h}{G_h + G_w} \tag{8} $$
#
# $$ \mathrm{pHOC} = \frac{C_h}{C_h + C_w} \tag{9} $$
#
# Those depend on the hatchery's size. Three more follow only its own fish: the
# share caught, the share that stray, and the **catch per stray**.
#
# $$ \mathrm{pC} = \frac{C_h}{C_h + R_h}, \qquad \mathrm{pS} = \frac{S_h}{C_h + R_h} \tag{10, 11} $$
#
# $$ \mathrm{CPS} = \frac{C_h}{S_h} \tag{12} $$

# %%
caught, returned = hatchery["caught"].sum(), hatchery["returned"].sum()
strays = stray_rate * hatchery["returned"]
stray_eggs = fecundity_ratio * strays @ rates["fecundity"]


def hatchery_share(of_hatchery: float, of_natural: float) -> float:
    return cohort_ratio * of_hatchery / (cohort_ratio * of_hatchery + of_natural or np.nan)


by_hand = {
    "pHOS": hatchery_share(strays.sum(), natural["returned"].sum()),
    "pHOG": hatchery_share(stray_eggs, natural["returned"] @ rates["fecundity"]),
    "pHOC": hatchery_share(caught, natural["caught"].sum()),
    "pC": caught / (caught + returned),
    "pS": strays.sum() / (caught + returned),
    "CPS": caught / (strays.sum() or np.nan),
}

# %% [markdown]
# The library's `Scenario` does the same for whole arrays of parameters. The assertion passes
# only if it agrees with our cohort.

# %%
scenario = Scenario(
    cohort_ratio=cohort_ratio,
    maturation_ratio=maturation_ratio,
    fecundity_ratio=fecundity_ratio,
    fishing_intensity=fishing_intensity,
    stray_rate=stray_rate,
    schedules=Schedules(**{name: tuple(rates[name]) for name in rates}),
)
metrics = scenario.metrics()
assert_allclose([metrics[name] for name in by_hand], list(by_hand.values()), atol=1e-12)

halved = replace(scenario, maturation_ratio=maturation_ratio / 2).metrics()

# %% tags=["hide-input", "nbval-check-output"]
values = {name: float(metrics[name]) for name in MEANINGS}
table = {
    "Meaning": MEANINGS,
    "This scenario": values,
    "With half the maturation ratio": {name: float(halved[name]) for name in MEANINGS},
}
page.table(
    pd.DataFrame(table).rename_axis("Metric"),
    "metrics",
    "The six metrics. Five are proportions, and CPS is fish per fish. A dash marks one that is "
    "undefined, as CPS is when nothing strays.",
    ".3f",
)
for name, value in values.items():
    flag = "undefined" if np.isnan(value) else ""
    page.estimates({"quantity": name, "group": "hatchery", "estimate": value, "flag": flag})

# %% [markdown]
# Open this chapter in JupyterLab to move all five parameters with sliders.

# %% tags=["lab-only", "hide-input"]
import ipywidgets as widgets

sliders = {
    name: widgets.FloatLogSlider(getattr(scenario, name), base=2, min=-3.3, max=3, step=0.05)
    if name.endswith("ratio")
    else widgets.FloatSlider(getattr(scenario, name), min=0, max=1, step=0.01)
    for name in RANGES
}
readout = widgets.HTML()


def explore(_change: object = None) -> None:
    now = replace(scenario, **{name: slider.value for name, slider in sliders.items()}).metrics()
    rows = ""
    for name, meaning in MEANINGS.items():
        bar = "" if name == "CPS" else f'<meter value="{np.nan_to_num(now[name])}"></meter>'
        rows += f"<tr><th>{name}<td>{meaning}<td>{bar}<td>{worded(name, now[name])}</tr>"
    readout.value = f'<table style="border-spacing: 1em 0">{rows}</table>'


for name, slider in sliders.items():
    slider.description, slider.style.description_width = name.replace("_", " "), "9em"
    slider.layout.width = "32em"
    slider.observe(explore, "value")
explore()
widgets.VBox([*sliders.values(), readout])

# %% [markdown]
# ## One change at a time
#
# `scenario.sweep` gives every metric over any grid of parameters, and holds the
# others at the scenario's values. Start with one parameter at a time.

# %%
varied = ["cohort_ratio", "maturation_ratio", "fishing_intensity", "stray_rate"]
responses = {name: scenario.sweep(**{name: RANGES[name]}) for name in varied}

# %% tags=["hide-input"]
page.figure(
    figures.single_effects(responses, vars(scenario)),
    "single_effects",
    "Figure 2. The effect of each parameter alone. A hatchery wants pHOC and pC high, and pHOS "
    "and pS low. The upright line marks this scenario, where it is in range.",
    alt="Four metrics against cohort ratio, maturation ratio, fishing intensity and stray rate.",
    headline=True,
)
page.say(
    "In the model, a bigger hatchery takes a bigger share of both the catch and the spawners, and "
    "changes no fish's own fate. Straying acts after the fishery, so it leaves the catch alone. "
    "Later maturation serves both aims, because a fish that stays at sea meets the fishery "
    "again. No fish becomes less likely to stray: fewer stray because fewer return. The lines "
    "bend where all hatchery fish have left by age 3."
)

# %% [markdown]
# ## Two changes at a time
#
# ### Spawners
#
# If both origins mature alike, fishing takes the same share of each and cannot move
# pHOS. If they differ, fishing favors the origin that leaves the sea first.


# %% tags=["hide-input"]
def contours(*panels: tuple[str, str, str]) -> object:
    """Draw a panel for each (metric, horizontal parameter, vertical parameter)."""
    grids = [scenario.sweep(**{y: RANGES[y], x: RANGES[x]})[metric] for metric, x, y in panels]
    return figures.contours(grids, vars(scenario))


SIZE, MATURATION, FECUNDITY, FISHING, STRAYING = RANGES
page.figure(
    contours(
        ("pHOS", MATURATION, STRAYING),
        ("pHOS", MATURATION, FISHING),
        ("pHOS", MATURATION, SIZE),
        ("pHOS", SIZE, STRAYING),
        ("pHOS", FISHING, STRAYING),
        ("pHOS", SIZE, FISHING),
    ),
    "spawner_contours",
    "Figure 3. The hatchery share of natural-area spawners, as a proportion, for each pair of "
    "parameters. The dot marks this scenario.",
    alt="Six contour plots of the hatchery share of natural-area spawners.",
)

# %% [markdown]
# ### Eggs
#
# The cohort ratio, the fecundity ratio and the stray rate all multiply the strays'
# eggs. Only their product matters to pHOG, so doubling any one has the same effect.

# %% tags=["hide-input"]
page.figure(
    contours(
        ("pHOG", FECUNDITY, STRAYING),
        ("pHOG", SIZE, STRAYING),
        ("pHOG", SIZE, FECUNDITY),
        ("pHOG", MATURATION, STRAYING),
        ("pHOG", MATURATION, SIZE),
        ("pHOG", MATURATION, FECUNDITY),
        ("pHOG", MATURATION, FISHING),
    ),
    "egg_contours",
    "Figure 4. The hatchery share of eggs laid in natural areas, as a proportion. The dot marks "
    "this scenario.",
    alt="Seven contour plots of the hatchery share of natural-area eggs.",
)

# %% tags=["hide-input", "nbval-check-output"]
eggs = Scenario().sweep(maturation_ratio=[0.5, 2], fishing_intensity=[0.1, 0.8])["pHOG"]
late, early = eggs.to_numpy()
page.say(
    "Panel (g) repays a close look. At the paper's baseline, raise fishing from 10% to 80%. If "
    f"hatchery fish mature late (ratio 0.5), pHOG goes from {late[0]:.3f} to {late[1]:.3f}. If "
    f"they mature early (ratio 2), it goes from {early[0]:.3f} to {early[1]:.3f}. The paper's "
    "prose gives the opposite directions, and at one point calls a ratio below 1 early. Where "
    "its prose and its equations differ, this chapter follows the equations."
)

# %% [markdown]
# ### Catch
#
# Catch per stray puts both aims in one number. It rises with fishing, and falls with
# straying and with early maturation. The hatchery's size cancels out.

# %% tags=["hide-input"]
page.figure(
    contours(
        ("pHOC", SIZE, FISHING),
        ("pHOC", MATURATION, FISHING),
        ("pHOC", MATURATION, SIZE),
        ("CPS", STRAYING, FISHING),
        ("CPS", MATURATION, FISHING),
        ("CPS", MATURATION, STRAYING),
    ),
    "catch_contours",
    "Figure 5. The hatchery share of the ocean catch, as a proportion (top), and the natural log "
    "of catch per stray (bottom). A log of 0 is one fish caught for each stray. The dot marks "
    "this scenario.",
    alt="Contour plots of the hatchery share of the catch, and of catch per stray.",
)

# %% [markdown]
# ## Do the schedules matter?
#
# Older spawners lay more eggs, which could undo the gain from maturing late. And the
# gain itself relies on older fish being caught. So try other schedules, including
# implausible ones that fall with age. The paper's supplement makes such checks; the
# schedules here are our own.


# %%
def response_under(schedules: Schedules, metric: str, ratios: list[float]) -> np.ndarray:
    """Return a metric at some maturation ratios, as a multiple of its value at a ratio of 1."""
    values = replace(scenario, schedules=schedules, maturation_ratio=[1, *ratios]).metrics()[metric]
    return values[1:] / (values[0] or np.nan)


# %% tags=["hide-input", "nbval-check-output"]
CHECKS = {
    "fecundity": (life_history.FECUNDITIES, "catch_per_stray_egg", "Catch per stray egg"),
    "vulnerability": (life_history.VULNERABILITIES, "CPS", "Catch per stray"),
}
ratios = list(RANGES["maturation_ratio"])
figure, axes = plots.panels(1, 2, sharey=True)
rows = []
for panel, (rate, (alternatives, metric, label)) in zip(axes, CHECKS.items(), strict=True):
    colours = [plots.INK, *plots.PALETTE[:3]]
    for colour, (name, schedules) in zip(colours, alternatives.items(), strict=True):
        curve = response_under(schedules, metric, ratios)
        panel.plot(ratios, curve, color=colour, label=f"{name.capitalize()} {rate}")
        by_age = ", ".join(f"{value:g}" for value in getattr(schedules, rate))
        late, early = response_under(schedules, metric, [0.5, 2])
        rows.append((f"{name.capitalize()} {rate}", by_age, label, late, early))
    panel.set_title(label)
    figures.parameter_axis(panel, responses["maturation_ratio"]["maturation_ratio"])
    panel.legend(loc="upper right")
axes[0].set_ylabel("Multiple of the value at a ratio of 1")
page.figure(
    figure,
    "robustness",
    "The effect of maturation under other schedules of fecundity and of vulnerability. There is "
    "no line where nothing is caught or nothing strays.",
    alt="Catch per stray egg and catch per stray against the maturation ratio, by schedule.",
)
gains = pd.DataFrame(rows, columns=["Schedule", "Ages 2 to 5", "Metric", "Late", "Early"])
page.table(
    gains,
    "robustness",
    "Each metric with late maturation (ratio 0.5) and with early maturation (ratio 2), as a "
    "multiple of its value at a ratio of 1.",
    ".2f",
)
if len(gain := gains["Late"].dropna()):
    page.say(
        f"Maturing late pays under {(gain > 1).sum()} of these {len(gain)} schedules. It "
        f"multiplies the metric by {gain.min():.1f} to {gain.max():.1f}. Straying needs no such "
        "check: both metrics have the stray rate as a divisor, whatever the schedule."
    )

# %% [markdown]
# ## Coleman, Feather and Nimbus
#
# The paper knew of no measurements of pC, pS or catch per stray. The coded-wire tags (CWT) of
# [chapter 3](03_fall_run_reconstruction.py) supply them, since each names a hatchery and brood.
# Count
# the fish landed at sea as $C_h$, all that entered the river as $R_h$, and those that
# spawned in any natural area as $S_h$. A stray here need not have gone far: the river
# beside its own hatchery counts.

# %%
inputs = life_history.load(source)
result = life_history.estimate_fates(inputs, draws=draws, seed=seed)
estimates = result.estimates()
page.estimates(estimates)

# %% tags=["hide-input"]
HATCHERIES = dict(zip(result.point, zip(plots.PALETTE, "os^", strict=False), strict=False))
UNITS = {"pC": "pC (%)", "pS": "pS (%)", "CPS": "Catch per stray (fish)"}
sound = estimates[~flagged(estimates)]

fates = estimates.query("quantity in @UNITS").assign(what=estimates["quantity"].map(MEANINGS))
figure = plots.by_year(
    fates, panel="{quantity}: {what}", series="{group}", sharey=False, center="estimate"
)
per_stray = estimates.query("quantity == 'CPS'")["estimate"]
if per_stray.max() > 0:
    figure.axes[-1].set_ylim(-0.04 * per_stray.max(), 1.3 * per_stray.max())
page.figure(
    figure,
    "fall_run_fates",
    "Fall-run hatchery fish by brood: estimates and 95% confidence intervals. A flagged brood is "
    "incomplete, lacks a year of tags from its hatchery or its home river, or has under 20 from "
    "strays. Such broods are left out of what follows. Very wide intervals run off the last panel.",
    alt="The share caught, the share straying and catch per stray, by brood and hatchery.",
)

# %% tags=["hide-input", "nbval-check-output"]
broods = sound.pivot(index=["group", "brood_year"], columns="quantity", values="estimate")
broods = broods.reindex(columns=[*UNITS, "stray_rate", "age_3_harvest_rate"])
medians = broods.groupby("group").median()
names = {"stray_rate": "Stray rate", "age_3_harvest_rate": "Age-3 harvest rate"}
page.table(
    medians.rename(columns=names)
    .assign(Broods=broods.groupby("group").size())
    .rename_axis("Hatchery"),
    "fall_run_medians",
    "Medians over broods. CPS is fish per fish, and the rest are proportions.",
    ".2f",
)
measured = "No fall-run brood has records enough to measure it."
if len(broods):
    measured = (
        "Measured from tags, the median brood's catch per stray was "
        + listed(
            f"{rows['CPS'].median():.1f} for {name} ({span(rows.index.unique('brood_year'))})"
            for name, rows in broods.groupby("group")
        )
        + "."
    )
page.say(measured)

# %% [markdown]
# Now set the broods beside the model. A brood's harvest rate at age 3 places it on
# the model's fishing axis, and its stray rate on the straying axis.

# %% tags=["hide-input"]
vulnerability = scenario.schedules.vulnerability[1]
shares = np.linspace(0, 1, 201)
by_fishing = Scenario().sweep(maturation_ratio=[0.5, 1, 2], fishing_intensity=shares)
by_straying = Scenario().sweep(fishing_intensity=[0.2, 0.5, 0.8], stray_rate=shares[4:])

figure, axes = plots.panels(1, 3, height=3.9)
for panel, (metric, unit) in zip(axes, UNITS.items(), strict=True):
    x = "age_3_harvest_rate" if metric == "pC" else "stray_rate"
    curves = (by_fishing if metric == "pC" else by_straying)[metric].to_pandas()
    for value, curve in curves.iterrows():
        curve.index = curve.index * (vulnerability if metric == "pC" else 1)
        panel.plot(curve, color=plots.GREY, linewidth=1.1)
        text = f" {value:g}" if metric == "pC" else f" {value:.0%}"
        panel.text(curve.index[-1], curve.iloc[-1], text, va="center", size=8)
    for name, rows in broods.groupby("group"):
        colour, marker = HATCHERIES[name]
        panel.plot(rows[x], rows[metric], marker, color=colour, alpha=0.85, label=name)
    panel.set(title=metric, xlabel=f"{names[x]} (%)", ylabel=unit)
    panel.margins(x=0.16)
    panel.set_xlim(left=0)
    plots.percent_axis(panel, "x")
    if metric != "CPS":
        plots.percent_axis(panel)
axes[2].set_yscale("log")
axes[2].yaxis.set_major_formatter("{x:g}")
if len(broods):
    plots.shared_legend(figure)
page.figure(
    figure,
    "fall_run_and_model",
    "Each brood beside the model's curves. The curves for pC are for three maturation ratios. The "
    "others are for three fishing intensities, at a maturation ratio of 1.",
    alt="Broods' pC against harvest rate, and pS and CPS against stray rate, with model curves.",
)

# %% tags=["hide-input", "nbval-check-output"]
fished = broods[broods["age_3_harvest_rate"].between(0.05, vulnerability)]
predicted = Scenario(fishing_intensity=fished["age_3_harvest_rate"] / vulnerability).metrics()["pC"]
if len(fished):
    page.say(
        f"Take the {len(fished)} broods that lost 5% to {vulnerability:.0%} to fishing at age 3. "
        f"At their harvest rates, the baseline model gives a mean pC of {predicted.mean():.0%}. "
        f"The measured mean is {fished['pC'].mean():.0%}, and {(fished['pC'] < predicted).sum()} "
        "of them lie below the model. A brood falls below it if it matures earlier than the "
        "model's fish, or if its four-year-olds are less than twice as vulnerable as its "
        "three-year-olds."
    )
if halved["CPS"] > values["CPS"]:
    finding = (
        "In a model with assumed rates, later maturation gives a hatchery more catch for each "
        f"stray: halving its maturation rates takes that from {values['CPS']:.1f} to "
        f"{halved['CPS']:.1f} fish."
    )
else:
    finding = f"In this scenario of the model, the catch per stray is {shown(values['CPS'])}."
page.answer(
    finding,
    "More of the fish are caught, so fewer return to stray; the stray rate itself is held at "
    f"{stray_rate:.0%}. Less straying also raises the catch per stray, and the hatchery's size "
    f"does not. No data here test the effect of maturation. {measured}",
)

# %% [markdown]
# ## Against the publication
#
# **The paper concludes** that early maturation and straying both lower the catch per stray, that
# a hatchery's size does not change it, and that heavy fishing magnifies the effect of maturation.
# It suggests curbing early maturation, for instance by the choice of broodstock, but warns against
# making hatchery fish mature later than the natural fish that they are meant to resemble.
#
# Its results are plots, with almost no numbers. What can be checked is mostly the direction of
# each effect, written here as 1 for a rise, −1 for a fall and 0 for no change. The checks use
# the paper's baseline, whatever the parameters above.

# %% tags=["hide-input", "nbval-check-output"]
if source.simulated:
    page.against_truth(estimates, life_history.true_fates())
else:
    page.against_publication("life-history", measure())

# %% [markdown]
# ## Limits
#
# - The model follows one cohort, with fixed rates and no density dependence. It has
#   no sexes, no river fishery and no genetics, and straying does not change with age.
# - Its schedules are illustrative. They were not fitted to the Sacramento.
# - Fish that die of natural causes count in none of the six metrics. In the measured
#   ones, neither do fish that die after release from a hook.
# - Strays are counted only where a carcass survey reports tags. The public records
#   have next to none from Battle Creek after 2005, though Coleman stands on it. So
#   Coleman's later broods are flagged: their pS is too low and catch per stray too high.
# - Fish caught in the river count as returns that did not stray. The intervals carry
#   the error from sampling tags, and no other.
#
# ## Exercises
#
# **1. Double the hatchery.** Before you run anything, say which of the six metrics will change
# if the cohort ratio doubles. Then return the names of those that differ between two scenarios.


# %% tags=["exercise"]
def changed(one: Scenario, other: Scenario) -> list[str]:
    # BEGIN SOLUTION
    before, after = one.metrics(), other.metrics()
    return [name for name in by_hand if not np.isclose(before[name], after[name])]
    # END SOLUTION


# %% tags=["check"]
with check(1):
    assert changed(Scenario(), Scenario(fecundity_ratio=2)) == ["pHOG"]
    assert set(changed(Scenario(), Scenario(stray_rate=0.1))) == {"pHOS", "pHOG", "pS", "CPS"}

# %% tags=["solution"]
page.say(
    f"Only {listed(changed(Scenario(), Scenario(cohort_ratio=2)))} change. The others are shares "
    "of the hatchery's own fish, so its size cancels."
)

# %% [markdown]
# **2. Write a step.** The model fishes first and matures the survivors. Rewrite `follow` so that
# the mature fish leave *before* the fishery. What becomes of the gain from maturing late?


# %% tags=["exercise"]
def follow_maturing_first(at_sea: float, maturation: pd.Series) -> pd.DataFrame:
    # BEGIN SOLUTION
    fates = {}
    for age in rates.index:
        returned = maturation[age] * at_sea
        caught = fishing_intensity * rates["vulnerability"][age] * (at_sea - returned)
        fates[age] = {"at sea": at_sea, "caught": caught, "returned": returned}
        at_sea = rates["survival"][age] * (at_sea - caught - returned)
    return pd.DataFrame(fates).T.rename_axis("age")
    # END SOLUTION


# %% tags=["check"]
with check(2):  # the order changes who is caught, but not how many stay at sea
    found = follow_maturing_first(1000, rates["maturation"])
    assert_allclose(found["at sea"], natural["at sea"], atol=1e-9)
    assert_allclose(found["returned"], natural["at sea"] * rates["maturation"], atol=1e-9)
    assert_allclose(found.sum(axis=1), natural.sum(axis=1), atol=1e-9)

# %% tags=["solution"]
for words, model in (("Fishing first", follow), ("Maturing first", follow_maturing_first)):
    usual, late = (model(1000, maturation_at(ratio)).sum() for ratio in (1, 0.5))
    gain = (late["caught"] / late["returned"]) / (usual["caught"] / usual["returned"] or np.nan)
    page.say(f"{words}: halving maturation multiplies the catch per stray by {shown(gain)}.")
page.say("The gain grows, because a fish that matures now escapes that year's fishery too.")

# %% [markdown]
# **3. Break the result.** Late maturation lowers pHOG because few fish survive to lay their
# extra eggs. Let fecundity grow by a fixed factor at each age, and return the change in the
# baseline's pHOG when the maturation rates are halved. At what factor does it turn positive?


# %% tags=["exercise"]
def effect_of_delay(factor: float) -> float:
    # BEGIN SOLUTION
    schedules = Schedules(fecundity=tuple(2100 * factor ** np.arange(4)))
    usual, late = (Scenario(schedules=schedules, maturation_ratio=each) for each in (1, 0.5))
    return float(late.metrics()["pHOG"] - usual.metrics()["pHOG"])
    # END SOLUTION


# %% tags=["check"]
with check(3):  # if all ages lay as many eggs, pHOG is pHOS
    usual, late = (Scenario(maturation_ratio=each).metrics()["pHOS"] for each in (1, 0.5))
    assert_allclose(effect_of_delay(1), late - usual)
    assert effect_of_delay(10) > 0

# %% tags=["solution"]
factor = next(each for each in np.arange(10, 100) / 10 if effect_of_delay(each) > 0)
eggs = Schedules().fecundity
page.say(
    f"Fecundity would have to grow about {factor:.1f} times a year. In Table 1 it grows "
    f"{(eggs[-1] / eggs[0]) ** (1 / 3):.1f} times a year on average, so the result is safe."
)

# %% [markdown]
# **4. A research question.** Catch per stray is the ratio of catch to returns, over the stray
# rate. The first is settled at sea and the second in the river. Return the SD of the log of each,
# from a table with the columns `CPS` and `stray_rate`. Which varies more among the measured
# `broods`? Does that hold for `fished`, which leaves out those that met a closed fishery?


# %% tags=["exercise"]
def spreads(table: pd.DataFrame) -> tuple[float, float]:
    # BEGIN SOLUTION
    return np.log(table["CPS"] * table["stray_rate"]).std(), np.log(table["stray_rate"]).std()
    # END SOLUTION


# %% tags=["check"]
with check(4):
    made_up = pd.DataFrame({"CPS": [4, 2, 1], "stray_rate": [0.1, 0.2, 0.4]})
    assert_allclose(spreads(made_up), [0, np.log(2)], atol=1e-9)

# %% tags=["solution"]
for words, rows in (("all broods", broods), ("the fished broods", fished)):
    at_sea, in_river = spreads(rows[rows["CPS"] > 0])
    page.say(
        f"Over {words}, the SD of the log is {shown(at_sea)} at sea and {shown(in_river)} in the "
        f"river, so more is settled {'at sea' if at_sea > in_river else 'in the river'}."
    )
page.say("A closed season takes the catch almost to zero, which a log makes very large.")

# %%
page.finish()
