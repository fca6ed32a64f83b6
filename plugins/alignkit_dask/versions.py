"""Checking that a cluster runs the same alignkit, as another could give other rows."""

import hashlib
import importlib.metadata
import importlib.util
import pydoc
from pathlib import Path
from typing import Any

import alignkit
from alignkit import AlignkitError


def _source_digest() -> str:
    """A digest of the Python source of the core and of the plugins that come with it."""
    points = importlib.metadata.distribution("alignkit").entry_points.select(group="alignkit")
    digest = hashlib.sha256()
    for package in sorted({point.module.partition(".")[0] for point in points}):
        if (spec := importlib.util.find_spec(package)) and spec.origin:
            files = Path(spec.origin).parent.rglob("*.py")
            for path in sorted(files, key=Path.as_posix):
                digest.update(path.read_bytes().replace(b"\r\n", b"\n"))
    return digest.hexdigest()[:8]


_SOURCE = _source_digest()  # installs from two commits can share a version number


def own_version() -> str:
    """The alignkit of this process, in words."""
    return _described(alignkit.__version__, _SOURCE)


def _described(number: str | None, source: str | None) -> str:
    return f"alignkit {number} (source {source or 'unknown'})" if number else "no alignkit"


def other_version(machine: str, found: str, wanted: str) -> AlignkitError:
    """The error for a worker or scheduler that has another alignkit."""
    return AlignkitError(
        f"the Dask {machine} has {found}, but this is {wanted}; "
        "install the same one on every machine, and restart Dask"
    )


def require_same_version(client: Any) -> None:
    """Raise an AlignkitError that names a worker, or the scheduler, that has another alignkit."""
    # Only the standard library is sent, since a worker may be unable to unpickle anything of ours.
    names = "alignkit.__version__", f"{__name__}._SOURCE"
    numbers, sources = (client.run(pydoc.locate, name, on_error="ignore") for name in names)
    machines = {
        f"worker {address}": _described(numbers[address], sources[address])
        for address in sorted(numbers.keys() & sources.keys())
    }
    machines["scheduler"] = _described(*(client.run_on_scheduler(pydoc.locate, x) for x in names))
    for machine, found in machines.items():
        if found != own_version():
            raise other_version(machine, found, own_version())
