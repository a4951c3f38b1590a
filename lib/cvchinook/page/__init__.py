"""What a notebook shows its reader, and hands on to the report's files."""

from cvchinook.page.checks import check
from cvchinook.page.page import Page
from cvchinook.page.text import listed, p_text, plain, span
from cvchinook.parameters import check_parameters

__all__ = ["Page", "check", "check_parameters", "listed", "p_text", "plain", "span"]
