"""Bring the study files into the cache, from the mirror or by download."""

import os
import shutil
import zipfile
from collections import Counter
from collections.abc import Iterable, Sequence

from cvchinook.errors import RunError
from cvchinook.paths import cache_folder
from cvchinook.sources.download import DownloadsStopped, FileFailed, download
from cvchinook.sources.registry import StudyFile, checksum, study_files
from cvchinook.terminal import progress_bars
from cvchinook.writing import replacing_file

_MOST_NAMED = 3


def in_order_of_need(datasets: Iterable[str]) -> list[StudyFile]:
    """Return the datasets' inputs, in their order, and then their comparison files."""
    order = list(dict.fromkeys(datasets))
    files = [file for file in study_files() if file.dataset in order]
    return sorted(files, key=lambda file: (not file.is_input, order.index(file.dataset)))


def fetch(files: Sequence[StudyFile]) -> Counter[str]:
    """Put a verified copy of each file in the cache, and count where they came from.

    A file appears under its name only once it is whole, so an interrupted run leaves nothing
    damaged and the next one fetches only what is missing. One failure stops no other file.
    """
    origins: Counter[str] = Counter()
    failures: dict[str, list[StudyFile]] = {}
    stopped = ""
    if os.environ.get("CVCHINOOK_OFFLINE", "0") not in ("", "0"):
        stopped = "not in the mirror, and CVCHINOOK_OFFLINE forbids downloads"
    with progress_bars() as progress:
        for file in progress.track(files, description="Fetching study files"):
            try:
                origins[_fetch_one(file, stopped)] += 1
            except (OSError, KeyError, zipfile.BadZipFile) as error:
                failures.setdefault(str(error), []).append(file)
                if isinstance(error, DownloadsStopped):
                    stopped = str(error)
    if failures:
        raise RunError(_account(failures, len(files)))
    return origins


def _fetch_one(file: StudyFile, why_not_download: str) -> str:
    if file.is_at(file.cached):
        return "already in the cache"
    if mirrored := file.locate():
        with replacing_file(file.cached) as partial:
            shutil.copyfile(mirrored, partial)
        return "copied from the mirror"
    if why_not_download:
        raise DownloadsStopped(why_not_download)
    if not file.member:
        download(file.url, file.sha256, file.cached)
        return "downloaded"
    archive = cache_folder() / "archives" / f"{file.download_sha256}.zip"
    if not (archive.is_file() and checksum(archive) == file.download_sha256):
        download(file.url, file.download_sha256, archive)
    with zipfile.ZipFile(archive) as members, replacing_file(file.cached) as partial:
        partial.write_bytes(members.read(file.member))
        if not file.is_at(partial):
            raise FileFailed("the archive's member does not match its checksum")
    return "downloaded"


def _account(failures: dict[str, list[StudyFile]], wanted: int) -> str:
    """Say what was not fetched and why, and whether the reports can do without it."""
    missing = [file for files in failures.values() for file in files]
    lines = [f"{len(missing)} of {wanted} study files were not fetched."]
    for reason, files in failures.items():
        lines.append(f"- {reason}:")
        lines += [f"    {file.path}" for file in files[:_MOST_NAMED]]
        if len(files) > _MOST_NAMED:
            lines.append(f"    and {len(files) - _MOST_NAMED} more")
    if not any(file.is_input for file in missing):
        lines.append("They serve only for comparison, so the reports can be built without them.")
    return "\n".join([*lines, "Run the same command again to fetch only what is missing."])
