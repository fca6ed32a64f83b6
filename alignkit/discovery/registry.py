"""Finding what plugins have registered, by kind and name."""

import functools
import importlib
import re
import sys
from collections.abc import Callable, Container, Iterator, Mapping
from typing import Any, NamedTuple, TypeVar

import pluggy

from alignkit.discovery.entry_points import entry_points, load_entry_point
from alignkit.discovery.hooks import Hooks
from alignkit.support.errors import AlignkitError, OptionError, suggestion

T = TypeVar("T")

KINDS = tuple(hook.removeprefix("alignkit_") for hook in vars(Hooks) if hook[0] != "_")
_SUMMARISED = ("commands", "formats")


class Entry(NamedTuple):
    """What one plugin registered under a name."""

    plugin: str
    thing: Any
    summary: str | None = None
    """A command's line in `alignkit --help` or a format's extensions, if registered with it."""


class Registry:
    """Everything that a set of plugins offers. A plugin that fails is reported and skipped."""

    def __init__(self, loaders: Mapping[str, Callable[[], object]]) -> None:
        self.entries: dict[str, dict[str, list[Entry]]] = {kind: {} for kind in KINDS}
        self.broken: dict[str, str] = {}
        self._manager = pluggy.PluginManager("alignkit")
        self._manager.add_hookspecs(Hooks)
        for plugin, loader in sorted(loaders.items()):
            try:
                offered = list(self._offers(plugin, loader()))
            except (Exception, SystemExit) as error:
                self.report_broken(plugin, error)
                continue
            for kind, name, thing in offered:
                fields = thing if kind in _SUMMARISED and isinstance(thing, tuple) else [thing]
                self.entries[kind].setdefault(name, []).append(Entry(plugin, *fields[:2]))

    def _offers(self, plugin: str, module: object) -> Iterator[tuple[str, str, Any]]:
        self._manager.register(module, plugin)
        for caller in self._manager.get_hookcallers(module) or []:
            for hook in caller.get_hookimpls():
                if hook.plugin is not module:
                    continue
                if caller.has_spec():
                    offered: Any = hook.function()
                    for name, thing in offered.items():
                        yield caller.name.removeprefix("alignkit_"), name.lower(), thing
                elif not hook.optionalhook:
                    raise LookupError(f"there is no hook {caller.name!r}")

    def report_broken(self, plugin: str, error: BaseException) -> None:
        if plugin not in self.broken:
            self.broken[plugin] = reason = " ".join(f"{type(error).__name__}: {error}".split())
            print(f"alignkit: warning: plugin {plugin!r} is skipped: {reason}", file=sys.stderr)


@functools.cache
def installed() -> Registry:
    """The registry of the installed entry points."""
    loaders: dict[str, Callable[[], object]] = {}
    for name, value in entry_points("alignkit"):
        plugin = value.partition(":")[0] if name in loaders else name
        loaders[plugin] = functools.partial(load_entry_point, value)
    return Registry(loaders)


def names(kind: str) -> list[str]:
    """The registered names of a kind, such as "scorings", sorted."""
    return sorted(installed().entries[kind])


def _option(kind: str) -> str:
    """The option of `Aligner` that takes names of this kind."""
    return kind if kind.endswith("gaps") else kind.removesuffix("s")


def load(kind: str, name: str) -> Any:
    """The thing registered under exactly this name, in any letter case."""
    entries = installed().entries[kind].get(str(name).lower())
    if not entries:
        hint = suggestion(str(name), names(kind))
        raise OptionError(
            _option(kind), f"{name!r} is unknown;{hint} 'alignkit plugins' lists them"
        )
    if len(entries) > 1:
        plugins = " and ".join(repr(entry.plugin) for entry in entries)
        raise OptionError(_option(kind), f"{name!r} is claimed by plugins {plugins}; remove one")
    plugin, thing, _ = entries[0]
    if not isinstance(thing, str):
        return thing
    module, _, attribute = thing.partition(":")
    try:
        return getattr(importlib.import_module(module), attribute)
    except Exception as error:
        raise AlignkitError(f"plugin {plugin!r} cannot load {name!r}: {error}") from error


