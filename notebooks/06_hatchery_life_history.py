# ---
# jupyter:
#   cvchinook:
#     name: life-history
#     parameters:
#       cohort_ratio:
#         maximum: 1000
#         minimum: 0
#       draws:
#         maximum: 100000
#         minimum: 1
#       fecundity_ratio:
#         maximum: 1000
#         minimum: 0
#       fishing_intensity:
#         maximum: 1
#         minimum: 0
#       maturation_ratio:
#         maximum: 1000
#         minimum: 0
#       seed:
#         minimum: 0
#       stray_rate:
#         maximum: 1
#         minimum: 0
#     study: life_history
#   kernelspec:
#     display_name: Python 3 (ipykernel)
#     language: python
#     name: python3
# ---

# %% [markdown]
# # 6. Hatchery life history: more catch, fewer strays?
#
# A production hatchery has two aims. Its fish should be caught, since that is why they were
# reared. Those that are not caught should stay off the natural spawning grounds, where they
# compete and interbreed with natural-origin fish. Releasing more fish serves the first aim at the
# expense of the second. Is there anything that a hatchery can do to serve both?
#
# This chapter rebuilds the model of [Davison and Satterthwaite
# (2017)](../docs/bibliography.md#davison-and-satterthwaite-2017), which uses assumed rates and no
# data. We then go beyond the paper, and measure three of the model's quantities from the tags of
# the Sacramento's fall-run hatcheries.

# %% [markdown]
# **You will learn to** write an age-structured model as a recursion, explore it one and two
# parameters at a time, and keep what a model says separate from what has been measured. The
# [primer](00_cohort_primer.py) did the same bookkeeping backward in time, and here we run it
# forward.

# %% tags=["parameters"]
data = "auto"  # Where the fall-run files come from: study, example, a folder, or auto
cohort_ratio = 1.0  # The number of hatchery fish at age 2 for each natural-origin fish
maturation_ratio = 1.0  # Hatchery maturation rates over natural ones; above 1 is earlier
fecundity_ratio = 1.0  # Hatchery fecundity over natural fecundity
fishing_intensity = 0.5  # The proportion of a fully vulnerable age that is caught in a year
stray_rate = 0.3  # The proportion of returning hatchery fish that spawn in natural areas
draws = 1000  # The number of bootstrap draws for the fall-run estimates
seed = 0  # The seed of the random numbers

# %% [markdown]
# The first cell loads the libraries and finds the data files. As in every chapter, the `page`
# only displays results.

# %%
from dataclasses import replace

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import seaborn as sns
from numpy.testing import assert_allclose

from cvchinook import plots
from cvchinook.estimates import flagged
from cvchinook.hatchery import Scenario, Schedules
from cvchinook.page import Page, check, check_parameters, listed, span
from cvchinook.sources import open_data
from cvchinook.studies import life_history

check_parameters("life-history", globals())
source = open_data(data, life_history)
page = Page(source, chapter=6)

# %% [markdown]
# ## The hatchery's dilemma
#
# With most of the valley's spawning habitat behind dams, California's salmon fishery depends on
# hatcheries. But an adult hatchery fish that escapes the fishery does not always return to its
# hatchery. It may spawn in a river, either beside the hatchery or in another basin. In this
# chapter we call any hatchery fish that spawns in a river a **stray**, wherever that river is.
#
# Strays can harm a natural population in two ways. They compete for nest sites and mates. They
# also pass on genes that have been shaped by life in a hatchery, or by another river, and so they
# can erode the population's adaptation to its own conditions. When the same hatchery fish stray
# into many rivers, they make those populations more alike, which weakens the portfolio effect
# that we met in the [introduction](00_central_valley.py).
#
# A hatchery manager can influence four things: how many fish survive to enter the fishery, how
# often they stray, how many eggs they carry, and the age at which they mature. The first two are
# well known. The effect of maturation is less obvious, and it is the paper's main subject. A fish
# that matures late spends longer at sea, so it is more likely to be caught. But if it does
# return, it is larger and lays more eggs. A simple model lets us see how those effects balance.

# %% tags=["hide-input"]
BOXES = {
    "sea": (1, 2, "At sea,\nage a"),
    "left": (3.4, 2, "Not caught"),
    "stay": (5.8, 2, "Stay at sea"),
    "older": (8.4, 2, "At sea,\nage a + 1"),
    "catch": (1, 0.9, "Catch"),
    "return": (3.4, 0.9, "Return to\nfresh water"),
    "die": (5.8, 0.9, "Die naturally"),
    "home": (2.0, -0.2, "Enter the hatchery"),
    "stray": (4.8, -0.2, "Stray, and lay\neggs in a river"),
}
ARROWS = [
    ("sea", "left", "1 − f"),
    ("left", "stay", "1 − b"),
    ("stay", "older", "p"),
    ("sea", "catch", "f"),
    ("left", "return", "b"),
    ("stay", "die", "1 − p"),
    ("return", "home", "1 − y"),
    ("return", "stray", "y"),
]
figure, axes = plots.panels(height=3.3)
frame = {"boxstyle": "round,pad=0.45", "facecolor": "white", "edgecolor": plots.GREY}
drawn = {name: axes.text(*box, ha="center", va="center", bbox=frame) for name, box in BOXES.items()}
for start, end, label in ARROWS:
    ends = {"patchA": drawn[start].get_bbox_patch(), "patchB": drawn[end].get_bbox_patch()}
    arrow = {"arrowstyle": "-|>", "color": plots.INK, **ends}
    axes.annotate("", BOXES[end][:2], BOXES[start][:2], arrowprops=arrow)
    x, y = np.mean([BOXES[start][:2], BOXES[end][:2]], axis=0)
    level = BOXES[start][1] == BOXES[end][1]
    axes.text(
        x + 0.15 * (not level),
        y + 0.1 * level - 0.05 * (not level),
        label,
        style="italic",
        ha="center" if level else "left",
    )
