# ---
# jupyter:
#   cvchinook:
#     name: otolith
#     parameters:
#       delta_span:
#         maximum: 1000
#         minimum: 1
#       draws:
#         maximum: 100000
#         minimum: 1
#       ocean_threshold:
#         above: 0.706
#         below: 0.70918
#       seed:
#         minimum: 0
#     study: otolith
#   kernelspec:
#     display_name: Python 3 (ipykernel)
#     language: python
#     name: python3
# ---

# %% [markdown]
# # 1. Otoliths: where do young winter-run salmon grow up?
#
# To protect an endangered fish, we have to know which places it needs. Most of what managers know
# about the journey of young winter-run Chinook down the Sacramento River comes from hatchery
# fish, because those are large enough to carry a tag. If natural-origin fish stop to grow in
# other places, then the habitat that they need is going unnoticed and unprotected. Where do they
# rear, for how long, and do they reach the sea at the same size as hatchery fish?
#
# This chapter reruns chapter 1 of [Chen (2024)](../docs/bibliography.md#chen-2024). It reads the
# early life of returning adults from the chemistry and the daily rings of their ear stones.

# %% [markdown]
# **You will learn to** classify a chemical profile by explicit rules, test how much those rules
# matter, and take an additive mixed model apart term by term. You need to know regression and the
# analysis of variance. The chapter does not depend on the primer.

# %% tags=["parameters"]
data = "auto"  # Where the files come from: study, example, a folder, or auto
fish = ""  # The fish to follow by hand; blank picks one that reared in a tributary
ocean_threshold = 0.7082  # The strontium isotope ratio above which water may be marine
delta_span = 120  # The microns of otolith growth in the Delta that count as rearing there
draws = 1000  # The number of bootstrap draws
seed = 0  # The seed of the random numbers

# %% [markdown]
# The first cell loads the libraries and finds the data files. As in every chapter, the `page`
# only displays results.

# %%
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import seaborn as sns
from numpy.testing import assert_allclose

from cvchinook import otolith, plots
from cvchinook.otolith import MAINSTEM, NON_NATAL
from cvchinook.otolith.growth import indicators
from cvchinook.page import Page, check, check_parameters, listed, p_text, plain, span
from cvchinook.sources import open_data
from cvchinook.studies import otolith as study

check_parameters("otolith", globals())
source = open_data(data, study)
page = Page(source, chapter=1)

# %% [markdown]
# ## Two ways to reach the sea
#
# Winter-run Chinook spawn from May to July in the Sacramento River just below Keswick and Shasta
# dams. Their fry emerge in late summer and begin to move downstream in the fall, but most do not
# leave fresh water until the next spring. In between, they **rear**, which means that they stop
# somewhere to feed and grow. They may do so in the **mainstem**, the main channel of the river in
# which they hatched. Or they may turn aside into a tributary, or linger in the Delta. Because the
# fish were not born in those places, they are called **non-natal** habitats.
#
# A population whose young are spread over many habitats has two advantages. The fish compete less
# for food, and no single event, such as a heat wave or a water diversion, can harm them all.
# However, the **critical habitat** that was designated for this run under the Endangered Species
# Act in 1993 covers little beyond the mainstem and the route from it to the sea.
#
# The fish of Livingston Stone hatchery have a different youth. They are fed in tanks for several
# months, and are released into the upper river in about February, when they are nearly ready for
# salt water. Researchers follow them with acoustic tags, which are small transmitters that
# receivers along the river can hear. Only fish of about 80 mm or more can carry such a tag, and
# natural-origin fry are far smaller than that when they set out. To follow those fish, we need a
# record that they make for themselves.
#
# ## The record in an ear stone
#
# An **otolith**, or ear stone, is a small body of calcium carbonate in a fish's inner ear, which
# helps the fish to hear and to balance. It grows by adding a thin ring, called an **increment**,
# every day, and the material is never reabsorbed. The otolith of an adult therefore still holds,
# near its core, a record of the fish's first months. Because the otolith grows in step with the
# body, its radius at any ring also indicates how large the fish was on that day.
#
# Each ring contains some strontium from the surrounding water. The ratio of two isotopes of
# strontium, ⁸⁷Sr/⁸⁶Sr, depends on the rock that a river drains. It is low in the young volcanic
# rock around Lassen Peak, and high in the old granite above the American River. In the sea it is
# 0.70918 everywhere. The ratio in a ring can thus tell us in which water the fish was living.
#
# For this study, otoliths were taken from adults that had returned to spawn. Each was ground and
# polished to expose its rings. A laser then vaporized a line of **spots**, about 40 microns (µm)
# apart, from the core outward, and a mass spectrometer analyzed each spot. We load the spots into
# a table.

# %% tags=["nbval-check-output"]
inputs = study.load(source)
page.show(inputs.spots.head(), {"ratio": ".5f"}, caption="The first rows of the table of spots.")
page.audit(inputs.audit)

# %% [markdown]
# The `year` is the year in which the adult returned, and the `radius` is the spot's distance from
# the core, in microns. The instrument gives two measurements: the isotope `ratio`, and a
# `voltage` that increases with the amount of strontium. In some of the otoliths, the daily
# increments were also counted and measured under a microscope.

# %% tags=["hide-input", "nbval-check-output"]
from cvchinook.plots import growth as growth_figures
from cvchinook.plots import otolith as figures

origins = [name for name in ("natural", "hatchery") if name in set(inputs.spots["origin"])]
FISH = {"natural": "natural-origin fish", "hatchery": "hatchery fish"}
samples = study.samples_table(inputs, with_flows=source.kind == "study")
caption = "The number of fish with each kind of record (the dissertation's Table I-1)."
if source.kind == "study":
    caption += (
        " The last five columns describe the winter in which the fish went to sea, assuming that "
        "they returned at age 3. Flows are those of the Sacramento at Bend Bridge from September "
        "to March, in cubic feet a second, and a high flow is one above 15,000."
    )
page.table(samples, "samples", caption, {"Peak flow": ",d", "Mean flow": ",d"})

# %% [markdown]
# Let us look at all of the spots at once, before we apply any rules to them.

# %%
figure, panels = plt.subplots(1, len(origins), sharey=True, squeeze=False)
for axes, origin in zip(panels.flat, origins, strict=True):
    rows = inputs.spots.query("origin == @origin and radius < 900")
    sns.scatterplot(
        rows,
        x="radius",
        y="ratio",
        color=plots.COLOURS[origin],
        s=4,
        alpha=0.25,
        linewidth=0,
        ax=axes,
    )
    axes.set(title=f"{origin.capitalize()} origin", xlabel="Radius (µm)", ylabel="⁸⁷Sr/⁸⁶Sr")
page.figure(
    figure,
    "spots",
    "The isotope ratio of every spot, against its distance from the core. Time runs from left to "
    "right.",
    alt="Scatter plots in which the ratio starts high, falls to a river value and then rises to "
    "the marine value.",
)

# %% [markdown]
# The ratio starts out high, because the first rings are built from the yolk, which the mother
# made while she was at sea. It falls once the fry begins to feed in the river, and it rises to
# the marine value when the fish enters the ocean. Hatchery fish stay high for longer, because
# their feed is made from marine fish. The points that interest us most are those that depart from
# this pattern, such as the very low values at middle radii.
#
# To interpret them, we need a map of the ratios in the basin's waters, which is called an
# **isoscape**. The ranges below were established by earlier studies.

