"""Reconstruct the stocks of a plan, resuming an earlier run, and gather them into tables."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from cvchinook.coast.job import (
    FAILED,
    SKIPPED,
    Outcome,
    StockJob,
    reconstruct_job,
    save_outcome,
    saved_outcome,
)
from cvchinook.coast.plan import Plan
from cvchinook.coast.workers import Pool, share_out
from cvchinook.code_version import code_version
from cvchinook.cohort.flags import INCOMPLETE, PROJECTED
from cvchinook.estimates import COLUMNS, KEYS, VALUES, add_flag
from cvchinook.run_record import record_text, run_record
from cvchinook.writing import csv_text, write_together

STOCK = ["hatchery", "run", "state"]
#: The overview needs a rate from this many of a stock's broods.
FEWEST_BROODS = 3

# Broods with few tags stay in, since those that survived worst have fewest.
_HARMLESS_FLAGS = {"", "few tags", "simulated"}
_MATURATION_AGES = (2, 3, 4)
_RATE = [*STOCK, "quantity", "age"]


@dataclass(frozen=True)
class Coast:
    """The tables of a run. ``stocks`` has every stock, with its ``status`` and any ``reason``."""

    stocks: pd.DataFrame
    estimates: pd.DataFrame
    audit: pd.DataFrame
    resumed: int

    def overview(self) -> pd.DataFrame:
        """Return each stock's ``median``, ``low`` and ``high`` quartile over its sound broods.

        There is a row for early survival, and one for maturation at each main age. Where too few
        broods are sound, all complete ones are used and the row is ``doubtful``.
        """
        rates = self.estimates.dropna(subset="estimate")
        maturation = (rates["quantity"] == "maturation_rate") & rates["age"].isin(_MATURATION_AGES)
        rates = rates[maturation | (rates["quantity"] == "early_survival")]
        flags = [set(text.split("; ")) for text in rates["flag"]]
        sound = _over_broods(rates.loc[[each <= _HARMLESS_FLAGS for each in flags]])
        complete = _over_broods(rates.loc[[not each & {INCOMPLETE, PROJECTED} for each in flags]])
        both = pd.concat([sound.assign(doubtful=False), complete.assign(doubtful=True)])
        return both.drop_duplicates(_RATE).sort_values(_RATE, ignore_index=True)


def _over_broods(rates: pd.DataFrame) -> pd.DataFrame:
    by_rate = rates.groupby(_RATE, dropna=False)["estimate"]
    quartiles = {"low": 0.25, "median": 0.5, "high": 0.75}
    summary = pd.DataFrame(
        {"broods": by_rate.size()} | {name: by_rate.quantile(at) for name, at in quartiles.items()}
    )
    return summary[summary["broods"] >= FEWEST_BROODS].reset_index()


def reconstruct_coast(
    plan: Plan, pool: Pool, folder: Path, report: Callable[[StockJob, Outcome], object]
) -> Coast:
    """Run the jobs that ``folder`` does not hold yet, and write the tables there.

    ``report`` is called once for each stock that is tried, as it ends or is found finished.
    """
    finished = folder / "finished"
    finished.mkdir(parents=True, exist_ok=True)
    outcomes: dict[tuple[str, str], Outcome] = {}
    resumed = 0

    def record(job: StockJob, outcome: Outcome) -> None:
        outcomes[job.hatchery, job.run] = outcome
        report(job, outcome)

    def unfinished() -> Iterator[StockJob]:
        nonlocal resumed
        for job in plan.jobs():
            if outcome := saved_outcome(finished, job):
                resumed += 1
                record(job, outcome)
            else:
                yield job

    for job, result in share_out(pool, reconstruct_job, unfinished()):
        if isinstance(result, Outcome):
            save_outcome(finished, job, result)
            record(job, result)
        else:
            record(job, Outcome(FAILED, f"{type(result).__name__}: {result}"))
    coast = _stacked(plan, outcomes, resumed)
    _write(coast, plan, folder)
    return coast


def _stacked(plan: Plan, outcomes: dict[tuple[str, str], Outcome], resumed: int) -> Coast:
    """Stack the outcomes in the order of the stocks' names, whatever order they came in."""
    stocks, estimates, audit = [], [], []
    for stock in plan.stocks.to_dict("records"):
        outcome = outcomes.get((stock["hatchery"], stock["run"]), Outcome(SKIPPED, stock["reason"]))
        name = {key: stock[key] for key in STOCK}
        remarks = {"reason": outcome.reason, "notes": " ".join(outcome.notes)}
        stocks.append(name | {"status": outcome.status} | stock | remarks)
        estimates += [name | row for row in outcome.estimates]
        audit += [name | row for row in outcome.audit]
    types = dict.fromkeys(KEYS[2:], "Int64") | dict.fromkeys(VALUES, "float64") | {"flag": "str"}
    table = pd.DataFrame(estimates, columns=[*STOCK, *COLUMNS]).astype(types)
    if plan.records.simulated:
        table = add_flag(table, "simulated")
    return Coast(pd.DataFrame(stocks), table, pd.DataFrame(audit), resumed)


def _write(coast: Coast, plan: Plan, folder: Path) -> None:
    records, options = plan.records, plan.options
    tables = {"stocks": coast.stocks, "audit": coast.audit, "overview": coast.overview()}
    texts = {"estimates.csv": csv_text(coast.estimates)}
    for name, table in tables.items():
        marked = table.assign(data="simulated") if records.simulated else table
        texts[f"{name}.csv"] = csv_text(marked)
    birthdays = {":".join(filter(None, key)): month for key, month in options.birthdays.items()}
    data = records.files.record()
    record = run_record(
        vars(options) | {"birthdays": birthdays},
        options.seed,
        data,
        command="coast",
        code=code_version(),
        run_years=[records.years[0], records.years[-1]],
        tags_of_no_stock=plan.unplaced,
        # Programs that read an earlier release's record look for these at the top.
        simulated=data["simulated"],
        checksums=data["checksums"],
    )
    write_together(folder, texts | {"coast.json": record_text(record)})
