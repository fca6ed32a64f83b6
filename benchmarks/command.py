"""`alignkit align` with no options, as a whole process.

    python benchmarks/command.py DATA

First two proteins of 3,000 residues, beside Debian's probalign, probcons and muscle: two stretches
of titin's repeats, which are distantly related. Then two coronavirus genomes, and titin against
itself.
"""

import argparse
import tempfile
from pathlib import Path

from processes import ALIGNKIT, median_cost, run

LENGTH = 3000


def beside_peers(titin, repeats):
    residues = "".join(titin.read_text().splitlines()[1:])
    with tempfile.TemporaryDirectory() as folder:
        pair = Path(folder, "pair.fasta")
        pair.write_text(
            "".join(f">at{at}\n{residues[at : at + LENGTH]}\n" for at in (16000, 20000))
        )
        commands = {
            "probalign": ["probalign", pair],
            "probcons": ["probcons", pair],
            "muscle": ["muscle", "-align", pair, "-output", Path(folder, "out.afa")],
            "alignkit": [*ALIGNKIT, "align", pair],
        }
        costs = {name: median_cost(command, repeats) for name, command in commands.items()}
    for name, cost in costs.items():
        print(f"{name:10} {cost}, {cost.seconds / costs['alignkit'].seconds:4.1f} times alignkit's")


def main():
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("data", type=Path, help="a folder that holds sequences/")
    parser.add_argument("--repeats", type=int, default=5)
    arguments = parser.parse_args()
    folder = arguments.data / "sequences"
    beside_peers(titin := folder / "titin_hum.aa", arguments.repeats)
    print(
        f"{'genomes':10}",
        run([*ALIGNKIT, "align", folder / "NC_045512.fa", folder / "AY274119.fa"]),
    )
    print(f"{'titin':10}", run([*ALIGNKIT, "align", titin, titin]))


if __name__ == "__main__":
    main()
