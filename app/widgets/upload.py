"""Buttons that upload files into a private temporary folder, and the channel that they share."""

import base64
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from weakref import WeakValueDictionary

import param
from panel.custom import JSComponent

from msd_core import MsdError
from msd_core.support.input_file import InputFile

from ..failures import explain
from ..host import Carrier
from . import style

MAX_FILES = 2000


@dataclass(frozen=True)
class Uploaded(InputFile):
    """An uploaded file. The user's `name` for it is only displayed; we choose its `path`."""

    size: int
    folder: Any  # the TemporaryDirectory, which is deleted once nothing refers to it


class Courier(JSComponent):
    """The invisible component that carries the files of every upload button.

    It never leaves the page, so a change of tab interrupts no upload.
    """

    _esm = style.read("courier.js")

    def __init__(self) -> None:
        super().__init__(width=0, margin=0)
        self._buttons: WeakValueDictionary[str, Upload] = WeakValueDictionary()
        self._receiver: Upload | None = None  # kept alive while its files arrive

    def serve(self, button: "Upload") -> None:
        """Register a button, so that it receives the messages with its key."""
        self._buttons[button.key] = button

    def _handle_msg(self, data: Any) -> None:
        key = data.get("key") if isinstance(data, dict) else None
        self._receiver = self._buttons.get(str(key))
        self._send_msg(self._receiver is not None and self._receiver.accept(data))


class Upload(JSComponent):
    """A button that uploads files and passes them to `on_files`."""

    label = param.String()
    key = param.String(doc="Tells the courier whose files it carries")
    multiple = param.Boolean()

    _esm = style.read("upload.js")
    _stylesheets = [style.CONTROLS]  # noqa: RUF012

    def __init__(
        self,
        courier: Carrier,
        on_files: Callable[[list[Uploaded]], None],
        on_error: Callable[[str], None],
        max_bytes: int,
        **params: Any,
    ) -> None:
        """Build the button.

        If `on_files` raises, `on_error` is called with a message. A new upload clears that message
        by calling `on_error("")`.
        """
        super().__init__(**{"margin": (3, 4), "align": "center", **params})
        self._on_files, self._refuse, self._max_bytes = on_files, on_error, max_bytes
        self._files: list[Uploaded] = []
        self.key = self.name
        courier.serve(self)

    def accept(self, data: Any) -> bool:
        """Take one message of an upload, and return whether the next may follow."""
        try:
            if files := self._receive(data):
                self._on_files(files)
        except Exception as error:
            self._files = []
            self._refuse(explain(error, "The upload could not be used", "Try another file."))
            return False
        return True

    def _receive(self, data: Any) -> list[Uploaded]:
        """Handle one message. Return the files after the last message, and an empty list before."""
        try:
            if "files" in data:
                self._begin(data["files"])
            elif "piece" in data:
                self._append(self._files[data["index"]], base64.b64decode(data["piece"]))
            else:
                return self._finish(bool(data["done"]))
        except MsdError:
            raise
        except (LookupError, OSError, TypeError, ValueError) as error:
            raise MsdError("The upload broke off. Try it again.") from error
        return []

    def _begin(self, announced: list[dict[str, Any]]) -> None:
        self._refuse("")
        sizes = [max(int(each["size"]), 0) for each in announced]
        if not self.multiple and sum(sizes) > self._max_bytes:
            raise MsdError(
                f"This file of {sum(sizes) / 1e6:,.1f} MB is too large for “{self.label}”. If it "
                "holds CFD, use “Upload CFD files”, in the Data tab."
            )
        if len(sizes) > MAX_FILES or sum(sizes) > self._max_bytes:
            raise MsdError(
                f"This upload of {sum(sizes) / 1e6:,.1f} MB in {len(sizes)} file(s) is beyond the "
                f"limit of {self._max_bytes / 1e6:,g} MB and {MAX_FILES} files. "
                "Choose fewer or smaller files."
            )
        folder = tempfile.TemporaryDirectory(prefix="msd-upload-")
        self._files = [
            Uploaded(Path(folder.name, str(index)), str(each["name"])[:200], size, folder)
            for index, (each, size) in enumerate(zip(announced, sizes, strict=True))
        ]
        for file in self._files:
            file.path.touch()

    def _append(self, file: Uploaded, piece: bytes) -> None:
        if file.path.stat().st_size + len(piece) > file.size:
            raise ValueError("more than was announced")
        with file.path.open("ab") as output:
            output.write(piece)

    def _finish(self, done: bool) -> list[Uploaded]:
        files, self._files = self._files, []
        if not (done and files and all(file.path.stat().st_size == file.size for file in files)):
            raise ValueError("incomplete")
        return files