axes.set(xlim=(0, 9.3), ylim=(-0.7, 2.5))
axes.axis("off")
page.figure(
    figure,
    "model",
    "One year in the life of a hatchery cohort (compare the paper's Figure 1). Each arrow carries "
    "the proportion that takes that path: f is caught, b matures, p survives and y strays. "
    "Natural-origin fish follow the same paths, except that all of their returns spawn in rivers.",
    alt="A flow chart in which fish at sea are caught, mature and return, die naturally or "
    "survive to the next age. Those that return enter the hatchery or stray.",
    diagram=True,
)

# %% [markdown]
# ## One cohort
#
# **Step 1: state the rates.** The model follows a cohort from ocean age 2 to age 5, and needs
# four rates at each age. *Survival* is the proportion of the fish remaining at sea that live to
# the next age. *Maturation* is the proportion that leave to spawn. **Vulnerability** is the risk
# of being caught, relative to that of the oldest fish, and it is low for young fish because most
# of them are below the size limit. **Fecundity** is the number of eggs that a spawner
# contributes. Only its change with age matters here, because the model has no sexes. The values
# are the paper's, and are loosely based on Klamath River fall Chinook. You can change any of them
# and rerun the chapter from this cell.

# %%
rates = pd.DataFrame(
    {
        "survival": [0.5, 0.8, 0.8, 0.0],
        "maturation": [0.03, 0.5, 0.9, 1.0],
        "vulnerability": [0.05, 0.5, 1.0, 1.0],
        "fecundity": [2100, 2900, 3000, 3700],
    },
    pd.Index([2, 3, 4, 5], name="Ocean age"),
)
page.table(
    rates.rename(columns=str.capitalize),
    "schedules",
    "The rates of natural-origin fish (the paper's Table 1).",
    {"Fecundity": ",.0f"},
)

# %% [markdown]
# **Step 2: make the hatchery fish differ.** To describe the hatchery's whole schedule of
# maturation with one number, we multiply the natural rate at each age by a **maturation ratio**.
# A ratio above 1 means that hatchery fish mature *earlier* than natural-origin fish, and a ratio
# below 1 means that they mature *later*. No rate can exceed 1, and all fish mature at age 5.


# %%
def maturation_at(ratio: float) -> pd.Series:
    return (ratio * rates["maturation"]).clip(upper=1).where(rates.index < 5, 1)


schedules = pd.DataFrame({f"Ratio {ratio:g}": maturation_at(ratio) for ratio in (0.5, 1, 2)})
page.show(schedules, caption="Maturation rates under three values of the ratio.")

# %% [markdown]
# **Step 3: follow the fish.** We use the paper's symbols, which differ from those of the earlier
# chapters. In particular, maturation is now $b$ and survival is $p$. At each age $a$ there are
# $N_a$ fish at sea. The fishery acts first, and catches a proportion $f_a$ of them. That
# proportion is the age's vulnerability multiplied by the **fishing intensity**, which is the
# proportion of fully vulnerable fish that are caught in a year. A proportion $b_a$ of the
# remaining fish then mature. The catch, $C_a$, and the returns, $R_a$, are therefore
#
# $$ C_a = f_a N_a, \qquad R_a = b_a\, (1 - f_a)\, N_a \tag{6.1} $$
#
# A proportion $p_a$ of the fish that are neither caught nor mature survive to the next age:
#
# $$ N_{a+1} = p_a\, (1 - b_a)(1 - f_a)\, N_a \tag{6.2} $$
#
# An equation of this kind, which gives each value from the one before it, is called a recursion.
# In code it becomes a loop.


# %% tags=["nbval-check-output"]
def follow(at_sea: float, maturation: pd.Series) -> pd.DataFrame:
    fates = {}
    for age in rates.index:
        caught = fishing_intensity * rates["vulnerability"][age] * at_sea
        returned = maturation[age] * (at_sea - caught)
        fates[age] = {"at sea": at_sea, "caught": caught, "return": returned}
        at_sea = rates["survival"][age] * (at_sea - caught - returned)
    return pd.DataFrame(fates).T.rename_axis("Ocean age")


natural = follow(1000, rates["maturation"])
hatchery = follow(1000, maturation_at(maturation_ratio))
both = pd.concat({"Natural": natural, "Hatchery": hatchery}, axis=1)
page.table(both, "cohorts", "What becomes of 1,000 fish of each origin.", ",.1f")

# %% [markdown]
# With a maturation ratio of 1, the two origins have identical fates. To see what maturation does,
# we follow three cohorts that differ in nothing else, and plot their catch and their returns.

# %%
cohorts = pd.concat(
    {name: follow(1000, schedules[name]) for name in schedules}, names=["Maturation"]
)

figure, panels = plt.subplots(1, 2, figsize=(8, 3), sharey=True)
for axes, fate, title in zip(panels, ["caught", "return"], ["Catch", "Returns"], strict=True):
    sns.barplot(
        cohorts.reset_index(),
        x="Ocean age",
        y=fate,
        hue="Maturation",
        legend=fate == "return",
        ax=axes,
    )
    axes.set(title=title, ylabel="Fish, from 1,000 at age 2")
