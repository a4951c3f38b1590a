"""Imports run one way, as docs/architecture.md draws them."""

import ast
import subprocess
import sys
from graphlib import TopologicalSorter
from pathlib import Path

import pytest

import cvchinook
from cvchinook.paths import NOTEBOOKS

PACKAGE = Path(cvchinook.__file__).parent
VALUES = {"display", "errors", "estimates", "years"}
SUPPORT = VALUES | {"code_version", "forwarding", "paths", "run_record", "terminal", "writing"}
METHODS = {"carcass", "cohort", "hatchery", "management", "mark_recapture", "otolith", "stats"}
DATA_IN = {"reading", "rmis", "sources"}
MAY_IMPORT = {
    **dict.fromkeys(SUPPORT, frozenset({"errors"})),
    "writing": {"errors", "terminal"},
    "parameters": {"errors", "paths"},
    "stats": VALUES,
    **dict.fromkeys(["carcass", "management", "mark_recapture", "otolith"], VALUES | {"stats"}),
    "plots": VALUES | {"management", "otolith", "stats"},
    "cohort": VALUES | {"plots", "stats"},
    "hatchery": VALUES | {"cohort"},
    "reading": VALUES,
    "sources": SUPPORT | {"reading"},
    "rmis": SUPPORT | {"cohort", "reading", "sources"},
    "assessment": SUPPORT | DATA_IN | {"cohort"},
    "coast": SUPPORT | DATA_IN | {"assessment", "cohort"},
    "examples": SUPPORT | DATA_IN | METHODS | {"assessment"},
    "studies": SUPPORT | DATA_IN | METHODS | {"assessment", "examples"},
    "published": SUPPORT | DATA_IN | METHODS | {"assessment", "studies"},
    "page": SUPPORT | {"parameters", "plots", "published", "reading", "sources"},
    "reporting": SUPPORT | {"page", "parameters", "published", "sources", "studies"},
    "cli": SUPPORT | {"assessment", "coast", "plots", "reporting", "sources"},
}
PARTS = sorted(
    path.stem for path in PACKAGE.iterdir() if path.name[0] != "_" and path.suffix in ("", ".py")
)


def files(part):
    return [*(PACKAGE / part).rglob("*.py"), *PACKAGE.glob(f"{part}.py")]


def nodes(path, type_hints):
    for statement in ast.parse(path.read_text("utf-8")).body:
        if type_hints or not ast.unparse(statement).startswith("if TYPE_CHECKING"):
            yield from ast.walk(statement)


def imported(paths, type_hints=True):
    names = set()
    for node in (node for path in paths for node in nodes(path, type_hints)):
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


def test_no_parts_import_one_another_in_a_circle():
    """The graph is that of the source's own imports. Sorting it fails if it has a cycle."""
    needs = {part: parts_imported(files(part)) - {part} for part in PARTS}
    order = list(TopologicalSorter(needs).static_order())
    assert order.index("errors") < order.index("cohort") < order.index("cli")


def test_the_table_of_layers_names_every_part_and_no_other():
    assert sorted(set(MAY_IMPORT).union(*MAY_IMPORT.values())) == PARTS


def test_no_modules_import_one_another_in_a_circle():
    """Imports inside functions, and those for type hints, count too."""
    paths = {
        ".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts): path
        for path in PACKAGE.rglob("*.py")
    }
    paths = {name.removesuffix(".__init__"): path for name, path in paths.items()}
    del paths["cvchinook"]  # it loads its names on first use
    needs = {}
    for module, path in paths.items():
        found = {name if name in paths else name.rpartition(".")[0] for name in imported([path])}
        needs[module] = found & set(paths)
    assert len(list(TopologicalSorter(needs).static_order())) == len(paths)


def test_the_engine_needs_the_plots_only_to_draw_a_result():
    drawing = [path.name for path in files("cohort") if "plots" in parts_imported([path])]
    assert drawing == ["result.py"]
    code = "import sys, cvchinook.assessment; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"matplotlib", "xarray", "cvchinook.plots", "cvchinook.studies"} & set(loaded)


def test_notebooks_do_not_import_what_runs_them():
    assert not parts_imported(NOTEBOOKS.rglob("*.py")) & {"cli", "reporting"}


@pytest.mark.parametrize("part", sorted(METHODS))
def test_methods_touch_no_files_and_draw_no_plots(part):
    libraries = {name.split(".")[0] for name in imported(files(part), type_hints=False)}
    assert not libraries & {"matplotlib", "pathlib", "os", "io", "IPython"}
    assert not any("read_csv" in path.read_text("utf-8") for path in files(part))


def test_nothing_assumes_posix():
    libraries = {name.split(".")[0] for name in imported(PACKAGE.rglob("*.py"))}
    assert not libraries & {"fcntl", "grp", "posix", "pwd", "resource", "termios"}


def test_the_command_starts_without_the_heavy_libraries():
    code = "import sys, cvchinook.cli; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"matplotlib", "numpy", "pandas", "papermill", "scipy"} & set(loaded)


def test_no_library_is_hidden_from_another():
    """An entry of None in ``sys.modules`` breaks the libraries that look for an installed one."""
    sources = [*PACKAGE.rglob("*.py"), *NOTEBOOKS.rglob("*.py")]
    assert not [path.name for path in sources if "sys.modules" in path.read_text("utf-8")]
