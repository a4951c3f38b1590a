# ---
# jupyter:
#   cvchinook:
#     annual: true
#     name: escapement
#     parameters:
#       draws:
#         maximum: 100000
#         minimum: 1
#       model:
#         choices:
#         - constant
#         - best
#         - constant-sex
#         - constant-length
#         - sex-constant
#         - sex-sex
#         - sex-length
#         - length-constant
#         - length-sex
#         - length-length
#       seed:
#         minimum: 0
#     study: escapement
#   kernelspec:
#     display_name: Python 3 (ipykernel)
#     language: python
#     name: python3
# ---

# %% [markdown]
# # Escapement from marked carcasses
#
# How many fish spawned in the river? Crews tag carcasses and put them back. How many of those
# they find again tells how many others they miss. This report makes that Cormack-Jolly-Seber
# estimate in the way of the California Department of Fish and Wildlife (CDFW). It is not an
# official figure.

# %% tags=["parameters"]
data = "auto"  # Where the files come from: study, example, a folder, or auto
survey = "winter-2021"  # Or american-2021 or feather-2021; in a folder of several, a prefix
model = "constant"  # Or best, or what detection and then persistence depend on
last_escapement = 0  # Last year's estimate, to compare with; 0 makes no comparison
author = ""  # Who prepared the report
agency = ""  # The agency that it comes from
commentary = ""  # A text file of remarks, shown as a section of their own
draws = 1000  # Bootstrap draws
seed = 0  # Seed of the random numbers

# %%
import pandas as pd

from cvchinook import plots
from cvchinook.mark_recapture import MODELS, estimate
from cvchinook.page import Page, check_parameters, listed, p_text
from cvchinook.published.escapement import measure
from cvchinook.sources import open_data
from cvchinook.studies import escapement

check_parameters("escapement", globals())
source = open_data(data, escapement)
page = Page(source, numbered=True)
records = escapement.load(source, survey)
found = estimate(records, model, draws=draws, seed=seed)
public = escapement.SURVEYS[survey] if source.kind == "study" else None
page.estimates(found.estimates.assign(run_year=public.year if public else None))


def in_words(name: str) -> str:
    """Say what detection and persistence depend on in a model."""
    rates = zip(("detection", "persistence"), MODELS[name], strict=True)
    varying = [f"{rate} by {covariate}" for rate, covariate in rates if covariate != "constant"]
    return listed(varying, "constant detection and persistence")


# %% tags=["nbval-check-output"]
models, rates = found.models, found.estimates.set_index("quantity")
whose = f"{public.fish} " if public else ""
when = f" in {public.year}" if public and public.year else ""
detail = f"That is the estimate with {in_words(found.model)}."
if found.model != models.index[0]:
    detail += f" The best-ranked model gives {models['escapement'].iloc[0]:,.0f}."
if found.warnings:
    detail += f" Take care: {listed(found.warnings)}."
page.answer(
    f"An estimated {found.estimate:,.0f} {whose}Chinook spawned in the river{when} (95% interval "
    f"{found.lower:,.0f} to {found.upper:,.0f}).",
    detail,
)
page.key_numbers(
    {
        "Escapement": f"{found.estimate:,.0f}",
        "Standard error": f"{found.draws['escapement'].std(ddof=0):,.0f}",
        "Carcasses handled": f"{records.carcasses:,}",
        "Recaptures": f"{records.recaptures:,}",
    }
)
points = [f"**{flag.capitalize()}.** {sentence}" for flag, sentence in found.warnings.items()]
if last_escapement:
    change = found.estimate / last_escapement - 1
    points.append(f"**Since last year.** That is {change:+.0%} on its {last_escapement:,}.")
if public and public.official:
    points.append(
        f"**The official figure** is {public.official:,}. It comes from a model and expansions "
        "that are not public."
    )
if points:
    page.say("\n".join(f"- {point}" for point in points))
page.commentary(commentary, author, agency)

