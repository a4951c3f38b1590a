# ---
# jupyter:
#   cvchinook:
#     name: introduction
#     parameters:
#       draws:
#         maximum: 100000
#         minimum: 1
#       seed:
#         minimum: 0
#       split_year:
#         maximum: 2200
#         minimum: 0
#     study: introduction
#   kernelspec:
#     display_name: Python 3 (ipykernel)
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Introduction: the salmon of the Central Valley
#
# The rivers of California's Central Valley hold the southernmost native populations of Chinook
# salmon in the world. These fish support an ocean fishery from central California to Oregon, and
# they have fed the people of the valley for thousands of years. They also depend on rivers that
# supply water to most of the state, and their numbers swing so widely that the fishery has been
# closed several times since 2008.
#
# This chapter introduces the fish, their rivers and the way in which they are managed. It then
# uses the long record of spawner counts to ask a question that runs through the whole book. A
# stock made of many rivers should be steadier than any one of them, because a bad year in one
# river can be offset by a good year in another. Does the valley still have that protection?

# %% [markdown]
# **You will learn to** name the four runs and the main rivers and hatcheries, load a long record
# of counts into a table, and measure how synchrony among populations affects the variability of
# their total. You need to know what a variance and a correlation are, and a little Python. You
# need to know nothing about salmon. The [glossary](../docs/glossary.md) defines every term.

# %% tags=["parameters"]
data = "auto"  # Where the files come from: study, example, a folder, or auto
split_year = 0  # The first year of the later period; 0 splits the record in half
draws = 1000  # The number of bootstrap draws
seed = 0  # The seed of the random numbers

# %% [markdown]
# Every chapter begins with a cell like the next one. It imports the usual scientific packages,
# and also `cvchinook`, the library of code that comes with this book. The `source` finds the data
# files. The `page` rounds tables, adds captions and collects the results for the web edition of
# the book. It takes no part in the analysis, so in your own work you can replace
# `page.show(table)` with `table`, and leave out `page.figure`.

# %%
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import seaborn as sns

from cvchinook import InputError, plots
from cvchinook.page import Page, check, check_parameters, listed, span
from cvchinook.sources import open_data
from cvchinook.studies import introduction

check_parameters("introduction", globals())
source = open_data(data, introduction)
page = Page(source, chapter="I")

# %% [markdown]
# ## The fish
#
# A Chinook salmon (*Oncorhynchus tshawytscha*) begins life as an egg in a gravel nest in a cold
# river. The young fish that emerges from the gravel is called a **fry**. It feeds in fresh water
# for anything from a few weeks to more than a year, and then becomes a **smolt**, a juvenile
# whose body is ready for salt water. Smolts leave the valley through the **Delta**, a maze of
# tidal channels where the Sacramento and San Joaquin rivers meet, and pass through San Francisco
# Bay to the Pacific.
#
# The fish gains nearly all of its weight at sea. After one to four years there it matures,
# returns to fresh water, spawns once and dies. Most Central Valley Chinook return at age 3. Those
# that return at age 2 are mostly small males, and are called **jacks**. The fish that escape the
# fisheries and reach a spawning ground or a hatchery make up the **escapement**, which is the
# number that managers watch most closely.
#
# Salmon usually return to the river in which they grew up, so each river has its own population,
# adapted to its own conditions. The timing of a fish's migrations, the places where it grows and
# the age at which it matures are together called its **life history**. A group of populations
# that return in the same season is called a **run**, and a group that is managed as one unit is
# called a **stock**. The Central Valley has four runs, and it is the only basin in which adult
# Chinook are present in every month of the year.

# %% tags=["hide-input"]
# Each span gives a first month and a number of months.
CALENDAR = {
    "Fall": {"Adults enter": (7, 6), "Spawning": (10, 3), "Fry emerge": (12, 4)},
    "Late-fall": {"Adults enter": (10, 7), "Spawning": (1, 4), "Fry emerge": (4, 3)},
    "Winter": {"Adults enter": (11, 8), "Spawning": (5, 3), "Fry emerge": (7, 4)},
    "Spring": {"Adults enter": (3, 5), "Spawning": (8, 3), "Fry emerge": (11, 5)},
}
figure, axes = plots.panels(height=3.4)
for row, stages in enumerate(CALENDAR.values()):
    for place, (stage, (first, length)) in enumerate(stages.items()):
        bars = [(first - 0.5, length), (first - 12.5, length)]  # the second wraps into January
        band = (row - 0.36 + 0.24 * place, 0.24)
        axes.broken_barh(bars, band, color=plots.PALETTE[place], label=stage)
months = pd.date_range("2000", periods=12, freq="MS").strftime("%b")
axes.set(xlim=(0.5, 12.5), ylim=(3.5, -0.5))
axes.set_xticks(range(1, 13), months)
axes.set_yticks(range(4), [f"{name} run" for name in CALENDAR])
axes.grid(visible=False, axis="y")
plots.shared_legend(figure)
page.figure(
    figure,
    "run_calendar",
    "The calendars of the four runs. Each run is named for the season in which most of its adults "
    "enter fresh water. The months are a rough guide, since they vary among rivers and years.",
    alt="Bars show the months in which adults enter, fish spawn and fry emerge for each of four "
    "runs. Winter run alone spawns in early summer.",
    diagram=True,
)

