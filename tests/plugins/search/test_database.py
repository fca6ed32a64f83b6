"""Odd records, the guess of the molecule, and a database that is loaded once."""

import pytest

import alignkit as ak
from alignkit_search import Database, search
from alignkit_search.pieces import Cutter

pytestmark = pytest.mark.filterwarnings("error::alignkit.AlignkitWarning")

QUERY = "RLTWTDVLFETECGVKRAKGEPIDYLEAPL"
NEAR = QUERY.replace("VK", "VA")


@pytest.mark.parametrize("odd", ["", "RLTW?DVLF", "RLTW\u00e9DVLF", "GATTACAGCATGGC" * 3])
@pytest.mark.parametrize("at", [0, 1])
def test_an_odd_record_is_named_and_passed_over(tmp_path, odd, at):
    entries = [f">first\n{QUERY}\n", f">last\n{NEAR}\n"]
    entries.insert(at, f">odd\n{odd}\n")
    (file := tmp_path / "odd.fa").write_text("".join(entries), encoding="utf-8")
    with pytest.warns(ak.AlignkitWarning, match="skipped: .*record 'odd'"):
        assert [x.target for x in search([QUERY], file, evalue=1e-6)] == ["first", "last"]
    with pytest.warns(ak.AlignkitWarning, match="skipped: .*record 'odd'"):
        assert [x.query for x in search(file, [QUERY], evalue=1e-6)] == ["first", "last"]


def test_many_odd_records_draw_few_warnings():
    with pytest.warns(ak.AlignkitWarning) as caught:
        assert search([QUERY], ["MK?LE"] * 40 + [QUERY])
    assert len(caught) == 6
    assert "40 records" in str(caught[-1].message)


def test_the_first_record_does_not_decide_the_molecule(dna):
    hits = search([QUERY], ["GATTACAGCATGGC", QUERY], evalue=1e-6)
    assert [hit.target for hit in hits] == ["target_2"]
    gene = dna.new(60)
    with pytest.warns(ak.AlignkitWarning, match="'target_1' is a protein"):
        assert search([gene], [QUERY, gene, dna.new(60)])[0].target == "target_2"


def test_a_stated_molecule_is_believed():
    peptide = "GATTACAGCATGGC" * 3
    hit = search([peptide], [QUERY, NEAR, peptide], molecule="protein", mask=False)[0]
    assert (hit.target, hit.identities) == ("target_3", 42)


def test_a_loaded_database_gives_the_same_hits_and_is_encoded_once(proteins, dna, calls):
    targets = [proteins.new(100) for _ in range(30)]
    queries = [proteins.relative(target) for target in targets[:3]]
    expected = [search([query], targets) for query in queries]
    database, made = Database(iter(targets)), calls(Cutter, "chunks")
    assert [search([query], database) for query in queries] == expected
    assert len(made) == 1
    assert [record.residues for record in database] == targets
    for query, options in (targets[0], {"mask": False}), (dna.new(90), {"translate": True}):
        assert search([query], database, **options) == search([query], targets, **options)
