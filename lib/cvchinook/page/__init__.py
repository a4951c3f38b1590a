"""What a notebook shows its reader, and hands on to the report's files."""

from cvchinook.page.checks import check
from cvchinook.page.page import Page
from cvchinook.page.text import listed, p_text, plain, span

__all__ = ["Page", "check", "listed", "p_text", "plain", "span"]
