# ---
# jupyter:
#   cvchinook:
#     name: winter-run
#     parameters:
#       brood: {minimum: 0, maximum: 2200}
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
# # 2. Winter run: do hatchery fish mature younger?
#
# Sacramento River winter-run Chinook are listed under the Endangered Species Act
# (ESA), and nearly all that managers know of their life at sea comes from tagged
# hatchery fish. If natural-origin fish stay at sea longer, they meet the fishery
# more often than the tags suggest. Do they? This chapter reruns chapter 2 of
# [Chen (2024)](../docs/bibliography.md#chen-2024), with its equation, table and figure numbers.

# %% tags=["parameters"]
data = "auto"  # Where the files come from: study, example, a folder, or auto
brood = 0  # The brood year to follow by hand; 0 picks the one with most ocean tags
draws = 1000  # Bootstrap draws
seed = 0  # Seed of the random numbers
conventions = "published"  # Follow the authors' released results, or correct them

# %% tags=["hide-input"]
from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.testing import assert_allclose
from scipy.stats import norm

from cvchinook import PUBLISHED, Conventions, expand, hatchery_cohorts, natural_spawners, plots
from cvchinook.cohort.fishing import with_fishing_rules
from cvchinook.page import Page, check, span
from cvchinook.plots import winter_run as figures
from cvchinook.published.winter_run import measure
from cvchinook.sources import open_data
from cvchinook.studies import winter_run

source = open_data(data, winter_run)
page = Page(source)
records, chosen = winter_run.load(source), Conventions.named(conventions)
broods, brood = records.broods, winter_run.brood_to_follow(records, brood)

# %% [markdown]
# **You will learn to** reconstruct a real brood month by month, correct ages read
# from scales, and measure what fishing costs a run. Read the [primer](00_cohort_primer.py) first.
#
# ## One brood, from tags to cohort
#
# **Step 1: state what tags cannot tell.** Change these, and the whole chapter follows.

# %%
natural_mortality = (0.5, 0.2)  # a year: at ocean age 2, and at later ages
drop_off = 0.05  # fish hooked, lost and killed, per fish brought to the boat

stock = replace(records.stock, natural_mortality=natural_mortality, drop_off_mortality=drop_off)
inputs = replace(records, stock=stock)

# %% [markdown]
# **Step 2: expand the tags.** Each row is a coded-wire tag (CWT) from the Regional
# Mark Information System (RMIS) or the carcass survey. The `expansion` is $1/\theta$,
# one over the share of the catch or run examined. A share $\phi$ of the batch was tagged:
#
# $$ \mathrm{fish} = \frac{1}{\theta\, \phi} \tag{2} $$

# %% tags=["nbval-check-output"]
tags = winter_run.counted_tags(inputs, chosen).query("age in @stock.ages")
tags["fish"] = tags["expansion"] / tags["tagged_share"]
own = tags[tags["brood_year"] == brood]
columns = ["brood_year", "fate", "age", "expansion", "tagged_share", "fish"]
page.show(own.groupby("fate").head(2)[columns])
page.show(own.pivot_table("fish", "age", "fate", "sum", fill_value=0), ",.0f")
page.audit(inputs.audit)

# %% [markdown]
# **Step 3: add the incidental mortality.** If a share $h$ of the cohort is above the
# size limit, landing $F$ fish means contacting $F/h$. The rest are **sublegal** and
# are released, and a share $r$ of them die. With drop-offs, $d$, the **impact** is
#
# $$ I = F + \left(\frac{F}{h} - F\right) r + \frac{F}{h}\, d \tag{4-6} $$

# %% tags=["nbval-check-output"]
ocean = with_fishing_rules(stock, tags[tags["fate"] == "ocean"])  # looks up limits and lengths
ocean["legal"] = norm.sf(ocean["size_limit"], ocean["length_mean"], ocean["length_sd"])
ocean["legal"] = ocean["legal"].fillna(1).clip(lower=stock.minimum_legal_share)
contacts = 1 / ocean["legal"]  # for each fish landed
ocean["deaths"] = 1 + (contacts - 1) * ocean["release_mortality"] + contacts * drop_off

columns = ["year", "month", "size_limit", "length_mean", "legal", "release_mortality", "deaths"]
page.show(ocean.loc[ocean["brood_year"] == brood, columns].drop_duplicates("month").head())

