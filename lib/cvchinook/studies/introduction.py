"""The opening chapter's data, which are GrandTab's counts."""

from cvchinook.examples.grandtab import write_example
from cvchinook.sources.grandtab import DATASETS

__all__ = ["DATASETS", "write_example"]
