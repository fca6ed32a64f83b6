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
    """A stream whose content replaces `path` only if the block succeeds."""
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
