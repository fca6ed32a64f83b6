"""The report: one HTML page that holds its own data, style and script.

Python writes the static parts, and the numbers as JSON, which the scripts in `data/` draw.
"""

import base64
import hashlib
import io
import json
import os
import string
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, BinaryIO, ClassVar

import attrs
import numpy as np

import alignkit as ak
from alignkit.io import Format, Result, fact_note, fact_title, plugin_facts, printable, whole_file
from alignkit.plugin import Floats, View
from alignkit_plots import palette
from alignkit_plots.markup import asset, legend, listed, readable, static_alignment, text
from alignkit_plots.subject import (
    DECODINGS,
    FAINTEST,
    MOST_DRAWN,
    Subject,
    alignment_of,
    density_of,
    ensemble_of,
    numbering,
    short,
)

_SCRIPTS = ("model.js", "dots.js", "rows.js", "page.js")
_MOST_PAIRS = 400_000  # about 2 MB of the page
_MOST_COLUMNS = 400_000  # of all alignments together, likewise
_MOST_ROWS, _MOST_STATIC_COLUMNS = 1000, 12_000


@attrs.frozen
class Html(Format):
    """One interactive page that works offline."""

    extensions: ClassVar[tuple[str, ...]] = (".html", ".htm")

    def write(self, result: Result, stream: BinaryIO) -> None:
        if not result.alignments:
            found, label = [alignment_of(result.ensemble)], [{"decode": "mea"}]
            result = attrs.evolve(result, alignments=found, labels=label)
        stream.write(_page(result).encode())


def write_report(subject: Subject, path: str | os.PathLike[str]) -> None:
    """Write an interactive report, as one HTML page that works offline.

    Parameters
    ----------
    subject
        An alignment, or an ensemble for its MEA alignment.
    path
        The file. If writing fails, any earlier file is left as it was.

    Examples
    --------
    >>> import alignkit as ak
    >>> import alignkit_plots as plots
    >>> ensemble = ak.ensemble("CPSGCTNFKCA", "CPTGNYKKCA")
    >>> plots.write_report(ensemble, "report.html")
    """
    ensemble = ensemble_of(subject)
    alignments = [subject] if isinstance(subject, ak.Alignment) else []
    with whole_file(path) as stream:
        Html().write(Result("align", ensemble, alignments, facts=plugin_facts(ensemble)), stream)


def _page(result: Result) -> str:
    a, b = result.ensemble.a, result.ensemble.b
    script = "\n".join(['"use strict";', *map(asset, _SCRIPTS)])
    data = _data(result)
    note = fact_note({"looks_unrelated": result.ensemble.looks_unrelated, **result.facts})
    kept, count = len(data["alignments"]), len(result.alignments)
    return string.Template(asset("report.html")).substitute(
        version=ak.__version__,
        a=text(short(a.name, 60)),
        b=text(short(b.name, 60)),
        sequences="".join(map(_sequence, result.ensemble.views)),
        note=f'<p class="note" role="note">{text(note)}</p>' if note else "",
        left_out=f"The first {kept:,} of {count:,}" if kept < count else "",
        floor=f"{data['pairs']['floor']:g}",
        legend=legend(),
        static=static_alignment(result.alignments[0], _MOST_STATIC_COLUMNS),
        facts="".join(
            f"<div><dt>{text(k)}</dt><dd>{text(x)}</dd></div>" for k, x in _facts(result)
        ),
        density=_density(density_of(result)),
        tables="".join(_table(*entry) for entry in result.tables.items()),
        style=asset("report.css"),
        # No "<" is left that could end the element, and only the one script may run.
        data=json.dumps(data, separators=(",", ":")).replace("<", "\\u003c"),
        script=script,
        digest=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    )


def _sequence(view: View) -> str:
    record, remark = view.given, f", {view.remark}" * bool(view.remark)
    length = f"{len(record):,} residue{'s' * (len(record) != 1)}"
    about = f", {text(short(record.description, 300))}" if record.description else ""
    return f"<li><b>{text(short(record.name, 300))}</b> <span>{length}{remark}{about}</span></li>"


