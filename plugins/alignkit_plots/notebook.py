"""Alignments and ensembles in a notebook: small, static HTML that needs no matplotlib."""

import base64
import io
from typing import BinaryIO

import attrs
import numpy as np
from numpy.typing import NDArray

import alignkit as ak
from alignkit.io import Format, Result
from alignkit_plots.markup import legend, readable, static_alignment, text
from alignkit_plots.palette import MUTED, shades
from alignkit_plots.subject import DECODINGS, alignment_of, pooled, short

_MOST_COLUMNS, _MOST_ALIGNMENTS = 1200, 5
_MOST_DOTS, _PIXELS = 300, 300


@attrs.frozen
class Notebook(Format):
    """A fragment of HTML with no script: the alignments, or the ensemble if there are none."""

    def write(self, result: Result, stream: BinaryIO) -> None:
        shown = result.alignments[:_MOST_ALIGNMENTS]
        title = f"Alignment of {_names(result.ensemble)}"
        parts = [_alignment(alignment, title) for alignment in shown] or [
            _ensemble(result.ensemble)
        ]
        if more := len(result.alignments) - len(shown):
            parts.append(f"<div>\N{HORIZONTAL ELLIPSIS} and {more:,} more alignments</div>")
        # The classes keep MathJax from typesetting a name between dollar signs.
        start = '<div class="alignkit tex2jax_ignore mathjax_ignore" style="line-height:1.5">'
        stream.write(f"{start}{''.join(parts)}</div>\n".encode())


def _names(ensemble: ak.Ensemble) -> str:
    return " and ".join(
        f"<b>{text(short(view.given.name))}</b>" + f" ({view.remark})" * bool(view.remark)
        for view in ensemble.views
    )


def _alignment(alignment: ak.Alignment, title: str) -> str:
    return (
        f'<div style="margin-bottom:.8em"><div>{title}</div>'
        f"<div>Score {readable(alignment.score)}; {len(alignment.pairs):,} pairs, "
        f"{alignment.identity:.0%} identical, {alignment.expected_accuracy:.0%} expected to be "
        f"correct</div>{static_alignment(alignment, _MOST_COLUMNS)}"
        f'<div style="font-size:.85em">{legend()}</div></div>'
    )


def _ensemble(ensemble: ak.Ensemble) -> str:
    m, n = ensemble.problem.shape
    model = ensemble.model
    grid, _ = pooled(ensemble, (0, m), (0, n), _MOST_DOTS)
    height, width = (max(round(_PIXELS * x / max(m, n, 1)), _PIXELS // 4) for x in (m, n))
    return (
        f"<div>Ensemble of {_names(ensemble)}: {text(model.scoring.label)}, {model.mode}, "
        f"temperature {model.temperature:g}; log Z {readable(ensemble.log_z)}</div>"
        '<div style="display:flex;flex-wrap:wrap;gap:1em 2em;margin-top:.6em"><div>'
        f'<img alt="Dot plot of match probabilities" width="{width}" height="{height}" '
        f'style="height:{height}px;image-rendering:pixelated;border:1px solid {MUTED}" '
        f'src="data:image/png;base64,{base64.b64encode(_png(shades(grid))).decode()}">'
        f'<div style="font-size:.85em">Down: {text(short(ensemble.a.name))} ({m:,}). '
        f"Across: {text(short(ensemble.b.name))} ({n:,}).</div></div>"
        f"{_alignment(alignment_of(ensemble), DECODINGS['mea'])}</div>"
    )


def _png(pixels: NDArray[np.uint8]) -> bytes:
    from PIL import Image

    Image.fromarray(pixels).save(stream := io.BytesIO(), "png")
    return stream.getvalue()
