"""A bar appears for long work alone."""

import io

import pytest
from rich.console import Console

from cvchinook import terminal


@pytest.mark.parametrize(("patience", "shown"), [(0, True), (3600, False)])
def test_a_bar_shows_the_count_once_patience_has_run_out(monkeypatch, patience, shown):
    screen = io.StringIO()
    console = Console(file=screen, force_terminal=True, _environ={"TERM": "xterm"})
    monkeypatch.setattr(terminal, "_console", lambda: console)
    monkeypatch.setattr(terminal, "_PATIENCE_SECONDS", patience)
    with terminal.bar_if_slow("Drawing") as progress:
        progress(250, 1000)
        progress(500, 1000)
    assert ("500/1000" in screen.getvalue()) == shown