# %% tags=["nbval-check-output"]
isoscape = otolith.Isoscape(inputs.freshwater, ocean_threshold)
names, bounds = list(isoscape.bounds), list(isoscape.bounds.values())
ranges = {
    "Habitat": [*names[:-1], "American, before the voltage rises", "Ocean, after it rises"],
    "Ratio above": [np.nan, *bounds[1:], ocean_threshold],
    "Up to": [*bounds[1:], np.nan, np.nan],
}
page.table(
    pd.DataFrame(ranges),
    "isoscape",
    "The range of ⁸⁷Sr/⁸⁶Sr in each habitat (the dissertation's Table I-2).",
    ".5f",
)

# %% [markdown]
# Some waters cannot be told apart. *Lassen* stands for several tributaries, including Battle,
# Mill and Deer creeks. *Delta* includes the Feather River, which has the same ratios, and *Ocean*
# includes San Francisco Bay. The American River's ratio is as high as that of the sea, so we will
# need the voltage to separate those two.
#
# ## One fish, from spots to life history
#
# **Step 1: join the spots.** We choose one fish, and draw straight lines between its spots to get
# a ratio at every micron. The lines add no information, but they let us say where the profile
# crosses from one range into another.

# %%
followed = study.fish_to_follow(inputs, isoscape, fish)
spots = inputs.spots[inputs.spots["fish"] == followed].sort_values("radius", kind="stable")

joined = spots.groupby("radius")["ratio"].mean()
radius = np.arange(int(joined.index[0]) + 1, int(np.ceil(joined.index[-1])))
ratio = pd.Series(np.interp(radius, joined.index, joined), radius)

# %% [markdown]
# **Step 2: find where the voltage rises.** Seawater contains far more strontium than any river,
# so the voltage rises when a fish enters salt water. The level of the voltage differs from one
# otolith to the next, so we cannot use a fixed threshold. Instead we look for the point at which
# the behavior of the series changes. In fresh water each spot's voltage stays close to that of
# the spot before it, whereas on the way to the sea it keeps climbing above it. We therefore
# regress the voltage of each spot, $v_j$, on the previous voltage, with one line up to spot $k$
# and a different line after it:
#
# $$ v_j = \begin{cases} a_1 + b_1 v_{j-1}, & \quad j \le k \\
# a_2 + b_2 v_{j-1}, & \quad j > k \end{cases} \tag{1.1} $$
#
# Here $a$ and $b$ are the intercept and slope of each line. We try every possible $k$, and record
# the total squared error of the two lines.


# %%
def squared_error(voltage: np.ndarray) -> float:
    design = np.column_stack([np.ones(len(voltage) - 1), voltage[:-1]])
    line = np.linalg.lstsq(design, voltage[1:])[0]
    return ((voltage[1:] - design @ line) ** 2).sum()


at, volts = spots.dropna(subset="voltage")[["radius", "voltage"]].to_numpy().T
splits = range(3, len(volts) - 3)
errors = {k: squared_error(volts[: k + 1]) + squared_error(volts[k:]) for k in splits}

# %% [markdown]
# The **breakpoint** is the radius of the spot with the least error. Two lines always fit better
# than one, so we accept the split only if it improves the fit by enough to justify its three
# extra parameters, which are $k$ and the second line's intercept and slope. We judge that by the
# Bayesian information criterion, which for $n$ pairs of spots requires the error to fall by a
# factor of $n^{3/n}$. Otherwise we put the breakpoint at the first spot, so that it has no
# effect. For a few fish the study's authors set the breakpoint by eye, and we use their values.

# %% tags=["nbval-check-output"]
rise = np.nan
if errors:
    best, pairs = min(errors, key=errors.get), len(volts) - 1
    rise = at[best] if squared_error(volts) > errors[best] * pairs ** (3 / pairs) else at[0]
rise = inputs.set_breakpoints.get(followed, rise)
page.show({"Fish": followed, "Breakpoint (µm)": rise}, caption="Where the voltage begins to rise.")

# %% [markdown]
# **Step 3: name the water at each micron.** We look up each ratio in the isoscape.

# %%
water = pd.cut(ratio, [-np.inf, *bounds[1:], np.inf], labels=names).astype(str)

# %% [markdown]
# **Step 4: allow for the order of a journey.** Taken literally, the ratios would say that every
# fish began life in the ocean and then passed through the Delta to reach the river. We know that
# those early values come from the yolk and from hatchery feed. So a Delta or ocean ratio that
# comes before the fish's last Sacramento ratio is relabeled *Sacramento* for a natural-origin
# fish, and *Hatchery* for a hatchery fish. We also know that no hatchery fish is released before
# its otolith reaches 350 µm.

# %%
from_hatchery = spots["origin"].iloc[0] == "hatchery"
known = water.mask(from_hatchery & (radius < 350), "Hatchery")
upstream = radius < radius[known == "Sacramento"].max(initial=-1)
from_food = upstream & known.isin(["Delta", "Ocean"])
in_order = known.mask(from_food, "Hatchery" if from_hatchery else "Sacramento")

# %% [markdown]
# Three rules remain. First, the yolk has no influence beyond 200 µm, so a ratio in the ocean's
# range that comes after that radius but before the breakpoint must be the American River. Second,
# on its way up to such a ratio, the profile has to pass through the Delta's range, and we assign
# that stretch to the American River as well. Third, once a fish has entered the ocean, we assume
# that it stays there.

# %% tags=["nbval-check-output"]
american = (known == "Ocean") & (radius > 200) & (radius <= rise)
on_the_way = (in_order == "Delta") & (american.cumsum() == 0) & american.any()
habitat = in_order.mask(american | on_the_way, "American")
habitat = habitat.mask((habitat == "Ocean").cummax(), "Ocean")

moves = habitat[habitat != habitat.shift()].rename_axis("From radius (µm)").to_frame("Habitat")
page.show(moves, caption="The journey of this fish.")

# %% tags=["hide-input"]
page.figure(
    figures.one_fish(spots, ratio, habitat, rise, isoscape),
    "one_fish",
    "The same otolith, from the core outward. The upper panel shows the isotope ratio, colored by "
    "the habitat that we assigned, and its dotted lines are the bounds of the isoscape. The lower "
    "panel shows the voltage.",
    alt="One fish's isotope ratio, colored by habitat, above its strontium voltage.",
)

# %% [markdown]
# **Step 5: name the life history.** We summarize each journey with one label. Every smolt has to
# pass through the Delta, so we say that a fish reared there only if its otolith grew by at least
# `delta_span` in that water. The default of 120 µm corresponds to about 40 days. If it did not,
# the fish is labeled *American* if it entered that river at all, and otherwise *Lassen* if it
# entered one of those creeks. Any other fish reared in the mainstem only. There is one exception.
# If a hatchery fish never shows the Sacramento's ratio, we cannot tell its time in the hatchery
# from time in the Delta, so we do not count it as having reared there.

# %% tags=["nbval-check-output"]
in_delta = radius[habitat == "Delta"]
grown_in_delta = np.ptp(in_delta) if len(in_delta) else 0
release_seen = not from_hatchery or (habitat == "Sacramento").any()
visited = [name for name in ("American", *isoscape.tributaries) if (habitat == name).any()]
history = "Delta" if release_seen and grown_in_delta >= delta_span else [*visited, MAINSTEM][0]
page.show(
    {"Growth in the Delta (µm)": grown_in_delta, "Life history": history},
    caption="The result for this fish.",
)

