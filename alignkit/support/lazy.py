"""Public names that are imported when first used, so that commands start quickly."""

import importlib
import sys
from collections.abc import Callable, Mapping
from typing import Any


def lazy_exports(
    package: str, modules: Mapping[str, str]
) -> tuple[Callable[[str], Any], Callable[[], list[str]]]:
    """A package's `__getattr__` and `__dir__`, given the submodule that holds each name.

    A name that is its own submodule's stands for that submodule. A module outside `package`
    is given by its full name, which starts with the same top-level package.
    """
    namespace = vars(sys.modules[package])
    root = package.partition(".")[0] + "."

    def find(name: str) -> Any:
        if name not in modules:
            raise AttributeError(f"module {package!r} has no attribute {name!r}")
        home = modules[name]
        module = importlib.import_module(home if home.startswith(root) else f"{package}.{home}")
        namespace[name] = module if name == home else getattr(module, name)
        return namespace[name]

    return find, lambda: sorted({*namespace, *modules})
