"""The Sacramento fall-run escapement objective (Satterthwaite 2023)."""

from cvchinook.examples.objective import true_values, write_example
from cvchinook.forwarding import forward
from cvchinook.studies.objective.inputs import ObjectiveInputs, load, natural_origin_shares

DATASETS = ("objective",)

__all__ = [
    "DATASETS",
    "ObjectiveInputs",
    "load",
    "natural_origin_shares",
    "true_values",
    "write_example",
]

# The notebooks of earlier releases look for this here.
__getattr__ = forward(__name__, {"measure": "published.objective"})
