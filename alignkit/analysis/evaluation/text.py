"""The text reports of `alignkit evaluate`."""

from collections.abc import Mapping, Sequence
from typing import Any

from alignkit.support.text import printable

_BAR = 20
_MEASURES = {"q": "Q", "precision": "precision", "calibration_error": "calibration error"}


def identity_label(part: Mapping[str, Any]) -> str:
    """The label of a summary: its identity bin, or "all"."""
    if "identity" not in part:
        return "all"
    low, high = (round(100 * edge) for edge in part["identity"])
    return f"{low}-{high} %"


def accuracy_text(report: Mapping[str, Any]) -> str:
    measures = [["identity", "families", "alignments", *_MEASURES.values()]] + [
        [identity_label(part), f"{part['families']:,}", f"{part['references']:,}"]
        + [_estimate(part[key]) for key in _MEASURES]
        for part in (*report["by_identity"], report["all"])
    ]
    bins = report["all"]["reliability"]
    reliability = [["confidence", "pairs", "promised", "correct"]] + [
        [
            "{:.1f}-{:.1f}".format(*row["bin"]),
            f"{row['pairs']:,}",
            f"{row['confidence']:.3f}",
            _estimate(row["correct"]),
        ]
        for row in bins
    ]
    bars = ["# correct, | promised", *map(_bar, bins)]
    lines = _model(report)
    if "multiple" in report:
        lines.append(
            "Multiple    SP {sp:.3f}, TC {tc:.3f}, over {rows:,} rows".format(**report["multiple"])
        )
    lines += ["", *_table(measures), ""]
    lines += map("{}  {}".format, _table(reliability), bars)
    lines += ["", "Q is the share of a reference's trusted pairs that were found."]
    if report["all"]["families"] > 1:
        lines += ["In brackets: the 95 % bootstrap interval over families."]
    return "\n".join(line.rstrip() for line in lines)


def superposition_text(report: Mapping[str, Any]) -> str:
    chains = [f"Chain {x}     {report[x]['name']}, {report[x]['length']} residues" for x in "ab"]
    least = report["confident"]
    names = {"all": "all", "confident": f"above {least:g}", "doubtful": "the rest"}
    table = [["confidence", "pairs", "RMSD (A)"]] + [
        [names[kind], str(row["pairs"]), "-" if row["rmsd"] is None else f"{row['rmsd']:.2f}"]
        for kind, row in report["superposition"].items()
    ]
    identity = f"Identity    {report['identity']:.1%}"
    return "\n".join([*map(printable, chains), *_model(report), identity, "", *_table(table)])


def _model(report: Mapping[str, Any]) -> list[str]:
    models = report["models"]
    labels = dict.fromkeys(model["scoring"] for model in models)
    # The rungs of a ladder, such as protein1:20 and protein1:99, go by its name.
    names = dict.fromkeys(label.partition(":")[0] for label in labels)
    scorings = ", ".join(names if len(labels) > 1 else labels)
    mode, temperature = models[0]["mode"], models[0]["temperature"]
    ends = f"; ends {_part(models, 'end_gaps')}" if mode == "global" else ""
    lines = [
        f"Model       {scorings}, {mode}, temperature {temperature:g}",
        f"Gaps        {_part(models, 'gaps')}{ends}",
    ]
    if report["given"] is not None:
        lines.append(f"Alignment   {report['given']}, with the model's confidence")
    return list(map(printable, lines))


def _part(models: Sequence[Mapping[str, Any]], key: str) -> str:
    """Describe one part of the model, or say that it differs between the scorings used."""
    same = all(model[key] == models[0][key] for model in models)
    return _setting(models[0][key]) if same else "each scoring's own"


def _setting(value: Any) -> str:
    if not isinstance(value, Mapping):
        return f"{value:g}" if isinstance(value, float) else str(value)
    within = ", ".join(f"{key} {_setting(x)}" for key, x in value.items() if key != "name")
    return f"{value['name']} ({within})" if within else str(value["name"])


def _estimate(estimate: Mapping[str, Any]) -> str:
    form = "{value:.3f}" if estimate["low"] is None else "{value:.3f} [{low:.3f}, {high:.3f}]"
    return form.format(**estimate)


def _bar(row: Mapping[str, Any]) -> str:
    bar = ("#" * round(_BAR * row["correct"]["value"])).ljust(_BAR)
    at = round(_BAR * row["confidence"])
    return f"{bar[:at]}|{bar[at:]}"


def _table(rows: Sequence[Sequence[str]]) -> list[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ["  ".join(map(str.rjust, row, widths)) for row in rows]
