"""The C extensions: each folder plugins/PACKAGE/c/NAME builds into PACKAGE._NAME.

All are optional, so that the install succeeds where no compiler works.
"""

import os
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

SHARED_HEADERS = Path("plugins/alignkit_native/c")


def extension(folder: Path) -> Extension:
    headers = [*folder.rglob("*.h"), *SHARED_HEADERS.glob("*.h")]
    return Extension(
        f"{folder.parents[1].name}._{folder.name}",
        sources=sorted(path.as_posix() for path in folder.rglob("*.c")),
        depends=sorted(path.as_posix() for path in headers),
        include_dirs=[folder.as_posix(), SHARED_HEADERS.as_posix()],
        define_macros=[("Py_LIMITED_API", "0x030B0000")],
        extra_compile_args=["-O3", "-g0", "-std=gnu11", "-fvisibility=hidden", "-Wno-psabi"],
        py_limited_api=True,
        optional=True,
    )


class BuildInParallel(build_ext):  # type: ignore[misc]
    """Compiles an extension's files side by side, as the kernel has many."""

    def build_extensions(self) -> None:
        compile_files = self.compiler.compile

        def compile_each(sources: list[str], **options: Any) -> list[str]:
            with ThreadPoolExecutor(os.cpu_count()) as pool:
                return list(pool.map(lambda source: compile_files([source], **options)[0], sources))

        self.compiler.compile = compile_each
        super().build_extensions()


setup(
    cmdclass={"build_ext": BuildInParallel},
    ext_modules=[extension(folder) for folder in sorted(Path("plugins").glob("*/c/*/"))],
    options={"bdist_wheel": {"py_limited_api": "cp311"}},
)
