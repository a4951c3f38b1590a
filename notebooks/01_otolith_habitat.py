# ---
# jupyter:
#   cvchinook:
#     name: otolith
#     parameters:
#       delta_span: {minimum: 1, maximum: 1000}
#       draws: {minimum: 1, maximum: 100000}
#       ocean_threshold: {above: 0.706, below: 0.70918}
#       seed: {minimum: 0}
#     study: otolith
#   kernelspec:
#     display_name: Python 3 (ipykernel)
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Otoliths: where do young winter-run salmon grow up?
#
# Managers follow endangered winter-run Chinook down the Sacramento River mostly
# by following hatchery fish. If natural-origin fish stop in other places, the
# habitat that they need goes unseen. Where do they rear, for how long, and do
# they reach the sea at the same size?
#
# An **otolith**, or ear stone, keeps the record. It adds a ring each day, from
# the minerals of the water around the fish. This chapter reruns chapter 1 of Chen
# (2024), *Life History and Population Dynamics of Chinook Salmon in the Central
# Valley*, from the raw measurements of returning adults' otoliths. Tables and
# figures keep the dissertation's numbers.

# %% tags=["parameters"]
data = "auto"  # Where the files come from: study, example, a folder, or auto
fish = ""  # The fish to walk through; blank picks one with a varied journey
ocean_threshold = 0.7082  # Strontium isotope ratio above which water may be marine
delta_span = 120  # Microns of growth in the Delta that count as rearing there
draws = 1000  # Bootstrap draws
seed = 0  # Seed of the random numbers

# %% tags=["hide-input"]
from difflib import get_close_matches
from itertools import cycle

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from scipy import stats

from cvchinook import InputError, otolith, plots
from cvchinook.otolith import MAINSTEM, NON_NATAL
from cvchinook.page import Page, listed, p_text, plain, span
from cvchinook.published.otolith import measure
from cvchinook.sources import open_data
from cvchinook.studies import otolith as study

source = open_data(data, study)
page = Page(source)

# %% [markdown]
# ## The records
#
# A laser samples each otolith in a line of **spots** about 40 µm apart, from the
# core outward. A spot gives two numbers: the ratio of two strontium isotopes,
# ⁸⁷Sr/⁸⁶Sr, and a voltage that rises with the amount of strontium. In some
# otoliths the daily rings, or **increments**, were measured too.

# %% tags=["nbval-check-output"]
inputs = study.load(source)
page.table(
    inputs.audit.rename(columns=str.capitalize),
    "records",
    "What became of every row of the files.",
    {"Rows": ",d"},
)

# %% tags=["hide-input", "nbval-check-output"]
sampled = inputs.spots.groupby("fish")[["year", "origin"]].first()
origins = [name for name in ("natural", "hatchery") if name in set(sampled["origin"])]
FISH = {"natural": "natural-origin fish", "hatchery": "hatchery fish"}
samples = pd.DataFrame(index=sorted(set(sampled["year"]))).rename_axis("Year of return")
counted = sampled.index.isin(inputs.increments["fish"])
for label, rows in (("spots", sampled), ("increments", sampled[counted])):
    for origin in origins:
        sizes = rows.loc[rows["origin"] == origin, "year"].value_counts()
        samples[f"{origin.capitalize()}, {label}"] = sizes.reindex(samples.index, fill_value=0)
caption = "Table I-1. Fish with each kind of record."
if source.kind == "study":
    flows = study.hydrology().rename(columns=lambda name: name.replace("_", " ").capitalize())
    samples = samples.join(flows)
    caption += (
        " Flows are those at Bend Bridge, in cubic feet a second, from September to March of the "
        "migration, supposing a return at age 3. A high flow is above 15,000."
    )
page.table(samples, "samples", caption, {"Peak flow": ",d", "Mean flow": ",d"})

# %% [markdown]
# The ratio follows the rock that a river drains. It is low in the young volcanic
# rock near Lassen Peak and high in the granite above the American River. The sea
# is 0.70918 everywhere. A table of these ranges is an **isoscape**; put an
# `isoscape.csv` beside your own files to replace this one.

# %%
isoscape = otolith.Isoscape(inputs.freshwater, ocean_threshold)

# %% tags=["hide-input"]
names, bounds = list(isoscape.bounds), list(isoscape.bounds.values())
ranges = {
    "Habitat": [*names[:-1], "American, before the voltage rises", "Ocean, after it rises"],
    "Ratio above": [np.nan, *bounds[1:], ocean_threshold],
    "Up to": [*bounds[1:], np.nan, np.nan],
}
page.table(
    pd.DataFrame(ranges),
    "isoscape",
    "Table I-2. The range of ⁸⁷Sr/⁸⁶Sr in each habitat. Delta includes the Feather River, which "
    "has the same ratios, and Ocean includes the estuary.",
    ".5f",
)

# %% [markdown]
# ## One fish, from spots to life history
#
# **Step 1: join the spots.** Straight lines give the ratio at every micron.
#
# **Step 2: find where the voltage rises.** The American River has a marine ratio,
# but like all fresh water it holds little strontium. Regress each spot's voltage
# $v_j$ on the one before, with one line up to a spot $k$ and another after it:
#
# $$ v_j = \begin{cases} a_1 + b_1 v_{j-1}, & \quad j \le k \\
# a_2 + b_2 v_{j-1}, & \quad j > k \end{cases} $$
#
# The **breakpoint** is the spot $k$ with the least squared error. If one line does
# as well, by the Bayesian information criterion, it is the first spot.

# %%
transects = otolith.build_transects(inputs.spots, inputs.set_breakpoints)