def summaries(kind: str) -> dict[str, str]:
    """The summary of each uncontested name that has one. Nothing is loaded."""
    claims = installed().entries[kind].items()
    alone = {name: first.summary for name, (first, *rest) in claims if not rest}
    return {name: summary for name, summary in alone.items() if summary is not None}


def usable(kind: str, base: Callable[..., T], but: Container[str] = ()) -> dict[str, T]:
    """All things of a kind, `but` some, that load and need no arguments. Warns of the others."""
    found = {}
    for name, entries in installed().entries[kind].items():
        if len(entries) == 1 and name not in but:  # a contested name is an error only when used
            try:
                found[name] = find(kind, name, base)
            except Exception as error:
                installed().report_broken(entries[0].plugin, error)
    return found


def _parse(kind: str, text: str) -> tuple[str, list[Any], dict[str, Any]]:
    """Split "name:1,key=2" or "name137" into the registered name and its arguments."""
    name, _, listed = text.strip().partition(":")
    # A keyword's value runs on to the next keyword, so it may hold commas: "a_end=5,1".
    plain, *keywords = re.split(r"(?:^|,)\s*([\w-]+)\s*=", listed)
    name, words = name.lower(), plain.split(",") if plain.strip() else []
    entries = installed().entries[kind]
    numbered = re.fullmatch(r"(\D+)(\d+\.?\d*)", name)
    if name not in entries and numbered and f"{numbered[1]}<n>" in entries:
        name, words = f"{numbered[1]}<n>", [numbered[2], *words]
    named = zip(keywords[::2], keywords[1::2], strict=True)
    return name, list(map(_literal, words)), {k.replace("-", "_"): _literal(x) for k, x in named}


def _literal(word: str) -> float | str:
    try:
        return float(word)
    except ValueError:
        return word.strip()


def knows(kind: str, text: str) -> bool:
    """Whether a plugin has registered a name. Nothing is loaded.

    Parameters
    ----------
    kind : str
        A hook's name without "alignkit_", such as "scorings" or "gaps".
    text : str
        The name, in any letter case, with or without arguments.

    Examples
    --------
    >>> from alignkit.plugin import knows
    >>> knows("scorings", "BLOSUM62"), knows("gaps", "capped:12,4,48"), knows("gaps", "mine")
    (True, True, False)
    """
    return _parse(kind, text)[0] in installed().entries[kind]


def find(kind: str, value: Any, base: Callable[..., T]) -> T:
    """The object that a registered name stands for, made with the name's arguments.

    Parameters
    ----------
    kind : str
        A hook's name without "alignkit_", such as "scorings" or "gaps".
    value : str or object
        A name such as "capped:12,4,48". An instance of `base` is returned as it is.
    base : type
        The class that the result must be an instance of.

    Raises
    ------
    OptionError
        If the name is unknown, its arguments do not fit, or the object is of another class.

    Examples
    --------
    >>> import alignkit as ak
    >>> from alignkit.plugin import find
    >>> find("gaps", "affine:12,1", ak.GapModel)
    AffineGaps(open=12.0, extend=1.0)
    """
    expected: Any = base
    thing = value
    if isinstance(value, str):
        name, arguments, keywords = _parse(kind, value)
        thing = load(kind, name)
        if callable(thing) and not isinstance(thing, expected):
            try:
                thing = thing(*arguments, **keywords)
            except TypeError as error:
                raise OptionError(_option(kind), f"{value!r} {_usage(name, thing)}") from error
            except ValueError as error:
                if isinstance(error, OptionError) and error.option == _option(kind):
                    raise
                raise OptionError(_option(kind), f"{value!r}: {error}") from error
        elif arguments or keywords:
            raise OptionError(_option(kind), f"{name!r} takes no arguments")
    if not isinstance(thing, expected):
        wanted = f"a registered name or an instance of {expected.__name__}"
        given = f"the class {thing.__name__}" if isinstance(thing, type) else type(thing).__name__
        raise OptionError(_option(kind), f"must be {wanted}, not {given}")
    found: T = thing
    return found


def _usage(name: str, factory: Callable[..., object]) -> str:
    import inspect

    form = ",".join(
        f"{key}=..." if parameter.kind is parameter.KEYWORD_ONLY else key.upper()
        for key, parameter in inspect.signature(factory).parameters.items()
    )
    return f"does not fit the form {name}:{form}" if form else "takes no arguments"
