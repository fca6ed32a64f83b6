import random

import pytest

from alignkit_search.alphabet import BASES, RESIDUES


class Evolution:
    """Seeded random sequences and their relatives."""

    def __init__(self, alphabet):
        self.alphabet, self.random = alphabet, random.Random(1)

    def new(self, length):
        return "".join(self.random.choices(self.alphabet.letters, self.alphabet.weights, k=length))

    def relative(self, sequence, changed=0.3):
        """With that share of its letters redrawn, three residues lost and two gained."""
        letters = [self.new(1) if self.random.random() < changed else x for x in sequence]
        third = len(letters) // 3
        letters[2 * third] += self.new(2)
        del letters[third : third + 3]
        return "".join(letters)


@pytest.fixture(autouse=True)
def _extension():
    pytest.importorskip("alignkit_search._scan", reason="built without a compiler")


@pytest.fixture
def proteins():
    return Evolution(RESIDUES)


@pytest.fixture
def dna():
    return Evolution(BASES)
