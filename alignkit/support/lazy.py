"""Public names that are imported when first used, so that commands start quickly."""

import importlib
import sys
from collections.abc import Callable, Mapping
from typing import Any


def lazy_exports(
    package: str, modules: Mapping[str, str]
) -> tuple[Callable[[str], Any], Callable[[], list[str]]]:
    """Make a package import each public name only when it is first used.

    Parameters
    ----------
    package : str
        The package's `__name__`.
    modules : dict
        For each name, the submodule that defines it. A name mapped to itself stands for that
        submodule. A module outside `package` is given by its full name, which must start with the
        same top-level package.

    Returns
    -------
    tuple
        The two functions to assign to the package's `__getattr__` and `__dir__`.

    Examples
    --------
    >>> from alignkit.plugin import lazy_exports
    >>> __getattr__, __dir__ = lazy_exports("alignkit.io", {"fact_title": "facts"})
    >>> __getattr__("fact_title").__module__
    'alignkit.io.facts'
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