# %% [markdown]
# The calendars explain why the runs have fared so differently.
#
# - The **fall run** spawns soon after it arrives, in the low reaches of the rivers, once the
#   water has cooled. Its young leave before the heat of the next summer. It therefore needs no
#   cold water in summer, and it is now by far the most abundant run.
# - The **late-fall run** spawns in midwinter, mostly in the upper Sacramento River, and many of
#   its young stay there through the summer. It was probably never very numerous.
# - The **winter run** spawns in early summer, so its eggs lie in the gravel during the hottest
#   months. It evolved in the spring-fed streams near Mount Shasta, and occurs nowhere else. It
#   has been listed as endangered under the federal Endangered Species Act (ESA) since 1994.
# - The **spring run** swims upstream on the snowmelt and waits in cold mountain pools until early
#   fall. It was once abundant throughout the valley. It now persists mainly in a few Sacramento
#   tributaries, and is listed as threatened.
#
# ## The rivers, dams and hatcheries
#
# The Sacramento River drains the northern half of the valley, and the San Joaquin River drains
# the southern half. In the twentieth century a large dam was built on almost every major
# tributary, near the point where it leaves the mountains. The dams cut salmon off from most of
# their spawning habitat, and above all from the high, cold reaches that the winter and spring
# runs needed. Since Shasta Dam was built in the 1940s, the winter run has survived as a single
# population just downstream of it, where its eggs depend on cold water released from the
# reservoir. In a long drought that water can run out, as it did in 2014 and 2015, when very few
# eggs survived.

# %% tags=["hide-input"]
# The coordinates are rough longitudes and latitudes.
COURSES = {
    "Sacramento": (
        [-122.42, -122.2, -121.95, -121.62, -121.5, -121.8],
        [40.72, 40.2, 39.6, 38.8, 38.55, 38.05],
    ),
    "San Joaquin": (
        [-119.7, -120.4, -120.97, -121.17, -121.25, -121.5, -121.8],
        [37, 36.8, 37.35, 37.6, 37.7, 38.05, 38.05],
    ),
    "Battle Creek": ([-121.7, -122.27], [40.45, 40.36]),
    "Feather": ([-121.48, -121.6, -121.62], [39.54, 39.13, 38.8]),
    "Yuba": ([-121.1, -121.6], [39.26, 39.13]),
    "American": ([-121.0, -121.52], [38.72, 38.6]),
    "Mokelumne": ([-120.9, -121.5], [38.24, 38.05]),
    "Stanislaus": ([-120.53, -121.25], [37.93, 37.7]),
    "Tuolumne": ([-120.42, -121.17], [37.68, 37.6]),
    "Merced": ([-120.27, -120.97], [37.45, 37.35]),
}
DAMS = {
    "Sacramento": "Shasta and Keswick",
    "Feather": "Oroville",
    "Yuba": "Englebright",
    "American": "Folsom and Nimbus",
    "Mokelumne": "Camanche",
    "San Joaquin": "Friant",
}
SITES = {
    "Livingston Stone": (-122.39, 40.63, "left"),
    "Coleman": (-122.1, 40.39, "below"),
    "Feather": (-121.52, 39.42, "right"),
    "Nimbus": (-121.15, 38.685, "below"),
    "Mokelumne": (-121.08, 38.185, "below"),
    "Merced": (-120.42, 37.43, "below"),
}
figure, axes = plots.panels(height=7)
blue, orange = plots.COLOURS["natural"], plots.COLOURS["hatchery"]
coast = [-124.15, -124.35, -123.8, -123.72, -123.0, -122.5, -122.4, -121.8, -121.9]
axes.fill_betweenx(
    [41, 40.4, 39.7, 38.95, 38.2, 37.8, 37.2, 36.85, 36.55], -124.8, coast, color="#e8f1f5"
)
axes.plot([-121.8, -122.35, -122.4, -122.55], [38.05, 38.05, 37.82, 37.8], color="#c5dce8", lw=9)
for name, (x, y) in COURSES.items():
    main = name in ("Sacramento", "San Joaquin")
    axes.plot(x, y, color=blue, lw=3 if main else 1.4)
    if name != "Battle Creek":
        axes.plot(x[0], y[0], "^", color=plots.INK, ms=7, label="Dam that salmon cannot pass")
    words = name if name == "Battle Creek" else f"{name} River"
    words += f" ({DAMS[name]})" if name in DAMS else ""
    axes.text(x[0] + 0.08, y[0], words, color=blue, va="center", size=9)
for name, (x, y, side) in SITES.items():
    axes.plot(x, y, "s", color=orange, ms=7, label="Hatchery")
    shift = {"left": (-0.08, -0.03), "right": (0.08, -0.05), "below": (0.02, -0.16)}[side]
    axes.text(x + shift[0], y + shift[1], name, size=9, ha="right" if side == "left" else "left")
