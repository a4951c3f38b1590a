"""A simulated carcass survey, written as the agency's three files."""

from pathlib import Path

import numpy as np
import pandas as pd

from cvchinook.examples.tags import write_tables
from cvchinook.mark_recapture.simulate import River, simulate_survey
from cvchinook.reading import Column, read_table
from cvchinook.sources import DataSource

RIVER = River(detection_by_length=0.3, persistence_by_sex=0.5)
_SEED = 3


def write_example(folder: Path) -> None:
    """Write the histories, chops and covariates, and ``truth.csv`` with the true escapement."""
    survey = simulate_survey(RIVER, np.random.default_rng(_SEED))
    surveys = range(1, RIVER.surveys + 1)
    tags = pd.Index(1001 + np.arange(len(survey.histories)), name="DiscTag")
    covariates = {
        "sex": np.where(survey.covariates["sex"] == 1, "F", "M"),
        "length": survey.covariates["length"].to_numpy(int),
    }
    chops = pd.DataFrame([survey.chops.astype(int)], pd.Index([1], name="SurveyMetaID"), surveys)
    tables = {
        "simulated_CH": pd.DataFrame(survey.histories, tags, surveys).reset_index(),
        "simulated_Chops": chops.reset_index(),
        "simulated_Covariates": pd.DataFrame(covariates, tags).reset_index(),
        "truth": pd.DataFrame({"quantity": ["escapement"], "truth": [RIVER.spawners]}),
    }
    write_tables(folder, tables)


def load_truth(source: DataSource) -> float | None:
    """Return the true escapement of a simulated survey, if its folder has it."""
    if (path := source.optional_file("truth")) is None:
        return None
    return float(read_table(path, [Column("truth", "number")])["truth"].iloc[0])
