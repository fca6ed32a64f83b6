"""The table with a row for each residue. schemas/msa-1.json is its contract."""

import itertools
from collections.abc import Iterable, Iterator
from typing import BinaryIO

import numpy as np
import polars as pl

import alignkit
from alignkit.io import write_parquet
from alignkit_msa.result import MultipleAlignment

_SEQUENCES_AT_ONCE = 500


def frame(family: MultipleAlignment, numbers: range) -> pl.DataFrame:
    """The residues of some of the rows."""
    rows = family._placed[numbers.start : numbers.stop]
    owners = np.arange(len(rows)).repeat([len(row.columns) for row in rows])
    columns = np.concatenate([row.columns for row in rows])
    positions = np.concatenate([row.view.position(row.indices) for row in rows])
    codons = [x for row in rows for x in row.codons or itertools.repeat(None, len(row.columns))]
    replicate = family.replicate[1] if family.replicate else None
    return pl.DataFrame(
        [
            pl.repeat(replicate, len(owners), dtype=pl.Int64, eager=True).alias("replicate"),
            pl.Series("sequence", owners + numbers.start, pl.Int64),
            pl.Series("name", [row.view.given.name for row in rows], pl.String)[owners],
            pl.Series("strand", [row.view.strand for row in rows], pl.String)[owners],
            pl.Series("looks_unrelated", [row.looks_unrelated for row in rows])[owners],
            pl.Series("position", positions, pl.Int64),
            pl.Series("residue", list("".join(row.letters for row in rows)), pl.String),
            pl.Series("codon", codons, pl.String),
            pl.Series("column", columns, pl.Int64),
            pl.Series("original_column", family.original_columns[columns], pl.Int64),
            pl.Series("confidence", np.concatenate([row.confidence for row in rows]), pl.Float32),
            pl.Series("column_confidence", family.column_confidence[columns], pl.Float32),
        ]
    )


def write_table(families: Iterable[MultipleAlignment], stream: BinaryIO) -> None:
    """Write one alignment, or its replicates, as Parquet."""
    first = next(others := iter(families))
    header = {
        "format": "alignkit.msa",
        "version": 1,
        "alignkit": alignkit.__version__,
        "scoring": first._aligner.scoring.label,
        "molecule": first._aligner.molecule,
        "names": first.names,
        "seed": first.replicate[0] if first.replicate else None,
    }

    def frames() -> Iterator[pl.DataFrame]:
        for family in itertools.chain([first], others):
            for start in range(0, len(family), _SEQUENCES_AT_ONCE):
                yield frame(family, range(start, start + _SEQUENCES_AT_ONCE))

    write_parquet(frames(), stream, header)
