"""Structures and folders of references, as people have them."""

import pytest

import alignkit as ak
from alignkit.analysis import read_families
from alignkit.analysis.evaluation.structures import read_chain


def atoms(names):
    return "".join(
        f"{'HETATM' if name[0] == '+' else 'ATOM':6}{at:5}  CA  {name.lstrip('+'):>3} A{at:4}    "
        f"{3.8 * at:8.3f}{0:8.3f}{0:8.3f}  1.00  0.00          {'CA' if 'CA' in name else 'C':>2}\n"
        for at, name in enumerate(names.split(), 1)
    )


@pytest.mark.parametrize(
    ("names", "letters"),
    [
        ("ALA SEC PYL CYX HIE HID HSD UNK GLY", "AUOCHHHXG"),
        ("ALA HSE +HSE GLH ASH +MSE +SEC GLY", "AHSEDMUG"),
        ("ALA +ZZ9 GLY +CA", "AXG"),
    ],
)
def test_no_residue_of_a_chain_is_dropped(tmp_path, names, letters):
    (tmp_path / "x.pdb").write_text(atoms(names))
    chain = read_chain(tmp_path / "x.pdb")
    assert (chain.record.residues, len(chain.coordinates)) == (letters, len(letters))


def test_an_entry_that_stops_among_its_atoms_is_refused(tmp_path):
    (tmp_path / "x.pdb").write_text("HEADER\nSEQRES   1 A    3  ALA GLY SER\n" + atoms("ALA GLY"))
    with pytest.raises(ak.AlignkitError, match="cut short"):
        read_chain(tmp_path / "x.pdb")


def test_a_folder_may_hold_other_files_but_no_damaged_alignment(tmp_path):
    (tmp_path / "family").write_text(">a\nMKV\n>b\nM-V\n")
    (tmp_path / "README.txt").write_text("These are references.\n> Cite us\n")
    (tmp_path / "notes").write_text("Made in May, by hand.\n")
    (tmp_path / "tree.png").write_bytes(b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR")
    with pytest.warns(ak.AlignkitWarning, match="'README.txt', 'notes', 'tree.png'"):
        assert [len(family.rows) for family in read_families(tmp_path)] == [2]
    for name, text in ("cut", ">a\nMKV\n>b\nM"), ("empty.aln", ""):
        (tmp_path / name).write_text(text)
        with pytest.warns(ak.AlignkitWarning), pytest.raises(ak.AlignkitError, match=name):
            read_families(tmp_path)
        (tmp_path / name).unlink()