# %% [markdown]
# ## Every fish
#
# The library takes the same five steps for every otolith. It returns a table, `journeys`, with a
# row for each fish, which gives the life history and the radius at which the fish entered each
# habitat. The assertions stop the notebook unless it agrees with our work by hand.

# %%
transects = otolith.build_transects(inputs.spots, inputs.set_breakpoints)
journeys = otolith.habitat_use(transects, isoscape, delta_span)

assert_allclose(transects[followed].breakpoint, rise)
assert list(otolith.assign_habitats(transects[followed], isoscape)) == list(habitat)
assert journeys["life_history"][followed] == history

# %% tags=["hide-input"]
by_origin = {origin: journeys[journeys["origin"] == origin] for origin in origins}
types = list(journeys["life_history"].cat.categories)
main = origins[0]
groups = {}
for name in types:
    alike = by_origin[main][by_origin[main]["life_history"] == name]
    picked = alike.sample(min(50, len(alike)), random_state=np.random.default_rng(seed))
    groups[f"{name}: {len(picked)} of {len(alike)} fish"] = picked
page.figure(
    figures.profiles(groups, transects, isoscape, "life_history"),
    "profiles_by_life_history",
    f"The profiles of {FISH[main]}, drawn at random from each life history (the dissertation's "
    "Figure I-1). Lassen "
    "fish dip below the mainstem's range, American River fish rise early and steeply, and Delta "
    "fish rise slowly.",
    alt="Isotope ratio against radius, with a dip for tributary fish and an early peak for "
    "American River fish.",
)
page.figure(
    figures.life_histories(by_origin, isoscape),
    "life_histories",
    "Where the adults that returned in each year had reared (the dissertation's Figure I-2). The "
    "number of fish is "
    "above each bar.",
    alt="Stacked bars of the proportion with each life history, by year of return and origin.",
    headline=True,
)

# %% [markdown]
# We can now answer the main question, by finding the proportion of each origin that reared
# anywhere other than the mainstem. There are two reasonable ways to average over the years. We
# can pool all of the fish, which lets the years with large samples count for more, or we can give
# each year the same weight.

# %% tags=["nbval-check-output"]
non_natal = journeys["life_history"] != MAINSTEM
by_year = non_natal.groupby([journeys["origin"], journeys["year"]]).mean()
averages = pd.DataFrame(
    {
        "All fish pooled": non_natal.groupby(journeys["origin"]).mean(),
        "Years weighted equally": by_year.groupby("origin").mean(),
    }
)
page.show(averages, ".1%", caption="The proportion of fish that reared in non-natal habitat.")

# %% [markdown]
# Some years have only a handful of hatchery fish, and such a year should not count as much as one
# with a hundred. We therefore pool the fish in our headline, so that both origins are treated
# alike. To measure the sampling error, the library uses a bootstrap, in which it draws each
# year's fish again with replacement.

# %%
pooled = {
    origin: otolith.life_history_shares(group, pooled=True, draws=draws, seed=seed).loc[NON_NATAL]
    for origin, group in journeys.groupby("origin")
}
assert_allclose([each["estimate"] for each in pooled.values()], averages["All fish pooled"])
intervals = pd.DataFrame(pooled).T[["estimate", "lower", "upper"]].rename_axis("origin")
page.show(intervals, ".1%", caption="The pooled proportions, with their 95% confidence intervals.")

# %% tags=["hide-input", "nbval-check-output"]
if "hatchery" in origins:
    page.say(
        f"In {by_origin['hatchery']['Sacramento'].isna().mean():.0%} of the hatchery fish, the "
        "Sacramento's ratio never appears at all. Those fish must have swum down the river, but "
        "they did it so quickly that they laid down too thin a layer for the laser to detect. "
        "They count as having used the mainstem only."
    )
if source.kind == "study":
    flows = samples["Mean flow"]
    page.say(
        "We might expect more non-natal rearing in wet winters, when high water opens the mouths "
        "of the tributaries. Among natural-origin fish, the yearly proportion ran from "
        f"{by_year['natural'].min():.0%} to {by_year['natural'].max():.0%}, and its rank "
        "correlation with the mean flow is "
        f"{by_year['natural'].corr(flows, method='spearman'):.2f}. With only {len(flows)} years, "
        "a correlation would have to exceed about 0.7 to be convincing. What the data do show is "
        "that these habitats were used heavily in wet and dry years alike."
    )

# %% [markdown]
# ## How much do the rules matter?
#
# Our labels depend on two choices. The Delta fades into the sea by degrees, so the ratio above
# which we call the water marine, which is the parameter `ocean_threshold`, is somewhat arbitrary,
# and nothing in a fish's life changes at exactly 120 µm. Whenever a result rests on such choices,
# we should try others. Here we classify every fish again under a range of thresholds. The folded
# cell does the same for the span.

# %%
thresholds = np.union1d(np.arange(70700, 70901, 25) / 1e5, [0.7082, 0.70785, ocean_threshold])
trials = {
    threshold: otolith.habitat_use(
        transects, otolith.Isoscape(inputs.freshwater, threshold), delta_span
    )
    for threshold in thresholds[thresholds > max(inputs.freshwater.values())]
}


# %% tags=["hide-input", "nbval-check-output"]
def main_shares(table: pd.DataFrame) -> pd.Series:
    return otolith.life_history_shares(table[table["origin"] == main], pooled=True)["estimate"]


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
page.figure(
    figures.sensitivity([by_span, by_threshold], entry_radii, isoscape, delta_span),
    "sensitivity",
    f"The pooled life histories of {FISH[main]}, and the size of each origin at ocean entry, "
    "under other rules. The vertical lines mark the settings used in the rest of the chapter.",
    alt="The proportion with each life history against the Delta span and the ocean threshold, "
    "and mean radius at ocean entry against the threshold.",
)
brief = journeys["life_history"].isin(isoscape.tributaries)
brief &= study.tributary_spots(inputs.spots, isoscape) < 2
stricter = main_shares(journeys.assign(life_history=journeys["life_history"].mask(brief, MAINSTEM)))
page.say(
    f"With a Delta span of 80 µm, the non-natal proportion of {FISH[main]} is "
    f"{by_span.loc[80, NON_NATAL]:.1%}, and with 160 µm it is {by_span.loc[160, NON_NATAL]:.1%}. "
    f"Over the thresholds that we tried, it runs from {by_threshold[NON_NATAL].min():.0%} to "
    f"{by_threshold[NON_NATAL].max():.0%}. A threshold very close to the sea's own ratio counts "
    "the first weeks in the ocean as time in the Delta, which inflates both that proportion and "
    "the size at ocean entry, so the top of that range is not plausible. "
    "A third choice is hidden in step 5, where a single spot is enough to count as a visit to a "
    f"tributary. For {brief[by_origin[main].index].sum()} fish that one spot is the only "
    f"evidence, and requiring two spots gives a proportion of {stricter[NON_NATAL]:.1%}. The "
    "confidence intervals include none of this uncertainty, so the exact proportion is less "
    "certain than they suggest."
)

