"""The size of a Tecplot file's last step, from the headers of its zones alone."""

from itertools import compress

from ...support.limits import check_bytes, check_cell_count, check_points
from ..columns import axis_columns
from .files import SolverFile
from .tecplot_header import LONGEST, OPTION_FOLLOWS, Header, at_last_time


def check_declared(file: SolverFile, names: list[str]) -> None:
    """Zones that could be steps on the same nodes count once."""
    begins_with_place = 0 in axis_columns(names)
    headers: list[Header] = []
    keys: list[tuple[int, *tuple[str, ...]]] = []
    for found in file.matches(rb"ZONE\b", _in_upper_case):
        before = found.string[max(found.start() - 100, 0) : found.start()].rpartition(b"\n")[2]
        body = found.string[found.end() : found.end() + LONGEST // 10].decode("latin-1")
        if before.strip() and not _is_within_line(before, body):
            continue
        header = Header.of(body)
        first = body[header.end :].split()[:1] if begins_with_place else []
        if first or not begins_with_place:
            check_cell_count(header.elements)
            headers.append(header)
            is_shared = header.options.keys() & {"VARSHARELIST", "D"}
            keys.append((0,) if is_shared else (header.nodes, *first))
    check_points(sum(key[0] for key in set(compress(keys, at_last_time(headers)))))
    check_bytes(8 * len(names) * sum(header.nodes for header in headers))
    if len(headers) == 1 and not headers[0].nodes:  # it has as many as there are numbers for
        check_points(file.count_words() // max(len(names), 1) - LONGEST)


def _is_within_line(before: bytes, body: str) -> bool:
    """A zone may follow the variables on their line, but not in a comment or a title."""
    is_aside = before.lstrip().startswith(b"#") or before.count(b'"') % 2
    return before[-1:] in b' \t,"' and not is_aside and bool(OPTION_FOLLOWS.match(body))


def _in_upper_case(chunk: bytes) -> bytes:
    return chunk.upper().replace(b"\0", b"").replace(b"\r", b"\n")
