"""The coastwide RMIS pull of Chinook releases and recoveries, by way of a Parquet cache.

The columns have their RMIS names. Years, counts, lengths and expansions are numbers. Codes and
dates are text, and an empty field is missing. Marks have four digits, and location codes have
blanks where version 5.0 of the format writes ``^``.
"""

from collections.abc import Iterable, Sequence
from pathlib import Path, PurePosixPath

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq
from filelock import FileLock

from cvchinook.errors import InputError, RunError, unknown_name
from cvchinook.paths import cache_folder
from cvchinook.sources import DataSource
from cvchinook.sources.registry import checksum, study_files
from cvchinook.terminal import progress_bars
from cvchinook.writing import replacing_file, write_text

DATASETS = ("rmis",)

_MARKS = ("cwt_1st_mark", "cwt_2nd_mark", "non_cwt_1st_mark", "non_cwt_2nd_mark")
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


def releases(source: DataSource) -> pd.DataFrame:
    """Return every release on the coast, tagged or not, in `RELEASE_COLUMNS`."""
    (path,) = _cached(source, "all_releases", RELEASE_COLUMNS)
    return _rows(path, None, RELEASE_COLUMNS).to_pandas()


def recoveries(
    source: DataSource,
    tag_codes: Iterable[str] | None = None,
    columns: Sequence[str] | None = None,
) -> pd.DataFrame:
    """Return the recoveries of every year, whatever their ``tag_status``.

    Parameters
    ----------
    tag_codes
        Keep only these codes, spelt as in `releases`.
    columns
        Some of `RECOVERY_COLUMNS`; by default all. The expansion is always ``estimated_number``.
    """
    columns = list(columns or RECOVERY_COLUMNS)
    for name in columns:
        if name not in RECOVERY_COLUMNS:
            raise unknown_name("recovery column", name, RECOVERY_COLUMNS)
    codes = None if tag_codes is None else pa.array(list(tag_codes), _TEXT)
    years = [
        _rows(path, codes, columns) for path in _cached(source, "recoveries_", RECOVERY_COLUMNS)
    ]
    return pa.concat_tables(years).to_pandas()


def _rows(path: Path, codes: pa.Array | None, columns: Sequence[str]) -> pa.Table:
    """Read the rows with these tag codes. They lie together, so most row groups go unread."""
    with pq.ParquetFile(path) as file:
        if codes is None:
            return file.read(list(columns))
        wanted = pc.is_in(file.read(["tag_code"])[0], codes).to_numpy()
        group = np.arange(len(wanted)) // _ROWS_IN_A_GROUP
        groups = np.unique(group[wanted])
        table = file.read_row_groups(groups.tolist(), columns, use_threads=False)
        return table.filter(wanted[np.isin(group, groups)])


def _cached(source: DataSource, prefix: str, columns: Sequence[str]) -> list[Path]:
    """Return the Parquet copies of the files whose names start so, converting where needed."""
    if source.kind != "study":
        raise InputError("The coastwide files are study data: run `cvchinook data fetch`.")
    folder = cache_folder() / "coastwide"
    copies, stale = [], []
    for file in study_files():
        name = PurePosixPath(file.path)
        if file.dataset in DATASETS and name.name.startswith(prefix):
            original = source.file(name.stem, name.name)
            recipe = f"{file.sha256} {_LAYOUT} {','.join(columns)}"
            copies.append(folder / f"{name.stem}.parquet")
            if not _is_sound(copies[-1], recipe):
                stale.append((original, copies[-1], recipe))
    if stale:
        try:
            folder.mkdir(parents=True, exist_ok=True)
            _convert_all(stale, columns)
        except OSError as error:
            cure = "Set CVCHINOOK_CACHE to a folder that you can write to."
            raise RunError(f"The cache in {folder} cannot be written: {error}. {cure}") from None
    return copies


def _convert_all(jobs: Sequence[tuple[Path, Path, str]], columns: Sequence[str]) -> None:
    from joblib import Parallel, cpu_count, delayed

    workers = min(len(jobs), cpu_count(), _MOST_WORKERS)
    done = Parallel(workers, return_as="generator_unordered")(
        delayed(_convert)(*job, columns) for job in jobs
    )
    with progress_bars() as progress:
        for _ in progress.track(done, len(jobs), description="Reading the RMIS files, once"):
            pass


def _receipt(copy: Path, recipe: str) -> bytes:
    return f"{checksum(copy)} {recipe}\n".encode()


def _is_sound(copy: Path, recipe: str) -> bool:
    """Tell whether a copy is intact, and was made from this original in this layout."""
    try:
        return copy.with_suffix(".txt").read_bytes() == _receipt(copy, recipe)
    except OSError:
        return False


def _convert(original: Path, copy: Path, recipe: str, columns: Sequence[str]) -> None:
    with FileLock(copy.with_suffix(".lock")):
        if _is_sound(copy, recipe):  # another process got there first
            return
        raw = _read_rds(original, [*columns, *_SINCE_VERSION_4_2.values()])
        table = pa.table({name: _column(raw, name) for name in columns}).sort_by(columns[0])
        with replacing_file(copy) as partial:
            pq.write_table(table, partial, row_group_size=_ROWS_IN_A_GROUP, compression="zstd")
        write_text(copy.with_suffix(".txt"), _receipt(copy, recipe).decode())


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
