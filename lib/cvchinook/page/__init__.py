"""What a notebook shows its reader, and hands on to the report's files."""

from cvchinook.page.page import Page
from cvchinook.page.text import listed, p_text, plain, span

__all__ = ["Page", "listed", "p_text", "plain", "span"]
