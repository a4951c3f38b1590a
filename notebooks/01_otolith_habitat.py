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
# # 1. Otoliths: where do young winter-run salmon grow up?
#
# Managers follow endangered winter-run Chinook down the Sacramento River mostly
# by following hatchery fish. If natural-origin fish stop in other places, the
# habitat that they need goes unseen. Where do they rear, for how long, and do
# they reach the sea at the same size?
#
# An **otolith**, or ear stone, keeps the record. It adds a ring each day, from
# the minerals of the water around the fish. This chapter reruns chapter 1 of
# [Chen (2024)](../docs/bibliography.md#chen-2024) from the raw measurements of returning
# adults' otoliths. Tables and figures keep the dissertation's numbers.

# %% tags=["parameters"]
data = "auto"  # Where the files come from: study, example, a folder, or auto
fish = ""  # The fish to walk through; blank picks one that reared in a tributary
ocean_threshold = 0.7082  # Strontium isotope ratio above which water may be marine
delta_span = 120  # Microns of growth in the Delta that count as rearing there
draws = 1000  # Bootstrap draws
seed = 0  # Seed of the random numbers

# %% tags=["hide-input"]
import numpy as np
import pandas as pd
from numpy.testing import assert_allclose

from cvchinook import otolith, plots
from cvchinook.otolith import MAINSTEM, NON_NATAL
from cvchinook.otolith.growth import indicators
from cvchinook.page import Page, check, listed, p_text, plain, span
from cvchinook.plots import growth as growth_figures
from cvchinook.plots import otolith as figures
from cvchinook.published.otolith import measure
from cvchinook.sources import open_data
from cvchinook.studies import otolith as study

source = open_data(data, study)
page = Page(source)

# %% [markdown]
# **You will learn to** classify a measured profile by rules, test how much the rules matter,
# and take an additive mixed model apart. The chapter stands alone;
# [Phillis et al. (2018)](../docs/bibliography.md#phillis-et-al-2018) is good further reading.
#
# ## The records
#
# A laser samples each otolith in a line of **spots** about 40 µm apart, from the
# core outward. A spot gives two numbers: the ratio of two strontium isotopes,
# ⁸⁷Sr/⁸⁶Sr, and a voltage that rises with the amount of strontium. In some
# otoliths the daily rings, or **increments**, were measured too.

# %% tags=["nbval-check-output"]
inputs = study.load(source)
page.audit(inputs.audit)

# %% tags=["hide-input", "nbval-check-output"]
origins = [name for name in ("natural", "hatchery") if name in set(inputs.spots["origin"])]
FISH = {"natural": "natural-origin fish", "hatchery": "hatchery fish"}
samples = study.samples_table(inputs, with_flows=source.kind == "study")
caption = "Table I-1. Fish with each kind of record."
if source.kind == "study":
    caption += (
        " Twenty unclipped fish count as hatchery origin; the dissertation's columns for "
        "increments count them as natural. Flows are those at Bend Bridge, in cubic feet a second, "
        "from September to March, supposing a return at age 3. A high flow is above 15,000."
    )
page.table(samples, "samples", caption, {"Peak flow": ",d", "Mean flow": ",d"})

# %% [markdown]
# The ratio follows the rock that a river drains. It is low in the young volcanic
# rock near Lassen Peak and high in the granite above the American River. The sea
# is 0.70918 everywhere. A table of these ranges is an **isoscape**; put an
# `isoscape.csv` beside your own files to replace this one.

# %%
isoscape = otolith.Isoscape(inputs.freshwater, ocean_threshold)
page.show({f"{name} above": bound for name, bound in list(isoscape.bounds.items())[1:]}, ".5f")

# %% [markdown]
# That is Table I-2. The lowest range has no floor. The Delta includes the Feather River,
# which has the same ratios, and the ocean includes the estuary.
#
# ## One fish, from spots to life history
#
# **Step 1: join the spots.** Straight lines give the ratio at every micron.

