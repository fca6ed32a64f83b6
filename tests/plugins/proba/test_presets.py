import json

import pytest

import alignkit as ak
from alignkit_gaps import CappedGaps


def test_miyazawa_gives_his_table_for_the_globins(program, globins_file):
    found = json.loads(
        program("align", globins_file, "--preset", "miyazawa", "--format", "json")[1]
    )
    assert found["optimal_score"] == 54
    assert found["log_z"] / 0.23 == pytest.approx(151.5, abs=2)


@pytest.mark.parametrize("options", [{"preset": "proba"}, {"scoring": "gonnet"}])
def test_globins_take_gonnet_300(globins, options):
    ensemble = ak.ensemble(*globins, **options)
    assert ensemble.model.scoring.label == "gonnet300"
    assert ensemble.optimal_score == pytest.approx(52.97, abs=0.005)


def test_other_options_override_a_preset():
    model = ak.ensemble("WW", "W", preset="miyazawa", gap_open=10, recursion="canonical").model
    assert (model.gaps, model.recursion.label) == (CappedGaps(10, 4, 48), "canonical")
    assert (model.scoring.label, model.k) == ("pam250", 1 / 0.23)
    model = ak.ensemble("WW", "W", preset="proba", scoring="blosum62").model
    assert (model.scoring.label, model.recursion.label) == ("blosum62", "proba")


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"gaps": "capped:12,4"}, "capped:OPEN,EXTEND,CAP"),
        ({"gaps": "linear:-1"}, "0 or more"),
        ({"gaps": "structure:1,1,1"}, "a=LETTERS"),
        ({"gaps": "structure:1,1,1,a=HQ"}, "'Q' is no secondary structure"),
        ({"gaps": "structure:1,1,1,a=HHH"}, "has 2 residues"),
        ({"end_gaps": "capped:1,x,3"}, "must be a number"),
        ({"scoring": "proba:vtml"}, "has the series"),
        ({"scoring": "gonnet0"}, "distance of 0.01"),
        ({"scoring": "dna:0.1"}, "identity between"),
    ],
)
def test_bad_arguments_are_named(options, cause):
    with pytest.raises(ak.AlignkitError, match=cause):
        ak.ensemble("WW", "W", **options)
