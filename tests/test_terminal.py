"""A bar appears for long work alone, and any message can be printed."""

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


def test_letters_that_cp1252_lacks_are_escaped_on_both_streams(command, tmp_path):
    """Piped output on Windows has this encoding."""
    first, again = (
        command("students", "鮭", cwd=tmp_path, PYTHONIOENCODING="cp1252") for _ in "12"
    )
    assert (first.returncode, again.returncode) == (0, 2)
    assert r"jupyter lab \u9bad" in first.stdout
    assert r"\u9bad is not empty" in again.stderr
