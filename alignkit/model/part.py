"""What the parts of a model have in common."""

import abc
from typing import Any

import attrs
import numpy as np


@attrs.frozen(eq=False)
class Part(abc.ABC):  # noqa: B024 - each kind of part adds the abstract methods
    """An immutable piece of a model. Subclasses are frozen attrs classes too."""

    @property
    def label(self) -> str:
        """What outputs call this part: its `name` if it has one, else its class."""
        return str(getattr(self, "name", "") or type(self).__name__)

    def describe(self) -> dict[str, Any]:
        """The name and the scalar settings, ready for JSON. Tables and functions are left out."""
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