page.figure(
    figure,
    "three_cohorts",
    "The model's catch and returns for cohorts that mature late (ratio 0.5), normally (ratio 1) "
    "and early (ratio 2).",
    alt="Bars of catch and of returns by age. The late cohort gives more catch at ages 4 and 5, "
    "and the early cohort returns mostly at age 3.",
    diagram=True,
)

# %% [markdown]
# The three cohorts give almost the same catch up to age 3. After that, the early cohort has left
# the ocean, while the late cohort stays to meet the fishery at the ages when it is most
# vulnerable. Every one of those fish that is caught is also one fewer that can return and stray.
#
# ## Six ways to judge a hatchery
#
# **Step 4: add up the ages.** We now sum the catch and the returns over all ages, and write $h$
# for hatchery fish and $w$ for natural-origin fish. Three more parameters describe the hatchery.
# The **cohort ratio** is the number of hatchery fish at age 2 for each natural-origin fish, so it
# reflects both the number released and their early survival. The **stray rate**, $y$, is the
# proportion of the returning hatchery fish that spawn in rivers, so the number of strays is
# $S_h = y R_h$. The **fecundity ratio** scales the fecundity of hatchery fish. The number of eggs
# laid in rivers, $G$, is the number of spawners at each age multiplied by their fecundity.
#
# The first three metrics describe the whole system. They are the proportions of the river's
# spawners (**pHOS**), of the eggs laid there (**pHOG**) and of the ocean catch (**pHOC**) that
# are of hatchery origin:
#
# $$ \mathrm{pHOS} = \frac{S_h}{S_h + R_w}, \qquad
# \mathrm{pHOG} = \frac{G_h}{G_h + G_w}, \qquad
# \mathrm{pHOC} = \frac{C_h}{C_h + C_w} \tag{6.3} $$
#
# All three increase with the size of the hatchery, so they cannot tell us whether a hatchery is
# well run or merely small. The other three metrics follow only the hatchery's own fish. Of the
# fish that are either caught or return, **pC** is the proportion caught and **pS** is the
# proportion that stray. Both leave out the fish that die naturally, and pS is lower than the
# stray rate because its denominator includes the catch. The **catch per stray** (CPS) puts both
# of the hatchery's aims into one number, since it is the benefit to the fishery for each unit of
# risk to the river:
#
# $$ \mathrm{pC} = \frac{C_h}{C_h + R_h}, \qquad
# \mathrm{pS} = \frac{S_h}{C_h + R_h}, \qquad
# \mathrm{CPS} = \frac{C_h}{S_h} \tag{6.4} $$


# %%
def hatchery_proportion(of_hatchery: float, of_natural: float) -> float:
    return cohort_ratio * of_hatchery / (cohort_ratio * of_hatchery + of_natural or np.nan)


caught, returned = hatchery["caught"].sum(), hatchery["return"].sum()
strays = stray_rate * hatchery["return"]
stray_eggs = fecundity_ratio * strays @ rates["fecundity"]
by_hand = {
    "pHOS": hatchery_proportion(strays.sum(), natural["return"].sum()),
    "pHOG": hatchery_proportion(stray_eggs, natural["return"] @ rates["fecundity"]),
    "pHOC": hatchery_proportion(caught, natural["caught"].sum()),
    "pC": caught / (caught + returned),
    "pS": strays.sum() / (caught + returned),
    "CPS": caught / (strays.sum() or np.nan),  # undefined if nothing strays
}

# %% [markdown]
# The library's `Scenario` makes the same calculation, but it can do so for whole arrays of
# parameters at once. The assertion stops the notebook unless it agrees with ours. We then make
# the comparison that is at the heart of the paper, by halving the hatchery's maturation rates.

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
from cvchinook.plots import life_history as figures

RANGES, MEANINGS = life_history.RANGES, figures.MEANINGS


def shown(value: float, spec: str = ".2f") -> str:
    return format(value, spec) if np.isfinite(value) else "undefined"


values = {name: float(metrics[name]) for name in MEANINGS}
table = {
    "Meaning": MEANINGS,
    "This scenario": values,
    "With half the maturation ratio": {name: float(halved[name]) for name in MEANINGS},
}
page.table(
    pd.DataFrame(table).rename_axis("Metric"),
    "metrics",
    "The six metrics. CPS is a number of fish, and the others are proportions. A dash marks a "
    "metric that is undefined, as CPS is when nothing strays.",
    ".3f",
)
for name, value in values.items():
    flag = "undefined" if np.isnan(value) else ""
    page.estimates({"quantity": name, "group": "hatchery", "estimate": value, "flag": flag})
if np.isfinite(halved["CPS"]):
    page.estimates(
        {
            "quantity": "CPS_at_half_maturation",
            "group": "hatchery",
            "estimate": float(halved["CPS"]),
        }
    )

# %% [markdown]
# A hatchery wants pHOC, pC and CPS to be high, and the other three to be low, so check the
# direction in which each of them moves. If you open this chapter in JupyterLab, the next cell
# gives you a slider for each of the five parameters.

# %% tags=["lab-only", "hide-input"]
import ipywidgets as widgets

STEPS = {True: 2 ** np.arange(-3.25, 3.01, 0.05), False: np.arange(101) / 100}
sliders = {}
for name in RANGES:
    # The steps include the scenario's own value, so that the sliders start from the table above.
    start = float(getattr(scenario, name))
    steps = sorted({*STEPS[name.endswith("ratio")].round(3).tolist(), start})
    sliders[name] = widgets.SelectionSlider(
        options=[(f"{step:g}", step) for step in steps],
        value=start,
        description=name.replace("_", " "),
        style={"description_width": "9em"},
        layout={"width": "32em"},
    )
