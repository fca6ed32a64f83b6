"""The measures, worked by hand, and `alignkit evaluate`."""

import json

import numpy as np
import pytest
from Bio.PDB import MMCIFIO, PDBParser
from Bio.SeqUtils import seq3
from Bio.SVDSuperimposer import SVDSuperimposer

import alignkit as ak
from alignkit.analysis import Evaluation, Family, evaluate, read_families, superpose
from contracts import check_json

REFERENCE = ">x\nmkWVTF-ISLa\n>y\n.rWVTYGISLe\n>z\n..WATF-LSV.\n"


def test_only_upper_case_pairs_are_trusted():
    family = Family("f", map(ak.Record, ["mkWVT-FIs", ".rW-TGyLS"]))
    reference = family.reference(0, 1)
    assert (reference.a.residues, reference.b.residues) == ("MKWVTFIS", "RWTGYLS")
    assert reference.pairs.tolist() == [[2, 1], [4, 2], [6, 5]]
    assert reference.trusted.tolist() == [False, False, True, True, True, True, True, False]
    assert reference.identity == 2 / 3


def test_the_measures_by_hand():
    first = Family("one", map(ak.Record, ["aCDEF", "aCDKL"])).reference(0, 1)
    second = Family("two", map(ak.Record, ["CD", "WY"])).reference(0, 1)
    found = Evaluation.of(
        [
            (first, np.array([(0, 0), (1, 1), (2, 2), (3, 4)]), np.array([0.1, 1, 0.9, 0.35])),
            (second, np.array([(0, 0), (1, 1)]), np.array([0.31, 0.92])),
        ]
    )
    assert found.q == (2 / 4 + 2 / 2) / 2
    assert found.precision == 4 / 5
    assert found.calibration_error == pytest.approx((abs(2.82 - 3) + abs(0.66 - 1)) / 5)
    assert [(part["identity"], part["q"]["value"]) for part in found.report()["by_identity"]] == [
        ([0, 0.2], 1),
        ([0.5, 1], 0.5),
    ]


def test_intervals_are_over_families_and_not_pairs():
    """Half of 100 families are all right, the rest all wrong: a binomial, however many pairs."""
    outcomes = [
        (Family(str(n), map(ak.Record, ["CD", "CD"])).reference(0, 1), pairs, np.ones(len(pairs)))
        for n in range(100)
        for pairs in [np.array([(0, 0), (1, 1)] if n % 2 else [(0, 1)])] * 5
    ]
    q = Evaluation.of(outcomes).summary()["q"]
    assert (q["low"], q["high"]) == pytest.approx((0.5 - 1.96 * 0.05, 0.5 + 1.96 * 0.05), abs=0.015)


def test_a_folder_of_references(command, families, folder):
    families("mine", 4, rule={})
    command("evaluate mine --scoring blosum62 -o found.json --plot diagram.png")
    found = json.loads((folder / "found.json").read_text())
    check_json(found, "evaluation-1")
    assert (found["all"]["families"], found["models"][0]["scoring"]) == (4, "blosum62")
    assert found["all"]["q"]["value"] > 0.85
    assert (folder / "diagram.png").read_bytes().startswith(b"\x89PNG")
    assert f"{found['all']['q']['value']:.3f} [" in command("evaluate mine --scoring blosum62")[0]


def test_the_report_states_the_options_of_the_model(command, folder):
    (folder / "reference.fa").write_text(REFERENCE)
    out, _ = command("evaluate reference.fa --gap-open 7 --end-gaps free --temperature 2")
    assert out.splitlines()[:2] == [
        "Model       protein1, global, temperature 2",
        "Gaps        affine (open 7, extend 1.3); ends free",
    ]
    assert "each scoring's own" in command("evaluate reference.fa --scoring gonnet")[0]


def test_the_legend_hides_no_curve(families):
    references = [family.reference(0, 1) for family in read_families(families("mine", 3))]
    figure = evaluate(references).diagram()
    figure.draw_without_rendering()
    (legend,) = figure.legends
    assert not any(legend.get_window_extent().overlaps(axes.bbox) for axes in figure.axes)


def test_one_alignment_is_matched_to_its_reference_by_sequence(command, folder):
    (folder / "reference.fa").write_text(REFERENCE)
    (folder / "mine.fa").write_text(">second\n-RWVTYGISLE\n>first\nMKWVTFI-SLA\n")
    found = json.loads(command("evaluate reference.fa --given mine.fa --format json")[0])
    check_json(found, "evaluation-1")
    assert found["all"]["references"] == 1
    assert found["all"]["q"] == {"value": 6 / 7, "low": None, "high": None}


