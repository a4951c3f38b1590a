"""The mark-recapture estimate: its speed, and its bias and coverage on simulated surveys.

    python benchmarks/escapement.py [--surveys N] [--draws N] [--seed S]

That prints the table of docs/inputs/escapement.md. `run.py` runs `speed`.
"""

import argparse
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import optimize

from cvchinook.mark_recapture import estimate
from cvchinook.mark_recapture.estimate import bootstrap, resampled
from cvchinook.mark_recapture.likelihood import log_likelihood
from cvchinook.mark_recapture.models import Fit, Model
from cvchinook.mark_recapture.simulate import River, simulate_survey
from cvchinook.sources import open_data
from cvchinook.studies import escapement
from cvchinook.terminal import progress_bars

sys.path.append(str(Path(__file__).parent))
from measuring import Row, cpu_seconds, markdown, peak_megabytes

_DRAWS = 1000
VARIED = River(detection_by_length=0.6, persistence_by_sex=0.8)
#: Each simulated river, and the model that is fitted to it.
DESIGNS = {
    "All carcasses alike": (River(), "constant"),
    "A small run of 500": (River(spawners=500), "constant"),
    "Most carcasses are found": (River(detection=0.7, persistence=0.8), "constant"),
    "Detection by length, persistence by sex": (VARIED, "length-sex"),
    "The same, with the best model by AICc": (VARIED, "best"),
    "The same, with the constant model": (VARIED, "constant"),
    "Surveys begin one before the peak": (River(peak=2.0), "constant"),
    "Surveys stop three after the peak": (River(surveys=10), "constant"),
}


def one_at_a_time(model: Model, fit: Fit, draws: int) -> np.ndarray:
    """Return each draw's escapement from SciPy, given our own slopes and starting point."""
    counts = resampled(model, draws, np.random.default_rng(0))
    tallies, best = model.tallies(counts), np.empty((model.parameters, draws))

    def to_minimize(coefficients: np.ndarray, own: object) -> tuple[float, np.ndarray]:
        value, slopes = log_likelihood(own, model.survey.gaps, model.design @ coefficients[:, None])
        return -value[0], -np.einsum("aki,ak->i", model.design, slopes[..., 0])

    for draw in range(draws):
        own = tallies.of_draws(np.array([draw]))
        best[:, draw] = optimize.minimize(to_minimize, fit.coefficients[:, 0], (own,), jac=True).x
    return model.fit_at(counts, best, np.zeros(draws)).escapement


def speed() -> list[Row]:
    """Time the bootstrap of winter run 2021 beside SciPy, and two whole reports."""
    model = Model(escapement.load(open_data("study", escapement)), "constant")
    fit = model.fit()
    ours = cpu_seconds(lambda: bootstrap(model, fit, _DRAWS, 0))
    theirs = cpu_seconds(lambda: one_at_a_time(model, fit, _DRAWS), 1)
    rows = [
        Row(
            f"Winter-run carcasses of 2021, 1,000 draws ({ours:.2f} s)",
            f"SciPy fitting each draw ({theirs:.1f} s)",
            f"{theirs / ours:,.0f} times faster",
            "at least 10 times faster",
            theirs >= 10 * ours,
            peak_megabytes(),
        )
    ]
    for survey, models in (("winter-2021", "its four models"), ("feather-2021", "nine models")):
        with tempfile.TemporaryDirectory() as out:
            options = [
                "-p",
                f"survey={survey}",
                "-p",
                "model=best",
                "--data",
                "study",
                "--out",
                out,
            ]
            start = time.perf_counter()
            command = [sys.executable, "-m", "cvchinook", "report", "escapement", *options]
            subprocess.run(command, check=True, capture_output=True)
        seconds = time.perf_counter() - start
        work = f"The `escapement` report of `{survey}`: {models}, and 1,000 draws of the best"
        rows.append(Row(work, "", f"{seconds:.0f} s by the clock", "under 20 s", seconds < 20))
    return rows


def study(design: str, surveys: int, draws: int, seed: int) -> pd.DataFrame:
    """Return one row a simulated survey: its relative error and width, and what was flagged."""
    (river, model), rng, rows = DESIGNS[design], np.random.default_rng(seed), []
    for number in range(surveys):
        found = estimate(simulate_survey(river, rng), model, draws=draws, seed=number)
        lower, upper = found.resampled_only
        rows.append(
            {
                "error": found.estimate / river.spawners - 1,
                "width": (found.upper - found.lower) / river.spawners,
                "covered": found.lower <= river.spawners <= found.upper,
                "resampled only": lower <= river.spawners <= upper,
                "poor fit": "poor fit" in found.warnings,
                "cut short": any(flag.startswith("surveys") for flag in found.warnings),
            }
        )
    return pd.DataFrame(rows)


def report(**options: int) -> str:
    """Return each design's mean error and width, its coverage, and how often it is flagged."""
    lines = [["River", "Bias", "Width", "Covered", "By resampling alone", "Poor fit", "Cut short"]]
    with progress_bars() as progress:
        for design in progress.track(list(DESIGNS), description="Designs"):
            bias, *shares = study(design, **options).mean()
            lines.append([design, f"{bias:+.1%}", *(f"{each:.0%}" for each in shares)])
    return markdown(lines, 1)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description="Test the estimate on simulated surveys.")
    parser.add_argument("--surveys", type=int, default=300)
    parser.add_argument("--draws", type=int, default=400)
    parser.add_argument("--seed", type=int, default=0)
    print(report(**vars(parser.parse_args())))
