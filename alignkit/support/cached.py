"""A faster `functools.cached_property`, for the classes that are made for every pair.

The standard one slows every attribute of a slotted attrs class. On other classes, before Python
3.12, it makes all instances share one lock.
"""

from collections.abc import Callable
from typing import Any, Generic, TypeVar

T = TypeVar("T")


class cached(Generic[T]):
    """A property that is computed once.

    Its attrs class needs `slots=False`, and `getstate_setstate=True` to keep the value out of
    pickles.
    """

    def __init__(self, compute: Callable[[Any], T]) -> None:
        self._compute, self._name, self.__doc__ = compute, compute.__name__, compute.__doc__

    def __get__(self, instance: object, owner: object = None) -> T:
        if instance is None:
            return self  # type: ignore[return-value]
        value = instance.__dict__[self._name] = self._compute(instance)
        return value
