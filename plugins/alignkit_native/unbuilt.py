"""What stands in for the backend where no compiler worked at install time."""

from typing import ClassVar

import attrs

from alignkit import Backend
from alignkit.plugin import OptionError, Posterior, Problem

_REASON = "its C kernel was not built; install a C compiler, then reinstall alignkit"


@attrs.frozen
class UnbuiltBackend(Backend):
    """Not available: the C kernel was not built."""

    name: ClassVar[str] = "native"
    priority: ClassVar[float] = 10

    def unavailable(self) -> str:
        return _REASON

    def posterior(self, problem: Problem) -> Posterior:
        raise OptionError("backend", f"'native' cannot run: {_REASON}")