for name, x, y in (
    ("Red Bluff", -122.19, 40.17),
    ("Point Arena", -123.72, 38.95),
    ("San Francisco", -122.48, 37.72),
):
    axes.plot(x, y, "o", color=plots.GREY, zorder=3)
    axes.text(x - 0.07, y, name, ha="right", va="center", size=9)
axes.text(-121.75, 37.87, "Delta", ha="center", size=9)
axes.text(-124.3, 37.2, "Pacific Ocean", color="#595959", style="italic")
axes.set(xlim=(-124.8, -118.2), ylim=(36.55, 41))
axes.axis("off")
plots.shared_legend(figure)
page.figure(
    figure,
    "valley_map",
    "A schematic map of the Central Valley, with north at the top. It is not to scale. The names "
    "in parentheses are those of dams.",
    alt="The Sacramento River flows south and the San Joaquin north to meet in the Delta. Dams "
    "close the tributaries, and six hatcheries stand below them or on Battle Creek.",
    diagram=True,
)

# %% [markdown]
# Hatcheries were built to make up for the lost habitat. A hatchery traps returning adults, spawns
# them artificially, and rears their young until it releases them. The adults that it spawns are
# its **broodstock**. Five **production hatcheries** (Coleman, Feather, Nimbus, Mokelumne and
# Merced) release tens of millions of fall-run juveniles each year to supply the fisheries.
# Livingston Stone is different. It is a small **conservation hatchery**, opened in 1997, whose
# purpose is to keep the winter run from extinction.
#
# A fish that was born in a hatchery is of **hatchery origin**, and one that was born in a river
# is of **natural origin**, whatever its parents were. Origin is not the same thing as the place
# to which a fish returns. Many hatchery-origin fish spawn in rivers, and some natural-origin fish
# swim into hatcheries. The mixing is increased by **trucking**. To spare their smolts the
# dangerous passage through the Delta, hatcheries often carry them to the bay by road, especially
# in droughts. More of those fish survive, but they have not learned the smell of the route home,
# and many of them **stray** into other rivers as adults.
#
# ## How the fishery is managed
#
# At sea the runs mix with one another and with salmon from other rivers, and a fisher cannot tell
# them apart. The Pacific Fishery Management Council (PFMC, or the Council) therefore plans the
# commercial and sport seasons each spring so as to meet a separate limit for each of several
# stocks. Its tools are the dates and areas that are open, and the smallest fish that may be kept.
#
# Two Central Valley stocks matter most. The Sacramento River fall run supplies most of
# California's catch. The Council forecasts its abundance, and allows only as much fishing as
# should leave at least 122,000 adults to spawn, not counting jacks. When the forecast is very
# low, the fishery may close, as it did in 2008, 2009, 2023 and 2024. The winter run is too rare
# to be worth fishing for, but it is caught by accident, and so the proportion of it that the
# fishery may kill is capped. The San Joaquin fall run and the late-fall run have no limits of
# their own. They are assumed to be protected if the Sacramento fall run is.
#
# ## The counts
#
# Each year, crews estimate the number of spawners in each river from the carcasses that they
# find, or count the fish as they pass a weir or a camera. Hatcheries count the fish that enter
# their traps. The California Department of Fish and Wildlife (CDFW) compiles all of these counts,
# back to 1952, in a report called **GrandTab** ([Azat 2022](../docs/bibliography.md#azat-2022)).
# The counts include jacks, and fish of both origins.
#
# It is a good habit to look at a file before trusting any program to read it. Here are the last
# rows of the table for the San Joaquin tributaries.

# %%
path = source.file("grandtab_detail_10", "grandtab_detail_10.csv")
if path.suffix == ".csv":
    as_saved = pd.read_csv(path, dtype=str, encoding_errors="replace", on_bad_lines="skip")
    page.show(as_saved.iloc[-4:, :5], caption="The first columns of one GrandTab file, as saved.")

# %% [markdown]
# The file was laid out for a human reader. Square brackets mark a year whose counts are
# provisional, and a blank cell means that no count was made, which is quite different from a
# count of zero. The library's reader deals with these conventions, and returns the totals of each
# run and the counts at each place as **tidy** tables. A tidy table has one row for each
# observation and one column for each variable. That is the form that pandas and seaborn work with
# best.

# %% tags=["nbval-check-output"]
totals, by_place = introduction.load(source)
page.show(totals.head(), caption="The escapement of each run to the whole valley, in fish.")

# %% [markdown]
# ## The four runs over time
#
# We plot each run on a logarithmic axis, because populations change by multiplication. On such an
# axis a halving looks the same whether the run is large or small.

# %%
figure, axes = plt.subplots(figsize=(8, 4))
every_year = totals.pivot(index="year", columns="run", values="fish")  # a missing year leaves a gap
every_year[totals["run"].unique()].plot(ax=axes, logy=True, legend=False)
axes.set(xlabel="Year", ylabel="Escapement (fish)")
axes.yaxis.set_major_formatter("{x:,.0f}")
plots.shared_legend(figure)
page.figure(
    figure,
    "runs",
    "The escapement of each run to the rivers and hatcheries of the valley.",
    alt="Four lines of escapement by year on a logarithmic axis. The fall run is the largest.",
)