# %% [markdown]
# The column `deaths` is per fish landed. It is largest when the fish are small.
#
# **Step 4: put each death in its month.** Month 0 is the March in which a brood
# reaches ocean age 2. Mature fish leave at the end of each February.

# %%
months = pd.RangeIndex(stock.months, name="t")
survival = np.repeat((1 - stock.annual_mortality) ** (1 / 12), 12)  # for each month
survival = survival if chosen.exact_survival else survival.round(4)
february = {age: 12 * (age - 2) + 11 for age in stock.ages}
ocean["t"] = stock.month_index(ocean["brood_year"], ocean["year"], ocean["month"])
river = tags[tags["fate"] != "ocean"].assign(t=tags["age"].map(february))


def by_month(rows: pd.DataFrame, fish: pd.Series) -> np.ndarray:
    return fish.groupby(rows["t"]).sum().reindex(months, fill_value=0).to_numpy()


# %% [markdown]
# **Step 5: work backward.** The fish at sea at the start of a month, $N_t$, are those
# that fishing killed, and those that then survived, with probability $s$, to stay
# or to leave as $M_t$ mature fish. The **maturation rate** is the share that leave.
#
# $$ N_t = I_t + \frac{N_{t+1} + M_t}{s}, \qquad m_t = \frac{M_t}{M_t + N_{t+1}} \tag{3, 1} $$


# %%
def work_back(
    impact: np.ndarray, matured: np.ndarray, borrowed: np.ndarray | float = 0
) -> pd.DataFrame:
    kept = survival * (1 - borrowed)  # nothing is borrowed until step 8
    at_sea = np.zeros(len(months) + 1)
    for t in reversed(months):
        at_sea[t] = impact[t] + (at_sea[t + 1] + matured[t]) / kept[t]
    cohort = pd.DataFrame({"at sea": at_sea[:-1], "impact": impact, "matured": matured}, months)
    return cohort.assign(maturation=cohort["matured"] / (cohort["matured"] + at_sea[1:]))


# %% [markdown]
# Give it a brood's deaths and returns, month by month.


# %% tags=["nbval-check-output"]
def from_tags(year: int, ocean: pd.DataFrame, river: pd.DataFrame) -> pd.DataFrame:
    caught, returned = (rows[rows["brood_year"] == year] for rows in (ocean, river))
    impact = by_month(caught, caught["fish"] * caught["deaths"])
    return work_back(impact, by_month(returned, returned["fish"]))


cohort = from_tags(brood, ocean, river)
by_hand = cohort["maturation"][february[3]]
page.show(cohort.loc[12:24], dict.fromkeys(cohort, ",.0f") | {"maturation": ".1%"})

# %% [markdown]
# That is the brood's year at ocean age 3, from March to March. Read it upward: each
# month holds the next one's fish, and those that died or left between.
#
# **Step 6: bootstrap.** Behind each tag lie $k \sim \mathrm{NB}(1, \theta)$ tagged fish
# that went unseen. Draw them afresh, and work backward again.


# %%
def redrawn(rows: pd.DataFrame) -> pd.DataFrame:
    unseen = rng.negative_binomial(1, 1 / rows["expansion"].clip(lower=1))
    return rows.assign(fish=(1 + unseen) / rows["tagged_share"])


rng = np.random.default_rng(seed)
parts = [rows.loc[rows["brood_year"] == brood].select_dtypes("number") for rows in (ocean, river)]
drawn = [from_tags(brood, *map(redrawn, parts))["maturation"][february[3]] for _ in range(200)]
lower, upper = np.quantile(drawn, [0.025, 0.975])
page.show({"Age-3 maturation": by_hand, "lower": lower, "upper": upper}, ".1%")

# %% [markdown]
# ## The same brood's natural-origin fish
#
# **Step 7: correct the ages.** These fish have no tags, so their ages are read from
# the scales of carcasses. Scales of tagged fish show how often a reader is wrong. In
# this **confusion matrix**, $Q_{ij}$ is the chance that age $j$ is read as age $i$.

# %% tags=["nbval-check-output"]
misreading = inputs.known_ages / inputs.known_ages.sum()
misreading = misreading.fillna(pd.DataFrame(np.eye(5)))  # an age never tested is taken as read
page.show(misreading.add_prefix("True age "), ".1%")

# %% [markdown]
# [Kimura and Chikuni (1987)](../docs/bibliography.md#kimura-and-chikuni-1987) find the true
# shares $p_j$ behind the read shares $f_i$ by repeating one step until nothing moves:
#
# $$ p_j \leftarrow p_j \sum_i \frac{f_i\, Q_{ij}}{\sum_k Q_{ik}\, p_k} $$