# %% [markdown]
# ## Arrivals, survey by survey
#
# If a share $p$ of carcasses is found, the $n_j$ handled in survey $j$ stand for $N_j$. Take away
# the $c_j$ that were chopped in half, and let a share $\phi_j$ of the rest persist. Whatever else
# the next survey meets is new:
#
# $$ N_j = \frac{n_j}{p}, \qquad B_j = N_{j+1} - \phi_j (N_j - c_j) $$
#
# Some carcasses come and go between surveys, which a factor $g_j$ restores. Over $T$ surveys the
# escapement is
#
# $$ E = g_1 N_2 + \sum_{j=2}^{T-2} g_j B_j, \qquad g_j = \frac{\ln \phi_j}{\phi_j - 1} $$

# %% tags=["nbval-check-output"]
by_survey = found.by_survey
figure, axes = plots.panels()
axes.bar(by_survey.index, by_survey["handled"], color="#cfcfcf", label="Carcasses handled")
axes.plot(by_survey["present"], color=plots.INK, lw=1.2, label="Carcasses in the river")
arrivals = by_survey.dropna().reset_index()
plots.intervals(
    axes, arrivals, "survey", colour=plots.PALETTE[0], label="New arrivals", centre="arrivals"
)
axes.set_ylabel("Fish")
axes.yaxis.set_major_formatter("{x:,.0f}")
plots.year_axis(axes, "Survey", most=12)
plots.shared_legend(figure)
page.figure(
    figure,
    "arrivals",
    "The carcasses of each survey, and those that had arrived since the one before, with 95% "
    "intervals. The arrivals add up to the escapement. Chance can make one negative.",
    alt="Bars of carcasses handled, a line of those present and points of arrivals, by survey.",
    headline=True,
)
half = arrivals["survey"][arrivals["arrivals"].cumsum() >= found.estimate / 2].iloc[0]
page.say(f"Half of the fish had died by survey {half} of {len(by_survey)}.")
page.table(
    by_survey.rename(columns=str.capitalize).rename_axis("Survey"),
    "arrivals",
    "The same numbers, in fish.",
    ",.0f",
    folded=True,
)

# %% [markdown]
# ## Detection and persistence


# %% tags=["nbval-check-output"]
def with_interval(name: str) -> str:
    value, lower, upper = rates.loc[name, ["estimate", "lower", "upper"]]
    return f"{value:.0%} ({lower:.0%} to {upper:.0%})"


gap = "from one survey to the next" if (records.gaps == 1).all() else "over a gap of 1"
page.say(
    f"A survey finds {with_interval('detection')} of the carcasses that are there. Of those left "
    f"in the river, {with_interval('persistence')} persist {gap}."
)
for name, covariate in zip(("detection", "persistence"), MODELS[found.model], strict=True):
    if covariate != "constant":
        ends = found.rates.sort_values(covariate)[name].iloc[[0, -1]]
        first, last = (
            ("males", "females") if covariate == "sex" else ("the shortest", "the longest")
        )
        page.say(
            f"{name.capitalize()} runs from {ends.iloc[0]:.0%} for {first} to "
            f"{ends.iloc[1]:.0%} for {last}."
        )

# %% tags=["nbval-check-output"]
goodness = found.goodness
figure, axes = plots.panels(1, 3, height=3, sharex=True)
TITLES = {
    "next survey": "Seen in the next survey",
    "later": "Seen later",
    "never": "Not seen again",
}
for panel, (outcome, title) in zip(axes, TITLES.items(), strict=True):
    panel.bar(
        goodness.observed.index, goodness.observed[outcome], color="#cfcfcf", label="Observed"
    )
    panel.plot(goodness.expected[outcome], color=plots.PALETTE[1], label="Expected by the model")
    panel.set_title(title)
    plots.year_axis(panel, "Survey when left", most=5)
