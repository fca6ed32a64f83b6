"""Record what a release promises, for test_release.py to hold later code to.

With the release installed, and nothing else, run

    python tests/release/record.py tests/release/NAME

Commit the new folder, and never write it again. It holds:

    interface.json   public names, parameters, hooks, registered names, commands and flags
    outputs.json     the keys and columns of each command's output, and of each data frame
    files/           the input, and a small file in each stored format
    pickles/         an Aligner, Ensemble, Alignment and Samples under each of several models
    values.json      what the release itself read from those files and pickles
"""

import contextlib
import enum
import functools
import gzip
import importlib
import inspect
import io
import json
import pickle
import re
import sys
from importlib.metadata import entry_points
from importlib.util import find_spec
from pathlib import Path

import click
import numpy as np
import polars as pl

import alignkit as ak
from alignkit.cli.main import cli

try:
    from alignkit.discovery import hooks, registry
except ImportError:  # as laid out in 9933333
    from alignkit import hooks, registry

CORE = ["alignkit", *(f"alignkit.{x}" for x in ("analysis", "plugin", "io", "cli", "testing"))]
PROTEINS = "MKVLSPADKTNVKAAWGKVGAHAGEYGAEALERMF", "MVHLTPEEKSAVTALWGKVNVDEVGGEALGRLL"
DNA = "GGACGTTCAGCATGCATTAGCCGATAGGCT", "GACGTAGCTTGCATTAGCGGATAGCT"
INPUTS = {
    "pair.fa": ">a alpha\n{}\n>b beta\n{}\n".format(*PROTEINS),
    "three.fa": ">a\n{}\n>b\n{}\n>c\nMKVLSAADKGNVKAAWGKVGGHAAEYGAEALERMF\n".format(*PROTEINS),
    "reference.afa": f">a\n{PROTEINS[0]}\n>b\n{PROTEINS[1][:20]}--{PROTEINS[1][20:]}\n",
    "dna.afa": f">a\n{DNA[0]}\n>b\n-{DNA[1][:5]}--{DNA[1][5:]}-\n",
}
SUBOPT = (
    "k-optimal",
    "ties --distance 2",
    "optimal",
    "best",
    "each-pair",
    "non-overlapping",
    "penalised",
    "gap-cost",
)
# Each command writes the file that is its last word.
STORED = [
    "align pair.fa --scoring blosum62 -o result.json",
    "sample pair.fa -n 5 --seed 1 -o samples.parquet",
    "sample pair.fa -n 9 --seed 1 --collapse --reference reference.afa --scoring blosum62"
    " --gaps two-piece:11,2,20,1 --mode local -o collapsed.parquet",
    "batch three.fa --scoring blosum62 --optimal-score --confidence --shard-size 2 -o batch",
    "search pair.fa three.fa -o hits.parquet",
    "reliability pair.fa --residues --shuffles 5 --seed 1 -o reliability.json",
    "reliability pair.fa -o table.parquet",
    "evaluate reference.afa -o evaluation.json",
]
OTHERS = [
    *(f"align pair.fa -o out.{suffix}" for suffix in ("json", "tsv", "csv", "parquet")),
    *(f"sample pair.fa -n 2 --seed 1 -o out.{suffix}" for suffix in ("json", "tsv")),
    *(f"subopt pair.fa --scoring blosum62 --method {name} -o out.json" for name in SUBOPT),
    "subopt pair.fa -o out.tsv",
    "distance pair.fa -o out.json",
    "batch three.fa -o out.tsv",
]


def _own_plugins():
    """The entry points that belong to this copy of alignkit, and not to another install."""
    root = Path(ak.__file__).parents[1]
    specs = ((point, find_spec(point.module)) for point in entry_points(group="alignkit"))
    return [point for point, spec in specs if spec and Path(spec.origin).is_relative_to(root)]


def interface():
    """Each public thing, with its parameters if it can be called."""
    packages = sorted(point.module for point in _own_plugins() if "." not in point.module)
    found = {}
    for package in CORE + packages:
        module = importlib.import_module(package)
        for name in getattr(module, "__all__", []):
            found |= _described(f"{package}.{name}", getattr(module, name))
    found |= {f"hook {name}": None for name in vars(hooks.Hooks) if name[0] != "_"}
    for kind, entries in registry.installed().entries.items():
        found |= {f"{kind} {name}": None for name in entries}
    found |= _flags("alignkit", cli)
    return found | _flags("probA", importlib.import_module("alignkit_proba.command").proba)


