"""Sequences in tables, as Excel, R and pandas save them."""

import itertools

import pytest

import alignkit as ak

X, Y = "MKTWLEHRDYFVNPICS", "MKTWLEHRYFVNPICS"


@pytest.fixture
def read(tmp_path):
    def records(text, encoding="utf-8"):
        path = tmp_path / "t.txt"
        path.write_bytes(text.format(X=X, Y=Y).encode(encoding))
        return [(record.name, record.residues) for record in ak.read_records(path)]

    return records


@pytest.mark.parametrize("separator", ",;\t")
@pytest.mark.parametrize(
    "text",
    [
        "name,sequence\nx,{X}\ny,{Y}\n",
        "x,{X}\ny,{Y}",
        "Sequence,ID\n{X},x\n{Y},y\n",
        "NAME,SEQUENCE\r\nx,{X}\r\ny,{Y}\r\n",
        ",name,sequence\n0,x,{X}\n1,y,{Y}\n",  # pandas
        ",0,1\n0,x,{X}\n1,y,{Y}\n",
        ",0\nx,{X}\ny,{Y}\n",
        '"","name","seq"\n"1","x","{X}"\n"2","y","{Y}"\n',  # R
        '"name","seq"\n"1","x","{X}"\n"2","y","{Y}"\n',
        '"V1","V2"\n"1","x","{X}"\n"2","y","{Y}"\n',
        '"seq"\n"x","{X}"\n"y","{Y}"\n',
        "sep=,\nMy sequences,,\n,,\nName,Protein sequence,\nx,{X},\n,,\ny,{Y},\n",  # Excel
        'id,note,aa_seq,seq_len\nx,"one,\ntwo",{X},17\ny,,"MKTWLEHR\nYFVNPICS",16\n',
        "Entry,Entry Name,Organism,Sequence\nx,X_HUMAN,Homo sapiens,{X}\ny,Y_RAT,RATTUS,{Y}*\n",
        "clone,heavy\nx,{X}\ny,{Y}\n",
        "Klon,Kette\nx,{X}\ny,{Y}\n",
        "# made today\n#name,sequence\nx,{X}\n# next\ny,{Y}\n",
        "name, sequence\nx, {X}\nname, sequence\ny, {Y}\n",
        "x,human,{X},17\ny,mouse,{Y},16\n",
    ],
    ids=itertools.count(),
)
def test_each_layout_gives_the_same_records(read, text, separator):
    assert read(text.replace(",", separator)) == [("x", X), ("y", Y)]


@pytest.mark.parametrize(
    ("text", "records"),
    [
        ('"name" "seq"\n"1" "x 1" "{X}"\n', [("x 1", X)]),
        ("name  sequence\nx     {X}\n", [("x", X)]),
        ("seqA {X}\nseqB {Y}\n", [("seqA", X), ("seqB", Y)]),
        ("seq1,{X}\nseq2,{Y}\n", [("seq1", X), ("seq2", Y)]),
        ("seq1,acgtac\nseq2,GGCATT\n", [("seq1", "acgtac"), ("seq2", "GGCATT")]),
        ("HBA\t{X}\nMYG\t{Y}\n", [("HBA", X), ("MYG", Y)]),
        ("1\t{X}\n2\t{Y}\n", [("1", X), ("2", Y)]),
        ("sequence\n{X}\n{Y}\n", [("record_1", X), ("record_2", Y)]),
        ("left\tacgtacgtacgt", [("left", "acgtacgtacgt")]),
        ("Name,Sequence (5'-3')\n#1,5'-ACG TTG CAI-3'\n", [("#1", "ACGTTGCAI")]),
        ("gene,peptide\nHBA,MKV\n'-x,MRV\n", [("HBA", "MKV"), ("-x", "MRV")]),
        ("x,MKTWL?HRDYF\ny,{Y}\n", [("x", "MKTWL?HRDYF"), ("y", Y)]),
        ("x,MK?V\ny,MKTV\nz,MRV\n", [("x", "MK?V"), ("y", "MKTV"), ("z", "MRV")]),
        ("x,mktwlehrdyfv\ny,{Y}\n", [("x", "mktwlehrdyfv"), ("y", Y)]),
        ("HBA {X}\nMYG {Y}\n", [("HBA", X), ("MYG", Y)]),
        ("name,seq,length\n,,(aa)\nx,{X},17\n", [("x", X)]),
        ("1\tMKTWLEHRDY\n11\tFVNPICS\n", [("t", X)]),
        ("MKTWLEHRDY\tFVNPICS\n", [("t", X)]),
        ("My protein sequence\n{X}{X}\nCS\n", [("t", X + X + "CS")]),
    ],
    ids=itertools.count(),
)
def test_other_tables_and_what_only_looks_like_one(read, text, records):
    assert read(text) == records


def test_excels_unicode_text_with_a_very_long_cell(read):
    assert read(f'name\tseq\r\né\t"{"ACGT" * 99999}"\r\n', "utf-16") == [("é", "ACGT" * 99999)]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("name\tsequence\n", "the heading of a table, but no sequence"),
        ("name,heavy,light\nx,{X},{Y}\n", "columns 'heavy' and 'light' could each hold"),
        ("id,seq_a,seq_b\nx,{X},{Y}\n", "columns 'seq_a' and 'seq_b'"),
        ("a,b\nMKV,MRV", "columns 'a' and 'b'"),
        ("x\t{X}\t{Y}\n", "columns 2 and 3"),
        ("CLONE,VH\nx,{X}\ny,{Y}\n", "'VH' could be a heading or a sequence"),
        ("name,seq\nx,{X}\ny,NA\n", "line 3 has 'NA' in place of a sequence"),
        ("name,seq\nx,{X}\ny,z,{Y}\nw,{X}\n", "line 3 has 3 cells, not 2"),
        ("name,seq\nx,{X}\ny,not done\n", "line 3 has 'not done', which looks like words"),
        ("name,seq\nx,{X}\ny,{Y} variant\n", "line 3 has .* looks like words"),
        ("name,seq\nx,{X}\nTotal,\n", "line 3 has nothing in place of a sequence"),
        ("x\tmkv\ny\tmrv\n", "no column is plainly of sequences"),
        ('name,seq\nx,{X}\ny,"MKT', "line 3: a quotation mark is never closed"),
        (f"sequence\n{'MKV' * 20}\nMKV\n", "could be one sequence or several"),
    ],
    ids=itertools.count(),
)
def test_what_would_need_a_guess_is_refused(read, text, message):
    with pytest.raises(ak.AlignkitError, match=f"t.txt.*{message}"):
        read(text)


@pytest.mark.parametrize("name", ["list.csv", "LIST.TSV"])
@pytest.mark.parametrize("heading", ["", "peptide\n", "Sequence\n"])
@pytest.mark.parametrize("rows", [["KDEL", "MKTWLEHRDY", "DYKDDDDK"], ["GATTACA" * 10] * 2])
def test_one_column_in_a_file_named_as_a_table_is_not_run_together(tmp_path, name, heading, rows):
    (tmp_path / name).write_text(heading + "\n".join(rows))
    assert [record.residues for record in ak.read_records(tmp_path / name)] == rows
