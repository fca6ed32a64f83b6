"""A2M without its dots, or A3M: capitals and "-" are columns, and lower case lies between them."""

import re
from collections.abc import Sequence
from pathlib import PurePath

_COLUMN = re.compile("([^a-z])")


def with_dots(rows: Sequence[str], path: str) -> Sequence[str]:
    """The rows with their insertions padded by dots, if they are dotless A2M; else as they are.

    Lower case may also mean "untrusted", so equally long rows count only in a file named as A2M.
    """
    named = {".a2m", ".a3m"} & set(PurePath(path.lower()).suffixes)
    if (len(set(map(len, rows))) == 1 and not named) or any("." in row for row in rows):
        return rows
    pieces = [_COLUMN.split(row) for row in rows]  # an insertion, a column, an insertion, ...
    if len(set(map(len, pieces))) > 1 or len(pieces[0]) == 1:
        return rows
    widths = [max(map(len, above)) for above in zip(*pieces, strict=True)]
    return ["".join(map(str.ljust, row, widths, "." * len(widths))) for row in pieces]
