"""A cell's result must not depend on which later cells have already run.

That holds if every name that passes from one cell to another is assigned in one cell only, and if
no cell changes another cell's object in place. These tests read the source to check both.
"""

import ast
from collections import defaultdict

import pytest

from cvchinook.reporting.catalog import catalog

IN_PLACE = {"append", "extend", "insert", "update", "pop", "remove", "sort", "clear", "setdefault"}


class Cell(ast.NodeVisitor):
    """The global names that a cell assigns, takes from other cells, and changes in place."""

    def __init__(self, source):
        self.assigned, self.taken, self.changed = set(), set(), set()
        self.scopes, self.functions = [], 0
        self.visit(ast.parse(source))

    def is_local(self, name):
        return any(name in scope for scope in self.scopes)

    def visit_Name(self, node):
        if self.is_local(node.id):
            return
        if isinstance(node.ctx, ast.Store):
            self.assigned.add(node.id)
        elif self.functions or node.id not in self.assigned:  # a function may be called later
            self.taken.add(node.id)

    def in_order(self, *nodes):
        for node in filter(None, nodes):
            self.visit(node)

    def visit_Assign(self, node):
        self.in_order(node.value, *node.targets)

    def visit_NamedExpr(self, node):
        self.in_order(node.value, node.target)

    def visit_IfExp(self, node):
        self.in_order(node.test, node.body, node.orelse)

    def visit_For(self, node):
        self.in_order(node.iter, node.target, *node.body, *node.orelse)

    def visit_AugAssign(self, node):
        self.change(node.target)
        self.in_order(node.value, node.target)

    def change(self, node):
        while isinstance(node, ast.Attribute | ast.Subscript):
            node = node.value
        if isinstance(node, ast.Name) and not (self.is_local(node.id) or node.id in self.assigned):
            self.changed.add(node.id)

    def visit_Subscript(self, node):
        if not isinstance(node.ctx, ast.Load):
            self.change(node)
        self.generic_visit(node)

    visit_Attribute = visit_Subscript

    def visit_Call(self, node):
        named = {keyword.arg for keyword in node.keywords}
        if isinstance(node.func, ast.Attribute) and (
            "inplace" in named
            or (node.func.attr in IN_PLACE and getattr(node.func.value, "id", "") != "np")
        ):
            self.change(node.func)
        self.generic_visit(node)

    def visit_alias(self, node):
        if not self.scopes:
            self.assigned.add(node.asname or node.name.partition(".")[0])

    def scoped(self, node, is_function=False):
        inside = list(ast.walk(node))
        names = {each.arg for each in inside if isinstance(each, ast.arg)}
        names |= {
            each.id
            for each in inside
            if isinstance(each, ast.Name) and isinstance(each.ctx, ast.Store)
        }
        self.scopes.append(names)
        self.functions += is_function
        self.generic_visit(node)
        self.functions -= is_function
        self.scopes.pop()

    visit_Lambda = visit_ListComp = visit_SetComp = visit_DictComp = visit_GeneratorExp = scoped

    def visit_FunctionDef(self, node):
        if not self.scopes:
            self.assigned.add(node.name)
        self.scoped(node, is_function=True)


def faults(sources):
    cells = [Cell(source) for source in sources]
    assigning = defaultdict(int)
    for cell in cells:
        for name in cell.assigned:
            assigning[name] += 1
    taken = set().union(*(cell.taken for cell in cells))
    return {name for name in taken if assigning[name] > 1}.union(*(cell.changed for cell in cells))


@pytest.mark.parametrize("name", catalog())
def test_a_shared_name_is_assigned_in_one_cell_and_changed_in_no_other(name):
    cells = catalog()[name].notebook().cells
    assert not faults(cell.source for cell in cells if cell.cell_type == "code")


@pytest.mark.parametrize(
    ("sources", "expected"),
    [
        (["a = 1", "a = a + 1"], {"a"}),
        (["a = 1", "a += 1"], {"a"}),
        (["a = 1", "print(a)", "for a in b: pass"], {"a"}),
        (["a = 1\ndef f(): return a", "a = 2"], {"a"}),
        (["a = {}", "a['key'] = 1"], {"a"}),
        (["a = []", "a.append(1)"], {"a"}),
        (["a = 1\nprint(a)", "a = 2\nprint(a)"], set()),
        (["a = 1", "print(a, [a for a in b])"], set()),
    ],
)
def test_the_rule_finds_the_faults_that_it_is_meant_to(sources, expected):
    assert faults(sources) == expected
