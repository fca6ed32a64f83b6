"""The ensemble as a PyTorch layer: log Z and the match probabilities, with exact gradients."""

try:
    from alignkit_torch.functions import log_z, match_probabilities
except ModuleNotFoundError as error:
    if error.name != "torch":
        raise
    raise ModuleNotFoundError(
        "alignkit_torch needs PyTorch: pip install '.[torch]' in alignkit's folder", name="torch"
    ) from None

__all__ = ["log_z", "match_probabilities"]