# %% [markdown]
# ## Days in each habitat
#
# The daily increments let us convert microns into days. They are counted from a dark ring that
# marks the fry's first meal, along whichever line across the otolith is easiest to read. If that
# line lies at an angle $\theta$ to the laser's line, then a distance $d$ along it corresponds to
# a radius of
#
# $$ r = d \cos\theta \tag{1.2} $$
#
# Each increment is then given the habitat at its radius. A fish's **residence time** in a habitat
# is the number of days from its first increment there to its last. It therefore includes any side
# trip, so that a visit to a tributary also counts toward the stay in the mainstem. A hatchery
# fish that never shows the Sacramento's ratio is given a stay of zero days there, although it
# must have spent a few days on the way.

# %%
days = otolith.place_increments(inputs.increments, transects, isoscape)
residence = otolith.residence_times(days)
if followed in residence.index:
    visits = days[days["fish"] == followed].groupby("habitat")["day"].agg(["first", "last"])
    page.show(visits, caption="The first and last day that our fish spent in each habitat.")

# %% [markdown]
# To compare the origins, we reshape the residence times into a tidy table, with a row for each
# fish and habitat, and plot the median and the spread of each.

# %%
stays = residence.melt("origin", var_name="habitat").dropna()
if len(stays):
    figure, axes = plt.subplots()
    order = [name for name in isoscape.habitats if name in set(stays["habitat"])]
    style = {"x": "habitat", "y": "value", "hue": "origin", "order": order, "ax": axes}
    style |= {"estimator": "median", "palette": plots.COLOURS, "linestyle": "none"}
    style["dodge"] = 0.3 if stays["origin"].nunique() > 1 else False
    sns.pointplot(stays, errorbar=("pi", 95), linewidth=1, legend=False, **style)
    sns.pointplot(stays, errorbar=("pi", 50), linewidth=3, **style)
    axes.set(xlabel="", ylabel="Residence time (days)")
    page.figure(
        figure,
        "residence",
        "The days spent in each habitat (the dissertation's Figure I-3). Each point is a median. "
        "The thick bar spans "
        "the middle half of the fish, and the thin bar spans 95% of them. A tributary's values "
        "include only the fish that entered it, and those of the hatchery and the Delta omit the "
        "hatchery fish that show no Sacramento ratio.",
        alt="The median and range of days in each habitat for each origin.",
    )


# %% tags=["hide-input", "nbval-check-output"]
def mean_by_origin(quantity: str, table: pd.DataFrame, column: str) -> pd.Series:
    means = table.groupby("origin")[column].mean().reindex(origins).dropna()
    page.estimates(
        pd.DataFrame({"quantity": quantity, "group": means.index, "estimate": means.values})
    )
    return means


page.table(
    study.residence_table(stays, journeys, isoscape),
    "residence",
    "The mean residence time in each habitat, and the mean otolith radius (µm) on entering it. "
    "Times come only from the fish whose increments were counted, whereas radii come from all of "
    "the fish that entered. Every fish passes through the Delta, but in some the passage is too "
    "quick to show, or is merged with the American River by the rules of step 4. The hatchery and "
    "Delta rows omit the hatchery fish that show no Sacramento ratio, because for them the two "
    "stays cannot be told apart.",
    ".0f",
)
mainstem_days = mean_by_origin("mainstem_days", residence, "Sacramento")
about_stays = listed(f"{mean:.0f} days for {FISH[name]}" for name, mean in mainstem_days.items())
page.say(
    f"The mean stay in the mainstem is {about_stays}."
    if len(days)
    else "No increments lie on these transects, so days, ages and growth are not estimated."
)

# %% [markdown]
# For hatchery fish there is an independent check. The dissertation's otoliths gave mean stays of
# 6 days for the fish that migrated in 2016 and 16 days for those of 2017 (which mostly returned
# in 2018 and 2019), whereas acoustic tags gave 13 and 48 days ([Hassrick et al.
# 2022](../docs/bibliography.md#hassrick-et-al-2022)). The two methods agree that the fish stayed
# longer in the wet year of 2017, but the otoliths give shorter stays. One reason is that a laser
# spot blends about two weeks of growth, so the first days in the river are credited to the
# hatchery. That cannot explain all of the gap in 2017. The other likely reason is that otoliths
# come only from fish that survived to adulthood, and the fish that moved quickly may have
# survived better.
#
# ## Size and age at ocean entry
#
# The first weeks at sea are the most dangerous of a salmon's life, and its size and the date of
# its arrival affect its chances. If the two origins arrive at the same size and age, then
# hatchery fish may still be a good proxy for what happens afterward. We measure size by the
# otolith's radius at the first ocean micron, and age by the number of the increment there. Some
# counts of increments stop short of the ocean. If such a count has reached day 150, we extend it
# at the fish's recent rate of growth.
#
# Years differ, and the two origins were not sampled equally in each year. We therefore use an
# analysis of variance that first asks whether the years differ, and then asks whether origin
# explains any of the variation that remains. For a trait $y$, with an overall mean $\mu$ and a
# random error $\varepsilon$, the model is
#
# $$ y = \mu + \mathrm{year} + \mathrm{origin} + \varepsilon \tag{1.3} $$

# %%
ages = otolith.ocean_entry_ages(days, journeys["Ocean"])
anovas = {
    "Radius": otolith.two_way_anova(journeys, "Ocean"),
    "Age": otolith.two_way_anova(ages, "age"),
}

# %% tags=["hide-input", "nbval-check-output"]
entry_radius = mean_by_origin("ocean_entry_radius", journeys, "Ocean")
entry_age = mean_by_origin("ocean_entry_age", ages, "age")
traits = {
    "Radius (µm)": journeys.assign(value=journeys["Ocean"]),
    "Age (days)": ages.assign(value=ages["age"]),
}
traits = {
    name: rows.dropna(subset="value") for name, rows in traits.items() if rows["value"].count()
}
if traits:
    page.figure(
        figures.boxes(traits, "year", list(samples.index), "Year of return"),
        "ocean_entry",
        "Size, measured as otolith radius, and age at ocean entry (the dissertation's Figure I-4).",
        alt="Box plots of otolith radius and of age at ocean entry, by year and origin.",
    )
    table = pd.concat({name: study.by_origin(rows) for name, rows in traits.items()})
    page.table(
        table.rename_axis(["Trait", "Origin"]),
        "ocean_entry",
        "Size and age at ocean entry, over all years.",
        ".1f",
    )
else:
    page.say("No fish has a spot in the ocean.")

tested = {trait: anova for trait, anova in anovas.items() if anova}
if tested:
    table = pd.concat({trait: a.table.rename(index=str.capitalize) for trait, a in tested.items()})
    page.table(
        table.rename(columns={"sum_sq": "Sum of squares"}).rename_axis(["Trait", "Term"]),
        "anova",
        "The two analyses of variance. The sums of squares are sequential, so origin is tested "
        "after allowing for year.",
        {"Sum of squares": ",.0f", "F": ".2f", "p": "p"},
        labels={"df": "Degrees of freedom", "p": "P"},
    )
    figure, panels = plots.panels(1, len(tested), height=2.8, squeeze=False)
    for axes, (trait, anova) in zip(panels.flat, tested.items(), strict=True):
        growth_figures.quantile_plot(
            axes, anova.residuals, trait, "µm" if trait == "Radius" else "days"
        )
    page.figure(
        figure,
        "anova_residuals",
        "The residuals of the two analyses. If they were normally distributed, they would follow "
        "the line.",
        alt="Normal quantile plots of the residuals at ocean entry.",
    )
