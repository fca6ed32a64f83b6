"""From the option `band` to a problem with a band, and its posterior."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import attrs

from alignkit.backends import choice
from alignkit.backends.backend import Backend
from alignkit.bands import cautions
from alignkit.bands.chain import Chain, seed_chain, with_doubtful_seeds
from alignkit.bands.guide import affordable, band_along, diagonal_band, widened
from alignkit.bands.option import BandOption
from alignkit.problem import Band, Problem
from alignkit.problem.posterior import Posterior
from alignkit.sequences.identity import comparable
from alignkit.sequences.molecule import Molecule
from alignkit.sequences.record import Record
from alignkit.sequences.view import View
from alignkit.support.errors import InputError, TooLargeError
from alignkit.support.memory import require_memory

_SHORT_PAIR = 1 << 22  # cells: `auto` leaves nothing out of such a pair
_FREE_CELLS, _CELLS_PER_RESIDUE = 10**8, 10  # for the stretches; each widening gets a third
_REACHES = (64, 1024)  # residues by which each round widens the band
_TOUCHING = 1e-5  # the probability of a pair on the edge that widens the band there
_CLEAR = 1e-3  # the probability on the whole edge that ends the widening
_HELD_PER_RESIDUE = 90  # bytes outside the backend, while it runs


class Banded(NamedTuple):
    """A problem with its band, and the posterior that was computed in choosing that."""

    problem: Problem
    posterior: Posterior
    edge_probability: float
    cautions: list[str]


def with_band(
    problem: Problem,
    option: BandOption,
    view: View,
    b: Record,
    molecule: Molecule | None,
    backends: Sequence[Backend],
) -> Banded:
    """Limit the problem of `view.aligned` and `b` to a band, and solve it."""
    m, n = problem.shape
    cells = _FREE_CELLS + _CELLS_PER_RESIDUE * (m + n)
    letters = comparable(view.aligned, b, molecule)
    chain = seed_chain(*letters)
    if option == "auto":
        band, chain, doubt = _first_band(*letters, chain, cells, view)
    else:
        band = diagonal_band(option, m, n)
        doubt = cautions.missed(band, chain, view)
    found = [cautions.rearranged(*letters, chain, view, nucleic=molecule == "nucleotide"), doubt]

    reaches = list(_REACHES if option == "auto" else ())
    while True:
        posterior = _solved(attrs.evolve(problem, band=band), backends)
        pairs, probabilities = band.edge(posterior)
        touching = pairs[probabilities > _TOUCHING]
        if not (reaches and len(touching)) or probabilities.sum() < _CLEAR:
            break
        if not (wider := widened(band, touching, reaches.pop(0), cells // 3)):
            break
        band = wider
        del posterior  # to make room for the next

    if m * n <= _SHORT_PAIR and band.area < m * n:  # so the exact sum is cheap
        found.append(cautions.lost(posterior.log_z, _solved(problem, backends).log_z))
    found = [text for text in (*found, cautions.narrow(pairs, probabilities, view)) if text]
    band = attrs.evolve(band, name=str(option), note=" ".join(f"Caution: {x}." for x in found))
    on_edge = min(float(probabilities.sum()), 1.0)
    return Banded(attrs.evolve(problem, band=band), posterior, on_edge, found)


def _first_band(
    a: bytes, b: bytes, chain: Chain, cells: int, view: View
) -> tuple[Band, Chain, str]:
    """The band, the chain that it follows, and a caution. The stretches get `cells` in all."""
    m, n = chain.shape
    if m * n <= _SHORT_PAIR:
        return diagonal_band(m + n, m, n), chain, ""
    costs = chain.costs()
    if not len(unpaid := costs[~affordable(costs, cells)]):
        return band_along(chain, cells), chain, ""
    largest = int(unpaid.min()) - 1
    caution = cautions.unguided(chain.stretches()[costs > largest], view)
    chain = with_doubtful_seeds(a, b, chain, largest)
    if not len(chain.seeds):
        raise InputError(
            "the band has no unique exact matches to follow: the sequences are unrelated, distant, "
            "repeated or on opposite strands; leave it out, or give a width"
        )
    costs = chain.costs()  # the parts that those seeds made get a third more
    return (
        band_along(chain, int(costs[affordable(costs, cells * 4 // 3)].max(initial=0))),
        chain,
        caution,
    )


def _solved(problem: Problem, backends: Sequence[Backend]) -> Posterior:
    """The posterior, within what the arrays outside the backend leave of the budget."""
    left = max(problem.memory - _HELD_PER_RESIDUE * sum(problem.shape), 1)
    backend = choice.choose(backends, problem)
    try:
        return backend.posterior(attrs.evolve(problem, memory=left))
    except TooLargeError:
        # Name the budget that was given, not what was left of it.
        require_memory(math.inf, problem.memory, f"on the {backend.label} backend, this band")
        raise