readout = widgets.HTML()


def explore(_change: object = None) -> None:
    now = replace(scenario, **{name: slider.value for name, slider in sliders.items()}).metrics()
    rows = ""
    for name, meaning in MEANINGS.items():
        bar = "" if name == "CPS" else f'<meter value="{np.nan_to_num(now[name])}"></meter>'
        value = shown(now[name], ".2f" if name == "CPS" else ".1%")
        rows += f"<tr><th>{name}<td>{meaning}<td>{bar}<td>{value}</tr>"
    readout.value = f'<table style="border-spacing: 1em 0">{rows}</table>'


for slider in sliders.values():
    slider.observe(explore, "value")
explore()
widgets.VBox([*sliders.values(), readout])

# %% [markdown]
# ## One change at a time
#
# A model with five parameters is best explored in stages. The method `scenario.sweep` calculates
# every metric over a grid of values for some parameters, while it holds the others at the
# scenario's values. We begin by varying one parameter at a time.

# %%
varied = ["cohort_ratio", "maturation_ratio", "fishing_intensity", "stray_rate"]
responses = {name: scenario.sweep(**{name: life_history.RANGES[name]}) for name in varied}

# %% tags=["hide-input"]
page.figure(
    figures.single_effects(responses, vars(scenario)),
    "single_effects",
    "The effect of each parameter by itself (the paper's Figure 2). A hatchery wants pHOC and pC "
    "to be high, and pHOS and pS to be low. The vertical line marks our scenario, if it lies "
    "within the range shown.",
    alt="Four metrics against cohort ratio, maturation ratio, fishing intensity and stray rate.",
    headline=True,
)

# %% [markdown]
# Each panel tells a different story.
#
# - A larger **cohort ratio** raises the hatchery's proportion of both the catch and the spawners.
#   It does not change the fate of any individual fish, so pC and pS are flat. The size of a
#   hatchery sets the scale of the conflict between its aims, but cannot resolve it.
# - A lower **maturation ratio** raises the catch and lowers the number of strays, so it serves
#   both aims. No returning fish has become less likely to stray. There are fewer strays only
#   because fewer fish return. The lines bend at the ratio at which all hatchery fish have left
#   the ocean by age 3.
# - A higher **fishing intensity** also turns potential strays into catch, but it takes
#   natural-origin fish too, so it is not a remedy that the hatchery can use alone.
# - A lower **stray rate** reduces the number of strays and leaves the catch unchanged, because
#   straying happens after the fish have left the ocean.
#
# ## Two changes at a time
#
# The effect of one parameter can depend on the value of another. To see such interactions, we
# vary the parameters in pairs and draw contour plots, which are read like a map. Each line joins
# the combinations that give the same value of a metric. Where the lines are vertical, the
# parameter on the vertical axis has no effect. Where they slope, a change in one parameter can
# make up for a change in the other.
#
# ### Spawners
#
# If the two origins mature alike, then fishing removes the same proportion of each, and so it
# cannot change pHOS. If they differ, then fishing favors the origin that leaves the ocean first.
# An early-maturing hatchery stock therefore makes up more of the spawners as fishing becomes
# heavier, as panel (b) shows.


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
    "The proportion of the river's spawners that are of hatchery origin, pHOS, for each pair of "
    "parameters (the paper's Figure 3). The dot marks our scenario.",
    alt="Six contour plots of the hatchery proportion of natural-area spawners.",
)

# %% [markdown]
# ### Eggs
#
# The genetic influence of the strays depends on their eggs more than on their number. The cohort
# ratio, the fecundity ratio and the stray rate all simply multiply the number of those eggs, so
# only their product matters to pHOG. A large hatchery with a low stray rate can thus have as much
# influence as a small one with a high stray rate.
#
# Maturation has two opposing effects here. Fewer late-maturing fish survive to return, but each
# of those that do lays more eggs. With the paper's rates the first effect is the stronger, so
# later maturation lowers pHOG. Exercise 3 asks what it would take to reverse that.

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
    "The proportion of the eggs in the river that are laid by hatchery fish, pHOG (the paper's "
    "Figure 4). The dot marks our scenario.",
    alt="Seven contour plots of the hatchery proportion of natural-area eggs.",
)

# %% [markdown]
# ### Catch
#
# The catch per stray rises with the intensity of fishing, and falls with straying and with early
# maturation. The size of the hatchery cancels out of it. Because it is a ratio that ranges
# widely, the lower panels show its natural logarithm. A value of 0 means one fish caught for each
# stray, and each step of 0.7 is a doubling.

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
    "The hatchery's proportion of the ocean catch, pHOC, in the upper row, and the logarithm of "
    "the catch per stray in the lower row (the paper's Figure 5). The dot marks our scenario.",
    alt="Contour plots of the hatchery proportion of the catch, and of catch per stray.",
)

# %% [markdown]
# ## Do the assumed rates matter?
#
# A conclusion from a model is useful only if it does not depend on arbitrary details. The benefit
# of late maturation relies on older fish being caught. It could also be misleading if older
# spawners laid so many extra eggs that fewer strays did more harm. Catch per stray cannot show
# that, so we add a seventh metric, the **catch per stray egg**, which divides the catch by the
# number of eggs that the strays lay. We therefore repeat the calculation with other schedules of
# vulnerability and fecundity, including implausible ones that fall with age. The paper's
# supplement makes checks of this kind, but the schedules here are our own.


