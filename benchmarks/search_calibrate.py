"""Simulate the chance scores that alignkit stores for its default scorings.

    python benchmarks/search_calibrate.py [protein] [nucleotide] [align]

Run it when a default, or the definition of the score, changes. `align` is the default protein
model of `alignkit align --mode local`. Entries that are not named stay as they are.
"""

import json
import sys

import alignkit as ak
from alignkit_search.chance import STORED, VERSION, Chance
from alignkit_search.scheme import Scheme
from alignkit_search.searching import scheme_for

EXAMPLES = {"protein": ak.Record("MKVLEQPF"), "nucleotide": ak.Record("ACGTACGT")}
EFFORTS = {"log_z": 8, "optimal": 3}


def chances(name):
    if name == "align":
        ensemble = ak.ensemble(EXAMPLES["protein"], EXAMPLES["protein"], mode="local")
        return [Chance(Scheme.of(ensemble), "log_z", effort=4)]
    _, scheme = scheme_for(EXAMPLES[name], {})
    return [Chance(scheme, statistic, effort) for statistic, effort in EFFORTS.items()]


def main():
    for name in sys.argv[1:] or [*EXAMPLES, "align"]:
        fresh = [chance.entry() for chance in chances(name)]
        entries = json.loads(STORED.read_text())["entries"] + fresh
        latest = {(entry["scoring"], entry["statistic"]): entry for entry in entries}
        lines = ",\n".join(json.dumps(entry, separators=(",", ":")) for entry in latest.values())
        STORED.write_text(f'{{"version": {VERSION}, "entries": [\n{lines}\n]}}\n')


if __name__ == "__main__":
    main()
