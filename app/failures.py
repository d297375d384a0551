"""What the user is told when something goes wrong."""

import logging
from collections.abc import Iterable

from msd_core import MsdError
from msd_core.support.input_file import InputFile
from msd_core.support.messages import worded
from msd_core.support.remedies import Option, Remedy, in_command
from msd_core.uploads.kinds import FileKind, kind_of

# What to do on the page for each option. {} stands for what to type.
_CONTROLS = {
    Option.FIELDS: "choose “field” in the menus of the form",
    Option.PARAMETERS: "choose “parameter” in the menus of the form",
    Option.COORDINATES: "choose “x”, “y” and “z” in the menus of the form",
    Option.DIMENSIONS: "use the menus “Along axis”",
    Option.TEST_LABELS: "choose “test” under “Cases labelled”",
    Option.PARAMETER_COLUMNS: "type {} under “Further parameters”",
    Option.MAPPING: "type {} under “Columns with other names”",
    Option.OUTLINE: "use “Add an outline”",
    Option.SOLVER_FIELDS: "tick “The solver files have no airfoil”",
    Option.DATASET: "upload it on its own with “Upload CFD files”",
}
_TO_TYPE = {Option.PARAMETER_COLUMNS: "the columns' names", Option.MAPPING: "VARIABLE=COLUMN"}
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


def on_page(remedy: Remedy) -> str:
    """Return what to do on the page, or the command for what the page has no control for."""
    if remedy.option not in _CONTROLS:
        return in_command(remedy)
    return _use_of_control(remedy) + ", and press Enter" * (remedy.option in _TO_TYPE)


def after_import(remedy: Remedy) -> str:
    """Return what to do about a note on data that is in use, whose form is gone."""
    if remedy.option not in _CONTROLS:
        return in_command(remedy)
    return f"{_use_of_control(remedy)} when you upload it again"


def _use_of_control(remedy: Remedy) -> str:
    return _CONTROLS[remedy.option].format(remedy.typed or _TO_TYPE.get(remedy.option))


def for_page(message: str) -> str:
    """Return a message of the library, with the page's controls in its remedies."""
    return worded(message, on_page)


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
        return for_page(error.message)
    logging.getLogger(__name__).error(what, exc_info=error)
    return f"{what} ({type(error).__name__}). {remedy} The server's log has the details."
