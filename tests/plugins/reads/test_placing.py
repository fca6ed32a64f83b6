"""Reads made from known places, through the commands. samtools is the judge of the SAM."""

import gzip
import io
import itertools
import os
import re
import shutil
import subprocess
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pytest
from Bio.Seq import reverse_complement

import alignkit as ak
from alignkit.cli.reads import read_files
from alignkit.io import ReadFormat
from alignkit.plugin import find
from alignkit_reads import mapper

REF = (
    "CAGAGCAGACAACTAAGTGCTATCAACTAGGCGAAAGCCGCCTGAGGTGCTACTACAGTGTCGGGCTTCGAGGTTCCGACAAATAACTAC"
    "GTTTCCCTTAAAACGCACCGTGGGGATTTTCCAGAAAACAAAACATGACCCATTCCAACCTAATGAGAGTTGCCATGTCATTTTTGAGCA"
    "ACCGTCTTTCAAAAGTTCGTAGTTTCATCTTCCTGAAATTATTGCGAATGGTCTTACCAGCCATCCGTCTGGGACAATACGGCGGTAGAC"
    "TGGTTCGGGGCGCTGTTCGTTAACAAAGTT"
)
STRAY = "AGGATTATCCTTACGCACGAGCACGGATTTACATCACTTCATGGAAGCATGTATATCCGT"
ADAPTER = "AGATCGGAAGAGCACACGTCTGAACTCCAGTCA"


class Line(NamedTuple):
    name: str
    flag: int
    reference: str
    position: int
    quality: int
    cigar: str
    letters: str
    qualities: str
    tags: dict

    @property
    def place(self):
        return self.flag, self.position, self.cigar


def parsed(sam):
    rows = (line.split("\t") for line in sam.splitlines() if not line.startswith("@"))
    return [
        Line(
            x[0],
            int(x[1]),
            x[2],
            int(x[3]),
            int(x[4]),
            x[5],
            *x[9:11],
            {t[:2]: t[5:] for t in x[11:]},
        )
        for x in rows
    ]


def dna(length, seed, shares=None):
    return "".join(np.random.default_rng(seed).choice(list("ACGT"), length, p=shares))


def changed(text, *places):
    letters = list(text)
    for at in places:
        letters[at] = "CGTA"["ACGT".index(text[at])]
    return "".join(letters)


def noisy(text, rate, rng):
    options = (lambda x: changed(x, 0), lambda x: x + rng.choice(list("ACGT")), lambda x: "")
    return "".join(options[rng.integers(3)](x) if rng.random() < rate else x for x in text)


GENOME = dna(6000, 1)


@pytest.fixture
def place(run):
    """The records for some reads, which are sequences or (sequence, qualities)."""

    def place(references, reads, flags=""):
        pairs = (x if isinstance(x, tuple) else (x, "I" * len(x)) for x in reads)
        Path("reads.fq").write_text(
            "".join(f"@r{n}\n{x}\n+\n{q}\n" for n, (x, q) in enumerate(pairs))
        )
        run(f"batch ref reads.fq -o out.sam {flags}", ref=references)
        return parsed(Path("out.sam").read_text())

    return place


def test_one_header_and_a_record_for_each_read(run):
    reads = [REF[20:80], reverse_complement(REF[100:160]), REF[200:260].replace("T", "U"), STRAY]
    printed = run("batch ref reads --format sam", ref=[REF], reads=reads)
    assert re.findall("^@..", printed.out, re.M) == ["@HD", "@SQ", "@PG"]
    lines = parsed(printed.out)
    assert [x.place for x in lines] == [
        (0, 21, "60M"),
        (16, 101, "60M"),
        (0, 201, "60M"),
        (4, 0, "*"),
    ]
    assert [x.letters for x in lines] == [REF[20:80], REF[100:160], REF[200:260], STRAY]
    assert [x.quality for x in lines] == [60, 60, 60, 0]
    assert "1 of 4 reads match no reference" in printed.err
    for number, line in enumerate(lines):
        assert parsed(run(f"align ref reads -b reads{number} --format sam").out) == [line]


def test_paf_counts_on_the_read_as_given(run):
    read = reverse_complement(changed(REF[100:160], 30) + "C" * 9)
    printed = run("batch ref reads --format paf", ref=[REF], reads=[STRAY, read])
    (fields,) = (line.split("\t") for line in printed.out.splitlines())
    assert " ".join(fields[:12]) == "reads1 69 9 69 - ref0 300 100 160 59 60 60"
    assert {"NM:i:1", "cg:Z:60M", "tp:A:P"} < set(fields)


