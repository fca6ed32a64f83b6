"""Which columns of a list of pairs hold the names."""

import itertools

import pytest

import alignkit as ak
from alignkit.batch.sources import read_pairs


@pytest.fixture
def listed(tmp_path):
    def pairs(text, *files):
        paths = [tmp_path / f"{number}.fa" for number in range(len(files) or 1)]
        for path, names in zip(paths, files or ["p q r"], strict=True):
            path.write_text("".join(f">{name}\nMKVLAT\n" for name in names.split()))
        (tmp_path / "list").write_text(text)
        with read_pairs(list(map(str, paths)), str(tmp_path / "list"), False) as source:
            found = [f"{a.name}{b.name}" + "!" * (not a or not b) for a, b in source.pairs]
        assert len(found) == source.total
        return " ".join(found)

    return pairs


@pytest.mark.parametrize("separator", ",;\t")
@pytest.mark.parametrize(
    "text",
    [
        "id,a,b\n1,q,r\n2,r,p",
        '"","a","b"\n"1","q","r"\n"2","r","p"',  # R
        '"a","b"\n"1","q","r"\n"2","r","p"',
        '"","V1","V2"\n"1",2,3\n"2",3,1',
        ",a,b\n0,q,r\n1,r,p",  # pandas
        ",0,1\n0,q,r\n1,r,p",
        "0,1\nq,r\nr,p",
        "0,q,r\n1,r,p",
        "id,x,y\n1,q,r\n2,r,p",
        '"","bait","prey"\n"1",2,3\n"2",3,1',
        "pair,i,j\n1,2,3\n2,3,1",
        "row,col\n2,3\n3,1",
        "target,query\nr,q\np,r",
        "b,a\nr,q\np,r",
        "My pairs\n\nSubject ID,Query ID\nr,q\np,r",
        "#target,query\nr,q\np,r",
        "seq2,score,seq1\n3,1,2\n1,2,3",
        "sseqid,qseqid\nr,q\np,r",
        "pair,a_name,b_name,a_start,b_start\n0,q,r,1,1\n1,r,p,2,2",
        "a,b\nq,r,1\nr,p,2",
        "q,r,1,2\nr,p,2,3",
        "first,q,r\nlast,r,p",
    ],
    ids=itertools.count(),
)
def test_the_named_columns_are_found(listed, text, separator):
    assert listed(text.replace(",", separator)) == "qr rp"


@pytest.mark.parametrize(
    "text",
    [
        "1,q,r\n2,r,p",
        "1 2 3\n2 3 1",
        "q,1,r",
        "set,x,y\n1,2,3\n1,3,1",
        "0 1 1\n0 2 1\n1 2 1",
        "plate,bait,prey\n1,2,3\n2,3,1",
    ],
)
def test_two_choices_that_fit_are_refused(listed, text):
    with pytest.raises(ak.AlignkitError, match="could be in columns 1 and 2, or"):
        listed(text)


def test_row_0_is_not_taken_for_the_column_numbers_of_pandas(listed):
    assert listed("0,1,2\n1,2,3") == listed("0,1,2\np,q,0.5\nq,r,0.1") == "pq qr"
    assert listed("0,1,3\n1,2,3") == "pr qr"


def test_records_may_be_called_as_headings_are(listed):
    assert listed("b,a\na,b", "a b") == "ba ab"
    assert listed("id,a,b\n1,b,a", "a b") == "ba"


def test_of_two_files_the_first_gives_a(listed):
    assert listed("target,query\nt,q", "q", "t") == "qt"
    assert listed("target,query\nt,q", "t", "q") == "tq"


def test_names_that_look_like_formulas_or_comments(listed):
    text = "'-x\t'@y\n#c -x\n;d,!e\n!e\t;d\n# -x @y\n'f\t'f"
    assert listed(text, "-x @y #c ;d !e 'f") == "-x@y #c-x ;d!e !e;d 'f'f"
