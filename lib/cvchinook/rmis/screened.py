"""A stock's RMIS records after the screen."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import pandas as pd

from cvchinook.cohort.stock import OCEAN
from cvchinook.display import display_html, marked, table_html
from cvchinook.errors import InputError
from cvchinook.rmis.audit import Audit
from cvchinook.rmis.expansions import imputed_expansions
from cvchinook.rmis.releases import from_hatcheries
from cvchinook.rmis.selection import NOT_CHOSEN, Choices, are_chosen
from cvchinook.years import years_text

UNCODED = "has no tag code, so its release is not known"


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Screened:
    """The records that count, and an account of all that were read.

    Attributes
    ----------
    tags
        One row a recovery that counts, as `cvchinook.expand` takes them.
    audit
        The ``rows``, ``tags`` and ``fish`` of each input ``table``, by ``outcome`` and ``reason``.
        The rows that are used, repaired and left out add up to those read.
    releases
        One row a release of the stock: its ``hatchery``, ``brood_year``, fish ``released``,
        ``tagged`` and ``clipped``, and ``tagged_share``; its ``stock`` and ``release_site``, and
        whether it is ``wild``; the fish ``represented`` by its tags; then its own RMIS columns.
    untagged
        The same hatcheries' batches that no tag stands for, in the same columns.
    volunteered
        Tags handed in from a catch that was sampled anyway. They would count fish twice.
    carcasses
        The spawning-ground recoveries that a survey's own table replaced.
    unmatched
        The recovered tag codes that identify no single release, with their numbers of rows.
    unexpanded
        The ``tags`` of each ``hatchery`` and ``brood_year``, and how many have a ``blank``
        expansion that nothing mends.
    birthday_month, birthday_basis
        The birthday, and whether it is ``stated``, ``published`` or ``assumed``.
    years
        The run years that the recoveries span.
    broods_left_out
        The broods that have tagged releases which were not chosen.
    notes
        Sentences on what looks wrong in the records.
    simulated
        Whether `screen` read a file from a folder of example data.
    """

    tags: pd.DataFrame
    audit: pd.DataFrame
    releases: pd.DataFrame
    untagged: pd.DataFrame
    volunteered: pd.DataFrame
    carcasses: pd.DataFrame
    unmatched: pd.DataFrame
    unexpanded: pd.DataFrame
    run: str | None
    birthday_month: int
    birthday_basis: str
    oldest_age: int
    years: range
    broods_left_out: list[int]
    notes: list[str]
    simulated: bool = False

    @property
    def released(self) -> pd.Series:
        """The fish released, tagged or not, by brood year."""
        return self.releases.groupby("brood_year")["represented"].sum().rename("released")

    @property
    def broods(self) -> range:
        """From the first brood with a release to the last."""
        return range(self.releases["brood_year"].min(), self.releases["brood_year"].max() + 1)

    @property
    def hatcheries(self) -> list[str]:
        """The hatcheries that the releases name."""
        return sorted(self.releases["hatchery"].dropna().unique())

    @property
    def origin(self) -> str:
        """What to call the tagged fish: ``hatchery``, ``wild``, or ``tagged`` if they are both."""
        wild = self.releases["wild"]
        return "wild" if wild.all() else "tagged" if wild.any() else "hatchery"

    def only(
        self,
        hatcheries: Sequence[str] = (),
        broods: range | None = None,
        where: Choices | None = None,
        tag_codes: Sequence[str] = (),
    ) -> "Screened":
        """Return some releases' records, chosen as in `Rules`. The audit gains ``chosen_tags``."""
        releases = self.releases
        if hatcheries:
            releases = releases[from_hatcheries(releases, hatcheries)]
        if where or tag_codes:
            releases = releases[are_chosen(releases, where or {}, tag_codes)]
        if broods is not None:
            releases = releases[releases["brood_year"].isin(broods)]
        if releases.empty:
            tagged = years_text(self.released.index)
            raise InputError(f"No release is left to reconstruct. Tagged broods: {tagged}.")

        def other_hatchery(table: pd.DataFrame) -> pd.Series:
            return table["hatchery"].notna() & ~table["hatchery"].isin(releases["hatchery"])

        def other_brood(table: pd.DataFrame) -> pd.Series:
            return ~table["brood_year"].isin(releases["brood_year"])

        tags, audit = self.tags, Audit("chosen_tags", len(self.tags))
        audit.leave_out(other_hatchery(tags), "another hatchery")
        audit.leave_out(other_brood(tags), "another brood")
        if where or tag_codes:
            audit.leave_out(tags["tag_code"].isna(), UNCODED)
            audit.leave_out(~tags["tag_code"].isin(releases["tag_code"]), NOT_CHOSEN)
        use = tags["fate"].mask(tags["fate"] == OCEAN, "ocean catch")
        totals = audit.totals(1, tags["expansion"] / tags["tagged_share"], use)
        tables = {"tags": tags[audit.kept]}
        for name in ("untagged", "volunteered", "carcasses", "unexpanded"):
            table = getattr(self, name)
            tables[name] = table[~other_hatchery(table) & ~other_brood(table)]
        audits = pd.concat([self.audit, totals], ignore_index=True)
        dropped = self.releases["brood_year"].drop(releases.index).tolist()
        left_out = sorted({*self.broods_left_out, *dropped})
        return replace(self, releases=releases, audit=audits, broods_left_out=left_out, **tables)

    def before(self, year: int) -> "Screened":
        """Return the tags that were found before ``year``. Releases and audit stay as they are.

        An ocean tag goes by its calendar year, and a river tag by its run year. Expansions that
        were taken from similar tags are taken again, so that nothing later reaches them.
        """

        def earlier(tags: pd.DataFrame) -> pd.DataFrame:
            return tags[tags["year"].where(tags["fate"] == OCEAN, tags["run_year"]) < year]

        both = pd.concat([earlier(self.tags), earlier(self.volunteered)], keys=[True, False])
        counts = both.index.get_level_values(0).to_numpy(bool)
        both = both.reset_index(drop=True)
        both["expansion"] = imputed_expansions(both)
        return replace(
            self,
            tags=both[counts],
            volunteered=both[~counts],
            carcasses=earlier(self.carcasses),
            years=range(self.years.start, min(self.years.stop, year)),
        )

    def _heading(self) -> str:
        counts = f"{len(self.tags):,} tags from {len(self.releases):,} releases"
        return marked(f"{counts} of broods {years_text(self.released.index)}", self.simulated)

    def __repr__(self) -> str:
        return "\n".join([self._heading(), *self.notes, self.audit.to_string(index=False)])

    def _repr_html_(self) -> str:
        return display_html(self._heading(), self.notes, table_html(self.audit, None))
