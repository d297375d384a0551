"""`msd fetch` against a loopback server that misbehaves on request."""

import hashlib
import io
import random
import threading
import zipfile
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from importlib.metadata import version
from types import SimpleNamespace

import pytest

from msd_core.airfoil.files import download
from msd_core.cli.main import main
from msd_core.support import resumable

NAMES = "db_cyc.npy", "db_random.npy", "airfoil.npy"
CUT = 2**17  # bytes sent before a connection breaks


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        site = self.server
        site.seen.append(self.headers)
        fault = site.faults.pop(0) if site.faults else None
        if isinstance(fault, int):
            return self.answer(
                fault, {"Retry-After": site.retry_after} if fault == 429 else {}, b""
            )
        size, tag = len(site.content), f'"{hashlib.sha256(site.content).hexdigest()}"'
        headers = {site.validator: tag}
        is_current = self.headers["If-Range"] == tag or site.ignores == "If-Range"
        if not (self.headers["Range"] and is_current) or site.ignores == "Range":
            return self.answer(200, headers, site.content, fault)
        start = int(self.headers["Range"].removeprefix("bytes=").rstrip("-"))
        if start >= size:
            return self.answer(416, {"Content-Range": f"bytes */{size}"}, b"")
        headers = headers if site.in_part is None else dict(site.in_part)
        headers.setdefault("Content-Range", f"bytes {start}-{size - 1}/{size}")
        return self.answer(206, headers, site.content[start:], fault)

    def answer(self, status, headers, body, fault=None):
        self.send_response(status)
        for name, value in (headers | {"Content-Length": len(body)}).items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(body[:CUT] if fault == "cut" else body)

    def date_time_string(self, *_):
        return "Sun, 06 Nov 1994 08:49:37 GMT"

    def log_message(self, *_):
        pass


class Site(ThreadingHTTPServer):
    validator, ignores, retry_after = "ETag", None, 3
    in_part = None  # the headers of a partial answer, if not those of the whole

    def publish(self, seed, size=200_000):
        self.files = {name: random.Random(f"{seed}{name}").randbytes(size) for name in NAMES}
        with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
            for name, content in self.files.items():
                archive.writestr(f"data/{name}", content)
            archive.writestr("../stray.txt", "not wanted")
        self.content = packed.getvalue()

    def fetch(self, *flags):
        url = f"http://127.0.0.1:{self.server_port}/data.zip"
        return main(["fetch", "--url", url, "--out", str(self.folder), *flags])

    def kept(self):
        return {path.name: path.read_bytes() for path in self.folder.iterdir()}

    def ranges(self):
        return [headers["Range"] for headers in self.seen]

    def handle_error(self, *_):
        """The client hangs up on an answer that it cannot use."""


