"""Programs written against a release keep working, and its files and pickles open.

Each folder here was written by record.py, running that release.
"""

import json
import shutil
from pathlib import Path

import polars as pl
import pytest

import alignkit as ak
from contracts import check_json, check_parquet
from release import record

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/interface.json"))
PICKLES = [path for folder in RELEASES for path in sorted(folder.glob("pickles/*.gz"))]
# An Aligner with no scoring named follows today's default. Its ensembles keep their own model.
UNNAMED_MODELS = {"default.pickle.gz": record.PROTEINS, "dna.pickle.gz": record.DNA}
BY_POSITION = ("POSITIONAL_ONLY", "POSITIONAL_OR_KEYWORD")


@pytest.fixture(params=RELEASES, ids=lambda folder: folder.name)
def release(request):
    return request.param


def recorded(release, name):
    return json.loads((release / f"{name}.json").read_text())


def breaks(then, now):
    """A line for each way in which a program written against `then` could fail `now`."""
    for name, parameters in then.items():
        if name not in now:
            yield f"{name} is gone"
        elif parameters is not None and now[name] is None:
            yield f"{name} can no longer be called"
        elif parameters is not None:
            yield from (f"{name}: {line}" for line in parameter_breaks(parameters, now[name]))


def parameter_breaks(then, now):
    today = {name: (place, kind, default) for place, (name, kind, *default) in enumerate(now)}
    for place, (name, kind, *default) in enumerate(then):
        if name not in today:
            yield f"{name} is gone"
            continue
        new_place, new_kind, new_default = today.pop(name)
        if new_kind not in (kind, "POSITIONAL_OR_KEYWORD"):
            yield f"{name} is now {new_kind}"
        elif kind in BY_POSITION and new_place != place:
            yield f"{name} has moved"
        if default and new_default != default:
            yield f"{name} no longer defaults to {default[0]}"
    for name, (_, kind, default) in today.items():
        if not default and not kind.startswith("VAR_"):
            yield f"{name} is new and required"


def test_every_name_parameter_and_flag_remains(release):
    assert list(breaks(recorded(release, "interface"), record.interface())) == []


@pytest.mark.parametrize(
    ("changed", "complaint"),
    [
        (lambda a, b=1, d=0, *, c=2, e=0: 0, None),
        (lambda a, b=1, c=2: 0, None),
        (lambda a, b=1: 0, "f: c is gone"),
        (lambda a, d=0, b=1, *, c=2: 0, "f: b has moved"),
        (lambda a, *, b=1, c=2: 0, "f: b is now KEYWORD_ONLY"),
        (lambda a, b=5, *, c=2: 0, "f: b no longer defaults to 1"),
        (lambda a, b=1, *, c=2, d: 0, "f: d is new and required"),
        (3, "f can no longer be called"),
    ],
)
def test_the_guard_tells_a_break_from_an_addition(changed, complaint):
    then = {"f": record.parameters_of(lambda a, b=1, *, c=2: 0)}
    found = list(breaks(then, {"f": record.parameters_of(changed)}))
    assert found == ([complaint] if complaint else [])
    assert list(breaks(then, {})) == ["f is gone"]


def test_every_output_key_and_column_remains(release, tmp_path, monkeypatch):
    for name in record.INPUTS:
        shutil.copy(release / "files" / name, tmp_path)
    monkeypatch.chdir(tmp_path)
    frames = record.frame_columns()
    lost = {}
    for source, keys in recorded(release, "outputs").items():
        today = frames[source] if source in frames else record.keys(record.run(source))
        if missing := set(keys) - set(today):
            lost[source] = missing
    assert lost == {}


def assert_same(found, expected):
    for name, values in found.items():
        assert values == {
            key: pytest.approx(x, rel=1e-5, abs=1e-4) if isinstance(x, float) else x
            for key, x in expected[name].items()
        }, name


def test_stored_samples_and_models_give_the_same_values(release):
    assert_same(record.file_values(release / "files"), recorded(release, "values"))


@pytest.mark.parametrize("path", PICKLES, ids=lambda path: f"{path.parts[-3]}-{path.name}")
def test_pickles_give_the_same_values(path):
    pytest.importorskip("alignkit_native._kernel", reason="the pickles name the native backend")
    expected = recorded(path.parents[1], "values")[path.name]
    if pair := UNNAMED_MODELS.get(path.name):
        expected["Aligner"] = record.ensemble_values(ak.ensemble(*pair))
    assert_same(record.pickle_values(path), expected)


def test_a_batch_that_the_release_began_is_finished(release, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(release / "files", tmp_path / "files"))
    first, last = sorted(Path("batch").glob("*.parquet"))
    kept, expected = first.read_bytes(), pl.read_parquet(last)
    last.unlink()
    record.run(next(line for line in recorded(release, "outputs") if line.endswith("-o batch")))
    assert first.read_bytes() == kept
    rows = pl.read_parquet("batch/*.parquet")
    assert rows["cigar"][-1] == expected["cigar"].item()
    assert rows["log_z"][-1] == pytest.approx(expected["log_z"].item(), abs=1e-4)


def test_stored_documents_and_tables_still_meet_their_schemas(release):
    files = release / "files"
    for name in ("result", "reliability"):
        check_json(json.loads((files / f"{name}.json").read_text()), "result-1")
    check_json(json.loads((files / "evaluation.json").read_text()), "evaluation-1")
    check_parquet(files / "table.parquet", "table-1")
    check_parquet(files / "hits.parquet", "hits-1")