@pytest.mark.parametrize("command", ["batch", "align", "align --decode optimal"])
def test_qualities_and_md_on_both_strands(run, command):
    read, qualities = "TATCAACTAGTCGAAAGCCG", "IIIIIIIIII5555555555"
    for flag, given in (0, (read, qualities)), (16, (reverse_complement(read), qualities[::-1])):
        Path("x.fq").write_text("@read\n{}\n+\n{}\n".format(*given))
        strand = " --strand minus" * (flag == 16 and "decode" in command)
        (line,) = parsed(run(f"{command} ref x.fq --format sam{strand}", ref=[REF]).out)
        assert (*line.place, line.letters, line.qualities) == (flag, 21, "20M", read, qualities)
        assert (line.tags["NM"], line.tags["MD"]) == ("1", "10G9")


@pytest.mark.parametrize("turn", [str, reverse_complement])
@pytest.mark.parametrize(
    ("reference", "read", "cigar", "edits"),
    [
        ("GTCAGCTTGCAAAAAAGTCCGATGC", "GTCAGCTTGCAAAAAGTCCGATGC", "10M1D14M", 1),
        ("GTCAGCTTGTCACACACACAGGTCCGATGC", "GTCAGCTTGTCACACACACACAGGTCCGATGC", "10M2I20M", 2),
        ("GATTACAGCATNNNNNNNNNNGGCTTACGAC", "GATTACAGCATNNNNNNNNNNGGCTTACGAC", "31M", 10),
        ("ACGTNNACGT", "ACGTNNACGT", "10M", 2),
        (REF, REF[200:260] + "A" * 25, "60M25S", 0),
        (REF, "CCYGARGTRCTRCTRCARTG", "20M", 6),
        (REF, "CCTGAIGTGCTACTICAGTG", "20M", 2),
        (REF, "NNNNN" + REF[50:120] + "NN", "5S70M2S", 0),
        (REF, changed(REF[50:120], 0, 68), "70M", 2),
        (REF[100:200], REF, "100S100M100S", 0),
    ],
    ids=range(10),
)
def test_cigar_and_edit_distance(run, turn, reference, read, cigar, edits):
    (line,) = parsed(run("align a b --format sam", a=[reference], b=[turn(read)]).out)
    assert (line.cigar, int(line.tags["NM"])) == (cigar, edits)


@pytest.mark.parametrize("unit", ["A", "CA", "GAT"])
@pytest.mark.parametrize("copies", [7, 9])
def test_indels_are_left_aligned_whatever_the_model_prefers(place, unit, copies):
    """The left flank is the noisier, so the default model scores it on another rung."""
    left, right = GENOME[:300] + "TTG", "TT" + GENOME[300:600]
    read = changed(left, *range(20, 301, 5)) + unit * copies + right
    (line,) = place([left + unit * 8 + right], [read])
    assert re.fullmatch(rf"303M{len(unit)}{'I' if copies > 8 else 'D'}\d+M", line.cigar)


@pytest.mark.parametrize(
    ("left", "length", "right"), [(60, 600, 60), (120, 4000, 30), (25, 90, 125)]
)
def test_a_long_deletion_is_one_record(place, left, length, right):
    read = GENOME[500 : 500 + left] + GENOME[500 + left + length :][:right]
    for line in place([GENOME], [read, reverse_complement(read)]):
        before, deleted, after = map(int, re.fullmatch(r"(\d+)M(\d+)D(\d+)M", line.cigar).groups())
        assert (line.position, deleted, before + after) == (501, length, left + right)
        assert (line.quality, line.tags["NM"]) == (60, str(length))


