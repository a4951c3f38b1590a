"""Which names each cell of a notebook uses, and a way to run only the cells that a test needs."""

import ast

import matplotlib.pyplot as plt
import pytest

from cvchinook.page import Page
from cvchinook.reporting.catalog import catalog, tags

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


def code_cells(name):
    return [cell for cell in catalog()[name].notebook().cells if cell.cell_type == "code"]


def needed_for(targets, cells):
    """Return the target cells and every cell that they depend on, in the notebook's order."""
    wanted, needed = set(), []
    for cell in reversed(cells):
        names = Cell(cell.source)
        if cell in targets or names.assigned & wanted or "parameters" in tags(cell):
            wanted |= names.taken
            needed.append(cell)
    return needed[::-1]


def run_cells(cells, edit=("", ""), **parameters):
    """Run cells with no kernel, with one piece of code replaced, and return their variables."""
    variables = {}
    with pytest.MonkeyPatch.context() as patch, plt.rc_context():
        patch.setattr(Page, "figure", lambda _, figure, *text, **options: plt.close(figure))
        for cell in cells:
            exec(cell.source.replace(*edit), variables)
            if "parameters" in tags(cell):
                variables |= parameters
    return variables