# %%
def response_under(schedules: Schedules, metric: str, ratios: list[float]) -> np.ndarray:
    """Return a metric at some maturation ratios, as a multiple of its value at a ratio of 1."""
    found = replace(scenario, schedules=schedules, maturation_ratio=[1, *ratios]).metrics()[metric]
    return found[1:] / (found[0] or np.nan)


# %% tags=["hide-input", "nbval-check-output"]
CHECKS = {
    "fecundity": (life_history.FECUNDITIES, "catch_per_stray_egg", "Catch per stray egg"),
    "vulnerability": (life_history.VULNERABILITIES, "CPS", "Catch per stray"),
}
ratios = list(RANGES["maturation_ratio"])
figure, panels = plots.panels(1, 2, sharey=True)
rows = []
for axes, (rate, (alternatives, metric, label)) in zip(panels, CHECKS.items(), strict=True):
    for color, (name, other) in zip(
        [plots.INK, *plots.PALETTE[:3]], alternatives.items(), strict=True
    ):
        axes.plot(
            ratios,
            response_under(other, metric, ratios),
            color=color,
            label=f"{name.capitalize()} {rate}",
        )
        by_age = ", ".join(f"{value:g}" for value in getattr(other, rate))
        rows.append(
            (f"{name.capitalize()} {rate}", by_age, label, *response_under(other, metric, [0.5, 2]))
        )
    axes.set_title(label)
    figures.parameter_axis(axes, responses["maturation_ratio"]["maturation_ratio"])
    axes.legend(loc="upper right")
panels[0].set_ylabel("Multiple of the value at a ratio of 1")
page.figure(
    figure,
    "robustness",
    "The effect of maturation under other schedules of fecundity and vulnerability. The left "
    "panel divides the catch by the number of eggs that strays lay. No line is drawn if nothing "
    "is caught or nothing strays.",
    alt="Catch per stray egg and catch per stray against the maturation ratio, by schedule.",
)
gains = pd.DataFrame(rows, columns=["Schedule", "Ages 2 to 5", "Metric", "Late", "Early"])
page.table(
    gains,
    "robustness",
    "Each metric with late maturation (a ratio of 0.5) and with early maturation (a ratio of 2), "
    "as a multiple of its value at a ratio of 1.",
    ".2f",
)
if len(gain := gains["Late"].dropna()):
    page.say(
        f"Late maturation improves the metric under {(gain > 1).sum()} of these {len(gain)} "
        f"schedules, multiplying it by between {gain.min():.1f} and {gain.max():.1f}. The effect "
        "of straying needs no such check, because both metrics are inversely proportional to the "
        "stray rate under any schedule."
    )

# %% [markdown]
# ## Coleman, Feather and Nimbus
#
# The paper's authors knew of no measurements of pC, pS or catch per stray, and suggested that
# they be made. The coded-wire tags of [chapter 3](03_fall_run_reconstruction.py) make that
# possible, because each tag identifies a fish's hatchery and brood. We expand the tags as in the
# primer. We count the fish landed at sea as $C_h$, all of the fish that entered a river as $R_h$,
# and those that spawned in any natural area as $S_h$.

# %%
inputs = life_history.load(source)
result = life_history.estimate_fates(inputs, draws=draws, seed=seed)
estimates = result.estimates()

columns = ["quantity", "group", "brood_year", "estimate", "lower", "upper", "flag"]
page.show(
    estimates.query("quantity == 'CPS'")[columns].tail(), caption="Some rows of the estimates."
)

# %% tags=["hide-input"]
page.estimates(estimates)
UNITS = {"pC": "pC", "pS": "pS", "CPS": "Catch per stray (fish)"}
fates = estimates.query("quantity in @UNITS").assign(what=estimates["quantity"].map(MEANINGS))
figure = plots.by_year(
    fates, panel="{quantity}: {what}", series="{group}", sharey=False, center="estimate"
)
highest = estimates.query("quantity == 'CPS'")["estimate"].max()
if highest > 0:
    figure.axes[-1].set_ylim(-0.04 * highest, 1.3 * highest)
page.figure(
    figure,
    "fall_run_fates",
    "The measured fates of each hatchery's broods, with 95% confidence intervals. A hollow point "
    "is flagged, because the brood is incomplete, lacks a year of tags from its hatchery or its "
    "home river, or has fewer than 20 tags from strays. The widest intervals run off the top of "
    "the last panel.",
    alt="The proportion caught, the proportion straying and catch per stray, by brood and "
    "hatchery.",
)

# %% [markdown]
# A stray can be counted only in a river that is searched for tags. Where the search was missing,
# the number of strays is too low and the hatchery looks better than it is. We therefore drop the
# flagged estimates, and summarize the rest by their medians.

# %% tags=["nbval-check-output"]
unflagged = estimates[~flagged(estimates)]
broods = unflagged.pivot(index=["group", "brood_year"], columns="quantity", values="estimate")
broods = broods.reindex(columns=["pC", "pS", "CPS", "stray_rate", "age_3_harvest_rate"])
medians = broods.groupby("group").median().assign(Broods=broods.groupby("group").size())

NAMES = {"stray_rate": "Stray rate", "age_3_harvest_rate": "Age-3 harvest rate"}
page.table(
    medians.rename(columns=NAMES).rename_axis("Hatchery"),
    "fall_run_medians",
    "Medians over the unflagged broods. The hatcheries' broods are from different years, so the "
    "table does not rank them.",
    ".2f",
)

