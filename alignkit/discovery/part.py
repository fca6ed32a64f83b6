"""What the parts of a model have in common."""

import abc
import inspect
from collections.abc import Container
from typing import Any

import attrs
import numpy as np


@attrs.frozen(eq=False)
class Part(abc.ABC):  # noqa: B024 - each kind of part adds the abstract methods
    """An immutable piece of a model. Subclasses are frozen attrs classes too."""

    def __init_subclass__(cls) -> None:
        _require_fields(cls, vars(cls).keys() - inspect.get_annotations(cls).keys())

    def __attrs_pre_init__(self) -> None:
        _require_fields(type(self), attrs.fields_dict(type(self)))

    @property
    def label(self) -> str:
        """What outputs call this part: its `name` if it has one, else its class."""
        return str(getattr(self, "name", "") or type(self).__name__)

    @property
    def tied_to(self) -> str:
        """The sequences, "a" or "b" or both, for whose positions as given it holds values.

        They cannot be turned, or cut as a circle. Most parts read only letters, and give "".
        """
        return ""

    def describe(self) -> dict[str, Any]:
        """The name and the scalar settings, ready for JSON. Tables and functions are left out.

        Examples
        --------
        >>> import alignkit as ak
        >>> ak.AffineGaps(12, 1).describe()
        {'name': 'affine', 'open': 12.0, 'extend': 1.0}
        """
        found: dict[str, Any] = {"name": self.label}
        for field in attrs.fields(type(self)):
            value = getattr(self, field.name)
            if field.name == "name" or field.name.startswith("_"):
                continue
            if isinstance(value, Part):
                found[field.name] = value.describe()
            elif isinstance(value, str | int | float | np.number):
                found[field.name] = value.item() if isinstance(value, np.number) else value
        return found


def _require_fields(kind: type[Part], names: Container[str]) -> None:
    """Raise TypeError for a plain class attribute that an inherited field's default would hide."""
    for field in attrs.fields(kind):
        value = getattr(kind, field.name, None)
        if field.name in names and isinstance(value, str | int | float | Part):
            raise TypeError(
                f"{kind.__name__}.{field.name} must be a field: give it a type annotation, "
                "and the class the decorator @attrs.frozen"
            )


def promises(part: object, name: str, about: tuple[str, ...]) -> bool:
    """Whether an attribute is true, and no subclass has since overridden a method it is about."""
    for cls in type(part).__mro__:
        if name in vars(cls):
            return bool(getattr(part, name))
        if not vars(cls).keys().isdisjoint(about):
            break
    return False
