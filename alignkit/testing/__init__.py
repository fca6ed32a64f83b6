"""The conformance kit. A failure is an `AssertionError`, so any test runner serves, or none."""

from collections.abc import Mapping

from alignkit.discovery import registry
from alignkit.support.errors import suggestion
from alignkit.testing.answers import Mismatch, described, expect
from alignkit.testing.parts import CLASSES, Pair, check_as

__all__ = ["check", "check_plugin"]


def check(part: object, pair: Pair | None = None, *, quick: bool = False) -> None:
    """Check that one part keeps the promises of its base class.

    Parameters
    ----------
    part
        A `Scoring`, `GapModel`, `EndGaps`, `Recursion`, `Sampler`, `Backend` or `Format`.
    pair
        Two sequences, for a part that fits only those. By default it gets generated ones,
        some of them empty. Samplers and backends always do.
    quick
        Try a backend on short pairs only. They cannot show an overflow or an underflow.

    Raises
    ------
    AssertionError
        Names the call at fault, what it gave and what was expected. For a backend, its
        attribute `problem` is the smallest `Problem` that failed.

    Examples
    --------
    >>> import alignkit as ak
    >>> from alignkit.testing import check
    >>> check(ak.AffineGaps(11, 1))
    >>> try:
    ...     check(ak.PairScores([[1, 0], [0, 1]]), ("MKV", "MK"))
    ... except AssertionError as error:
    ...     print(error)
    PairScores.pair_scores('MKV', 'MK') has shape (2, 2); expected an array of shape (3, 2): ...
    """
    if isinstance(part, type) and issubclass(part, tuple(CLASSES.values())):
        raise TypeError(f"check() takes an instance, not a class: check({part.__name__}())")
    kinds = [kind for kind, base in CLASSES.items() if isinstance(part, base)]
    if not kinds:
        bases = ", ".join(base.__name__ for base in CLASSES.values())
        raise TypeError(f"check() takes an instance of one of {bases}; not {part!r}")
    _check(kinds[0], part, pair, quick, "")


def check_plugin(
    name: str,
    arguments: Mapping[str, str | None] | None = None,
    pair: Pair | None = None,
    *,
    quick: bool = False,
) -> list[str]:
    """Check everything that an installed plugin registers.

    Parameters
    ----------
    name
        The name of its entry point, as `alignkit plugins` lists it.
    arguments
        For each registered name that needs arguments, what follows the colon, such as
        `{"capped": "12,4,48"}`. None in place of the text leaves that name out.
    pair, quick
        As for `check`.

    Returns
    -------
    list[str]
        The kind and the name of each thing that passed.

    Raises
    ------
    AssertionError
        At the first that fails, or if the plugin is missing or does not load.

    Examples
    --------
    >>> from alignkit.testing import check_plugin
    >>> check_plugin("proba")
    ['scorings proba', 'recursions proba', 'presets proba']
    """
    plugins, passed = registry.installed(), []
    expect(name not in plugins.broken, f"plugin {name!r} is broken: {plugins.broken.get(name)}")
    for kind, entries in plugins.entries.items():
        for own, claims in entries.items():
            listed = (arguments or {}).get(own, "")
            if listed is not None and any(claim.plugin == name for claim in claims):
                written = f"{own}:{listed}" if listed else own
                _check(kind, written, pair, quick, f"{kind} {written}: ")
                passed.append(f"{kind} {written}")
    if not passed:
        raise Mismatch(_why_nothing(name))
    return passed


def _why_nothing(name: str) -> str:
    from importlib.metadata import entry_points

    if name in (names := entry_points(group="alignkit").names):
        return f"plugin {name!r} registers nothing to check; has each hook @alignkit.hookimpl?"
    hint = suggestion(name, names)
    return f"no installed plugin is named {name!r};{hint} 'alignkit plugins' lists them"


def _check(kind: str, thing: object, pair: Pair | None, quick: bool, prefix: str) -> None:
    try:
        check_as(kind, thing, pair, quick)
    except Exception as error:
        known = isinstance(error, Mismatch)
        failure = AssertionError(prefix + (str(error) if known else described(error)))
        vars(failure).update(vars(error) if known else {})  # a backend's `problem`
        # The traceback keeps the plugin's own exception, without the kit's frames after it.
        raise failure from (error.__cause__ if known else error)
