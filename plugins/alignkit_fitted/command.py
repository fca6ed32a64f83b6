"""`alignkit fit`: a model from your own reference alignments."""

import contextlib
import sys
from typing import Any

import click

from alignkit.cli import format_among, output_stream, progress_bar
from alignkit.plugin import memory_share


@click.command()
@click.argument("files", nargs=-1, required=True, metavar="REFERENCE...")
@click.option("-o", "--output", required=True, metavar="FILE", help="The model file to write.")
@click.option(
    "--holdout",
    default="0.2",
    show_default=True,
    metavar="SHARE|FOLDER",
    help="The families that choose the best step and calibrate the confidence: a share of the "
    "references, related ones going together, or a folder of others.",
)
@click.option(
    "--start",
    metavar="NAME|FILE",
    help="Go on from a fitted model. With few families, start from fitted2.",
)
@click.option(
    "--embeddings",
    metavar="FOLDER|FILE|NAME",
    help="Fit a head to these embeddings of the proteins, from any language model: a folder of "
    "NAME.npy files, an .npz file, or esm2. Needs the extra alignkit[esm].",
)
@click.option(
    "--steps",
    type=int,
    metavar="N",
    help="How many steps to learn for; each takes 16 pairs. [default: 2000, or 600 for a head]",
)
@click.option(
    "--seed", default=0, show_default=True, metavar="N", help="The same seed gives the same model."
)
@click.option(
    "--backend",
    metavar="NAME",
    help="What does the computing, such as native or numpy. [default: auto, the fastest that is "
    "exact]",
)
@click.option(
    "--memory",
    metavar="SIZE",
    help="The most that the work may take, beyond start-up. [default: half of what the machine, "
    "container or job allows]",
)
def fit(
    files: tuple[str, ...],
    output: str,
    holdout: str,
    start: str | None,
    embeddings: str | None,
    steps: int | None,
    seed: int,
    backend: str | None,
    memory: str | None,
) -> None:
    """Learn a model from reference alignments, for --scoring.

    A reference is an alignment whose trusted residues are in upper case, or a folder of them.
    Each argument is drawn from equally often.
    """
    from alignkit_fitted import fitting
    from alignkit_fitted.files import model_text

    def tell(step: int, q: float) -> None:
        print(f"step {step:>{len(str(steps))}} of {steps}: held-out Q {q:.3f}", file=sys.stderr)

    if embeddings is None:
        format_among(output, {".json": "JSON", ".txt": "JSON"})
    elif start or backend:
        raise click.UsageError("--embeddings goes with neither --start nor --backend")
    else:
        format_among(output, {".safetensors": "safetensors"})
    if steps is None:
        steps = 2000 if embeddings is None else 600
    held: float | str = holdout
    with contextlib.suppress(ValueError):
        held = float(holdout)
    with output_stream(output) as stream, progress_bar(), memory_share(memory):
        options: dict[str, Any] = {"holdout": held, "steps": steps, "seed": seed, "on_check": tell}
        if embeddings is None:
            model = fitting.fit(*files, start=start, backend=backend, **options)
            about, content = model.about, model_text(model).encode()
        else:
            import alignkit_plm

            head = alignkit_plm.fit(*files, embeddings=embeddings, **options)
            about, content = head.about, bytes(head)
        stream.write(content)
    outcome = f"kept step {about['best_step']}; families learned from: {about['families']}"
    if found := about["held_out"]:
        outcome += f"; held out: {found['families']}, with Q {found['q']:.3f}"
        outcome += f" and calibration error {found['calibration_error']:.3f}"
    print(outcome, file=sys.stderr)
    if about["best_step"] == 0:
        print("no step did better on the held-out families than the start", file=sys.stderr)
