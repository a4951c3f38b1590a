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
# # Hatchery life history: more catch, fewer strays?
#
# A production hatchery has two aims. Its fish should be caught, and those that are
# not should stay off the natural spawning grounds. Releasing more fish helps the
# first aim and harms the second. Is there anything that helps both?
#
# This chapter rebuilds the model of Davison and Satterthwaite (2017), *Life History
# Effects on Hatchery Contributions to Ocean Harvest and Natural-Area Spawning*, and
# keeps its equation and figure numbers. The model needs no data. The last section
# then measures three of its quantities for the Sacramento's fall-run hatcheries.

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
from matplotlib.axes import Axes
from matplotlib.contour import ContourSet
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from cvchinook import plots
from cvchinook.hatchery import Scenario, Schedules, follow_cohort
from cvchinook.page import Page, listed, span
from cvchinook.published.life_history import measure
from cvchinook.sources import open_data
from cvchinook.studies import life_history

scenario = Scenario(
    cohort_ratio=cohort_ratio,
    maturation_ratio=maturation_ratio,
    fecundity_ratio=fecundity_ratio,
    fishing_intensity=fishing_intensity,
    stray_rate=stray_rate,
)
source = open_data(data, life_history)
page = Page(source)

# %% tags=["hide-input"]
RANGES = life_history.RANGES
LABELS = {
    "cohort_ratio": "Cohort ratio",
    "maturation_ratio": "Maturation ratio",
    "fecundity_ratio": "Fecundity ratio",
    "fishing_intensity": "Fishing intensity",
    "stray_rate": "Stray rate",
}
MEANINGS = {
    "pHOS": "Hatchery share of natural-area spawners",
    "pHOG": "Hatchery share of natural-area eggs",
    "pHOC": "Hatchery share of the ocean catch",
    "pC": "Share of hatchery fish that are caught",
    "pS": "Share of hatchery fish that stray",
    "CPS": "Hatchery fish caught for each stray",
}


def shown(value: float, spec: str = ".2f") -> str:
    return format(value, spec) if np.isfinite(value) else "undefined"


def worded(metric: str, value: float) -> str:
    return shown(value, ".2f" if metric == "CPS" else ".1%")


def parameter_axis(panel: Axes, name: str, which: str = "x") -> None:
    """Put ratios on a log scale, and shares in percent."""
    if name.endswith("ratio"):
        ticks, labels = [0.1, 0.5, 1, 2, 8], ["0.1", "0.5", "1", "2", "8"]
        panel.set(**{f"{which}scale": "log"})
        getattr(panel, f"set_{which}ticks")(ticks, labels)
        getattr(panel, f"set_{which}ticks")([], minor=True)
    else:
        plots.percent_axis(panel, which)
    unit = "" if name.endswith("ratio") else " (%)"
    limits = RANGES[name][[0, -1]]
    panel.set(**{f"{which}label": LABELS[name] + unit, f"{which}lim": limits})


# %% [markdown]
# ## One cohort
#
# Follow a cohort from ocean age 2 to age 5. At each age $a$, the fishery catches a
# share $f_a$ of the $N_a$ fish at sea. A share $b_a$ of the rest mature and return.
# A share $p_a$ of those that stay live to the next age:
#
# $$ N_{a+1} = p_a\, (1 - b_a)(1 - f_a)\, N_a \tag{1} $$
#
# $$ C_a = f_a N_a, \qquad R_a = b_a\, (1 - f_a)\, N_a \tag{2, 3} $$
#
# Young fish are often too small to keep, so $f_a$ is the **fishing intensity** times
# the age's vulnerability. Hatchery fish mature at the natural rate times a
# **maturation ratio**, up to a rate of 1. A ratio above 1 means that they mature
# *earlier*, and one below 1 that they mature *later*. All fish mature at age 5.

# %%
natural = follow_cohort(scenario.schedules, fishing_intensity)
hatchery = follow_cohort(scenario.schedules, fishing_intensity, maturation_ratio)

