"""Writing a file whole or not at all."""

import contextlib
import errno
import os
import stat
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

from alignkit.support.errors import InputError
from alignkit.support.signals import if_killed


@contextlib.contextmanager
def whole_file(path: str | os.PathLike[str]) -> Iterator[BinaryIO]:
    """Open a file for writing, so that it is written whole or not at all.

    The bytes go to a temporary file, which replaces `path` only if the `with` block succeeds. A
    pipe or a device is written directly.

    Parameters
    ----------
    path : str or path
        The file to write.

    Raises
    ------
    InputError
        If the file cannot be written.

    Examples
    --------
    >>> from alignkit.io import read_text, whole_file
    >>> with whole_file("note.txt") as stream:
    ...     size = stream.write(b"done")
    >>> read_text("note.txt")
    'done'
    """
    if not os.fspath(path):
        raise InputError("cannot write to a file with no name")
    try:
        if os.fspath(path).endswith(os.sep):
            raise IsADirectoryError(errno.EISDIR, os.strerror(errno.EISDIR))
        if _is_channel(Path(path)):
            with Path(path).open("ab") as stream:
                yield stream
            return
        target = Path(os.path.realpath(path))
        if target.exists() and not os.access(target, os.W_OK):
            raise PermissionError(errno.EACCES, os.strerror(errno.EACCES))
        draft = target.with_name(f".{target.name[:64]}.{os.urandom(4).hex()}.part")
        with if_killed(draft.unlink):
            try:
                with draft.open("xb") as stream:
                    yield stream
                if target.exists():
                    draft.chmod(stat.S_IMODE(target.stat().st_mode))
                draft.replace(target)
            finally:
                draft.unlink(missing_ok=True)
    except BrokenPipeError:
        raise
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror or error}") from error


def _is_channel(path: Path) -> bool:
    """Whether it is a pipe, a device or an open descriptor, none of which may be replaced."""
    described = str(path.parent) in ("/dev", "/dev/fd", "/proc/self/fd")
    return path.exists() and (described or not path.is_file())
