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
from alignkit.cli.progress import progress_bar
from alignkit.discovery import registry
from alignkit.support.errors import AlignkitError
from alignkit.support.progress import watch_progress
from alignkit.support.text import printable


@click.command()
@click.option(
    "--verify",
    is_flag=True,
    help="Check every backend, or the one NAME, against the NumPy backend on generated "
    "pairs, hard ones among them. Exits 1 on a mismatch.",
)
@click.option(
    "--quick",
    is_flag=True,
    help="With --verify: only short pairs. They cannot show an overflow or an underflow.",
)
@click.argument("name", required=False)
def plugins(verify: bool, quick: bool, name: str | None) -> None:
    """List what plugins have registered, or verify the backends."""
    if verify:
        names = registry.names("backends") if name is None else [name]
        if name is not None and not registry.knows("backends", name):
            registry.load("backends", name)  # to raise the usual error
        verdicts = [_verified(each, quick) for each in names]
        # It is also a failure if the named backend could not be checked or, with no name,
        # if a plugin did not load: it may hold a backend.
        unchecked = None in verdicts if name else registry.installed().broken
        if False in verdicts or unchecked:
            raise click.exceptions.Exit(1)
    elif name is not None:
        raise click.UsageError(f"to check the backend {name!r}, add --verify")
    elif quick:
        raise click.UsageError("--quick needs --verify")
    else:
        print("\n".join(_listing(registry.installed())))


def _listing(installed: registry.Registry) -> Iterator[str]:
    width = max(shutil.get_terminal_size().columns, 40) if sys.stdout.isatty() else 100
    for kind, entries in installed.entries.items():
        by_plugin = collections.defaultdict(list)
        for name in sorted(entries, key=_natural_order):
            for entry in entries[name]:
                contested = len(entries[name]) > 1
                by_plugin[entry.plugin].append(
                    f"{name}(contested)" if contested else _usage(kind, name)
                )
        if by_plugin:
            yield kind.replace("_", " ").capitalize()
        for plugin, names in sorted(by_plugin.items()):
            yield from _wrapped(plugin, names, width)
    if installed.broken:
        yield "Broken, and skipped"
        for plugin, reason in installed.broken.items():
            yield from _wrapped(plugin, [reason], width)


def _usage(kind: str, name: str) -> str:
    """The name, and for gap costs the arguments that it needs."""
    try:
        thing = registry.load(kind, name) if kind.endswith("gaps") else None
    except AlignkitError:
        return f"{name}(broken)"
    parameters = inspect.signature(thing).parameters.values() if callable(thing) else ()
    needed = ",".join(x.name.upper() for x in parameters if x.default is x.empty)
    return f"{name}:{needed}" if needed else name


def _natural_order(name: str) -> list[str]:
    """A key that sorts pam40 before pam120."""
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


def _verified(name: str, quick: bool) -> bool | None:
    """Print how a backend fares, and return whether it passed; None if it ran no problem."""
    from alignkit.testing.backends import verify

    try:
        backend = registry.find("backends", name, Backend)
    except Exception as error:
        print(printable(f"{name}: FAILED to load: {error}"))
        return False
    # The bar counts problems, so it must not hear of the progress within each.
    with progress_bar() as show, watch_progress(lambda *_: None):
        report = verify(backend, quick=quick, watcher=lambda case, x: show(f"{name}: {case}", x))
    if not report.checked:
        print(printable(f"{name}: not checked, as it supports no problem: {report.unsupported[0]}"))
        return None
    verdict = f"FAILED {len(report.failures)} of" if report.failures else "passed"
    against = "enumeration" if name == "numpy" else "the NumPy backend"
    print(f"{name}: {verdict} {report.checked} {'short ' * quick}problems against {against}")
    for line in report.faults():
        print(f"  {printable(line)}")
    if report.worst:
        print("  worst errors:", ", ".join(f"{key} {x:.1e}" for key, x in report.worst.items()))
    for reason, count in collections.Counter(report.unsupported).items():
        print(printable(f"  {count} skipped: {reason}"))
    sys.stdout.flush()
    return not report.failures