# %% [markdown]
# **Step 3: name each micron's habitat.** Look its ratio up in the isoscape, then
# allow for the order of a journey.
#
# 1. A hatchery fish is in the hatchery until at least 350 µm.
# 2. Yolk and hatchery feed both come from the sea. A Delta or ocean ratio before
#    the last Sacramento one is put down to them.
# 3. A marine ratio past 200 µm but before the breakpoint is the American River.
#    So is the climb through the Delta's range that leads to it.
# 4. Once a fish is in the ocean, it stays there.
#
# **Step 4: name the life history.** Every fish passes through the Delta, so it
# *reared* there only if it grew by `delta_span`; 120 µm is about 40 days. Failing
# that, it reared in the American River or another tributary if it went there at
# all. These are all **non-natal** habitats. The rest used the mainstem only.

# %%
journeys = otolith.habitat_use(transects, isoscape, delta_span)

# %% tags=["hide-input"]
if fish and fish not in transects:
    close = get_close_matches(fish, list(transects), n=3, cutoff=0)
    raise InputError(f"Parameter fish: {fish!r} has no usable spots. Try {listed(close)}.")
variety = journeys[isoscape.habitats[1:]].count(axis=1) + 1.5 * counted
walked = fish or variety.idxmax()

# %%
transect = transects[walked]
habitat = otolith.assign_habitats(transect, isoscape)

# %% tags=["hide-input", "nbval-check-output"]
GREEN, VERMILION, PINK, SKY, *_, MUSTARD = plots.PALETTE
COLOURS = {"Hatchery": plots.INK, "Sacramento": plots.GREY, MAINSTEM: plots.GREY}
COLOURS |= {"American": VERMILION, "Delta": PINK, "Ocean": SKY, NON_NATAL: plots.INK}
spare = cycle([GREEN, MUSTARD, *colormaps["tab20b"].colors[::4]])
COLOURS |= dict(zip(isoscape.tributaries, spare, strict=False))
RATIO, RADIUS = "⁸⁷Sr/⁸⁶Sr", "Otolith radius (µm)"


def as_typed(text: str) -> str:
    return text.replace("$", r"\$")


def mark_ranges(panel: Axes) -> None:
    for bound in bounds[1:]:
        panel.axhline(bound, color=plots.INK, linewidth=0.6, linestyle=":")
    panel.ticklabel_format(axis="y", useOffset=False)
    panel.grid(visible=False)


spots, journey = inputs.spots[inputs.spots["fish"] == walked], journeys.loc[walked]
figure, (upper, lower) = plots.panels(2, 1, height=5, sharex=True, height_ratios=[2, 1])
for name in habitat.remove_unused_categories().categories:
    ratio = np.where(habitat == name, transect.ratio, np.nan)
    upper.plot(transect.radius, ratio, color=COLOURS[name], linewidth=4, label=as_typed(name))
upper.plot(spots["radius"], spots["ratio"], "o", color=plots.INK, markersize=3, label="Laser spot")
upper.set(title=as_typed(f"Fish {walked}"), ylabel=RATIO)
mark_ranges(upper)
lower.plot(spots["radius"], spots["voltage"], "o", color=plots.INK, markersize=3)
lower.set(xlabel=RADIUS, ylabel="Strontium (volts)")
if np.isfinite(transect.breakpoint):
    for panel in (upper, lower):
        panel.axvline(transect.breakpoint, color=plots.INK, linewidth=1, label="Breakpoint")
plots.shared_legend(figure)
page.figure(
    figure,
    "one_fish",
    "One otolith from the core outward. Dotted lines are the bounds of the isoscape.",
    alt="One fish's isotope ratio, coloured by habitat, above its strontium voltage.",
)
entered = journey[isoscape.habitats].dropna().sort_values()
page.say(
    f"Fish {plain(walked)} is of {transect.origin} origin and returned in {transect.year}. Its "
    f"{len(spots)} spots show "
    f"{listed(f'{plain(name)} from {radius:.0f} µm' for name, radius in entered.items())}. "
    + (
        f"Its breakpoint is at {transect.breakpoint:.0f} µm"
        if np.isfinite(transect.breakpoint)
        else "It has too few voltages for a breakpoint"
    )
    + f" and its Delta span is {journey['delta_span']:.0f} µm, so its life history is "
    f"**{plain(journey['life_history'])}**."
)

# %% [markdown]
# ## Life histories
#
# The same four steps sort every fish.

# %% tags=["hide-input"]
by_origin = {origin: journeys[journeys["origin"] == origin] for origin in origins}
types = list(journeys["life_history"].cat.categories)
main = origins[0]


def profiles(panel: Axes, chosen: pd.Index, colour: str, label: str | None = None) -> None:
    lines = [np.c_[transects[name].radius, transects[name].ratio][::4] for name in chosen]
    opacity = min(0.7, 2.2 / np.sqrt(len(lines) + 1))
    panel.add_collection(LineCollection(lines, colors=colour, linewidths=0.7, alpha=opacity))
    panel.plot([], [], color=colour, label=label)
    panel.set_xlim(0, min(1000, inputs.spots["radius"].max()))
    panel.set_ylim(inputs.spots["ratio"].min() - 0.0002, inputs.spots["ratio"].max() + 0.0002)
    mark_ranges(panel)


def profile_grid(count: int) -> tuple[Figure, np.ndarray]:
    rows, columns = (count + 1) // 2, min(count, 2)
    figure, axes = plots.panels(
        rows, columns, height=1 + 1.8 * rows, sharex=True, sharey=True, squeeze=False
    )
    for panel in axes.flat[count:]:
        panel.remove()
    for panel in axes.flat[count - columns : count]:
        panel.set_xlabel(RADIUS)
        panel.tick_params(labelbottom=True)
    figure.supylabel(RATIO, size="medium")
    return figure, axes.flat[:count]


