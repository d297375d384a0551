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
    """Make both output streams spell out any character that their encoding lacks."""
    codecs.register_error(_HANDLER, _handle)
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors=_HANDLER)


def as_printed(text: str) -> str:
    """Return the text as standard output will show it, so that columns can be lined up."""
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
    return "".join(each if each.encode(encoding, "ignore") else _spell(each) for each in text)


def _handle(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    return "".join(map(_spell, error.object[error.start : error.end])), error.end


def _spell(character: str) -> str:
    """Return ASCII for one character, such as "sigma" for σ."""
    if character in _SIGNS:
        return _SIGNS[character]
    match unicodedata.name(character, "").lower().split():
        case ["greek", size, "letter", name]:
            return name.title() if size == "capital" else name
    plain = unicodedata.normalize("NFKD", character).encode("ascii", "ignore")
    return (plain or character.encode("ascii", "backslashreplace")).decode()
