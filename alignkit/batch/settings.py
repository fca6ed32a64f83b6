"""What a batch needs of an `Aligner`, which lies in a higher layer."""

from typing import Protocol

import attrs

from alignkit.backends.backend import Backend
from alignkit.model.model import Mode, Model
from alignkit.model.scoring import Scoring
from alignkit.sequences.record import Record


class Settings(attrs.AttrsInstance, Protocol):
    @property
    def scoring(self) -> Scoring: ...
    @property
    def mode(self) -> Mode: ...
    @property
    def temperature(self) -> float: ...
    @property
    def memory(self) -> int | None: ...
    @property
    def _backends(self) -> list[Backend]: ...

    def model(self, a: Record, b: Record) -> Model: ...
    def _scoring_of_all_pairs(self) -> Scoring: ...
