"""The coastwide RMIS pull of Chinook releases and recoveries, by way of a Parquet cache.

The columns have their RMIS names. Years, counts, lengths and expansions are numbers. Codes and
dates are text, and an empty field is missing. Marks have four digits, and location codes have
blanks where version 5.0 of the format writes ``^``.
"""

import re
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path, PurePosixPath

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from cvchinook.errors import InputError, RunError, unknown_name
from cvchinook.paths import cache_folder
from cvchinook.rmis.layouts import TAGGED, UNTAGGED
from cvchinook.sources import DataSource, cache
from cvchinook.sources.choice import lack_of
from cvchinook.sources.registry import StudyFile, study_files
from cvchinook.terminal import progress_bars

DATASETS = ("rmis",)

_MARKS = (*TAGGED, *UNTAGGED)
_COUNTS = (
    *(f"{mark}_count" for mark in _MARKS),
    *("tagged_adclipped", "tagged_unclipped"),
    *("untagged_adclipped", "untagged_unclipped", "untagged_unknown"),
)
RELEASE_COLUMNS = (
    *("tag_code_or_release_id", "record_code", "format_version", "reporting_agency"),
    *("release_agency", "species", "run", "brood_year", "first_release_date", "last_release_date"),
    *("hatchery_location_name", "hatchery_location_code", "stock_location_name"),
    *("release_location_name", "release_location_code", "release_location_state"),
    *("release_location_rmis_region", "release_location_rmis_basin", "release_stage"),
    *("release_strategy", "rearing_type", "broodstock_origin_type", "study_type"),
    *("study_integrity", "related_group_type", "related_group_id", "avg_weight", "avg_length"),
    *("stock_location_code", "record_origin", "submission_date", "counting_method", "tag_type"),
    *("tag_reused", "first_sequential_number", "last_sequential_number", "comments"),
    *("tag_loss_days", "tag_loss_sample_size"),
    *("tag_loss_rate", *_MARKS, *_COUNTS),
)
RECOVERY_COLUMNS = (
    *("tag_code", "reporting_agency", "run_year", "recovery_id", "recovery_date", "fishery"),
    *("estimated_number", "tag_status", "sample_type", "recovery_location_code"),
    *("recovery_location_name", "sampling_site", "sex", "length", "length_code", "period"),
    *("period_type", "adclip_selective_fishery", "unresolved_reason", "format_version"),
    "recorded_mark",
)
_NUMBERS = dict.fromkeys(("brood_year", "run_year"), pa.int64()) | dict.fromkeys(
    ("estimated_number", "length", "avg_weight", "avg_length", "tag_loss_rate", *_COUNTS),
    pa.float64(),
)
_TEXT = pa.large_string()
_SINCE_VERSION_4_2 = {"estimated_number": "number_cwt_estimated"}
_LAYOUT = 3  # raise this when the conversion changes, so that old caches are rebuilt
_ROWS_IN_A_GROUP = 16_384
_MOST_WORKERS = 4


def files() -> list[StudyFile]:
    """Return the original files."""
    return [file for file in study_files() if file.dataset in DATASETS]


def years() -> range:
    """Return the years of the recovery files."""
    named = [re.search(r"recoveries_(\d{4})", file.path) for file in files()]
    found = [int(match[1]) for match in named if match]
    return range(min(found), max(found) + 1)


def releases(source: DataSource, columns: Sequence[str] = RELEASE_COLUMNS) -> pd.DataFrame:
    """Return every release on the coast, tagged or not, in some of `RELEASE_COLUMNS`."""
    (path,) = _cached(source, "all_releases", RELEASE_COLUMNS)
    table = _rows(path, None, columns).to_pandas()
    table.attrs["file"] = "The coastwide releases"
    return table


def recoveries(
    source: DataSource,
    tag_codes: Iterable[str] | None = None,
    columns: Sequence[str] | None = None,
) -> pd.DataFrame:
    """Return the recoveries of every year, whatever their ``tag_status``.

    Parameters
    ----------
    tag_codes
        Keep only these codes, spelled as in `releases`.
    columns
        Some of `RECOVERY_COLUMNS`; by default all. The expansion is always ``estimated_number``.
    """
    columns = list(columns or RECOVERY_COLUMNS)
    for name in columns:
        if name not in RECOVERY_COLUMNS:
            raise unknown_name("recovery column", name, RECOVERY_COLUMNS)
    codes = None if tag_codes is None else sorted(tag_codes)
    paths = _cached(source, "recoveries_", RECOVERY_COLUMNS)
    with ThreadPoolExecutor(_MOST_WORKERS) as threads:
        years = list(threads.map(lambda path: _rows(path, codes, columns), paths))
    table = pa.concat_tables(years)
    # Many small pieces slow every later step, but joining the whole coast would double its memory.
    return (table if codes is None else table.combine_chunks()).to_pandas()


