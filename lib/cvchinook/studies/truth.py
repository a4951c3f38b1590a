"""Where the notebooks of earlier releases look for `load_truth`."""

from cvchinook.examples.truth import load_truth

__all__ = ["load_truth"]