for trait, anova in anovas.items():
    if not anova:
        page.say(f"There are too few fish or groups to test {trait.lower()}.")
        continue
    differing = listed((f"{term}s" for term in anova.table.query("p < 0.05").index), "")
    assumptions = {"normality": anova.normality_p, "equal variances": anova.equal_variance_p}
    failed = listed((name for name, p in assumptions.items() if p < 0.05), "")
    outcome = f"differs between {differing}" if differing else "shows no clear difference"
    page.say(
        f"At the 5% level, **{trait.lower()}** {outcome}. The analysis assumes that the errors "
        "are normal and have equal variances. We test the first assumption by the Shapiro–Wilk "
        f"test ({p_text(anova.normality_p)}) and the second by Levene's test "
        f"({p_text(anova.equal_variance_p)}), where a small P is evidence against the assumption. "
        + (
            f"The data contradict the assumption of {failed}, so the P values in the table are "
            "only rough."
            if failed
            else "The data are consistent with both assumptions."
        )
    )

# %% [markdown]
# With hundreds of fish, even a small difference can be statistically significant. To judge
# whether a difference matters to the fish, compare the gap between the two means with the SD
# within each origin.
#
# ## Growth
#
# Why would a fish turn aside into a tributary? The usual suggestion is that it grows faster
# there. We can test that idea, because a wider increment means faster growth on that day. A
# simple comparison of the habitats' mean widths would mislead us, however, for three reasons.
# Widths change with the size of the fish, whatever the habitat. Some fish grow faster than others
# throughout their lives. And one good day tends to follow another, so that a fish's daily widths
# are not independent observations.
#
# A **generalized additive mixed model** (GAMM) has a term for each of these problems. It
# describes the width of the increment that fish $i$ laid down at radius $r$ as
#
# $$ w_{i}(r) = f(r) + \mathrm{factors} + b_i + \varepsilon_{i}(r) \tag{1.4} $$
#
# The smooth curve $f(r)$ is the usual width at each radius. The factors are the effects that
# interest us, such as habitat and origin. The offset $b_i$ belongs to one fish, and the error
# $\varepsilon$ is allowed to be correlated from one day to the next.
#
# We fit five versions of the model, with different sets of factors, by maximum likelihood. We
# choose among them by the Akaike information criterion (AIC), which rewards a good fit and
# charges for each parameter. The model with the lowest AIC is the best.

# %%
records = otolith.growth_records(days, isoscape, delta_span)
models = otolith.fit_growth(records)  # ordered by AIC, and empty if too few fish have increments
factors, selected = next(iter(models.items()), ((), None))

# %% [markdown]
# To see what the model does, we rebuild its prediction for one fish, term by term. The smooth is
# a thin-plate spline, which is a flexible curve with a penalty against wiggles. The factors work
# as they do in ordinary regression: each adds one coefficient, according to the fish's origin,
# its year and the habitat in which it was on that day.

# %% tags=["nbval-check-output"]
if selected:
    modeled = followed if followed in set(records["fish"]) else records["fish"].mode()[0]
    own = records["fish"] == modeled
    terms = records.loc[own, ["radius", "habitat", "width"]].set_index("radius")
    terms["smooth"] = selected.baseline(terms.index)
    coefficients = selected.coefficients["estimate"].drop("Intercept")
    terms["factors"] = (indicators(records, factors)[own] @ coefficients).to_numpy()
    page.show(
        terms.drop_duplicates("habitat"),
        caption="The radius, the width and the model's terms, all in µm, on the fish's first day "
        "in each habitat.",
    )

# %% [markdown]
# Subtracting those two terms from the measured widths leaves a residual, $e$, for each day. If
# the residuals of one fish are mostly positive, that fish is probably a fast grower. But it may
# also have had a run of good days, so the model does not take the mean residual at face value. It
# assumes that the offsets of different fish have an SD of $\tau$, and that the daily errors have
# an SD of $\sigma$. If the errors of a fish's $n$ days were independent, the best estimate of its
# offset would be its mean residual, $\bar{e}$, multiplied by a factor below 1:
#
# $$ b_i = \bar{e}\, \frac{\tau^2}{\tau^2 + \sigma^2/n} \tag{1.5} $$
#
# The factor is close to 1 when there are many days, and close to 0 when there are few. Correlated
# days carry less information, so we need a more general form. The model takes the correlation
# between two errors to be $\varphi$ if they are one micron apart, $\varphi^2$ if they are two
# microns apart, and so on. The covariance of the residuals of days $j$ and $k$, at radii $r_j$
# and $r_k$, is then $V_{jk}$ below. We put those covariances in a matrix, $V$, and the residuals
# in a vector, $e$. We solve $V x = e$, and add up the elements of $x$:
#
# $$ V_{jk} = \tau^2 + \sigma^2 \varphi^{|r_j - r_k|}, \qquad b_i = \tau^2 \sum_j x_j \tag{1.6} $$
#
# When $\varphi$ is zero, this gives the same answer as equation 1.5.

# %% tags=["nbval-check-output"]
if selected:
    apart = np.abs(np.subtract.outer(terms.index.to_numpy(), terms.index.to_numpy()))
    covariance = selected.group_sd**2 + selected.error_sd**2 * selected.correlation**apart
    left = terms["width"] - terms["smooth"] - terms["factors"]
    offset = selected.group_sd**2 * np.linalg.solve(covariance, left).sum()
    page.show(
        {"Mean residual": left.mean(), "Offset": offset}, caption="This fish's offset, in µm."
    )

    expected = terms["smooth"] + terms["factors"] + offset
    assert_allclose(expected, selected.fitted[own], atol=1e-6)

# %% [markdown]
# The offset is usually closer to zero than the mean residual. This is called **shrinkage**, and
# it is the characteristic feature of a mixed model: the less we know about one fish, the more we
# assume that it is like the others. The assertion confirms that our three terms add up to the
# library's fitted widths.

# %% tags=["hide-input", "nbval-check-output"]
SETTINGS = {
    "Origin": "in {} fish",
    "Life history": "in {} fish",
    "Habitat": "in {} water",
    "Year": "in fish that returned in {}",
}
if selected:
    page.figure(
        growth_figures.term_by_term(terms.assign(offset=offset)),
        "one_fish_growth",
        f"The daily widths of fish {modeled}, and the model's prediction as each term is added. "
        "The widths stay above or below the prediction for days at a time, which is what the "
        "correlated errors describe.",
        alt="One fish's daily widths wander about a smooth curve that each term shifts a little.",
    )
    labels = [" + ".join(["smooth", *each]).replace("_", " ").capitalize() for each in models]
    table = pd.DataFrame(
        [(model.parameters, model.aic, model.aic - selected.aic) for model in models.values()],
        pd.Index(labels, name="Model"),
        ["Parameters", "AIC", "Above the best"],
    )
    page.table(
        table,
        "growth_models",
        f"Five models of {len(records):,} widths from {records['fish'].nunique()} fish (Table "
        "A-1). The data omit each fish's first two days, widths of 7 µm or more, radii of 850 µm "
        "or more, and the hatchery fish that show no Sacramento ratio.",
        ",.1f",
    )
    page.table(
        selected.coefficients.set_axis(["Estimate", "SE", "p"], axis=1).rename_axis("Term"),
        "growth_coefficients",
        "The effects on daily width, in µm, in the best model (the dissertation's Table A-2). "
        "Each is a difference "
        f"from the baseline, which is a natural-origin fish of {records['year'].min()} in the "
        "Sacramento. Origin: hatchery applies to a hatchery fish throughout its life, and "
        "Habitat: Hatchery applies in addition while it is still in the hatchery.",
        {"Estimate": ".3f", "SE": ".3f", "p": "p"},
        labels={"SE": "Standard error", "p": "P"},
    )
    page.estimates({"quantity": "growth_aic", "group": "selected", "estimate": selected.aic})
    effects = selected.coefficients.drop("Intercept")
    clear = 100 * effects.query("p < 0.05")["estimate"] / records["width"].mean()
    changes = (
        f"{abs(change):.0f}% {'wider' if change > 0 else 'narrower'} "
        f"{SETTINGS[term.split(': ')[0]].format(plain(term.split(': ', 1)[1]))}"
        for term, change in clear.items()
    )
    page.say(
        f"The mean width is {records['width'].mean():.2f} µm. Considering only the effects with P "
        f"below 0.05, the increments are {listed(changes, 'alike in all groups')}. The SD among "
        f"fish, τ, is {selected.group_sd:.2f} µm, the SD of the errors, σ, is "
        f"{selected.error_sd:.2f} µm, and φ is {selected.correlation:.2f}. That is the "
        "correlation over one micron, so over a day's growth it is about "
        f"{selected.correlation ** records['width'].mean():.2f}."
    )
