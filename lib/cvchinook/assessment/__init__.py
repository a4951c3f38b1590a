"""The tool: a stock file or RMIS exports in, estimates, an audit and a summary out."""

from cvchinook.assessment.from_files import reconstruct
from cvchinook.assessment.reconstruction import Reconstruction, reconstruct_tables
from cvchinook.assessment.settings import Settings

__all__ = ["Reconstruction", "Settings", "reconstruct", "reconstruct_tables"]