def test_pairs_are_drawn_by_seed(folder):
    family = Family("f", [ak.Record("ACDE")] * 10)
    assert len(family.couples()) == 45
    assert family.couples(5, seed=1) == family.couples(5, seed=1) != family.couples(5, seed=2)
    assert len(set(family.couples(5))) == 5


@pytest.mark.parametrize("mirrored", [False, True])
def test_superposition_agrees_with_biopython(mirrored):
    rng = np.random.default_rng(0)
    first = rng.normal(0, 9, (20, 3))
    second = first[:, [1, 0, 2] if mirrored else [1, 2, 0]] + rng.normal(5, 1, (20, 3))
    (peer := SVDSuperimposer()).set(first, second)
    peer.run()
    assert superpose(first, second) == pytest.approx(peer.get_rms())


def pdb_text(**chains):
    lines = [
        f"ATOM  {n:5}  CA  {seq3(letter).upper()} {chain}{n:4}    {x:8.3f}{y:8.3f}{z:8.3f}"
        "  1.00  0.00           C"
        for chain, (letters, points) in chains.items()
        for n, (letter, (x, y, z)) in enumerate(zip(letters, points, strict=True), 1)
    ]
    calcium = "HETATM  999 CA    CA B 999       0.000   0.000   0.000  1.00  0.00          CA"
    return "\n".join([*lines, calcium, "END\n"])


@pytest.fixture
def structures(folder):
    """One fold, turned; the second has lost a loop, and has tails that go their own way."""
    rng, core = np.random.default_rng(0), "MKWVTFCYHLIRGDNPEWQYCMFHKAVL"
    points = rng.normal(0, 9, (len(core), 3)).round(2)
    letters = core[:12] + core[15:] + "GSGS"
    turned = np.vstack([points[:12], points[15:], rng.normal(40, 9, (4, 3))])[:, [1, 2, 0]] + 3
    own = core + "PEDK", np.vstack([points, rng.normal(-40, 9, (4, 3))])
    (folder / "one.pdb").write_text(pdb_text(A=own))
    (folder / "two.pdb").write_text(pdb_text(A=("GGG", points[:3]), B=(letters, turned)))
    (writer := MMCIFIO()).set_structure(PDBParser(QUIET=True).get_structure("two", "two.pdb"))
    writer.save("two.cif")


@pytest.mark.usefixtures("structures")
@pytest.mark.parametrize("second", ["two.pdb", "two.cif"])
def test_confident_pairs_superpose_better(second, command):
    line = f"evaluate one.pdb {second} -b B --scoring gonnet120 --confident 0.99"
    found = json.loads(command(line + " --format json")[0])
    check_json(found, "evaluation-1")
    assert found["b"] == {"name": "two:B", "length": 29}
    everything, confident = (found["superposition"][kind] for kind in ("all", "confident"))
    assert everything["pairs"] > confident["pairs"] > 15
    assert everything["rmsd"] > 10
    assert confident["rmsd"] < 0.01
    assert f"{everything['rmsd']:.2f}" in command(line)[0]


@pytest.mark.usefixtures("structures")
@pytest.mark.parametrize(
    ("line", "complaint"),
    [
        ("one.pdb", "exactly two structures"),
        ("one.pdb two.pdb -b C", "has no protein chain 'C'; it has 'A', 'B'"),
        ("one.pdb two.pdb --pairs 3", "--pairs applies only to references"),
        ("one.pdb junk.pdb", "junk.pdb holds no protein chain"),
        ("reference.fa --confident 0.9", "--confident applies only to structures"),
        ("reference.fa --plot x.svg -o ./x.svg", "--plot and --output name the same file"),
        ("reference.fa --plot x.gif", "--plot must end in"),
        ("reference.fa --given other.fa", "other.fa must hold, in full"),
        ("reference.fa other.fa --given other.fa", "by one reference, not 2"),
        ("lower.fa", "has no trusted pairs"),
        ("empty", "holds no files"),
    ],
)
def test_refusals(line, complaint, command, folder):
    texts = {"reference.fa": REFERENCE, "lower.fa": REFERENCE.lower(), "junk.pdb": "REMARK\n"}
    for name, text in (texts | {"other.fa": ">x\nWW\n>y\nYY\n"}).items():
        (folder / name).write_text(text)
    (folder / "empty").mkdir()
    assert complaint in command(f"evaluate {line}", fails=True)
