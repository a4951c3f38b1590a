"""Every report's example files load to the same tables when saved in other ways."""

import shutil
import sys
from importlib import import_module
from itertools import cycle

import pandas as pd
import pytest

from cvchinook.reading import read_table
from cvchinook.reporting.catalog import catalog, find_report
from cvchinook.sources import open_data, write_example
from resaving import WAYS, as_text, r_and_gzip, rows_of, workbook

STUDIES = sorted({find_report(name).study for name in catalog()} - {None})
#: Workbooks are slow to write, so long files meet every way only in their first rows.
FEW_ROWS = 100


def tables_loaded(study, folder):
    """Load a folder, and return each file's path, columns and table as the loader got them."""
    calls = []

    def watched(path, columns):
        table = read_table(path, columns)
        calls.append((path, columns, table.reset_index(drop=True).copy()))
        return table

    with pytest.MonkeyPatch.context() as patch:
        for name, module in list(sys.modules.items()):
            if name.startswith("cvchinook.") and vars(module).get("read_table") is read_table:
                patch.setattr(module, "read_table", watched)
        study.load(open_data(str(folder), study))
    return [call for call in calls if call[0].parent == folder]


@pytest.fixture(scope="module", params=STUDIES)
def example(request, tmp_path_factory):
    study = import_module(f"cvchinook.studies.{request.param}")
    folder = tmp_path_factory.mktemp(request.param)
    write_example(study, folder)
    calls = tables_loaded(study, folder)
    assert calls
    return study, folder, calls


def test_each_input_reads_the_same_in_every_way(example, tmp_path):
    def read(content, columns):
        (tmp_path / "table").write_bytes(content)
        return read_table(tmp_path / "table", columns).reset_index(drop=True)

    for path, columns, _ in example[2]:
        rows = rows_of(path)[:FEW_ROWS]
        clean = read(as_text(rows).encode(), columns)
        for way in WAYS:
            name = f"{path.name}, {way.__name__}"
            pd.testing.assert_frame_equal(read(way(rows), columns), clean, rtol=1e-14, obj=name)


def test_a_folder_of_mixed_formats_loads_the_same(example, tmp_path):
    """The loader must find the files under their other suffixes too."""
    study, folder, clean = example
    mixed = shutil.copytree(folder, tmp_path / "mixed")
    stated = "".join(path.read_text("utf-8") for path in mixed.glob("*.toml"))
    for path, way in zip(sorted(mixed.glob("*.csv")), cycle(reversed(WAYS))):
        rows = rows_of(path)
        way = r_and_gzip if way is workbook and len(rows) > 10 * FEW_ROWS else way
        suffix = {workbook: ".xlsx", r_and_gzip: ".csv.gz"}.get(way, ".CSV")
        path.unlink()
        (path if stated else path.with_suffix(suffix)).write_bytes(way(rows))
    for (path, _, expected), (*_, found) in zip(clean, tables_loaded(study, mixed), strict=True):
        pd.testing.assert_frame_equal(found, expected, rtol=1e-14, obj=path.name)
