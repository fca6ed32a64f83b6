"""Values that an object computes once, for the classes that every pair passes through.

`functools.cached_property` does the same elsewhere. But on a slotted attrs class it slows every
attribute, and before Python 3.12 it holds one lock for all instances of any other.
"""

from collections.abc import Callable
from typing import Any, Generic, TypeVar

T = TypeVar("T")


class cached(Generic[T]):
    """Its class needs `slots=False`, and `getstate_setstate=True` to leave it out of a pickle."""

    def __init__(self, compute: Callable[[Any], T]) -> None:
        self._compute, self._name, self.__doc__ = compute, compute.__name__, compute.__doc__

    def __get__(self, instance: object, owner: object = None) -> T:
        if instance is None:
            return self  # type: ignore[return-value]
        value = instance.__dict__[self._name] = self._compute(instance)
        return value
