"""A head: the few parameters that turn embeddings into scores and gap costs, and their file."""

import functools
import hashlib
import json
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

import attrs
import numpy as np

from alignkit.plugin import Floats, InputError
from alignkit_fitted.model import END_LENGTHS
from alignkit_plm.weights import Checkpoint

RANK = 128
OUTPUTS = RANK + 7
"""For each residue: a direction, a score for pairing with anything, and the three gap surcharges
of the position before it and of the position after it."""
PAIRING, BEFORE, AFTER = RANK, slice(RANK + 1, RANK + 4), slice(RANK + 4, None)

FORMAT, _VERSION = "alignkit.head", 2
_IN_VERSION_1: dict[str, Floats] = {
    "hidden": np.zeros((0, OUTPUTS), np.float16),
    "gain": np.full(1, 5, np.float32),
}
_LARGEST = 1e4
_LEAST, _MOST = (0.01, 0.01, 0, 0.01), (100, 100, 100, 1)  # of a `Calibration`


class Calibration(NamedTuple):
    """All scores are divided by `temperature`, or in local mode by `local_temperature`.

    Before that, in local mode each column loses `local_shift` nats. For distant proteins the head
    has this `share` of the score, and `fitted2` the rest.
    """

    temperature: float = 1.0
    local_temperature: float = 1.0
    local_shift: float = 0.0
    share: float = 1.0


@attrs.frozen(eq=False, kw_only=True)
class Head:
    """What `fit` returns and a head file holds. `with_head` makes a scoring of it.

    Attributes
    ----------
    about : mapping
        How it was fitted, and how it did on the families that were held out.

    Examples
    --------
    >>> from alignkit_plm import Head
    >>> head = Head.read("esm2_8m_v1")
    >>> head.width
    960
    >>> head.write("copy.safetensors")
    """

    about: Mapping[str, Any] = attrs.field(factory=dict, repr=False)
    _parameters: Mapping[str, Floats] = attrs.field(repr=False)
    _calibration: Calibration = attrs.field(factory=Calibration)
    _checkpoint: Checkpoint | None = None

    @property
    def width(self) -> int:
        """How many numbers the embedding of a residue must have."""
        return len(self._parameters["projection"])

    @staticmethod
    def read(path: str | os.PathLike[str]) -> "Head":
        """Read a head file.

        Parameters
        ----------
        path
            The file, or the name of a head that comes with alignkit, such as "esm2_35m_v1".
        """
        from safetensors import SafetensorError, safe_open

        path = shipped().get(os.fspath(path), path)
        try:
            with safe_open(path, "np") as file:
                document = json.loads((file.metadata() or {}).get("alignkit", "{}"))
                if document.get("format") != FORMAT:
                    raise InputError(f"{path} is not a head file, as 'alignkit fit' writes them")
                if document["version"] not in (1, _VERSION):
                    version = f"a head of version {document['version']}"
                    raise InputError(f"{path} is {version}; upgrade alignkit to read it")
                return _checked(document, {x: file.get_tensor(x) for x in file.keys()})  # noqa: SIM118
        except InputError:
            raise
        except OSError:
            raise InputError(f"cannot read the head file {path}") from None
        except KeyError as error:
            raise InputError(f"{path} is a damaged head file: it lacks {error}") from None
        except (SafetensorError, AttributeError, TypeError, ValueError) as error:
            raise InputError(f"{path} is a damaged head file: {error}") from None

    def write(self, path: str | os.PathLike[str]) -> None:
        """Write the head file. If that fails, any earlier file is left as it was.

        Parameters
        ----------
        path
            The file, which is in the safetensors format.
        """
        from alignkit.io import whole_file

        with whole_file(path) as stream:
            stream.write(bytes(self))

    def __bytes__(self) -> bytes:
        from safetensors.numpy import save

        document = {
            "format": FORMAT,
            "version": _VERSION,
            "about": self.about,
            "calibration": self._calibration._asdict(),
            "checkpoint": self._checkpoint and self._checkpoint._asdict(),
            "sha256": self._checksum(),
        }
        return bytes(save(dict(self._parameters), {"alignkit": json.dumps(document)}))

    def _outputs(self, states: Floats) -> Floats:
        if states.shape[1] != self.width:
            raise InputError(
                f"the head takes {self.width} numbers for each residue, but an embedding has "
                f"{states.shape[1]}; use the model that the head was fitted to"
            )
        projection, hidden = self._layers
        first = states @ projection + self._parameters["offset"]
        outputs: Floats = first[:, :OUTPUTS] + first[:, OUTPUTS:].clip(0) @ hidden
        return outputs

    def _factors(self, a: Floats, b: Floats) -> tuple[Floats, Floats]:
        """From two sequences' outputs, `left` and `right` of the head's own term, in nats."""

        def vectors(outputs: Floats) -> Floats:
            lengths = np.linalg.norm(outputs[:, :RANK], axis=1).clip(1e-6)
            scales = self._parameters["gain"] ** 0.5 / lengths
            found: Floats = outputs[:, :RANK] * scales[:, None]
            return found

        left = np.column_stack([vectors(a), a[:, PAIRING], np.ones(len(a))])
        return left, np.column_stack([vectors(b), np.ones(len(b)), b[:, PAIRING]])

    def _checksum(self) -> str:
        """Of all that a score depends on."""
        rest = json.dumps([list(map(float, self._calibration)), self._checkpoint])
        return hashlib.sha256((self._digest + rest).encode()).hexdigest()

    @functools.cached_property
    def _layers(self) -> list[Floats]:
        return [self._parameters[name].astype(np.float32) for name in ("projection", "hidden")]

    @functools.cached_property
    def _digest(self) -> str:
        content = (values.tobytes() for _, values in sorted(self._parameters.items()))
        return hashlib.sha256(b"".join(content)).hexdigest()


