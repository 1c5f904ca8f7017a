"""Download a paper's free inputs."""

import hashlib
import os
import re
import sys
import time
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from urllib.parse import quote, urlsplit

import requests
from tqdm import tqdm
from urllib3.exceptions import MaxRetryError, ReadTimeoutError

from repl_core.declare.paper import Download
from repl_core.errors import InputError
from repl_core.readers.formats.kinds import refuse_placeholder
from repl_core.store.cache import atomic_write

_PAUSES = (0.5, 2.0)  # seconds before each further attempt
_PASSING_STATUSES = (408, 429, 500, 502, 503, 504)
_AGENT = "repl (replication package{})"


@dataclass(frozen=True)
class Access:
    """How to reach the files.

    Attributes
    ----------
    email : the user's address, for hosts that ask for one.
    mirror : the address of a folder with the files under their names, to ask in place of the publishers.
    timeout : the seconds of silence after which a transfer is given up.
    """

    email: str | None = None
    mirror: str | None = None
    timeout: float = 60

    def __post_init__(self) -> None:
        if self.email and not re.fullmatch(r"[\w.+'%=-]+@[\w-]+(\.[\w-]+)+", self.email, re.ASCII):
            raise InputError(f"{self.email!r} is not an e-mail address. Check --email and REPL_EMAIL.")
        if self.mirror and not re.fullmatch(r"https?://[^/\s?#]+[^?#]*", self.mirror):
            raise InputError(
                "A mirror's address starts with https:// or http://. Check --mirror and REPL_MIRROR."
            )

    def addresses(self, download: Download) -> tuple[str, ...]:
        if self.mirror:
            return (f"{self.mirror.rstrip('/')}/{quote(download.name)}",)
        return download.url, *download.alternatives

    def agent(self, download: Download, url: str) -> str:
        """The User-Agent. The e-mail address goes to no mirror, and follows no redirect to another host."""
        ours, asking = urlsplit(url), urlsplit(download.url)
        is_asker = (
            download.asks_email and ours.netloc == asking.netloc and ours.scheme in ("https", asking.scheme)
        )
        return _AGENT.format(f"; {self.email}" if self.email and is_asker else "")


@dataclass(frozen=True)
class Fetched:
    download: Download
    succeeded: bool
    message: str


class _Failure(Exception):
    """Why an address gave no file. `may_pass` says that asking again could help."""

    def __init__(self, cause: str, *, may_pass: bool = False, host_is_down: bool = False) -> None:
        super().__init__(cause)
        self.may_pass, self.host_is_down = may_pass, host_is_down