figure, axes = profile_grid(len(types))
for panel, name in zip(axes, types, strict=True):
    alike = by_origin[main][by_origin[main]["life_history"] == name]
    chosen = alike.sample(min(50, len(alike)), random_state=np.random.default_rng(seed))
    profiles(panel, chosen.index, COLOURS[name])
    panel.set_title(as_typed(f"{name}: {len(chosen)} of {len(alike)} fish"))
page.figure(
    figure,
    "profiles_by_life_history",
    f"Figure I-1. Profiles of {FISH[main]}, drawn at random from each life history.",
    alt="Isotope ratio against radius, with a dip for tributary fish and an early peak for "
    "American River fish.",
)

# %% tags=["hide-input"]
figure, axes = plots.panels(len(origins), 1, height=1 + 2.1 * len(origins), squeeze=False)
for panel, (origin, group) in zip(axes.flat, by_origin.items(), strict=True):
    counts = otolith.yearly_counts(group).reindex(samples.index, fill_value=0)
    sizes, below = counts.sum(axis=1), 0
    for name in [*types[1:], MAINSTEM]:
        share = (counts[name] / sizes).fillna(0).to_numpy()
        colour = "#d4d4d4" if name == MAINSTEM else COLOURS[name]
        bars = panel.bar(
            range(len(share)), share, 0.7, below, color=colour, linewidth=0, label=as_typed(name)
        )
        below = below + share
    panel.bar_label(bars, sizes, padding=2, size="small")
    panel.set_xticks(range(len(sizes)), sizes.index, rotation=90 * (len(sizes) > 14))
    panel.set(title=f"{origin.capitalize()} origin", ylabel="Share of fish (%)", ylim=(0, 1.12))
    panel.grid(visible=False, axis="x")
    plots.percent_axis(panel)
panel.set_xlabel("Year of return")
plots.shared_legend(figure)
page.figure(
    figure,
    "life_histories",
    "Figure I-2. Where returning adults had reared. The number of fish is above each bar.",
    alt="Stacked bars of the share of each life history, by year of return and origin.",
    headline=True,
)

# %% [markdown]
# Samples differ in size, so there are two ways to average. For natural-origin fish
# the dissertation gives each year the same weight. Some years have only a few
# hatchery fish, so those are pooled. To see the sampling error, resample the fish
# within each year.

# %%
POOLED = {"natural": False, "hatchery": True}
shares = {
    origin: otolith.life_history_shares(group, pooled=POOLED[origin], draws=draws, seed=seed)
    for origin, group in by_origin.items()
}

# %% tags=["hide-input", "nbval-check-output"]
table = pd.concat({origin.capitalize(): share for origin, share in shares.items()})
headers = {"estimate": "Share", "lower": "Lower", "upper": "Upper", "sd": "SD over years"}
page.table(
    table[list(headers)].rename(columns=headers).rename_axis(["Origin", "Life history"]),
    "life_history_shares",
    "The share of each life history, with its 95% bootstrap interval.",
    ".1%",
)
non_natal = {origin: share.loc[NON_NATAL] for origin, share in shares.items()}
for origin, group in by_origin.items():
    page.estimates({"quantity": "fish", "group": origin, "estimate": len(group)})
    for name, row in shares[origin].drop(columns="sd").iterrows():
        quantity = {NON_NATAL: "non_natal", MAINSTEM: "mainstem_only"}.get(name, f"{name}_rearing")
        quantity = f"{quantity.lower().replace(' ', '_')}_share"
        page.estimates({"quantity": quantity, "group": origin, **row})
text = (
    f"Of {len(by_origin[main]):,} {FISH[main]}, "
    f"{(by_origin[main]['life_history'] != MAINSTEM).mean():.1%} reared in non-natal habitat when "
    f"all years are pooled, and "
    f"{by_origin[main][[*isoscape.tributaries, 'American']].notna().any(axis=1).mean():.1%} "
    "entered a tributary."
)
if "hatchery" in origins:
    unseen = by_origin["hatchery"]["Sacramento"].isna()
    text += (
        f" In {unseen.mean():.0%} of hatchery fish the Sacramento's ratio never shows. A fish that "
        "hurries downstream leaves too thin a layer for the laser, and counts as mainstem only."
    )
page.say(text)

# %% tags=["hide-input"]
figure, axes = profile_grid(len(samples))
for panel, year in zip(axes, samples.index, strict=True):
    for origin, group in by_origin.items():
        label = f"{origin.capitalize()} origin"
        profiles(panel, group.index[group["year"] == year], plots.COLOURS[origin], label)
    panel.set_title(str(year))
plots.shared_legend(figure)
page.figure(
    figure,
    "profiles_by_year",
    "Figure A-1. Every fish's profile, by year of return.",
    alt="Isotope ratio against radius for all fish, coloured by origin, with a panel a year.",
)

# %% [markdown]
# ## How much do the two rules matter?
#
# The Delta fades into the sea by degrees, and nothing in a fish's life
# changes at exactly 120 µm. Both are choices, so try others. The dissertation
# states a threshold of 0.7082, and that gives its life histories. To get its mean
# sizes and ages at ocean entry, the threshold must be 0.70785.

# %%
thresholds = np.union1d(np.arange(70700, 70901, 25) / 1e5, [0.7082, 0.70785, ocean_threshold])
trials = {
    threshold: otolith.habitat_use(
        transects, otolith.Isoscape(inputs.freshwater, threshold), delta_span
    )
    for threshold in thresholds[thresholds > bounds[-2]]
}


# %% tags=["hide-input", "nbval-check-output"]
def main_shares(table: pd.DataFrame) -> pd.Series:
    group = table[table["origin"] == main]
    return otolith.life_history_shares(group, pooled=POOLED[main])["estimate"]


