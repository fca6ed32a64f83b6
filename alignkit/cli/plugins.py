"""`alignkit plugins`: what is registered, and whether each backend can be trusted."""

import collections
import inspect
import re
import shutil
import sys
import textwrap
from collections.abc import Iterable, Iterator

import click

from alignkit.backends.backend import Backend
from alignkit.discovery import registry
from alignkit.support.errors import AlignkitError
from alignkit.support.text import printable

_FAILURES_SHOWN = 5


@click.command()
@click.option(
    "--verify",
    is_flag=True,
    help="Check every backend, or the one NAME, against the reference on generated pairs, hard "
    "ones among them. Exits 1 on a mismatch.",
)
@click.argument("name", required=False)
def plugins(verify: bool, name: str | None) -> None:
    """List what plugins have registered, or verify the backends."""
    if verify:
        names = registry.names("backends") if name is None else [name]
        if name is not None and not registry.knows("backends", name):
            registry.load("backends", name)  # to raise the usual error
        verdicts = [_verified(each) for each in names]
        # A plugin that does not load may have a backend; one that is named must be checked.
        unchecked = None in verdicts if name else registry.installed().broken
        if False in verdicts or unchecked:
            raise click.exceptions.Exit(1)
    elif name is not None:
        raise click.UsageError(f"to check the backend {name!r}, add --verify")
    else:
        print("\n".join(_listing(registry.installed())))


def _listing(installed: registry.Registry) -> Iterator[str]:
    width = max(shutil.get_terminal_size().columns, 40) if sys.stdout.isatty() else 100
    for kind, entries in installed.entries.items():
        by_plugin = collections.defaultdict(list)
        for name in sorted(entries, key=_natural):
            for entry in entries[name]:
                contested = len(entries[name]) > 1
                by_plugin[entry.plugin].append(
                    f"{name}(contested)" if contested else _form(kind, name)
                )
        if by_plugin:
            yield kind.replace("_", " ").capitalize()
        for plugin, names in sorted(by_plugin.items()):
            yield from _wrapped(plugin, names, width)
    if installed.broken:
        yield "Broken, and skipped"
        for plugin, reason in installed.broken.items():
            yield from _wrapped(plugin, [reason], width)


def _form(kind: str, name: str) -> str:
    """The name, and for gap costs the arguments that it needs."""
    try:
        thing = registry.load(kind, name) if kind.endswith("gaps") else None
    except AlignkitError:
        return f"{name}(broken)"
    parameters = inspect.signature(thing).parameters.values() if callable(thing) else ()
    needed = ",".join(x.name.upper() for x in parameters if x.default is x.empty)
    return f"{name}:{needed}" if needed else name


def _natural(name: str) -> list[str]:
    return [part.zfill(9) if part.isdigit() else part for part in re.split(r"(\d+)", name)]


def _wrapped(plugin: str, names: Iterable[str], width: int) -> list[str]:
    label = printable(f"  {plugin + ':':10} ")
    return textwrap.wrap(
        printable("  ".join(names)),
        width,
        initial_indent=label,
        subsequent_indent=" " * len(label),
        break_on_hyphens=False,
    )


def _verified(name: str) -> bool | None:
    """Print how a backend fares. None if there was nothing that it could run."""
    from alignkit.testing.backends import verify

    try:
        backend = registry.find("backends", name, Backend)
    except Exception as error:
        print(printable(f"{name}: FAILED to load: {error}"))
        return False
    report = verify(backend)
    if not report.checked and not report.failures:
        print(printable(f"{name}: not checked, as it refuses every problem: {report.refusals[0]}"))
        return None
    verdict = f"FAILED {len(report.failures)} of" if report.failures else "passed"
    against = "enumeration" if name == "numpy" else "the reference"
    refused = f", and refused {len(report.refusals)}" if report.refusals else ""
    print(f"{name}: {verdict} {report.checked} problems against {against}{refused}")
    if report.worst:
        print("  worst errors:", ", ".join(f"{key} {x:.1e}" for key, x in report.worst.items()))
    for failure in report.failures[:_FAILURES_SHOWN]:
        print(f"  {printable(failure)}")
    sys.stdout.flush()
    return not report.failures