# %% [markdown]
# We can also set the broods beside the model. A brood's harvest rate at age 3, which is the
# proportion of its three-year-olds that were landed, tells us the fishing intensity that it met.
# The model's three-year-olds are half as vulnerable as the oldest fish, so the intensity is twice
# that harvest rate, and the model cannot describe a harvest rate above 50%. Each brood's stray
# rate is measured directly from its tags.

# %% tags=["hide-input"]
HATCHERIES = dict(zip(result.point, zip(plots.PALETTE, "os^", strict=False), strict=False))
vulnerability = Schedules().vulnerability[1]
grid = np.linspace(0, 1, 201)
by_fishing = Scenario().sweep(maturation_ratio=[0.5, 1, 2], fishing_intensity=grid)
by_straying = Scenario().sweep(fishing_intensity=[0.2, 0.5, 0.8], stray_rate=grid[4:])

figure, panels = plots.panels(1, 3, height=3.9)
for axes, (metric, unit) in zip(panels, UNITS.items(), strict=True):
    x = "age_3_harvest_rate" if metric == "pC" else "stray_rate"
    curves = (by_fishing if metric == "pC" else by_straying)[metric].to_pandas()
    for value, curve in curves.iterrows():
        along = curve.index * (vulnerability if metric == "pC" else 1)
        axes.plot(along, curve, color=plots.GREY, linewidth=1.1)
        text = f" {value:g}" if metric == "pC" else f" {value:.0%}"
        axes.text(along[-1], curve.iloc[-1], text, va="center", size=8)
    for name, rows in broods.groupby("group"):
        color, marker = HATCHERIES[name]
        axes.plot(rows[x], rows[metric], marker, color=color, alpha=0.85, label=name)
    axes.set(title=metric, xlabel=NAMES[x], ylabel=unit)
    axes.margins(x=0.16)
    axes.set_xlim(left=0)
    plots.percent_axis(axes, "x")
    if metric != "CPS":
        plots.percent_axis(axes)
panels[2].set_yscale("log")
panels[2].yaxis.set_major_formatter("{x:g}")
if len(broods):
    plots.shared_legend(figure)
page.figure(
    figure,
    "fall_run_and_model",
    "Each unflagged brood, beside curves from the model with the paper's rates. The curves for pC "
    "are for three maturation ratios. The others are for three fishing intensities, at a "
    "maturation ratio of 1.",
    alt="Broods' pC against harvest rate, and pS and CPS against stray rate, with model curves.",
)

# %% tags=["hide-input", "nbval-check-output"]
fished = broods[broods["age_3_harvest_rate"].between(0.05, vulnerability)]
predicted = Scenario(fishing_intensity=fished["age_3_harvest_rate"] / vulnerability).metrics()["pC"]
if len(fished):
    page.say(
        f"Consider the {len(fished)} broods whose harvest rate at age 3 was between 5% and "
        f"{vulnerability:.0%}. At their harvest rates, the model predicts a mean pC of "
        f"{predicted.mean():.0%}. The measured mean is {fished['pC'].mean():.0%}, and "
        f"{(fished['pC'] < predicted).sum()} of the broods lie below the prediction. A brood will "
        "do so if it matures earlier than the model's fish, or if its four-year-olds are less "
        "than twice as vulnerable as its three-year-olds. The comparison shows whether the model "
        "is of the right order, but it cannot tell those two causes apart."
    )
measured = "No fall-run brood has enough records to measure it."
if len(broods):
    by_hatchery = [
        f"{rows['CPS'].median():.2f} for {name} (broods {span(rows.index.unique('brood_year'))})"
        for name, rows in broods.groupby("group")
    ]
    measured = f"Measured from tags, the median catch per stray was {listed(by_hatchery)}."
if halved["CPS"] > values["CPS"]:
    finding = (
        "In a model with assumed rates, later maturation gives a hatchery more catch for each "
        f"stray: halving its maturation rates raises the catch per stray from {values['CPS']:.1f} "
        f"to {halved['CPS']:.1f} fish."
    )
else:
    finding = f"In this scenario of the model, the catch per stray is {shown(values['CPS'])}."
page.answer(
    finding,
    "Fish that stay longer at sea are more often caught, and more of them die naturally, so fewer "
    "return to stray. "
    "Reducing the stray rate also raises the catch per stray, but changing the size of the "
    f"hatchery does not. {measured}",
    basis="The effect of maturation is model output, with the stray rate held at "
    f"{stray_rate:.0%}, and no data here test it. The paper reports the direction of each effect "
    "but not its size.",
    rows=["maturation_ratio/CPS", "stray_rate/CPS", "cohort_ratio/CPS"],
)

