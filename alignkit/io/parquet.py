"""Streaming frames into one Parquet file, which is compressed while the next frame is made."""

import contextlib
import io
import queue
from collections.abc import Iterable, Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from typing import TYPE_CHECKING, Any, BinaryIO

from alignkit.io.text import json_text

if TYPE_CHECKING:
    import polars as pl

HEADER_KEY = "alignkit"


class _Relay(io.RawIOBase):
    """Passes writes on and keeps their failure, which polars would turn into mere text."""

    def __init__(self, stream: BinaryIO) -> None:
        self.stream = stream
        self.failure: OSError | None = None

    def write(self, data: Any) -> int:
        try:
            return self.stream.write(data)
        except OSError as error:
            self.failure = error
            raise


def write_parquet(
    frames: Iterable["pl.DataFrame"], stream: BinaryIO, header: Mapping[str, Any]
) -> None:
    """Write one or more frames of one schema, with `header` as JSON under the key "alignkit".

    The frames are made in the calling thread, so Ctrl-C and progress reports work as usual.
    """
    frames = iter(frames)
    first = next(frames)
    waiting: queue.Queue[pl.DataFrame | None] = queue.Queue(maxsize=1)
    relay = _Relay(stream)

    def source(*_: object) -> Iterator["pl.DataFrame"]:
        yield first
        while (frame := waiting.get()) is not None:
            yield frame

    def sink() -> None:
        from polars.io.plugins import register_io_source

        register_io_source(source, schema=first.schema).sink_parquet(
            relay,  # type: ignore[call-overload]
            compression="snappy",  # zstd saves a third of the size, for a third more time
            row_group_size=max(first.height, 1),
            metadata={HEADER_KEY: json_text(header)},
        )

    def hand_over(frame: "pl.DataFrame | None") -> bool:
        while not writer.done():
            with contextlib.suppress(queue.Full):
                waiting.put(frame, timeout=0.05)
                return True
        return False

    with ThreadPoolExecutor(1) as pool:
        writer = pool.submit(sink)
        try:
            for frame in frames:
                if not hand_over(frame):
                    break
        except BaseException:
            relay.stream = io.BytesIO()  # no footer, or a part would pass for the whole
            raise
        finally:
            if not hand_over(None) and waiting.empty():
                waiting.put(None)  # polars may have failed with its reader still waiting
    if relay.failure:
        raise relay.failure
    writer.result()
