"""Runs that share a folder take turns, and a run that is killed while writing loses nothing."""

import subprocess
import sys
import threading
from itertools import count

import pytest

from cvchinook import writing
from cvchinook.errors import InputError
from cvchinook.writing import filling_folder, locked

#: Writes in one of three ways, and dies without cleaning up just before its nth change of a name.
KILLED = """
import os, sys
from pathlib import Path
from cvchinook import writing

way, folder, steps = sys.argv[1], Path(sys.argv[2]), int(sys.argv[3])

def die(event, arguments):
    global steps
    if event in ("os.rename", "os.remove", "os.rmdir") and (steps := steps - 1) < 0:
        os._exit(9)

if way == "fill":
    with writing.filling_folder(folder) as new:
        (new / "a").write_text("new")
        (new / "b").write_text("new")
        sys.addaudithook(die)
elif way == "files":
    with writing.locked(folder):
        sys.addaudithook(die)
        writing.write_together(folder, dict.fromkeys("abc", "new"))
else:
    with writing.locked(folder), writing.replacing_folder(folder / "report") as new:
        (new / "a").write_text("new")
        (new / "mine").write_text("mine")
        sys.addaudithook(die)
"""


def texts(folder):
    files = [path for path in folder.rglob("*") if path.is_file()]
    return {path.relative_to(folder).as_posix(): path.read_text() for path in files}


def fill(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)


def killed(way, folder, steps):
    status = subprocess.call([sys.executable, "-c", KILLED, way, str(folder), str(steps)])
    assert status in (0, 9)
    return status == 9


@pytest.mark.parametrize(
    ("way", "old", "new"),
    [
        ("fill", {}, {"a": "new", "b": "new"}),
        ("files", {"a": "old", "c": "old", "mine": "mine"}, dict.fromkeys("abc", "new")),
        ("folder", {"report/a": "old", "report/mine": "mine"}, {"report/a": "new"}),
    ],
)
def test_after_a_kill_at_any_step_the_next_run_finds_all_old_or_all_new(tmp_path, way, old, new):
    for steps in count():
        folder = tmp_path / str(steps)
        fill(folder, old)
        was_killed = killed(way, folder, steps)
        with locked(folder):
            found = texts(folder)
        kept_aside = {f"recovered-1/{name}": text for name, text in old.items()}
        assert found in (old, old | new, old | new | kept_aside)
        assert not list(folder.glob(".*"))
        if not was_killed:
            break
    assert steps > 2
    assert found == old | new


def test_a_file_that_was_edited_after_the_kill_is_not_taken_back(tmp_path):
    assert killed("fill", tmp_path, 3)
    (moved,) = tmp_path.glob("[ab]")
    moved.write_text("my answers")
    with pytest.raises(InputError, match="not empty"), filling_folder(tmp_path):
        pass
    assert texts(tmp_path) == {moved.name: "my answers"}


def test_a_hidden_folder_is_brought_out_if_a_newer_one_has_taken_its_place(tmp_path, capsys):
    fill(tmp_path, {".stock.0123abcd.previous/mine": "mine", "stock/a": "new", ".notes": "mine"})
    with locked(tmp_path):
        pass
    assert texts(tmp_path) == {"recovered-1/stock/mine": "mine", "stock/a": "new", ".notes": "mine"}
    assert "recovered-1" in capsys.readouterr().err


def test_a_second_run_says_that_it_waits_whatever_it_calls_the_folder(tmp_path, monkeypatch):
    waiting, order = threading.Event(), []
    monkeypatch.setattr(writing, "_PATIENCE_SECONDS", 0.01)
    monkeypatch.setattr(writing, "say", lambda _: waiting.set())

    def second():
        with locked(tmp_path / "other" / ".." / "out"):
            order.append("second")

    thread = threading.Thread(target=second)
    with locked(tmp_path / "out"):
        thread.start()
        assert waiting.wait(60)
        order.append("first")
    thread.join()
    assert order == ["first", "second"]
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    "arguments",
    [
        "report primer --out",
        "reconstruct --releases absent.csv --recoveries absent.csv --out",
        "coast --releases absent.csv --recoveries absent.csv --out",
        "data example escapement",
        "students",
    ],
)
def test_every_command_waits_for_its_folder_and_then_recovers_it(tmp_path, arguments):
    """A page that is not ours, or an absent input, then stops each before it does any work."""
    script = "from cvchinook import cli, writing; writing._PATIENCE_SECONDS = 0; cli.main()"
    with locked(tmp_path):
        fill(tmp_path, {".stock.0123abcd.previous/mine": "mine", "index.html": "mine"})
        run = subprocess.Popen(
            [sys.executable, "-c", script, *arguments.split(), "."],
            cwd=tmp_path,
            stderr=subprocess.PIPE,
            text=True,
        )
        assert "Waiting for another run" in run.stderr.readline()
        assert not (tmp_path / "stock").exists()
    assert "Restored stock" in run.communicate()[1]
    assert run.returncode == 2
    assert texts(tmp_path) == {"stock/mine": "mine", "index.html": "mine"}
