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
# This report estimates the escapement, which here is the number of fish that spawned in the
# river, from a mark-recapture survey of their carcasses. Survey crews tag carcasses and return
# them to the river. The proportion of the tagged carcasses that they find again indicates how
# many untagged carcasses they miss. The report fits a Cormack-Jolly-Seber model to these records,
# following the method of the California Department of Fish and Wildlife (CDFW). The result is not
# an official estimate.

# %% tags=["parameters"]
data = "auto"  # Where the files come from: study, example, a folder, or auto
survey = "winter-2021"  # Or american-2021 or feather-2021; for your own files, their name prefix
model = "constant"  # The covariates of detection and persistence, in that order; best uses AICc
last_escapement = 0  # Last year's estimate, for comparison; 0 leaves the comparison out
author = ""  # The person who prepared the report
agency = ""  # The agency that issues the report
commentary = ""  # A text file of remarks, which are shown in a section of their own
draws = 1000  # The number of bootstrap draws
seed = 0  # The seed of the random numbers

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
    varying = [f"{rate} depends on {each}" for rate, each in rates if each != "constant"]
    return listed(varying, "detection and persistence are constant")


# %% tags=["nbval-check-output"]
models, rates = found.models, found.estimates.set_index("quantity")
whose = f"{public.fish} " if public else ""
when = f" in {public.year}" if public and public.year else ""
detail = f"The estimate comes from a model in which carcass {in_words(found.model)}."
if found.model != models.index[0]:
    detail += f" The best-ranked model gives {models['escapement'].iloc[0]:,.0f} fish."
if found.warnings:
    flagged = listed(f"*{flag}*" for flag in found.warnings)
    detail += f" The estimate is flagged {flagged}, as explained below."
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
    points.append(
        f"**Change since last year.** The estimate differs by {change:+.0%} from last year's "
        f"escapement of {last_escapement:,} fish."
    )
if public and public.official:
    points.append(
        f"**The official estimate** is {public.official:,} fish. It cannot be reproduced here, "
        "because the model and the expansions behind it are not public."
    )
if points:
    page.say("\n".join(f"- {point}" for point in points))
page.commentary(commentary, author, agency)

# %% [markdown]
# ## New carcasses in each survey
#
# The estimate depends on two probabilities. **Detection**, $p$, is the probability that a survey
# finds a carcass that is present. **Persistence**, $\phi_j$, is the probability that a carcass
# remains in the river from survey $j$ to the next survey.
#
# If the crews handle $n_j$ carcasses in survey $j$, then dividing by the detection probability
# gives the number present, $N_j$. The crews chop $c_j$ of the carcasses in half so that they will
# not be counted again, and a proportion $\phi_j$ of the remainder persist. Any other carcasses
# that are present at the next survey must be new arrivals, $B_j$:
#
# $$ N_j = \frac{n_j}{p}, \qquad B_j = N_{j+1} - \phi_j (N_j - c_j) $$
#
# Some carcasses arrive and disappear again between two surveys, so the arrivals are multiplied by
# a correction factor, $g_j$. For a season of $T$ surveys, the escapement $E$ is the sum of the
# corrected arrivals:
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
axes.set_ylabel("Number of carcasses")
axes.yaxis.set_major_formatter("{x:,.0f}")
plots.year_axis(axes, "Survey", most=12)
plots.shared_legend(figure)
page.figure(
    figure,
    "arrivals",
    "The number of carcasses handled in each survey, the estimated number in the river, and the "
    "estimated number that had arrived since the previous survey, with 95% intervals. The "
    "arrivals sum to the escapement. Sampling error can make an estimate of arrivals negative.",
    alt="Bars show the carcasses handled in each survey, a line shows the number present, and "
    "points show the new arrivals.",
    headline=True,
)
half = arrivals["survey"][arrivals["arrivals"].cumsum() >= found.estimate / 2].iloc[0]
page.say(f"An estimated half of the spawners had died by survey {half} of {len(by_survey)}.")
page.table(
    by_survey.rename(columns=str.capitalize).rename_axis("Survey"),
    "arrivals",
    "The numbers of carcasses handled, present and newly arrived in each survey, with the 95% "
    "interval of the arrivals.",
    ",.0f",
    labels={"Lower": "Lower limit", "Upper": "Upper limit"},
    folded=True,
)

# %% [markdown]
# ## Detection and persistence


# %% tags=["nbval-check-output"]
def with_interval(name: str) -> str:
    value, lower, upper = rates.loc[name, ["estimate", "lower", "upper"]]
    return f"{value:.0%} (95% interval {lower:.0%} to {upper:.0%})"


gap = "from one survey to the next"
if not (records.gaps == 1).all():
    gap = "for one unit of the time in which the gaps between surveys are measured"
