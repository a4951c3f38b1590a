"""Download one file patiently. Nothing else in the package opens a connection."""

import queue
import threading
import time
from datetime import UTC, datetime, timedelta
from email.utils import parsedate_to_datetime
from http import HTTPStatus
from pathlib import Path

import requests

from cvchinook.sources.registry import checksum
from cvchinook.terminal import say
from cvchinook.writing import replacing_file

#: The waits between the attempts at one file.
_PAUSES_SECONDS = (0.5, 1.0, 2.0)
_ANSWER_SECONDS = 7.0
#: No further attempt starts once the server has been silent for this long.
_SILENCE_SECONDS = 10.0
_STALL_SECONDS = 30.0
_LONGEST_WAIT_SECONDS = 120
#: GitHub counts anonymous downloads by the hour.
_USUAL_LIMIT_SECONDS = 3600
_CHUNK_BYTES = 1 << 16


class FileFailed(OSError):
    """This file cannot be downloaded, but others may be."""


class DownloadsStopped(OSError):
    """No file can be downloaded now."""


class _PassingFault(Exception):
    """Another attempt may succeed."""


class _NoAnswer(_PassingFault):
    """The server was not reached."""


def download(url: str, sha256: str, target: Path) -> None:
    """Put a file at ``target`` once it is whole and has this checksum. Passing faults are retried.

    Raises
    ------
    FileFailed, DownloadsStopped
    """
    heard = time.monotonic()
    for pause in (*_PAUSES_SECONDS, None):
        try:
            return _attempt(url, sha256, target)
        except _NoAnswer as fault:
            if pause is None or time.monotonic() - heard > _SILENCE_SECONDS:
                host = url.split("/")[2]
                cure = "Check the network, and any proxy"
                raise DownloadsStopped(f"{host} cannot be reached ({fault}). {cure}") from None
        except _PassingFault as fault:
            heard = time.monotonic()
            if pause is None:
                raise FileFailed(str(fault)) from None
        time.sleep(pause)


def _attempt(url: str, sha256: str, target: Path) -> None:
    with _answer(url) as response:
        _check_status(response)
        with replacing_file(target) as partial:
            with partial.open("wb") as file:
                try:
                    file.writelines(response.iter_content(_CHUNK_BYTES))
                except requests.RequestException:
                    raise _PassingFault("the download broke off") from None
            if checksum(partial) != sha256:
                raise FileFailed("what the server sent has the wrong SHA256 checksum")


def _answer(url: str) -> requests.Response:
    """Return the response once its headers have come.

    A socket's timeout starts afresh for each of a host's addresses and does not cover looking
    them up, so the request runs in a thread that can be left behind.
    """
    outcome: queue.SimpleQueue[requests.Response | Exception] = queue.SimpleQueue()

    def ask() -> None:
        try:
            outcome.put(requests.get(url, stream=True, timeout=_STALL_SECONDS))
        except Exception as error:
            outcome.put(error)

    threading.Thread(target=ask, daemon=True).start()
    try:
        answer = outcome.get(timeout=_ANSWER_SECONDS)
    except queue.Empty:
        raise _NoAnswer("no answer in time") from None
    if isinstance(answer, requests.exceptions.SSLError):
        raise _NoAnswer("no secure connection; REQUESTS_CA_BUNDLE names a proxy's certificate")
    if isinstance(answer, Exception):
        raise _NoAnswer("no connection")
    return answer


def _check_status(response: requests.Response) -> None:
    status, headers = response.status_code, response.headers
    words = f"the server answered {status} {response.reason}"
    asked = _seconds_asked(headers.get("Retry-After", ""))
    limited = status == HTTPStatus.FORBIDDEN and (
        "Retry-After" in headers or headers.get("X-RateLimit-Remaining") == "0"
    )
    if limited or status == HTTPStatus.TOO_MANY_REQUESTS:
        seconds = _USUAL_LIMIT_SECONDS if asked is None else asked
        _wait_or_stop(seconds, "limits downloads from your address")
        raise _PassingFault(words)
    if status >= HTTPStatus.INTERNAL_SERVER_ERROR or status == HTTPStatus.REQUEST_TIMEOUT:
        if asked is not None:
            _wait_or_stop(asked, "is unavailable")
        raise _PassingFault(words)
    if status != HTTPStatus.OK:
        raise FileFailed(words)


def _seconds_asked(retry_after: str) -> float | None:
    """Return the wait that a Retry-After header asks for, in seconds or as a date, if any."""
    try:
        if retry_after.isdecimal():
            return min(float(retry_after), timedelta(days=30).total_seconds())
        return max((parsedate_to_datetime(retry_after) - datetime.now(UTC)).total_seconds(), 0)
    except (TypeError, ValueError):
        return None


def _wait_or_stop(seconds: float, cause: str) -> None:
    if seconds > _LONGEST_WAIT_SECONDS:
        again = datetime.now() + timedelta(seconds=seconds, minutes=1)
        raise DownloadsStopped(f"the server {cause}. Wait until {again:%H:%M on %d %B}")
    say(f"The server {cause}. Waiting {seconds:.0f} s, as it asks.")
    time.sleep(seconds)