# %% tags=["hide-input", "nbval-check-output"]
ages = pd.Index([2, 3, 4, 5], name="Ocean age")
page.table(
    pd.DataFrame(vars(scenario.schedules), ages).rename(columns=str.capitalize),
    "schedules",
    "Table 1. Natural-origin rates, loosely those of Klamath fall Chinook. Fecundity is female "
    "eggs per spawner.",
    {"Survival": ".2f", "Maturation": ".2f", "Vulnerability": ".2f", "Fecundity": ",d"},
)
fates = {
    f"{origin}, {fate}": 1000 * fish
    for origin, cohort in (("Natural", natural), ("Hatchery", hatchery))
    for fate, fish in zip(("at sea", "caught", "return"), cohort, strict=True)
}
page.table(
    pd.DataFrame(fates, ages), "cohorts", "What becomes of 1,000 fish of each origin.", ",.1f"
)

# %% [markdown]
# ## Six ways to judge a hatchery
#
# Add up the ages, and write $h$ for hatchery fish and $w$ for natural-origin ones.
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
metrics = scenario.metrics()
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

# %% tags=["lab-only"]
import ipywidgets as widgets

sliders = {
    name: widgets.FloatLogSlider(getattr(scenario, name), base=2, min=-3.3, max=3, step=0.05)
    if name.endswith("ratio")
    else widgets.FloatSlider(getattr(scenario, name), min=0, max=1, step=0.01)
    for name in LABELS
}
readout = widgets.HTML()


def explore(_change: object = None) -> None:
    now = Scenario(**{name: slider.value for name, slider in sliders.items()}).metrics()
    rows = ""
    for name, meaning in MEANINGS.items():
        bar = "" if name == "CPS" else f'<meter value="{np.nan_to_num(now[name])}"></meter>'
        rows += f"<tr><th>{name}<td>{meaning}<td>{bar}<td>{worded(name, now[name])}</tr>"
    readout.value = f'<table style="border-spacing: 1em 0">{rows}</table>'


for name, slider in sliders.items():
    slider.description, slider.style.description_width = LABELS[name], "9em"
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
LINES = {
    "pHOS": (plots.PALETTE[1], "-"),
    "pHOC": (plots.PALETTE[0], "-"),
    "pS": (plots.PALETTE[1], "--"),
    "pC": (plots.PALETTE[0], "--"),
}
figure, axes = plots.panels(2, 2, height=5.8, sharey=True)
for panel, letter, (name, response) in zip(axes.flat, "abcd", responses.items(), strict=True):
    for metric, (colour, dashes) in LINES.items():
        label = f"{metric}: {MEANINGS[metric].lower()}"
        panel.plot(response[name], response[metric], dashes, color=colour, label=label)
    panel.axvline(getattr(scenario, name), color=plots.GREY, linewidth=1)
    panel.set(title=f"({letter})", ylim=(0, 1))
    parameter_axis(panel, name)
    plots.percent_axis(panel)
for row in axes:
    row[0].set_ylabel("Share (%)")
plots.shared_legend(figure, columns=2)
page.figure(
    figure,
    "single_effects",
    "Figure 2. The effect of each parameter alone. A hatchery wants pHOC and pC high, and pHOS "
    "and pS low. The upright line marks this scenario, where it is in range.",
    alt="Four metrics against cohort ratio, maturation ratio, fishing intensity and stray rate.",
    headline=True,
)
page.say(
    "A bigger hatchery takes a bigger share of the catch and of the spawners together, and "
    "changes no fish's own fate. Straying acts after the fishery, so it leaves the catch alone. "
    "Later maturation serves both aims, because a fish that stays at sea meets the fishery "
    f"again. Above a ratio of {1 / scenario.schedules.maturation[1]:g}, all hatchery fish have "
    "left by age 3, and the lines bend."
)

# %% [markdown]
# ## Two changes at a time
#
# ### Spawners
#
# If both origins mature alike, fishing takes the same share of each and cannot move
# pHOS. If they differ, fishing favours the origin that leaves the sea first.