@functools.cache
def shipped() -> dict[str, Path]:
    """The heads that come with alignkit, by name."""
    return {path.stem: path for path in Path(__file__).with_name("data").glob("*.safetensors")}


def surcharges(outputs: Floats) -> Floats:
    """From a sequence's outputs, its three gap surcharges by position, (3, m + 1), in nats."""
    costs = np.zeros((len(outputs) + 1, 3))
    costs[:-1] += outputs[:, BEFORE]
    costs[1:] += outputs[:, AFTER]
    return costs.T


def checked_parameters(parameters: Mapping[str, Floats]) -> dict[str, Floats]:
    """The tensors that a head needs. Raises ValueError if one is unsound, KeyError if missing."""
    hidden = len(parameters["hidden"])
    shapes = {
        "projection": (len(parameters["projection"]), OUTPUTS + hidden),
        "offset": (OUTPUTS + hidden,),
        "hidden": (hidden, OUTPUTS),
        "gain": (1,),
        "default": (3,),
        "gaps": (2,),
        "ends": (2, len(END_LENGTHS) - 1),
    }
    parameters = {name: parameters[name] for name in shapes}
    for name, values in parameters.items():
        if values.shape != shapes[name] or not (abs(values) <= _LARGEST).all():
            raise ValueError(f"{name!r} must hold {shapes[name]} numbers of moderate size")
        if name in ("gain", "default", "gaps") and (values < 0).any():
            raise ValueError(f"{name!r} must not be negative")
    return parameters


def _checked(document: Mapping[str, Any], parameters: Mapping[str, Floats]) -> Head:
    constants = document["calibration"]
    if document["version"] == 1:  # a linear map, with no checksum
        parameters, constants = {**parameters, **_IN_VERSION_1}, {**constants, "share": 1}
    parameters = checked_parameters(parameters)
    calibration = Calibration(*(float(constants[x]) for x in Calibration._fields))
    if not np.array_equal(np.clip(calibration, _LEAST, _MOST), calibration):
        raise ValueError("its calibration is out of range")
    checkpoint = None
    if stated := document["checkpoint"]:
        repository, revision, sha256 = (str(stated[x]) for x in Checkpoint._fields[:3])
        checkpoint = Checkpoint(repository, revision, sha256, tuple(map(int, stated["layers"])))
    about = dict(document["about"])
    head = Head(about=about, parameters=parameters, calibration=calibration, checkpoint=checkpoint)
    if document["version"] > 1 and document["sha256"] != head._checksum():
        raise ValueError("its checksum does not match")
    return head