# %% tags=["nbval-check-output"]
def iterate(scales: pd.Series) -> pd.DataFrame:
    rounds = [pd.Series(1 / 3, misreading.columns)]
    for _ in range(500):
        excess = (scales / scales.sum() / (misreading @ rounds[-1])).fillna(0)
        rounds.append(rounds[-1] * (excess @ misreading))
        if (rounds[-1] - rounds[-2]).abs().max() < 0.00005:
            break
    return pd.DataFrame(rounds).rename_axis("round")


scales = inputs.natural.scales
page.show(scales.loc["male", brood + 3].add_prefix("Males read as age "))
page.show(iterate(scales.loc["male", brood + 3]).iloc[[0, 1, -1]].add_prefix("Age "), ".1%")

# %% [markdown]
# Surveys find more dead females than males, so each sex is aged apart. Its shares split
# its count, which the library adjusts: hatchery fish out, and fish kept as broodstock in.

# %% tags=["nbval-check-output"]
fish = expand(stock, tags, chosen)
counts = natural_spawners(inputs.natural, fish).table()["adjusted_count"].clip(lower=0)
matured = np.zeros(len(months))
for sex in ("male", "female"):
    for age in (2, 3, 4):
        share = iterate(scales.loc[sex, brood + age]).iloc[-1][age]
        matured[february[age]] += counts[sex, brood + age, age] * share
page.show({f"Spawners at age {age}": matured[february[age]] for age in (2, 3, 4)}, ",.0f")

# %% [markdown]
# **Step 8: borrow the fishing rates.** Nobody can pick these fish out of the catch, so
# they take the hatchery fish's monthly impact rates. Few tagged fish reach age 4, so
# ages 3 and 4 share one contact rate $c$, and differ only in how many are legal:
#
# $$ c_t = \frac{\sum_a F_{a,t}/h_{a,t}}{\sum_a N_{a,t}}, \qquad
# i_{a,t} = c_t \left[ h_{a,t} + (1 - h_{a,t})\, r + d \right] \tag{7, 8} $$
#
# Exercise 1 computes one such rate. Then $N_t = (N_{t+1} + M_t) / [s\,(1 - i_t)]$.

# %% tags=["nbval-check-output"]
shared = hatchery_cohorts(fish).lent_rate[0, stock.broods.index(brood)]
shared = np.where(shared < 1, shared, 0)  # a rate of 1 leaves no survivor to work back from
natural = work_back(np.zeros(len(months)), matured, borrowed=shared)
page.show({"Age-3 maturation, natural origin": natural["maturation"][february[3]]}, ".1%")

# %% [markdown]
# **Step 9: take the fishing away.** Run a cohort forward with the same survival and
# maturation, to the spawners $M^{\prime}$ that it would have given. The **spawner
# reduction rate** adds up the broods that return in one year:
#
# $$ \mathrm{SRR} = 1 - \frac{\sum_a M_a}{\sum_a M^{\prime}_a} \tag{9-11} $$


# %%
def with_and_without_fishing(cohort: pd.DataFrame, age: int) -> tuple[float, float]:
    maturation = cohort["maturation"][list(february.values())].set_axis(stock.ages).fillna(1)
    if not chosen.oldest_spawners:  # the published results end at age 4
        maturation[4] = 1
    surviving = survival[: february[age] + 1].prod()
    staying = (1 - maturation.loc[: age - 1]).prod()
    unfished = cohort["at sea"][0] * surviving * staying * maturation[age]
    return cohort["matured"][february[age]], unfished


# %% [markdown]
# Our brood is three years old in its main run. Its neighbors supply the other ages.

# %% tags=["nbval-check-output"]
year = brood + 3
ages = stock.ages if chosen.oldest_spawners else (2, 3, 4)
run = [with_and_without_fishing(from_tags(year - age, ocean, river), age) for age in ages]
run = pd.DataFrame(run, pd.Index(ages, name="age"), ["returned", "without fishing"])
reduction = 1 - run["returned"].sum() / run["without fishing"].sum()
page.show(run, ",.0f")
page.say(f"Fishing took {reduction:.1%} of the hatchery run of {year}.")

# %% [markdown]
# ## Every brood
#
# The library takes these steps for each brood, origin and sex, in every bootstrap
# draw. The three assertions pass only if it agrees with our work by hand.

