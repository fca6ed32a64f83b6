"""`alignkit plot`: a figure of two sequences."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

import alignkit as ak
import alignkit_plots as plots
from alignkit import cli
from alignkit.plugin import InputError, OptionError, View, positive
from alignkit_plots.formats import PICTURES, picture_for
from alignkit_plots.subject import DECODINGS, MOST_DRAWN, TEMPERATURES, Span, checked_span

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_KINDS = {
    "dots": {"draw", "samples", "seed", "region_a", "region_b"},
    "alignment": {"draw", "region_a", "width"},
    "confidence": {"draw", "along", "region_a", "region_b"},
    "overview": {"draw", "samples", "seed"},
    "temperature": {"temperatures"},
    "density": {"draw", "max_distance"},
    "shuffle": {"seed"},
}
"""Each kind of picture, and the flags that it takes."""


@click.command(cls=cli.Command)
@cli.pair_input
@click.option("-o", "--output", metavar="FILE", help="Write to this .png, .svg or .pdf file.")
@click.option(
    "--format",
    "format_name",
    type=click.Choice(list(PICTURES), case_sensitive=False),
    help="The file format; needed for standard output. [default: by the file's extension]",
)
@click.option(
    "--kind",
    type=click.Choice(list(_KINDS)),
    default="dots",
    help="Which of the pictures listed above to draw. [default: dots]",
)
@click.option(
    "--draw",
    metavar="WHICH",
    multiple=True,
    help="The alignment to show: mea, optimal, probability, none, or your own as a file, CIGAR or "
    "digits. Repeat it to draw several over the dots. [default: mea; for density, optimal]",
)
@click.option(
    "--samples",
    metavar="N",
    type=click.IntRange(1, MOST_DRAWN),
    help="Draw so many sampled alignments over the dots.",
)
@click.option(
    "--seed", metavar="S", type=int, help="The seed of the samples or the shuffle. [default: 0]"
)
@click.option("--region-a", metavar="FIRST-LAST", help="Show this part of the first sequence.")
@click.option("--region-b", metavar="FIRST-LAST", help="Show this part of the second sequence.")
@click.option(
    "--along",
    type=click.Choice(["a", "b"]),
    help="The sequence along which --kind confidence runs. [default: a]",
)
@click.option("--width", metavar="N", type=int, help="Columns to a line. [default: 40 or 100]")
@click.option(
    "--temperatures",
    metavar="T,T,...",
    help="The temperatures of --kind temperature, one to a panel. "
    f"[default: {','.join(f'{value:g}' for value in TEMPERATURES)}]",
)
@click.option(
    "--max-distance",
    metavar="K",
    type=int,
    help="The largest distance that --kind density shows. [default: all]",
)
@click.option("--dpi", metavar="N", help="Pixels to an inch. [default: 300]")
@cli.anchor_option
@cli.model_options
def plot(
    pair: tuple[ak.Record, ak.Record],
    output: str | None,
    format_name: str | None,
    kind: str,
    dpi: str | None,
    anchors: tuple[str, ...],
    options: dict[str, Any],
    **flags: Any,
) -> None:
    """Draw a dot plot or another picture, as PNG, SVG or PDF.

    \b
    dots         the probability of every pair, with alignments over it
    alignment    the alignment, coloured by probability
    confidence   that probability along one sequence
    overview     those three in one figure
    temperature  dot plots from cold to hot
    density      the probability of each distance from an alignment, Z_k / Z
    shuffle      the dot plot beside that of a shuffled pair
    """
    if format_name:
        picture = PICTURES[format_name](dpi)
    elif output in (None, "-"):
        raise OptionError("output", "must name a .png, .svg or .pdf file, or give --format")
    else:
        picture = picture_for(str(output))(dpi)
    given = {name: value for name, value in flags.items() if value not in (None, ())}
    if unused := sorted(given.keys() - _KINDS[kind]):
        kinds = " or ".join(name for name, taken in _KINDS.items() if unused[0] in taken)
        raise OptionError(unused[0], f"applies only to --kind {kinds}")
    with cli.output_stream(output, binary=picture.binary) as stream:
        with cli.progress_bar():
            ensemble = cli.pair_ensemble(pair, options, anchors)
            figure = _figure(kind, ensemble, given)
        picture.write_figure(figure, stream, ensemble.problem.memory)


def _figure(kind: str, ensemble: ak.Ensemble, given: dict[str, Any]) -> "Figure":
    a = _region("region_a", given.get("region_a"), ensemble.views[0])
    b = _region("region_b", given.get("region_b"), ensemble.views[1])
    seed = given.get("seed", 0)
    if kind == "shuffle":
        return plots.shuffle_plot(ensemble, seed)
    if kind == "temperature":
        listed = given["temperatures"].split(",") if "temperatures" in given else TEMPERATURES
        return plots.temperature_plot(ensemble, [positive("temperatures", x) for x in listed])
    drawn = _drawn(given.get("draw", ["optimal" if kind == "density" else "mea"]), ensemble)
    overlays: dict[str, Any] = dict(drawn)
    if count := given.get("samples"):
        overlays[f"{count} sample{'s' * (count > 1)}"] = ensemble.sample(count, seed)
    if kind == "dots":
        return plots.dot_plot(ensemble, overlays, a_span=a, b_span=b)
    if not drawn or (len(drawn) > 1 and kind != "overview"):
        raise OptionError("draw", f"must name one alignment for --kind {kind}")
    alignment = next(iter(drawn.values()))
    if kind == "overview":
        return plots.overview_plot(alignment, overlays)
    if kind == "alignment":
        return plots.alignment_plot(alignment, a_span=a, width=given.get("width"))
    if kind == "density":
        limit = given.get("max_distance")
        return plots.density_plot(ak.analysis.distance_density(ensemble, alignment, limit))
    along = given.get("along", "b" if b and not a else "a")
    if b if along == "a" else a:
        raise InputError("--kind confidence runs along one sequence; give a region of that one")
    return plots.confidence_plot(alignment, along, span=a or b)


def _drawn(names: Sequence[str], ensemble: ak.Ensemble) -> dict[str, ak.Alignment]:
    """The alignments that --draw names, by their labels."""
    drawn = {}
    for name in dict.fromkeys(names):
        if name != "none":
            label = DECODINGS.get(name) or (name if Path(name).name in drawn else Path(name).name)
            drawn[label] = cli.supplied_alignment("draw", name, ensemble)
    return drawn


def _region(option: str, text: str | None, view: View) -> Span | None:
    """From positions in the sequence as given to the range that the plots take."""
    if text is None:
        return None
    found = re.fullmatch(r"([0-9]{1,12})-([0-9]{1,12})", text.strip())
    if not found or int(found[1]) > int(found[2]):
        raise OptionError(option, f"must look like 20-80, counting from 1, not {text!r}")
    start, end = checked_span(option, (int(found[1]) - 1, int(found[2])), view.given)
    inside = [at for at in range(len(view.indexed)) if start <= view.position(at) < end]
    if not inside:
        raise OptionError(option, f"lies outside the part of {view.given.name!r} that is aligned")
    return inside[0], inside[-1] + 1