by_threshold = pd.DataFrame({value: main_shares(trial) for value, trial in trials.items()}).T
by_span = pd.DataFrame(
    {
        value: main_shares(
            journeys.assign(life_history=otolith.life_histories(journeys, isoscape, value))
        )
        for value in np.union1d([*range(60, 241, 10), 121], [delta_span])
    }
).T
entry_radii = pd.DataFrame(
    {value: trial.groupby("origin")["Ocean"].mean() for value, trial in trials.items()}
).T
figure, axes = plots.panels(1, 3, height=3.9)
for name in [NON_NATAL, *types[1:]]:
    for panel, table in zip(axes, (by_span, by_threshold), strict=False):
        panel.plot(table[name], color=COLOURS[name], label=as_typed(name))
for origin in origins:
    label = f"{origin.capitalize()} origin"
    axes[2].plot(entry_radii[origin], color=plots.COLOURS[origin], label=label)
axes[0].axvline(delta_span, color=plots.INK, linewidth=0.8)
axes[0].set(title="The Delta rule", xlabel="Delta span (µm)", ylabel="Share of fish (%)")
axes[1].set(title="The threshold", ylabel="Share of fish (%)")
axes[2].set(title="Size at ocean entry", ylabel="Mean radius (µm)")
axes[1].sharey(axes[0])
axes[0].set_ylim(0, 1.08 * max(by_span[NON_NATAL].max(), by_threshold[NON_NATAL].max(), 0.01))
plots.percent_axis(axes[0])
for panel in axes[1:]:
    panel.axvline(ocean_threshold, color=plots.INK, linewidth=0.8)
    panel.axvline(study.INFERRED_THRESHOLD, color=plots.INK, linewidth=0.8, linestyle=":")
    panel.set(xlabel="Ocean threshold (⁸⁷Sr/⁸⁶Sr)", xticks=[0.707, 0.708, 0.709])
plots.shared_legend(figure, columns=3)
page.figure(
    figure,
    "sensitivity",
    f"The life histories of {FISH[main]}, and size at ocean entry, under other rules. Solid "
    "upright lines are this run's settings, and dotted ones are 0.70785.",
    alt="Life-history shares against the Delta span and the ocean threshold, and mean radius at "
    "ocean entry against the threshold.",
)
text = (
    f"A span of 80 µm gives a non-natal share of {by_span.loc[80, NON_NATAL]:.1%}, and one of "
    f"160 µm gives {by_span.loc[160, NON_NATAL]:.1%}."
)
if study.INFERRED_THRESHOLD in trials:
    stated, inferred = by_threshold.loc[[study.STATED_THRESHOLD, study.INFERRED_THRESHOLD], "Delta"]
    text += (
        f" Lowering the threshold from 0.7082 to 0.70785 takes Delta rearing from {stated:.1%} to "
        f"{inferred:.1%}."
    )
page.say(text + " The bootstrap intervals include none of this uncertainty.")

# %% [markdown]
# ## Days in each habitat
#
# Increments turn microns into days, counted from a fry's first meal. They are
# measured along whichever line is clearest. If that lies at an angle $\theta$ to
# the laser's line, a distance $d$ along it is a radius of
#
# $$ r = d \cos\theta $$
#
# Each increment then takes the habitat at its radius. **Residence** is the time
# from a fish's first increment in a habitat to its last.

# %%
days = otolith.place_increments(inputs.increments, transects, isoscape)
residence = otolith.residence_times(days)


# %% tags=["hide-input", "nbval-check-output"]
def boxes(panel: Axes, table: pd.DataFrame, x: str, y: str, levels: list) -> None:
    table = table.dropna(subset=y)
    levels = [level for level in levels if level in set(table[x])]
    for origin, group in table.groupby("origin"):
        shift = 0.4 * (origins.index(origin) - (len(origins) - 1) / 2)
        line = {"color": plots.COLOURS[origin], "linewidth": 1.2}
        style = {f"{part}props": line for part in ("box", "whisker", "median")}
        style["flierprops"] = {"markeredgecolor": line["color"], "markersize": 2}
        for level, values in group.groupby(x)[y]:
            position = [levels.index(level) + shift]
            panel.boxplot(values, positions=position, widths=0.32, showcaps=False, **style)
        panel.plot([], [], label=f"{origin.capitalize()} origin", **line)
    panel.set_xticks(range(len(levels)), [as_typed(str(level)) for level in levels])
    panel.set_xlim(-0.6, len(levels) - 0.4)
    panel.grid(visible=False, axis="x")


def summarise(table: pd.DataFrame, by: list[str], column: str) -> pd.DataFrame:
    table = table.dropna(subset=column).sort_values("origin", ascending=False)
    summary = table.groupby(by, sort=False)[column]
    summary = summary.agg(["count", "mean", "std"]).set_axis(["Fish", "Mean", "SD"], axis=1)
    return summary.rename(index={origin: origin.capitalize() for origin in origins})


def mean_by_origin(quantity: str, table: pd.DataFrame, column: str) -> pd.Series:
    means = table.groupby("origin")[column].mean().reindex(origins).dropna()
    page.estimates(
        pd.DataFrame({"quantity": quantity, "group": means.index, "estimate": means.values})
    )
    return means


def for_each(means: pd.Series, unit: str) -> str:
    return listed(f"{mean:.0f} {unit} for {FISH[origin]}" for origin, mean in means.items())


