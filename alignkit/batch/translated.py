"""The columns that a translated batch has beyond the usual ones."""

from collections.abc import Sequence

import polars as pl

from alignkit.sequences.translated import TranslatedView, notes, translated
from alignkit.sequences.view import Views

SCHEMA = {
    **dict.fromkeys(("a_frame", "b_frame", "genetic_code"), pl.Int64),
    "note": pl.String,
}


def with_frames(rows: pl.DataFrame, views: Sequence[Views]) -> pl.DataFrame:
    """The rows with those columns filled in. A match that chance explains looks unrelated."""
    cells = [
        (
            *(view.frame if isinstance(view, TranslatedView) else None for view in pair),
            next((view.code.number for view in translated(pair)), None),
            "; ".join(notes(pair)) or None,
        )
        for pair in views
    ]
    by_chance = pl.Series([not all(view.matched for view in translated(x)) for x in views])
    rows = rows.with_columns(pl.DataFrame(cells, SCHEMA, orient="row"))
    return rows.with_columns(pl.col("looks_unrelated") | by_chance)