else:
    page.say("The growth model needs increments from at least five fish, so it is not fitted.")

# %% tags=["hide-input"]
if selected:
    page.figure(
        growth_figures.effects(selected, records["radius"]),
        "growth_effects",
        "The best model (the dissertation's Figure I-5). The left panel shows each effect with "
        "one standard error, "
        "in a dark color where P is below 0.05. The right panel shows the expected width for the "
        "baseline fish.",
        alt="Estimated effects on increment width, and the fitted curve of width against radius.",
    )
    page.figure(
        growth_figures.widths(records),
        "increment_widths",
        "The measured widths in three stages of the journey (the dissertation's Figure I-6). "
        "Lines are means and "
        "bands are the middle half of the fish, on the days for which there are at least ten fish.",
        alt="Daily increment width against age in three stages of the journey, for each origin.",
    )

# %% [markdown]
# The study found that growth was no faster in the tributaries than in the mainstem. It was slower
# in the Lassen creeks, and perhaps in the American River too. If rearing there is worthwhile, the
# benefit must lie elsewhere, perhaps in safety from predators or from high flows.
#
# Before trusting the P values, we should check the model. If it is right, then its residuals
# should be normal, equally spread, and independent once the fitted correlation has been removed.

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
    page.figure(
        growth_figures.residuals(selected, lagged),
        "growth_residuals",
        "The residuals of the best model. The first two panels show them after the fitted "
        "correlation has been removed. The third shows the correlation between residuals a given "
        "number of days apart, before and after that removal.",
        alt="A normal quantile plot, residuals against fitted widths, and their autocorrelation.",
    )
    page.say(
        f"The residuals of consecutive days have a correlation of {lagged.loc[1, 'Before']:.2f} "
        f"before the removal and {lagged.loc[1, 'After']:.2f} after it. For days that are 2 to 10 "
        f"apart, the remaining correlation averages {lagged.loc[2:, 'After'].mean():.2f}. Any "
        "positive correlation that remains makes the standard errors too small, so effects with "
        "P near 0.05 should be treated with caution."
    )

# %% [markdown]
# ## What follows for management
#
# The study's results bear on two decisions. The first is which habitat to protect. The hatchery
# fish use the river as a corridor, and stay almost entirely within the designated critical
# habitat. A large part of the natural-origin fish that survive to spawn have reared outside it.
# Evidence from hatchery fish alone would therefore lead managers to protect too little.
#
# The second concerns the survival of juveniles. Managers estimate the number of natural-origin
# smolts that reach the Delta by applying a survival rate that was measured on hatchery smolts.
# But natural-origin fish spend far longer in the river, so they are exposed to its dangers for
# longer, and their survival is probably lower. Exercise 5 explores one way to allow for the
# difference.
#
# ## Summary
#
# - The strontium isotope ratio along an otolith records the waters in which a fish lived, and the
#   daily increments record for how long.
# - Turning a profile into a life history requires rules. The uncertainty due to those rules can
#   be larger than the sampling error, so it should be reported too.
# - The study found that natural-origin fish use far more of the basin than hatchery fish do, and
#   for much longer, although the two reach the sea at similar sizes.
# - A mixed model separates the effect of habitat on growth from the effects of size, of
#   differences among fish, and of correlation among days.
#
# ## Limits
#
# - All of these fish survived to return. The proportion of adults that used a habitat reflects
#   both how many juveniles went there and how well they survived.
# - A spot blends about two weeks of life, so shorter visits may be missed. On the other hand, one
#   spot that falls just beyond a bound is enough to count as a visit.
# - The ratio cannot distinguish the Feather River from the Delta, or one Lassen creek from
#   another, and some small tributaries look like the mainstem. We assume that the isoscape is the
#   same in wet and dry years.
# - Residence time runs from a fish's first day in a habitat to its last, so it includes any side
#   trip. It is cut short where the count of increments ends.
# - The width of an increment measures the growth of the otolith, which follows the growth of the
#   body only roughly.
#
# Some fish had incomplete records. The next table says how each was treated, and the file
# `tables/fish.csv` holds the results for every fish.

# %% tags=["hide-input", "nbval-check-output"]
notes = study.doubts(inputs, transects, journeys, days, ages, records)
rows = [
    (note, len(each), ", ".join(each[:6]) + ", …" * (len(each) > 6)) for note, each in notes.items()
]
page.table(
    pd.DataFrame(rows or [("None", 0, "")], columns=["Note", "Fish", "Names"]),
    "notes",
    "The fish that were left out, changed or only partly used",
    folded=True,
)
noted = pd.Series(notes, dtype=object).explode().dropna()
noted = noted.index.to_series(name="notes").groupby(noted.to_numpy()).agg("; ".join)
breakpoints = pd.Series({name: each.breakpoint for name, each in transects.items()})
each_fish = journeys[["origin", "year", "life_history", "delta_span"]].assign(
    breakpoint=breakpoints, ocean_entry_age=ages["age"]
)
each_fish = each_fish.join(journeys[isoscape.habitats].add_suffix(" entry radius"))
each_fish = each_fish.join(residence.drop(columns="origin").add_suffix(" days"))
each_fish = each_fish.astype({"year": "Int64"})
page.keep_table(each_fish.join(noted, how="outer").rename_axis("fish"), "fish")

# %% [markdown]
# ## Questions
#
# **Question 1.** A manager reads that about a fifth of the returning natural-origin adults had
# reared in the Lassen tributaries, and concludes that a fifth of the juveniles go there. What is
# wrong with that reasoning, and what data would settle the matter?

# %% [markdown] tags=["answer"]
# The otoliths come from survivors. If juveniles that enter the tributaries survive twice as well
# as the others, then only about one juvenile in nine need go there to make up a fifth of the
# adults. If they survive worse, more than a fifth must go there. To separate use from survival,
# we would need otoliths from juveniles of the same brood, caught as they leave the river, to
# compare with those of the adults. For the protection of habitat, however, the proportion among
# adults is the more useful number, because it measures the habitat's contribution to the next
# generation.

# %% [markdown]
# **Question 2.** The growth model uses tens of thousands of daily widths. Why would it be wrong
# to analyze them by ordinary regression, and which of the effects would be most affected?