# %% tags=["nbval-check-output"]
walked = study.fish_to_follow(inputs, isoscape, fish)
spots = inputs.spots[inputs.spots["fish"] == walked].sort_values("radius", kind="stable")
page.show(spots[["fish", "origin", "radius", "ratio", "voltage"]].head(), {"ratio": ".5f"})

joined = spots.groupby("radius")["ratio"].mean()
radius = np.arange(int(joined.index[0]) + 1, int(np.ceil(joined.index[-1])))
ratio = pd.Series(np.interp(radius, joined.index, joined), radius)

# %% [markdown]
# **Step 2: find where the voltage rises.** The American River has a marine ratio,
# but like all fresh water it holds little strontium. Regress each spot's voltage
# $v_j$ on the one before, with one line up to a spot $k$ and another after it:
#
# $$ v_j = \begin{cases} a_1 + b_1 v_{j-1}, & \quad j \le k \\
# a_2 + b_2 v_{j-1}, & \quad j > k \end{cases} $$


# %%
def squared_error(voltage: np.ndarray) -> float:
    design = np.column_stack([np.ones(len(voltage) - 1), voltage[:-1]])
    line = np.linalg.lstsq(design, voltage[1:])[0]
    return ((voltage[1:] - design @ line) ** 2).sum()


at, volts = spots.dropna(subset="voltage")[["radius", "voltage"]].to_numpy().T
splits = range(3, len(volts) - 3)
errors = {k: squared_error(volts[: k + 1]) + squared_error(volts[k:]) for k in splits}

# %% [markdown]
# The **breakpoint** is the spot with the least squared error. If one line does as well, by
# the Bayesian information criterion, it is the first spot. A few were set by eye.

# %% tags=["nbval-check-output"]
rise = np.nan
if errors:
    best, pairs = min(errors, key=errors.get), len(volts) - 1
    rise = at[best] if squared_error(volts) > errors[best] * pairs ** (3 / pairs) else at[0]
rise = inputs.set_breakpoints.get(walked, rise)
page.show({"Breakpoint (µm)": rise})

# %% [markdown]
# **Step 3: name each micron's water** by looking its ratio up in the isoscape.

# %%
edges = [-np.inf, *list(isoscape.bounds.values())[1:], np.inf]
water = pd.cut(ratio, edges, labels=list(isoscape.bounds)).astype(str)

# %% [markdown]
# **Step 4: allow for the order of a journey.** A hatchery fish is in the hatchery until at
# least 350 µm. Yolk and hatchery feed both come from the sea, so a Delta or ocean ratio
# before the last Sacramento one is put down to them.

# %%
reared = spots["origin"].iloc[0] == "hatchery"
water = water.mask(reared & (radius < 350), "Hatchery")
upstream = radius < radius[water == "Sacramento"].max(initial=-1)
from_feed = upstream & water.isin(["Delta", "Ocean"])
habitat = water.mask(from_feed, "Hatchery" if reared else "Sacramento")

# %% [markdown]
# A marine ratio past 200 µm but before the breakpoint is the American River, and so is the
# climb through the Delta's range that leads to it. Once in the ocean, a fish stays there.

# %% tags=["nbval-check-output"]
fresh = (water == "Ocean") & (radius > 200) & (radius <= rise)
climb = (habitat == "Delta") & (fresh.cumsum() == 0) & fresh.any()
habitat = habitat.mask(fresh | climb, "American")
habitat = habitat.mask((habitat == "Ocean").cummax(), "Ocean")

page.show(habitat[habitat != habitat.shift()].rename_axis("From (µm)").to_frame("Habitat"))

# %% tags=["hide-input"]
page.figure(
    figures.one_fish(spots, ratio, habitat, rise, isoscape),
    "one_fish",
    "One otolith from the core outward. Dotted lines are the bounds of the isoscape.",
    alt="One fish's isotope ratio, colored by habitat, above its strontium voltage.",
)

