"""`probA`: the original's flags, input and files, over the library."""

import itertools
import math
import sys
from collections.abc import Sequence
from typing import Any, NoReturn

import click

import alignkit
from alignkit import Aligner, Record
from alignkit.cli import run
from alignkit.io import read_records, whole_file
from alignkit.plugin import InputError, Molecule
from alignkit_proba.dotplot import dot_plot
from alignkit_proba.model import ProbaScoring, ScoredEnds
from alignkit_proba.report import report

_FAMILIES = {"gon": "gonnet", "pam": "pam", "blo": "blosum"}


class _Number(click.ParamType):  # type: ignore[type-arg]
    """A finite number; click's own floats let nan and inf through."""

    name = "X"

    def __init__(self, bounds: click.FloatRange) -> None:
        self.bounds = bounds

    def convert(
        self, value: Any, param: click.Parameter | None, ctx: click.Context | None
    ) -> float:
        number: float = self.bounds.convert(value, param, ctx)
        if not math.isfinite(number):
            self.fail(f"{value} is not a finite number.")
        return number


def _series(context: click.Context, parameter: click.Parameter, name: str) -> str:
    """As in the original, the first three letters name the family."""
    family, positive = _FAMILIES.get(name[:3].lower()), name.lower().endswith("_p")
    if family is None or (positive and family == "gonnet"):
        raise click.BadParameter(f"{name!r} is not one of gon, pam, blo, pam_p, blo_p.")
    return family + "_p" * positive


def _spellings(name: str) -> tuple[str, str]:
    """A flag with two dashes, as the original program takes it, and with one, as in the thesis."""
    return f"--{name}", f"-{name}"


@click.command(context_settings={"help_option_names": ["-h", *_spellings("help")]})
@click.option(
    "-T",
    "temperature",
    type=_Number(click.FloatRange(0, min_open=True)),
    default=1,
    help="The temperature. [default: 1]",
)
@click.option(
    "-N",
    "count",
    type=click.IntRange(0),
    metavar="N",
    default=1,
    help="How many alignments to sample. [default: 1]",
)
@click.option(
    *_spellings("score_matrix"),
    "series",
    metavar="gon|pam|blo|pam_p|blo_p",
    default="gon",
    callback=_series,
    help="The series of matrices. [default: gon]",
)
@click.option(
    *_spellings("pam"),
    "measure",
    type=_Number(click.FloatRange(0)),
    help="The distance in PAM, or for blo the per cent identity. [default: estimated]",
)
@click.option(
    *_spellings("endgaps"),
    "end_score",
    type=_Number(click.FloatRange(-1e100, 1e100)),
    default=0,
    help="The score of each residue of a terminal gap; a negative one penalises. [default: 0]",
)
@click.option(*_spellings("noEg"), "interior", is_flag=True, help="Charge ends as interior gaps.")
@click.option(*_spellings("DNA"), "molecule", flag_value="nucleotide", help="They are DNA or RNA.")
@click.option(*_spellings("prot"), "molecule", flag_value="protein", help="They are proteins.")
@click.option(*_spellings("noPS"), "no_plot", is_flag=True, help="Do not write aln_sub.eps.")
@click.option("--seed", type=int, metavar="N", help="Repeat the same samples. Not in the original.")
@click.version_option(
    alignkit.__version__, "-V", *_spellings("version"), message="probA (alignkit %(version)s)"
)
def proba(
    temperature: float,
    count: int,
    series: str,
    measure: float | None,
    end_score: float,
    interior: bool,
    molecule: Molecule | None,
    no_plot: bool,
    seed: int | None,
) -> None:
    """Sample alignments of the two FASTA records on standard input: probA < pair.fasta"""
    aligner = Aligner(
        preset="proba",
        scoring=ProbaScoring(series, measure, molecule=molecule or None),
        end_gaps="interior" if interior else ScoredEnds(end_score),
        temperature=temperature,
    )
    ensemble = aligner.ensemble(*sorted(_read_pair(), key=len, reverse=True))
    seed = ensemble.sample(0, seed).seed
    if not no_plot:
        with whole_file("aln_sub.eps") as stream:
            stream.write(dot_plot(ensemble).encode())
    for text in report(ensemble, count, seed):
        sys.stdout.buffer.write(text.encode())


def _read_pair() -> list[Record]:
    if sys.stdin is None or sys.stdin.isatty():
        raise click.UsageError("give two FASTA records on standard input: probA < pair.fasta")
    records = list(itertools.islice(read_records("-"), 3))
    if len(records) < 2:
        raise InputError("standard input holds only one sequence; two are needed")
    if len(records) > 2:
        print("probA: warning: only the first two sequences are aligned", file=sys.stderr)
    return records[:2]


def main(arguments: Sequence[str] | None = None) -> NoReturn:
    run(proba, "probA", arguments)
