"""What the user is told when something goes wrong."""

import logging
import re

from msd_core import MsdError

# The library's messages name flags of the command, for which the Data tab has controls.
_CONTROLS = {
    "--parameters": "“Further parameters”",
    "--map": "“Columns with other names”",
    "--airfoil": "“Add an outline”",
}
_FLAG = re.compile(rf"(?:{'|'.join(_CONTROLS)})\b")


def for_the_page(message: str) -> str:
    """Unless it gives a whole command, to be typed as it stands."""
    return message if "msd " in message else _FLAG.sub(lambda flag: _CONTROLS[flag[0]], message)


def explain(error: BaseException, what: str, remedy: str) -> str:
    """A refusal speaks for itself. Anything else is our fault, and its traceback is logged."""
    if isinstance(error, MsdError):
        return for_the_page(str(error))
    logging.getLogger(__name__).error(what, exc_info=error)
    return f"{what} ({type(error).__name__}). {remedy} The server's log has the details."