# %% [markdown]
# **Step 5: name the life history.** Every smolt passes through the Delta, so it *reared*
# there only if it grew by `delta_span`; 120 µm is about 40 days. Failing that, it reared in
# the American River or another tributary if it went there at all. These are all
# **non-natal** habitats. The rest used the mainstem only.

# %% tags=["nbval-check-output"]
in_delta = radius[habitat == "Delta"]
grown_in_delta = np.ptp(in_delta) if len(in_delta) else 0
release_seen = not reared or (habitat == "Sacramento").any()
visited = [name for name in ("American", *isoscape.tributaries) if (habitat == name).any()]
history = "Delta" if release_seen and grown_in_delta >= delta_span else [*visited, MAINSTEM][0]
page.show({"Growth in the Delta (µm)": grown_in_delta, "Life history": history})

# %% [markdown]
# ## Every fish
#
# The library takes the same five steps. The assertions pass only if it agrees with ours.

# %%
transects = otolith.build_transects(inputs.spots, inputs.set_breakpoints)
journeys = otolith.habitat_use(transects, isoscape, delta_span)

assert_allclose(transects[walked].breakpoint, rise)
assert list(otolith.assign_habitats(transects[walked], isoscape)) == list(habitat)
assert journeys["life_history"][walked] == history

# %% tags=["hide-input"]
by_origin = {origin: journeys[journeys["origin"] == origin] for origin in origins}
types = list(journeys["life_history"].cat.categories)
main = origins[0]
groups = {}
for name in types:
    alike = by_origin[main][by_origin[main]["life_history"] == name]
    chosen = alike.sample(min(50, len(alike)), random_state=np.random.default_rng(seed))
    groups[f"{name}: {len(chosen)} of {len(alike)} fish"] = chosen
page.figure(
    figures.profiles(groups, transects, isoscape, "life_history"),
    "profiles_by_life_history",
    f"Figure I-1. Profiles of {FISH[main]}, drawn at random from each life history.",
    alt="Isotope ratio against radius, with a dip for tributary fish and an early peak for "
    "American River fish.",
)
page.figure(
    figures.life_histories(by_origin, isoscape),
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
    "The share of each life history, with its 95% confidence interval.",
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
    "all years are pooled, as the headline has them. "
    f"In all, {by_origin[main][[*isoscape.tributaries, 'American']].notna().any(axis=1).mean():.1%}"
    " entered a tributary."
)
if "hatchery" in origins:
    unseen = by_origin["hatchery"]["Sacramento"].isna()
    text += (
        f" In {unseen.mean():.0%} of hatchery fish the Sacramento's ratio never shows. A fish that "
        "hurries downstream leaves too thin a layer for the laser, and counts as mainstem only."
    )
page.say(text)

# %% tags=["hide-input"]
page.figure(
    figures.profiles(dict(list(journeys.groupby("year"))), transects, isoscape, "origin"),
    "profiles_by_year",
    "Figure A-1. Every fish's profile, by year of return.",
    alt="Isotope ratio against radius for all fish, colored by origin, with a panel a year.",
)

# %% [markdown]
# ## How much do the rules matter?
#
# The Delta fades into the sea by degrees, and nothing in a fish's life
# changes at exactly 120 µm. Both are choices, so try others. The dissertation
# states a threshold of 0.7082, and that gives its life histories. To get its mean
# sizes and ages at ocean entry, the threshold must be 0.70785. The scorecard uses that
# one for them, so its radii and ages are smaller than those below.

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
page.figure(
    figures.sensitivity([by_span, by_threshold], entry_radii, isoscape, delta_span),
    "sensitivity",
    f"The life histories of {FISH[main]}, and size at ocean entry, under other rules. Upright "
    "lines are this run's settings.",
    alt="Life-history shares against the Delta span and the ocean threshold, and mean radius at "
    "ocean entry against the threshold.",
)
text = (
    "These shares weight the years as the table above does. A span of 80 µm gives a non-natal "
    f"share of {by_span.loc[80, NON_NATAL]:.1%}, and one of "
    f"160 µm gives {by_span.loc[160, NON_NATAL]:.1%}."
)
if study.INFERRED_THRESHOLD in trials:
    stated, inferred = by_threshold.loc[[study.STATED_THRESHOLD, study.INFERRED_THRESHOLD], "Delta"]
    text += (
        f" Lowering the threshold from 0.7082 to 0.70785 takes Delta rearing from {stated:.1%} to "
        f"{inferred:.1%}."
    )
