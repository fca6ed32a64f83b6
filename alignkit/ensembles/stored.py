"""An ensemble's problem as JSON, so that reading it back needs no matrix file or plugin."""

import base64
import math
import operator
import zlib
from collections.abc import Mapping
from typing import Any, NoReturn

import attrs
import numpy as np

from alignkit.backends import choice
from alignkit.backends.sampler import Backtracking
from alignkit.ensembles.ensemble import Ensemble
from alignkit.model.ends import EndGaps
from alignkit.model.gaps import AffineGaps, GapModel
from alignkit.model.model import Model
from alignkit.model.recursion import Recursion
from alignkit.model.scoring import Scoring
from alignkit.problem import Band, GapCosts, PairTerms, Paths, Problem, Side, Surcharges
from alignkit.problem.traces import checked_pairs, checked_trace
from alignkit.sequences.record import Record
from alignkit.sequences.translated import TranslatedView
from alignkit.sequences.view import View, Views
from alignkit.support.arrays import Floats, Ints, score_table
from alignkit.support.errors import InputError, positive
from alignkit.support.memory import require_memory


def store(ensemble: Ensemble) -> dict[str, Any]:
    """All that `restore` needs beyond `Result.describe`."""
    problem, pairs, band = ensemble.problem, ensemble.problem.pairs, ensemble.problem.band
    return {
        "molecule": ensemble.model.scoring.molecule,
        "paths": problem.paths.value,
        "empty": problem.empty,
        "table": _packed(pairs.table),
        "a": _stored_side(problem.a, pairs.rows, pairs.left),
        "b": _stored_side(problem.b, pairs.columns, pairs.right),
        **({"band": _packed(np.diff([band.low, band.high], prepend=0))} if band else {}),
    }


def _stored_side(side: Side, codes: Ints, features: "Floats | None") -> dict[str, Any]:
    return {
        "codes": _packed(codes),
        "features": None if features is None else _packed(features),
        "gap_head": _packed(side.gaps.head),
        "gap_extend": side.gaps.extend,
        "ends": _packed([side.start, side.end]),
        "surcharges": side.surcharges and _packed(attrs.astuple(side.surcharges)),
    }


def _packed(values: Any) -> dict[str, Any]:
    """An array as its shape and its float64 bytes, compressed and in base64."""
    array = np.asarray(values, "<f8")
    return {"shape": array.shape, "data": base64.b64encode(zlib.compress(array.tobytes())).decode()}


def restore(header: Mapping[str, Any], memory: int) -> Ensemble:
    """The ensemble of a file's header. Every shape is checked, since backends trust them."""
    views = _views(header)
    a, b = (view.indexed for view in views)
    stored = header["problem"]
    model = _model(header, stored["molecule"])
    table = score_table(_unpacked(stored["table"], (None, None), memory))
    side_a, rows, left = _side(stored["a"], len(a), table.shape[0], memory)
    side_b, columns, right = _side(stored["b"], len(b), table.shape[1], memory)
    if np.shape(left)[1:] != np.shape(right)[1:]:  # type: ignore[arg-type]
        raise ValueError("unequal features")
    problem = Problem(
        PairTerms(table, rows, columns, left, right),
        side_a,
        side_b,
        -math.inf if stored["empty"] is None else float(stored["empty"]),
        positive("temperature", model.kt),
        model.mode == "local",
        Paths(stored["paths"]),
        memory,
        _band(header, len(a), len(b), memory) if "band" in header or "band" in stored else None,
    )
    anchors = checked_pairs(header["anchors"], problem.shape)
    anchors[:, 0] = views[0]._to_cut(anchors[:, 0])
    problem = problem.anchored(checked_trace(anchors, problem.shape))
    backend = choice.choose(choice.candidates(None), problem)
    return Ensemble(a, b, model, problem, backend, Backtracking(), auto_backend=True, views=views)


