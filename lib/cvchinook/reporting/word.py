"""An executed notebook as an editable Word file, by way of HTML and pandoc."""

import io
import re
import subprocess
import zipfile
from html import unescape
from typing import Any

import numpy as np
from nbformat import NotebookNode

from cvchinook.errors import InputError, RunError
from cvchinook.reporting.html import fill, page_parts
from cvchinook.reporting.markdown import Renderer, untagged
from cvchinook.reporting.plan import Job

#: Our own markup, and what pandoc must see in its place. Users' text is escaped, so never matches.
_REWRITES = {
    r"<h1\b.*?</h1>": "",
    r'<p class="tools">.*?</p>': "",
    r'<div class="scroll">(<img [^>]*>)</div>': r"\1",
    r'<details class="source">.*?</details>': "",
    r'<details class="result"><summary>Verdict: .*?</details>': "",  # the misses stay
    r'<figure class="table[^>]*><figcaption>([^<]*)</figcaption><div[^>]*><table>': (
        r"<table><caption>\1</caption>"
    ),
    r"</table></div></figure>": "</table>",
    r'<details class="result"><summary>([^<]*)</summary><table><caption></caption>': (
        r"<details><table><caption>\1</caption>"
    ),
    r"<summary>([^<]*)</summary>": r"<p><strong>\1</strong></p>",
    r'class="number"': 'align="right"',
    r'<dl class="key-numbers">(.*?)</dl>': r"<table><tbody>\1</tbody></table>",
    r"<div><dt>([^<]*)</dt><dd>([^<]*)</dd></div>": (
        r'<tr><td>\1</td><td align="right"><strong>\2</strong></td></tr>'
    ),
}
_CELL = re.compile(r"<t[hd]\b[^>]*>(.*?)</t[hd]>", re.S)
_LETTERS_ACROSS, _PADDING = 100, 3
_LINE = 'w:val="single" w:sz="4" w:space="0" w:color="BBBBBB"'
_SMALL_TEXT = (
    '<w:style w:type="paragraph" w:customStyle="1" w:styleId="TableText">'
    '<w:name w:val="Table Text"/><w:basedOn w:val="Compact"/>'
    '<w:rPr><w:sz w:val="17"/><w:szCs w:val="17"/></w:rPr></w:style>'
)
_BODY_TEXT = (
    '<w:rPrDefault><w:rPr><w:rFonts w:ascii="Arial" w:hAnsi="Arial" w:cs="Arial"/>'
    '<w:sz w:val="21"/><w:szCs w:val="21"/><w:lang w:val="en-US"/></w:rPr></w:rPrDefault>'
)
_SPACE = '<w:p><w:pPr><w:pStyle w:val="TableText"/></w:pPr></w:p>'
_LETTER_PAGE = (
    '<w:pgSz w:w="12240" w:h="15840"/><w:pgMar w:top="1440" w:right="1440" w:bottom="1440" '
    'w:left="1440" w:header="720" w:footer="720" w:gutter="0"/>'
)


class _WordRenderer(Renderer):
    """Leaves equations as TeX, which pandoc turns into Word's own."""

    def inline_math(self, body: str) -> str:
        return f'<script type="math/tex">{_in_script(body)}</script>'

    def block_math(self, body: str) -> str:
        tex, tag = untagged(body)
        number = f" \\text{{\N{EM SPACE}\N{EM SPACE}({tag})}}" if tag else ""
        return f'<p><script type="math/tex; mode=display">{_in_script(tex + number)}</script></p>'


def _in_script(tex: str) -> str:
    return tex.replace("<", r"\lt ")


def find_pandoc() -> str:
    """Return the path of pandoc, or say how to get it."""
    try:
        import pypandoc

        return str(pypandoc.get_pandoc_path())
    except (ImportError, OSError):
        raise InputError(
            '--word needs pandoc. In the project\'s folder, run: pip install ".[word]"'
        ) from None


def report_docx(notebook: NotebookNode, job: Job, run: dict[str, Any], answer: str) -> bytes:
    """Return the report with Word's own headings, tables, equations, captions and alt text."""
    parts = page_parts(notebook, job, run, answer, _WordRenderer(stand_alone=True))
    html = fill("word.html", **parts)
    for ours, theirs in _REWRITES.items():
        html = re.sub(ours, theirs, html, flags=re.S)
    html = re.sub(r"<thead>.*?</table>", _with_widths, html, flags=re.S)
    options = ["--sandbox", "--from=html", "--to=docx", "--shift-heading-level-by=-1", "--output=-"]
    done = subprocess.run([find_pandoc(), *options], input=html.encode(), capture_output=True)
    if done.returncode:
        raise RunError(
            f"pandoc could not write the Word file: {done.stderr.decode(errors='replace')}"
        )
    return _restyled(done.stdout)


def _with_widths(table: re.Match[str]) -> str:
    """Give each column room for its longest word, and share the rest among the longer cells."""
    rows = [_CELL.findall(row) for row in table[0].split("</tr>")[:-1]]
    least, most = [], []
    for column in zip(*rows, strict=True):
        texts = [unescape(re.sub(r"<[^>]+>", "", cell)) for cell in column]
        least.append(max(map(len, " ".join(texts).split()), default=0) + _PADDING)
        most.append(max(map(len, texts)) + _PADDING)
    spare = np.clip((_LETTERS_ACROSS - sum(least)) / max(sum(most) - sum(least), 1), 0, 1)
    widths = least + spare * np.subtract(most, least)
    shares = widths / max(widths.sum(), _LETTERS_ACROSS)
    columns = "".join(f'<col style="width:{share:.1%}">' for share in shares)
    return f"<colgroup>{columns}</colgroup>{table[0]}"


def _restyled(docx: bytes) -> bytes:
    """Rule the tables and set them in smaller type, so that wide ones fit the page."""
    changes = {"word/styles.xml": _styles, "word/document.xml": _document}
    restyled = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(docx)) as old, zipfile.ZipFile(restyled, "w") as new:
        for member in old.infolist():
            content = old.read(member)
            if change := changes.get(member.filename):
                content = change(content.decode()).encode()
            new.writestr(member, content)
    return restyled.getvalue()


def _styles(xml: str) -> str:
    borders = "".join(f"<w:{side} {_LINE}/>" for side in ("top", "bottom", "insideH"))
    ruled = rf"\1<w:tblBorders>{borders}</w:tblBorders>\2"
    xml = re.sub(r'(w:styleId="Table".*?)(<w:tblCellMar>)', ruled, xml, count=1, flags=re.S)
    xml = re.sub(r"<w:rPrDefault>.*?</w:rPrDefault>", _BODY_TEXT, xml, flags=re.S)
    return xml.replace("</w:styles>", f"{_SMALL_TEXT}</w:styles>")


def _document(xml: str) -> str:
    def in_small_text(table: re.Match[str]) -> str:
        return table[0].replace('w:val="Compact"', 'w:val="TableText"') + _SPACE

    xml = re.sub(r"<w:tbl>.*?</w:tbl>", in_small_text, xml, flags=re.S)
    return xml if "<w:pgSz" in xml else xml.replace("</w:sectPr>", f"{_LETTER_PAGE}</w:sectPr>")
