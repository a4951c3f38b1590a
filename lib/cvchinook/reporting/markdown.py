"""Markdown to HTML, with equations drawn as SVG so that they need no script or network."""

import re
import threading
from functools import cache
from html import escape
from typing import Any

import ziamath
from mistune import HTMLRenderer
from nbconvert.filters.markdown_mistune import IPythonRenderer, MarkdownWithMath

_FONT_SIZE = 17
_TAG = re.compile(r"\\tag\{([^{}]*)\}")
_CITATION = re.compile(r"bibliography\.\w+#([\w-]+)")
_drawing = threading.Lock()  # ziamath's fonts and settings are shared between threads


def untagged(tex: str) -> tuple[str, str]:
    """Return TeX on one line without its number, and that number if it has just one."""
    tex = " ".join(tex.split())
    tags = _TAG.findall(tex)
    return (_TAG.sub("", tex), tags[0]) if len(tags) == 1 else (tex, "")


@cache
def equation(tex: str, *, inline: bool) -> str:
    """Return TeX as an SVG image, labeled with its source."""
    tex, tag = untagged(tex)  # the number is set as text: ziamath would pad the image to fit it
    number = f'<span class="tag">({escape(tag)})</span>' if tag else ""
    with _drawing:
        ziamath.config.svg2 = False
        ziamath.config.precision = 2
        drawn = ziamath.Latex(tex, size=_FONT_SIZE, inline=inline)
        svg, depth = drawn.svg(), drawn.getyofst()
    label = f'role="math" aria-label="{escape(tex)}"'
    if inline:
        return f'<span class="math" {label} style="vertical-align:{depth:.1f}px">{svg}</span>'
    return f'<span class="equation"><span class="math" {label}>{svg}</span>{number}</span>'


class Renderer(IPythonRenderer):
    """Renders one page's Markdown and collects its headings. Raw HTML stays text.

    A page that must ``stand_alone`` has no link to another file. Its citations lead to anchors
    on the page itself, which are collected as ``cited``.
    """

    def __init__(self, *, stand_alone: bool = False) -> None:
        super().__init__(escape=True, allow_harmful_protocols=False)
        self.stand_alone = stand_alone
        self.cited: set[str] = set()
        self.headings: list[tuple[int, str, str]] = []

    def to_html(self, markdown: str) -> str:
        """Return Markdown as HTML."""
        html = MarkdownWithMath(renderer=self).render(markdown)
        html = re.sub(r"<th\b", '<th scope="col"', html)
        html = html.replace("<table>", '<div class="scroll"><table>')
        return html.replace("</table>", "</table></div>")

    def text(self, text: str) -> str:
        # Numeric entities come from `plain`, and are already safe.
        return re.sub(r"&amp;(#\d+;)", r"&\1", escape(text, quote=False))

    def heading(self, text: str, level: int, **attrs: Any) -> str:
        words = re.sub(r"<[^>]+>", "", text)
        anchor = re.sub(r"\W+", "-", words.lower()).strip("-")
        if any(anchor == taken for _, taken, _ in self.headings):
            anchor += f"-{len(self.headings)}"
        self.headings.append((level, anchor, words))
        return f'<h{level} id="{anchor}">{text}</h{level}>\n'

    def link(self, text: str, url: str, title: str | None = None) -> str:
        if self.stand_alone and not url.startswith(("https://", "#")):
            if not (citation := _CITATION.search(url)):
                return text
            self.cited.add(citation[1])
            url = f"#{citation[1]}"
        return HTMLRenderer.link(self, text, url, title)

    def image(self, text: str, url: str, title: str | None = None) -> str:
        return HTMLRenderer.image(self, text, url, title)

    def inline_math(self, body: str) -> str:
        return equation(body, inline=True)

    def block_math(self, body: str) -> str:
        return equation(body, inline=False)

    def latex_environment(self, name: str, body: str) -> str:
        return self.block_math(rf"\begin{{{name}}}{body}\end{{{name}}}")
