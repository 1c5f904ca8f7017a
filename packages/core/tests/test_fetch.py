"""`repl fetch` against a server on the loopback address."""

import hashlib
import json
import os
import socket
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import pytest

from repl_core import Download, InputError
from repl_core.pipeline import fetch
from repl_core.pipeline.fetch import Access, fetch_all

WAGES = b"region,wage\nnorth,10\nnorth,20\nsouth,30\n"
CHECKSUM = hashlib.sha256(WAGES).hexdigest()
# The status, the body and the length announced.
ANSWERS = {
    "whole": (200, WAGES, len(WAGES)),
    "cut": (200, WAGES[:20], len(WAGES)),
    "changed": (200, WAGES.upper(), len(WAGES)),
    "page": (200, b"<html>Sign in</html>", 20),
    "absent": (404, b"", 0),
    "busy": (503, b"", 0),
    "refused": (403, b"", 0),
    "part": (206, WAGES[:20], 20),
    "stalled": (200, WAGES[:20], len(WAGES)),
}
# `git hash-object` of WAGES
BLOB = "db99cc833c260515b2130a5d22dab9b6e1710b5a"
EMAIL = "ada@example.org"


class Handler(BaseHTTPRequestHandler):
    """A path names its answer, unless the server has a queue of them. `/to/URL` redirects."""

    def do_GET(self):
        agent, queue = self.headers["User-Agent"], self.server.queue
        self.server.asked.append((self.path, agent))
        answer = (queue.pop(0) if len(queue) > 1 else queue[0]) if queue else self.path.split("/")[1]
        if answer == "by-email":
            answer = "whole" if "@" in agent else "refused"
        if answer not in ("silent", "dropped"):
            status, body, length = ANSWERS.get(answer, (302, b"", 0))
            self.send_response(status)
            self.send_header("Location", self.path.removeprefix("/to/"))
            self.send_header("Content-Length", str(length))
            self.end_headers()
            self.wfile.write(body)
        if answer in ("silent", "stalled"):
            self.rfile.read(1)  # until the client hangs up


@pytest.fixture
def host(monkeypatch):
    """Start a server. Each has its own port, and so counts as another host."""
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.delenv("REPL_EMAIL", raising=False)
    monkeypatch.delenv("REPL_MIRROR", raising=False)
    monkeypatch.setattr(fetch, "_PAUSES", (0, 0))
    servers = []

    def start():
        servers.append(server := ThreadingHTTPServer(("127.0.0.1", 0), Handler))
        server.queue, server.asked, server.url = [], [], f"http://127.0.0.1:{server.server_port}"
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        return server

    yield start
    for server in servers:
        server.shutdown()
        server.server_close()


@pytest.fixture
def serve(toy, host, monkeypatch):
    """Make the toy's download give these answers in turn, the last one for ever."""
    server = host()

    def answer(*answers, checksum=CHECKSUM, on_request=False, asks_email=False):
        server.queue[:] = answers
        fields = [
            f"{server.url}/wages",
            "office/wages.csv",
            checksum,
            False,
            None,
            "",
            on_request,
            asks_email,
        ]
        monkeypatch.setenv("TOY_DOWNLOADS", json.dumps([fields]))
        return server

    return answer


def test_fetch_retries_and_then_the_paper_runs(serve, repl):
    serve("cut", "whole")
    shown = repl("fetch", "toy", "--data", "new").stdout
    for fact in (
        "Free to all",
        "Apply in writing",
        "not tried 1 of these 1",
        "downloaded, checksum verified",
    ):
        assert fact in shown
    assert "3 of 3 reference values hold" in repl("run", "toy", "--data", "new", "--jobs", 1).stdout
    serve("absent")
    assert "already there" in repl("fetch", "toy", "--data", "new").stdout


@pytest.mark.parametrize(
    ("answer", "checksum", "cause"),
    [
        ("cut", None, "cut short"),
        ("changed", CHECKSUM, "checksum is wrong"),
        ("page", None, "web page"),
        ("absent", None, "404"),
        ("part", None, "206"),
    ],
)
def test_a_failed_download_leaves_no_file(serve, repl, answer, checksum, cause):
    serve(answer, checksum=checksum)
    assert cause in repl("fetch", "toy", "--data", "new", status=1).stdout
    assert not [path for path in Path("new").rglob("*") if path.is_file()]


def test_a_users_file_is_never_replaced(serve, repl):
    serve("whole")
    Path("new/office").mkdir(parents=True)
    Path("new/office/wages.csv").write_text("mine")
    assert "left alone" in repl("fetch", "toy", "--data", "new", status=1).stdout
    assert Path("new/office/wages.csv").read_text() == "mine"


