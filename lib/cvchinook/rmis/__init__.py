"""Records of the Regional Mark Information System: their layouts, one screen and one audit."""

from cvchinook.rmis.layouts import read_recoveries, read_releases
from cvchinook.rmis.rules import Rules
from cvchinook.rmis.screened import Screened
from cvchinook.rmis.screening import screen

__all__ = ["Rules", "Screened", "read_recoveries", "read_releases", "screen"]