stays = residence.melt("origin", var_name="habitat", value_name="days").dropna()
released = journeys["Sacramento"].notna() | (journeys["origin"] == "natural")
entries = journeys.assign(Delta=journeys["Delta"].where(released))
entries = entries.melt("origin", isoscape.habitats[1:], "habitat", "radius")
entries = entries[(entries["habitat"] != "Sacramento") | (entries["origin"] == "hatchery")]
table = pd.concat(
    {
        "Days": summarise(stays, ["habitat", "origin"], "days"),
        "Entry radius": summarise(entries, ["habitat", "origin"], "radius"),
    },
    axis=1,
)
order = [(name, origin.capitalize()) for name in isoscape.habitats for origin in origins]
table = table.reindex(order).dropna(how="all").rename_axis(["Habitat", "Origin"])
table.columns = ["Fish counted", "Days", "SD of days", "Fish entering", "Radius", "SD of radius"]
page.table(table, "residence", "Mean residence, and mean otolith radius (µm) on entry.", ".0f")
mainstem_days = mean_by_origin("mainstem_days", residence, "Sacramento")
if len(days):
    figure, panel = plots.panels()
    boxes(panel, stays, "habitat", "days", isoscape.habitats)
    panel.set(xlabel="", ylabel="Residence (days)")
    plots.shared_legend(figure)
    page.figure(
        figure,
        "residence",
        "Figure I-3. Days in each habitat: medians and quartiles. A tributary's box covers only "
        "the fish that entered it. Hatchery and Delta omit hatchery fish with no mainstem signal.",
        alt="Box plots of days in each habitat for each origin.",
    )
    text = f"The mean stay in the mainstem is {for_each(mainstem_days, 'days')}."
    if walked in residence.index:
        own = residence.loc[walked].drop("origin").dropna()
        own = listed(f"{plain(name)} {count:.0f}" for name, count in own.items())
        text += f" For fish {plain(walked)}, from the walk-through, the days are {own}."
    page.say(text)
else:
    page.say("No increments lie on these transects, so days, ages and growth are not estimated.")

# %% [markdown]
# ## Size and age at ocean entry
#
# The otolith grows with the fish, so its radius at the first ocean micron stands
# for body size. Age is the number of the increment there. Some counts end short
# of the ocean; those that reach day 150 are carried on at their recent pace.
#
# An analysis of variance asks whether years differ, and then whether origin
# explains any of what is left:
#
# $$ y = \mu + \mathrm{year} + \mathrm{origin} + \varepsilon $$

# %%
ages = otolith.ocean_entry_ages(days, journeys["Ocean"])
anovas = {
    "Radius": otolith.two_way_anova(journeys, "Ocean"),
    "Age": otolith.two_way_anova(ages, "age"),
}

# %% tags=["hide-input", "nbval-check-output"]
entry_radius = mean_by_origin("ocean_entry_radius", journeys, "Ocean")
entry_age = mean_by_origin("ocean_entry_age", ages, "age")
traits = {"Radius (µm)": (journeys, "Ocean"), "Age (days)": (ages, "age")}
traits = {name: (rows, column) for name, (rows, column) in traits.items() if rows[column].count()}
if traits:
    widths = [1 + rows["year"].nunique() for rows, _ in traits.values()]
    figure, axes = plots.panels(1, len(traits), width_ratios=widths, squeeze=False)
    for panel, (name, (rows, column)) in zip(axes.flat, traits.items(), strict=True):
        boxes(panel, rows, "year", column, list(samples.index))
        panel.set(xlabel="Year of return", ylabel=name)
        panel.tick_params(axis="x", rotation=90 * (sum(widths) > 16))
    plots.shared_legend(figure)
    page.figure(
        figure,
        "ocean_entry",
        "Figure I-4. Size, as otolith radius, and age at ocean entry: medians and quartiles.",
        alt="Box plots of otolith radius and of age at ocean entry, by year and origin.",
    )
    table = pd.concat({name: summarise(rows, ["origin"], y) for name, (rows, y) in traits.items()})
    page.table(
        table.rename_axis(["Trait", "Origin"]),
        "ocean_entry",
        "Size and age at ocean entry, over all years.",
        ".1f",
    )
else:
    page.say("No fish has a spot in the ocean.")


# %% tags=["hide-input", "nbval-check-output"]
def quantile_plot(panel: Axes, residuals: np.ndarray, title: str, unit: str) -> None:
    (normal, ordered), (slope, centre, _) = stats.probplot(residuals)
    panel.plot(normal, ordered, ".", color=plots.GREY, markersize=3)
    panel.axline((0, centre), slope=slope, color=plots.INK, linewidth=1)
    panel.set(title=title, xlabel="Normal quantile (SDs)", ylabel=f"Residual ({unit})")


tested = {trait: anova for trait, anova in anovas.items() if anova}
if tested:
    table = pd.concat({trait: a.table.rename(index=str.capitalize) for trait, a in tested.items()})
    table = table.rename(columns={"sum_sq": "Sum of squares"})
    page.table(
        table.rename_axis(["Trait", "Term"]),
        "anova",
        "Analyses of variance, with sequential sums of squares.",
        {"Sum of squares": ",.0f", "F": ".2f", "p": "p"},
    )
    figure, axes = plots.panels(1, len(tested), height=2.8, squeeze=False)
    for panel, (trait, anova) in zip(axes.flat, tested.items(), strict=True):
        quantile_plot(panel, anova.residuals, trait, "µm" if trait == "Radius" else "days")
    page.figure(
        figure,
        "anova_residuals",
        "Residuals of the analyses of variance. Normal ones would follow the line.",
        alt="Normal quantile plots of the residuals at ocean entry.",
    )
for trait, anova in anovas.items():
    if not anova:
        page.say(f"**{trait}** has too few fish or groups to test.")
        continue
    differing = listed((f"{term}s" for term in anova.table.query("p < 0.05").index), "")
    checks = {"normality": anova.normality_p, "equal variances": anova.equal_variance_p}
    failed = listed((name for name, p in checks.items() if p < 0.05), "")
    page.say(
        f"**{trait}** {f'differs between {differing}' if differing else 'shows no difference'} at "
        f"the 5% level. The checks of normality (Shapiro–Wilk, {p_text(anova.normality_p)}) and "
        f"equal variances (Levene, {p_text(anova.equal_variance_p)}) "
        + (f"reject {failed}, so read its p-values as rough." if failed else "find no fault.")
    )

