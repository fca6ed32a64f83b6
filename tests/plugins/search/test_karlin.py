import math

import numpy as np
import pytest

import alignkit as ak
from alignkit_search import karlin_altschul


def match_mismatch(match, mismatch):
    return ak.Matrix("ACGT", np.where(np.eye(4), match, mismatch))


@pytest.mark.parametrize(
    ("scoring", "published"),
    [  # from the tables of NCBI BLAST
        ("blosum45", ("0.2291", "0.0924", "0.2514")),
        ("blosum50", ("0.2318", "0.112", "0.3362")),
        ("blosum62", ("0.3176", "0.134", "0.4012")),
        ("blosum90", ("0.3346", "0.190", "0.7547")),
        ("pam30", ("0.3400", "0.283", "1.754")),
        ("pam70", ("0.3345", "0.229", "1.029")),
        (match_mismatch(1, -3), ("1.374", "0.711", "1.31")),
    ],
)
def test_every_published_digit(scoring, published):
    found = karlin_altschul(scoring)
    for value, digits in zip((found.lambda_, found.k, found.h), published, strict=True):
        assert f"{value:.{len(digits) - 2}f}" == digits


@pytest.mark.parametrize("shares", [(1, 1, 1, 1), (4, 1, 1, 4), (1, 1, 1, 0)])
def test_the_closed_form_for_plus_and_minus_one(shares):
    p = sum(x * x for x in shares) / sum(shares) ** 2
    lambda_, ladder_points = math.log((1 - p) / p), 1 - 2 * p
    found = karlin_altschul(match_mismatch(1, -1), dict(zip("ACGT", shares, strict=True)))
    assert found.lambda_ == pytest.approx(lambda_)
    assert found.k == pytest.approx((1 - math.exp(-lambda_)) * ladder_points)
    assert found.h == pytest.approx(lambda_ * (1 - 2 * p))


def test_the_unit_of_scores_changes_only_lambda():
    whole, scaled = (karlin_altschul(match_mismatch(2 * x, -3 * x)) for x in (1, 0.37))
    assert (scaled.lambda_ * 0.37, scaled.k, scaled.h) == pytest.approx(
        (whole.lambda_, whole.k, whole.h)
    )


def test_scores_on_no_lattice_predict_the_peaks_of_a_random_walk():
    found = karlin_altschul(match_mismatch(1, -math.sqrt(2)))
    steps = np.where(np.random.default_rng(1).random((2000, 2000)) < 0.25, 1, -math.sqrt(2))
    walks = steps.cumsum(axis=1)
    peaks = (walks - np.minimum.accumulate(walks, axis=1)).max(axis=1)
    mean = (math.log(found.k * 2000) + np.euler_gamma) / found.lambda_
    assert peaks.mean() == pytest.approx(mean, abs=0.08)


@pytest.mark.parametrize(
    ("scoring", "frequencies", "reason"),
    [
        ("unitary", None, "mean score of a random pair is not below 0"),
        (match_mismatch(-1, -2), None, "no pair scores above 0"),
        ("gonnet", None, "not a substitution matrix"),
        ("dna", {"A": 0}, "not all of them 0"),
        ("dna", {"A": -1}, "0 or more"),
    ],
)
def test_refusals(scoring, frequencies, reason):
    with pytest.raises(ak.AlignkitError, match=reason):
        karlin_altschul(scoring, frequencies)