# %% [markdown]
# ## What a hatchery can do
#
# In the model we turned one parameter at a time. A real change of practice usually turns several
# at once, and not all in the same direction.
#
# **Choice of broodstock.** Age at maturity is partly inherited, and random mating in a hatchery
# tends to favor fish that mature young, as [chapter 2](02_winter_run_age_structure.py) discussed.
# Favoring older parents could reverse that trend. But many hatcheries are meant to keep their
# fish genetically similar to the natural population, and making them mature later than
# natural-origin fish would defeat that purpose.
#
# **Yearling releases.** Fall-run fish that are kept through the summer and released in the fall,
# as **yearlings**, tend to mature later. They also survive better, which raises the cohort ratio,
# so the hatchery would have to release fewer of them to keep the number of strays down. They cost
# more to rear, and their longer time in the hatchery gives more opportunity for them to adapt to
# it.
#
# **Trucking.** Carrying smolts to the bay raises their survival, and thus the cohort ratio, but
# it also raises the stray rate. In the model, the first change leaves the catch per stray as it
# is and the second lowers it. Trucking therefore buys more catch at the price of a more than
# proportional increase in strays. The annual report called `stock`, which is built with this
# book, compares real releases that were trucked with those that were not.
#
# ## Summary
#
# - An age-structured model follows a cohort forward, dividing it at each age among catch,
#   returns, deaths and survivors.
# - Metrics such as pHOS depend on the size of a hatchery. Metrics that follow only its own fish,
#   such as catch per stray, measure how well it balances its two aims.
# - In the model, less straying and later maturation both raise the catch per stray, and the
#   result for maturation holds under a wide range of assumed rates.
# - Tags can measure catch per stray, but only where the rivers are searched for strays.
#
# ## Limits
#
# - The model follows one cohort, with fixed rates and no competition. It has no sexes, no river
#   fishery and no genetics. It also assumes that the stray rate is the same at every age,
#   although there is some evidence that older fish stray more.
# - Its rates are illustrations, and were not fitted to the Sacramento.
# - Fish that die of natural causes appear in none of the six metrics. The measured metrics also
#   leave out the fish that die after release from a hook.
# - The public records have almost no tags from Battle Creek after 2005, although Coleman hatchery
#   stands on that creek. Coleman's later broods are therefore flagged, because their pS is too
#   low and their catch per stray too high.
# - Fish that are caught in the river count as returns that did not stray. The intervals include
#   only the error from sampling tags.
#
# ## Questions
#
# **Question 1.** A hatchery doubles its releases and halves its stray rate. What happens to pHOS,
# pHOC and the catch per stray? Is the natural population any better off?

# %% [markdown] tags=["answer"]
# The number of strays is unchanged, so pHOS is unchanged. The hatchery's catch doubles, so pHOC
# rises and the catch per stray doubles. The natural population is no better off, since it
# receives as many strays as before. It could even be worse off, if the extra hatchery fish lead
# managers to allow more fishing, which also catches natural-origin fish. Catch per stray measures
# a hatchery's efficiency, whereas pHOS measures the risk to the river, and a manager needs both.

# %% [markdown]
# **Question 2.** The fishery was closed in 2008 and 2009. What did that do to the catch per stray
# of the broods that were at sea, and what does this imply for comparing hatcheries?

# %% [markdown] tags=["answer"]
# Those broods were hardly caught at all, so their catch per stray was close to zero, whatever the
# hatcheries had done. The metric depends on the intensity of fishing, which the hatchery does not
# control. Hatcheries or release practices should therefore be compared within the same broods,
# which met the same fisheries.

# %% [markdown]
# ## Exercises
#
# **1. Double the hatchery.** Before you run anything, write down which of the six metrics you
# expect to change if the cohort ratio doubles. Then write a function that returns the names of
# the metrics that differ between two scenarios. The six names are the keys of `by_hand`, and
# `np.isclose` compares two numbers.


# %% tags=["exercise"]
def changed(one: Scenario, other: Scenario) -> list[str]:
    # BEGIN SOLUTION
    before, after = one.metrics(), other.metrics()
    return [name for name in by_hand if not np.isclose(before[name], after[name])]
    # END SOLUTION


# %% tags=["check"]
with check(1):
    hint = "Return the names, among the six in `by_hand`, whose values differ in either direction."
    assert set(changed(Scenario(), Scenario(fecundity_ratio=2))) == {"pHOG"}, hint
    assert set(changed(Scenario(), Scenario(stray_rate=0.1))) == {"pHOS", "pHOG", "pS", "CPS"}, hint

# %% tags=["solution"]
page.say(
    f"Only {listed(changed(Scenario(), Scenario(cohort_ratio=2)))} change. The other three are "
    "ratios among the hatchery's own fish, so its size cancels out."
)

# %% [markdown]
# **2. Write a step.** In the model, the fishery acts first and the survivors then mature. Rewrite
# `follow` so that the mature fish leave *before* the fishery, as they would if the run came early
# in the season. Return a table with the same columns. What becomes of the benefit of late
# maturation?


# %% tags=["exercise"]
def follow_maturing_first(at_sea: float, maturation: pd.Series) -> pd.DataFrame:
    # BEGIN SOLUTION
    fates = {}
    for age in rates.index:
        returned = maturation[age] * at_sea
        caught = fishing_intensity * rates["vulnerability"][age] * (at_sea - returned)
        fates[age] = {"at sea": at_sea, "caught": caught, "return": returned}
        at_sea = rates["survival"][age] * (at_sea - caught - returned)
    return pd.DataFrame(fates).T.rename_axis("Ocean age")
    # END SOLUTION


# %% tags=["check"]
with check(2) as expect:
    found = follow_maturing_first(1000, rates["maturation"])
    expect(
        found["return"],
        natural["at sea"] * rates["maturation"],
        "Those are your returns. Take the mature fish from all of the fish at sea, and catch only "
        "those that stay.",
    )
    expect(
        found[list(natural)].sum(axis=1),
        natural.sum(axis=1),
        "Your catch is not right. Apply the fishing rate of each age to the fish that did not "
        "mature.",
    )

# %% tags=["solution"]
for words, model in (
    ("When fishing comes first", follow),
    ("When maturation comes first", follow_maturing_first),
):
    usual, late = (model(1000, maturation_at(ratio)).sum() for ratio in (1, 0.5))
    gain = (late["caught"] / late["return"]) / (usual["caught"] / usual["return"] or np.nan)
    page.say(
        f"{words}, halving the maturation rates multiplies the catch per stray by {shown(gain)}."
    )
page.say(
    "The benefit is larger in the second case, because in that case a maturing fish also escapes "
    "the fishery of its last year."
)

