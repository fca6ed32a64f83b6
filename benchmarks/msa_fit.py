"""Fit the confidence of multiple alignments, and print it for alignkit_msa/confidence.py.

    python benchmarks/msa_fit.py DATA

It uses only the train and validation parts, and takes about two minutes. Reference alignments hold
only relatives, so one family in four is given a stranger, all of whose pairs are wrong.
"""

import sys
from pathlib import Path

import msa_sets
import numpy as np

import alignkit as ak
from alignkit_msa import confidence, kinship
from alignkit_msa.library import Library
from alignkit_msa.pairs import Work
from alignkit_msa.progressive import columns_of

COUPLES = 20  # of each family


def regression(features, shares):
    """Logistic regression on shares from 0 to 1, by Newton's method."""
    design = np.vstack([np.ones(len(shares)), features])
    coefficients = np.zeros(len(design))
    for _ in range(20):
        fitted = confidence.logistic(features, coefficients)
        curvature = design * (fitted * (1 - fitted)) @ design.T
        coefficients += np.linalg.solve(curvature, design @ (shares - fitted))
    return tuple(coefficients.round(3).tolist())


def observed(case, molecule, strangers):
    """Each residue's features, those to judge with their share right, and some pairs to judge."""
    records = [ak.Record(residues, "x") for residues in case.sequences + strangers]
    work = Work(ak.Aligner(molecule=molecule, strand="plus"), 4 * 10**9)
    library = Library.of(records, molecule, work)
    columns = columns_of(library, work)
    flags = kinship.strangers(library, work)
    support = confidence.Support.of(library, columns, flags)
    features = confidence.residue_features(support, library.starts, flags)
    mates, right = np.zeros((2, features.shape[1]))
    pairs = []
    couples = case.reference.couples(COUPLES)
    couples += [(x, len(case.sequences)) for x, _ in couples[:: len(case.sequences)] if strangers]
    for x, y in couples:
        for first, second in (x, y), (y, x):
            _, i, j = np.intersect1d(columns[first], columns[second], return_indices=True)
            correct = np.zeros(len(i), bool)
            if y < len(case.sequences):
                reference = case.reference.reference(first, second)
                i, j = i[reference.trusted[i]], j[reference.trusted[i]]
                correct = np.isin(i * 10**6 + j, reference.pairs @ [10**6, 1])
            own, other = library.starts[first] + i, library.starts[second] + j
            mates[own] += 1
            right[own] += correct
            ensemble = work.aligner.ensemble(records[first], records[second])
            pairs.append((ensemble.match_probabilities()[i, j], own, other, correct))
    judged = np.flatnonzero(mates)
    return (
        features,
        judged,
        right[judged] / mates[judged],
        list(map(np.hstack, zip(*pairs, strict=True))),
    )


def stranger(cases, at):
    """For one case in four, a list of one sequence from another group of families."""
    others = (x for x in cases[at:] + cases[:at] if x.group != cases[at].group)
    return [] if at % 4 else next(others).sequences[:1]


def fit(cases, molecule):
    found = [observed(case, molecule, stranger(cases, at)) for at, case in enumerate(cases)]
    residue = regression(
        np.hstack([features[:, judged] for features, judged, _, _ in found]),
        np.hstack([shares for _, _, shares, _ in found]),
    )
    rows, outcomes = [], []
    for features, _, _, (direct, own, other, correct) in found:
        residues = confidence.logistic(features, residue)
        rows.append(confidence.pair_features(direct, residues[own], residues[other]))
        outcomes.append(correct)
    return confidence.Calibration(residue, regression(np.hstack(rows), np.hstack(outcomes)))


def main(data):
    proteins = msa_sets.proteins(data, "validation", 3, 25, 110)
    proteins += msa_sets.proteins(data, "train", 3, 25, 100)
    proteins += msa_sets.proteins(data, "train", 26, 60, 6)
    print("_PROTEIN =", fit(proteins, "protein"), flush=True)
    print("_NUCLEOTIDE =", fit(msa_sets.rfam(data, "validation", 120), "nucleotide"))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
