"""The scorings that this plugin names: `esm2`, its versioned heads, and `head:FILE`."""

import functools
import os
from pathlib import Path
from typing import TypeAlias

from alignkit import Scoring
from alignkit.plugin import OptionError
from alignkit_plm.embeddings import Arrays, Computed, given_path, supplied
from alignkit_plm.extra import require_packages
from alignkit_plm.head import FORMAT, Head, shipped
from alignkit_plm.reader import DiskCache, Reader
from alignkit_plm.scoring import HeadLadder
from alignkit_plm.weights import FILE

PathLike: TypeAlias = str | os.PathLike[str]

ALIAS = "esm2_35m_v1"
"""What `esm2` means: the most accurate head that aligns 300 residues in under 3 s on one core."""
PACKAGES = ("torch", "safetensors", "huggingface_hub")


def with_head(
    head: Head | PathLike,
    rung: float | str | None = None,
    *,
    embeddings: Arrays | None = None,
    weights: PathLike | None = None,
    device: str | None = None,
    cache: PathLike | None = None,
) -> Scoring:
    """Make a scoring of a head. Its name is `head:FILE`, with any of the keywords after commas.

    Parameters
    ----------
    head
        A head, its file, or the name of one that comes with alignkit.
    rung
        One rung of the ladder or a range, as for `protein1`.
    embeddings
        A folder of .npy files, an .npz file or a mapping. It has an array for each sequence, with
        a row for each residue, named after the record or the SHA-256 of its upper-case residues.
        It is needed unless the head was fitted to ESM-2 by name.
    weights, device, cache
        As for `esm2`. They do not go with `embeddings`.

    Examples
    --------
    >>> import numpy as np
    >>> import alignkit as ak
    >>> from alignkit_plm import with_head
    >>> a, b = ak.Record("MKTWLEHRDYFVNP" * 3, "a"), ak.Record("MRSFIDQKEWYIHG" * 3, "b")
    >>> states = {"a": np.zeros((42, 960)), "b": np.zeros((42, 960))}
    >>> ak.ensemble(a, b, scoring=with_head("esm2_8m_v1", embeddings=states)).model.scoring.name
    'esm2_8m_v1:20'
    """
    if not isinstance(head, Head | str | os.PathLike):
        raise OptionError("scoring", f"needs a head or the name of its file, not {head!r}")
    name = "head" if isinstance(head, Head) else Path(head).name
    if embeddings is None:
        require_packages("scoring", name, *PACKAGES)
    elif (weights, device, cache) != (None, None, None):
        raise OptionError("scoring", "takes no weights, device or cache beside embeddings")
    if not isinstance(head, Head):
        require_packages("scoring", name, "safetensors")
        head = _shipped_head(head) if head in shipped() else Head.read(head)
    if embeddings is not None:
        reader = Reader(head=head, embeddings=supplied("scoring", embeddings))
    elif head._checkpoint:
        source = Computed(head._checkpoint, _weights_folder(weights), _device(device))
        reader = _shared_reader(head, source, _disk_cache(cache))
    else:
        form = f"head:{name},embeddings=FOLDER"
        raise OptionError("scoring", f"{name!r} was fitted to your own embeddings; write {form}")
    scoring = HeadLadder(
        name=name,
        family=name,
        rung=rung,
        reader=reader,
        calibration=head._calibration,
    )
    scoring.ladders  # noqa: B018 - a wrong rung raises now
    return scoring


def esm2(
    rung: float | str | None = None,
    *,
    weights: PathLike | None = None,
    device: str | None = None,
    cache: PathLike | None = None,
) -> Scoring:
    """The scoring `esm2`, for distant proteins. Nothing is downloaded until a pair needs it.

    In a name the keywords follow a colon, as in `esm2:device=cuda,cache=embedded`.

    Parameters
    ----------
    rung
        One rung of the ladder or a range, as for `protein1`.
    weights
        A folder that holds ESM-2's `model.safetensors`, in place of the Hugging Face hub.
    device
        Where PyTorch runs ESM-2, such as "cuda". By default the CPU.
    cache
        A folder in which up to 2 GB of embedded sequences are kept for later runs.

    Examples
    --------
    >>> import alignkit as ak
    >>> from alignkit_plm import esm2
    >>> ak.Aligner(scoring=esm2(cache="embedded")).scoring.name
    'esm2_35m_v1'
    """
    return with_head(ALIAS, rung, weights=weights, device=device, cache=cache)


esm2_8m_v1 = functools.partial(with_head, "esm2_8m_v1")
esm2_35m_v1 = functools.partial(with_head, "esm2_35m_v1")
esm2_150m_v1 = functools.partial(with_head, "esm2_150m_v1")


def read_scoring(path: Path) -> Scoring | None:
    """The scoring of a head file; None if the file does not claim to be one."""
    if not path.is_file():
        return None
    try:
        with path.open("rb") as stream:
            start = stream.read(4096)
    except OSError:
        return None
    return with_head(path) if FORMAT.encode() in start else None


_shipped_head = functools.cache(Head.read)


@functools.lru_cache(maxsize=4)
def _shared_reader(head: Head, source: Computed, disk: DiskCache | None) -> Reader:
    """Aligners that differ only in their other options embed a sequence once between them."""
    return Reader(head=head, embeddings=source, disk=disk)


def _device(device: str | None) -> str:
    if isinstance(device, int | float):
        raise OptionError("scoring", f"needs the name of a device, such as cuda:{device:g}")
    return str(device or "cpu")


def _weights_folder(weights: PathLike | None) -> Path | None:
    if weights is None:
        return None
    if not ((folder := given_path("scoring", "weights", weights)) / FILE).is_file():
        raise OptionError("scoring", f"finds no {FILE} in '{folder}'; no other format is loaded")
    return folder


def _disk_cache(cache: PathLike | None) -> DiskCache | None:
    if cache is None:
        return None
    folder = given_path("scoring", "cache", cache)
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise OptionError("scoring", f"cannot make the cache '{cache}': {error.strerror}") from None
    return DiskCache(folder)
