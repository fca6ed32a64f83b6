"""Running work on a cluster, through the executor that a plugin has registered for it."""

from collections.abc import Callable, Iterator
from typing import Any, TypeVar

from alignkit.discovery import registry
from alignkit.support.errors import OptionError

S = TypeVar("S")
T = TypeVar("T")


def mapped_elsewhere(function: Callable[[S], T], values: Iterator[S], client: Any) -> Iterator[T]:
    """Apply a function to values on a cluster, and yield the results in order.

    Parameters
    ----------
    function : callable
        Takes one value. It is pickled, and sent once.
    values : iterator
        Read only a little ahead of the results.
    client : distributed.Client or str
        A Dask client, a scheduler's address, or whatever another registered executor takes.

    Raises
    ------
    OptionError
        If no executor takes the client.

    Examples
    --------
    >>> from alignkit.plugin import OptionError, mapped_elsewhere
    >>> try:
    ...     mapped_elsewhere(len, iter(["MKW"]), client=4)
    ... except OptionError as error:
    ...     print(error)
    client must be a Dask Client or a scheduler's address, not 4
    """
    for name in registry.names("executors"):
        found: Iterator[T] | None = registry.load("executors", name)(client, function, values)
        if found is not None:
            return found
    raise OptionError("client", f"must be a Dask Client or a scheduler's address, not {client!r}")
