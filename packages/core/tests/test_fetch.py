"""`repl fetch` against a server on the loopback address."""

import hashlib
import json
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path

import pytest

WAGES = b"region,wage\nnorth,10\nnorth,20\nsouth,30\n"
CHECKSUM = hashlib.sha256(WAGES).hexdigest()
# The status, the body and the length announced.
ANSWERS = {
    "whole": (200, WAGES, len(WAGES)),
    "cut": (200, WAGES[:20], len(WAGES)),
    "changed": (200, WAGES.upper(), len(WAGES)),
    "page": (200, b"<html>Sign in</html>", 20),
    "absent": (404, b"", 0),
}


@pytest.fixture
def serve(toy, monkeypatch):
    """Make the toy's download give these answers in turn, the last one for ever."""
    queue = []

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            status, body, length = ANSWERS[queue.pop(0) if len(queue) > 1 else queue[0]]
            self.send_response(status)
            self.send_header("Content-Length", str(length))
            self.end_headers()
            self.wfile.write(body)

    def answer(*answers, checksum=CHECKSUM):
        queue[:] = answers
        address = f"http://127.0.0.1:{server.server_port}/wages"
        monkeypatch.setenv("TOY_DOWNLOADS", json.dumps([[address, "office/wages.csv", checksum]]))

    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield answer
        server.shutdown()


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
