"""Refit the ESM-2 heads from the data folder, with `alignkit_plm.fit`.

    python benchmarks/plm_fit.py DATA WORK [NAME...]

Each head learns from the training part of the default model's split, and is calibrated on the
validation part. WORK/NAME.safetensors is the result. The embeddings, which take most of the time,
are kept in WORK/NAME and not computed again.
"""

import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

import attrs
import numpy as np
from plm_pairs import curated, structural

from alignkit.io import whole_file
from alignkit_plm import fit
from alignkit_plm.embeddings import Computed, sequence_digest
from alignkit_plm.weights import Checkpoint

CREDIT = (
    "Reads the states of ESM-2 (Lin et al. 2023). Fitted on pairs of SCOP domains aligned by "
    "TM-align (Zhang and Skolnick 2005) for Foldseek (van Kempen et al. 2024), and on BAliBASE "
    "(Thompson et al. 2005), SABmark (Van Walle et al. 2005) and OXBench (Raghava et al. 2003) as "
    "collected by R. C. Edgar."
)


class Recipe(NamedTuple):
    """`domains` of each superfamily are used, to train and to validate, if none is too long."""

    checkpoint: Checkpoint
    domains: tuple[int | None, int]
    steps: int
    longest: int = 10**6


RECIPES = {
    "esm2_8m_v1": Recipe(
        Checkpoint(
            "facebook/esm2_t6_8M_UR50D",
            "c731040fcd8d73dceaa04b0a8e6329b345b0f5df",
            "24c5fa474c48f3b754b86efe752d5f189d2bcd88190fa2270fc92b2ef3034189",
            (3, 5, 6),
        ),
        domains=(None, 5),
        steps=300,
    ),
    "esm2_35m_v1": Recipe(
        Checkpoint(
            "facebook/esm2_t12_35M_UR50D",
            "6fbf070e65b0b7291e7bbcd451118c216cff79d8",
            "e35647818e0e064351d4531ed480d225a002567b4b2b93ad3a9246d753150fc0",
            (6, 10, 12),
        ),
        domains=(6, 5),
        steps=300,
    ),
    "esm2_150m_v1": Recipe(
        Checkpoint(
            "facebook/esm2_t30_150M_UR50D",
            "a695f6045e2e32885fa60af20c13cb35398ce30c",
            "c3f1da8aea53bddd32c246c86168c23b9fd72341fb9db9a94436f855f5053566",
            (15, 25, 30),
        ),
        domains=(3, 3),
        steps=150,
        longest=110,
    ),
}


def embed(checkpoint, records, folder):
    """Write the states that the folder lacks, as `alignkit fit --embeddings` takes them."""
    folder.mkdir(parents=True, exist_ok=True)
    paths = {folder / f"{sequence_digest(record)}.npy": record for record in records}
    new = [path for path in paths if not path.exists()]
    for path, states in zip(new, Computed(checkpoint)([paths[x] for x in new]), strict=True):
        with whole_file(path) as stream:
            np.save(stream, states.astype(np.float16))


def families(data, recipe):
    """The families of each source."""
    to_train, to_validate = recipe.domains
    found = {
        "structural": structural(data, "train", to_train),
        "curated": curated(data, "train"),
        "held": [*structural(data, "validation", to_validate), *curated(data, "validation")],
    }
    return {
        source: [x for x in own if max(map(len, x.sequences)) <= recipe.longest]
        for source, own in found.items()
    }


def refit(data, work, name):
    recipe = RECIPES[name]
    with tempfile.TemporaryDirectory() as scratch:
        for source, own in families(data, recipe).items():
            embed(recipe.checkpoint, (x for family in own for x in family.sequences), work / name)
            Path(scratch, source).mkdir()
            for at, family in enumerate(own):
                rows = (f">{row.name}\n{row.residues}\n" for row in family.rows)
                Path(scratch, source, f"{at:05}.fa").write_text("".join(rows))
        sources = (Path(scratch, x) for x in ("structural", "structural", "curated"))
        held = Path(scratch, "held")
        head = fit(
            *sources, embeddings=work / name, holdout=held, steps=recipe.steps, on_check=print
        )
    head = attrs.evolve(head, checkpoint=recipe.checkpoint, about={**head.about, "credit": CREDIT})
    head.write(work / f"{name}.safetensors")
    print(name, head)


if __name__ == "__main__":
    for name in sys.argv[3:] or RECIPES:
        refit(Path(sys.argv[1]), Path(sys.argv[2]), name)