# %% [markdown] tags=["answer"]
# Ordinary regression treats every width as independent evidence. The widths come from only a
# couple of hundred fish, and within a fish they are correlated, so the standard errors would be
# far too small. The effects of origin and year would suffer most, because each fish has only one
# origin and one year. For those effects the real sample size is the number of fish, however many
# days are measured. Habitat changes within a fish's life, so each fish can partly serve as its
# own control.

# %% [markdown]
# ## Exercises
#
# **1. Change a rule.** Forty days is a long stay. Return the proportion of natural-origin fish
# with each life history when the Delta span has another value, with all years pooled. Use
# `otolith.habitat_use`, and the column `estimate` of `otolith.life_history_shares`. The variable
# `main` names the natural origin. Why do tributary fish become fewer at 60 µm, although no
# journey has changed?


# %% tags=["exercise"]
def shares_with(microns: float) -> pd.Series:
    # BEGIN SOLUTION
    table = otolith.habitat_use(transects, isoscape, microns)
    return otolith.life_history_shares(table[table["origin"] == main], pooled=True)["estimate"]
    # END SOLUTION


# %% tags=["check"]
with check(1) as expect:
    expect(
        shares_with(80)[by_span.columns],
        by_span.loc[80],
        "Pass the span on to `habitat_use`, keep only the natural-origin fish, and pool the years.",
    )

# %% tags=["solution"]
for microns in (120, 60):
    proportions = shares_with(microns)
    page.say(
        f"With a span of {microns} µm, {proportions[NON_NATAL]:.1%} of {FISH[main]} reared in "
        f"non-natal habitat, and {proportions[NON_NATAL] - proportions['Delta']:.1%} are labeled "
        "as tributary fish."
    )
page.say(
    "Each fish has only one label, and the Delta is tested first. A fish that used both a "
    "tributary and the Delta therefore changes its label when the span is shortened."
)

# %% [markdown]
# **2. Write a step.** Remove the correlation from one fish's errors. Replace the error at radius
# $r$ by $(\varepsilon_r - \rho\, \varepsilon_s)/\sqrt{1 - \rho^2}$, where $s$ is the radius of
# the increment before it and $\rho = \varphi^{r - s}$. The first error stays as it is. Our fish's
# errors are `terms["width"] - expected`. How strongly are consecutive errors correlated before
# and after the change?


# %% tags=["exercise"]
def uncorrelated(errors: pd.Series, phi: float) -> pd.Series:  # the errors are indexed by radius
    # BEGIN SOLUTION
    rho = (phi ** errors.index.to_series().diff()).fillna(0)
    return (errors - rho * errors.shift(fill_value=0)) / np.sqrt(1 - rho**2)
    # END SOLUTION


# %% tags=["check"]
with check(2) as expect:
    found = uncorrelated(pd.Series([1.0, 1.0], [10, 12]), 0.6**0.5)
    expect(
        found,
        [1, 0.5],
        "Raise φ to the distance between the two radii, divide by the square root, and keep the "
        "first error unchanged.",
    )

# %% tags=["solution"]
if selected:
    before = terms["width"] - expected
    after = uncorrelated(before, selected.correlation)
    page.say(
        f"The correlation goes from {before.autocorr():.2f} to {after.autocorr():.2f}. It need "
        "not become exactly zero, because one value of φ serves for every fish."
    )

# %% [markdown]
# **3. Do without the voltage.** Given a table of spots, return each fish's radius at ocean entry.
# Use `otolith.build_transects`, and then the column `Ocean` of `otolith.habitat_use`. Then try it
# on a copy of `inputs.spots` whose `voltage` column is all `np.nan`. What becomes of the American
# River fish?


# %% tags=["exercise"]
def entry_radii_from(table: pd.DataFrame) -> pd.Series:
    # BEGIN SOLUTION
    return otolith.habitat_use(otolith.build_transects(table), isoscape)["Ocean"]
    # END SOLUTION


# %% tags=["check"]
with check(3) as expect:
    example = pd.DataFrame({"radius": [0, 300, 500, 502], "ratio": [0.705, 0.705, 0.705, 0.72]})
    example = example.assign(fish="example", origin="natural", year=2000, voltage=np.nan)
    expect(
        entry_radii_from(example),
        501,
        "Build the transects from the table that you are given, and return the column `Ocean`.",
    )

# %% tags=["solution"]
earlier = journeys["Ocean"] - entry_radii_from(inputs.spots.assign(voltage=np.nan))
earlier = earlier[journeys["American"].notna()].dropna()
page.say(
    f"The {len(earlier)} fish that went to sea from the American River now seem to enter the "
    f"ocean {earlier.mean():.0f} µm earlier, on average, because that river is mistaken for the "
    "sea."
    if len(earlier)
    else "Nothing changes, because no fish here went to sea from the American River."
)

# %% [markdown]
# **4. A research question.** Do the fish that rear in non-natal habitat reach the sea larger or
# smaller than the others? Given some rows of `journeys`, subtract from each fish's radius at
# ocean entry (the column `Ocean`) the mean for its `year`. Return the mean of those differences
# for each `life_history`. Could the definition of a life history produce a difference by itself?


# %% tags=["exercise"]
def size_above_the_year(table: pd.DataFrame) -> pd.Series:
    # BEGIN SOLUTION
    excess = table["Ocean"] - table.groupby("year")["Ocean"].transform("mean")
    return excess.groupby(table["life_history"]).mean()
    # END SOLUTION


# %% tags=["check"]
with check(4) as expect:
    example = {"year": [1, 1, 2], "life_history": ["a", "b", "b"], "Ocean": [600, 620, 700]}
    expect(
        size_above_the_year(pd.DataFrame(example))[["a", "b"]],
        [-10, 5],
        "Subtract the mean of each fish's own year, and then average within each life history.",
    )

# %% tags=["solution"]
group = by_origin[main]
spread = (group["Ocean"] - group.groupby("year")["Ocean"].transform("mean")).groupby(
    group["life_history"]
)
table = pd.DataFrame(
    {"Fish": spread.count(), "Mean": size_above_the_year(group), "SE": spread.sem()}
)
page.table(
    table.rename_axis("Life history"),
    "size_by_life_history",
    f"The radius (µm) of {FISH[main]} at ocean entry, relative to the mean of their year.",
    ".1f",
    labels={"SE": "Standard error"},
)
page.say(
    f"Relative to their year, the largest fish are those labeled {table['Mean'].idxmax()}, and "
    f"the smallest are those labeled {table['Mean'].idxmin()}. A mean that is less than twice its "
    "standard error could well be due to chance. A definition could also produce a difference by "
    "itself. Delta fish are defined by having grown a good deal before they reach the ocean, "
    "which could favor large ones. For American River fish, ocean entry is found from the "
    "voltage and "
    "not from the ratio, so their size is not measured in the same way as that of the others. And "
    "since we see only survivors, any cost that is paid in deaths would not show."
)

# %% [markdown]
# **5. Allow for time in the river.** Suppose that a proportion `survival` of hatchery smolts
# survive a passage of `measured_days`, and that the risk of death is the same on every day.
# Return the survival of a fish that takes `other_days` instead. If 50% of hatchery smolts survive
# a passage of 30 days, what survival does that imply for a natural-origin fish that takes 120
# days? Would you trust the answer?


