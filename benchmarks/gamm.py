"""Time the selected growth model on the study data, and optionally mgcv on the same rows.

    python benchmarks/gamm.py [--with-mgcv]

mgcv takes several minutes.
"""

import argparse
import shutil
import subprocess
import tempfile
import time
from pathlib import Path

import pandas as pd

from cvchinook import otolith
from cvchinook.otolith.growth import CANDIDATES, indicators
from cvchinook.sources import open_data
from cvchinook.studies import otolith as study

_R_SCRIPT = """
suppressPackageStartupMessages(library(mgcv))
rows <- read.csv("rows.csv")
rows$fish <- factor(rows$fish)
terms <- grep("^term", names(rows), value = TRUE)
used <- system.time(
  model <- gamm(reformulate(c("s(radius)", terms), "width"), data = rows, method = "ML",
                random = list(fish = ~1), correlation = corCAR1(form = ~ radius | fish))
)
seconds <- used[["user.self"]] + used[["sys.self"]]
values <- c(seconds, AIC(model$lme), coef(model$gam)[c("(Intercept)", terms)])
writeLines(sprintf("%.12g", values), "fit.txt")
"""


def _records() -> pd.DataFrame:
    inputs = study.load(open_data("study", study))
    isoscape = otolith.Isoscape(inputs.freshwater, study.STATED_THRESHOLD)
    transects = otolith.build_transects(inputs.spots, inputs.set_breakpoints)
    days = otolith.place_increments(inputs.increments, transects, isoscape)
    return otolith.growth_records(days, isoscape)


def _rscript_with_mgcv() -> str | None:
    if not (rscript := shutil.which("Rscript")):
        return None
    found = subprocess.run([rscript, "-e", "library(mgcv)"], capture_output=True)
    return rscript if found.returncode == 0 else None


def _fit_in_r(rscript: str, records: pd.DataFrame) -> list[float]:
    """Return mgcv's CPU seconds, its AIC, then its coefficients in the order of ours."""
    terms = indicators(records, CANDIDATES[0])
    terms.columns = [f"term{number}" for number in range(terms.shape[1])]
    rows = records[["fish", "radius", "width"]].join(terms)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        rows.to_csv(folder / "rows.csv", index=False, encoding="utf-8")
        (folder / "fit.R").write_text(_R_SCRIPT, encoding="utf-8")
        subprocess.run([rscript, "fit.R"], cwd=folder, check=True)
        return [float(line) for line in (folder / "fit.txt").read_text("utf-8").split()]


def measure(with_mgcv: bool) -> dict[str, float]:
    """Return the CPU ``seconds`` of our fit, from the table of widths to the coefficients.

    With ``with_mgcv``, and where Rscript has mgcv, add ``mgcv_seconds``, the largest
    ``coefficient_difference`` (µm) and the ``aic_difference``.
    """
    records = _records()
    start = time.process_time()
    (model,) = otolith.fit_growth(records, CANDIDATES[:1]).values()
    figures = {"seconds": time.process_time() - start}
    if with_mgcv and (rscript := _rscript_with_mgcv()):
        seconds, aic, *coefficients = _fit_in_r(rscript, records)
        gaps = model.coefficients["estimate"] - coefficients
        figures["mgcv_seconds"] = seconds
        figures["coefficient_difference"] = float(gaps.abs().max())
        figures["aic_difference"] = float(abs(model.aic - aic))
    return figures


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description="Time the growth model.")
    parser.add_argument("--with-mgcv", action="store_true", help="also fit it with R's mgcv")
    for label, value in measure(parser.parse_args().with_mgcv).items():
        print(f"{label}: {value:.3g}")