brief = journeys["life_history"].isin(isoscape.tributaries)
brief &= study.tributary_spots(inputs.spots, isoscape) < 2
stricter = main_shares(journeys.assign(life_history=journeys["life_history"].mask(brief, MAINSTEM)))
page.say(
    f"{text} And {brief[by_origin[main].index].sum()} of the tributary fish have just one spot in "
    f"a tributary's range. Asking for two gives a non-natal share of {stricter[NON_NATAL]:.1%}. "
    "The confidence intervals include none of this uncertainty."
)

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
if walked in residence.index:
    page.show(days[days["fish"] == walked].groupby("habitat")["day"].agg(["first", "last"]))


# %% tags=["hide-input", "nbval-check-output"]
def mean_by_origin(quantity: str, table: pd.DataFrame, column: str) -> pd.Series:
    means = table.groupby("origin")[column].mean().reindex(origins).dropna()
    page.estimates(
        pd.DataFrame({"quantity": quantity, "group": means.index, "estimate": means.values})
    )
    return means


def for_each(means: pd.Series, unit: str) -> str:
    return listed(f"{mean:.0f} {unit} for {FISH[origin]}" for origin, mean in means.items())


stays = residence.melt("origin", var_name="habitat").dropna()
table = study.residence_table(stays, journeys, isoscape)
page.table(table, "residence", "Mean residence, and mean otolith radius (µm) on entry.", ".0f")
mainstem_days = mean_by_origin("mainstem_days", residence, "Sacramento")
if len(days):
    page.figure(
        figures.boxes({"Residence (days)": stays}, "habitat", isoscape.habitats, ""),
        "residence",
        "Figure I-3. Days in each habitat: medians and quartiles. A tributary's box covers only "
        "the fish that entered it. Hatchery and Delta omit hatchery fish with no mainstem signal.",
        alt="Box plots of days in each habitat for each origin.",
    )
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
        "Figure I-4. Size, as otolith radius, and age at ocean entry: medians and quartiles.",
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
    table = table.rename(columns={"sum_sq": "Sum of squares"})
    page.table(
        table.rename_axis(["Trait", "Term"]),
        "anova",
        "Analyses of variance, with sequential sums of squares.",
        {"Sum of squares": ",.0f", "F": ".2f", "p": "p"},
    )
    figure, axes = plots.panels(1, len(tested), height=2.8, squeeze=False)
    for panel, (trait, anova) in zip(axes.flat, tested.items(), strict=True):
        growth_figures.quantile_plot(
            panel, anova.residuals, trait, "µm" if trait == "Radius" else "days"
        )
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
# A **generalized additive mixed model** (GAMM) allows for all three. The width of
# fish $i$ at radius $r$ is
#
# $$ w_{i}(r) = f(r) + \mathrm{factors} + b_i + \varepsilon_{i}(r) $$
#
# Five sets of factors are fitted by maximum likelihood, and the lowest AIC marks the best
# balance of fit and simplicity. We then rebuild the best model for one fish, term by term.

# %%
records = otolith.growth_records(days, isoscape, delta_span)
models = otolith.fit_growth(records)
factors, selected = next(iter(models.items()), ((), None))

