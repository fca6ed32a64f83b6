"""Streaming frames into one Parquet file, which is compressed while the next frame is made."""

import io
from collections.abc import Iterable, Iterator, Mapping
from typing import TYPE_CHECKING, Any, BinaryIO

from alignkit.support.text import json_text
from alignkit.support.threads import feed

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
    relay, complete = _Relay(stream), False

    def whole() -> Iterator["pl.DataFrame"]:
        nonlocal complete
        yield from frames
        complete = True

    def sink(received: Iterator["pl.DataFrame"]) -> None:
        from polars.io.plugins import register_io_source

        def source(*_: object) -> Iterator["pl.DataFrame"]:
            yield first
            yield from received
            if not complete:
                relay.stream = io.BytesIO()  # no footer, or a part would pass for the whole

        first = next(received)
        register_io_source(source, schema=first.schema).sink_parquet(
            relay,  # type: ignore[call-overload]
            compression="snappy",  # zstd saves a third of the size, for a third more time
            row_group_size=max(first.height, 1),
            metadata={HEADER_KEY: json_text(header)},
        )

    try:
        feed(sink, whole())
    finally:
        if relay.failure:
            raise relay.failure
