"""The index page and the scorecard, made from whichever reports a folder holds."""

import base64
import json
from pathlib import Path
from typing import Any
from urllib.parse import quote

import pandas as pd

from cvchinook.errors import InputError
from cvchinook.page.verdicts import agreement_html, counts_html, headline_html
from cvchinook.paths import BOOK_PAGES
from cvchinook.published import agreement
from cvchinook.reporting.catalog import catalog, chapters
from cvchinook.reporting.folder import is_report
from cvchinook.reporting.glossary import with_anchors
from cvchinook.reporting.html import fill
from cvchinook.reporting.markdown import Renderer
from cvchinook.terminal import say
from cvchinook.writing import write_text

_SIGNATURE = b'<meta name="generator" content="cvchinook">'


def check_index_replaceable(out: Path) -> None:
    """Refuse to write over a page that is not ours."""
    for name in ("index", "scorecard", *(page.stem for page in BOOK_PAGES)):
        page = out / f"{name}.html"
        if page.is_file() and _SIGNATURE not in page.read_bytes():
            raise InputError(f"{page} was not made by cvchinook. Move it, or choose another --out.")


def write_index(out: Path) -> None:
    """Write the index and the scorecard of every report under ``out``, and the reference pages."""
    cards = []
    for folder in filter(is_report, sorted(out.glob("[!.]*"))):
        try:
            cards.append(_card(folder))
        except (OSError, ValueError, KeyError, TypeError) as error:
            say(f"{folder} is left out of the index: cannot read it ({error}).")
    cards.sort(key=lambda card: card["position"])
    # Every year of an annual report makes the same comparison, so the latest stands for all.
    scored = list({card["position"]: card for card in cards if card["verdicts"]}.values())
    every = pd.concat([card["table"] for card in scored]) if scored else None
    summary = "" if every is None else agreement.summary(every)
    book = {card["report"] for card in cards}
    unbuilt = [chapter for chapter in chapters() if chapter.name not in book]
    counts = "" if every is None else counts_html(every)
    scorecard = {"summary": summary, "counts": counts, "verdicts": agreement.VERDICTS}
    pages = {
        "index": fill("index.html", book=book, cards=cards, summary=summary, unbuilt=unbuilt),
        "scorecard": fill("scorecard.html", book=book, cards=scored, **scorecard),
    }
    for page in BOOK_PAGES:
        text = with_anchors(Renderer().to_html(page.read_text(encoding="utf-8")))
        pages[page.stem] = fill("reference.html", book=book, name=page.stem, text=text)
    for name, html in pages.items():
        write_text(out / f"{name}.html", html)


def _card(folder: Path) -> dict[str, Any]:
    run = json.loads((folder / "run.json").read_text(encoding="utf-8"))
    figure = run["headline_figure"]
    card = {
        "link": f"{quote(folder.name)}/index.html",
        "title": run["title"],
        "report": run["report"],
        "position": list(catalog()).index(run["report"]),
        "annual": catalog()[run["report"]].annual,
        "simulated": run["data"]["simulated"],
        "finding": Renderer().to_html(run["finding"]),
        "basis": Renderer().to_html(run.get("basis", "")),
        "headline_rows": None,
        "image": None,
        "verdicts": None,
    }
    if figure:
        image = (folder / "figures" / f"{figure['name']}.png").read_bytes()
        card |= {"image": base64.b64encode(image).decode(), "alt": figure["alt"]}
    if (verdicts := folder / "tables" / "agreement.csv").is_file():
        table = pd.read_csv(verdicts, dtype={"tolerance": str}).fillna({"reason": ""})
        table = table.assign(kind=table.get("kind", "unsorted"), report=run["title"])
        card |= {"table": table, "verdicts": agreement_html(table)}
        if keys := run.get("headline_rows"):
            card["headline_rows"] = headline_html(table[table["key"].isin(keys)])
    return card