def _described(path, thing):
    found = {path: parameters_of(thing)}
    if not inspect.isclass(thing):
        return found
    own = [base for base in thing.__mro__ if base.__module__.startswith("alignkit")]
    names = {name for base in own for name in [*vars(base), *inspect.get_annotations(base)]}
    for name in sorted(names):
        if name[0] != "_" or name in ("__len__", "__getitem__", "__iter__", "__call__"):
            found[f"{path}.{name}"] = parameters_of(getattr(thing, name, None))
    if abstract := sorted(getattr(thing, "__abstractmethods__", ())):
        found[f"{path} subclass"] = [[name, "KEYWORD_ONLY"] for name in abstract]
    return found


def parameters_of(thing):
    """[name, kind] for each required parameter, and [name, kind, default] for the others."""
    if not callable(thing) or isinstance(thing, enum.EnumMeta) or hasattr(thing, "__origin__"):
        return None
    try:
        parameters = inspect.signature(thing).parameters.values()
    except ValueError:  # an exception with no __init__ of its own
        return None
    return [
        [p.name, p.kind.name]
        + ([] if p.default is p.empty else [re.sub(" at 0x[0-9a-f]+", "", repr(p.default))])
        for p in parameters
    ]


def _flags(path, command):
    found = {f"command {path}": None}
    context = click.Context(command)
    for option in command.get_params(context):
        if isinstance(option, click.Option):
            for flag in option.opts + option.secondary_opts:
                found[f"command {path} {flag}{'' if option.is_flag else ' VALUE'}"] = None
                for choice in getattr(option.type, "choices", ()):
                    found[f"command {path} {flag} {choice}"] = None
    if isinstance(command, click.Group):
        for name in command.list_commands(context):
            found |= _flags(f"{path} {name}", command.get_command(context, name))
    return found


def run(command):
    """Run `alignkit COMMAND` in the current folder, and return the path that it wrote."""
    with contextlib.redirect_stdout(io.StringIO()):
        cli.main(command.split(), "alignkit", standalone_mode=False)
    return Path(command.split()[-1])


def keys(path):
    """The JSON keys of a file, as "outer.inner", or its columns and its header's keys."""
    if path.is_dir():
        return keys(min(path.glob("*.parquet")))
    if path.suffix == ".json":
        return sorted(_keys(json.loads(path.read_text())))
    if path.suffix == ".parquet":
        header = json.loads(pl.read_parquet_metadata(path).get("alignkit", "{}"))
        columns = [f"{name}: {dtype}" for name, dtype in pl.read_parquet_schema(path).items()]
        header.pop("problem", None)  # for read_ensemble alone, and its keys depend on the model
        return columns + sorted(_keys(header, "header."))
    return re.split("[\t,]", path.read_text().splitlines()[0])


def _keys(value, prefix=""):
    if isinstance(value, list):
        return {key for item in value for key in _keys(item, prefix)}
    if not isinstance(value, dict):
        return set()
    return {prefix + x for x in value}.union(*(_keys(value[x], f"{prefix}{x}.") for x in value))


def frame_columns():
    aligner = ak.Aligner(scoring="blosum62")
    ensemble = aligner.ensemble(*PROTEINS)
    return {
        "Aligner.batch": aligner.batch([PROTEINS]).columns,
        "Samples.to_polars": ensemble.sample(2, seed=1).to_polars(ensemble.mea()).columns,
    }


