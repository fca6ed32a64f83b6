"""Redraw the figures, and recompute the tables, of the papers that alignkit implements.

    python benchmarks/papers.py DATA [-o FOLDER] [--only thesis|miyazawa|clote]

DATA holds sequences/paper-proteins.fasta and references/balibase2. The thesis's figures 17, 20,
23 and 25 go to FOLDER, and the tables to standard output. docs/papers.md discusses them.
"""

import argparse
import collections
import itertools
from collections.abc import Iterable, Sequence
from pathlib import Path

import numpy as np
import polars as pl
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure

import alignkit as ak
from alignkit import analysis
from alignkit.plugin import AMINO_ACIDS

GLOBINS = Path(__file__).parents[1] / "examples" / "globins.fasta"
STRUCTURAL_RUNS = [(3, 2, 42), (90, 80, 9), (101, 92, 50)]  # 1-based starts, and length
BLUE, ORANGE = "#0072b2", "#d55e00"
SEED = 1

MIYAZAWA_PAIRS = [
    ("2hhbA", "1gdj"),
    ("4cpv", "3icb"),
    ("2pcy", "1azu"),
    ("1rhd-A", "1rhd-B"),
    ("3lzm", "5lyz"),
]
CLOTE_MODEL = {"scoring": "blosum45", "gap_open": 14, "gap_extend": 2}
CLOTE_ALIGNMENTS = 111
CLOTE_ENDS = ("interior", "free")  # his recurrence charges end gaps; his program may not


def table(title: str, header: Sequence[object], rows: Iterable[Sequence[object]]) -> None:
    print(f"\n{title}\n")
    for row in [header, ["---"] * len(header), *rows]:
        cells = (f"{x:.2f}" if isinstance(x, float) else str(x) for x in row)
        print("|", " | ".join(cells), "|", flush=True)


def pairs_of(alignment: ak.Alignment | analysis.Reference) -> set[tuple[int, ...]]:
    return set(map(tuple, alignment.pairs.tolist()))


def new_axes(x: str, y: str) -> Axes:
    ax = Figure((5.2, 3.4), dpi=130, layout="constrained").subplots()
    ax.set(xlabel=x, ylabel=y)
    ax.spines[["top", "right"]].set_visible(False)
    return ax