# %%
result = winter_run.reconstruct(inputs, chosen, draws=draws, seed=seed)
point = {name: result.point[name].sel(brood_year=brood, age=3) for name in ("hatchery", "natural")}
assert_allclose(point["hatchery"]["maturation_rate"], by_hand)
assert_allclose(point["natural"]["maturation_rate"], natural["maturation"][february[3]])
assert_allclose(point["hatchery"]["srr"].sel(run_year=year), reduction, atol=1e-9)

library = result.table("maturation_rate", "hatchery", brood_year=brood, age=3)
page.show(library[["estimate", "lower", "upper"]], ".1%")

# %% [markdown]
# Its interval is close to that of step 6. They differ by chance, and because the
# `corrected` conventions also allow for chance in which fish were tagged, and for
# fish that no tag shows.

# %% tags=["hide-input", "nbval-check-output"]
estimates = winter_run.reported(inputs, result)
page.estimates(estimates)
rows = winter_run.by_origin_and_sex(estimates)
page.figure(
    plots.by_year(
        rows.query("quantity == 'maturation_rate' and age < 4"),
        "Maturation rate",
        panel="{sex}, age {age}",
        columns=2,
    ),
    "maturation_rates",
    "Figure II-2. Means and 95% confidence intervals. Most flags are for few tags or scales, and "
    "under the published conventions such intervals are too narrow. Scales do not cover the first "
    "brood at age 2 or the last at age 4.",
    alt="Maturation rates at ages 2 and 3 by brood year, for each origin and sex.",
    headline=True,
)
caption = "Table II-2. Maturation over broods. What the dissertation prints as means are medians."
page.table(winter_run.maturation_table(inputs, result), "maturation_summary", caption, ".3f")
caption = f"Tables II-1 and B-1. Each age's share of the run over {span(inputs.scale_years)}."
caption += " The dissertation prints the pooled rows, which give females too much weight."
page.table(winter_run.composition_table(inputs, result), "age_composition", caption, ".2f")
caption = "Table B-2. Median maturation of natural-origin fish: with ages corrected, with ages as "
caption += "read, and with each brood's own impact rates borrowed in place of the shared ones."
page.table(winter_run.variants_table(inputs, result), "natural_maturation", caption, ".2f")

# %% [markdown]
# ### What fishing costs the run
#
# The **impact rate** is a year's impact over the fish at sea on 1 March. At age 4, one
# tag more or less swings a brood's own rate, which is why the shared one is lent.

# %% tags=["hide-input", "nbval-check-output"]
impact = rows.query(
    "quantity.str.endswith('impact_rate') and label == 'hatchery' and age in (3, 4)"
)
page.figure(
    plots.by_year(impact, "Impact rate", panel="Age {age}", series="{name}", columns=2),
    "impact_rates",
    "Figure II-3. Each hatchery brood's own rate, and the shared one: means and 95% intervals.",
    alt="Impact rates by brood year at ages 3 and 4, estimated for each cohort and shared.",
)
page.figure(
    figures.age_composition(rows),
    "age_composition",
    "Figure II-1. The ages of the run as observed, and as they would have been without fishing.",
    alt="Stacked bars of ages 2 to 4 by run year, with and without fishing, for each origin.",
)
reductions = rows.query("quantity == 'srr' and run_year in @inputs.run_years")
page.figure(
    plots.by_year(reductions, "Spawner reduction", panel="{sex}"),
    "spawner_reduction",
    "Figure II-4. The share of each run lost to ocean fishing: means and 95% intervals.",
    alt="Spawner reduction by run year for each origin: both sexes, males and females.",
)
srr = reductions.groupby("label")[["estimate", "median"]].mean()
shares = winter_run.fishery_shares(inputs, chosen).reindex([3, 4])
page.say(
    f"Sport anglers land {shares['sport_landed'][3]:.0%} of the age-3 catch and "
    f"{shares['sport_landed'][4]:.0%} of the age-4 catch. Fish that are killed but not landed are "
    f"{shares['not_landed'][3]:.0%} of the impact at age 3 and {shares['not_landed'][4]:.0%} at 4."
)
typical = winter_run.maturation_summary(inputs, result)["median"].xs(3, level="age")
low, high = winter_run.maturation_gap(inputs, result).quantile([0.025, 0.975])
finding = (
    f"In the median brood of {span(broods[:-1])}, {typical['hatchery']:.0%} of hatchery fish still "
    f"at sea mature at age 3, against {typical['natural']:.0%} of natural-origin fish (95% "
    f"interval of the gap: {100 * low:.0f} to {100 * high:.0f} points)."
)
detail = (
    f"Among males the rates are {typical['hatchery male']:.0%} and {typical['natural male']:.0%}."
)
if len(reductions):
    detail += (
        f" Over {span(inputs.run_years)}, fishing removed {srr['median']['natural']:.0%} of the "
        f"natural-origin run, where the hatchery tags alone say {srr['median']['hatchery']:.0%}."
    )
    page.say(
        f"Spawner reduction averages {srr['median']['hatchery']:.1%} for hatchery fish and "
        f"{srr['median']['natural']:.1%} for natural-origin fish. Those are means of each year's "
        "median draw, as on the scorecard. The point estimates average "
        f"{srr['estimate']['hatchery']:.1%} and {srr['estimate']['natural']:.1%}."
    )