# %% [markdown]
# ## Growth
#
# A wider increment means faster growth. Widths change with size whatever the
# habitat, some fish always grow faster, and one good day tends to follow another.
# A **generalised additive mixed model** (GAMM) allows for all three. The width of
# fish $i$ at radius $r$ is
#
# $$ w_{i}(r) = f(r) + \mathrm{factors} + b_i + \varepsilon_{i}(r) $$
#
# Here $f$ is a smooth curve, a thin-plate spline, and $b_i$ is the fish's own
# random offset. A fish's errors are correlated, less so with each micron between:
#
# $$ \mathrm{cor}\left[\varepsilon_i(r), \varepsilon_i(s)\right] = \varphi^{|r - s|} $$
#
# Five sets of factors are fitted by maximum likelihood. The lowest AIC marks the
# best balance of fit and simplicity.

# %%
records = otolith.growth_records(days, isoscape, delta_span)
models = otolith.fit_growth(records)
selected = next(iter(models.values()), None)

# %% tags=["hide-input", "nbval-check-output"]
SETTINGS = {
    "Origin": "in {} fish",
    "Life history": "in {} fish",
    "Habitat": "in {} water",
    "Year": "in fish that returned in {}",
}
if selected:
    terms = [" + ".join(["smooth", *factors]).replace("_", " ").capitalize() for factors in models]
    table = pd.DataFrame(
        [(model.parameters, model.aic, model.aic - selected.aic) for model in models.values()],
        pd.Index(terms, name="Model"),
        ["Parameters", "AIC", "Above the best"],
    )
    page.table(
        table,
        "growth_models",
        f"Table A-1. Models of {len(records):,} widths from {records['fish'].nunique()} fish. They "
        "omit days 0 and 1, widths from 7 µm, radii from 850 µm, and hatchery fish with no "
        "mainstem signal.",
        ",.1f",
    )
    effects = selected.coefficients
    table = effects.set_axis(["Estimate", "SE", "p"], axis=1)
    page.table(
        table.rename_axis("Term"),
        "growth_coefficients",
        "Table A-2. Effects on daily width (µm) in the best model. Baselines, where the data have "
        f"them, are natural origin, the Sacramento and {records['year'].min()}.",
        {"Estimate": ".3f", "SE": ".3f", "p": "p"},
    )
    page.estimates({"quantity": "growth_aic", "group": "selected", "estimate": selected.aic})
    effects = effects.drop("Intercept")
    clear = 100 * effects.query("p < 0.05")["estimate"] / records["width"].mean()
    changes = (
        f"{abs(change):.0f}% {'wider' if change > 0 else 'narrower'} "
        f"{SETTINGS[term.split(': ')[0]].format(plain(term.split(': ', 1)[1]))}"
        for term, change in clear.items()
    )
    page.say(
        f"The mean width is {records['width'].mean():.2f} µm. Taking the effects with p below "
        f"0.05, increments are {listed(changes, 'alike in all groups')}. Fish differ with an SD of "
        f"{selected.group_sd:.2f} µm, errors have an SD of {selected.error_sd:.2f} µm, and "
        f"φ is {selected.correlation:.2f}."
    )
else:
    page.say("The growth model needs increments from at least five fish, so it is not fitted.")

# %% tags=["hide-input"]
if selected:
    figure, (left, right) = plots.panels(1, 2, height=3.2)
    for row, (_, (estimate, error, p)) in enumerate(effects.iterrows()):
        colour = plots.INK if p < 0.05 else "#b0b0b0"
        left.errorbar(estimate, row, xerr=error, fmt="o", color=colour)
    left.set_yticks(range(len(effects)), map(as_typed, effects.index))
    left.axvline(0, color=plots.INK, linewidth=0.8)
    left.set(title="Factors", xlabel="Effect on daily width (µm)", ylim=(len(effects), -1))
    radius = np.linspace(records["radius"].min(), records["radius"].max(), 200)
    right.plot(radius, selected.baseline(radius), color=plots.INK)
    right.set(title="The smooth", xlabel=RADIUS, ylabel="Daily width (µm)")
    page.figure(
        figure,
        "growth_effects",
        "Figure I-5. The best model. Left: effects with one standard error, dark where p is "
        "below 0.05. Right: expected width at the baselines.",
        alt="Estimated effects on increment width, and the fitted curve of width against radius.",
    )

# %% tags=["hide-input"]
STAGES = {
    "Hatchery and mainstem": ["Hatchery", "Sacramento"],
    "Delta": ["Delta"],
    "Ocean": ["Ocean"],
}
if selected:
    figure, axes = plots.panels(1, 3, height=3.2, sharey=True, width_ratios=[3, 2, 2])
    for panel, (title, stage) in zip(axes, STAGES.items(), strict=True):
        for origin in origins:
            rows = records[records["habitat"].isin(stage) & (records["origin"] == origin)]
            daily = rows.groupby("day")["width"]
            daily = pd.concat([daily.mean(), *map(daily.quantile, (0.25, 0.75))], axis=1)
            daily = daily[rows.groupby("day")["fish"].nunique() >= 10]
            daily = daily.reindex(range(records["day"].max() + 1))
            mean, low, high = daily.to_numpy().T
            colour, label = plots.COLOURS[origin], f"{origin.capitalize()} origin"
            panel.fill_between(daily.index, low, high, color=colour, alpha=0.2, linewidth=0)
            panel.plot(daily.index, mean, color=colour, linewidth=1.2, label=label)
        if not np.isfinite(panel.dataLim.bounds).all():
            panel.text(0.5, 0.5, "Too few fish", ha="center", transform=panel.transAxes)
            panel.set_xticks([])
        panel.set(title=title, xlabel="Age (days)")
    axes[0].set_ylabel("Daily width (µm)")
    plots.shared_legend(figure)
    page.figure(
        figure,
        "increment_widths",
        "Figure I-6. Measured widths: means and quartiles, on days with at least ten fish.",
        alt="Daily increment width against age in three stages of the journey, for each origin.",
    )

