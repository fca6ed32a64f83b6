"""The former names of private modules. Pickles name them, so they must stay importable."""

import importlib
import sys
from importlib.machinery import ModuleSpec
from types import ModuleType

# Only modules whose classes or functions can be part of a pickle need an entry.
MOVED = {
    "alignkit.alignment": "alignkit.ensembles.alignment",
    "alignkit.counts": "alignkit.problem.counts",
    "alignkit.distribution": "alignkit.ensembles.ensemble",
    "alignkit.errors": "alignkit.support.errors",
    "alignkit.io.ensembles": "alignkit.ensembles.saving",
    "alignkit.io.format": "alignkit.ensembles.format",
    "alignkit.io.sampling": "alignkit.ensembles.sampling",
    "alignkit.io.sequences": "alignkit.files.sequences",
    "alignkit.io.stored": "alignkit.ensembles.stored",
    "alignkit.model.backend": "alignkit.backends.backend",
    "alignkit.model.sampler": "alignkit.backends.sampler",
    "alignkit.packed": "alignkit.problem.packed",
    "alignkit.posterior": "alignkit.problem.posterior",
    "alignkit.record": "alignkit.sequences.record",
    "alignkit.reference": "alignkit.backends.numpy",
    "alignkit.reference.sweep": "alignkit.backends.numpy.sweep",
    "alignkit.samples": "alignkit.ensembles.samples",
    "alignkit.traces": "alignkit.problem.traces",
}


class _FormerNames:
    """An importer that makes, for a former name, a module with the contents of the present one."""

    def find_spec(self, name: str, path: object, target: object = None) -> ModuleSpec | None:
        if name not in MOVED:
            return None
        return ModuleSpec(name, self, is_package=True)  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        """Leaves it to Python."""

    def exec_module(self, module: ModuleType) -> None:
        present = vars(importlib.import_module(MOVED[module.__name__]))
        vars(module).update({name: x for name, x in present.items() if not name.startswith("__")})


def keep_former_names() -> None:
    """Nothing is imported until a former name is asked for."""
    sys.meta_path.insert(0, _FormerNames())
