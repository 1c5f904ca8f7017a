"""Download a paper's free inputs, through pooch."""

import logging
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import Any
from urllib.parse import urlsplit

import pooch
import requests

from repl_core.declare.paper import Download
from repl_core.errors import InputError
from repl_core.readers.formats.kinds import refuse_placeholder

_RETRIES = 2
_TIMEOUT_SECONDS = 60


@dataclass(frozen=True)
class Fetched:
    download: Download
    succeeded: bool
    message: str


def fetch_all(downloads: list[Download], folder: Path) -> Iterator[Fetched]:
    """Get each file, going on after a failure. A file that is already there is never replaced."""
    pooch.get_logger().setLevel(logging.ERROR)
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(
            f"Cannot write to {folder} ({error.strerror}). Choose another with --data."
        ) from error
    unreachable = set()
    for download in downloads:
        host = urlsplit(download.url).netloc
        if (folder / download.name).exists():
            yield _already_there(download, folder / download.name)
        elif host in unreachable:
            yield Fetched(download, False, f"{host} cannot be reached")
        else:
            try:
                _retrieve(download, folder)
            except requests.ConnectionError:
                unreachable.add(host)
                yield Fetched(download, False, f"{host} cannot be reached")
            except (requests.RequestException, ValueError) as error:
                yield Fetched(download, False, _cause(error))
            else:
                yield Fetched(download, True, "downloaded, " + _assurance(download))


def _already_there(download: Download, path: Path) -> Fetched:
    if download.sha256 and pooch.file_hash(str(path)) != download.sha256:
        return Fetched(download, False, "another file has this name and was left alone; move it away first")
    return Fetched(download, True, "already there, " + _assurance(download))


def _assurance(download: Download) -> str:
    return "checksum verified" if download.sha256 else "no checksum is known"


def _retrieve(download: Download, folder: Path) -> None:
    """pooch writes under a temporary name, so a failed transfer leaves nothing."""
    transfer = pooch.HTTPDownloader(
        progressbar=sys.stderr.isatty(),
        chunk_size=2**16,
        timeout=_TIMEOUT_SECONDS,
        headers={"User-Agent": "repl (replication package)"},
    )

    def transfer_and_check(url: str, target: str, owner: Any) -> None:
        transfer(url, target, owner)
        with Path(target).open("rb") as stream:
            refuse_placeholder("what the server sent", stream.read(512))

    (folder / PurePosixPath(download.name).parent).mkdir(parents=True, exist_ok=True)
    source = pooch.Pooch(
        folder, "", {download.name: download.sha256}, {download.name: download.url}, _RETRIES
    )
    source.fetch(download.name, downloader=transfer_and_check)


def _cause(error: Exception) -> str:
    if isinstance(error, requests.HTTPError) and error.response is not None:
        return f"the server answered {error.response.status_code} {error.response.reason}"
    if isinstance(error, requests.RequestException):
        return "the transfer was cut short"
    if isinstance(error, InputError):
        return "the server sent an empty file, a web page or an error message in place of the data"
    return "the checksum is wrong: the file has changed, or was damaged on the way"
