"""The index page and the scorecard, made from whichever reports a folder holds."""

import base64
import json
from pathlib import Path
from typing import Any
from urllib.parse import quote

import pandas as pd

from cvchinook.errors import InputError
from cvchinook.page.verdicts import agreement_html
from cvchinook.paths import GLOSSARY
from cvchinook.published import agreement
from cvchinook.reporting.catalog import catalog
from cvchinook.reporting.folder import is_report
from cvchinook.reporting.html import fill
from cvchinook.reporting.markdown import Renderer
from cvchinook.terminal import say
from cvchinook.writing import write_text

_SIGNATURE = b'<meta name="generator" content="cvchinook">'
_VERDICTS = (agreement.REPRODUCED, agreement.UNDER_CONVENTION, agreement.MISSED)


def check_index_replaceable(out: Path) -> None:
    """Refuse to write over a page that is not ours."""
    for page in (out / f"{name}.html" for name in ("index", "scorecard", "glossary")):
        if page.is_file() and _SIGNATURE not in page.read_bytes():
            raise InputError(f"{page} was not made by cvchinook. Move it, or choose another --out.")


def write_index(out: Path) -> None:
    """Write the index and the scorecard of every report under ``out``, and the glossary."""
    cards = []
    for folder in filter(is_report, sorted(out.glob("[!.]*"))):
        try:
            cards.append(_card(folder))
        except (OSError, ValueError, KeyError, TypeError) as error:
            say(f"{folder} is left out of the index: cannot read it ({error}).")
    cards.sort(key=lambda card: card["position"])
    # Every year of an annual report makes the same comparison, so the latest stands for all.
    scored = list({card["position"]: card for card in cards if card["counts"]}.values())
    totals = [sum(card["counts"][verdict] for card in scored) for verdict in range(len(_VERDICTS))]
    write_text(out / "index.html", fill("index.html", cards=cards, totals=totals))
    write_text(out / "scorecard.html", fill("scorecard.html", cards=scored, totals=totals))
    glossary = Renderer().to_html(GLOSSARY.read_text(encoding="utf-8"))
    write_text(out / "glossary.html", fill("glossary.html", glossary=glossary))


def _card(folder: Path) -> dict[str, Any]:
    run = json.loads((folder / "run.json").read_text(encoding="utf-8"))
    figure = run["headline_figure"]
    card = {
        "link": f"{quote(folder.name)}/index.html",
        "title": run["title"],
        "position": list(catalog()).index(run["report"]),
        "annual": catalog()[run["report"]].annual,
        "simulated": run["data"]["simulated"],
        "finding": Renderer().to_html(run["finding"]),
        "image": None,
        "counts": None,
    }
    if figure:
        image = (folder / "figures" / f"{figure['name']}.png").read_bytes()
        card |= {"image": base64.b64encode(image).decode(), "alt": figure["alt"]}
    if (verdicts := folder / "tables" / "agreement.csv").is_file():
        table = pd.read_csv(verdicts, dtype={"tolerance": str}).fillna({"reason": ""})
        card["counts"] = [int((table["verdict"] == verdict).sum()) for verdict in _VERDICTS]
        card["verdicts"] = agreement_html(table)
    return card