# %% [markdown]
# To put numbers on the trends, we compare the first ten counts of each run with its last ten. We
# use medians, so that one exceptional year cannot decide the result.

# %% tags=["nbval-check-output"]
trends = totals.groupby("run", sort=False).agg(
    first_year=("year", "min"),
    last_year=("year", "max"),
    early=("fish", lambda fish: fish.head(10).median()),
    recent=("fish", lambda fish: fish.tail(10).median()),
    lowest=("fish", "min"),
)
page.table(
    trends,
    "trends",
    "The escapement of each run, in fish.",
    dict.fromkeys(["early", "recent", "lowest"], ",.0f"),
    labels={
        "run": "Run",
        "first_year": "First year",
        "last_year": "Last year",
        "early": "Median of the first ten counts",
        "recent": "Median of the last ten",
        "lowest": "Lowest count",
    },
)

# %% tags=["hide-input"]
relative = trends["recent"] / trends["early"]
percentages = [f"{ratio:.0%} for the {run} run" for run, ratio in relative.items()]
page.say(
    f"As a percentage of the early median, the recent median is {listed(percentages)}. Read these "
    "comparisons with care. The methods of counting have changed, and the record begins after "
    "great losses to mining, fishing and dams had already occurred. The early spring-run counts "
    "cover only a few creeks, whereas the recent ones include the Feather River's hatchery."
)

# %% [markdown]
# ## The fall run and the hatcheries
#
# The size of a run does not tell us how well the rivers are producing fish, because hatcheries
# can hide a decline. GrandTab does not record where each fish was born, but it does record where
# each fish returned. The next figure shows the proportion of the fall run that returned to a
# hatchery.

# %%
fall = totals[totals["run"] == "fall"].assign(
    proportion=lambda rows: rows["to_hatcheries"] / rows["fish"]
)

figure, axes = plt.subplots()
sns.regplot(fall, x="year", y="proportion", lowess=True, ax=axes)
axes.set(xlabel="Year", ylabel="Returned to a hatchery", ylim=(0, None))
plots.percent_axis(axes)
page.figure(
    figure,
    "hatchery_returns",
    "The proportion of the fall-run escapement that returned to a hatchery, with a smoothed trend.",
    alt="A scatter plot of the proportion returning to hatcheries by year, with a smooth line.",
)

# %% tags=["hide-input", "nbval-check-output"]
known = fall.dropna(subset="proportion")
first_ten, last_ten = known.head(10), known.tail(10)
page.say(
    f"The proportion averaged {first_ten['proportion'].mean():.0%} in {span(first_ten['year'])} "
    f"and {last_ten['proportion'].mean():.0%} in {span(last_ten['year'])}."
)
page.estimates(
    known[["year", "proportion"]]
    .set_axis(["run_year", "estimate"], axis=1)
    .assign(
        quantity="proportion_to_hatcheries",
        group="fall",
        flag=np.where(known["provisional"], "provisional count", ""),
    )
)

# %% [markdown]
# That proportion understates the role of the hatcheries, because it leaves out the
# hatchery-origin fish that spawn in rivers. Tags show that in 2010 to 2019 only about a quarter
# of the Sacramento fall run was of natural origin ([Satterthwaite
# 2023](../docs/bibliography.md#satterthwaite-2023)). The [primer](00_cohort_primer.py) explains
# how a sample of tags is turned into a number of hatchery fish. Subtracting that number from a
# river's count leaves the natural-origin fish, as [chapter 3](03_fall_run_reconstruction.py)
# shows.
#
# ## The portfolio effect
#
# An investor who spreads money over many companies gets a steadier return than one who backs a
# single company, provided that the companies do not all rise and fall together. The same
# arithmetic applies to a stock of salmon that is spread over many rivers, and ecologists call the
# result the **portfolio effect**. Its strength depends on **synchrony**, the degree to which the
# populations fluctuate together.
#
# **Step 1: make a table with a column for each river.** We take the nine main fall-run rivers,
# and add the fish that entered a river's hatchery or trap to those that spawned in the river
# itself. We keep only the years in which all nine rivers were counted, since a missing count
# would otherwise look like a drop in the total.

# %% tags=["nbval-check-output"]
NAMES = ["Sacramento", "Battle Creek", "Feather", "Yuba", "American"]  # the Sacramento basin
NAMES += ["Mokelumne", "Stanislaus", "Tuolumne", "Merced"]  # the San Joaquin basin

counts = by_place.query("run == 'fall'")
in_river = counts[counts["kind"] == "river"].pivot(index="year", columns="river", values="fish")
everywhere = counts.pivot_table("fish", "year", "river", "sum")
rivers = everywhere.where(in_river.notna()).reindex(columns=NAMES).dropna()
page.show(rivers.tail(3), ",.0f", caption="Fall-run escapement to each river, in fish.")

# %% [markdown]
# The rivers differ in size by a factor of ten or more. To see whether they move together, we
# divide each river's counts by its own median, and color each year by the result.

