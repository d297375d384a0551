"""What the user is told when something goes wrong."""

import logging

from msd_core import MsdError


def explain(error: BaseException, what: str, remedy: str) -> str:
    """A refusal speaks for itself. Anything else is our fault, and its traceback is logged."""
    if isinstance(error, MsdError):
        return str(error)
    logging.getLogger(__name__).error(what, exc_info=error)
    return f"{what} ({type(error).__name__}). {remedy} The server's log has the details."
