"""The pieces of HTML that the report and the notebook share. All text passes through `text`."""

import html
import importlib.resources
import itertools
from collections.abc import Mapping
from typing import Any

import numpy as np

import alignkit as ak
from alignkit.io import printable
from alignkit_plots.blocks import blocks, number_width
from alignkit_plots.palette import GRADES, column_grades
from alignkit_plots.subject import short

_WIDTH = 60


def asset(name: str) -> str:
    return (importlib.resources.files("alignkit_plots") / "data" / name).read_text("utf-8")


def text(value: str) -> str:
    return html.escape(printable(value))


def readable(value: Any) -> str:
    """A number, a flag or a part of a model, formatted for people. It is not yet escaped."""
    value = value.item() if isinstance(value, np.generic) else value
    if isinstance(value, Mapping):
        settings = listed({key: x for key, x in value.items() if key != "name"})
        return f"{value['name']} ({settings})" if settings else str(value["name"])
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return f"{value:.2f}".removesuffix(".00") if 10 <= abs(value) < 1e9 else f"{value + 0:.3g}"
    return "\N{EN DASH}" if value is None else str(value)


def listed(values: Mapping[str, Any]) -> str:
    return ", ".join(f"{key.replace('_', ' ')} {readable(x)}" for key, x in values.items())


def legend() -> str:
    """The key to the colours of columns."""
    swatch = "display:inline-block;width:.85em;height:.85em;margin-right:.35em;vertical-align:-.1em"
    return "Probability: " + " ".join(
        f'<span style="margin:0 .4em;white-space:nowrap"><span style="{swatch};'
        f'background:{grade.fill};box-shadow:inset 0 0 0 1px {grade.bar}"></span>'
        f"{grade.label}</span>"
        for grade in GRADES
    )


def static_alignment(alignment: ak.Alignment, most: int) -> str:
    """Up to `most` coloured columns, which need no script and no style sheet."""
    grades, count = column_grades(alignment).tolist(), len(alignment.digits)
    margin = max(len(short(record.name, 20)) for record in (alignment.a, alignment.b))
    figures = number_width(alignment)
    lines = []
    for part, pieces in blocks(alignment, range(min(count, most)), _WIDTH):
        for record, letters, first, last in pieces:
            start = text(f"{short(record.name, 20):{margin}} {first:>{figures}}")
            lines.append(f"{start} {_painted(letters, grades[part])} {last}")
        lines.append("")
    if count > most:
        lines.append(f"\N{HORIZONTAL ELLIPSIS} and {count - most:,} more columns")
    body = "\n".join(lines) or "Nothing is aligned"
    style = "line-height:1.3;margin:.4em 0;padding:.2em 0;white-space:pre;overflow-x:auto"
    return f'<pre style="{style}">{body}</pre>'


def _painted(letters: str, grades: list[int]) -> str:
    runs = itertools.groupby(zip(grades, letters, strict=True), lambda column: GRADES[column[0]])
    return "".join(
        f'<span style="background:{grade.fill};color:{grade.ink};padding:.08em 0">'
        f"{text(''.join(letter for _, letter in run))}</span>"
        for grade, run in runs
    )
