"""Imports run one way, as docs/architecture.md draws them."""

import ast
import subprocess
import sys
from pathlib import Path

import pytest

import cvchinook
from cvchinook.paths import NOTEBOOKS

PACKAGE = Path(cvchinook.__file__).parent
VALUES = {"errors", "estimates"}
SUPPORT = VALUES | {"agreement", "paths", "terminal", "writing"}
METHODS = {"carcass", "cohort", "hatchery", "management", "otolith", "stats"}
MAY_IMPORT = {
    "cli": SUPPORT | {"cohort", "page", "plots", "reporting", "sources", "studies"},
    "reporting": SUPPORT | {"page"},
    "page": SUPPORT | {"plots", "sources"},
    "studies": SUPPORT | METHODS | {"reading", "sources"},
    "sources": SUPPORT,
    "reading": VALUES,
    "plots": VALUES | METHODS,
    "stats": VALUES,
    "cohort": VALUES | {"stats"},
    **{name: VALUES | {"cohort", "stats"} for name in METHODS - {"cohort", "stats"}},
    **dict.fromkeys(SUPPORT, frozenset({"errors", "paths"})),
}
PARTS = sorted(
    path.stem for path in PACKAGE.iterdir() if path.name[0] != "_" and path.suffix in ("", ".py")
)


def files(part):
    return [*(PACKAGE / part).rglob("*.py"), *PACKAGE.glob(f"{part}.py")]


def imported(paths):
    names = set()
    for node in (node for path in paths for node in ast.walk(ast.parse(path.read_text("utf-8")))):
        if isinstance(node, ast.Import):
            names |= {alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0, "use absolute imports"
            names |= {f"{node.module}.{alias.name}" for alias in node.names}
    return names


def parts_imported(paths):
    ours = {name.split(".")[1] for name in imported(paths) if name.startswith("cvchinook.")}
    return ours & set(PARTS)


@pytest.mark.parametrize("part", PARTS)
def test_a_part_imports_only_from_below(part):
    assert parts_imported(files(part)) - {part} <= MAY_IMPORT[part]


def test_notebooks_do_not_import_what_runs_them():
    assert not parts_imported(NOTEBOOKS.rglob("*.py")) & {"cli", "reporting"}


@pytest.mark.parametrize("part", sorted(METHODS))
def test_methods_touch_no_files_and_draw_no_plots(part):
    libraries = {name.split(".")[0] for name in imported(files(part))}
    assert not libraries & {"matplotlib", "seaborn", "pathlib", "os", "io", "IPython"}
    assert not any("read_csv" in path.read_text("utf-8") for path in files(part))


def test_nothing_assumes_posix():
    libraries = {name.split(".")[0] for name in imported(PACKAGE.rglob("*.py"))}
    assert not libraries & {"fcntl", "grp", "posix", "pwd", "resource", "termios"}


def test_the_command_starts_without_the_heavy_libraries():
    code = "import sys, cvchinook.cli; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"matplotlib", "numpy", "pandas", "papermill", "scipy"} & set(loaded)
