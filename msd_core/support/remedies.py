"""What a user can set to mend a problem, and how Python and the command say so.

The dashboard has its own words, in its `failures.py`.
"""

from dataclasses import dataclass
from enum import Enum, auto


class Option(Enum):
    """Something that a user can set, whether by an argument, a flag or a control."""

    # What the arrays in a file of fields mean
    FIELDS = auto()
    PARAMETERS = auto()
    COORDINATES = auto()
    DIMENSIONS = auto()
    TEST_LABELS = auto()
    PERIOD = auto()
    UNITS = auto()
    UP = auto()
    # How solver files are imported
    PARAMETER_COLUMNS = auto()
    MAPPING = auto()
    OUTLINE = auto()
    SOLVER_FIELDS = auto()  # naming these imports a flow with no airfoil
    IMPORT_GRID = auto()
    SOLID = auto()
    # Other ways in for data
    DATASET = auto()
    PAPER_DATABASE = auto()
    # What only the command does
    TUNING_GRID = auto()
    DOWNLOAD_URL = auto()
    DOWNLOAD_DIGEST = auto()
    DOWNLOAD_FOLDER = auto()


@dataclass(frozen=True)
class Remedy:
    """Which option to set, to what, and why. It reads "`purpose`, set `option` to `names`."

    With a `value`, the option is one that pairs a name with a value, as in x=1.
    """

    purpose: str
    option: Option
    names: tuple[str, ...] = ()
    value: str | None = None

    @property
    def typed(self) -> str:
        """What the user types on a command line or into a box, or "" if that is not known."""
        names = " ".join(self.names)[:80]
        return names if self.value is None else f"{names}={self.value}"


# Each option's subcommand ("" for any that takes data), its flag, and what follows the flag.
FLAGS = {
    Option.FIELDS: ("", "--fields", "NAME"),
    Option.PARAMETERS: ("", "--parameters", "NAME"),
    Option.COORDINATES: ("", "--coordinates", "NAME"),
    Option.DIMENSIONS: ("", "--dimensions", "NAME"),
    Option.TEST_LABELS: ("", "--test-labels", "NAME"),
    Option.PERIOD: ("", "--period", "NAME=VALUE"),
    Option.UNITS: ("", "--units", "NAME=UNIT"),
    Option.UP: ("", "--up", "AXIS"),
    Option.SOLID: ("import", "--solid", "RULE"),
    Option.PARAMETER_COLUMNS: ("import", "--parameters", "COLUMN"),
    Option.MAPPING: ("import", "--map", "VARIABLE=COLUMN"),
    Option.OUTLINE: ("import", "--airfoil", "FILE"),
    Option.SOLVER_FIELDS: ("import", "--fields", "NAME"),
    Option.IMPORT_GRID: ("import", "--grid", "N"),
    Option.DATASET: ("", "--data", "FILE"),
    Option.PAPER_DATABASE: ("import", "--catalani", "FOLDER"),
    Option.TUNING_GRID: ("tune", "--grid", "N"),
    Option.DOWNLOAD_URL: ("fetch", "--url", "URL"),
    Option.DOWNLOAD_DIGEST: ("fetch", "--sha256", "DIGEST"),
    Option.DOWNLOAD_FOLDER: ("fetch", "--out", "FOLDER"),
}
# Each option's public functions, their argument, and what it takes.
ARGUMENTS = {
    Option.FIELDS: (("load_fields", "FrontModel.fit"), "fields", "[…]"),
    Option.PARAMETERS: (("load_fields", "FrontModel.fit"), "parameters", "[…]"),
    Option.COORDINATES: (("load_fields",), "coordinates", "[…]"),
    Option.DIMENSIONS: (("load_fields",), "dimensions", "[…]"),
    Option.TEST_LABELS: (("load_fields",), "test_labels", "[…]"),
    Option.PARAMETER_COLUMNS: (("import_cases", "import_fields"), "parameters", "[…]"),
    Option.MAPPING: (("import_cases", "import_fields"), "mapping", "{…}"),
    Option.OUTLINE: (("import_cases", "Dataset.from_arrays"), "airfoil", "…"),
    Option.SOLVER_FIELDS: (("import_fields",), "fields", "[…]"),
    Option.IMPORT_GRID: (("import_fields",), "grid", "…"),
    Option.SOLID: (("import_fields",), "solid", "…"),
    Option.DATASET: (("load_dataset", "load_fields"), "path", "…"),
}


def in_command(remedy: Remedy) -> str:
    """Return what to do on the command line, such as "add --period x=1"."""
    command, flag, placeholder = FLAGS[remedy.option]
    setting = f"{flag} {remedy.typed or placeholder}"
    return f"run `msd {command}` with {setting}" if command else f"add {setting}"


def in_python(remedy: Remedy) -> str:
    """Return what to do in Python, or the command for what Python does not offer."""
    if remedy.option is Option.PERIOD:
        flag = f"--period {remedy.typed}"
        return f"set data[{remedy.names[0]!r}].attrs['period'] = {remedy.value} (or {flag})"
    if remedy.option is Option.UNITS:
        return f"set data[{remedy.names[0]!r}].attrs['units'] = {remedy.value!r}"
    if remedy.option is Option.UP:
        return f"set data.attrs['up'] = {remedy.typed!r}"
    if remedy.option not in ARGUMENTS:
        return in_command(remedy)
    functions, argument, value = ARGUMENTS[remedy.option]
    if remedy.value is not None:
        value = repr(dict.fromkeys(remedy.names, remedy.value))
    elif remedy.option is Option.SOLID:
        value = repr(remedy.typed)
    elif remedy.names:
        value = repr([name[:80] for name in remedy.names[:10]])
    return f"pass {argument}={value} to {' or '.join(functions)}"
