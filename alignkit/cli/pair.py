"""From a command's pair and flags to its ensemble."""

from collections.abc import Mapping, Sequence
from typing import Any

from alignkit.aligner import Aligner
from alignkit.cli.supplied import anchored
from alignkit.ensembles.ensemble import Ensemble
from alignkit.sequences.record import Record
from alignkit.support.notices import warn
from alignkit.views.circle import wraps_round

_TINY = 20  # bases: two sequences this short seldom hold enough evidence for either strand


def pair_ensemble(
    pair: tuple[Record, Record], options: Mapping[str, Any], anchors: Sequence[str] = ()
) -> Ensemble:
    """The ensemble as the commands make it: both strands are tried, and a turn is announced.

    Parameters
    ----------
    pair : tuple of Record
        From `pair_input`.
    options : dict
        From `model_options`.
    anchors : sequence of str
        From `anchor_option`. With anchors, `b` is turned only if `--strand` allows it.

    Examples
    --------
    >>> import alignkit as ak
    >>> from alignkit.cli import pair_ensemble
    >>> pair_ensemble((ak.Record("MKWVTF"), ak.Record("MKWTF")), {"mode": "local"}).strand
    '+'
    """
    defaults: dict[str, Any] = (
        {} if anchors and not options.get("translate") else {"strand": "both"}
    )
    ensemble = Aligner(**{**defaults, **options}).ensemble(*pair)
    name = repr(ensemble.b.name)
    if ensemble.approximate:  # some formats have no room to say so
        edge = f"the probability on its edge is {ensemble.edge_probability:.2g}"
        warn(f"the result is approximate, as it keeps to a band; {edge}")
    if ensemble.translated:  # every output names the frames, and a doubt has drawn its own warning
        return anchored(ensemble, anchors)
    if ensemble.strand == "-" and "strand" not in options:
        turned = f"{name} matches on the minus strand, so its reverse complement was aligned"
        warn(f"{turned}; to keep it as given, give", strand="plus")
    elif ensemble.strand_in_doubt and max(map(len, pair)) > _TINY and not ensemble.looks_unrelated:
        kept = f"neither strand of {name} fits clearly better, so it was aligned as given"
        warn(f"{kept}; to see the other, give", strand="minus")
    is_linear_dna = not options.get("circular") and ensemble.model.scoring.molecule == "nucleotide"
    if is_linear_dna and wraps_round(ensemble.a, ensemble.b):
        wraps = f"{name} runs off the end of {ensemble.a.name!r} and on at its start"
        warn(f"{wraps}; if that is a circle, give", circular=True)
    return anchored(ensemble, anchors)
