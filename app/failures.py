"""What the user is told when something goes wrong."""

import logging
import re
from collections.abc import Iterable

from msd_core import MsdError
from msd_core.for_app import FileKind, InputFile, kind_of

# The library's messages name flags and arguments, for which the Data tab has controls.
_FLAGS = {
    "--parameters": "“Further parameters”",
    "--map": "“Columns with other names”",
    "--airfoil": "“Add an outline”",
    "--data": "“Upload CFD files”",
}
_FLAG = re.compile(rf"(?:{'|'.join(_FLAGS)})\b")
_ARGUMENTS = {
    r"Name them: fit\(.*?of those names\.": "Choose each array's role in its menu.",
    r"with\s\w+=\[…\](; naming.*?warning)?": "in the menus of the form",
}
_WHERE_IT_GOES = {
    FileKind.SETTINGS: "is a settings file. Use “Load settings”, at the foot of the sidebar.",
    FileKind.MODEL: (
        "is a saved model, which the dashboard does not open. Upload the CFD that it was fitted "
        "to, with “Upload CFD files” in the Data tab."
    ),
    FileKind.CFD: "holds CFD, or lists it. Use “Upload CFD files”, in the Data tab.",
    FileKind.OUTLINE: (
        "looks like an airfoil's outline. Use “Add an outline”, in the Data tab. If it is a "
        "measurement, head its columns x and Cp."
    ),
    FileKind.MEASUREMENT: (
        "looks like measured Cp. Use “Upload measured Cp”, in the Data tab of an airfoil."
    ),
}


def reword_for_page(message: str) -> str:
    """Reword a library message to name the page's controls instead of flags and arguments.

    A message that quotes a whole `msd` command keeps its flags, so that it can still be typed.
    """
    for pattern, words in _ARGUMENTS.items():
        message = re.sub(pattern, words, message)
    return message if "msd " in message else _FLAG.sub(lambda flag: _FLAGS[flag[0]], message)


def refuse_misplaced(files: Iterable[InputFile], *accepted: FileKind) -> None:
    """Raise if a file clearly belongs to another upload button, and name that button."""
    for file in files:
        if (kind := kind_of(file)) and kind not in accepted:
            raise MsdError(f"{file.name} {_WHERE_IT_GOES[kind]}")


def explain(error: BaseException, what: str, remedy: str) -> str:
    """Return the message to show for an error.

    An MsdError has its own message. Any other error is a bug: its traceback is logged, and the
    message is built from `what` failed and the `remedy`.
    """
    if isinstance(error, MsdError):
        return reword_for_page(str(error))
    logging.getLogger(__name__).error(what, exc_info=error)
    return f"{what} ({type(error).__name__}). {remedy} The server's log has the details."
