"""One pair through the public API, beside parasail's single optimal alignment.

    pytest benchmarks/test_pair.py

Each round takes 12 new pairs, from 20 to 70 % identical, on one thread, straight after parasail has
taken them, so that both meet the same noise. The closing table gives parasail's median time over
ours: our share of its cells per second. default.py times the default model.
"""

import statistics
import time

import numpy as np
import parasail
import pytest

import alignkit as ak
from alignkit_native import _kernel

LETTERS = np.array(list("ARNDCQEGHILKMFPSTWYV"))
PLAIN = ak.Aligner(scoring="blosum62", gap_open=12, gap_extend=1)


def related(length, identity, rng):
    """Substitutions are uniform, so harsher than nature's; about 3 % of positions open a gap."""
    a = rng.integers(20, size=length)
    b = np.where(rng.random(length) < identity, a, (a + rng.integers(1, 20, length)) % 20)
    for at in np.flatnonzero(rng.random(length) < 0.03)[::-1]:
        size = rng.geometric(0.3)
        inserted = rng.integers(20, size=size * (grows := rng.integers(2)))
        b = np.concatenate([b[:at], inserted, b[at + size * (1 - grows) :]])
    return "".join(LETTERS[a]), "".join(LETTERS[b])


def peer(a, b):
    return parasail.sg_trace_scan_16(a, b, 12, 1, parasail.blosum62).cigar.decode


def probabilities(a, b):
    ensemble = PLAIN.ensemble(a, b)
    return ensemble.log_z, ensemble.match_probabilities()


TOOLS = {
    "probabilities": probabilities,
    "align": lambda a, b: PLAIN.align(a, b).confidence,
}


@pytest.fixture(params=["avx2", "avx512"])
def isa(request, monkeypatch):
    monkeypatch.setenv("ALIGNKIT_ISA", request.param)
    if _kernel.instruction_set() != request.param:
        pytest.skip(f"this processor has no {request.param}")
    return request.param


@pytest.mark.parametrize("tool", TOOLS)
@pytest.mark.parametrize("length", [350, 1000])
def test_pair(benchmark, medians, isa, length, tool):
    rng = np.random.default_rng(length)
    pairs, peer_seconds = [], []

    def align_all(align=TOOLS[tool]):
        for a, b in pairs:
            align(a, b)

    def time_peer():
        pairs[:] = (related(length, identity, rng) for identity in np.linspace(0.2, 0.7, 12))
        other = related(length, 0.45, rng)
        peer(*other)  # each warms the processor's caches with another pair
        began = time.perf_counter()
        align_all(peer)
        peer_seconds.append(time.perf_counter() - began)
        TOOLS[tool](*other)

    benchmark.group = f"{length} residues, {isa}"
    benchmark.pedantic(align_all, setup=time_peer, rounds=100_000 // length, warmup_rounds=3)
    both = benchmark.stats["median"], statistics.median(peer_seconds)
    medians[f"{benchmark.group}, {tool}"] = [seconds / len(pairs) for seconds in both]
