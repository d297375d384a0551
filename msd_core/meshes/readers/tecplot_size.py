"""The size of a Tecplot file's last step, from the headers of its zones alone."""

from itertools import compress

from ...support.limits import check_bytes, check_cell_count, check_points
from ..columns import axis_columns
from .files import SolverFile
from .tecplot_header import MAX_HEADER_LENGTH, OPTION_FOLLOWS, Header, at_last_time


def check_declared(file: SolverFile, names: list[str]) -> None:
    """Raise if the sizes that the zone headers declare are beyond the limits.

    Zones that could be time steps on the same nodes count once towards the limit on points.
    """
    begins_with_coordinate = 0 in axis_columns(names)
    headers: list[Header] = []
    keys: list[tuple[int, *tuple[str, ...]]] = []
    for found in file.matches(rb"ZONE\b", _in_upper_case):
        before = found.string[max(found.start() - 100, 0) : found.start()].rpartition(b"\n")[2]
        body = found.string[found.end() : found.end() + MAX_HEADER_LENGTH // 10].decode("latin-1")
        if before.strip() and not _starts_zone(before, body):
            continue
        header = Header.of(body)
        first = body[header.end :].split()[:1] if begins_with_coordinate else []
        if first or not begins_with_coordinate:
            check_cell_count(header.elements)
            headers.append(header)
            is_shared = header.options.keys() & {"VARSHARELIST", "D"}
            keys.append((0,) if is_shared else (header.nodes, *first))
    check_points(sum(key[0] for key in set(compress(keys, at_last_time(headers)))))
    check_bytes(8 * len(names) * sum(header.nodes for header in headers))
    if len(headers) == 1 and not headers[0].nodes:  # no size is given, so count the numbers
        check_points(file.count_words() // max(len(names), 1) - MAX_HEADER_LENGTH)


def _starts_zone(before: bytes, body: str) -> bool:
    """Return whether a ZONE in mid-line starts a zone.

    It may follow the variables on their line, but does not count in a comment or a title.
    """
    is_comment_or_title = before.lstrip().startswith(b"#") or before.count(b'"') % 2
    return before[-1:] in b' \t,"' and not is_comment_or_title and bool(OPTION_FOLLOWS.match(body))


def _in_upper_case(chunk: bytes) -> bytes:
    return chunk.upper().replace(b"\0", b"").replace(b"\r", b"\n")