# %% [markdown]
# If the model is right, its residuals are normal, equally spread and independent
# once the fitted correlation is taken out.

# %% tags=["hide-input"]
if selected:
    residuals = pd.DataFrame(
        {"Before": records["width"] - selected.fitted, "After": selected.innovations}
    )
    lagged = pd.DataFrame(
        {
            lag: residuals.corrwith(residuals.groupby(records["fish"]).shift(lag))
            for lag in range(1, 11)
        }
    ).T
    figure, axes = plots.panels(1, 3, height=2.9)
    quantile_plot(axes[0], selected.innovations, "Normal?", "SDs")
    axes[1].plot(selected.fitted, selected.innovations, ",", color=plots.GREY)
    axes[1].set(title="Equally spread?", xlabel="Fitted width (µm)", ylabel="Residual (SDs)")
    for (name, values), colour in zip(lagged.items(), (plots.GREY, plots.INK), strict=True):
        axes[2].plot(values, "o-", color=colour, label=name)
    axes[2].set(title="Independent?", xlabel="Increments apart", ylabel="Correlation")
    axes[2].legend()
    page.figure(
        figure,
        "growth_residuals",
        "Residuals of the best model. The last panel shows them before and after the fitted "
        "correlation is taken out; the others show them after.",
        alt="A normal quantile plot, residuals against fitted widths, and their autocorrelation.",
    )
    page.say(
        f"Neighbouring residuals have a correlation of {lagged.loc[1, 'Before']:.2f} before and "
        f"{lagged.loc[1, 'After']:.2f} after. Those 2 to 10 increments apart average "
        f"{lagged.loc[2:, 'After'].mean():.2f}. Any that is left above zero makes the "
        "standard errors too small.".replace("-", "−")
    )

# %% [markdown]
# ## Fish that need a second look
#
# No fish is dropped without being named. A report's `tables/fish.csv` holds
# every fish's results.

# %% tags=["hide-input", "nbval-check-output"]
placed = days["fish"].value_counts().reindex(journeys.index, fill_value=0)
measured = inputs.increments["fish"].value_counts().reindex(journeys.index, fill_value=0)
breakpoints = pd.Series({name: each.breakpoint for name, each in transects.items()})
at_sea, aged = journeys["Ocean"].notna(), journeys.index.isin(ages.index)
doubts = {
    "No spot in the ocean: life history kept, no size or age at entry": ~at_sea,
    "Too few voltages: the American River cannot be detected": breakpoints.isna(),
    "Natural origin but never in the Sacramento: yolk may be read as habitat": (
        journeys["Sacramento"].isna() & (journeys["origin"] == "natural")
    ),
    "Increments beyond the ends of the transect: those are left out": measured > placed,
    "Count ends before day 150: no age at entry": (measured > 0) & at_sea & ~aged,
    "Age at entry extrapolated by two days or more": ages["added"] >= 2,
    "Increments, but none in the growth model": (
        (measured > 0) & ~journeys.index.isin(records["fish"])
    ),
}
notes = inputs.notes | {note: list(which.index[which]) for note, which in doubts.items()}
rows = [
    (note, len(names), ", ".join(names[:6]) + ", …" * (len(names) > 6))
    for note, names in notes.items()
    if names
]
page.table(
    pd.DataFrame(rows or [("None", 0, "")], columns=["Note", "Fish", "Names"]),
    "notes",
    "Fish that were left out, changed or only partly used. All names are in tables/fish.csv.",
)
noted = pd.Series(notes).explode().dropna()
each_fish = journeys[["origin", "year", "life_history", "delta_span"]].assign(
    breakpoint=breakpoints, ocean_entry_age=ages["age"]
)
each_fish = each_fish.join(journeys[isoscape.habitats].add_suffix(" entry radius"))
each_fish = each_fish.join(residence.drop(columns="origin").add_suffix(" days"))
noted = noted.index.to_series(name="notes").groupby(noted.to_numpy()).agg("; ".join)
each_fish = each_fish.astype({"year": "Int64"})
page.keep_table(each_fish.join(noted, how="outer").rename_axis("fish"), "fish")

# %% tags=["hide-input"]
finding = ", against ".join(
    f"{non_natal[name]['estimate']:.0%} of {FISH[name]}" for name in origins
)
detail = (
    f"That is from {len(journeys):,} fish that returned in {span(samples.index)}; the 95% "
    f"interval for {FISH[main]} is {non_natal[main]['lower']:.0%} to "
    f"{non_natal[main]['upper']:.0%}."
)
if len(mainstem_days):
    detail += f" The mean stay in the mainstem is {for_each(mainstem_days, 'days')}."
if len(entry_radius):
    detail += f" At ocean entry the otolith's mean radius is {for_each(entry_radius, 'µm')}."
page.answer(f"Rearing outside the Sacramento mainstem shows in {finding}.", detail)

# %% [markdown]
# ## Against the publication
#
# Published numbers are only compared with ours; they enter no calculation. The
# comparison always uses the dissertation's settings. Simulated data are compared
# with their known truth instead.

# %% tags=["hide-input", "nbval-check-output"]
if source.kind == "study":
    same = (ocean_threshold, delta_span) == (study.STATED_THRESHOLD, 120)
    page.against_publication("otolith", measure(source, inputs, models if same else None))
    page.say(
        "Two readings of the growth model differ. The dissertation's text has faster growth in "
        "2019, although its coefficient, like ours, is negative. And with the released data and "
        "its settings, the Delta's effect has a p below 0.05, where it reports 0.087."
    )