# %% tags=["exercise"]
def survival_over(survival: float, measured_days: float, other_days: float) -> float:
    # BEGIN SOLUTION
    daily = survival ** (1 / measured_days)
    return daily**other_days
    # END SOLUTION


# %% tags=["check"]
with check(5) as expect:
    expect(
        survival_over(0.8, 10, 30),
        0.512,
        "Survival multiplies from day to day. Find the daily survival, and raise it to the number "
        "of days.",
    )

# %% tags=["solution"]
page.say(
    f"The implied survival is {survival_over(0.5, 30, 120):.1%}, so using the hatchery rate "
    "unchanged would overstate the number of natural-origin smolts "
    f"{0.5 / survival_over(0.5, 30, 120):.0f}-fold. The dissertation offers this calculation as a "
    "lower bound. A fish that is rearing in a sheltered place probably runs less risk each day "
    "than one that is migrating, and the two origins also travel at different sizes and in "
    "different seasons."
)

# %% [markdown]
# ## Further reading
#
# These works are taken from the dissertation's reference list. We have not read them ourselves.
#
# - [Campana and Thorrold (2001)](../docs/bibliography.md#campana-and-thorrold-2001) is cited for
#   what the increments and the chemistry of otoliths can reveal.
# - [Barnett-Johnson et al. (2008)](../docs/bibliography.md#barnett-johnson-et-al-2008) is cited
#   for the strontium isoscape of the Central Valley.
# - [Phillis et al. (2018)](../docs/bibliography.md#phillis-et-al-2018) is cited for the discovery
#   that many winter-run fish rear in non-natal habitats.
#
# ## Against the publication
#
# **The dissertation concludes** that hatchery fish use the river mainly as a corridor, and yet
# reach the sea at about the same size and age as natural-origin fish. Survival that is measured
# on hatchery smolts therefore probably overstates the survival of natural-origin smolts. It
# recommends updating the designation of critical habitat.
#
# The rest of this section is for readers who want to trace a published number. The dissertation
# weights the years equally for natural-origin fish and pools the hatchery fish, and so does the
# next table. Three other details matter. The dissertation states an ocean threshold of 0.7082,
# which reproduces its life histories, but its mean sizes and ages at ocean entry are reproduced
# only with a threshold of 0.70785, so the comparison uses that value for them. Twenty fish lack
# the fin clip with which the hatchery marks its fish, but have hatchery chemistry. We count them
# as hatchery fish, except when we reproduce the dissertation's counts of fish with increments.
# And the authors' script for the breakpoints was not released, so we inferred the rule in step 2
# from their results. The comparison always uses the dissertation's settings, whatever the
# parameters above. In a row that tests a statement, 1 means true and 0 means false.

# %% tags=["hide-input", "nbval-check-output"]
shares = {
    origin: otolith.life_history_shares(group, pooled=origin == "hatchery", draws=draws, seed=seed)
    for origin, group in by_origin.items()
}
table = pd.concat({origin.capitalize(): each for origin, each in shares.items()})
headers = {"estimate": "Share", "lower": "Lower", "upper": "Upper", "sd": "SD over years"}
page.table(
    table[list(headers)].rename(columns=headers).rename_axis(["Origin", "Life history"]),
    "life_history_shares",
    "The proportion of fish with each life history, averaged as in the dissertation, with its 95% "
    "confidence interval.",
    ".1%",
    labels={"Share": "Proportion"},
)
page.figure(
    figures.profiles(dict(list(journeys.groupby("year"))), transects, isoscape, "origin"),
    "profiles_by_year",
    "The profile of every fish, by year of return (the dissertation's Figure A-1).",
    alt="Isotope ratio against radius for all fish, colored by origin, with a panel a year.",
)
warning = study.natal_warning(journeys, isoscape)
for origin, group in by_origin.items():
    labels = {"group": origin, "flag": study.NATAL_FLAG if warning and origin == "natural" else ""}
    page.estimates({"quantity": "fish", "group": origin, "estimate": len(group)})
    page.estimates({"quantity": "pooled_non_natal_share", **labels, **pooled[origin].drop("sd")})
    for name, row in shares[origin].drop(columns="sd").iterrows():
        quantity = {NON_NATAL: "non_natal", MAINSTEM: "mainstem_only"}.get(name, f"{name}_rearing")
        page.estimates({"quantity": f"{quantity.lower().replace(' ', '_')}_share", **labels, **row})

finding = ", against ".join(
    f"{each['estimate']:.0%} of {FISH[origin]} (95% interval "
    f"{100 * each['lower']:.0f}–{each['upper']:.0%})"
    for origin, each in ((origin, pooled[origin]) for origin in origins)
)
finding = f"Otoliths show rearing outside the main channel of the Sacramento River in {finding}."
detail = f"The mean stay in the mainstem was {about_stays}." if len(mainstem_days) else ""
if len(entry_radius) > 1:
    difference = np.ptp(entry_radius) / entry_radius.mean()
    detail += (
        " When they entered the ocean, the two origins differed in mean otolith radius, a "
        f"measure of body size, by {difference:.0%}."
    )
basis = f"The proportions pool {len(journeys):,} adults that returned in {span(samples.index)}."
if main == "natural":
    basis += (
        " Giving each year the same weight, as the dissertation and the scorecard do, gives "
        f"{shares[main]['estimate'][NON_NATAL]:.1%} for natural-origin fish."
    )
page.answer(
    f"{finding} {warning}".strip(),
    detail,
    basis=basis,
    rows=["share/non-natal", "non-natal/hatchery"],
)

# %% tags=["hide-input", "nbval-check-output"]
from cvchinook.published.otolith import measure

if source.kind == "study":
    same = (ocean_threshold, delta_span) == (study.STATED_THRESHOLD, 120)
    page.against_publication("otolith", measure(source, inputs, models if same else None))
elif source.simulated and (simulated := study.load_truth(source)):
    truth, true_effects = simulated[0].reindex(journeys.index), simulated[1]
    found = journeys["life_history"].astype(str)
    table = pd.crosstab(truth["life_history"].rename("True life history"), found)
    page.table(
        table.reindex(index=types, columns=types, fill_value=0).add_prefix("Found: "),
        "against_truth",
        "The number of fish with each true life history, by the life history that we assigned.",
    )
    misses = pd.DataFrame(
        {
            "Radius (µm)": journeys["Ocean"] - truth["radius"],
            "Age (days)": ages["age"] - truth["age"],
        }
    )
    page.table(
        misses.agg(["mean", "std"]).T.set_axis(["Mean", "SD"], axis=1).rename_axis("Trait"),
        "entry_against_truth",
        "The errors at ocean entry, as the estimate minus the true value.",
        ".1f",
    )
    if selected:
        table = effects[["estimate", "se"]].set_axis(["Estimate", "SE"], axis=1)
        table.insert(0, "Truth", true_effects.reindex(table.index, fill_value=0.0))
        page.table(
            table.rename_axis("Term"),
            "growth_against_truth",
            "The true and estimated effects on growth, in µm.",
            ".3f",
        )
    page.say(
        f"The rules give the right life history for {(found == truth['life_history']).mean():.1%} "
        f"of {len(found)} fish. The simulated laser blurs 40 µm into each spot, so brief visits "
        "can be missed, and a stay near the Delta's limit can fall on either side of it. The "
        "blur also mixes neighboring habitats, which tends to shrink their effects on growth."
    )
else:
    page.say("These are your own files, so there is nothing published to compare them with.")

# %%
page.finish()
