"""Download the study files into the cache. Nothing else in the package opens a connection."""

import os
import shutil
import zipfile
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from cvchinook.errors import RunError
from cvchinook.paths import cache_folder
from cvchinook.sources.registry import StudyFile
from cvchinook.terminal import progress_bars
from cvchinook.writing import replacing_file

_TIMEOUT_SECONDS = 30
_MOST_FAILURES_IN_A_ROW = 3


def fetch(files: Sequence[StudyFile]) -> Counter[str]:
    """Put a verified copy of each file in the cache, and count where they came from.

    A file appears under its name only once it is whole, so an interrupted run leaves nothing
    damaged and the next one fetches only what is missing.
    """
    origins: Counter[str] = Counter()
    failures: list[str] = []
    in_a_row = 0
    with progress_bars() as progress:
        for file in progress.track(files, description="Fetching study files"):
            try:
                origins[_fetch_one(file)] += 1
                in_a_row = 0
            except (OSError, ValueError, KeyError, zipfile.BadZipFile) as error:
                failures.append(f"  {file.path}: {error}")
                in_a_row += 1
                if in_a_row == _MOST_FAILURES_IN_A_ROW:
                    break
    if failures:
        raise RunError(
            f"{len(files) - origins.total()} of {len(files)} study files were not fetched. Run "
            "`cvchinook data fetch` again to resume.\n" + "\n".join(failures)
        )
    return origins


def _fetch_one(file: StudyFile) -> str:
    if file.is_at(file.cached):
        return "already in the cache"
    if mirrored := file.locate():
        with replacing_file(file.cached) as partial:
            shutil.copyfile(mirrored, partial)
        return "copied from the mirror"
    if os.environ.get("CVCHINOOK_OFFLINE", "0") not in ("", "0"):
        raise OSError("it is not in the mirror, and CVCHINOOK_OFFLINE forbids downloads")
    if not file.member:
        _download(file.url, file.sha256, file.cached)
        return "downloaded"
    archive = cache_folder() / "archives" / f"{file.download_sha256}.zip"
    _download(file.url, file.download_sha256, archive)
    with zipfile.ZipFile(archive) as members, replacing_file(file.cached) as partial:
        partial.write_bytes(members.read(file.member))
        if not file.is_at(partial):
            raise ValueError("the archive's member does not match its checksum")
    return "downloaded"


def _download(url: str, sha256: str, target: Path) -> None:
    import pooch

    pooch.get_logger().setLevel("WARNING")
    downloader = pooch.HTTPDownloader(timeout=_TIMEOUT_SECONDS)
    pooch.retrieve(url, f"sha256:{sha256}", target.name, target.parent, downloader=downloader)