def models():
    """Options and a pair, for every kind of part that a pickle can hold."""
    import alignkit_gaps as gaps

    plain = {"scoring": "blosum62"}
    m, n = map(len, PROTEINS)
    table = np.random.default_rng(1).integers(-4, 5, (m, n))
    costs = {"gap_open": 4, "gap_extend": 1}
    for_proteins = {
        "default": {},
        "fitted-local": {"scoring": "fitted1", "mode": "local"},
        "matrix": plain,
        "numpy-local": plain | {"backend": "numpy", "mode": "local", "temperature": 1.5},
        "series": {"scoring": "gonnet", "end_gaps": "interior"},
        "pair-scores": {"scoring": ak.PairScores(table, k=2), "end_gaps": (2, 1)} | costs,
        "profile": {"scoring": ak.Profile("ACDEFGHIKLMNPQRSTVWY", table[:, :20], k=2)} | costs,
        "two-piece": plain | {"gaps": gaps.TwoPieceGaps(11, 2, 20, 1), "end_gaps": "fit"},
        "capped": plain | {"gaps": "capped:11,1,15", "end_gaps": "capped:5,1,8"},
        "log": plain | {"gaps": "log:11,3", "end_gaps": "own:3,1"},
        "positions": plain | {"gaps": f"structure:11,1,2,a={'H' * m}"},
        "proba": {"preset": "proba"},
        "miyazawa": {"preset": "miyazawa"},
    }
    found = {name: (options, PROTEINS) for name, options in for_proteins.items()}
    return found | {"dna": ({}, DNA), "dna-matrix": ({"scoring": "ednafull"}, DNA)}


def ensemble_values(ensemble):
    return {
        "log_z": ensemble.log_z,
        "optimal_score": ensemble.optimal().score,
        "expected_pairs": float(ensemble.match_probabilities().sum()),
        "mea": ensemble.mea().cigar,
    }


def samples_values(samples):
    return ensemble_values(samples.ensemble) | {
        "seed": samples.seed,
        "cigars": " ".join(samples.to_polars()["cigar"]),
        "total_score": float(samples.scores.sum()),
        "total_log_probability": float(samples.log_probabilities.sum()),
    }


def pickle_values(path):
    aligner, ensemble, alignment, samples = pickle.loads(gzip.decompress(path.read_bytes()))
    return {
        "Aligner": ensemble_values(aligner.ensemble(ensemble.a, ensemble.b)),
        "Ensemble": ensemble_values(ensemble),
        "Alignment": {
            "rows": " ".join(alignment.rows),
            "score": alignment.score,
            "confidence": float(alignment.confidence.sum()),
        },
        "Samples": samples_values(samples),
    }


def file_values(folder):
    return {
        "samples.parquet": samples_values(ak.read_ensemble(folder / "samples.parquet")),
        "collapsed.parquet": samples_values(ak.read_ensemble(folder / "collapsed.parquet")),
        "model.json.gz": ensemble_values(ak.ensemble(*DNA, scoring=folder / "model.json.gz")),
    }


def _write_json(path, entries):
    """One line to an entry."""
    lines = (f"{json.dumps(key)}: {json.dumps(value)}" for key, value in entries.items())
    path.write_text("{\n" + ",\n".join(lines) + "\n}\n")


def _write_files():
    """Fill the current folder, and return the keys of each command's output."""
    for name, text in INPUTS.items():
        Path(name).write_text(text)
    outputs = {command: keys(run(command)) for command in STORED + OTHERS}
    model = run("fit dna.afa --holdout 0 --steps 1 -o out.json")
    Path("model.json.gz").write_bytes(gzip.compress(model.read_bytes(), mtime=0))
    for path in Path().glob("out.*"):
        path.unlink()
    return outputs


def _to_pickle(files):
    for name, (options, pair) in models().items():
        aligner = ak.Aligner(**options)
        yield name, aligner, aligner.ensemble(*pair).sample(3, seed=1)
    yield "restored", ak.Aligner(scoring="pam250"), ak.read_ensemble(files / "collapsed.parquet")


def _write_pickle(path, aligner, samples):
    ensemble = samples.ensemble
    samples_values(samples)  # so that whatever is cached goes into the pickle
    data = pickle.dumps((aligner, ensemble, ensemble.mea(), samples))
    path.write_bytes(gzip.compress(data, mtime=0))


def record(folder):
    registry.installed = functools.cache(
        lambda: registry.Registry({point.name: point.load for point in _own_plugins()})
    )
    (folder / "files").mkdir(parents=True)
    (folder / "pickles").mkdir()
    _write_json(folder / "interface.json", interface())
    with contextlib.chdir(folder / "files"):
        outputs = _write_files()
    _write_json(folder / "outputs.json", outputs | frame_columns())
    values = file_values(folder / "files")
    for name, aligner, samples in _to_pickle(folder / "files"):
        path = folder / "pickles" / f"{name}.pickle.gz"
        _write_pickle(path, aligner, samples)
        values[path.name] = pickle_values(path)
    _write_json(folder / "values.json", values)


if __name__ == "__main__":
    record(Path(sys.argv[1]).resolve())
