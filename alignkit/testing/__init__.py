"""The conformance suite. A failure is an `AssertionError`, so any test runner serves, or none."""

from collections.abc import Mapping

from alignkit.discovery import registry
from alignkit.testing.backends import Mismatch, expect
from alignkit.testing.parts import CLASSES, Pair, check_as

__all__ = ["check", "check_plugin"]


def check(part: object, pair: Pair | None = None) -> None:
    """Check a `Scoring`, `GapModel`, `EndGaps`, `Recursion`, `Sampler`, `Backend` or `Format`.

    It is tried on generated sequences, empty ones among them. A part that fits only certain
    sequences is given that `pair`.
    """
    kinds = [kind for kind, base in CLASSES.items() if isinstance(part, base)]
    if not kinds:
        bases = ", ".join(base.__name__ for base in CLASSES.values())
        raise TypeError(f"check() takes an instance of one of {bases}; not {part!r}")
    _check(kinds[0], part, pair, type(part).__name__)


def check_plugin(
    name: str, arguments: Mapping[str, str | None] | None = None, pair: Pair | None = None
) -> list[str]:
    """Check all that the installed plugin of this entry point registers, and list what passed.

    `arguments` has some for each registered name that needs them, as {"capped": "12,4,48"}, or
    None for one to leave out.
    """
    plugins, passed = registry.installed(), []
    expect(name not in plugins.broken, f"plugin {name!r} is broken: {plugins.broken.get(name)}")
    for kind, entries in plugins.entries.items():
        for own, claims in entries.items():
            listed = (arguments or {}).get(own, "")
            if listed is not None and any(claim.plugin == name for claim in claims):
                spelt = f"{own}:{listed}" if listed else own
                _check(kind, spelt, pair, label := f"{kind} {spelt}")
                passed.append(label)
    expect(passed, f"no installed plugin named {name!r} registers anything")
    return passed


def _check(kind: str, thing: object, pair: Pair | None, label: str) -> None:
    try:
        check_as(kind, thing, pair)
    except Mismatch as error:
        raise AssertionError(f"{label}: {error}") from None
    except Exception as error:
        raise AssertionError(f"{label}: {type(error).__name__}: {error}") from error
