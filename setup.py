"""The C extensions: each folder plugins/PACKAGE/c/NAME builds into PACKAGE._NAME.

All are optional, so that the install succeeds where no compiler works.
"""

from pathlib import Path

from setuptools import Extension, setup

SHARED_HEADERS = Path("plugins/alignkit_native/c")


def extension(folder: Path) -> Extension:
    headers = [*folder.glob("*.h"), *SHARED_HEADERS.glob("*.h")]
    return Extension(
        f"{folder.parents[1].name}._{folder.name}",
        sources=sorted(path.as_posix() for path in folder.rglob("*.c")),
        depends=sorted(path.as_posix() for path in headers),
        include_dirs=[SHARED_HEADERS.as_posix()],
        define_macros=[("Py_LIMITED_API", "0x030B0000")],
        extra_compile_args=["-O3", "-g0", "-std=gnu11", "-fvisibility=hidden", "-Wno-psabi"],
        py_limited_api=True,
        optional=True,
    )


setup(
    ext_modules=[extension(folder) for folder in sorted(Path("plugins").glob("*/c/*/"))],
    options={"bdist_wheel": {"py_limited_api": "cp311"}, "build_ext": {"parallel": 2}},
)
