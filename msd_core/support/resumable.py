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
from .remedies import Option, Remedy

OTHER_SOURCE = Remedy("To download from elsewhere", Option.DOWNLOAD_URL)
PAUSES = (1.0, 2.0, 4.0, 8.0, 16.0)  # seconds before each retry; progress restarts the sequence
LONGEST_PAUSE = 120.0  # seconds; caps the wait that a server may ask for
TIMEOUT = 60.0  # seconds without data from the server
_CHUNK_BYTES = 2**16
_WORTH_RETRYING = (408, 429, 500, 502, 503, 504)


class _RetryableError(Exception):
    """A failure that may go away on a retry. `pause` is the wait that the server asked for."""

    def __init__(self, cause: str, pause: float = 0.0) -> None:
        super().__init__(cause)
        self.pause = pause


@dataclass(frozen=True)
class _FileVersion:
    """The version of the server's file that some downloaded bytes belong to."""

    tag: str  # empty if the server offers no way to detect a changed file
    size: int  # 0 if unknown
    header: str = "ETag"  # the HTTP header that the tag came from

    @classmethod
    def of(cls, response: requests.Response) -> "_FileVersion":
        headers = response.headers
        if headers.get("Content-Encoding", "identity") != "identity":
            return cls("", 0)  # sizes and ranges would count the encoded bytes
        # A weak ETag does not guarantee identical bytes.
        is_weak = headers.get("ETag", "W/").startswith("W/")
        header = "Last-Modified" if is_weak else "ETag"
        size = headers.get("Content-Range", headers.get("Content-Length", "")).rpartition("/")[2]
        return cls(headers.get(header, ""), int(size) if size.isdecimal() else 0, header)

    def matches(self, response: requests.Response) -> bool:
        """Return whether a partial response can belong to this version of the file.

        It need not repeat the tag or the size, but must not contradict them.
        """
        headers, size = response.headers, _FileVersion.of(response).size
        return (
            headers.get("Content-Encoding", "identity") == "identity"
            and headers.get(self.header, self.tag) == self.tag
            and (size == self.size or not (size and self.size))
        )


def _retry_after(headers: Mapping[str, str]) -> float:
    """Return the seconds to wait according to the Retry-After header.

    The header holds either seconds, or a date by the server's own clock.
    """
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
    """A resumable download into a ".part" file, which is renamed to `target` once complete."""

    def __init__(self, url: str, target: Path, check_size: Callable[[int], None]) -> None:
        self._url, self._target, self._check_size = url, target, check_size
        self._part = target.with_name(f"{target.name}.part")
        self._version_file = target.with_name(f"{target.name}.json")

    def run(self, say: Callable[[str], None]) -> None:
        """Download the file, retrying after temporary failures. `say` is told of each retry."""
        failures, furthest = 0, self._bytes_received()
        while True:
            try:
                self._attempt()
                break
            except _RetryableError as error:
                if self._bytes_received() > furthest and self._partial_version():
                    failures, furthest = 0, self._bytes_received()
                if failures == len(PAUSES):
                    raise self._failure(str(error)) from error
                pause = min(max(PAUSES[failures], error.pause), LONGEST_PAUSE)
                say(f"The download stopped: {error}. Trying again in {pause:g} s.")
                time.sleep(pause)
                failures += 1
        self._part.replace(self._target)
        self._discard()
        report("Downloading", 1)

    def _attempt(self) -> None:
        headers = {
            "User-Agent": f"mollified-sharp/{version('mollified-sharp')}",
            "Accept-Encoding": "identity",
        }
        known = self._partial_version()
        if known and self._bytes_received() == known.size:
            return
        if known:
            headers |= {"Range": f"bytes={self._bytes_received()}-", "If-Range": known.tag}
        try:
            with requests.get(self._url, headers=headers, stream=True, timeout=TIMEOUT) as response:
                self._receive(response, self._accept(response, known))
        except requests.RequestException as error:
            if "CERTIFICATE_VERIFY_FAILED" in str(error):
                raise self._failure("the server's certificate is not trusted") from error
            if isinstance(error, ValueError | requests.TooManyRedirects):
                raise self._failure("the address is invalid, or redirects too often") from error
            raise _RetryableError("the connection failed or broke off") from error

    def _accept(self, response: requests.Response, known: _FileVersion | None) -> _FileVersion:
        """Check the response, and prepare the partial file so that the response continues it.

        Return the version of the file that is being received.
        """
        status, current = response.status_code, _FileVersion.of(response)
        start = re.match(r"bytes (\d{1,18})-", response.headers.get("Content-Range", ""))
        first = int(start[1]) if start else None
        # The server sends from byte 0, whatever we asked for.
        if status == 200 or (status, first) == (206, 0):
            self._discard()
            self._check_size(current.size)
            write_atomically(self._version_file, json.dumps(asdict(current)).encode())
        elif status in (206, 416):
            # Some servers honour Range but not If-Range, so compare here too.
            if not (known and first == self._bytes_received() and known.matches(response)):
                self._discard()
                raise _RetryableError("the server's file no longer matches the part received")
            current = replace(known, size=known.size or current.size)
        elif status in _WORTH_RETRYING:
            raise _RetryableError(f"the server answered {status}", _retry_after(response.headers))
        else:
            raise self._failure(f"the server answered {status}")
        return current

    def _receive(self, response: requests.Response, current: _FileVersion) -> None:
        try:
            with self._part.open("ab") as output:
                for chunk in response.iter_content(_CHUNK_BYTES):
                    output.write(chunk)
                    self._check_size(output.tell())
                    report("Downloading", output.tell() / current.size if current.size else 0)
        except MsdError:
            self._discard()
            raise
        if current.size and self._bytes_received() != current.size:
            raise _RetryableError("the connection broke off")

    def _bytes_received(self) -> int:
        return self._part.stat().st_size if self._part.exists() else 0

    def _partial_version(self) -> _FileVersion | None:
        """Return the version of the partial file, or None if it cannot safely be resumed."""
        try:
            current = _FileVersion(**json.loads(self._version_file.read_bytes()))
            return current if current.tag and self._bytes_received() else None
        except (OSError, TypeError, ValueError):
            return None

    def _discard(self) -> None:
        self._part.unlink(missing_ok=True)
        self._version_file.unlink(missing_ok=True)

    def _failure(self, cause: str) -> MsdError:
        """Return the final error. The partial file is kept only if it can be resumed."""
        if self._partial_version():
            megabytes = self._bytes_received() / 1e6
            remedy = f"{megabytes:,.1f} MB are kept in {self._part}. Run again to resume"
        else:
            self._discard()
            remedy = "Try again"
        return MsdError(f"Cannot download {self._url}: {cause}. {remedy}.", OTHER_SOURCE)