def test_a_refusal_asks_for_an_email_address_and_is_not_retried(serve, repl, monkeypatch):
    server = serve("by-email", asks_email=True)
    assert "403 Forbidden. It wants your e-mail address" in repl("fetch", "toy", status=1).stdout
    assert len(server.asked) == 1
    repl("fetch", "toy", "--email", EMAIL)
    monkeypatch.setenv("REPL_EMAIL", EMAIL)
    assert "address is sent to 127.0.0.1" in repl("fetch", "toy", "--data", "other").stdout
    assert Path("other/office/wages.csv").read_bytes() == WAGES


def test_the_email_address_goes_only_to_the_host_that_asks(host, tmp_path):
    asker, other = host(), host()
    downloads = [
        Download(f"{asker.url}/to/{asker.url}/by-email", "a", asks_email=True),
        Download(f"{asker.url}/to/{other.url}/whole", "b", asks_email=True),
        Download(f"{asker.url}/absent", "c", alternatives=(f"{other.url}/whole",), asks_email=True),
        Download(f"{other.url}/whole", "d"),
    ]
    for folder, mirror in (("direct", None), ("mirrored", f"{other.url}/whole")):
        assert all(file.succeeded for file in fetch_all(downloads, tmp_path / folder, Access(EMAIL, mirror)))
    assert [EMAIL in agent for _, agent in asker.asked] == [True] * 4
    assert [EMAIL in agent for _, agent in other.asked] == [False] * 7


@pytest.mark.parametrize("given", [{"email": "ada"}, {"email": f"{EMAIL}\n"}, {"mirror": "example.org/x"}])
def test_a_mistyped_address_is_refused(given):
    with pytest.raises(InputError, match="address"):
        Access(**given)


@pytest.mark.parametrize(
    ("answer", "cause", "attempts"),
    [("stalled", "stalled", 1), ("silent", "stalled", 1), ("dropped", "cut short", 3), ("busy", "503", 3)],
)
def test_one_bad_transfer_does_not_give_up_a_hosts_other_files(host, tmp_path, answer, cause, attempts):
    server = host()
    downloads = [Download(f"{server.url}/{name}", name) for name in (answer, "whole")]
    bad, good = fetch_all(downloads, tmp_path, Access(timeout=1.5))
    assert (bad.succeeded, cause in bad.message, good.succeeded) == (False, True, True)
    assert len(server.asked) == attempts + 1
    assert [path.name for path in tmp_path.iterdir()] == ["whole"]


def test_other_addresses_are_tried_in_order(host, tmp_path):
    server = host()
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        down = f"http://127.0.0.1:{closed.getsockname()[1]}"
        others = tuple(f"{server.url}/{name}" for name in ("absent", "changed", "whole", "busy"))
        downloads = [Download(down, "a", CHECKSUM, alternatives=others), Download(down, "b")]
        found, lost = fetch_all(downloads, tmp_path)
    assert (found.succeeded, lost.succeeded) == (True, False)
    assert "cannot be reached" in lost.message
    assert [path for path, _ in server.asked] == ["/absent", "/changed", "/whole"]


def test_a_git_object_name_is_a_checksum(host, tmp_path):
    url = host().url
    (tmp_path / "mine").write_bytes(WAGES + b"west,40\n")
    downloads = [
        Download(f"{url}/{name}", name, git_blob=BLOB) for name in ("whole", "changed", "mine", "whole")
    ]
    causes = ("downloaded, checksum verified", "checksum is wrong", "left alone", "there, checksum verified")
    for fetched, cause in zip(fetch_all(downloads, tmp_path), causes, strict=True):
        assert cause in fetched.message


@pytest.mark.parametrize("umask", [0o022, 0o002, 0o077])
def test_colleagues_may_read_what_the_umask_allows(host, tmp_path, umask):
    before = os.umask(umask)
    try:
        list(fetch_all([Download(f"{host().url}/whole", "office/wages.csv")], tmp_path))
    finally:
        os.umask(before)
    assert (tmp_path / "office/wages.csv").stat().st_mode & 0o777 == 0o666 & ~umask
    assert (tmp_path / "office").stat().st_mode & 0o777 == 0o777 & ~umask


def test_a_place_that_cannot_be_written_fails_only_its_own_file(host, tmp_path):
    url = f"{host().url}/whole"
    (tmp_path / "office").write_text("mine")
    blocked, free = fetch_all([Download(url, "office/wages.csv"), Download(url, "wages.csv")], tmp_path)
    assert (blocked.succeeded, free.succeeded) == (False, True)


def test_a_download_on_request_waits_for_the_flag(serve, repl):
    server = serve("whole", on_request=True)
    assert "Only with --all: office/wages.csv" in repl("fetch", "toy").stdout
    assert not server.asked
    assert "downloaded" in repl("fetch", "toy", "--all").stdout
