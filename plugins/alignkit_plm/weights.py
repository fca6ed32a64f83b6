"""Finding the weights of ESM-2, on the Hugging Face hub or in a folder, and checking them."""

import functools
import hashlib
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from alignkit.plugin import OptionError, report_progress

if TYPE_CHECKING:
    from alignkit_plm.encoder import Encoder

FILE = "model.safetensors"


class Checkpoint(NamedTuple):
    """The weights that a head was fitted to, and the layers whose states it reads."""

    repository: str
    revision: str
    sha256: str
    layers: tuple[int, ...]


@functools.lru_cache(maxsize=2)
def load_encoder(checkpoint: Checkpoint, folder: Path | None, device: str) -> "Encoder":
    """The network on a device. Without a folder, the weights come from the hub's cache."""
    report_progress("Loading ESM-2", 0)
    path = folder / FILE if folder else _downloaded(checkpoint)
    try:
        with path.open("rb") as stream:
            found = hashlib.file_digest(stream, "sha256").hexdigest()
    except OSError as error:
        raise OptionError("scoring", f"cannot read {path}: {error.strerror}") from None
    if found != checkpoint.sha256:
        raise OptionError(
            "scoring",
            f"needs the weights of {checkpoint.repository}, but {path} is damaged or holds "
            f"others: its SHA-256 starts {found[:12]}, not {checkpoint.sha256[:12]}",
        )
    import torch
    from safetensors.torch import load_file

    from alignkit_plm.encoder import Encoder

    try:
        torch.zeros(1, device=device).cpu()
    except Exception as error:  # each kind of device has errors of its own
        raise OptionError("scoring", f"cannot use device {device!r}: {_brief(error)}") from None
    weights = {name: values.to(device) for name, values in load_file(path).items()}
    known = (f"esm.encoder.layer.{x - 1}.LayerNorm.weight" in weights for x in checkpoint.layers)
    if not checkpoint.layers or not all(known):
        layers = f"the layers {list(checkpoint.layers)} of {checkpoint.repository}"
        raise OptionError("scoring", f"has a damaged head file: it asks for {layers}")
    report_progress("Loading ESM-2", 1)
    return Encoder(weights, checkpoint.layers)


def _downloaded(checkpoint: Checkpoint) -> Path:
    """A mirror may serve only the main branch. That will do, since the digest is checked."""
    import huggingface_hub
    from huggingface_hub.errors import HfHubHTTPError

    fetch = functools.partial(huggingface_hub.hf_hub_download, checkpoint.repository, FILE)
    try:
        try:
            return Path(fetch(revision=checkpoint.revision))
        except HfHubHTTPError:
            return Path(fetch())
    except Exception as error:  # the hub lets through those of its HTTP library
        raise OptionError(
            "scoring",
            f"cannot download {checkpoint.repository} ({_brief(error)}); without a network, copy "
            f"its {FILE} into a folder, and add ':weights=FOLDER' to the scoring's name",
        ) from None


def _brief(error: Exception) -> str:
    return str(error).strip().partition("\n")[0].partition(". ")[0] or type(error).__name__
