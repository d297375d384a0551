"""Text for outputs that lack Greek and mathematical signs, such as a pipe on Windows."""

import codecs
import sys
import unicodedata

_HANDLER = "msd-spell-out"
_SIGNS = {
    "∞": "inf",
    "°": " deg",
    "±": "+/-",
    "×": "x",
    "·": "*",
    "−": "-",
    "–": "-",
    "⁻": "^-",
    "²": "^2",
    "½": "1/2",
    "≤": "<=",
    "≥": ">=",
    "√": "sqrt",
    "∂": "d",
    "‖": "||",
    "λ": "lambda",  # Unicode calls it lamda
    "\N{COMBINING TILDE}": "~",
}


def spell_out_on_streams() -> None:
    """From now on, nothing printed can fail for want of a character."""
    codecs.register_error(_HANDLER, _handle)
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors=_HANDLER)


def as_printed(text: str) -> str:
    """What standard output will show, for lining up columns."""
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
    return "".join(each if each.encode(encoding, "ignore") else _spell(each) for each in text)


def _handle(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    return "".join(map(_spell, error.object[error.start : error.end])), error.end


def _spell(character: str) -> str:
    if character in _SIGNS:
        return _SIGNS[character]
    match unicodedata.name(character, "").lower().split():
        case ["greek", size, "letter", name]:
            return name.title() if size == "capital" else name
    plain = unicodedata.normalize("NFKD", character).encode("ascii", "ignore")
    return (plain or character.encode("ascii", "backslashreplace")).decode()