def _facts(result: Result) -> Iterator[tuple[str, str]]:
    ensemble, model = result.ensemble, result.ensemble.model.describe()
    for key in ("scoring", "mode", "gaps", "end_gaps", "temperature", "k", "recursion"):
        if key != "end_gaps" or not ensemble.problem.local:
            yield fact_title(key), readable(model[key])
    if band := ensemble.problem.band:
        yield "Band", f"{band.name}, so all is approximate"
        yield "Probability on its edge", readable(ensemble.edge_probability)
    if anchors := len(ensemble.problem.anchors()):
        yield "Anchored pairs", f"{anchors:,}"
    found = {"log_z": ensemble.log_z, "optimal_score": ensemble.optimal_score, **result.facts}
    for key, value in found.items():
        if key == "threshold" and value:
            yield "Least probability of a pair", readable(value)
        elif key not in ("note", "decode", "threshold"):
            yield fact_title(key), readable(value)


def _table(name: str, columns: Mapping[str, Sequence[Any]]) -> str:
    """A table for people, who count positions from 1."""
    count, cells = max(map(len, columns.values()), default=0), []
    for key, values in columns.items():
        shift = key.rpartition("_")[2] in ("start", "position")
        shown = [x + 1 if shift and x is not None else x for x in values[:_MOST_ROWS]]
        cells.append([f"<td>{text(readable(x))}</td>" for x in shown])
    head = "".join(f'<th scope="col">{text(fact_title(key))}</th>' for key in columns)
    body = "".join(f"<tr>{''.join(row)}</tr>" for row in zip(*cells, strict=True))
    size = f"the first {_MOST_ROWS:,} of " * (count > _MOST_ROWS) + f"{count:,} row"
    return (
        f'<details class="card"><summary>{text(fact_title(name))} <span>{size}{"s" * (count != 1)}'
        f'</span></summary><div class="table" tabindex="0"><table><thead><tr>{head}</tr></thead>'
        f"<tbody>{body}</tbody></table></div></details>"
    )


def _density(density: "Floats | None") -> str:
    if density is None:
        return ""
    from alignkit_plots.formats import Svg
    from alignkit_plots.tracks import density_plot

    Svg().write_figure(density_plot(density), stream := io.BytesIO())
    return (
        '<section class="card"><h2>Distance from the baseline</h2><img id="density" '
        'alt="The probability of each trace distance from the baseline" '
        f'src="data:image/svg+xml;base64,{base64.b64encode(stream.getvalue()).decode()}"></section>'
    )


def _data(result: Result) -> dict[str, Any]:
    """What the scripts draw. Probabilities are whole ten-thousandths."""
    ensemble = result.ensemble
    count = min(MOST_DRAWN, max(_MOST_COLUMNS // max(sum(ensemble.problem.shape), 1), 1))
    sides = zip(ensemble.views, ensemble.unpaired_probabilities(), strict=True)
    return {
        "sequences": [
            {
                "name": printable(view.given.name),
                "remark": view.remark,
                "residues": view.indexed.residues,
                "numbering": numbering(view),
                "unpaired": _whole(alone),
            }
            for view, alone in sides
        ],
        "pairs": _pairs(ensemble),
        "alignments": [_alignment(result, at) for at in range(min(count, len(result.alignments)))],
        "grades": [grade._asdict() for grade in palette.GRADES],
        "shades": palette.shades(np.linspace(0, 1, 256) ** 2).tolist(),
        "path": palette.PATHS[0],
    }


def _whole(probabilities: Floats) -> list[int]:
    """Whole ten-thousandths, rounded down so that none passes a threshold by rounding."""
    return list((probabilities.astype(float).clip(0, 1) * 10_000).astype(int).tolist())


def _pairs(ensemble: ak.Ensemble) -> dict[str, Any]:
    """The probable pairs, row by row. If there are too many, the least probability is raised."""
    floor = FAINTEST
    pairs, probabilities = ensemble.probable_pairs(floor)
    while len(pairs) > _MOST_PAIRS and floor < 0.1:
        floor *= 2
        pairs, probabilities = pairs[probabilities > floor], probabilities[probabilities > floor]
    return {
        "floor": floor,
        "counts": np.bincount(pairs[:, 0], minlength=len(ensemble.a)).tolist(),
        "steps": np.diff(pairs[:, 1], prepend=0).tolist(),
        "probabilities": _whole(probabilities),
    }


def _alignment(result: Result, number: int) -> dict[str, Any]:
    alignment = result.alignments[number]
    labels = dict(result.labels[number]) if result.labels else {}
    decode = labels.pop("decode", result.facts.get("decode"))
    return {
        "title": printable(listed(labels) or DECODINGS.get(decode, "")),
        "digits": alignment.digits,
        "starts": [start for start, _ in alignment.index_spans],
        "confidence": _whole(alignment.column_confidence),
        "score": readable(alignment.score),
        "accuracy": alignment.expected_accuracy,
        "identity": alignment.identity,
    }
