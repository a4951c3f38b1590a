"""``cvchinook coast``."""

from __future__ import annotations

from contextlib import closing
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from cvchinook.errors import InputError, RunError
from cvchinook.terminal import progress_bars, say
from cvchinook.writing import check_writable, locked, replacing_file

if TYPE_CHECKING:
    from cvchinook.coast.job import Outcome, StockJob
    from cvchinook.coast.plan import Plan
    from cvchinook.coast.run import Coast
    from cvchinook.coast.workers import Pool

_MOST_WORKERS_BY_DEFAULT = 8


def coast(
    draws: Annotated[
        int, typer.Option(metavar="N", help="The number of bootstrap draws for each stock.")
    ] = 1000,
    seed: Annotated[
        int,
        typer.Option(metavar="S", min=0, help="The seed from which each stock's seed is derived."),
    ] = 0,
    min_tags: Annotated[
        int, typer.Option(metavar="N", min=1, help="Skip stocks with fewer than N recovered tags.")
    ] = 200,
    birthday: Annotated[
        list[str] | None,
        typer.Option(
            metavar="[HATCHERY:]RUN=MONTH",
            help="The month by whose first day a run's spawners have left the ocean, such as "
            "spring=5. It replaces the default for that run. Repeat the option for other runs.",
        ),
    ] = None,
    releases: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="An RMIS release export. The default is the study data."),
    ] = None,
    recoveries: Annotated[
        list[Path] | None,
        typer.Option(metavar="FILE", help="An RMIS recovery export. Repeat it for more files."),
    ] = None,
    workers: Annotated[
        int | None,
        typer.Option(
            metavar="N",
            min=1,
            help="The number of local processes. The default is one for each core, up to 8.",
        ),
    ] = None,
    scheduler: Annotated[
        str | None,
        typer.Option(
            metavar="ADDRESS", help="Use the Dask cluster at this address, not local processes."
        ),
    ] = None,
    out: Annotated[
        Path,
        typer.Option(
            metavar="DIR",
            help="The folder for the results. A rerun reuses the stocks that are finished there.",
        ),
    ] = Path("reports/coast"),
) -> None:
    """Reconstruct every hatchery stock that has enough tags, and summarize the results."""
    if workers is not None and scheduler is not None:
        raise InputError("Give --workers or --scheduler, not both: a cluster has its own workers.")
    if bool(releases) != bool(recoveries):
        raise InputError("Give both --releases and --recoveries, or neither for the study data.")
    if out.is_file() or (out / "run.json").exists():
        raise InputError(
            f"{out} is a file, or holds another command's results. Choose another --out."
        )
    check_writable(out, out.glob("*.csv"))

    from multiprocessing import active_children

    from joblib import cpu_count

    from cvchinook.coast.plan import Options, Plan, Records, parse_birthdays
    from cvchinook.coast.workers import Cluster, LocalPool

    options = Options(draws, seed, min_tags, parse_birthdays(birthday or []))
    workers = workers or min(cpu_count(), _MOST_WORKERS_BY_DEFAULT)
    pool: Pool = LocalPool(workers) if scheduler is None else Cluster(scheduler)
    with closing(pool), locked(out):
        records = Records.of_files(releases, recoveries or []) if releases else Records.of_study()
        plan = Plan(records, options)
        try:
            result = _with_progress(plan, pool, out)
        except KeyboardInterrupt:
            for worker in active_children():  # closing the pool would wait for their stocks
                worker.terminate()
            raise
        _draw(result, plan, out / "overview.png")
    _summarise(result, plan, out)


def _with_progress(plan: Plan, pool: Pool, out: Path) -> Coast:
    from cvchinook.coast.run import reconstruct_coast

    total = len(plan.wanted)
    say(f"Reconstructing {total:,} of {len(plan.stocks):,} stocks into {out}")
    with progress_bars() as progress:
        bar = progress.add_task("Stocks", total=total)

        def report(job: StockJob, outcome: Outcome) -> None:
            progress.advance(bar)
            if progress.disable:  # a log gets lines in place of a bar
                done = f"{progress.tasks[bar].completed:.0f}/{total}"
                say(f"{done} {job.hatchery}, {job.run} run: {outcome.status}")

        return reconstruct_coast(plan, pool, out, report)


def _draw(result: Coast, plan: Plan, path: Path) -> None:
    from cvchinook.coast.run import FEWEST_BROODS
    from cvchinook.plots import use_theme
    from cvchinook.plots.coast import overview_figure, overview_words

    overview = result.overview()
    if overview.empty:
        path.unlink(missing_ok=True)  # an earlier run's figure would mislead
        say(f"No figure was drawn, because no stock has {FEWEST_BROODS} complete broods.")
        return
    title, caption = overview_words(
        overview, result.estimates, plan.records.years, FEWEST_BROODS, plan.records.simulated
    )
    use_theme()
    figure = overview_figure(overview, title, caption)
    with replacing_file(path) as partial:
        figure.savefig(partial, format="png", dpi=150, metadata={"Description": caption})


def _summarise(result: Coast, plan: Plan, out: Path) -> None:
    from cvchinook.coast.job import FAILED, RECONSTRUCTED, SKIPPED

    stocks = result.stocks
    status = stocks["status"]
    done, skipped, failed = status == RECONSTRUCTED, status == SKIPPED, status == FAILED
    if plan.records.simulated:
        print("These results are from SIMULATED data.")
    print(f"Stocks: {done.sum()} reconstructed, {skipped.sum()} skipped, {failed.sum()} failed.")
    if result.resumed:
        print(
            f"Resumed: {result.resumed} came from an earlier run with the same settings and data, "
            "and did not need to be reconstructed again."
        )
    for reason, same in stocks[skipped].groupby(plan.stocks["reason"]):
        runs = ", ".join(f"{count} {run}" for run, count in same["run"].value_counts().items())
        print(f"Skipped, {reason or 'records that cannot be reconstructed'}: {runs}.")
    if plan.unplaced:
        print(f"Left out: {plan.unplaced:,} tags that match no release with a hatchery and a run.")
    print("No size limits are applied, so ocean impact counts only landings and drop-off deaths.")
    print(f"Results are in {out}. Its stocks.csv lists every stock, with the reason for any skip.")
    if failed.any():
        lines = (f"{s.hatchery}, {s.run} run: {s.reason}" for s in stocks[failed].itertuples())
        heading = "These stocks failed. Run the same command again to retry only these stocks."
        raise RunError("\n  ".join([heading, *lines]))
    if not done.any():
        raise InputError("No stock could be reconstructed.")