elif source.simulated and (known := study.load_truth(source)):
    truth, true_effects = known[0].reindex(journeys.index), known[1]
    found = journeys["life_history"].astype(str)
    table = pd.crosstab(truth["life_history"].rename("True life history"), found)
    page.table(
        table.reindex(index=types, columns=types, fill_value=0).add_prefix("Found: "),
        "against_truth",
        "Fish by their true life history and the one that was found.",
    )
    errors = pd.DataFrame(
        {
            "Radius (µm)": journeys["Ocean"] - truth["radius"],
            "Age (days)": ages["age"] - truth["age"],
        }
    )
    page.table(
        errors.agg(["mean", "std"]).T.set_axis(["Mean", "SD"], axis=1).rename_axis("Trait"),
        "entry_against_truth",
        "Errors at ocean entry: found minus true.",
        ".1f",
    )
    if selected:
        table = effects[["estimate", "se"]].set_axis(["Estimate", "SE"], axis=1)
        table.insert(0, "Truth", true_effects.reindex(table.index, fill_value=0.0))
        page.table(table.rename_axis("Term"), "growth_against_truth", "Effects (µm).", ".3f")
    page.say(
        f"The classifier is right for {(found == truth['life_history']).mean():.1%} of "
        f"{len(found)} fish. The simulated laser blurs 40 µm into each spot, so brief visits can "
        "be missed, and stays near the Delta rule's limit can fall on either side of it. The blur "
        "also mixes neighbouring habitats, which tends to shrink their effects on growth."
    )
else:
    page.say("These are your own files, so there is nothing published to compare them with.")

# %% [markdown]
# ## Limits
#
# - These fish all lived to return. A habitat's share of adults mixes how many
#   juveniles used it with how well they survived.
# - A spot blends about two weeks of life. Shorter visits are missed; yet one spot
#   just past a bound is enough to count as a visit.
# - The ratio cannot tell the Feather River from the Delta, nor one Lassen creek
#   from another. The isoscape is taken to be the same in wet and dry years.
# - The authors' breakpoint script was not released. The rule here is inferred
#   from their breakpoints, some of which were set by eye.
# - Residence is a span, so it includes any side trip, and it is cut short where
#   the count of increments ends.
# - Increment width measures the otolith's growth, which follows the body's only
#   roughly.
#
# ## Exercises
#
# **1. Change a rule.** Forty days is a long stay. Use `otolith.habitat_use` to find
# the non-natal share if 60 µm in the Delta counts as rearing. Why does the share
# of tributary fish fall, when no fish's journey has changed?

# %% tags=["solution"]
for rule in (120, 60):
    share = main_shares(otolith.habitat_use(transects, isoscape, rule))
    page.say(
        f"With {rule} µm, {share[NON_NATAL]:.1%} of {FISH[main]} are non-natal and "
        f"{share[NON_NATAL] - share['Delta']:.1%} are tributary fish."
    )
page.say("A fish has only one life history, and the Delta is tested first.")

# %% [markdown]
# **2. Do without the voltage.** Blank the `voltage` column of `inputs.spots` and
# build the transects again. What becomes of the American River fish, and of their
# size at ocean entry?

# %% tags=["solution"]
blind = otolith.build_transects(inputs.spots.assign(voltage=np.nan))
blind = otolith.habitat_use(blind, isoscape, delta_span)
early = (journeys["Ocean"] - blind["Ocean"])[journeys["American"].notna()].dropna()
page.say(
    f"No fish is found in the American River. The {len(early)} that went from there to sea now "
    f"seem to enter the ocean {early.mean():.0f} µm earlier, on average."
    if len(early)
    else "Nothing changes, because no fish here went to sea from the American River."
)

# %% [markdown]
# **3. Ignore the structure.** Fit the best model's factors by ordinary least
# squares, as if every width came from a different fish. How do the standard errors
# compare? `cvchinook.otolith.growth.indicators` builds the columns, and
# `selected.basis` the smooth.

# %% tags=["solution"]
from cvchinook.otolith.growth import indicators

if selected and len(effects):
    factors = indicators(records, next(iter(models)))
    design = np.column_stack([factors, np.ones(len(records)), selected.basis(records["radius"])])
    fitted = design @ np.linalg.lstsq(design, records["width"])[0]
    variance = (records["width"] - fitted).var() * np.diag(np.linalg.pinv(design.T @ design))
    ratio = effects["se"] / np.sqrt(variance[: len(effects)])
    page.say(
        f"The GAMM's standard errors are {ratio.min():.1f} to {ratio.max():.1f} times as large. "
        f"The gap is widest for {plain(ratio.idxmax())}. A factor that is fixed for a whole fish "
        "has only as many replicates as there are fish."
    )
else:
    page.say("There is no model with factors to compare.")

# %% [markdown]
# **4. A research question.** Do fish that rear in non-natal habitat pay for the
# detour, or gain by it? Compare the life histories' size at ocean entry, within
# years. Which difference does the definition of a life history build in?

# %% tags=["solution"]
group = by_origin[main]
excess = group["Ocean"] - group.groupby("year")["Ocean"].transform("mean")
table = excess.groupby(group["life_history"]).agg(["count", "mean", "sem"])
page.table(
    table.set_axis(["Fish", "Mean", "SE"], axis=1).rename_axis("Life history"),
    "size_by_life_history",
    f"Radius (µm) of {FISH[main]} at ocean entry, above their year's mean.",
    ".1f",
)
page.say(
    "Delta fish are chosen for having grown a long way before the ocean, which favours large "
    "ones. And only survivors are seen, so a cost that is paid in deaths would not show."
)

# %%
page.finish()
