"""An HTTP download that survives a broken connection and a stopped program."""

import json
import math
import re
import time
from collections.abc import Callable, Mapping
from dataclasses import asdict, dataclass, replace
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from importlib.metadata import version
from pathlib import Path

import requests

from .errors import MsdError
from .files import write_atomically
from .progress import report

PAUSES = (1.0, 2.0, 4.0, 8.0, 16.0)  # seconds before each new try; progress starts them anew
LONGEST_PAUSE = 120.0  # that a server may ask for
TIMEOUT = 60.0  # seconds of silence
_PIECE = 2**16
_WORTH_RETRYING = (408, 429, 500, 502, 503, 504)


class _SetbackError(Exception):
    """A failure that another try may get past."""

    def __init__(self, cause: str, pause: float = 0.0) -> None:
        super().__init__(cause)
        self.pause = pause


@dataclass(frozen=True)
class _Edition:
    """Which state of the server's file some bytes belong to."""

    tag: str  # empty if the server gives nothing to tell a changed file by
    size: int  # 0 if unknown
    header: str = "ETag"  # that holds the tag

    @classmethod
    def of(cls, response: requests.Response) -> "_Edition":
        headers = response.headers
        if headers.get("Content-Encoding", "identity") != "identity":
            return cls("", 0)  # sizes and ranges would count the encoded bytes
        is_weak = headers.get("ETag", "W/").startswith("W/")  # it does not promise the same bytes
        header = "Last-Modified" if is_weak else "ETag"
        size = headers.get("Content-Range", headers.get("Content-Length", "")).rpartition("/")[2]
        return cls(headers.get(header, ""), int(size) if size.isdecimal() else 0, header)

    def admits(self, response: requests.Response) -> bool:
        """A partial answer need not repeat the tag or the size, but must not contradict them."""
        headers, size = response.headers, _Edition.of(response).size
        return (
            headers.get("Content-Encoding", "identity") == "identity"
            and headers.get(self.header, self.tag) == self.tag
            and (size == self.size or not (size and self.size))
        )


def _pause_asked(headers: Mapping[str, str]) -> float:
    """Retry-After is in seconds, or a date by the server's own clock."""
    asked = headers.get("Retry-After", "").strip()
    if asked.isdecimal():
        return float(asked)
    now = _date(headers.get("Date", "")) or datetime.now(UTC)
    return float(math.ceil(((_date(asked) or now) - now).total_seconds()))


def _date(text: str) -> datetime | None:
    try:
        date = parsedate_to_datetime(text)
    except (ValueError, OverflowError):
        return None
    return date.replace(tzinfo=date.tzinfo or UTC)


class Download:
    """Bytes gather beside `target`, which appears once they are complete."""

    def __init__(self, url: str, target: Path, check_size: Callable[[int], None]) -> None:
        self._url, self._target, self._check_size = url, target, check_size
        self._part = target.with_name(f"{target.name}.part")
        self._label = target.with_name(f"{target.name}.json")

    def run(self, say: Callable[[str], None]) -> None:
        failures, furthest = 0, self._size()
        while True:
            try:
                self._try()
                break
            except _SetbackError as setback:
                if self._size() > furthest and self._edition():
                    failures, furthest = 0, self._size()
                if failures == len(PAUSES):
                    raise self._failure(str(setback)) from setback
                pause = min(max(PAUSES[failures], setback.pause), LONGEST_PAUSE)
                say(f"The download stopped: {setback}. Trying again in {pause:g} s.")
                time.sleep(pause)
                failures += 1
        self._part.replace(self._target)
        self._discard()
        report("Downloading", 1)

    def _try(self) -> None:
        headers = {
            "User-Agent": f"mollified-sharp/{version('mollified-sharp')}",
            "Accept-Encoding": "identity",
        }
        known = self._edition()
        if known and self._size() == known.size:
            return
        if known:
            headers |= {"Range": f"bytes={self._size()}-", "If-Range": known.tag}
        try:
            with requests.get(self._url, headers=headers, stream=True, timeout=TIMEOUT) as response:
                self._receive(response, self._accept(response, known))
        except requests.RequestException as error:
            if "CERTIFICATE_VERIFY_FAILED" in str(error):
                raise self._failure("the server's certificate is not trusted") from error
            if isinstance(error, ValueError | requests.TooManyRedirects):
                raise self._failure("the address leads nowhere") from error
            raise _SetbackError("the connection failed or broke off") from error

    def _accept(self, response: requests.Response, known: _Edition | None) -> _Edition:
        """Leave the partial file such that the response continues it."""
        status, edition = response.status_code, _Edition.of(response)
        start = re.match(r"bytes (\d{1,18})-", response.headers.get("Content-Range", ""))
        first = int(start[1]) if start else None
        if status == 200 or (status, first) == (206, 0):  # from the beginning, whatever was asked
            self._discard()
            self._check_size(edition.size)
            write_atomically(self._label, json.dumps(asdict(edition)).encode())
        elif status in (206, 416):
            # Some servers honour Range but not If-Range, so compare here too.
            if not (known and first == self._size() and known.admits(response)):
                self._discard()
                raise _SetbackError("the server's file no longer matches the part received")
            edition = replace(known, size=known.size or edition.size)
        elif status in _WORTH_RETRYING:
            raise _SetbackError(f"the server answered {status}", _pause_asked(response.headers))
        else:
            raise self._failure(f"the server answered {status}")
        return edition

    def _receive(self, response: requests.Response, edition: _Edition) -> None:
        try:
            with self._part.open("ab") as output:
                for piece in response.iter_content(_PIECE):
                    output.write(piece)
                    self._check_size(output.tell())
                    report("Downloading", output.tell() / edition.size if edition.size else 0)
        except MsdError:
            self._discard()
            raise
        if edition.size and self._size() != edition.size:
            raise _SetbackError("the connection broke off")

    def _size(self) -> int:
        return self._part.stat().st_size if self._part.exists() else 0

    def _edition(self) -> _Edition | None:
        """Of the partial file, if that can safely be continued."""
        try:
            edition = _Edition(**json.loads(self._label.read_bytes()))
            return edition if edition.tag and self._size() else None
        except (OSError, TypeError, ValueError):
            return None

    def _discard(self) -> None:
        self._part.unlink(missing_ok=True)
        self._label.unlink(missing_ok=True)

    def _failure(self, cause: str) -> MsdError:
        if self._edition():
            remedy = f"{self._size() / 1e6:,.1f} MB are kept in {self._part}. Run again to resume"
        else:
            self._discard()
            remedy = "Try again"
        return MsdError(f"Cannot download {self._url}: {cause}. {remedy}, or give another --url.")
