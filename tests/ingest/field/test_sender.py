import hashlib
import json
import os
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer
from unittest.mock import Mock

import pytest

from fishweir.ingest.field.post import Post
from fishweir.ingest.field.sender import Sender
from fishweir.ingest.field.sent import Sent
from fishweir.schemas.errors import Unauthorized
from fishweir.schemas.records.uploads import Hints

COUNTS = dict.fromkeys(("rows", "added", "duplicates", "rejected", "data_version"), 0)
PROBLEM = "application/problem+json"


@pytest.fixture
def server():
    """Keeps the bodies that it accepts. It first gives each of its `faults`: a status, a type and a text."""

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            body = self.rfile.read(size := int(self.headers["Content-Length"]))
            if len(body) < size:
                return
            receipt = {"id": hashlib.sha256(body).hexdigest()[:8], "file": "", "format": "", **COUNTS}
            answer = 200, "application/json", json.dumps(receipt | {"rejections": [], "warnings": []})
            server.bodies += [] if server.faults else [body]
            status, kind, text = server.faults.pop(0) if server.faults else answer
            self.send_response(status)
            self.send_header("Content-Type", kind)
            self.end_headers()
            self.wfile.write(text.encode())

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        server.bodies, server.faults = [], []
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        yield server
        server.shutdown()


@pytest.fixture
def start(server, tmp_path, tmp_path_factory):
    """Starts a sender afresh. It gives a function that sweeps now, and again so many seconds later."""
    sent, now = tmp_path_factory.mktemp("sent"), [0]

    def start(again=False):
        post, report = Post(f"http://127.0.0.1:{server.server_port}"), Mock()
        sender = Sender([tmp_path], post, Sent(sent, "here"), Hints(), report, again, lambda: now[0])

        def after(seconds):
            sender.sweep()
            now[0] += seconds
            return sender.sweep()

        after.report = report
        return after

    return start


def old(path, content):
    path.write_bytes(content)
    os.utime(path, (1e9, 1e9))


def test_a_file_goes_once_through_restarts_copies_and_outages(start, server, tmp_path):
    old(tmp_path / "a.csv", b"a\n")
    server.faults += [(502, "text/html", "Bad gateway"), (200, "text/html", "Sign in to the hotel's network")]
    after = start()
    assert [after(0), after(60), after(60)] == [False, False, True]
    old(tmp_path / "copy of a.csv", b"a\n")
    assert (start()(0), server.bodies) == (True, [b"a\n"])
    (tmp_path / "copy of a.csv").unlink()
    assert (start(again=True)(0), server.bodies) == (True, [b"a\n"] * 2)
    assert (tmp_path / "a.csv").read_bytes() == b"a\n"


def test_a_growing_file_waits_and_goes_again_when_it_has_grown(start, server, tmp_path):
    after, path = start(), tmp_path / "a.csv"
    path.write_bytes(b"one\n")
    assert not after(4)
    path.write_bytes(b"one\ntw")
    assert not after(10)
    for content in (b"one\ntwo\n", b"one\ntwo\nthree\n"):
        path.write_bytes(content)
        assert after(6)
    assert server.bodies == [b"one\ntwo\n", b"one\ntwo\nthree\n"]


def test_a_file_that_changes_on_its_way_is_broken_off(start, server, tmp_path):
    old(path := tmp_path / "a.csv", b"a\n" * 2**18)
    after = start()
    after.report.sending.side_effect = lambda _, done, size: size > 2 and path.write_bytes(b"b\n")
    assert (after(0), after(6), server.bodies) == (False, True, [b"b\n"])


def test_a_refused_file_does_not_stop_the_others_and_a_wrong_token_does(start, server, tmp_path):
    for name in "ab":
        old(tmp_path / f"{name}.csv", f"{name}\n".encode())
    server.faults += [(422, PROBLEM, '{"code": "unreadable-file", "detail": "No header."}')]
    after = start()
    assert (after(60), server.bodies) == (True, [b"b\n"])
    after.report.refused.assert_called_once_with(tmp_path / "a.csv", "127.0.0.1 answers 422: No header.")
    server.faults += [(401, PROBLEM, '{"code": "unauthorized", "detail": "Revoked."}')]
    with pytest.raises(Unauthorized, match="Revoked"):
        start()(0)
