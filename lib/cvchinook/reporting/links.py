"""Links between the book's pages.

A script links to another script by its file name, and to a page of ``docs/`` by its relative path,
so that the links work in JupyterLab. Each edition of the book points them at its own files.
"""

import re
from collections.abc import Collection

from cvchinook.paths import BOOK_PAGES
from cvchinook.reporting.catalog import catalog

_TARGET = re.compile(r"(?<=\]\()(?:\.\./)*(?:docs/|annual/)?(\w+\.(?:py|md))(?=[)#])")


def relinked(markdown: str, targets: dict[str, str]) -> str:
    """Return Markdown with each link to a script or a page sent to its place in ``targets``."""
    return _TARGET.sub(lambda link: targets.get(link[1], link[0]), markdown)


def in_reports(built: Collection[str]) -> dict[str, str]:
    """Return the targets for a report's page. A chapter that is not ``built`` gets the index."""
    scripts = {
        report.path.name: f"../{name}/index.html" if name in built else "../index.html"
        for name, report in catalog().items()
    }
    return scripts | {page.name: f"../{page.stem}.html" for page in BOOK_PAGES}


def in_course() -> dict[str, str]:
    """Return the targets for a folder of students' notebooks."""
    scripts = {report.path.name: f"{report.path.stem}.ipynb" for report in catalog().values()}
    return scripts | {page.name: page.name for page in BOOK_PAGES}
