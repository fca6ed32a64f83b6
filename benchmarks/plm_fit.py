"""Refit the ESM-2 heads from the data folder, with `alignkit_plm.fit`.

    python benchmarks/plm_fit.py DATA WORK [NAME...]

Each head learns from the training part of the default model's split, and is calibrated on the
validation part. WORK/NAME.safetensors is the result. The embeddings, which take most of the time,
are kept in WORK/NAME and not computed again.
"""

import sys
import tempfile
from pathlib import Path

import attrs
import numpy as np
from accuracy_peers import structural_families, thinned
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


STEPS = 1000
HELD_DOMAINS = 12  # of each superfamily in the validation part
CHECKPOINTS = {
    "esm2_8m_v1": Checkpoint(
        "facebook/esm2_t6_8M_UR50D",
        "c731040fcd8d73dceaa04b0a8e6329b345b0f5df",
        "24c5fa474c48f3b754b86efe752d5f189d2bcd88190fa2270fc92b2ef3034189",
        (3, 5, 6),
    ),
    "esm2_35m_v1": Checkpoint(
        "facebook/esm2_t12_35M_UR50D",
        "6fbf070e65b0b7291e7bbcd451118c216cff79d8",
        "e35647818e0e064351d4531ed480d225a002567b4b2b93ad3a9246d753150fc0",
        (6, 10, 12),
    ),
    "esm2_150m_v1": Checkpoint(
        "facebook/esm2_t30_150M_UR50D",
        "a695f6045e2e32885fa60af20c13cb35398ce30c",
        "c3f1da8aea53bddd32c246c86168c23b9fd72341fb9db9a94436f855f5053566",
        (25, 29, 30),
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


def families(data):
    """The families of each source."""
    held = thinned(structural(data, "validation", HELD_DOMAINS))
    return {
        "structural": list(structural_families(data, "train")),
        "curated": list(curated(data, "train")),
        "held": [*held, *curated(data, "validation")],
    }


def refit(data, work, name):
    checkpoint = CHECKPOINTS[name]
    with tempfile.TemporaryDirectory() as scratch:
        for source, own in families(data).items():
            embed(checkpoint, (x for family in own for x in family.sequences), work / name)
            Path(scratch, source).mkdir()
            for at, family in enumerate(own):
                rows = (f">{row.name}\n{row.residues}\n" for row in family.rows)
                Path(scratch, source, f"{at:05}.fa").write_text("".join(rows))
        sources = (Path(scratch, x) for x in ("structural", "structural", "curated"))
        held = Path(scratch, "held")
        head = fit(*sources, embeddings=work / name, holdout=held, steps=STEPS, on_check=print)
    head = attrs.evolve(head, checkpoint=checkpoint, about={**head.about, "credit": CREDIT})
    head.write(work / f"{name}.safetensors")
    print(name, head)


if __name__ == "__main__":
    for name in sys.argv[3:] or CHECKPOINTS:
        refit(Path(sys.argv[1]), Path(sys.argv[2]), name)