def test_adapters_are_clipped(place):
    inserts = {at: GENOME[at : at + 120] for at in range(0, 4000, 100)}
    reads = [x + ADAPTER[: 10 + at // 200] for at, x in inserts.items()]
    beyond = [int(re.fullmatch(r"(\d+)M\d+S", x.cigar)[1]) - 120 for x in place([GENOME], reads)]
    assert 0 <= min(beyond) <= max(beyond) <= 6
    assert np.mean(beyond) < 1  # a third of a base matches by chance


def test_a_sanger_read_with_poor_ends(place):
    rng = np.random.default_rng(2)
    head, tail = "NNNNGNNTN" + dna(25, 3), noisy(GENOME[1700:1850], 0.15, rng) + dna(80, 4)
    qualities = "$" * len(head) + "Z" * 700 + "'" * len(tail)
    (line,) = place([GENOME], [(head + GENOME[1000:1700] + tail, qualities)])
    clip, core, end = map(int, re.fullmatch(r"(\d+)S(\d+)M.*M(\d+)S", line.cigar).groups())
    assert (line.position - clip, line.quality) == (1001 - len(head), 60)
    assert abs(clip - len(head)) <= 3
    assert core >= 695
    assert 70 <= end <= 130


def test_half_a_chimera_is_no_rival_to_the_other(place):
    (line,) = place([GENOME], [GENOME[3000:3076] + reverse_complement(GENOME[500:574])])
    assert line.quality == 60


def test_strangers_are_unmapped_though_they_share_a_bias_or_a_tail(place):
    rich = [0.4, 0.1, 0.1, 0.4]
    reads = [dna(100, seed, rich) for seed in range(10, 40)] + [dna(30, x) for x in range(40, 70)]
    reads += [dna(100, 5) + "A" * 40, "N" * 50, "", "A", ADAPTER]
    assert {x.flag for x in place([dna(2000, 6, rich) + "A" * 50], reads)} == {4}


def test_a_read_without_a_seed_is_found_by_the_sweep(place):
    read = changed(GENOME[2000:2100], *range(5, 100, 8))
    assert [x.place for x in place([GENOME], [reverse_complement(read)])] == [(16, 2001, "100M")]


def test_a_seed_elsewhere_does_not_hide_the_better_place(place):
    read = changed(GENOME[2000:2100], *range(5, 100, 8))
    (line,) = place([GENOME, dna(100, 7) + read[:30] + dna(100, 8)], [read])
    assert (line.reference, line.position) == ("ref0", 2001)


def test_without_a_sweep_few_seeds_limit_the_quality(place, monkeypatch):
    monkeypatch.setattr(mapper, "_LARGEST_SWEPT", 1000)
    assert [x.quality for x in place([GENOME], [GENOME[100:125]])] == [20]


UNIT = GENOME[5000:5200]


@pytest.mark.parametrize("length", [30, 150])
@pytest.mark.parametrize(
    ("references", "copies"),
    [
        ([UNIT, UNIT], 2),
        ([UNIT, reverse_complement(UNIT), "A" * 300 + UNIT + "T" * 300], 3),
        ([UNIT + GENOME[:3000] + UNIT], 2),
        ([UNIT + reverse_complement(UNIT)], 2),
        ([REF + UNIT * 5 + REF], 5),
    ],
    ids=["twins", "strands", "apart", "inverted", "tandem"],
)
def test_each_copy_of_an_exact_repeat_is_as_likely(place, references, copies, length):
    (line,) = place(references, [UNIT[20 : 20 + length]])
    assert line.quality == round(-10 * np.log10(1 - 1 / copies))
    assert (line.flag, line.reference, line.cigar) == (0, "ref0", f"{length}M")


def test_the_quality_of_the_deciding_base_sets_the_mapping_quality(place):
    other = changed(UNIT, 100)
    reads = [(other, "I" * 100 + quality + "I" * 99) for quality in "+5I"]
    lines = place([UNIT, other], reads)
    assert {line.reference for line in lines} == {"ref1"}
    for line, error in zip(lines, [0.1, 0.01, 0.0001], strict=True):
        wrong = error + 0.4 / 300  # with the prior rate of true differences
        assert line.quality == pytest.approx(
            -10 * np.log10(wrong / 3 / (1 - 2 * wrong / 3)), abs=1.5
        )


def test_mapping_qualities_foretell_the_wrong_placements(place):
    rng = np.random.default_rng(9)
    alleles = [noisy(UNIT, 0.01, rng) for _ in range(4)]
    sources, starts = rng.integers(4, size=300), rng.integers(130, size=300)
    reads = [
        noisy(alleles[x][at : at + 60], 0.02, rng) for x, at in zip(sources, starts, strict=True)
    ]
    lines = place(alleles, [(read, "2" * len(read)) for read in reads])
    wrong = np.array([x.reference != f"ref{n}" for x, n in zip(lines, sources, strict=True)])
    foretold = 10 ** (np.array([line.quality for line in lines]) / -10)
    for group in foretold > 0.2, foretold <= 0.2:
        assert group.sum() > 30
        assert abs(wrong[group].sum() - foretold[group].sum()) <= 3 * foretold[group].sum() ** 0.5


@pytest.mark.parametrize(("strand", "flags"), [("plus", [0, 4]), ("minus", [4, 16])])
def test_one_strand_only(place, strand, flags):
    lines = place([REF], [REF[:80], reverse_complement(REF[:80])], f"--strand {strand}")
    assert [line.flag for line in lines] == flags


@pytest.mark.parametrize("turn", [str, reverse_complement])
@pytest.mark.parametrize("command", ["batch", "align", "align --decode optimal"])
def test_a_read_across_the_origin_is_split(run, command, turn):
    files = {"a": [REF], "b": [turn(changed(REF[260:] + REF[:30], 50))]}
    sam = run(f"{command} a b --circular --format sam", **files).out
    assert "@SQ\tSN:a0\tLN:300\tTP:circular\n" in sam
    first, second = parsed(sam)
    flag, strand = (0, "+") if turn is str else (16, "-")
    quality = 255 if "decode" in command else 60
    assert (first.place, second.place) == ((flag, 261, "40M30S"), (flag + 2048, 1, "40S30M"))
    assert first.tags["SA"] == f"a0,1,{strand},40S30M,{quality},1;"
    assert second.tags["SA"] == f"a0,261,{strand},40M30S,{quality},0;"
    paf = run(f"{command} a b --circular --format paf").out.splitlines()
    assert [line.split("\t")[7:9] for line in paf] == [["260", "300"], ["0", "30"]]


@pytest.mark.parametrize(
    ("read", "places"),
    [
        (REF[120:] + REF[:120], [(0, 121, "180M120S"), (2048, 1, "180S120M")]),
        (REF[-12:] + REF[:10], [(0, 289, "12M10S"), (2048, 1, "12S10M")]),
        (REF[:50], [(0, 1, "50M")]),
        (
            REF[250:] + REF + REF[:40],
            [(0, 1, "50S300M40S"), (2048, 251, "50M340S"), (2048, 1, "350S40M")],
        ),
    ],
    ids=["whole", "swept", "at the origin", "more than a lap"],
)
def test_a_circle_holds_each_place_once(place, read, places):
    lines = place([REF], [read], "--circular")
    assert [line.place for line in lines] == places
    assert lines[0].quality >= 50


def test_a_deletion_of_most_of_a_circle(place):
    (line,) = place([GENOME], [GENOME[100:180] + GENOME[4180:4260]], "--circular")
    assert re.fullmatch(r"\d+M4000D\d+M", line.cigar)


def test_model_options_apply(place):
    (line,) = place([GENOME], [changed(GENOME[900:1000], 50)], "--match 2 --mismatch -3")
    assert line.tags["AS"] == str(99 * 2 - 3)
    read = changed(REF[100:200], 0, 1, 2, 3)
    assert place([REF], [read])[0].cigar == "4S96M"
    flags = "--match 2 --mismatch -3 --gap-open 50 --gap-extend 5 --end-gaps fit"
    assert place([REF], [read], flags)[0].place == (0, 101, "100M")


def test_unreadable_reads_are_unmapped_and_counted(run):
    reads = ["ACGT?ACGT", "MKWVTFISLLFLFSSAYS", "ACGTé", REF[:50]]
    printed = run("batch ref reads --format sam", ref=[REF], reads=reads)
    assert [line.flag for line in parsed(printed.out)] == [4, 4, 4, 0]
    assert "3 of 4 reads failed" in printed.err
    assert "'reads0', position 5: '?'" in printed.err


@pytest.mark.parametrize(
    "content", [b"", b"\n", gzip.compress(b"")], ids=["empty", "blank", "gzip"]
)
def test_no_reads_give_a_header(run, content):
    Path("x.fq").write_bytes(content)
    printed = run("batch ref x.fq --format sam", ref=[REF])
    assert (printed.out.count("\n"), parsed(printed.out)) == (3, [])
    assert "no reads" in printed.err


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("ref", "give two files"),
        ("ref ref --paired", "--paired is for tables"),
        ("ref ref --scoring blosum62", "is for proteins"),
        ("ref ref --translate", "DNA or RNA, base by base"),
        ("ref ref --format json", "must be tsv, sam or paf"),
        ("protein ref", "'E' is not a nucleotide"),
        ("hollow ref", "'hollow1' is empty"),
        ("twice ref", "would be named 'a_'"),
        ("ref cut", "cut short"),
    ],
)
def test_bad_input_writes_nothing(run, line, cause):
    Path("twice").write_text(f">a(\n{REF}\n>a)\n{REF}\n")
    Path("cut").write_text("@r\nACGT\n+\nIIII\n@s\nACGT\n")
    files = {"ref": [REF], "protein": ["MKWVTEF"], "hollow": [REF, ""]}
    assert cause in run(f"batch {line} -o x.sam", status=2, **files).err
    assert not Path("x.sam").exists()


