"""From an ensemble, before any of it is computed, to its part within a band."""

from collections.abc import Sequence

import attrs

from alignkit.backends import choice
from alignkit.backends.backend import Backend
from alignkit.bands.option import BandOption
from alignkit.ensembles.ensemble import Ensemble
from alignkit.support.notices import warn


def within_band(whole: Ensemble, option: BandOption, backends: Sequence[Backend]) -> Ensemble:
    """Choosing the band computes the posterior, so the result keeps that. Cautions are warnings."""
    from alignkit.bands.choice import with_band

    molecule = whole.model.scoring.molecule
    found = with_band(whole.problem, option, whole.views[0], whole.b, molecule, backends)
    engine = choice.choose(backends, found.problem)
    ensemble = attrs.evolve(whole, problem=found.problem, engine=engine)
    posterior = ensemble._checked(found.posterior)
    vars(ensemble).update(_posterior=posterior, edge_probability=found.edge_probability)
    for text in found.cautions:
        warn(text)
    return ensemble
