"""`probA` against what the original printed."""

import functools
import json
import math
import re
from decimal import Decimal
from pathlib import Path

import numpy as np
import pytest

import alignkit as ak
from alignkit_proba.command import main

CASES = json.loads(Path(__file__).with_name("proba.json").read_text())["cases"]
PAIR = ">short\nCPTGNYKKCA\n>long\nCPSGCTNFKCA\n"
ORIGINAL = [
    "#parameters",
    "#T = 1.00",
    "#scoring matrix: gonnet_40;",
    "#gap penalties open:-25.730, extend:-1.396;",
    "#endgap penalty: 0.00",
    "#",
    "#number of stochastic alignments = 3",
    "#score of the optimal alignment =  38.04 ",
    "#probability of the optimal alignment =  3.832e-01 ",
    "#optimal alignment",
    "#",
    "#long           CPSGCTNF-KCA",
    "#               ||:|..|:^|||",
    "#short          CPTG--NYKKCA",
    "#",
    "#",
    "#",
    "#upper sequence",
    "# > long",
    "# CPSGCTNFKCA",
    "#lower sequence",
    "# > short",
    "# CPTGNYKKCA",
    "#optimal alignment  ",
    "||:|..|:^|||\t38.0440\t3.83e-01",
]


@pytest.fixture
def proba(program):
    return functools.partial(program, entry=main, stdin=PAIR)


def stated(label, out):
    return re.search(rf"{label} ?[=:] *([^ ,;\n]+)", out)[1]


@pytest.mark.parametrize("case", CASES)
def test_figures_of_the_original(proba, case):
    status, out, _ = proba(*case["flags"], "--noPS", stdin=f">a\n{case['a']}\n>b\n{case['b']}\n")
    assert status == 0
    assert stated("matrix", out) == case["matrix"]
    assert float(stated("open", out)) == -case["gap_open"]
    assert float(stated("extend", out)) == -case["gap_extend"]
    assert float(stated("score of the optimal alignment", out)) == case["optimal_score"]
    assert float(stated("probability of the optimal alignment", out)) == case["optimal_probability"]
    assert ("#endgap" in out) == ("--noEg" not in case["flags"])


def test_text_to_the_last_space(proba):
    lines = proba("-N", 3)[1].splitlines()
    assert (lines[:-3], len(lines)) == (ORIGINAL, len(ORIGINAL) + 3)


def test_samples_are_rows_of_the_original(proba):
    rows = proba("-N", 400, "--seed", 1)[1].splitlines()[len(ORIGINAL) :]
    assert rows.count("||:|..|:|^||\t38.0440\t3.83e-01") == pytest.approx(400 * 0.383, abs=40)
    assert rows.count("||:|:::.|||\t31.5700\t8.63e-02") == pytest.approx(400 * 0.0863, abs=24)
    assert proba("-N", 400, "--seed", 1)[1].splitlines()[len(ORIGINAL) :] == rows


def partition_function(a, b, matrix, open, extend, kt):
    """The thesis's recursion in decimals, which do not overflow. Ends are free; `a` is longer."""
    weight = functools.cache(lambda score: (Decimal(score) / Decimal(kt)).exp())
    (m, n), opened, extended = (len(a), len(b)), weight(-open), weight(-extend)
    scores = matrix.table[np.ix_(matrix.encode(a), matrix.encode(b))].tolist()
    paired, over_b, over_a = (np.zeros((m + 1, n + 1), object) for _ in range(3))
    total = Decimal(1)
    for i, j in np.ndindex(m, n):
        ready = paired[i, j] + over_b[i, j] + over_a[i, j]
        ready += opened * extended ** (j - 1) if i and j else 1
        paired[i + 1, j + 1] = here = ready * weight(scores[i][j])
        over_b[i + 1, j + 1] = paired[i + 1, j] * opened + over_b[i + 1, j] * extended
        over_a[i + 1, j + 1] = (paired[i, j + 1] + over_b[i, j + 1]) * opened
        over_a[i + 1, j + 1] += over_a[i, j + 1] * extended
        total += here * (opened * extended ** (m - i - 2) if i + 1 < m and j + 1 < n else 1)
    return total


