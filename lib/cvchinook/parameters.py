"""A notebook's parameters: what it declares, and whether given values are allowed.

Papermill only warns about an unknown name and guesses types from spelling. Here the default in
the parameters cell fixes each type, the comment beside it describes it, and the notebook's
header may add bounds or choices. The same rules judge the command line's values before a kernel
starts, and the values that a reader types into the parameters cell.
"""

import ast
import math
import operator
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from numbers import Integral, Real
from os import PathLike
from pathlib import Path
from typing import Any

import yaml

from cvchinook.errors import InputError
from cvchinook.paths import NOTEBOOKS

_BOUNDS = {
    "minimum": ("at least", operator.ge),
    "maximum": ("at most", operator.le),
    "above": ("above", operator.gt),
    "below": ("below", operator.lt),
}
_TRUTH = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}
_KINDS = {bool: "true or false", int: "a whole number", float: "a number", str: "text"}
_ACCEPTED: dict[type, Any] = {bool: bool, int: Integral, float: Real, str: str | PathLike}
_HEADER = re.compile(r"\A# ---\n(.*?)^# ---$", re.M | re.S)
_PARAMETERS_CELL = re.compile(r'^# %%[^\n]*"parameters"[^\n]*\n(.*?)(?=^# %%|\Z)', re.M | re.S)


@dataclass(frozen=True)
class Parameter:
    """One parameter: a bool, int, float or str, or a list of a fixed number of them.

    ``rules`` may hold ``minimum``, ``maximum``, ``above``, ``below`` and ``choices``.
    """

    name: str
    default: Any
    description: str
    rules: Mapping[str, Any]

    def parse(self, text: str) -> Any:
        """Return the value that ``text`` spells, or say what is allowed."""
        try:
            if not isinstance(self.default, list):
                return self._one(text)
            values = [self._one(part.strip()) for part in text.strip(" []()").split(",")]
            if len(values) == len(self.default):
                return values
        except (ValueError, KeyError, OverflowError):
            pass
        raise InputError(f"Parameter {self.name} must be {self.allowed}; got {text!r}.")

    def check(self, value: Any) -> None:
        """Refuse a value that has the wrong type, or that the rules do not allow."""
        is_list = isinstance(self.default, list)
        values = list(value) if is_list and isinstance(value, Iterable) else [value]
        right_length = len(values) == (len(self.default) if is_list else 1)
        kind = _ACCEPTED[self._type]
        if not (
            right_length and all(isinstance(each, kind) and self._fits(each) for each in values)
        ):
            raise InputError(f"Parameter {self.name} must be {self.allowed}; got {value!r}.")

    @property
    def _type(self) -> type:
        return type(self.default[0] if isinstance(self.default, list) else self.default)

    @property
    def allowed(self) -> str:
        """The allowed values, in words."""
        if choices := self.rules.get("choices"):
            return f"one of {', '.join(map(str, choices))}"
        bounds = [
            f"{words} {self.rules[key]}" for key, (words, _) in _BOUNDS.items() if key in self.rules
        ]
        one = ", ".join([_KINDS[self._type], *bounds])
        if isinstance(self.default, list):
            return f"{len(self.default)} values separated by commas, each {one}"
        return one

    def _one(self, text: str) -> Any:
        value = _TRUTH[text.strip().lower()] if self._type is bool else self._type(text)
        if not self._fits(value):
            raise ValueError(text)
        return value

    def _fits(self, value: Any) -> bool:
        return (
            (self._type is not float or math.isfinite(value))
            and value in self.rules.get("choices", [value])
            and all(
                holds(value, self.rules[key])
                for key, (_, holds) in _BOUNDS.items()
                if key in self.rules
            )
        )


def declared_parameters(cell: str, rules: Mapping[str, Any]) -> dict[str, Parameter]:
    """Read a parameters cell, which may hold only ``name = literal  # description`` lines."""
    lines = cell.splitlines()
    parameters = {}
    for statement in ast.parse(cell).body:
        match statement:
            case ast.Assign(targets=[ast.Name(id=name)], value=value):
                line = lines[(statement.end_lineno or statement.lineno) - 1]
                comment = line.encode()[statement.end_col_offset :].decode().strip(" #")
                default = ast.literal_eval(value)
                parameters[name] = Parameter(name, default, comment, rules.get(name, {}))
            case _:
                raise ValueError(f"not a plain parameter: {ast.unparse(statement)}")
    if unknown := set(rules) - set(parameters):
        raise ValueError(f"the header has rules for undeclared parameters {sorted(unknown)}")
    return parameters


def scripts() -> list[Path]:
    """Return the path of every report's script: the chapters in order, then the annual reports."""
    return [*sorted(NOTEBOOKS.glob("[0-9]*.py")), *sorted(NOTEBOOKS.glob("annual/*.py"))]


def declarations(path: Path) -> tuple[dict[str, Any], dict[str, Parameter]]:
    """Return the ``cvchinook`` block of a script's header, and the script's parameters by name."""
    text = path.read_text("utf-8")
    commented, cells = _HEADER.findall(text), _PARAMETERS_CELL.findall(text)
    if not commented or len(cells) != 1:
        raise ValueError(f"{path.name} must have a header and exactly one cell tagged 'parameters'")
    header = yaml.safe_load(re.sub(r"(?m)^# ?", "", commented[0]))["jupyter"]["cvchinook"]
    return header, declared_parameters(cells[0], header.get("parameters", {}))


def check_parameters(report: str, values: Mapping[str, Any]) -> None:
    """Refuse any of a notebook's ``values`` that the named report does not allow as a parameter.

    A notebook passes ``globals()``, so that a slip made in JupyterLab gets the same message as one
    made on the command line.
    """
    for header, parameters in map(declarations, scripts()):
        if header["name"] == report:
            for name in filter(values.__contains__, parameters):
                parameters[name].check(values[name])
            return