# %%
doublings = np.log2((rivers / rivers.median()).clip(lower=1 / 16))
doublings = doublings.reindex(range(min(rivers.index, default=0), max(rivers.index, default=0) + 1))

figure, axes = plt.subplots()
scale = {"label": "Doublings above the river's median"}
sns.heatmap(doublings.T, cmap="RdBu", vmin=-4, vmax=4, xticklabels=5, cbar_kws=scale, ax=axes)
axes.set(xlabel="Year", ylabel="", facecolor=plots.GREY)
axes.grid(visible=False)
page.figure(
    figure,
    "rivers",
    "Each river's fall run, relative to its own median. A value of 1 is twice the median, and −1 "
    "is half of it. A column of one color is a year that was good (blue) or bad (red) everywhere. "
    "Any gray column is a year in which a river was not counted.",
    alt="A heat map with a row for each of nine rivers and a column for each year.",
)

# %% [markdown]
# **Step 2: measure the synchrony.** The simplest measure is the correlation between the counts of
# two rivers, averaged over all pairs of rivers. It is 0 if the rivers fluctuate independently and
# 1 if they move in perfect step.
#
# To see why the correlation matters, write $\sigma_i$ for the standard deviation (SD) of the
# counts in river $i$, and $r_{ij}$ for the correlation between rivers $i$ and $j$. The variance
# of the total run, $T$, is the sum of all the variances and covariances:
#
# $$ \mathrm{Var}(T) = \sum_i \sigma_i^2 + \sum_{i \ne j} r_{ij}\, \sigma_i\, \sigma_j \tag{I.1} $$
#
# If the rivers are independent, the second sum vanishes. If every correlation is 1, the variance
# reaches its greatest possible value, which is the square of the sum of the SDs. The **synchrony
# index**, $\varphi$, is the actual variance as a proportion of that greatest value:
#
# $$ \varphi = \frac{\mathrm{Var}(T)}{\left( \sum_i \sigma_i \right)^2} \tag{I.2} $$
#
# **Step 3: measure the variability.** We express variability as a **coefficient of variation**
# (CV), which is the SD divided by the mean. Taking the square root of equation I.2 and dividing
# by the mean total, $\bar{T}$, splits the CV of the total into two factors:
#
# $$ \mathrm{CV}(T) = \sqrt{\varphi} \times \frac{\sum_i \sigma_i}{\bar{T}} \tag{I.3} $$
#
# The second factor is the average CV of the single rivers, weighted by their size. The first
# factor is the fraction of that variability which remains after the rivers are added together.
# The smaller that fraction is, the stronger is the portfolio effect. The function below computes
# all of these quantities for any table of years by rivers.


# %%
def portfolio(fish: np.ndarray) -> dict[str, float]:
    """Describe an array of counts that has a row for each year and a column for each river."""
    total, sd = fish.sum(axis=1), fish.std(axis=0, ddof=1)
    pairs = np.triu_indices(fish.shape[1], k=1)  # each pair of rivers, once
    return {
        "mean_correlation": np.corrcoef(fish.T)[pairs].mean(),
        "synchrony_index": total.var(ddof=1) / sd.sum() ** 2,
        "river_cv": sd.sum() / total.mean(),
        "total_cv": total.std(ddof=1) / total.mean(),
    }


# %% [markdown]
# **Step 4: compare two periods.** We split the record at its midpoint. That choice is arbitrary,
# but it is made without looking at the results, and the parameter `split_year` lets you make
# another.

# %% tags=["nbval-check-output"]
half = (rivers.index < split_year).sum() if split_year else len(rivers) // 2
if min(half, len(rivers) - half) < 15:
    raise InputError(
        f"Each period needs 15 years with a count for all nine rivers, but they have {half} and "
        f"{len(rivers) - half}. Choose another split_year, or supply more years."
    )
periods = {"early": rivers.iloc[:half], "late": rivers.iloc[half:]}
measured = pd.DataFrame({name: portfolio(each.to_numpy()) for name, each in periods.items()})
page.show(measured.rename_axis("measure"), ".2f", caption="The portfolio in each period.")

# %% [markdown]
# **Step 5: add the uncertainty.** Thirty years is a small sample, so part of any difference may
# be chance. The **bootstrap** measures how large that part could be. It draws a new set of years
# from each period, at random and with replacement, and repeats the calculation. The middle 95% of
# the results is a **confidence interval**. Good and bad years come in streaks, so we draw blocks
# of five consecutive years instead of single years. Drawing single years would overstate the
# amount of independent evidence.