def test_cold_ensemble_has_its_true_probability(proba, globins, globins_file):
    kt, matrix = 0.008 * 10 / math.log(10), ak.Aligner(scoring="gonnet300").scoring
    z = partition_function(*globins, matrix, 19.225, 1.396, kt)
    expected = float((Decimal("52.974") / Decimal(kt)).exp() / z)
    out = proba("-T", 0.008, stdin=globins_file.read_text())[1]
    assert stated("probability of the optimal alignment", out) == f"{expected:.3e}"


def test_probability_below_the_smallest_float(proba):
    # When hot, all C(1200, 600) alignments weigh the same.
    out = proba("-T", 1e12, "-N", 0, "--noPS", stdin=f">a\n{'A' * 600}\n>b\n{'C' * 600}\n")[1]
    printed = Decimal(stated("probability of the optimal alignment", out))
    assert float(printed * math.comb(1200, 600)) == pytest.approx(1, abs=2e-3)


def test_dot_plot_lists_the_probabilities(proba):
    proba()
    text = Path("aln_sub.eps").read_text()
    assert text.startswith("%!PS-Adobe-3.0 EPSF-3.0\n")
    found = np.zeros((11, 10))
    for j, i, root in re.findall(r"^(\d+) (\d+) (\S+) ubox$", text, re.MULTILINE):
        found[int(i) - 1, int(j) - 1] = float(root) ** 2
    true = ak.ensemble("CPSGCTNFKCA", "CPTGNYKKCA", preset="proba").match_probabilities()
    np.testing.assert_allclose(found, true, atol=2e-5)
    assert np.array_equal(found > 0, true >= 1e-5)


def test_names_cannot_become_postscript(proba):
    proba(stdin=PAIR.replace("long", r"x)quit(\é"))
    assert r"(x\)quit\(\\?) show" in Path("aln_sub.eps").read_text()


def test_one_dash_spellings_of_the_thesis(proba):
    flags = ["--score_matrix", "blosum", "--pam", "60", "--endgaps", "-1", "--noPS", "--prot"]
    one_dash = proba(*(flag.replace("--", "-") for flag in flags), "-N0")
    assert one_dash == proba(*flags, "-N", 0)
    assert "blosum_62;" in one_dash[1]
    assert not Path("aln_sub.eps").exists()


def test_program_departs_from_the_thesis_for_blosum80_p(proba):
    assert (
        "blosum_80_p;\n#gap penalties open:-14.500"
        in proba("-score_matrix", "blo_p", "-pam", 90)[1]
    )


def test_t_and_u_differ():
    assert ak.ensemble("ACGU", "ACGT", preset="proba").optimal_score == 3


def test_further_records_are_left_with_a_warning(proba):
    status, out, err = proba("-N", 3, stdin=PAIR + ">third\nCP\n")
    assert (status, out.splitlines()[:-3]) == (0, ORIGINAL)
    assert "first two" in err


@pytest.mark.parametrize(
    ("flags", "stdin", "cause"),
    [
        (["-T", "0"], PAIR, "'-T'"),
        (["-T", "nan"], PAIR, "'-T'"),
        (["-N", "-1"], PAIR, "'-N'"),
        (["--endgaps", "inf"], PAIR, "--endgaps"),
        (["--score_matrix", "gon_p"], PAIR, "gon, pam, blo"),
        ([], ">a\nCP\n", "only one sequence"),
        ([], "", "standard input"),
    ],
)
def test_bad_input_takes_one_line_and_writes_nothing(proba, flags, stdin, cause):
    status, out, err = proba(*flags, stdin=stdin)
    assert (status, out, err.count("\n"), list(Path().iterdir())) == (2, "", 1, [])
    assert cause in err
