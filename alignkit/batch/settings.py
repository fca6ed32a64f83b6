"""What a batch needs of an `Aligner`, which lies in a higher layer."""

from typing import Protocol

import attrs

from alignkit.model.model import Mode
from alignkit.model.scoring import Scoring
from alignkit.views.choice import ViewSettings


class Settings(attrs.AttrsInstance, ViewSettings, Protocol):
    @property
    def mode(self) -> Mode: ...
    @property
    def temperature(self) -> float: ...

    def _scoring_of_all_pairs(self) -> Scoring: ...

    def _with_memory(self, memory: int) -> "Settings": ...