# %% tags=["hide-input"]
def contours(*panels: tuple[str, str, str]) -> Figure:
    """Draw a panel for each (metric, horizontal parameter, vertical parameter)."""
    rows = -(-len(panels) // 3)
    figure, axes = plots.panels(rows, 3, height=2.6 * rows)
    for panel, letter, (metric, x, y) in zip(axes.flat, "abcdefg", panels, strict=False):
        grid = scenario.sweep(**{y: RANGES[y], x: RANGES[x]})[metric].to_numpy().round(12)
        if metric == "CPS":
            grid = np.log(np.where(grid > 0, grid, np.nan))
        parameter_axis(panel, x)
        parameter_axis(panel, y, "y")
        known = grid[np.isfinite(grid)]
        if known.size and np.ptp(known) > 0:
            levels = MaxNLocator(6, steps=[1, 2, 5, 10]).tick_values(known.min(), known.max())
            low, high = (-3, 7) if metric == "CPS" else (0, 1)
            shading = {"cmap": "Purples", "vmin": low, "vmax": high, "alpha": 0.55}
            panel.contourf(RANGES[x], RANGES[y], grid, levels, **shading)
            lines = panel.contour(
                RANGES[x], RANGES[y], grid, levels, colors=plots.INK, linewidths=0.7, linestyles="-"
            )
            label_lines(panel, lines)
        else:
            text = f"{known[0]:.2f} throughout" if known.size else "Undefined"
            panel.text(0.5, 0.6, text, ha="center", transform=panel.transAxes)
        panel.plot(getattr(scenario, x), getattr(scenario, y), "o", color=plots.PALETTE[1])
        panel.set_title(f"({letter}) {'ln CPS' if metric == 'CPS' else metric}")
        panel.grid(False)
    for panel in axes.flat[len(panels) :]:
        panel.remove()
    return figure


def label_lines(panel: Axes, lines: ContourSet) -> None:
    """Label each line near its middle, clear of the frame and the other labels."""
    to_panel = panel.transData + panel.transAxes.inverted()
    taken = []
    for level, path in zip(lines.levels, lines.get_paths(), strict=True):
        points = to_panel.transform(path.vertices)
        free = (np.abs(points - 0.5) < [0.42, 0.46]).all(axis=1)
        for place in taken:
            free &= (np.abs(points - place) > [0.17, 0.1]).any(axis=1)
        if free.any():
            taken.append(points[free][free.sum() // 3])
            box = {"facecolor": "white", "pad": 0.6, "linewidth": 0, "alpha": 0.85}
            style = {"size": 7.5, "ha": "center", "va": "center", "bbox": box}
            text = f"{level:.3g}".replace("-", "−")
            panel.text(*taken[-1], text, transform=panel.transAxes, **style)


SIZE, MATURATION, FECUNDITY, FISHING, STRAYING = LABELS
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
    parameter_axis(panel, "maturation_ratio")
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
# The paper knew of no measurements of pC, pS or catch per stray. The fall-run
# reconstruction supplies them, because a tag names a fish's hatchery and brood. Count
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
sound = estimates[estimates["flag"] == ""]

figure, axes = plots.panels(3, 1, height=6.8, sharex=True)
for panel, (metric, unit) in zip(axes, UNITS.items(), strict=True):
    for shift, (name, (colour, marker)) in enumerate(HATCHERIES.items(), -1):
        rows = result.table(metric, name)
        style = {"colour": colour, "marker": marker, "shift": shift / 4}
        plots.intervals(panel, rows, "brood_year", label=name, centre="estimate", **style)
        weak = rows[rows["flag"] != ""]
        years = weak["brood_year"].to_numpy(float) + shift / 4
        panel.plot(years, weak["estimate"], marker, color=colour, markerfacecolor="white")
    panel.set(title=MEANINGS[metric], ylabel=unit)
for panel in axes[:2]:
    plots.percent_axis(panel)
per_stray = estimates.query("quantity == 'CPS'")["estimate"]
if per_stray.max() > 0:
    axes[-1].set_ylim(-0.04 * per_stray.max(), 1.3 * per_stray.max())
plots.year_axis(axes[-1], "Brood year", most=12)
plots.shared_legend(figure)
page.figure(
    figure,
    "fall_run_fates",
    "Fall-run hatchery fish by brood: estimates and 95% intervals. A hollow point is a brood that "
    "is incomplete, lacks a year of returns to its hatchery, or has under 20 tags from strays. "
    "Such broods are left out of what follows. Very wide intervals run off the last panel.",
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
        f"In the median fall-run brood of {span(sound['brood_year'])}, catch per stray was "
        + listed(f"{value:.1f} for {name}" for name, value in medians["CPS"].items())
        + "."
    )
if source.kind == "study":
    measured += " Coleman's is too high, because most years lack the strays in Battle Creek."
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
        "Hatchery fish that mature later are caught more and stray less: halving their maturation "
        f"ratio takes the catch per stray from {values['CPS']:.2f} to {halved['CPS']:.2f}."
    )
else:
    finding = f"In this scenario the catch per stray is {shown(values['CPS'])}."
page.answer(
    finding,
    f"In the model's scenario, the hatchery share of the catch is {worded('pHOC', values['pHOC'])}"
    f", and of natural-area spawners {worded('pHOS', values['pHOS'])}. Later maturation and less "
    f"straying can raise the catch per stray; the hatchery's size cannot. {measured}",
)

# %% [markdown]
# ## Against the publication
#
# The paper's results are plots, with almost no numbers. What can be checked is its
# text: mostly the direction of each effect, written here as 1 for a rise, −1 for a
# fall and 0 for no change. The checks use the paper's baseline, whatever the
# parameters above. Simulated data are compared with their known truth instead.

# %% tags=["hide-input", "nbval-check-output"]
if source.simulated:
    both = estimates.merge(life_history.true_fates())
    both["covered"] = both["truth"].between(both["lower"], both["upper"])
    means = both.groupby(["quantity", "group"])[["truth", "estimate", "covered"]].mean()
    page.table(
        means.rename(index=names, columns=str.capitalize).rename_axis(["Quantity", "Hatchery"]),
        "against_truth",
        "Mean true and estimated values over broods, and the share of broods whose 95% interval "
        "covers the truth.",
        {"Truth": ".3f", "Estimate": ".3f", "Covered": ".0%"},
    )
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
#   Coleman's later pS is too low and its catch per stray too high.
# - Fish caught in the river count as returns that did not stray. The intervals carry
#   the error from sampling tags, and no other.
#
# ## Exercises
#
# **1. Double the hatchery.** Before you run anything, say which of the six metrics
# will change if the cohort ratio goes from 1 to 2 at the baseline. Then check.

# %% tags=["solution"]
before, after = Scenario().metrics(), Scenario(cohort_ratio=2).metrics()
changed = [name for name in MEANINGS if not np.isclose(before[name], after[name])]
page.say(
    listed(f"{name} goes from {before[name]:.0%} to {after[name]:.0%}" for name in changed)
    + ". The other metrics are shares of the hatchery's own fish, so its size cancels."
)

# %% [markdown]
# **2. Hold the line.** A hatchery has three fish for each natural-origin one, and
# pHOS must stay under 30%. How high can the stray rate be? How much room would
# halving the maturation rates give?

# %% tags=["solution"]
grid = Scenario(cohort_ratio=3).sweep(maturation_ratio=[1, 0.5], stray_rate=np.linspace(0, 1, 1001))
usual, later = grid["stray_rate"].where(grid["pHOS"] < 0.3).max("stray_rate").to_numpy()
page.say(f"The stray rate can reach {usual:.1%}, or {later:.1%} with later maturation.")

# %% [markdown]
# **3. Break the result.** Late maturation lowers pHOG because few fish survive to
# lay their extra eggs. Let fecundity grow by a fixed factor at each age, using
# `Schedules(fecundity=...)`. At what factor does halving the maturation rates start
# to *raise* pHOG at the baseline?

# %% tags=["solution"]
from scipy.optimize import brentq


def effect_of_delay(factor: float) -> float:
    schedules = Schedules(fecundity=tuple(2100 * factor ** np.arange(4)))
    usual, later = Scenario(schedules=schedules, maturation_ratio=[1, 0.5]).metrics()["pHOG"]
    return later - usual


eggs = Schedules().fecundity
page.say(
    f"Fecundity would have to grow {brentq(effect_of_delay, 1, 10):.1f} times a year. In Table 1 "
    f"it grows {(eggs[-1] / eggs[0]) ** (1 / 3):.1f} times a year on average."
)

# %% [markdown]
# **4. A research question.** Catch per stray is the ratio of catch to returns, over
# the stray rate. The first is settled at sea and the second in the river. Which varies
# more among the fall-run broods in `broods`? Does the answer hold for `fished`, which
# leaves out the broods that met a closed fishery?

# %% tags=["solution"]
for label, rows in (("all broods", broods), ("the fished broods", fished)):
    rows = rows[rows["CPS"] > 0]
    catching, straying = np.log(rows["CPS"] * rows["stray_rate"]), np.log(rows["stray_rate"])
    page.say(
        f"Over {label}, the SD of the log is {shown(catching.std())} for catch over returns and "
        f"{shown(straying.std())} for the stray rate."
    )

# %%
page.finish()