# %% [markdown]
# **The smooth**, $f$, is a thin-plate spline: the usual width at each radius. **The factors**
# shift it by one coefficient for each of the fish's origin, year and present habitat.

# %% tags=["nbval-check-output"]
if selected:
    modeled = walked if walked in set(records["fish"]) else records["fish"].mode()[0]
    own = records["fish"] == modeled
    terms = records.loc[own, ["radius", "habitat", "width"]].set_index("radius")
    terms["smooth"] = selected.baseline(terms.index)
    coefficients = selected.coefficients["estimate"].drop("Intercept")
    terms["factors"] = (indicators(records, factors)[own] @ coefficients).to_numpy()
    page.show(terms.drop_duplicates("habitat"))

# %% [markdown]
# **The errors**, $\varepsilon$, have an SD of $\sigma$. One fish's errors are correlated, less
# so with each micron between: $C_{rs} = \varphi^{|r - s|}$. **The offset**, $b_i$, is the fish's
# own, from a distribution with an SD of $\tau$. Its best guess is a weighted mean of what the
# first two terms leave, $e$, shrunk toward zero:
#
# $$ b_i = \tau^2 \sum \left[ (\tau^2 + \sigma^2 C)^{-1} e \right] $$

# %% tags=["nbval-check-output"]
if selected:
    apart = np.abs(np.subtract.outer(terms.index.to_numpy(), terms.index.to_numpy()))
    covariance = selected.group_sd**2 + selected.error_sd**2 * selected.correlation**apart
    left = terms["width"] - terms["smooth"] - terms["factors"]
    terms["offset"] = selected.group_sd**2 * np.linalg.solve(covariance, left).sum()
    page.show({"Mean left over (µm)": left.mean(), "Offset (µm)": terms["offset"].iloc[0]})

    expected = terms["smooth"] + terms["factors"] + terms["offset"]
    assert_allclose(expected, selected.fitted[own], atol=1e-6)

# %% tags=["hide-input"]
if selected:
    caption = f"Fish {modeled}, term by term. The runs above and below are the correlated errors."
    alt = "One fish's daily widths wander about a smooth curve that each term shifts a little."
    page.figure(growth_figures.term_by_term(terms), "one_fish_growth", caption, alt=alt)

# %% [markdown]
# The assertion passes: the three terms add up to the library's fitted widths. Over all fish:

# %% tags=["hide-input", "nbval-check-output"]
SETTINGS = {
    "Origin": "in {} fish",
    "Life history": "in {} fish",
    "Habitat": "in {} water",
    "Year": "in fish that returned in {}",
}
if selected:
    names = [" + ".join(["smooth", *each]).replace("_", " ").capitalize() for each in models]
    table = pd.DataFrame(
        [(model.parameters, model.aic, model.aic - selected.aic) for model in models.values()],
        pd.Index(names, name="Model"),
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
    page.figure(
        growth_figures.effects(selected, records["radius"]),
        "growth_effects",
        "Figure I-5. The best model. Left: effects with one standard error, dark where p is "
        "below 0.05. Right: expected width at the baselines.",
        alt="Estimated effects on increment width, and the fitted curve of width against radius.",
    )
    page.figure(
        growth_figures.widths(records),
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
    page.figure(
        growth_figures.residuals(selected, lagged),
        "growth_residuals",
        "Residuals of the best model. The last panel shows them before and after the fitted "
        "correlation is taken out; the others show them after.",
        alt="A normal quantile plot, residuals against fitted widths, and their autocorrelation.",
    )
    page.say(
        f"Neighboring residuals have a correlation of {lagged.loc[1, 'Before']:.2f} before and "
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
notes = study.doubts(inputs, transects, journeys, days, ages, records)
breakpoints = pd.Series({name: each.breakpoint for name, each in transects.items()})
rows = [
    (note, len(names), ", ".join(names[:6]) + ", …" * (len(names) > 6))
    for note, names in notes.items()
]
page.table(
    pd.DataFrame(rows or [("None", 0, "")], columns=["Note", "Fish", "Names"]),
    "notes",
    "Fish that were left out, changed or only partly used. All names are in tables/fish.csv.",
)
noted = pd.Series(notes, dtype=object).explode().dropna()
each_fish = journeys[["origin", "year", "life_history", "delta_span"]].assign(
    breakpoint=breakpoints, ocean_entry_age=ages["age"]
)
each_fish = each_fish.join(journeys[isoscape.habitats].add_suffix(" entry radius"))
each_fish = each_fish.join(residence.drop(columns="origin").add_suffix(" days"))
noted = noted.index.to_series(name="notes").groupby(noted.to_numpy()).agg("; ".join)
each_fish = each_fish.astype({"year": "Int64"})
page.keep_table(each_fish.join(noted, how="outer").rename_axis("fish"), "fish")

# %% tags=["hide-input"]
pooled = {
    origin: otolith.life_history_shares(group, pooled=True, draws=draws, seed=seed).loc[NON_NATAL]
    for origin, group in by_origin.items()
}
finding = ", against ".join(
    f"{share['estimate']:.0%} of {FISH[name]} "
    f"(95% interval {100 * share['lower']:.0f}–{share['upper']:.0%})"
    for name, share in pooled.items()
)
detail = f"That is from {len(journeys):,} adults that returned in {span(samples.index)}."
if main == "natural":
    detail += (
        " Giving each year the same weight, as the dissertation does, the first is "
        f"{non_natal[main]['estimate']:.0%}."
    )
if len(mainstem_days):
    detail += f" The mean stay in the mainstem is {for_each(mainstem_days, 'days')}."
if len(entry_radius) > 1:
    gap = np.ptp(entry_radius) / entry_radius.mean()
    detail += f" At ocean entry, the origins' mean otolith radii differ by {gap:.0%}."
page.answer(f"Rearing outside the Sacramento mainstem shows in {finding}.", detail)

# %% [markdown]
# ## Against the publication
#
# **The dissertation concludes** that hatchery fish use the river mainly as a corridor, yet reach
# the sea at about the same size and age as natural-origin fish. So survival measured on hatchery
# smolts probably overstates that of natural ones. It recommends updating the critical habitat
# under the Endangered Species Act (ESA), which leaves out many of the places where they rear.
#
# The comparison always uses the dissertation's settings.

# %% tags=["hide-input", "nbval-check-output"]
if source.kind == "study":
    same = (ocean_threshold, delta_span) == (study.STATED_THRESHOLD, 120)
    page.against_publication("otolith", measure(source, inputs, models if same else None))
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
        "also mixes neighboring habitats, which tends to shrink their effects on growth."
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
# **1. Change a rule.** Forty days is a long stay. Return the natural-origin fish's life-history
# shares for another Delta span, with `otolith.habitat_use` and `otolith.life_history_shares`, all
# years pooled. Why do tributary fish become fewer at 60 µm, when no journey has changed?


# %% tags=["exercise"]
def shares_with(microns: float) -> pd.Series:
    # BEGIN SOLUTION
    table = otolith.habitat_use(transects, isoscape, microns)
    return otolith.life_history_shares(table[table["origin"] == main], pooled=True)["estimate"]
    # END SOLUTION


# %% tags=["check"]
with check(1):
    assert_allclose(shares_with(delta_span)[NON_NATAL], pooled[main]["estimate"])
    assert shares_with(10_000)["Delta"] == 0

# %% tags=["solution"]
for microns in (120, 60):
    share = shares_with(microns)
    page.say(
        f"With {microns} µm, {share[NON_NATAL]:.1%} of {FISH[main]} are non-natal and "
        f"{share[NON_NATAL] - share['Delta']:.1%} are tributary fish."
    )
page.say("A fish has only one life history, and the Delta is tested first.")

# %% [markdown]
# **2. Write a step.** Take the correlation out of one fish's errors: each is
# $(\varepsilon_r - \rho\, \varepsilon_s)/\sqrt{1 - \rho^2}$, where $s$ is the radius before and
# $\rho = \varphi^{r - s}$. The first stays as it is. How correlated are our fish's neighboring
# errors, `terms["width"] - expected`, before and after?


# %% tags=["exercise"]
def uncorrelated(errors: pd.Series, phi: float) -> pd.Series:  # errors are indexed by radius
    # BEGIN SOLUTION
    rho = (phi ** errors.index.to_series().diff()).fillna(0)
    return (errors - rho * errors.shift(fill_value=0)) / np.sqrt(1 - rho**2)
    # END SOLUTION


# %% tags=["check"]
with check(2):
    assert_allclose(uncorrelated(pd.Series([1.0, 1.0], [10, 12]), 0.6**0.5), [1, 0.5])

# %% tags=["solution"]
if selected:
    before = terms["width"] - expected
    after = uncorrelated(before, selected.correlation)
    page.say(
        f"The correlation goes from {before.autocorr():.2f} to {after.autocorr():.2f}. It need not "
        "reach zero, since one φ serves every fish. Correlated days repeat one another, so a "
        "model that ignored this would give standard errors that are too small."
    )

# %% [markdown]
# **3. Do without the voltage.** Return each fish's radius at ocean entry from a table of spots,
# by way of `otolith.build_transects` and the column `Ocean` of `otolith.habitat_use`. Then blank
# the `voltage` column. What becomes of the American River fish?


# %% tags=["exercise"]
def entry_radii_from(table: pd.DataFrame) -> pd.Series:
    # BEGIN SOLUTION
    return otolith.habitat_use(otolith.build_transects(table), isoscape)["Ocean"]
    # END SOLUTION


# %% tags=["check"]
with check(3):
    made_up = pd.DataFrame({"radius": [0, 300, 500, 502], "ratio": [0.705, 0.705, 0.705, 0.72]})
    made_up = made_up.assign(fish="made up", origin="natural", year=2000, voltage=np.nan)
    assert entry_radii_from(made_up)["made up"] == 501

# %% tags=["solution"]
early = journeys["Ocean"] - entry_radii_from(inputs.spots.assign(voltage=np.nan))
early = early[journeys["American"].notna()].dropna()
page.say(
    f"The {len(early)} fish that went from the American River to sea now seem to enter the ocean "
    f"{early.mean():.0f} µm earlier, on average, because that river passes for the sea."
    if len(early)
    else "Nothing changes, because no fish here went to sea from the American River."
)

# %% [markdown]
# **4. A research question.** Do fish that rear in non-natal habitat pay for the detour, or gain by
# it? From rows of `journeys`, return each `life_history`'s mean radius in the column `Ocean`, above
# the mean of each fish's `year`. Which difference does the definition of a life history build in?


# %% tags=["exercise"]
def size_above_the_year(table: pd.DataFrame) -> pd.Series:
    # BEGIN SOLUTION
    excess = table["Ocean"] - table.groupby("year")["Ocean"].transform("mean")
    return excess.groupby(table["life_history"]).mean()
    # END SOLUTION


# %% tags=["check"]
with check(4):
    made_up = {"year": [1, 1, 2], "life_history": ["a", "b", "b"], "Ocean": [600, 620, 700]}
    assert_allclose(size_above_the_year(pd.DataFrame(made_up))[["a", "b"]], [-10, 5])

# %% tags=["solution"]
page.show(size_above_the_year(by_origin[main]), "+.0f")
page.say(
    "These are microns. Delta fish are chosen for having grown a long way before the ocean, which "
    "favors large ones. American River fish enter the sea where the voltage rises, not where the "
    "ratio does, so their size is not measured in the same way. And only survivors are seen, so a "
    "cost that is paid in deaths would not show."
)

# %%
page.finish()