def fetch_all(downloads: list[Download], folder: Path, access: Access | None = None) -> Iterator[Fetched]:
    """Get each file, going on after a failure. A file that is already there is never replaced."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(
            f"Cannot write to {folder} ({error.strerror}). Choose another with --data."
        ) from error
    hosts_down: dict[str, _Failure] = {}
    for download in downloads:
        path = folder / download.name
        try:
            if os.path.lexists(path):
                yield _already_there(download, path)
            else:
                yield _from_any_address(download, path, access or Access(), hosts_down)
        except OSError as error:
            yield Fetched(download, False, f"{path} cannot be used ({error.strerror})")


def _already_there(download: Download, path: Path) -> Fetched:
    if _defect(download, path):
        return Fetched(download, False, "another file has this name and was left alone; move it away first")
    return Fetched(download, True, "already there, " + _assurance(download))


def _assurance(download: Download) -> str:
    return "checksum verified" if download.sha256 or download.git_blob else "no checksum is known"


def _from_any_address(download: Download, path: Path, access: Access, down: dict[str, _Failure]) -> Fetched:
    causes: dict[str, list[str]] = {}
    for url in access.addresses(download):
        host = urlsplit(url).netloc
        if (failure := down.get(host) or _persist(download, url, path, access)) is None:
            return Fetched(download, True, "downloaded, " + _assurance(download))
        if failure.host_is_down:
            down[host] = failure
        causes.setdefault(str(failure), []).append(url)
    return Fetched(download, False, "; ".join(f"{why} ({', '.join(urls)})" for why, urls in causes.items()))


def _persist(download: Download, url: str, path: Path, access: Access) -> _Failure | None:
    pauses = list(_PAUSES)
    while True:
        try:
            _transfer(download, url, path, access)
            return None
        except requests.RequestException as error:
            failure = _explained(error, download, url, access)
        except _Failure as error:
            failure = error
        if not (failure.may_pass and pauses):
            return failure
        time.sleep(pauses.pop(0))


def _transfer(download: Download, url: str, path: Path, access: Access) -> None:
    """The file takes its name only when it is whole and checked. Its permissions are the umask's."""

    class Session(requests.Session):
        def send(self, request: requests.PreparedRequest, **options: Any) -> requests.Response:
            request.headers["User-Agent"] = access.agent(download, request.url or "")  # for each redirect too
            return super().send(request, **options)

    with Session() as session, session.get(url, stream=True, timeout=access.timeout) as response:
        response.raise_for_status()
        if response.status_code != requests.codes.ok:  # a part of the file, say
            raise requests.HTTPError(response=response)
        length = response.headers.get("Content-Length", "")
        total = int(length) if length.isdecimal() and "Content-Encoding" not in response.headers else None
        bar = tqdm(total=total, unit="B", unit_scale=True, leave=False, disable=not sys.stderr.isatty())
        with bar, atomic_write(path) as stream:
            for chunk in response.iter_content(2**16):
                bar.update(stream.write(chunk))
            stream.flush()
            if defect := _defect(download, Path(stream.name)):
                raise _Failure(defect)


def _defect(download: Download, path: Path) -> str | None:
    """Why this is not the file, if it is not."""
    with path.open("rb") as stream:
        try:
            refuse_placeholder(download.name, stream.read(512))
        except InputError:
            return "the server sent an empty file, a web page or an error message in place of the data"
        blob = hashlib.sha1(b"blob %d\0" % path.stat().st_size, usedforsecurity=False)
        for wanted, digest in ((download.sha256, hashlib.sha256()), (download.git_blob, blob)):
            if wanted:
                stream.seek(0)
                while chunk := stream.read(2**20):
                    digest.update(chunk)
                if digest.hexdigest() != wanted.lower():
                    return "the checksum is wrong: the file has changed, or was damaged on the way"
    return None


def _explained(error: requests.RequestException, download: Download, url: str, access: Access) -> _Failure:
    if isinstance(error, requests.HTTPError) and (response := error.response) is not None:
        cause = f"the server answered {response.status_code} {response.reason}"
        if response.status_code == requests.codes.forbidden:
            cause += f". {_advice_on_refusal(download, access)}"
        return _Failure(cause, may_pass=response.status_code in _PASSING_STATUSES)
    inner = error.args[0] if error.args else None
    if isinstance(error, requests.ReadTimeout) or isinstance(inner, ReadTimeoutError):
        return _Failure(f"the transfer stalled for {access.timeout:g} seconds; --timeout allows longer")
    if isinstance(inner, MaxRetryError):  # no connection was made, perhaps after a redirect
        host = urlsplit(getattr(error.request, "url", None) or url).netloc
        is_first = host == urlsplit(url).netloc
        if isinstance(error, requests.exceptions.SSLError):
            cause = f"{host} has no certificate that we trust; behind a proxy, set REQUESTS_CA_BUNDLE"
            return _Failure(cause, host_is_down=is_first)
        may_pass = not isinstance(error, requests.ConnectTimeout)
        return _Failure(f"{host} cannot be reached", may_pass=may_pass, host_is_down=is_first)
    if isinstance(error, requests.TooManyRedirects | ValueError):
        return _Failure("the address leads to no file")
    return _Failure("the transfer was cut short", may_pass=True)


def _advice_on_refusal(download: Download, access: Access) -> str:
    if download.asks_email and not (access.email or access.mirror):
        return "It wants your e-mail address: run again with --email ADDRESS, or set REPL_EMAIL"
    return "It refuses this program: save the file from a browser"