page.answer(finding, detail)

# %% [markdown]
# ### Sensitivity to the assumptions
#
# Nobody counts the sublegal fish that die. Move release mortality by 6 points in the sport
# fishery and 2 in the commercial one, or set it to zero; then move mean length by 1.8
# inches, one SD between years. Then try each [correction](../docs/glossary.md#conventions)
# of the authors' released results alone.

# %% tags=["hide-input", "nbval-check-output"]
scenarios = winter_run.sensitivity(inputs, chosen)
changes = winter_run.mean_changes(scenarios, broods, inputs.run_years)
caption = f"Table II-3. Mean change in the hatchery rates of broods {span(broods)}. The "
caption += "dissertation's two columns for size average more broods, and so does the scorecard."
page.table(changes.rename(columns=str.capitalize), "sensitivity", caption, "+.5f")
page.figure(
    plots.by_year(
        winter_run.largest_changes(scenarios, estimates),
        panel="{title}",
        series="{scenario}",
        columns=2,
        sharey=False,
        center="estimate",
    ),
    "sensitivity",
    "Figure B-1. Hatchery point estimates, for the rates and the scenarios that move the most.",
    alt="Age-3 impact and spawner reduction by year, under four sets of assumptions.",
)
effects = winter_run.correction_effects(inputs, draws=min(draws, 250), seed=seed)
caption = "The largest change in any one estimate, and in the maturation intervals' mean width."
page.table(
    effects, "corrections", caption, dict.fromkeys(effects, ".4f") | {"Interval width": "+.0%"}
)

# %% [markdown]
# ## Against the publication
#
# **The dissertation concludes** that the origins mature alike at age 2, but that hatchery
# fish, and males above all, seldom stay to age 4. Their tags therefore understate what
# fishing costs the natural run, the more so as fishing grows. It advises pooling ages 3 and 4
# where tags are few, and measuring such bias wherever hatchery fish stand in for others.

# %% tags=["hide-input", "nbval-check-output"]
if source.kind == "study":
    same = (
        chosen == PUBLISHED
        and draws >= 1000
        and (natural_mortality, drop_off) == ((0.5, 0.2), 0.05)
    )
    as_published = result if same else winter_run.reconstruct(records, PUBLISHED, seed=seed)
    page.against_publication("winter-run", measure(source, records, as_published))
elif source.simulated:
    rates = estimates.query("quantity in ['maturation_rate', 'ocean_impact_rate', 'srr']")
    page.against_truth(rates, winter_run.load_truth(source).query("0 < truth < 1"))
else:
    page.say("These are your own files, so there is nothing published to compare them with.")

# %% [markdown]
# ## Limits
#
# - Natural mortality, release mortality and length at age are assumed. The intervals carry
#   sampling error only, and under `published` those of each hatchery sex are too narrow.
# - Natural-origin fish are assumed to be contacted at the hatchery fish's rate, never to
#   be caught in the river, and all to mature by age 4. Their counts are taken as exact.
# - One confusion matrix, measured on hatchery fish, serves all years and sexes.
#
# ## Exercises
#
# **1. Write a step.** Code equations 7 and 8 for one month. In July, 60 fish of age 3 and 19
# of age 4 are landed, of 2,000 and 100 at sea, with legal shares of 0.5 and 0.95 and a release
# mortality of 0.14. What is each age's shared rate? Why is age 4's so far below 19 in 100?


