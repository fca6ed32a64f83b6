"""Check an installed alignkit: every kernel loads, and the main job gives the right answer."""

import platform
import sys
import sysconfig
from importlib.machinery import PathFinder
from importlib.util import find_spec, module_from_spec
from pathlib import Path

import alignkit as ak

CHECKOUT = Path(__file__).resolve().parents[1]

folders = sorted(CHECKOUT.glob("plugins/*/c/*/"))
assert folders, "the checkout has no C source"
for folder in folders:
    package = find_spec(folder.parents[1].name)  # not imported, as it may need an extra
    spec = PathFinder.find_spec(f"_{folder.name}", package.submodule_search_locations)
    assert spec, f"{folder} was not built"
    spec.loader.exec_module(kernel := module_from_spec(spec))
    assert CHECKOUT / "plugins" not in Path(kernel.__file__).parents, "this is not an install"
if sysconfig.get_config_var("Py_GIL_DISABLED"):
    assert not sys._is_gil_enabled(), "a module turned the GIL back on"

a, b = ak.read_records(CHECKOUT / "examples" / "globins.fasta")
fast, plain = ak.ensemble(a, b), ak.ensemble(a, b, backend="numpy")
assert fast.backend == "native"
assert abs(fast.match_probabilities() - plain.match_probabilities()).max() < 1e-4
assert ak.align(a, b).rows == ak.align(a, b, backend="numpy").rows
assert abs(ak.ensemble(a, b, scoring="gonnet").log_z - 20.8574) < 1e-3

print(f"{len(folders)} kernels on Python {platform.python_version()}, {sysconfig.get_platform()}")
