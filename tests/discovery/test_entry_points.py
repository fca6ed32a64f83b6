"""Our reading of entry points, against that of `importlib.metadata`."""

import os.path
import sys
import zipfile
from importlib import metadata

import pytest

from alignkit.discovery.entry_points import entry_points, load_entry_point

LISTED = "[other]\nx = y\n\n[trial]\r\n# a comment\n one=os.path \ntwo = os : path.join [extra]\n"


def expected(group):
    return [(point.name, point.value) for point in metadata.entry_points(group=group)]


def write(folder, text):
    folder.mkdir(parents=True)
    (folder / "entry_points.txt").write_text(text)
    (folder / "METADATA").write_text("Name: some-thing\n")


@pytest.mark.parametrize("group", ["alignkit", "console_scripts"])
def test_the_installed_entry_points_are_found(group):
    assert sorted(entry_points(group)) == sorted(expected(group)) != []


@pytest.mark.parametrize(
    "name", ["some_thing-2.dist-info", "Some.Thing.egg-info", "some_thing-2.egg/EGG-INFO"]
)
def test_the_first_copy_of_a_package_hides_the_others(name, tmp_path, monkeypatch):
    write(tmp_path / "first" / name, LISTED)
    write(tmp_path / "second" / "some_thing-1.dist-info", "[trial]\nold = os\n")
    places = [(tmp_path / "first" / name).parent, tmp_path / "missing", tmp_path / "second"]
    monkeypatch.setattr(sys, "path", [*map(str, places), *sys.path])
    found = entry_points("trial")
    assert found == expected("trial")
    assert [load_entry_point(value) for _, value in found] == [os.path, os.path.join]


def test_a_plugin_in_a_zip_file_is_found(tmp_path, monkeypatch):
    with zipfile.ZipFile(tmp_path / "all.zip", "w") as archive:
        archive.writestr("thing-1.dist-info/entry_points.txt", LISTED)
        archive.writestr("thing-1.dist-info/METADATA", "Name: thing\n")
    monkeypatch.syspath_prepend(tmp_path / "all.zip")
    assert [name for name, _ in entry_points("trial")] == ["one", "two"]


def test_a_plugin_of_another_finder_is_found(tmp_path, monkeypatch):
    class Finder:
        def find_spec(self, *_):
            return None

        def find_distributions(self, *_):
            return [metadata.PathDistribution(tmp_path / "some_thing-1.dist-info")]

    write(tmp_path / "some_thing-1.dist-info", LISTED)
    monkeypatch.setattr(sys, "meta_path", [*sys.meta_path, Finder()])
    assert [name for name, _ in entry_points("trial")] == ["one", "two"]
