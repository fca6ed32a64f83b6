"""Translation against Biopython's, and the map from a frame back to the bases."""

import itertools
import random

import pytest
from Bio.Data.CodonTable import unambiguous_dna_by_id
from Bio.Seq import reverse_complement, translate

from alignkit.plugin import GeneticCode, InputError, OptionError

pytestmark = pytest.mark.filterwarnings("ignore::Bio.BiopythonWarning")


@pytest.mark.parametrize("number", unambiguous_dna_by_id)
def test_every_codon_of_every_code_is_translated_as_by_biopython(number):
    letters = "ACGTRYSWKMBDHVN" if number in (1, 2, 28) else "ACGTRN"
    dna = "".join(map("".join, itertools.product(letters, repeat=3)))
    assert GeneticCode.of(number).frames(dna)[0].residues == translate(dna, number)


@pytest.mark.parametrize("length", [0, 1, 2, 3, 4, 5, 60, 61, 62])
def test_six_frames_and_their_maps_back(length):
    dna = "".join(random.Random(length).choices("ACGTACGTACGTRYN", k=length))
    frames = GeneticCode.of(1).frames(dna)
    assert [frame.number for frame in frames] == [1, 2, 3, -1, -2, -3]
    assert GeneticCode.of(1).frames(dna.replace("T", "U").lower()) == frames
    for frame in frames:
        read = str if frame.number > 0 else reverse_complement
        assert frame.residues == translate(read(dna)[abs(frame.number) - 1 :])
        for i, first in enumerate(frame.positions(range(len(frame.residues)))):
            start, end = frame.span(i, len(frame.residues))
            assert translate(read(dna[start:end])) == frame.residues[i:]
            assert first == (start if frame.number > 0 else end - 1)


@pytest.mark.parametrize("value", [2, "2", "Vertebrate Mitochondrial", "vertebrate-mitochondrial"])
def test_a_code_is_known_by_number_or_name(value):
    assert GeneticCode.of(value) == GeneticCode(2, "Vertebrate Mitochondrial")


def test_bad_input_names_the_cause():
    with pytest.raises(OptionError, match="genetic_code 7 is unknown; NCBI's are 1, 2, 3, 4, 5, 6"):
        GeneticCode.of(7)
    with pytest.raises(OptionError, match="did you mean 'bacterial'"):
        GeneticCode.of("bacteria")
    with pytest.raises(InputError, match="position 4: 'E' is not a nucleotide"):
        GeneticCode.of(1).frames("ATGEAA")
