"""Escapement from marked carcasses: the Cormack-Jolly-Seber superpopulation estimate."""

from cvchinook.mark_recapture.estimate import Escapement, estimate
from cvchinook.mark_recapture.models import MODELS
from cvchinook.mark_recapture.survey import Survey

__all__ = ["MODELS", "Escapement", "Survey", "estimate"]
