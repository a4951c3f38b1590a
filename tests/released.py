"""The files of each release, and the library names that notebooks use.

A release's files come from git history, so that nobody can change them to make a test pass.
"""

import ast
import io
import os
import subprocess
import sys
import tarfile
import tempfile
from functools import cache
from importlib.util import find_spec
from pathlib import Path

import pytest

RELEASES = ("160c5bf", "cd8f140")
ROOT = Path(__file__).parents[1]


@cache
def _extracted(release):
    folder = tempfile.TemporaryDirectory(prefix=f"cvchinook-{release}-")
    archive = subprocess.check_output(["git", "archive", release], cwd=ROOT)
    with tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(folder.name, filter="data")
    return folder


def files_of(release):
    """Return a folder that holds the release, or skip the test if git does not have it."""
    asked = ["git", "cat-file", "-e", release]
    if not (ROOT / ".git").exists() or subprocess.run(asked, cwd=ROOT).returncode:
        assert not os.environ.get("CI"), "CI must have the git history"
        pytest.skip("this copy does not have the git history")
    return Path(_extracted(release).name)


def run_release(release, folder, *commands):
    """Run some commands with the release's own library in a folder, and return the folder."""
    for arguments in commands:
        subprocess.run(
            [sys.executable, "-m", "cvchinook", *arguments.split()],
            cwd=folder,
            env=os.environ | {"PYTHONPATH": str(files_of(release) / "lib")},
            check=True,
            capture_output=True,
        )
    return folder


def _is_module(name):
    try:
        return find_spec(name) is not None
    except ModuleNotFoundError:
        return False


def library_names(root):
    """Return the names that the notebooks under ``root`` import, or take from imported modules."""
    names = set()
    for path in root.glob("notebooks/**/*.py"):
        nodes = list(ast.walk(ast.parse(path.read_text("utf-8"))))
        imported = {
            alias.asname or alias.name: f"{node.module}.{alias.name}"
            for node in nodes
            if isinstance(node, ast.ImportFrom) and node.module.startswith("cvchinook")
            for alias in node.names
        }
        modules = {short: name for short, name in imported.items() if _is_module(name)}
        names |= set(imported.values()) | {
            f"{modules[node.value.id]}.{node.attr}"
            for node in nodes
            if isinstance(node, ast.Attribute) and getattr(node.value, "id", "") in modules
        }
    return names