# %%
def redrawn(fish: np.ndarray, rng: np.random.Generator, block: int = 5) -> np.ndarray:
    """Return as many years as there are in ``fish``, drawn in blocks that wrap around the end."""
    starts = rng.integers(len(fish), size=len(fish) // block + 1)
    years = np.add.outer(starts, np.arange(block)).ravel() % len(fish)
    return fish[years[: len(fish)]]


rng = np.random.default_rng(seed)
drawn = {
    name: pd.DataFrame([portfolio(redrawn(each.to_numpy(), rng)) for _ in range(draws)])
    for name, each in periods.items()
}
drawn["change"] = drawn["late"] - drawn["early"]

# %% tags=["hide-input"]
MEASURES = {
    "mean_correlation": "Mean correlation between rivers",
    "synchrony_index": "Synchrony index, φ",
    "river_cv": "CV of the single rivers",
    "total_cv": "CV of the total run",
}
years = {name: span(each.index) for name, each in periods.items()}
point = measured.assign(change=measured["late"] - measured["early"])
summary = pd.concat(
    {
        name: pd.DataFrame(
            {"estimate": point[name], "lower": each.quantile(0.025), "upper": each.quantile(0.975)}
        )
        for name, each in drawn.items()
    },
    names=["group", "quantity"],
)
page.estimates(summary.reset_index())
worded = summary.apply("{0.estimate:.2f} ({0.lower:.2f} to {0.upper:.2f})".format, axis=1)
worded = worded.str.replace("-", "−").unstack("group").loc[list(MEASURES), list(drawn)]
page.table(
    worded.rename(index=MEASURES),
    "portfolio",
    "The portfolio of nine fall-run rivers in each period, with 95% confidence intervals.",
    labels={"quantity": "Measure", "change": "Change"} | years,
)
early, late = measured["early"], measured["late"]
unchanged = np.sqrt(early["synchrony_index"]) * late["river_cv"]
page.say(
    f"In {years['early']}, adding the rivers together removed "
    f"{1 - np.sqrt(early['synchrony_index']):.0%} of their variability. In {years['late']} it "
    f"removed {1 - np.sqrt(late['synchrony_index']):.0%}. The CV of the total went from "
    f"{early['total_cv']:.2f} to {late['total_cv']:.2f}, and equation I.3 lets us separate the "
    "two causes. If the single rivers had varied as they did in the later period, but with the "
    f"synchrony of the earlier one, the CV would have been {unchanged:.2f}. The step from "
    f"{early['total_cv']:.2f} to {unchanged:.2f} is therefore due to the variability of the "
    f"single rivers, and the step from there to {late['total_cv']:.2f} is due to synchrony."
)

# %% [markdown]
# **Step 6: check that the result does not depend on the split.** We repeat the calculation for
# every window of 15 consecutive counts. Neighboring windows share most of their years, so the
# lines are smooth by construction, and their small bumps should not be interpreted.

# %%
windows = pd.DataFrame(
    {each.index[7]: portfolio(each.to_numpy()) for each in rivers.rolling(15) if len(each) == 15}
).T.rename(columns=MEASURES)

figure, (left, right) = plt.subplots(1, 2)
sns.lineplot(windows.iloc[:, :2], palette=plots.PALETTE[:2], ax=left)
sns.lineplot(windows.iloc[:, 2:], palette=plots.PALETTE[2:4], ax=right)
left.set(title="Synchrony", xlabel="Middle year of the window", ylim=(None, 1.1))
right.set(title="Variability", xlabel="Middle year of the window", ylim=(0, None))
page.figure(
    figure,
    "synchrony",
    "Synchrony and variability in moving windows of 15 counts. The wider the gap between the two "
    "lines on the right, the stronger is the portfolio effect.",
    alt="Lines of mean correlation and the synchrony index, and of the CVs of single rivers and "
    "of the total, by year.",
    headline=True,
)

# %% tags=["hide-input"]
correlation = windows["Mean correlation between rivers"]
first, peak, last = correlation.iloc[0], correlation.max(), correlation.iloc[-1]
about_windows = (
    f"In moving windows of 15 years, the mean correlation starts at {first:.2f}, is highest, at "
    f"{peak:.2f}, around {correlation.idxmax()}, and ends at {last:.2f}."
)
if last < (first + peak) / 2 < peak:
    about_windows += (
        " The rise has therefore not been steady, and most or all of it has since been undone."
    )
page.say(
    f"{about_windows} A comparison of two periods describes their averages, and should not be "
    "read as a trend that can be extended. The two lines on the left need not move together. The "
    "mean correlation treats all rivers alike, whereas the synchrony index, which is what "
    "determines the CV of the total, depends mainly on the few largest rivers."
)
quick = [
    portfolio(np.diff(np.log1p(each), axis=0))["mean_correlation"] for each in periods.values()
]
about_changes = ""
if quick[1] <= quick[0] and late["mean_correlation"] > early["mean_correlation"]:
    about_changes = (
        " What the rivers came to share is booms and slumps that last several years. Single good "
        "and bad years are no more widely shared than before, as exercise 2 shows."
    )
change = summary.loc["change", "mean_correlation"]
verdict = "were not clearly more or less"
if not change["lower"] <= 0 <= change["upper"]:
    verdict = f"were {'more' if change['lower'] > 0 else 'less'}"
page.answer(
    f"The valley's fall-run rivers {verdict} synchronous in {years['late']} than in "
    f"{years['early']}: their mean correlation went from {early['mean_correlation']:.2f} to "
    f"{late['mean_correlation']:.2f} (95% interval of the change: {change['lower']:+.2f} to "
    f"{change['upper']:+.2f}).",
    "The more closely the rivers move together, the less a good year in one can make up for a "
    "bad year in another. Between the same periods, the variability of the total run, measured "
    f"as its standard deviation over its mean, went from {early['total_cv']:.2f} to "
    f"{late['total_cv']:.2f}.{about_changes} {about_windows}",
    basis="This is our own analysis of the counts for nine rivers, which are taken as exact.",
)

# %% [markdown]
# ## What the result means
#
# A fishery needs fish every year, not merely on average. A more variable run falls below its
# escapement goal more often, even if its mean is unchanged, and every such failure threatens a
# closed season. For this reason managers care about synchrony as well as abundance.
#
# The counts cannot tell us why rivers move together, but there are several likely causes. All of
# the valley's salmon enter the same part of the ocean, and a drought affects all of its rivers at
# once. Diversity of life history used to soften those shared shocks, because fish that left at
# different sizes and times met different conditions. Hatcheries release their fish at similar
# sizes within a few weeks, so that one poor spring at sea can harm them all, and straying then
# spreads the same fish among the rivers. The studies that this book reruns cite [Carlson and
# Satterthwaite (2011)](../docs/bibliography.md#carlson-and-satterthwaite-2011) for the finding
# that the portfolio effect has weakened.
#
# ## How the book fits together
#
# Most of this book follows the dissertation of [Chen (2024)](../docs/bibliography.md#chen-2024).
# Its thesis is that **diversity of life history makes salmon populations larger and more stable,
# and that management can erode this diversity without noticing, because most of its data come
# from hatchery fish.** Hatchery fish are easy to tag, so they serve as a **proxy** for
# natural-origin fish in almost every assessment. If the two differ in where they live or when
# they mature, the assessments will be biased in ways that the hatchery data cannot reveal. The
# chapters examine that thesis at each stage of life, and then turn to the decisions that depend
# on it.
#
# - The [primer](00_cohort_primer.py) teaches the basic method, which reconstructs the number of
#   fish at sea from a sample of tags.
# - [Chapter 1](01_otolith_habitat.py) asks whether hatchery and natural-origin juveniles use the
#   same habitats, and reads the answer from their ear stones.
# - [Chapter 2](02_winter_run_age_structure.py) asks whether they mature at the same age, and what
#   a difference means for the impact of fishing on the winter run.
# - [Chapter 3](03_fall_run_reconstruction.py) reconstructs the fall run, and tests the index of
#   abundance by which it is managed.
# - [Chapter 4](04_fall_run_forecasting.py) asks whether knowing the ages of the fish would
#   improve the forecast.
# - [Chapter 5](05_escapement_objective.py) asks how many spawners the fishery should leave.
# - [Chapter 6](06_hatchery_life_history.py) asks whether a hatchery can supply more catch while
#   sending fewer strays into the rivers.
#
# ## Summary
#
# - The Central Valley has four runs of Chinook salmon. Dams harmed the winter and spring runs
#   most, because those runs need cold water in summer.
# - The fall run supports the fishery, and most of it now comes from hatcheries.
# - The CV of a total is the average CV of its parts, multiplied by the square root of their
#   synchrony index. A total can therefore become more variable because its parts vary more, or
#   because they vary together.
# - When high and low values come in streaks, a bootstrap should draw them in blocks.
#
# ## Limits
#
# - The counts are treated as exact. Errors of counting that are independent among rivers make the
#   rivers look less synchronous than they are, so better surveys could by themselves raise the
#   measured synchrony.
# - Escapement is what remains after fishing. A change in the fishery affects all rivers together,
#   and so adds to their synchrony. So does any shared long-term trend (see exercise 2).
# - The synchrony index also rises if one river comes to dominate the total. The mean correlation
#   does not have this fault.
# - A block bootstrap of a few dozen years gives only a rough interval. Blocks of five years do
#   not capture slower swings, so the intervals are more likely to be too narrow than too wide.
#
# ## Questions
#
# **Question 1.** Why did the dams harm the winter run more than the fall run?

# %% [markdown] tags=["answer"]
# Winter-run eggs are in the gravel in midsummer, so they need water that stays cold through the
# hottest months. Such water was found in the spring-fed streams that now lie above Shasta Dam.
# The fall run spawns in the lowlands after the rivers have cooled, and its young leave before
# summer, so much of its habitat lies below the dams. The winter run now has one population, which
# depends on releases from one reservoir, and so it has no portfolio of rivers to protect it in a
# drought.

# %% [markdown]
# **Question 2.** Suppose that the total escapement of a stock has been steady for twenty years.
# Give two reasons why the stock might nevertheless be in worse condition than it was.

# %% [markdown] tags=["answer"]
# First, hatchery-origin fish may have replaced natural-origin fish, so that the rivers produce
# fewer salmon although the count is unchanged. Second, the populations may have become more alike
# and more synchronous, which leaves the stock exposed to a single bad year that has not yet come.
# A third reason is that escapement is measured after fishing, so a steady escapement may have
# been bought by a falling catch.

# %% [markdown]
# ## Exercises
#
# In each exercise you write a function and then run a check, which says whether the function is
# right and gives a hint if it is not.
#
# **1. Write a step.** Return the CV that the total would have if the rivers were independent,
# using equation I.1 without its second sum. The argument is a table with a column for each river.
# Use the sample variance, as pandas does by default. How does the result for `periods["late"]`
# compare with the actual CV?


# %% tags=["exercise"]
def independent_cv(table: pd.DataFrame) -> float:
    # BEGIN SOLUTION
    return np.sqrt(table.var().sum()) / table.mean().sum()
    # END SOLUTION


# %% tags=["check"]
with check(1) as expect:
    example = pd.DataFrame({"a": [7, 10, 13], "b": [6, 10, 14]})
    expect(
        independent_cv(example),
        0.25,
        "Add the variances, take the square root, and divide by the mean of the total.",
    )

# %% tags=["solution"]
page.say(
    f"Independent rivers would give a CV of {independent_cv(periods['late']):.2f}, and the actual "
    f"CV is {late['total_cv']:.2f}. Even independent rivers leave a good deal of variability, "
    "because a few large rivers supply most of the total."
)

# %% [markdown]
# **2. Remove the trends.** Two rivers that both decline for decades are correlated even if their
# good and bad years are unrelated. Return the mean correlation between rivers in the *change* of
# log escapement from one row to the next. Use `np.log1p`, since a count can be zero. Is the
# difference between the two periods still there?


# %% tags=["exercise"]
def correlation_of_changes(table: pd.DataFrame) -> float:
    # BEGIN SOLUTION
    changes = np.log1p(table).diff().dropna()
    return portfolio(changes.to_numpy())["mean_correlation"]
    # END SOLUTION


# %% tags=["check"]
with check(2) as expect:
    example = np.expm1(
        pd.DataFrame({"a": [1, 3, 4, 6, 7], "b": [1, 3, 4, 6, 7], "c": [1, 2, 4, 5, 7]})
    )
    expect(
        correlation_of_changes(example),
        -1 / 3,
        "Take logarithms first and then differences, and leave out each river's correlation with "
        "itself.",
    )

# %% tags=["solution"]
before, after = map(correlation_of_changes, periods.values())
page.say(
    f"The mean correlation of the yearly changes is {before:.2f} in the early period and "
    f"{after:.2f} in the late one. Differencing removes trends and slow swings, and keeps only "
    "the short-term ups and downs. "
    + (
        "The later period is still the more synchronous, so the rivers share single good and bad "
        "years more than they did."
        if after > before
        else "By this measure the later period is not the more synchronous. Any rise that we "
        "found in the counts themselves must therefore come from long booms and collapses, such "
        "as those caused by a drought of several years. Slow swings matter just as much to a "
        "fishery, but a few decades contain very few of them."
    )
)

# %% [markdown]
# **3. A research question.** The fishery suffers most in the worst years. Return the proportion
# of years in which the total of a table's rivers is below half of its median. Compare the two
# periods. Why is this measure harder to estimate than the CV?


# %% tags=["exercise"]
def proportion_of_bad_years(table: pd.DataFrame) -> float:
    # BEGIN SOLUTION
    total = table.sum(axis=1)
    return (total < total.median() / 2).mean()
    # END SOLUTION


# %% tags=["check"]
with check(3) as expect:
    example = pd.DataFrame({"a": [1, 1, 5, 9, 90], "b": [2, 6, 5, 3, 10]})
    expect(
        proportion_of_bad_years(example),
        0.2,
        "Add the rivers within each year, and compare each total with half of the median total.",
    )

# %% tags=["solution"]
before, after = map(proportion_of_bad_years, periods.values())
page.say(
    f"The proportion is {before:.0%} in the early period and {after:.0%} in the late one. It "
    "rests on a handful of years, and bad years come in streaks, so each period holds only one or "
    "two independent collapses. The CV uses every year."
)

# %% [markdown]
# ## Further reading
#
# These works are taken from the reference lists of the studies that this book reruns. We have not
# read them ourselves.
#
# - [Yoshiyama et al. (1998)](../docs/bibliography.md#yoshiyama-et-al-1998) is cited for the
#   history of the four runs and their decline.
# - [Schindler et al. (2010)](../docs/bibliography.md#schindler-et-al-2010) is cited for the
#   portfolio effect in salmon.
# - [Sturrock et al. (2019)](../docs/bibliography.md#sturrock-et-al-2019) is cited for the history
#   of hatchery releases and straying in the valley.
# - [Lindley et al. (2009)](../docs/bibliography.md#lindley-et-al-2009) is cited for the collapse
#   of the fall run that closed the fishery in 2008.

# %% tags=["hide-input"]
if source.kind == "example":
    from cvchinook.examples.grandtab import TRUE_SYNCHRONY

    truths = (f"{value:g} in {span(period)}" for period, value in TRUE_SYNCHRONY.items())
    page.say(
        "## Against the simulated truth\n\nThese counts were simulated with a correlation "
        f"between the rivers' log counts of {listed(truths)}. The correlation of the counts "
        f"themselves is a little lower. Our estimates are {early['mean_correlation']:.2f} and "
        f"{late['mean_correlation']:.2f}."
    )

# %%
page.finish()
