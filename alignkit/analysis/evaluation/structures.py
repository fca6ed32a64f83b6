"""Judging an alignment by how well its residues superpose (Miyazawa 1995)."""

import io
import os
from pathlib import Path
from typing import Any

import attrs
import numpy as np

from alignkit.io import read_text
from alignkit.sequences.record import Record
from alignkit.support.arrays import Floats
from alignkit.support.errors import InputError

_SUFFIXES = {".pdb", ".ent", ".cif", ".mmcif"}
_FEWEST_POINTS = 3
# Names that Biopython's table lacks.
_RARE = {"SEC": "U", "PYL": "O", "ASX": "B", "GLX": "Z", "UNK": "X"}
# Protonation states in Amber and CHARMM. In HETATM lines, some are codes for other things.
_FORCE_FIELDS = {
    "HID": "H", "HIE": "H", "HIP": "H", "HSD": "H", "HSE": "H", "HSP": "H", "CYX": "C", "CYM": "C",
    "ASH": "D", "GLH": "E", "LYN": "K", "ARN": "R", "TYM": "Y",
}  # fmt: skip


@attrs.frozen(eq=False)
class Chain:
    """A protein chain's residues that have an alpha carbon, and its coordinates, (m, 3)."""

    record: Record
    coordinates: Floats


def superpose(first: Floats, second: Floats) -> float | None:
    """Return the RMSD of two sets of points after the best rigid superposition (Kabsch 1976).

    Parameters
    ----------
    first, second : numpy.ndarray
        Matching points, (p, 3), such as the alpha carbons of an alignment's pairs.

    Returns
    -------
    float or None
        In the units of the coordinates; None for fewer than three points.

    Examples
    --------
    >>> import numpy as np
    >>> from alignkit.analysis import superpose
    >>> points = np.array([[0.0, 0, 0], [3.8, 0, 0], [3.8, 3.8, 0]])
    >>> round(superpose(points, points + 10), 6)
    0.0
    """
    if len(first) < _FEWEST_POINTS:
        return None
    first, second = first - first.mean(axis=0), second - second.mean(axis=0)
    u, _, vt = np.linalg.svd(first.T @ second)
    u[:, -1] *= np.sign(np.linalg.det(u @ vt))  # a mirror image is no rigid motion
    return float(np.sqrt(np.square(first @ u @ vt - second).sum(axis=1).mean()))


def is_structure(path: str | os.PathLike[str]) -> bool:
    """Whether a file is named as PDB and mmCIF files are, compressed or not."""
    suffixes = {suffix.lower().rstrip("0123456789") for suffix in Path(path).suffixes[-2:]}
    return bool(suffixes & _SUFFIXES) and not Path(path).is_dir()


def read_chain(path: str | os.PathLike[str], chain_id: str | None = None) -> Chain:
    """A chain of the first model in a PDB or mmCIF file: by default its first protein chain."""
    chains = {}
    for chain in _first_model(path):
        found: list[Any] = []
        for residue in chain:
            # Calcium is called CA too, so a residue of unknown name must be joined to the last.
            if "CA" in residue and (_letter(residue) or _is_joined(residue, found)):
                found.append(residue)
        while found and found[-1].id[0] != " " and not _follows(found[-2:]):
            found.pop()  # a free amino acid is a ligand
        if found:
            chains[chain.id.strip()] = found
    if not chains:
        raise InputError(f"{path} holds no protein chain")
    chain_id = next(iter(chains)) if chain_id is None else chain_id
    if chain_id not in chains:
        choices = ", ".join(map(repr, chains))
        raise InputError(f"{path} has no protein chain {chain_id!r}; it has {choices}")
    residues = chains[chain_id]
    name = ":".join(filter(None, [Path(path).name.partition(".")[0], chain_id]))
    sequence = "".join(_letter(residue) or "X" for residue in residues)
    coordinates = np.array([residue["CA"].coord for residue in residues], float)
    if not np.isfinite(coordinates).all():
        raise InputError(f"{path} has coordinates that are not numbers")
    return Chain(Record(sequence, name, source=str(path)), coordinates)


def _letter(residue: Any) -> str | None:
    from Bio.Data.PDBData import protein_letters_3to1_extended as usual

    name = residue.resname.strip().upper()
    simulated = _FORCE_FIELDS.get(name) if residue.id[0] == " " or name not in usual else None
    return simulated or _RARE.get(name) or usual.get(name)


def _is_joined(residue: Any, earlier: list[Any]) -> bool:
    has_backbone = "N" in residue and "C" in residue
    is_calcium = residue["CA"].element == "CA" and residue.resname.strip().startswith("CA")
    return has_backbone or (not is_calcium and _follows([*earlier[-1:], residue]))


def _follows(residues: list[Any]) -> bool:
    """Whether two residues are neighbours in a chain, whose alpha carbons lie 3.8 A apart."""
    return len(residues) == 2 and bool(residues[0]["CA"] - residues[1]["CA"] < 4.3)


def _first_model(path: str | os.PathLike[str]) -> Any:
    from Bio.PDB.MMCIFParser import MMCIFParser
    from Bio.PDB.PDBParser import PDBParser

    text = read_text(path)
    is_cif = "_atom_site." in text
    last = text.rstrip().rpartition("\n")[2]
    if "\nSEQRES" in text and last.startswith(("ATOM", "HETATM", "ANISOU")):
        raise InputError(f"{path} stops among its atoms, with no END; is the file cut short?")
    parser: Any = MMCIFParser(QUIET=True) if is_cif else PDBParser(QUIET=True)
    try:
        return next(iter(parser.get_structure("", io.StringIO(text.lstrip(), newline=None))), [])
    except Exception as error:  # the parsers raise all kinds
        reason = " ".join(str(error).split())
        kind = "mmCIF" if is_cif else "PDB"
        raise InputError(f"{path} cannot be read as {kind}: {reason}") from None
