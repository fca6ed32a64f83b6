"""How a backend fared on many problems, and how near the truth its numbers must be."""

import collections
import re
from collections.abc import Iterator
from typing import Any, NamedTuple

import attrs
import numpy as np

from alignkit.testing.answers import Answer, brief
from alignkit.testing.cases import Case

PROBABILITY_TOLERANCE = 1e-4
_TOLERANCES = {  # absolute, and relative to the true value
    "log Z": (1e-4, 1e-6),
    "probability": (PROBABILITY_TOLERANCE, 0),
    "score": (1e-9, 1e-6),
    "table": (1e-4, 1e-6),
    "expected count": (PROBABILITY_TOLERANCE, 0),
}
_FAULTS_SHOWN = 5


class Failure(NamedTuple):
    case: Case
    complaint: str


@attrs.define
class Report:
    """`unsupported` holds a reason for each problem left out, `worst` each quantity's error."""

    checked: int = 0
    unsupported: list[str] = attrs.Factory(list)
    failures: list[Failure] = attrs.Factory(list)
    worst: dict[str, float] = attrs.Factory(dict)

    def near(self, quantity: str, answer: Answer, true: Any) -> None:
        """Fail at the entry that is furthest outside the quantity's tolerance, if any is."""
        true = np.asarray(true, float)
        found = answer.array(true.shape)
        with np.errstate(invalid="ignore"):
            errors = np.where(found.value == true, 0, abs(found.value - true))
        errors = np.where(np.isnan(errors), np.inf, errors)
        self.worst[quantity] = max(self.worst.get(quantity, 0), float(errors.max(initial=0)))
        absolute, relative = _TOLERANCES[quantity]
        allowed = absolute + relative * abs(np.where(np.isfinite(true), true, 0))
        if (errors > allowed).any():
            at = np.unravel_index((errors - allowed).argmax(), true.shape)
            found.entry(at).expect(False, f"{brief(true[at])} within {allowed[at]:.1g}")

    def faults(self) -> Iterator[str]:
        """Lines on each call that failed: its smallest problem, and what else it failed on."""
        by_call = collections.defaultdict(list)
        for failure in sorted(self.failures, key=lambda x: sum(x.case.problem.shape)):
            call = re.split(r" (?:is|has|holds|raised) ", failure.complaint)[0]
            by_call[re.sub(r"\([^()]*\)|\[[^][]*\]", "", call)].append(failure)
        for (case, complaint), *others in list(by_call.values())[:_FAULTS_SHOWN]:
            yield complaint
            yield f"  problem: {case.name}, a={brief(case.a.decode())}, b={brief(case.b.decode())}"
            if others:
                kinds = ", ".join(dict.fromkeys(x.case.kind for x in others))
                yield f"  and {len(others)} more: {kinds}"
