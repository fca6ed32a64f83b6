"""Simulate the chance scores that alignkit stores for the default scorings of a search.

    python benchmarks/search_calibrate.py

Run it when a default, or the definition of the score, changes. It takes about five minutes.
"""

import json

from alignkit_search.chance import STORED, VERSION, Chance
from alignkit_search.options import scheme_for

EFFORTS = {"log_z": 8, "optimal": 3}


def main():
    schemes = [scheme_for(molecule, {})[1] for molecule in ("protein", "nucleotide")]
    entries = [Chance(scheme, *effort).entry() for scheme in schemes for effort in EFFORTS.items()]
    lines = ",\n".join(json.dumps(entry, separators=(",", ":")) for entry in entries)
    STORED.write_text(f'{{"version": {VERSION}, "entries": [\n{lines}\n]}}\n')


if __name__ == "__main__":
    main()
