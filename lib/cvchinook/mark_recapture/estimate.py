"""Rank the models, bootstrap the chosen one, and say when to distrust it."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from cvchinook.display import display_html, marked, table_html
from cvchinook.errors import InputError, unknown_name
from cvchinook.estimates import QUANTILES, add_flag, as_estimates, check_draws
from cvchinook.mark_recapture.goodness import Goodness, goodness_of_fit
from cvchinook.mark_recapture.models import CONSTANT, MODELS, Fit, Model, can_be_fitted
from cvchinook.mark_recapture.survey import Array, Survey

BEST = "best"
FEW_RECAPTURES = 50

_CELLS_IN_A_BLOCK = 20_000  # classes times draws, so that a block's arrays stay in the cache
_NEAR_BOUNDARY = 0.01
_PLENTIFUL = 0.25  # of the carcasses present at the peak
_POOR_FIT = 0.05


@dataclass(frozen=True, eq=False, repr=False)
class Escapement:
    """The spawners of one season, from its marked carcasses. ``print`` summarizes it.

    Attributes
    ----------
    estimate, lower, upper
        The escapement and its 95% interval, in fish.
    resampled_only
        The agency's narrower interval, which takes the number of carcasses handled as fixed.
    models
        By name, best first: ``parameters``, ``log_likelihood``, ``aicc``, its ``delta`` from the
        best, Akaike ``weight`` and ``escapement``. Models that cannot be fitted are left out.
    by_survey
        The carcasses ``handled``, those ``present``, and the ``arrivals`` since the survey before,
        with the ``lower`` and ``upper`` end of their interval.
    rates
        The ``detection`` and ``persistence`` of each value of the model's covariates.
    draws
        Each draw's ``escapement``, and its mean ``detection`` and ``persistence``.
    warnings
        A sentence for each flag on the estimate.
    """

    survey: Survey
    model: str
    estimate: float
    lower: float
    upper: float
    resampled_only: tuple[float, float]
    models: pd.DataFrame
    by_survey: pd.DataFrame
    rates: pd.DataFrame
    draws: pd.DataFrame
    goodness: Goodness
    warnings: dict[str, str]
    simulated: bool = False

    @property
    def audit(self) -> pd.DataFrame:
        """What became of every row of the files."""
        return self.survey.audit

    @property
    def estimates(self) -> pd.DataFrame:
        """The escapement, detection and persistence, in the columns of ``estimates.csv``."""
        point = {"escapement": self.estimate} | {
            name: np.average(self.rates[name], weights=self.rates["carcasses"])
            for name in ("detection", "persistence")
        }
        rows = [
            {"quantity": name, "group": "total", "estimate": point[name], "mean": drawn.mean()}
            | {key: drawn.quantile(level) for key, level in QUANTILES.items()}
            | {"flag": "; ".join(self.warnings)}
            for name, drawn in self.draws.items()
        ]
        return add_flag(as_estimates(rows), "simulated", self.simulated)

    def _heading(self) -> str:
        interval = f" (95% interval {self.lower:,.0f} to {self.upper:,.0f})" * bool(len(self.draws))
        return marked(
            f"Escapement {self.estimate:,.0f}{interval}, model {self.model}", self.simulated
        )

    def __repr__(self) -> str:
        return "\n".join([self._heading(), *self.warnings.values()])

    def _repr_html_(self) -> str:
        return display_html(self._heading(), list(self.warnings.values()), table_html(self.models))


def estimate(
    survey: Survey,
    model: str = CONSTANT,
    *,
    draws: int = 1000,
    seed: int = 0,
    progress: Callable[[int, int], object] | None = None,
) -> Escapement:
    """Estimate escapement under one of `MODELS`, or the ``best`` by AICc.

    Each draw resamples whole carcasses, first-sight chops included, and refits that model. It
    also allows for chance in how many were handled at all.
    """
    _check(survey, model, draws, seed)
    candidates = [Model(survey, name) for name in MODELS if can_be_fitted(survey, name)]
    fits = {each.name: (each, each.fit()) for each in candidates}
    models = _ranked(fits, survey.releases)
    chosen, fit = fits[models.index[0] if model == BEST else model]
    drawn, arrivals = bootstrap(chosen, fit, draws, seed, progress)
    ends = pd.DataFrame(arrivals).quantile([0.025, 0.975]).to_numpy()
    by_survey = pd.DataFrame(
        {"handled": survey.seen.sum(axis=0) + survey.chops, "present": fit.present[:, 0]},
        pd.RangeIndex(1, len(survey.chops) + 1, name="survey"),
    )
    columns = {"arrivals": fit.arrivals[:, 0], "lower": ends[0], "upper": ends[1]}
    by_survey = by_survey.join(pd.DataFrame(columns, by_survey.index[1:-1]))
    rates = chosen.classes.drop(columns=CONSTANT).assign(
        detection=fit.detection[:, 0],
        persistence=fit.persistence[:, 0],
        carcasses=np.bincount(chosen.class_of),
    )
    goodness = goodness_of_fit(chosen, fit)
    resampled_only = drawn["escapement"].quantile([0.025, 0.975])
    drawn["escapement"] *= _chance_of_handling(survey.carcasses, fit.escapement[0], draws, seed)
    lower, upper = drawn["escapement"].quantile([0.025, 0.975])
    warnings = _warnings(survey, rates, by_survey, goodness)
    if (best := models["escapement"].iloc[0]) < lower or best > upper:
        warnings["depends on the model"] = "The best-ranked model falls outside this interval."
    return Escapement(
        survey=survey,
        model=chosen.name,
        estimate=float(fit.escapement[0]),
        lower=lower,
        upper=upper,
        resampled_only=tuple(resampled_only),
        models=models,
        by_survey=by_survey,
        rates=rates,
        draws=drawn,
        goodness=goodness,
        warnings=warnings,
    )


def _check(survey: Survey, model: str, draws: int, seed: int) -> None:
    if model not in (BEST, *MODELS):
        raise unknown_name("model", model, [BEST, *MODELS])
    check_draws(draws, seed)
    if not survey.recaptures:
        raise InputError("No tagged carcass was seen twice, so detection cannot be estimated.")
    if model != BEST and not can_be_fitted(survey, model):
        usable = ", ".join(name for name in MODELS if can_be_fitted(survey, name))
        raise InputError(
            f"The model {model} needs a covariate that is missing, or is the same for every "
            f"carcass. These can be fitted: {usable}."
        )


def _ranked(fits: dict[str, tuple[Model, Fit]], releases: int) -> pd.DataFrame:
    """Rank by AICc = −2 ln L + 2k + 2k(k + 1)/(n − k − 1), where n is the number of releases."""
    rows = {
        name: (model.parameters, fit.log_likelihood[0], fit.escapement[0])
        for name, (model, fit) in fits.items()
    }
    table = pd.DataFrame.from_dict(
        rows, "index", columns=["parameters", "log_likelihood", "escapement"]
    )
    k = table["parameters"]
    aicc = -2 * table["log_likelihood"] + 2 * k + 2 * k * (k + 1) / np.maximum(releases - k - 1, 1)
    support = np.exp((aicc.min() - aicc) / 2)
    table = table.assign(aicc=aicc, delta=aicc - aicc.min(), weight=support / support.sum())
    return table.sort_values("aicc", kind="stable").rename_axis("model")


def resampled(model: Model, draws: int, rng: np.random.Generator) -> Array:
    """Return the number of carcasses of each (kind, draw)."""
    total = model.observed.sum()
    return rng.multinomial(int(total), model.observed / total, draws).T.astype(float)


def bootstrap(
    model: Model,
    fit: Fit,
    draws: int,
    seed: int,
    progress: Callable[[int, int], object] | None = None,
) -> tuple[pd.DataFrame, Array]:
    """Refit to resampled carcasses. Return `Escapement.draws`, and arrivals by (draw, survey)."""
    rng, block = np.random.default_rng(seed), max(_CELLS_IN_A_BLOCK // len(model.classes), 1)
    share = np.bincount(model.class_of) / len(model.class_of)
    totals, arrivals = np.empty((draws, 3)), np.empty((draws, len(fit.arrivals)))
    for start in range(0, draws, block):
        stop = min(start + block, draws)
        refit = model.fit(resampled(model, stop - start, rng), fit.coefficients[:, 0])
        means = share @ refit.detection, share @ refit.persistence
        totals[start:stop] = np.column_stack([refit.escapement, *means])
        arrivals[start:stop] = refit.arrivals.T
        if progress is not None:
            progress(stop, draws)
    return pd.DataFrame(totals, columns=["escapement", "detection", "persistence"]), arrivals


def _chance_of_handling(handled: int, escapement: float, draws: int, seed: int) -> Array:
    """Return factors for the chance in how many carcasses were handled, which resampling fixes.

    If each is handled with chance π, that number n has a coefficient of variation √((1 − π)/n).
    """
    variance = np.log1p(max(1 - handled / escapement, 0) / handled)
    return np.random.default_rng([seed, 1]).lognormal(-variance / 2, np.sqrt(variance), draws)


def _warnings(
    survey: Survey, rates: pd.DataFrame, by_survey: pd.DataFrame, goodness: Goodness
) -> dict[str, str]:
    warnings = {}
    chances = rates[["detection", "persistence"]]
    extreme = (chances < _NEAR_BOUNDARY) | (chances > 1 - _NEAR_BOUNDARY)
    if at_boundary := list(chances.columns[extreme.any()]):
        warnings["fit on a boundary"] = (
            f"The fitted {' and '.join(at_boundary)} is at 0% or 100% for some carcasses, so the "
            "estimate and its interval are not to be trusted."
        )
    if survey.recaptures < FEW_RECAPTURES:
        warnings["few recaptures"] = (
            f"There are only {survey.recaptures} recaptures, so the estimate is rough, and tends "
            "to be too high."
        )
    of_peak = by_survey["present"] / by_survey["present"].max()
    for flag, end, place in (("began late", "first", 0), ("stopped early", "last", -1)):
        if (share := of_peak.iloc[place]) > _PLENTIFUL:
            warnings[f"surveys {flag}"] = (
                f"The {end} survey met {share:.0%} as many carcasses as the peak did. Fish that "
                "died outside the surveys are missed, so the estimate is too low."
            )
    if goodness.p_value < _POOR_FIT:
        warnings["poor fit"] = (
            "Carcasses were not seen again as the model expects. Detection or persistence may "
            "change through the season, or with decay, and the interval does not allow for that."
        )
    return warnings
