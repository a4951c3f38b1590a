"""The Sacramento fall-run escapement objective (Satterthwaite 2023)."""

from cvchinook.studies.objective.example import true_values, write_example
from cvchinook.studies.objective.inputs import Inputs, load, natural_origin_shares
from cvchinook.studies.objective.publication import measure

DATASETS = ("objective",)

__all__ = [
    "DATASETS",
    "Inputs",
    "load",
    "measure",
    "natural_origin_shares",
    "true_values",
    "write_example",
]
