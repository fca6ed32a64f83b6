import numpy as np
import pytest

import alignkit as ak
from alignkit.plugin import AMINO_ACIDS


@pytest.fixture
def proteins():
    """`proteins(count)` are unrelated, and too long to count as fragments."""
    rng = np.random.default_rng(0)

    def draw(count, length=55):
        texts = ("".join(rng.choice(list(AMINO_ACIDS), length + at)) for at in range(count))
        return [ak.Record(text, f"p{at}") for at, text in enumerate(texts)]

    return draw
