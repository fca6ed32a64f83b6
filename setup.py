"""The C extensions: each folder plugins/PACKAGE/c/NAME builds into PACKAGE._NAME.

They are optional, so that the install succeeds where no compiler works. Set ALIGNKIT_REQUIRE_KERNEL
to make a failed build an error, as it must be for a package that others will install.
"""

import os
import re
import shutil
import sys
import sysconfig
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

SHARED_HEADERS = Path("plugins/alignkit_native/c")
# One wheel serves Python 3.11 and later, except free-threaded Python, which lacks that ABI.
STABLE_ABI = not sysconfig.get_config_var("Py_GIL_DISABLED")
FLAGS = ["-O3", "-g0", "-std=gnu11", "-fvisibility=hidden", "-Wno-psabi"]
# On Windows GCC does not align the stack for AVX (its bug 54412), so no move may assume that.
MINGW_FLAGS = ["-Wa,-muse-unaligned-vector-move"]


def extension(folder: Path) -> Extension:
    headers = [*folder.rglob("*.h"), *SHARED_HEADERS.glob("*.h")]
    return Extension(
        f"{folder.parents[1].name}._{folder.name}",
        sources=sorted(path.as_posix() for path in folder.rglob("*.c")),
        depends=sorted(path.as_posix() for path in headers),
        include_dirs=[folder.as_posix(), SHARED_HEADERS.as_posix()],
        define_macros=[("Py_LIMITED_API", "0x030B0000")] if STABLE_ABI else [],
        extra_compile_args=[*FLAGS],
        py_limited_api=STABLE_ABI,
        optional=not os.environ.get("ALIGNKIT_REQUIRE_KERNEL"),
    )


class BuildKernels(build_ext):  # type: ignore[misc]
    """Compiles an extension's files side by side, and on Windows with MinGW's GCC."""

    compiler: Any

    def finalize_options(self) -> None:
        super().finalize_options()
        # Microsoft's compiler, the default there, has no vector extensions.
        if sys.platform == "win32" and shutil.which(os.environ.get("CC", "gcc")):
            self.compiler = self.compiler or "mingw32"

    def get_ext_filename(self, fullname: str) -> str:
        """Python 3.15 prefers a name such as .abi3-x86_64-linux-gnu.so, which earlier ones miss."""
        return re.sub(r"\.abi3-[^.]+\.so$", ".abi3.so", super().get_ext_filename(fullname))

    def get_libraries(self, ext: Extension) -> Any:
        if self.compiler.compiler_type == "mingw32" and STABLE_ABI:
            return ["python3"]  # setuptools would tie the module to one version's DLL
        return super().get_libraries(ext)

    def build_extensions(self) -> None:
        if self.compiler.compiler_type == "mingw32":
            for ext in self.extensions:
                ext.extra_compile_args += MINGW_FLAGS
                ext.extra_link_args += ["-static-libgcc"]
        compile_files = self.compiler.compile

        def compile_each(sources: list[str], **options: Any) -> list[str]:
            with ThreadPoolExecutor(os.cpu_count()) as pool:
                return list(pool.map(lambda source: compile_files([source], **options)[0], sources))

        self.compiler.compile = compile_each
        super().build_extensions()


setup(
    cmdclass={"build_ext": BuildKernels},
    ext_modules=[extension(folder) for folder in sorted(Path("plugins").glob("*/c/*/"))],
    options={"bdist_wheel": {"py_limited_api": "cp311"}} if STABLE_ABI else {},
)