def _band(header: Mapping[str, Any], m: int, n: int, memory: int) -> Band:
    """Its bounds are stored as the steps from each row to the next, which compress well."""
    low, high = _unpacked(header["problem"]["band"], (2, m), memory).cumsum(axis=1).clip(-1, n + 1)
    return Band(low, high, n, str(header["band"]["name"]), str(header["band"]["note"]))


def _views(header: Mapping[str, Any]) -> Views:
    """Version 1 has no strands, circles or translations."""
    a, b = (Record(x["residues"], x["name"], x["description"]) for x in (header["a"], header["b"]))
    if any(stored := [header[side].get("translation") for side in "ab"]):
        first, second = (
            TranslatedView._restored(record, x) if x else View(record)
            for record, x in zip((a, b), stored, strict=True)
        )
        return first, second
    strand, cut = header.get("strand", "+"), header["a"].get("cut")
    if strand not in ("+", "-") or not (cut is None or operator.index(cut) in range(len(a) or 1)):
        raise ValueError("an unknown strand or cut")
    return View(a, cut=cut), View(b, strand, bool(header.get("strand_in_doubt")))


def _side(
    stored: Mapping[str, Any], length: int, letters: int, memory: int
) -> tuple[Side, Ints, "Floats | None"]:
    def array(key: str, *shape: int | None) -> Any:
        return _unpacked(stored[key], shape, memory)

    codes = array("codes", length)
    if not ((codes >= 0) & (codes < letters)).all():
        raise ValueError("codes outside the table")
    gaps = GapCosts(array("gap_head", None), stored["gap_extend"])
    start, end = array("ends", 2, length + 1, 2)
    extra = Surcharges(*array("surcharges", 3, length + 1)) if stored["surcharges"] else None
    features = array("features", length, None) if stored["features"] else None
    return Side(gaps, start, end, extra), codes, features


def _unpacked(packed: Mapping[str, Any], shape: tuple[int | None, ...], memory: int) -> Floats:
    found = tuple(packed["shape"])
    if any(n < 0 or wanted not in (None, n) for n, wanted in zip(found, shape, strict=True)):
        raise ValueError(f"an array of shape {found}")
    require_memory(size := 8 * math.prod(found), memory, "the stored model")
    data = zlib.decompressobj().decompress(base64.b64decode(packed["data"]), size + 1)
    array = np.frombuffer(data, "<f8").reshape(found).astype(float)
    if not (array < np.inf).all():
        raise ValueError("scores out of range")
    return array


@attrs.frozen(eq=False, kw_only=True)
class _Stated(Scoring, GapModel, EndGaps, Recursion):
    """Stands in for any part of a restored model: it has a name and settings, but cannot score."""

    settings: Mapping[str, Any] = attrs.field(factory=dict)

    def describe(self) -> dict[str, Any]:
        return {"name": self.name, **self.settings}

    def _cannot_score(self, *_: Any, **__: Any) -> NoReturn:
        raise InputError(
            f"{self.name!r} was read from a file of samples, and scores only that file's "
            "sequences; name it in a new ensemble"
        )

    pair_scores = by_length = costs = readings = _cannot_score


@attrs.frozen(eq=False, kw_only=True)
class _StatedScoring(_Stated):
    _fingerprint: str

    def fingerprint(self) -> str:
        return self._fingerprint


def _model(header: Mapping[str, Any], molecule: Any) -> Model:
    described = header["model"]
    recorded: Mapping[str, Any] = {"arguments": {}, "fingerprint": ""}
    if header["version"] > 1:
        recorded = header["scoring"]

    def part(settings: Mapping[str, Any]) -> _Stated:
        return _Stated(name=settings["name"], settings=settings)

    affine = described["gap_open"], described["gap_extend"]
    return Model(
        _StatedScoring(
            name=described["scoring"],
            k=described["k"],
            molecule=molecule,
            settings=dict(recorded["arguments"]),
            fingerprint=str(recorded["fingerprint"]),
        ),
        part(described["gaps"]) if None in affine else AffineGaps(*affine),
        part(described["end_gaps"]),
        _Stated(name=described["recursion"]),
        described["mode"],
        described["temperature"],
        described["k"],
    )
