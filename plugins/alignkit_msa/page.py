"""A multiple alignment as one HTML page, coloured by confidence. It has no scripts."""

import html
import itertools
import string
from collections.abc import Iterator
from importlib import resources

import numpy as np

from alignkit.io import printable
from alignkit.plugin import Ints
from alignkit_msa.grades import GAP, cell_grades, column_grades
from alignkit_msa.result import MultipleAlignment
from alignkit_msa.text import remark
from alignkit_plots.palette import GRADES

_TICK = 10


def page(family: MultipleAlignment) -> Iterator[str]:
    template = resources.files(__package__).joinpath("data/page.html").read_text("utf-8")
    head, tail = template.rstrip().split("$rows")
    grades = cell_grades(family)
    columns = zip(column_grades(family, grades), family.original_columns + 1, strict=True)
    numbers = family.original_columns[_TICK - 1 :: _TICK] + 1
    yield string.Template(head).substitute(
        size=f"{len(family):,} sequences in {family.width:,} columns",
        sure=f"{(family.column_confidence >= GRADES[0].least).sum():,}",
        colours="\n".join(
            f".g{n} {{ background: {grade.fill}; color: {grade.ink}; --bar: {grade.bar}; }}"
            for n, grade in enumerate(GRADES)
        ),
        key="".join(f"<li><b class=g{n}></b>{grade.label}" for n, grade in enumerate(GRADES)),
        ruler="".join(f"{number:>{_TICK}}" for number in numbers),
        bars="".join(
            f'<i class=g{grade} style="--p:{p:.2f}" title="Column {number}: {p:.2f}"></i>'
            for (grade, number), p in zip(columns, family.column_confidence, strict=True)
        ),
    )
    for row, text, cells in zip(family._placed, family.rows, grades, strict=True):
        name, about = (
            html.escape(printable(x)) for x in (row.view.given.name, row.view.given.description)
        )
        note = f" <em>{said}</em>" if (said := remark(row)) else ""
        mean = f"{row.confidence.mean():.2f}" if len(row.confidence) else ""
        title = f'<th title="{name} {about}"><small>{mean}</small>{name}{note}'
        yield f"<tr>{title}<td>{_coloured(text, cells)}"
    yield tail


def _coloured(text: str, grades: Ints) -> str:
    edges = [0, *np.flatnonzero(np.diff(grades)) + 1, len(text)] if text else []
    runs = (
        (grades[start], html.escape(text[start:end])) for start, end in itertools.pairwise(edges)
    )
    return "".join(run if grade == GAP else f"<b class=g{grade}>{run}</b>" for grade, run in runs)