page.say(
    "The probability that a survey detects a carcass that is present is estimated at "
    f"{with_interval('detection')}. The probability that a carcass persists in the river {gap} is "
    f"{with_interval('persistence')}."
)
for name, covariate in zip(("detection", "persistence"), MODELS[found.model], strict=True):
    if covariate != "constant":
        ends = found.rates.sort_values(covariate)[name].iloc[[0, -1]]
        first, last = (
            ("males", "females") if covariate == "sex" else ("the shortest fish", "the longest")
        )
        page.say(
            f"{name.capitalize()} ranges from {ends.iloc[0]:.0%} for {first} to "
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
    plots.year_axis(panel, "Survey of release", most=5)
axes[0].set_ylabel("Carcasses")
plots.shared_legend(figure)
page.figure(
    figure,
    "goodness_of_fit",
    "The fit of the model. The tagged carcasses that were released into the river in each survey "
    "are divided according to when they were next seen. Bars are the observed numbers, and lines "
    "are the numbers that the model expects. Each panel has its own scale.",
    alt="Observed and expected numbers of tagged carcasses that were seen in the next survey, "
    "seen later or never seen again, by survey of release.",
)
if pd.isna(goodness.p_value):
    page.say("There are too few recaptures to test the model's fit.")
else:
    page.say(
        "Pearson's goodness-of-fit test compares these observed and expected counts. It gives a "
        f"chi-square statistic of {goodness.chi_square:.1f} on {goodness.degrees_of_freedom} "
        f"degrees of freedom ({p_text(goodness.p_value)}). The dispersion, which is the ratio of "
        f"those two numbers, is {goodness.dispersion:.1f}, and it would be close to 1 if the "
        "model were correct."
        + (
            " To allow for this extra variation, the interval of the escapement would have to be "
            f"about {goodness.dispersion**0.5:.1f} times as wide."
            if "poor fit" in found.warnings
            else ""
        )
    )

# %% [markdown]
# ## Sensitivity to the choice of model
#
# Detection and persistence can each be constant, depend on sex, or depend on length, so there are
# nine possible models. The effects of sex and length are linear on the log-odds scale. The models
# are ranked by Akaike's information criterion for small samples (AICc), which rewards a good fit
# and penalizes each additional parameter. A lower AICc is better, and the Akaike weight expresses
# each model's relative support as a proportion.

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
    "The models in order of AICc, with the best first. The first two columns show what detection "
    "and persistence depend on in each model.",
    {"Log-likelihood": ",.2f", "AICc above the best": ".1f", "Weight": ".0%", "Escapement": ",.0f"},
    labels={"Weight": "Akaike weight"},
)
text = ""
if len(models) > 1:
    text = (
        f"The models' estimates range from {models['escapement'].min():,.0f} to "
        f"{models['escapement'].max():,.0f} fish, and their average, using the Akaike weights, is "
        f"{models['escapement'] @ models['weight']:,.0f}. The interval at the top of this report "
        "is for a single model, so it does not include uncertainty about which model is correct."
    )
if fixed := [name for name, values in records.covariates.items() if values.nunique() < 2]:
    text += (
        f" Models that use {' or '.join(fixed)} could not be fitted, because that information "
        "either was not recorded or is the same for every carcass."
    )
page.say(text.strip())

# %% [markdown]
# ## Audit of the records

# %% tags=["nbval-check-output"]
page.table(
    records.audit.rename(columns=str.capitalize).rename(columns={"Table": "File"}),
    "records",
    f"How the rows of the input files were used. A further {records.chops.sum():,.0f} carcasses "
    "were chopped when they were first found, so they are counted but have no individual records.",
    {"Rows": ",d"},
)

# %% [markdown]
# ## Checks on the estimate

# %% tags=["nbval-check-output"]
if public:
    page.say(
        "The surveys were carried out by CDFW's crews, and the records were published by Arthur "
        "Barros of CDFW. The table compares our results for the constant model with the results "
        "of the department's own code and with the official estimates."
    )
    _ = page.against_publication("escapement", measure(source))
elif source.simulated and (truth := escapement.load_truth(source)):
    covers = "covers" if found.lower <= truth <= found.upper else "does not cover"
    page.say(
        f"The true escapement in the simulation is {truth:,.0f} fish. The estimate differs from "
        f"it by {found.estimate / truth - 1:+.1%}, and the 95% interval {covers} the true value."
    )
else:
    page.omit_section()

# %% [markdown]
# ## Limitations
#
# - The estimate omits fish that die after the second-to-last survey, and some of the fish that
#   die before the first survey. It also omits any carcass that never lies where the crews could
#   see it.
# - The model assumes that a tagged carcass has the same detection and persistence as an untagged
#   one. That assumption is doubtful, because crews mostly tag fresh carcasses and chop decayed
#   ones.
# - The model has no sex or length for a carcass that is chopped when it is first found. Each such
#   carcass is therefore expanded by the average value of $1/p$ among the tagged carcasses.

# %%
page.say(
    "The 95% interval comes from a bootstrap that resamples the carcasses, each with its whole "
    "capture history, and refits the model to every sample, as CDFW's method does. That "
    f"procedure alone gives an interval of {found.resampled_only[0]:,.0f} to "
    f"{found.resampled_only[1]:,.0f} fish, but it treats the total number of carcasses handled as "
    "fixed. The interval that we report also allows for random variation in that total."
)

# %%
page.finish()
