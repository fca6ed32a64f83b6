"""What a batch needs of an `Aligner`, which lies in a higher layer."""

from collections.abc import Iterator
from typing import Protocol

import attrs

from alignkit.model.model import Mode
from alignkit.model.scoring import Scoring
from alignkit.sequences.pairs import Pairs
from alignkit.support.arrays import Ints
from alignkit.views.choice import ViewSettings


class Settings(attrs.AttrsInstance, ViewSettings, Protocol):
    @property
    def mode(self) -> Mode: ...
    @property
    def temperature(self) -> float: ...

    def _scoring_of_all_pairs(self) -> Scoring: ...

    def _alike(self, pairs: Pairs, scoring: Scoring) -> Iterator[Ints]: ...

    def _with_memory(self, memory: int) -> "Settings": ...