def test_a_quoted_formula_is_no_name_in_paf(run):
    Path("x.fa").write_text(f'>"=1+1"\n{REF}\n')
    fields = run("batch x.fa x.fa --format paf").out.split("\t")
    assert (fields[0], fields[5]) == ('_=1+1"', '_=1+1"')


def test_threads_and_compression_change_nothing(run):
    reads = [GENOME[at : at + 400] for at in range(0, 5000, 50)]
    plain = run("batch ref reads --format sam", ref=[GENOME], reads=reads).out
    Path("reads.gz").write_bytes(gzip.compress(Path("reads").read_bytes()))
    run("batch ref reads.gz --threads 3 -o x.sam.gz")
    assert gzip.decompress(Path("x.sam.gz").read_bytes()).decode() == plain
    assert [line.position for line in parsed(plain)] == list(range(1, 5001, 50))


def test_progress_runs_through_a_file_of_reads(tmp_path):
    (tmp_path / "ref.fa").write_text(f">ref\n{REF}\n")
    (tmp_path / "reads.gz").write_bytes(gzip.compress(f">read\n{REF}\n".encode() * 50))
    seen = {}
    files = read_files(str(tmp_path / "ref.fa"), str(tmp_path / "reads.gz"))
    with ak.watch_progress(seen.__setitem__):
        find("formats", "paf", ReadFormat).write_reads(*files, io.BytesIO(), {})
    assert (seen["25 reads"], seen["50 reads"]) == (0.5, 1)