axes[0].set_ylabel("Carcasses")
plots.shared_legend(figure)
page.figure(
    figure,
    "goodness_of_fit",
    "What became of the carcasses that were left in the river. Each panel has its own scale.",
    alt="Observed and expected numbers of carcasses seen next, later or never, by survey.",
)
if pd.isna(goodness.p_value):
    page.say("There are too few recaptures to test the model's fit.")
else:
    page.say(
        f"Pearson's test of those counts gives {goodness.chi_square:.1f} on "
        f"{goodness.degrees_of_freedom} degrees of freedom ({p_text(goodness.p_value)}). They vary "
        f"{goodness.dispersion:.1f} times as much as the model expects."
        + (
            f" The interval should be about {goodness.dispersion**0.5:.1f} times as wide."
            if "poor fit" in found.warnings
            else ""
        )
    )

# %% [markdown]
# ## How much the model matters
#
# The log odds of detection, and of persistence, may each be constant or depend on sex or on
# length. That makes nine models. AICc ranks them by fit, less a charge for each parameter.

# %% tags=["nbval-check-output"]
table = pd.DataFrame(
    {
        "Detection": [MODELS[name][0].capitalize() for name in models.index],
        "Persistence": [MODELS[name][1].capitalize() for name in models.index],
        "Parameters": models["parameters"],
        "Log-likelihood": models["log_likelihood"],
        "AICc above the best": models["delta"],
        "Weight": models["weight"],
        "Escapement": models["escapement"],
    }
)
page.table(
    table.reset_index(drop=True),
    "models",
    "The models, best first.",
    {"Log-likelihood": ",.2f", "AICc above the best": ".1f", "Weight": ".0%", "Escapement": ",.0f"},
)
text = ""
if len(models) > 1:
    text = (
        f"The models give from {models['escapement'].min():,.0f} to "
        f"{models['escapement'].max():,.0f} fish. Weighted by their support, they give "
        f"{models['escapement'] @ models['weight']:,.0f}. The interval is for one model alone."
    )
if fixed := [name for name, values in records.covariates.items() if values.nunique() < 2]:
    text += (
        f" The models with {' or '.join(fixed)} are left out: it is not recorded, or is the same "
        "for every carcass."
    )
page.say(text.strip())

# %% [markdown]
# ## Every record accounted for

# %% tags=["nbval-check-output"]
page.table(
    records.audit.rename(columns=str.capitalize).rename(columns={"Table": "File"}),
    "records",
    f"What became of each row. Another {records.chops.sum():,.0f} carcasses were chopped at first "
    "sight, with no row of their own.",
    {"Rows": ",d"},
)

# %% [markdown]
# ## Checks

# %% tags=["nbval-check-output"]
if public:
    page.say(
        "The surveys are the work of CDFW's crews, and were published by Arthur Barros of CDFW. "
        "Here is the constant model beside the department's own code and the official figures."
    )
    _ = page.against_publication("escapement", measure(source))
elif source.simulated and (truth := escapement.load_truth(source)):
    held = "holds" if found.lower <= truth <= found.upper else "misses"
    page.say(
        f"The true escapement is {truth:,.0f}. The estimate is out by "
        f"{found.estimate / truth - 1:+.1%}, and its interval {held} the truth."
    )
else:
    page.omit_section()

# %% [markdown]
# ## Limits
#
# - Fish that die after the last survey but one are missed, and so are some that die before the
#   first. So is any carcass that never lies where crews can see it.
# - A tagged carcass must be as easy to find, and last as long, as any other. Crews mostly tag
#   fresh ones and chop decayed ones, which strains that.
# - A carcass chopped at first sight has no sex or length. It takes the tagged carcasses' average
#   of $1/p$.

# %%
page.say(
    "The interval resamples whole carcasses and refits the model each time, as CDFW's does. That "
    f"alone gives {found.resampled_only[0]:,.0f} to {found.resampled_only[1]:,.0f}. Ours also "
    "allows for chance in how many carcasses were handled at all."
)

# %%
page.finish()
