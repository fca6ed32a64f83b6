"""`alignkit distance` and `alignkit matrix`."""

import functools
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import attrs
import click

import alignkit.io
import alignkit_matrices as matrices
from alignkit import AffineGaps, Aligner, Matrix, Profile, Record
from alignkit.cli import (
    Command,
    emit,
    format_among,
    model_options,
    output_options,
    output_stream,
    pair_ensemble,
    pair_input,
)
from alignkit.plugin import InputError, OptionError, positive


@click.command(cls=Command)
@pair_input
@output_options
@model_options
def distance(
    pair: tuple[Record, Record],
    output: str | None,
    format_name: str | None,
    options: dict[str, Any],
) -> None:
    """Estimate the identity and the PAM distance of two sequences.

    Both come from the optimal alignment. For proteins that is by default the one by which a
    series picks its matrix: Gonnet 250, with gap costs 14 and 0.2.
    """

    def compute() -> "alignkit.io.Result":
        from alignkit_matrices.series import pilot

        if chooses := not options.keys() & {"scoring", "preset", "match", "mismatch"}:
            stated = "protein" if options.get("translate") else options.get("molecule")
            molecule = Aligner(molecule=stated).molecule_of(*pair)
            options["scoring"] = pilot() if molecule == "protein" else "dna"
        best = pair_ensemble(pair, options).optimal()
        facts = {
            "decode": "optimal",
            "identity": best.identity,
            "pam_distance": matrices.evolutionary_distance(best),
            "looks_unrelated": best.ensemble.looks_unrelated,
        }
        if chooses:
            facts["note"] = (
                "This alignment serves only to measure the distance; 'alignkit align' gives a "
                "better one, and a confidence to go by."
            )
        return alignkit.io.Result("distance", best.ensemble, [best], facts=facts)

    emit(compute, output, format_name)


class _ShowsByDefault(click.Group):
    def resolve_command(
        self, ctx: click.Context, args: list[str]
    ) -> tuple[str | None, click.Command | None, list[str]]:
        return super().resolve_command(ctx, args if args[0] in self.commands else ["show", *args])


@click.group(cls=_ShowsByDefault, context_settings={"ignore_unknown_options": True})
def matrix() -> None:
    """Show a matrix, or build one from alignments.

    What it prints is a file for --scoring. In an alignment that mixes the cases, a matrix counts
    only upper case. Start with: alignkit matrix blosum62
    """


def _writes(make: Callable[..., Matrix | Profile]) -> click.Command:
    """Make `make` a subcommand of `alignkit matrix`, which writes the table that it returns."""

    @click.option("--unit", metavar="K", help="Rescale to K times a natural log-odds.")
    @click.option(
        "--decimals",
        type=click.IntRange(0, 15),
        default=3,
        show_default=True,
        metavar="N",
        help="Round the scores to so many decimals; BLAST needs 0.",
    )
    @click.option(
        "-o", "--output", metavar="FILE", help="Write to this file. [default: standard output]"
    )
    @functools.wraps(make)
    def write(unit: str | None, decimals: int, output: str | None, **rest: Any) -> None:
        format_among(output, {".txt": "text"})
        with output_stream(output) as stream:
            table = make(**rest)
            if unit is not None:
                table = _rescaled(table, positive("unit", unit))
            table = attrs.evolve(table, values=table.values.round(decimals) + 0.0)
            stream.write(matrices.matrix_text(table).encode())

    return matrix.command()(write)


def _rescaled(table: Matrix | Profile, k: float) -> Matrix | Profile:
    factor, gaps = k / table.k, table.gaps
    if isinstance(gaps, AffineGaps):
        gaps = AffineGaps(*(float(f"{factor * cost:.5g}") for cost in (gaps.open, gaps.extend)))
    return attrs.evolve(table, values=table.values * factor, k=k, gaps=gaps)


def _alignments(files: Sequence[str]) -> list[list[Record]]:
    return [alignkit.io.read_alignment(file) for file in files]


_files = click.argument("files", nargs=-1, required=True, metavar="ALIGNMENT...")
_pseudocount = click.option(
    "--pseudocount", default=1.0, show_default=True, help="Added to the count of every pair."
)


@_writes
@click.argument("files", nargs=1, metavar="NAME|FILE", callback=lambda _, __, name: [name])
@click.option("--k", metavar="K", help="Its k, for a file that states none and implies none.")
def show(files: list[str], k: str | None) -> Matrix | Profile:
    """A named matrix, or the one in a file, with its k and gap costs."""
    from alignkit_matrices.files import Unscaled

    own = None if k is None else positive("k", k)
    try:
        table = Aligner(scoring=files[0]).scoring
    except OptionError as error:
        raise InputError(f"matrix {error.complaint}") from None
    if isinstance(table, Unscaled):
        return table.with_k(own)
    if not isinstance(table, Matrix | Profile):
        raise InputError(f"{files[0]!r} is not a single matrix; name one, such as gonnet250")
    return attrs.evolve(table, k=own or table.k)


@_writes
@_files
@_pseudocount
def log_odds(files: Sequence[str], pseudocount: float) -> Matrix:
    """Log-odds from all pairs of rows of trusted alignments."""
    return matrices.log_odds_matrix(_alignments(files), pseudocount=pseudocount)


@_writes
@_files
@click.option("--identity", default=62.0, show_default=True, help="Cluster rows this alike, in %.")
@_pseudocount
def blosum(files: Sequence[str], identity: float, pseudocount: float) -> Matrix:
    """Log-odds from gapless columns, with similar rows clustered."""
    return matrices.blosum_matrix(_alignments(files), identity, pseudocount=pseudocount)


@_writes
@click.argument("files", nargs=-1, metavar="[ALIGNMENT]...")
@click.option(
    "--distance", default=250.0, show_default=True, help="The evolutionary distance, in PAM."
)
@click.option("--mutations", metavar="FILE", help="A matrix of the chances of one step, by row.")
@_pseudocount
def pam(files: Sequence[str], distance: float, mutations: str | None, pseudocount: float) -> Matrix:
    """A mutation matrix raised to a power.

    It is counted from alignments of close relatives, or read from --mutations, or else Dayhoff's.
    """
    from alignkit_matrices.evolution import dayhoff_step
    from alignkit_matrices.files import read_matrix

    if files and mutations:
        raise click.UsageError("give alignments or --mutations, not both")
    if mutations:
        chances = read_matrix(Path(mutations))
        return matrices.pam_matrix(chances.values, distance, chances.alphabet)
    if not files:
        return matrices.pam_matrix(dayhoff_step(), distance)
    step = matrices.mutation_matrix(_alignments(files), pseudocount=pseudocount)
    return matrices.pam_matrix(step, distance)


@_writes
@click.argument("files", nargs=1, metavar="ALIGNMENT", callback=lambda _, __, name: [name])
@click.option(
    "--scoring",
    metavar="NAME|FILE",
    help="The matrix that serves as the prior. [default: blosum62, or dna]",
)
@click.option(
    "--prior", default=10.0, show_default=True, help="The weight of the prior, in sequences."
)
def profile(files: list[str], scoring: str | None, prior: float) -> Profile:
    """A profile (PSSM) for the first row of an alignment."""
    return matrices.build_profile(_alignments(files)[0], scoring, prior=prior)
