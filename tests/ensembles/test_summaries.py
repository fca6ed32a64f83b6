"""`Samples.pair_frequencies` and `Samples.gaps`, against CIGARs and exact probabilities."""

import collections
import re
import tracemalloc
from pathlib import Path

import numpy as np
import pytest

import alignkit as ak
from alignkit.io import Sampling
from alignkit.plugin import TooLargeError

GLOBINS = list(ak.read_records(Path(__file__).parents[2] / "examples/globins.fasta"))
SHORT = "HEAGAW", "PAWHE"
HOT = {"scoring": "blosum62", "temperature": 8}
CASES = {
    "default": (GLOBINS, {}),
    "local": (GLOBINS, {"mode": "local"}),
    "proba": (GLOBINS, {"preset": "proba"}),
    "two overhangs, and no pairs": (SHORT, HOT),
    "tied end gaps": (SHORT, HOT | {"end_gaps": "interior"}),
    "fit": (SHORT, HOT | {"end_gaps": "fit"}),
    "local, and no pairs": (SHORT, HOT | {"mode": "local"}),
    "repeated traces": (SHORT, {"preset": "miyazawa", "temperature": 8}),
    "one empty": (("", "PAW"), HOT),
    "both empty": (("", ""), HOT),
}


def parsed(samples):
    """The rows of both tables, by walking along each CIGAR."""
    pairs, gaps = collections.Counter(), []
    rows = samples.to_polars().select("cigar", "a_start", "b_start").rows()
    for number, (cigar, i, j) in enumerate(rows):
        steps = [(int(length), kind) for length, kind in re.findall(r"(\d+)(\D)", cigar)]
        for place, (length, kind) in enumerate(steps):
            if kind == "M":
                pairs.update((i + k, j + k) for k in range(length))
            else:
                where = ("a", i) if kind == "D" else ("b", j)
                gaps.append((number, *where, length, place in (0, len(steps) - 1)))
            i, j = i + length * (kind != "I"), j + length * (kind != "D")
    return [(*pair, n, n / len(rows)) for pair, n in sorted(pairs.items())], gaps


def tables(samples):
    return samples.pair_frequencies().rows(), samples.gaps().rows()


@pytest.mark.parametrize("case", CASES)
def test_tables_match_the_cigars(case, backend, monkeypatch):
    monkeypatch.setattr("alignkit.ensembles.summaries._RUNS_PER_BLOCK", 100)
    pair, options = CASES[case]
    if case == "repeated traces":
        backend = "auto"
    samples = ak.ensemble(*pair, backend=backend, **options).sample(300, seed=1)
    assert tables(samples) == parsed(samples)
    assert tables(samples[:40:-7]) == parsed(samples[:40:-7])


def test_frequencies_are_near_the_exact_probabilities():
    ensemble, count = ak.ensemble(*GLOBINS), 40_000
    samples = ensemble.sample(count, seed=2)

    def assert_near(observed, exact):
        """Within five standard errors, and three samples more for the rarest events."""
        assert (abs(observed - exact) <= 5 * np.sqrt(exact * (1 - exact) / count) + 3 / count).all()

    pairs, observed = samples.pair_frequencies(), np.zeros(ensemble.match_probabilities().shape)
    observed[pairs["i"], pairs["j"]] = pairs["frequency"]
    assert_near(observed, ensemble.match_probabilities())
    for name, exact in zip("ab", ensemble.unpaired_probabilities(), strict=True):
        gaps, unpaired = samples.gaps().filter(sequence=name), np.zeros(len(exact))
        for start, length, times in gaps.group_by("start", "length").len().rows():
            unpaired[start : start + length] += times / count
        assert_near(unpaired, exact)


@pytest.mark.parametrize("mode", ["global", "local"])
def test_stored_samples_give_the_same_tables(mode, tmp_path):
    ensemble = ak.ensemble(*SHORT, mode=mode, **HOT)
    samples = ensemble.sample(500, seed=3)
    samples.write_parquet(tmp_path / "all.parquet")
    assert tables(ak.read_ensemble(tmp_path / "all.parquet")) == parsed(samples)
    with (tmp_path / "collapsed.parquet").open("wb") as stream:
        Sampling(ensemble, 500, 3, collapse=True).write_parquet(stream)
    collapsed = ak.read_ensemble(tmp_path / "collapsed.parquet")
    assert tables(collapsed) == (parsed(samples)[0], parsed(collapsed)[1])


def test_no_samples_give_empty_tables_with_the_same_columns():
    samples = ak.ensemble(*GLOBINS).sample(2, seed=1)
    assert tables(samples[:0]) == ([], [])
    assert samples[:0].pair_frequencies().schema == samples.pair_frequencies().schema
    assert samples[:0].gaps().schema == samples.gaps().schema
    assert samples.gaps().columns == ["sample", "sequence", "start", "length", "terminal"]


def test_long_sequences_need_no_full_table():
    pytest.importorskip("alignkit_native._kernel", reason="too slow without a compiler")
    a = "".join(np.random.default_rng(4).choice(list("ACGT"), 3000))
    samples = ak.ensemble(a, a[:1000] + a[1010:], scoring="dna").sample(1000, seed=4)
    samples[:1].gaps()  # imports polars
    tracemalloc.start()
    pairs, _ = samples.pair_frequencies(), samples.gaps()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert pairs["count"].sum() > 2900 * 1000
    assert peak < 3000 * 3000 / 4


def test_gaps_keep_to_the_memory_budget(tmp_path):
    ak.ensemble(*GLOBINS, **HOT).sample(2000, seed=5).write_parquet(tmp_path / "hot.parquet")
    samples = ak.read_ensemble(tmp_path / "hot.parquet", memory="500kB")
    with pytest.raises(TooLargeError, match=r"the gaps of the first \d+ samples would take"):
        samples.gaps()
    assert samples[:100].gaps()["sample"].n_unique() == 100
