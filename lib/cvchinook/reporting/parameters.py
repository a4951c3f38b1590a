"""Check a notebook's parameters before a kernel starts.

Papermill only warns about an unknown name and guesses types from spelling. Here the default in
the parameters cell fixes each type, the comment beside it describes it, and the notebook's
header may add bounds or choices.
"""

import ast
import math
import operator
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from cvchinook.errors import InputError

_BOUNDS = {
    "minimum": ("at least", operator.ge),
    "maximum": ("at most", operator.le),
    "above": ("above", operator.gt),
    "below": ("below", operator.lt),
}
_TRUTH = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}
_KINDS = {bool: "true or false", int: "a whole number", float: "a number", str: "text"}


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
        fits = (
            (self._type is not float or math.isfinite(value))
            and value in self.rules.get("choices", [value])
            and all(
                holds(value, self.rules[key])
                for key, (_, holds) in _BOUNDS.items()
                if key in self.rules
            )
        )
        if not fits:
            raise ValueError(text)
        return value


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
