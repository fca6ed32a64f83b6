"""Finding the installed plugins.

Importing `importlib.metadata` and asking it takes a quarter of `alignkit --help`. So where all
packages lie in plain folders, as pip, uv and conda leave them, their `entry_points.txt` is read
here. Anything else, such as a zip file, an egg or another finder, is left to `importlib.metadata`.
"""

import functools
import importlib
import os
import re
import sys
from collections.abc import Iterator
from importlib.machinery import PathFinder


def entry_points(group: str) -> list[tuple[str, str]]:
    """The name and the value, "module" or "module:attribute", of each entry point in a group."""
    folders = _metadata_folders()
    if folders is not None:
        return [point for folder in folders for point in _listed(folder, group)]
    from importlib import metadata

    return [(point.name, point.value) for point in metadata.entry_points(group=group)]


def load_entry_point(value: str) -> object:
    """Import what an entry point names. Extras, in square brackets, are ignored."""
    module, _, attributes = value.partition("[")[0].partition(":")
    path = attributes.replace(".", " ").split()
    return functools.reduce(getattr, path, importlib.import_module(module.strip()))


def _metadata_folders() -> list[str] | None:
    """The first of each package on `sys.path`, or None if some may lie elsewhere."""
    if any(hasattr(x, "find_distributions") and x is not PathFinder for x in sys.meta_path):
        return None
    found: dict[str, str] = {}
    for place in map(str, sys.path):
        if place.lower().endswith(".egg"):
            return None
        try:
            names = os.listdir(place or ".")  # noqa: PTH208 - a Path for each would double the time
        except FileNotFoundError:
            continue
        except OSError:
            return None
        for name in names:
            if name.lower().endswith((".dist-info", ".egg-info")):
                package = re.sub(r"[_.]+", "_", name.rpartition(".")[0].partition("-")[0].lower())
                found.setdefault(package, f"{place or '.'}/{name}")
    return list(found.values())


def _listed(folder: str, group: str) -> Iterator[tuple[str, str]]:
    """Read https://packaging.python.org/en/latest/specifications/entry-points/#file-format."""
    try:
        with open(f"{folder}/entry_points.txt", "rb") as file:  # noqa: PTH123 - slow to import
            text = file.read().decode(errors="replace")
    except OSError:
        return
    section = None
    for line in map(str.strip, text.splitlines()):
        if line.startswith("["):
            section = line.strip("[]")
        elif section == group and line and not line.startswith(("#", ";")):
            name, _, value = line.partition("=")
            yield name.strip(), value.strip()