# %% tags=["exercise"]
def shared_rates(landed: np.ndarray, at_sea: np.ndarray, legal: np.ndarray, r: float) -> np.ndarray:
    # BEGIN SOLUTION
    contact_rate = (landed / legal).sum() / at_sea.sum()
    return contact_rate * (legal + (1 - legal) * r + drop_off)
    # END SOLUTION


# %% tags=["check"]
with check(1):
    found = shared_rates(np.array([5, 10]), np.array([150, 50]), np.array([0.5, 1]), 0.2)
    assert_allclose(found, [0.06 + 0.1 * drop_off, 0.1 + 0.1 * drop_off])

# %% tags=["solution"]
young, old = shared_rates(np.array([60, 19]), np.array([2000, 100]), np.array([0.5, 0.95]), 0.14)
page.say(
    f"The rates are {young:.1%} and {old:.1%}. The many three-year-olds set the contact rate. If "
    "older fish really do meet more boats, sharing hides it."
)

# %% [markdown]
# **2. Leave out the correction.** Return a sample's age-4 share as read, less its share after
# `iterate`. Try it on the males and the females of `brood + 3`. Why can the sign differ?


# %% tags=["exercise"]
def reading_bias(sample: pd.Series) -> float:
    # BEGIN SOLUTION
    return sample[4] / sample.sum() - iterate(sample).iloc[-1][4]
    # END SOLUTION


# %% tags=["check"]
with check(2):
    as_read = misreading @ [0.2, 0.5, 0.3]
    assert_allclose(reading_bias(1000 * as_read), as_read[4] - 0.3, atol=0.002)

# %% tags=["solution"]
males, females = (reading_bias(scales.loc[sex, brood + 3]) for sex in ("male", "female"))
page.say(
    f"The bias is {males:+.3f} for males and {females:+.3f} for females. Misreading flows both "
    "ways: a rare age gains from its common neighbor, and a common one loses more than it gains."
)

# %% [markdown]
# **3. Use the draws.** `result.draws` is like `result.point`, with a `draw` dimension. Return
# the share of draws in which a brood's hatchery fish have the higher age-3 maturation. For how
# many broods is it above 97.5%? Why is that better than seeing whether intervals overlap?


# %% tags=["exercise"]
def chance_higher(year: int) -> float:
    # BEGIN SOLUTION
    gap = result.draws["hatchery"]["maturation_rate"] - result.draws["natural"]["maturation_rate"]
    return float((gap.sel(brood_year=year, age=3) > 0).mean())
    # END SOLUTION


# %% tags=["check"]
with check(3):
    pair = [result.draws[name].sel(brood_year=brood, age=3)["maturation_rate"] for name in point]
    assert_allclose(chance_higher(brood), np.greater(*pair).sum() / draws)

# %% tags=["solution"]
clear = [each for each in broods[:-1] if each in stock.broods and chance_higher(each) > 0.975]
page.say(
    f"It is above 97.5% in {len(clear)} of {len(broods) - 1} broods. The two origins share each "
    "draw's ocean tags, so their errors are related, and comparing within draws allows for that."
)

# %% [markdown]
# **4. A research question.** Managers must use the hatchery's spawner reduction for the natural
# run. Return the error, natural less hatchery, by run year from `result.point`. Is it steady
# enough to mend with a constant? Does it follow the natural run's `age_share` at age 4?


# %% tags=["exercise"]
def error_by_year(years: list[int]) -> pd.Series:
    # BEGIN SOLUTION
    error = result.point["natural"]["srr"] - result.point["hatchery"]["srr"]
    return error.sel(run_year=years).to_series()
    # END SOLUTION


# %% tags=["check"]
with check(4):
    natural_reduction = result.table("srr", "natural", run_year=year)["estimate"]
    assert_allclose(error_by_year([year]) + reduction, natural_reduction, atol=1e-9)

# %% tags=["solution"]
error = error_by_year(list(inputs.run_years))
old = result.point["natural"]["age_share"].sel(age=4).to_series()
if len(error) > 2:
    page.say(
        f"The error averages {100 * error.mean():.1f} points with an SD of "
        f"{100 * error.std():.1f}, so a constant would mend it only on average. Its correlation "
        f"with the age-4 share is {error.corr(old):.2f}, from {len(error)} years. If you expected "
        "a clear positive one, note that old fish add to the error only if their last season was "
        "fished, and hard fishing is just what leaves few of them to be counted."
    )

# %%
page.finish()
