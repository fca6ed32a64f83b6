"""The reliability diagram."""

from collections.abc import Mapping
from typing import Any

from matplotlib.figure import Figure

from alignkit.analysis.evaluation.text import identity_label

_FEWEST_PAIRS = 30  # for a point on an identity bin's curve; fewer would only draw noise
_STYLES = (("#D55E00", "v"), ("#E69F00", "s"), ("#009E73", "D"), ("#0072B2", "^"))  # Okabe and Ito


def reliability_diagram(report: Mapping[str, Any]) -> Figure:
    """Share correct against confidence, above the number of pairs in each bin."""
    figure = Figure(figsize=(4.6, 5.6), dpi=150, layout="constrained")
    top, bottom = figure.subplots(2, sharex=True, height_ratios=[4, 1])
    top.plot([0, 1], [0, 1], color="0.6", linestyle="--", linewidth=1)

    def curve(part: Mapping[str, Any], fewest: int, **style: Any) -> None:
        rows = [row for row in part["reliability"] if row["pairs"] >= fewest]
        label = f"{identity_label(part)}: {part['calibration_error']['value']:.3f}"
        correct = [row["correct"]["value"] for row in rows]
        top.plot([row["confidence"] for row in rows], correct, label=label, **style)

    if len(parts := report["by_identity"]) > 1:
        for part, (colour, marker) in zip(parts, _STYLES, strict=False):
            curve(part, _FEWEST_PAIRS, color=colour, marker=marker, markersize=3.5, linewidth=0.9)
    curve(report["all"], 1, color="black", marker="o", markersize=4, linewidth=1.6)
    for row in report["all"]["reliability"]:
        if (correct := row["correct"])["low"] is not None:
            top.vlines(row["confidence"], correct["low"], correct["high"], color="black")
        bottom.bar(sum(row["bin"]) / 2, row["pairs"], width=0.09, color="0.55")
    top.set(xlim=(-0.02, 1.02), ylim=(-0.02, 1.02), ylabel="Share of pairs that are correct")
    title = "Identity: calibration error"
    figure.legend(title=title, frameon=False, loc="outside upper center", ncols=3, fontsize="small")
    bottom.set(xlabel="Confidence", ylabel="Pairs")
    for ax in top, bottom:
        ax.spines[["top", "right"]].set_visible(False)
    return figure