def thesis(_: Path, folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    ensemble = ak.ensemble(*ak.read_records(GLOBINS), preset="proba")
    structural = {(i - 1 + x, j - 1 + x) for i, j, n in STRUCTURAL_RUNS for x in range(n)}
    samples = ensemble.sample(1_000_000, SEED).to_polars(sorted(structural))
    samples = samples.with_columns(held=(pl.col("agreement") * len(structural)).round().cast(int))
    percent = 100 / len(structural)
    optimum = percent * len(structural & pairs_of(ensemble.optimal()))
    distinct = samples.group_by("digits").agg(pl.col("score").first(), pl.len()).sort("digits")

    entropy_axes, identities = entropy_by_length()
    figures = {
        17: entropy_axes,
        20: frequencies(ensemble, distinct, len(samples)),
        23: agreements(samples["held"].to_numpy(), percent, optimum),
        25: joint(samples, percent, (optimum, ensemble.optimal_score)),
    }
    for number, ax in figures.items():
        ax.figure.savefig(folder / f"thesis-{number}.png")

    counts, scores = np.bincount(samples["held"]), samples["score"]
    peaks = np.flatnonzero((counts > np.roll(counts, 1)) & (counts > np.roll(counts, -1)))
    peaks = peaks[np.argsort(-counts[peaks])][:8]
    perfect = scores.filter(samples["held"] == len(structural))
    near = 100 * (scores >= ensemble.optimal_score - ensemble.model.kt).mean()
    nearby = analysis.best_alignments(ensemble, margin=ensemble.model.kt)
    rows = [
        ("optimal score", ensemble.optimal_score),
        ("structural pairs in the optimum, %", optimum),
        ("peaks, highest first, %", ", ".join(f"{x:.2f}" for x in peaks * percent)),
        ("samples above 60 %, %", 100 * (samples["agreement"] > 0.6).mean()),
        ("samples within kT of the optimum, %", near),
        ("their exact share, %", 100 * sum(np.exp(x.log_probability) for x in nearby)),
        ("best sample with every structural pair", perfect.max()),
        ("best alignment with them", ensemble.anchored(sorted(structural)).optimal_score),
        ("worst sample with them", perfect.min()),
        *(
            (
                f"most copies of an alignment below {x}",
                distinct.filter(pl.col("score") < x)["len"].max(),
            )
            for x in (40, 30, 0)
        ),
        *((f"identity of random {name}, %", x) for name, x in identities.items()),
    ]
    table("The thesis", ["", "alignkit"], rows)


def entropy_by_length() -> tuple[Axes, dict[str, float]]:
    """Figure 17, from 20 pairs a point; and the mean identity of the random pairs."""
    ax, rng = new_axes("Length", "kT ln Z - optimal score"), np.random.default_rng(SEED)
    aligner, lengths, identities = ak.Aligner(preset="proba"), [25, 50, *range(100, 801, 100)], {}
    for name, letters, colour in ("proteins", AMINO_ACIDS, BLUE), ("DNA", "ACGT", ORANGE):
        draws = [
            [list(map("".join, rng.choice(list(letters), (2, n)))) for _ in range(20)]
            for n in lengths
        ]
        random = [[aligner.ensemble(a, b) for a, b in pairs] for pairs in draws]
        same = [[aligner.ensemble(a, a) for a, _ in pairs] for pairs in draws]
        for kind, groups, style in ("random", random, "o-"), ("identical", same, "s--"):
            means = [-np.mean([analysis.ensemble_entropy(x) for x in group]) for group in groups]
            ax.plot(lengths, means, style, color=colour, ms=3, label=f"{name}, {kind}")
        identities[name] = 100 * np.mean([x.optimal().identity for x in itertools.chain(*random)])
    ax.legend(frameon=False)
    return ax, identities


def frequencies(ensemble: ak.Ensemble, distinct: pl.DataFrame, draws: int) -> Axes:
    """Figure 20."""
    ax = new_axes("Score", "Copies in a million samples")
    shown = distinct.filter(pl.col("score") > 30)
    ax.plot(shown["score"], shown["len"], ".", color=BLUE, ms=2, label="one alignment")
    scores = np.linspace(30, ensemble.optimal_score)
    expected = draws * np.exp(scores / ensemble.model.kt - ensemble.log_z)
    ax.plot(scores, expected, color=ORANGE, label="expected")
    ax.legend(frameon=False, markerscale=3)
    return ax


def agreements(held: np.ndarray, percent: float, optimum: float) -> Axes:
    """Figure 23."""
    ax, counts = new_axes("Structural pairs held, %", "Samples"), np.bincount(held)
    ax.bar(np.arange(len(counts)) * percent, counts, percent, color=BLUE)
    ax.axvline(optimum, color=ORANGE, label="the optimal alignment")
    ax.legend(frameon=False, loc="upper left")
    return ax


def joint(samples: pl.DataFrame, percent: float, optimum: tuple[float, float]) -> Axes:
    """Figure 25, seen from above."""
    ax = new_axes("Structural pairs held, %", "Score")
    scores = np.arange(samples["score"].min(), optimum[1] + 4, 4)
    edges = np.arange(-percent / 2, 100 + percent, percent), scores
    weights = np.full(len(samples), 1 / len(samples))
    held = samples["held"] * percent
    *_, image = ax.hist2d(held, samples["score"], edges, weights=weights, norm=LogNorm())
    ax.figure.colorbar(image, label="Probability")
    ax.plot(*optimum, "*", color=ORANGE, ms=9, clip_on=False, label="the optimum")
    ax.legend(frameon=False, loc="lower right", handletextpad=0)
    return ax


def miyazawa(data: Path, _: Path) -> None:
    found = ak.read_records(data / "sequences" / "paper-proteins.fasta")
    proteins = {record.name: record.residues for record in found}
    proteins |= {"1rhd-A": proteins["1rhd"][:148], "1rhd-B": proteins["1rhd"][148:]}
    rows = []
    for a, b in MIYAZAWA_PAIRS:
        ensemble = ak.ensemble(proteins[a], proteins[b], preset="miyazawa")
        best, sure = ensemble.optimal(), analysis.probability_alignment(ensemble, 0.5)
        test = analysis.shuffle_test(ensemble, 100, SEED)
        unpaired = sum(ensemble.problem.shape) - 2 * len(best.pairs)
        surely_unpaired = sum(int((p > 0.5).sum()) for p in ensemble.unpaired_probabilities())
        name = f"{a} ({len(ensemble.a)}), {b} ({len(ensemble.b)})"
        optimal = best.digits.count("1"), len(best.pairs), unpaired, best.score
        probable = sure.digits.count("1"), len(sure.pairs), surely_unpaired
        free_energy = ensemble.model.kt * ensemble.log_z
        optima = analysis.count_optimal(ensemble)
        rows.append(
            (name, *optimal, test.optimal_score_z, *probable, free_energy, test.log_z_z, optima)
        )
    counts = ["identical", "pairs", "unpaired"]
    header = ["pair", *counts, "score", "z", *counts, "T log Z", "z", "optima"]
    table("Miyazawa, table II: the optimum, then what is above 0.5", header, rows)


def clote(data: Path, _: Path) -> None:
    folder = data / "references" / "balibase2"
    families = analysis.read_families(*sorted(folder.glob("*_ref1.fa")))
    distant = [x for x in families if np.mean([y.identity for y in x.references()]) < 0.25]
    print(f"\n{sum(len(x.couples()) for x in distant)} pairs of {len(distant)} families")
    for ends in CLOTE_ENDS:
        recovery(distant, ends)
    family = next(x for x in families if Path(x.name).stem == "1aboA_ref1")
    rows = {row.name: at for at, row in enumerate(family.rows)}
    for ends in CLOTE_ENDS:
        variety(family, (rows["1ihvA"], rows["1pht"]), ends)


def recovery(families: Sequence[analysis.Family], ends: str) -> None:
    """Tables 1 and 3. An alignment is right if it holds every pair of the core blocks.

    The paper does not say when one outperforms the optimum, so here are three readings.
    """
    nearest, verdicts, bounds = collections.Counter(), collections.defaultdict(list), []
    for family, couple in ((x, couple) for x in families for couple in x.couples()):
        core = family.reference(*couple)
        ensemble = ak.ensemble(core.a, core.b, end_gaps=ends, **CLOTE_MODEL)
        whole, found = ensemble.alignment(family.aligned(*couple)), ensemble.k_optimal()
        missed = {k: len(pairs_of(core) - pairs_of(x)) for k, x in found.items()}
        nearest.update([k for k in found if not missed[k]][:1])
        bounds.append(least_distance(pairs_of(found[0]), pairs_of(core)))
        far = {k: analysis.trace_distance(x, whole) for k, x in found.items()}
        for k in found:
            verdicts[k].append((far[k] < far[0], far[k] <= far[0], missed[k] < missed[0]))
    distances = sorted(nearest)
    counts = ["pairs", *(nearest[k] for k in distances), nearest.total()]
    table(f"Clote, table 1, {ends} ends", ["k", *distances, "total"], [counts])
    near = sum(1 <= k <= 12 for k in bounds)
    print(f"\nPairs whose nearest right alignment, of any score, is at distance 1 to 12: {near}")
    distances = range(1, 13)
    shares = np.transpose([100 * np.mean(verdicts[k], axis=0) for k in distances])
    readings = "nearer to the reference", "no further from it", "more core pairs"
    rows = [[name, *(f"{x:.1f}" for x in row)] for name, row in zip(readings, shares, strict=True)]
    table(f"Clote, table 3, {ends} ends", ["k", *distances], rows)


def least_distance(optimum: set[tuple[int, ...]], core: set[tuple[int, ...]]) -> int:
    """To hold the core, an alignment must gain its pairs and lose those that conflict with them."""
    lost = sum(any((i - x) * (j - y) <= 0 for x, y in core) for i, j in optimum - core)
    return len(core - optimum) + lost


def variety(family: analysis.Family, rows: tuple[int, int], ends: str) -> None:
    """Table 4. The correlations are of each residue's entropy with lying outside the core."""
    ensemble = ak.ensemble(*(family.sequences[at] for at in rows), end_gaps=ends, **CLOTE_MODEL)
    outside = [[x.islower() for x in family.rows[at].residues if x.isalpha()] for at in rows]
    ties = (
        tie
        for k, _ in sorted(ensemble.k_optimal().items(), key=lambda item: -item[1].score)
        for tie in analysis.k_optimal_ties(ensemble, k)
    )
    sources = {
        "SubOpt": list(itertools.islice(ties, CLOTE_ALIGNMENTS)),
        "Zuker": list(itertools.islice(analysis.through_each_pair(ensemble), CLOTE_ALIGNMENTS)),
        "samples": ak.ensemble(ensemble.a, ensemble.b, preset="proba").sample(
            CLOTE_ALIGNMENTS, SEED
        ),
        "exact": ensemble,
    }
    found = []
    for name, source in sources.items():
        entropies = analysis.position_entropy(source)
        correlations = (np.corrcoef(*x)[0, 1] for x in zip(entropies, outside, strict=True))
        found.append((name, analysis.diversity(source), *correlations))
    header = ["", "diversity", "correlation 1", "correlation 2"]
    table(f"Clote, table 4, {ends} ends", header, found)
    core = pairs_of(family.reference(*rows))
    print(
        f"\nThe optimum holds {len(core & pairs_of(ensemble.optimal()))} of {len(core)} core pairs"
    )


def main() -> None:
    papers = {paper.__name__: paper for paper in (thesis, miyazawa, clote)}
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("data", type=Path)
    parser.add_argument("-o", "--output", type=Path, default=Path("docs/images"))
    parser.add_argument("--only", choices=papers)
    arguments = parser.parse_args()
    for name in [arguments.only] if arguments.only else papers:
        papers[name](arguments.data, arguments.output)


if __name__ == "__main__":
    main()