@pytest.fixture
def site(tmp_path, monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with Site(("127.0.0.1", 0), Handler) as site:
        site.folder, site.seen, site.faults, site.pauses = tmp_path / "got", [], [], []
        site.publish(0)
        monkeypatch.setattr(resumable, "time", SimpleNamespace(sleep=site.pauses.append))
        threading.Thread(target=site.serve_forever, args=(0.01,)).start()
        yield site
        site.shutdown()


def test_fetch_names_itself_and_keeps_the_three_files_alone(site, tmp_path):
    assert site.fetch("--sha256", hashlib.sha256(site.content).hexdigest().upper()) == 0
    assert site.kept() == site.files and not (tmp_path / "stray.txt").exists()
    assert site.seen[0]["User-Agent"] == f"mollified-sharp/{version('mollified-sharp')}"


@pytest.mark.parametrize("validator", ["ETag", "Last-Modified"])
def test_it_resumes_for_as_long_as_it_gets_further(site, validator):
    site.validator, site.faults = validator, ["cut", 503] * 4
    assert site.fetch() == 0 and site.kept() == site.files
    assert site.ranges()[::2] == [None, *(f"bytes={k * CUT}-" for k in (1, 2, 3, 4))]


@pytest.mark.parametrize(
    ("validator", "headers"),
    [
        ("Last-Modified", {}),
        ("Last-Modified", {"ETag": 'W/"weak"'}),
        ("Last-Modified", {"ETag": '"strong"', "Content-Range": f"bytes {CUT}-600000/*"}),
        ("ETag", {"Last-Modified": "Sun, 06 Nov 1994 08:49:37 GMT"}),
    ],
)
def test_a_partial_answer_need_not_repeat_the_validator(site, validator, headers):
    site.validator, site.in_part, site.faults = validator, headers, ["cut"]
    assert site.fetch() == 0 and site.kept() == site.files
    assert site.ranges() == [None, f"bytes={CUT}-"]


@pytest.mark.parametrize(
    ("asked", "pause"),
    [
        ("Sun, 06 Nov 1994 08:50:07 GMT", 30),
        ("Sunday, 06-Nov-94 08:50:07 GMT", 30),
        ("Sun Nov  6 08:50:07 1994", 30),
        ("Sun, 06 Nov 1994 08:00:00 GMT", 1),
        ("Mon, 07 Nov 1994 08:00:00 GMT", 120),
        ("soon", 1),
    ],
)
def test_a_date_to_retry_after_counts_from_the_servers_clock(site, asked, pause):
    site.retry_after, site.faults = asked, [429]
    assert site.fetch() == 0 and site.pauses == [pause]


def test_it_backs_off_gives_up_and_resumes_on_the_next_run(site, capsys):
    site.faults = ["cut", 429, 500, 502, 503, 504]
    assert site.fetch() == 1
    assert site.pauses == [1, 3, 4, 8, 16]
    assert "Run again to resume" in capsys.readouterr().err
    assert site.fetch() == 0 and site.kept() == site.files
    assert site.ranges()[-1] == f"bytes={CUT}-"


def test_it_resumes_after_ctrl_c(site, monkeypatch, capsys):
    def interrupt(*_):
        raise KeyboardInterrupt

    with monkeypatch.context() as patch:
        patch.setattr(resumable, "report", interrupt)
        assert site.fetch() == 130
    assert "same command" in capsys.readouterr().err
    assert site.fetch() == 0 and site.kept() == site.files and site.ranges()[-1]


@pytest.mark.parametrize("size", [200_000, 100])
@pytest.mark.parametrize("quirk", [None, "Range", "If-Range", "no validator"])
def test_parts_of_two_files_are_never_joined(site, quirk, size):
    site.ignores, site.validator = quirk, "X-Other" if quirk == "no validator" else "ETag"
    site.faults = ["cut", 403]
    assert site.fetch() == 1
    site.publish(1, size)
    assert site.fetch() == 0 and site.kept() == site.files


def test_retries_end_on_a_server_that_neither_finishes_nor_resumes(site):
    site.ignores, site.faults = "Range", ["cut"] * 50
    assert site.fetch() == 1 and len(site.seen) == 6


@pytest.mark.parametrize(
    ("faults", "limit", "message"), [([404], 1e9, "answered 404"), ([], 1e3, "beyond the limit")]
)
def test_a_refusal_is_explained_at_once_and_leaves_nothing(
    site, capsys, monkeypatch, faults, limit, message
):
    monkeypatch.setattr(download, "MAX_BYTES", limit)
    site.faults = list(faults)
    assert site.fetch() == 1
    assert message in capsys.readouterr().err and len(site.seen) == 1 and not site.kept()


@pytest.mark.parametrize("message", ["does not match", "Free some space", "it is a folder"])
def test_a_usable_download_is_kept_and_not_repeated(site, capsys, monkeypatch, message):
    obstacle = site.folder / NAMES[1]
    with monkeypatch.context() as patch:
        if "space" in message:
            patch.setattr(download.shutil, "disk_usage", lambda _: SimpleNamespace(free=0))
        if "folder" in message:
            obstacle.mkdir(parents=True)
        assert site.fetch(*(["--sha256", "00"] if "match" in message else [])) == 1
    (archive,) = site.folder.glob("*.zip")
    error = capsys.readouterr().err
    assert message in error and str(archive) in error
    if obstacle.is_dir():
        obstacle.rmdir()
    assert site.fetch() == 0 and site.kept() == site.files and len(site.seen) == 1


def test_a_damaged_archive_is_set_aside_and_fetched_anew(site, capsys):
    site.content = site.content[:5000]
    assert site.fetch() == 1
    ((name, content),) = site.kept().items()
    error = capsys.readouterr().err
    assert "whole zip" in error and name in error and content == site.content
    site.publish(0)
    assert site.fetch() == 0 and site.kept() == site.files
