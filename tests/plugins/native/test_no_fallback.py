"""What was built is what runs. Every fallback gives the same results, so only speed would tell."""

import platform
from pathlib import Path

import pytest

import alignkit as ak

PAIR = "MKWVTFISLLFLFSSAYS", "MRWTFLSVLLLFSSAYS"
CPUINFO = Path("/proc/cpuinfo")


@pytest.mark.skipif(
    not CPUINFO.exists() or platform.machine() != "x86_64", reason="needs Linux on x86-64"
)
def test_the_widest_instruction_set_is_chosen(kernel, monkeypatch):
    """Else the `isa` fixture would skip sets that this processor has."""
    monkeypatch.delenv("ALIGNKIT_ISA", raising=False)
    flags, offered = set(CPUINFO.read_text().split()), ["baseline"]
    if {"avx2", "fma"} <= flags:
        offered.append("avx2")
        if {"avx512f", "avx512dq", "avx512bw", "avx512vl"} <= flags:
            offered.append("avx512")
    assert kernel.instruction_set() == offered[-1]
    for name in offered:
        monkeypatch.setenv("ALIGNKIT_ISA", name)
        assert kernel.instruction_set() == name


@pytest.mark.parametrize(
    ("module", "function", "use"),
    [
        ("_kernel", "posterior", lambda: ak.align(*PAIR)),
        ("_kernel", "walk", lambda: ak.ensemble(*PAIR).optimal()),
        ("_kernel", "walk", lambda: ak.ensemble(*PAIR).sample(2)),
        ("_kernel", "spell", lambda: ak.ensemble(*PAIR).sample(2).to_polars()),
        ("_kernel", "total", lambda: ak.ensemble(*PAIR).optimal_score),
        ("_kernel", "decode", lambda: ak.Aligner(scoring="gonnet").batch([PAIR])),
        ("_kernel", "decode_bundle", lambda: ak.Aligner(scoring="fitted2").batch([PAIR])),
        ("_kernel", "decode_packed", lambda: ak.Aligner(scoring="blosum62").batch([PAIR])),
        ("_subopt", "trace_back", lambda: ak.ensemble(*PAIR).k_optimal()),
        ("_subopt", "sweep_row", lambda: ak.analysis.log_z_by_distance(ak.ensemble(*PAIR))),
        ("_screen", "screen", lambda: ak.ensemble(*PAIR).looks_unrelated),
    ],
)
def test_the_defaults_run_in_c(module, function, use, calls):
    seen = calls(pytest.importorskip(f"alignkit_native.{module}"), function)
    use()
    assert seen


def test_the_tables_of_analyses_are_filled_in_c(kernel, calls):
    seen = calls(kernel, "total")
    ak.analysis.through_scores(ak.ensemble(*PAIR))
    assert any(tables is not None for *_, tables in seen)
