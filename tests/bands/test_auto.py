"""`band="auto"` against the exact ensemble, above all where a band could be confidently wrong."""

import numpy as np
import pytest

import alignkit as ak
from alignkit.bands import choice
from alignkit.plugin import reverse_complement
from genomes import mutated, random_dna, share_found

pytest.importorskip("alignkit_native._kernel", reason="built without a compiler")
pytestmark = pytest.mark.filterwarnings("error::alignkit.AlignkitWarning")

MODEL = {"match": 2, "mismatch": -3, "gap_open": 7, "gap_extend": 0.5, "end_gaps": "interior"}


@pytest.fixture
def rng(monkeypatch):
    monkeypatch.setattr(choice, "_SHORT_PAIR", 0)  # so that the exact answers are quick
    return np.random.default_rng(1)


def assert_as_exact(a, b, **options):
    banded, exact = (ak.ensemble(a, b, band=band, **options) for band in ("auto", None))
    assert banded.log_z == pytest.approx(exact.log_z, abs=0.01)
    found = banded.mea()
    assert found.confidence == pytest.approx(exact.alignment(found).confidence, abs=0.01)
    return banded.problem.band.area / len(a) / len(b)


@pytest.mark.parametrize("distance", [0.03, 0.15, 0.3])
@pytest.mark.parametrize("mode", ["global", "local"])
def test_the_default_model_gives_the_exact_result_on_a_part_of_the_cells(rng, distance, mode):
    a = random_dna(3000, rng)
    assert (
        assert_as_exact(a, mutated(a, distance, rng, slice(900, 1000))[0], mode=mode)
        < distance + 0.1
    )


@pytest.mark.parametrize("distance", [0, 0.02, 0.08, 0.15, 0.2, 0.25])
@pytest.mark.parametrize("spacer", [0, 200])
def test_either_copy_of_a_duplication_may_be_the_one_that_was_lost(rng, distance, spacer):
    left, unit, right = (random_dna(600, rng) for _ in range(3))
    copies = (random_dna(spacer, rng) + mutated(unit, distance, rng)[0] for _ in range(2))
    a = left + "".join(copies) + random_dna(spacer, rng) + right
    b = mutated(left + unit + right, 0.02, rng)[0]
    assert_as_exact(a, b, **MODEL)
    assert_as_exact(b, a, **MODEL)
    assert_as_exact(a, mutated(unit, 0.02, rng)[0], **MODEL | {"end_gaps": "free"})


@pytest.mark.parametrize("distance", [0, 0.02, 0.15])
@pytest.mark.parametrize("period", [2, 31, 171])
def test_a_tandem_repeat_that_has_lost_copies(rng, distance, period):
    left, unit, right = (random_dna(size, rng) for size in (500, period, 500))
    array = [mutated(unit, distance, rng)[0] for _ in range(1000 // period)]
    fewer = array[: len(array) // 3] + array[len(array) // 2 :]
    b = mutated("".join([left, *fewer, right]), 0.02, rng)[0]
    assert_as_exact("".join([left, *array, right]), b, **MODEL)


def test_a_short_match_between_an_insertion_and_a_deletion(rng):
    a = random_dna(2500, rng)
    assert_as_exact(a, a[:1000] + random_dna(200, rng) + a[1000:1150] + a[1350:], **MODEL)


def test_the_band_widens_where_probability_reaches_its_edge(rng, calls):
    widenings, a = calls(choice, "widened"), random_dna(1500, rng)
    assert assert_as_exact(a, mutated(a, 0.03, rng)[0], **MODEL, temperature=3.5) < 0.5
    assert widenings


def test_a_long_pair_has_its_true_pairs_in_a_narrow_band(rng):
    a = random_dna(60_000, rng)
    b, truth = mutated(a, 0.03, rng, slice(30_000, 35_000))
    ensemble = ak.ensemble(a, reverse_complement(b), band="auto", strand="both", memory="40MB")
    assert (ensemble.strand, ensemble.looks_unrelated) == ("-", False)
    assert share_found(truth, ensemble.mea().pairs) > 0.99
    assert ensemble.problem.band.area < 50 * len(a)
    assert ensemble.edge_probability < 1e-3


@pytest.mark.parametrize("part", [slice(None), slice(5000, 18_000)])
def test_a_long_circle_is_cut_by_its_seeds(rng, part):
    a = random_dna(20_000, rng)
    b, truth = mutated((a[9000:] + a[:9000])[part], 0.03, rng)
    truth[:, 0] = (truth[:, 0] + 9000 + (part.start or 0)) % len(a)
    assert share_found(truth, ak.align(a, b, band="auto", circular=True).pairs) > 0.99


def numbers_in(warning):
    span = str(warning.message).split("residues ")[1].split()[0]
    return [int(x.replace(",", "")) for x in span.split("-")]


@pytest.mark.parametrize("band", ["auto", 3000])
def test_an_inversion_and_a_moved_part_are_named(rng, band):
    a = random_dna(3000, rng)
    inverted = a[:1000] + reverse_complement(a[1000:1600]) + a[1600:]
    moved = a[:1000] + a[1600:] + a[1000:1600]
    for b, kind in (inverted, "inverted"), (moved, "out of order"):
        with pytest.warns(ak.AlignkitWarning, match=f"rearranged: .* are {kind} in b") as caught:
            ak.align(a, b, band=band, **MODEL)
        assert numbers_in(caught[0]) == pytest.approx([1001, 1600], abs=20)


def test_runs_of_n_are_not_taken_for_a_rearrangement(rng):
    left, right = random_dna(300, rng), random_dna(300, rng)
    a, b = (left + "N" * 2000 + random_dna(1000, rng) + right for _ in range(2))
    assert ak.ensemble(a, b, band="auto", molecule="dna").problem.band.note == ""


def test_a_repeat_too_large_to_hold_whole_is_named(rng, monkeypatch):
    monkeypatch.setattr(choice, "_FREE_CELLS", 0)
    left, unit, right = (random_dna(1000, rng) for _ in range(3))
    with pytest.warns(ak.AlignkitWarning) as caught:
        ensemble = ak.ensemble(left + 2 * unit + right, left + unit + right, band="auto", **MODEL)
    assert "the band is a guess" in str(caught[0].message)
    assert numbers_in(caught[0]) == pytest.approx([1001, 3000], abs=100)
    assert ensemble.edge_probability > 0.01


def test_long_sequences_with_no_seeds_are_refused(rng):
    with pytest.raises(ak.AlignkitError, match="no unique exact matches"):
        ak.align(random_dna(20_000, rng), random_dna(20_000, rng), band="auto")


def test_short_sequences_keep_every_alignment(globins):
    assert assert_as_exact(*list(globins)[:2]) == 1