def test_records_are_written_while_reads_still_come():
    class Closed(io.BytesIO):
        def flush(self):
            raise BrokenPipeError

    taken = itertools.count()
    endless = (ak.Record(REF[:100], str(number)) for number in taken)
    with pytest.raises(BrokenPipeError):
        find("formats", "sam", ReadFormat).write_reads([ak.Record(REF, "a")], endless, Closed(), {})
    assert next(taken) < 1000


def samtools(*words):
    if not shutil.which("samtools") and not os.environ.get("ALIGNKIT_REQUIRE_SAMTOOLS"):
        pytest.skip("needs samtools")
    done = subprocess.run(["samtools", *words], capture_output=True, text=True, check=True)
    assert not done.stderr
    return done.stdout


@pytest.mark.parametrize("flags", ["", "--circular"])
def test_samtools_accepts_the_file_and_finds_the_same_differences(run, flags):
    rng = np.random.default_rng(10)
    first = GENOME[:400].lower() + "NNN" + GENOME[403:700] + "R" + GENOME[701:900]
    Path("ref.fa").write_text(f">one\n{first}\n>two\n{REF}\n")
    reads = [noisy((GENOME[:900] * 2)[at : at + 150], 0.06, rng) for at in range(0, 900, 15)]
    reads += [REF[:60] + REF[220:] + ADAPTER, REF.replace("T", "U"), REF[:40] + "NY" + REF[42:90]]
    reads += [STRAY, "", "AC?T"]
    names = itertools.cycle(["same", "same", "@at", "*", "é", "x" * 300, "a=b/1"])
    with Path("reads.fq").open("w", encoding="utf-8") as file:
        for number, read in enumerate(reads):
            read = reverse_complement(read) if number % 2 else read
            file.write(f"@{next(names)} comment\n{read}\n+\n{('5?I' * 100)[: len(read)]}\n")
    run(f"batch ref.fa reads.fq -o x.sam {flags}")
    ours = parsed(Path("x.sam").read_text())
    assert samtools("view", "-c", "-F", "0x900", "x.sam") == f"{len(reads)}\n"
    assert sum(line.flag == 4 for line in ours) == 3
    samtools("sort", "-o", "x.bam", "x.sam")
    samtools("index", "x.bam")
    Path("bare.sam").write_text(re.sub(r"\t(NM|MD):\S+", "", Path("x.sam").read_text()))
    theirs = parsed(samtools("calmd", "bare.sam", "ref.fa"))
    for tag in "NM", "MD":
        assert [x.tags.get(tag) for x in ours] == [x.tags.get(tag) for x in theirs]