def _rows(path: Path, codes: list[str] | None, columns: Sequence[str]) -> pa.Table:
    """Read the rows with some sorted tag codes. The file is sorted too, so most goes unread."""
    with pq.ParquetFile(path) as file:
        if codes is None:
            return file.read(list(columns))
        parts = [file.read_row_groups([], list(columns))]
        for group in range(file.num_row_groups):
            span = file.metadata.row_group(group).column(0).statistics
            if span.has_min_max and bisect_left(codes, span.min) < bisect_right(codes, span.max):
                found = file.read_row_group(group, ["tag_code"], use_threads=False)[0]
                wanted = pc.is_in(found, pa.array(codes, _TEXT))
                if pc.any(wanted).as_py():
                    parts.append(
                        file.read_row_group(group, list(columns), use_threads=False).filter(wanted)
                    )
        return pa.concat_tables(parts)


def _cached(source: DataSource, prefix: str, columns: Sequence[str]) -> list[Path]:
    """Return the Parquet copies of the files whose names start so, converting where needed."""
    folder = cache_folder() / "coastwide"
    wanted = [file for file in files() if PurePosixPath(file.path).name.startswith(prefix)]
    copies = {file: folder / f"{PurePosixPath(file.path).stem}.parquet" for file in wanted}
    recipes = [_recipe(file, columns) for file in copies]
    with ThreadPoolExecutor(_MOST_WORKERS) as threads:
        current = dict(
            zip(copies, threads.map(cache.is_current, copies.values(), recipes), strict=True)
        )
    stale = {file: copy for file, copy in copies.items() if not current[file]}
    if stale:
        try:
            _convert_all(stale, columns)
        except OSError as error:
            cure = "Set CVCHINOOK_CACHE to a folder that you can write to."
            raise RunError(f"The cache in {folder} cannot be written: {error}. {cure}") from None
    source.note_study_files(wanted)
    return list(copies.values())


def _recipe(file: StudyFile, columns: Sequence[str]) -> str:
    return f"{file.sha256} {_LAYOUT} {','.join(columns)}"


def _convert_all(copies: dict[StudyFile, Path], columns: Sequence[str]) -> None:
    from joblib import Parallel, cpu_count, delayed

    originals = {file: path for file in copies if (path := file.locate())}
    if missing := [file for file in copies if file not in originals]:
        raise InputError(f"{lack_of(missing)} The first is {missing[0].path}.")
    workers = min(len(copies), cpu_count(), _MOST_WORKERS)
    done = Parallel(workers, return_as="generator_unordered")(
        delayed(cache.keep)(
            copy, _recipe(file, columns), partial(_convert, originals[file], columns)
        )
        for file, copy in copies.items()
    )
    with progress_bars() as progress:
        for _ in progress.track(done, len(copies), description="Reading the RMIS files, once"):
            pass


def _convert(original: Path, columns: Sequence[str], copy: Path) -> None:
    raw = _read_rds(original, [*columns, *_SINCE_VERSION_4_2.values()])
    table = pa.table({name: _column(raw, name) for name in columns}).sort_by(columns[0])
    pq.write_table(table, copy, row_group_size=_ROWS_IN_A_GROUP, compression="zstd")


def _read_rds(path: Path, columns: Sequence[str]) -> pd.DataFrame:
    """Return those of the columns that an R data frame has."""
    import rdsframe

    (table,) = rdsframe.list_rds_tables(path).tables
    present = [name for name in columns if name in table.column_names]
    return rdsframe.read_rds(path, columns=present)


def _column(raw: pd.DataFrame, name: str) -> pa.Array:
    kind = _NUMBERS.get(name, _TEXT)
    header = name if name in raw else _SINCE_VERSION_4_2.get(name)
    if header not in raw:
        return pa.nulls(len(raw), kind)
    values = pa.array(raw[header], from_pandas=True).cast(kind)
    if name in _NUMBERS:
        return values
    values = pc.if_else(pc.equal(values, ""), None, values)
    if name in _MARKS:
        return pc.utf8_lpad(values, 4, "0")
    return pc.replace_substring(values, "^", " ") if name.endswith("location_code") else values