# %% [markdown]
# **3. Break the result.** Late maturation lowers pHOG because few of the fish survive to lay
# their extra eggs. Let fecundity start at 2,100 and grow by a fixed factor at each age, using
# `Scenario(schedules=Schedules(fecundity=...))`. Return the change in pHOG when the maturation
# ratio goes from 1 to 0.5. At what factor does the change become positive?


# %% tags=["exercise"]
def effect_of_delay(factor: float) -> float:
    # BEGIN SOLUTION
    schedules = Schedules(fecundity=tuple(2100 * factor ** np.arange(4)))
    usual, late = (Scenario(schedules=schedules, maturation_ratio=each) for each in (1, 0.5))
    return float(late.metrics()["pHOG"] - usual.metrics()["pHOG"])
    # END SOLUTION


# %% tags=["check"]
with check(3) as expect:
    example = Scenario(schedules=Schedules(fecundity=(2100, 6300, 18900, 56700)))
    proportions = example.sweep(maturation_ratio=[1, 0.5])["pHOG"]
    expect(
        effect_of_delay(3),
        np.diff(proportions),
        "Multiply fecundity by the factor once for each year of age, and compare pHOG at "
        "maturation ratios of 0.5 and 1.",
    )

# %% tags=["solution"]
factor = next(each for each in np.arange(10, 100) / 10 if effect_of_delay(each) > 0)
eggs = Schedules().fecundity
page.say(
    f"Fecundity would have to grow about {factor:.1f}-fold with each year of age. In the paper's "
    f"table it grows {(eggs[-1] / eggs[0]) ** (1 / 3):.1f}-fold on average, so the result is not "
    "close to being reversed."
)

# %% [markdown]
# **4. A research question.** The catch per stray is the ratio of catch to returns, divided by the
# stray rate. The first of those two factors is determined at sea, and the second in the river.
# Given a table with the columns `CPS` and `stray_rate`, return the SD of the natural logarithm of
# each factor, in that order. Which varies more among the measured `broods`? Is the same true of
# `fished`, which leaves out the broods that met a closed fishery?


# %% tags=["exercise"]
def spreads(table: pd.DataFrame) -> tuple[float, float]:
    # BEGIN SOLUTION
    return np.log(table["CPS"] * table["stray_rate"]).std(), np.log(table["stray_rate"]).std()
    # END SOLUTION


# %% tags=["check"]
with check(4) as expect:
    example = pd.DataFrame({"CPS": [1, 2, 4], "stray_rate": [0.1, 0.2, 0.4]})
    expect(
        spreads(example),
        np.log([4, 2]),
        "Catch over returns is CPS multiplied by the stray rate. Take logarithms before the "
        "sample SD.",
    )

# %% tags=["solution"]
for words, rows in (("all broods", broods), ("the broods that were fished", fished)):
    at_sea, in_river = spreads(rows[rows["CPS"] > 0])
    page.say(
        f"Among {words}, the SD of the logarithm is {shown(at_sea)} at sea and {shown(in_river)} "
        "in the river, so the factor that varies more is the one determined "
        f"{'at sea' if at_sea > in_river else 'in the river'}."
    )
page.say(
    "A closed season takes the catch almost to zero, and on a logarithmic scale that is a very "
    "large change."
)

# %% [markdown]
# ## Further reading
#
# These works are taken from the paper's reference list. We have not read them ourselves.
#
# - [Quinn (1993)](../docs/bibliography.md#quinn-1993) is cited for the homing and straying of
#   wild and hatchery salmon.
# - [Naish et al. (2008)](../docs/bibliography.md#naish-et-al-2008) is cited as a review of the
#   effects of hatcheries on wild populations.
# - [Hankin et al. (2009)](../docs/bibliography.md#hankin-et-al-2009) is cited for the effect of
#   mating practices on age at maturity.
#
# ## Against the publication
#
# **The paper concludes** that early maturation and straying both lower the catch per stray, that
# a hatchery's size does not change it, and that heavy fishing magnifies the effect of maturation.
# It suggests that hatcheries avoid unnaturally early maturation, for example by their choice of
# broodstock, but it warns against making hatchery fish mature later than the natural-origin fish
# that they are meant to resemble.
#
# The rest of this section is for readers who want to trace a published result. Our equation 6.1
# combines the paper's equations 2 and 3. Our 6.2 is its 1, our 6.3 its 7 to 9, and our 6.4 its 10
# to 12. The paper's results are plots, with almost no numbers, so what we can check is mostly the
# direction of each effect. In the rows that test a direction, 1 means a rise, −1 a fall and 0 no
# change. The checks use the paper's own parameters, whatever the values above.

# %% tags=["hide-input", "nbval-check-output"]
from cvchinook.published.life_history import measure

late, early = (
    Scenario().sweep(maturation_ratio=[0.5, 2], fishing_intensity=[0.1, 0.8])["pHOG"].to_numpy()
)
page.say(
    "In one place the paper's text and its equations disagree. Suppose that the fishing "
    f"intensity rises from 10% to 80%. By the equations, pHOG goes from {late[0]:.3f} to "
    f"{late[1]:.3f} if hatchery fish mature late (a ratio of 0.5), and from {early[0]:.3f} to "
    f"{early[1]:.3f} if they mature early (a ratio of 2). The text gives the opposite directions, "
    "and at one point calls a ratio below 1 early. This chapter follows the equations."
)
if source.simulated:
    page.against_truth(estimates, life_history.true_fates())
else:
    page.against_publication("life-history", measure())

# %%
page.finish()
