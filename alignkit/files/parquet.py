"""Streaming data frames into one Parquet file, compressing each while the next is computed."""

import io
from collections.abc import Iterable, Iterator, Mapping
from typing import TYPE_CHECKING, Any, BinaryIO

from alignkit.support.text import json_text
from alignkit.support.threads import feed

if TYPE_CHECKING:
    import polars as pl

HEADER_KEY = "alignkit"


class _Relay(io.RawIOBase):
    """Passes writes on to a stream, and keeps any OSError, of which polars keeps only the text."""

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
    """Write data frames into one Parquet file, without holding them all in memory.

    Parameters
    ----------
    frames : iterable of polars.DataFrame
        One or more, with the same columns. They are computed in the calling thread, so Ctrl-C and
        progress reports work as usual.
    stream : binary file
        Where to write.
    header : dict
        Stored as JSON under the metadata key "alignkit".

    Examples
    --------
    >>> import polars as pl
    >>> from alignkit.io import whole_file, write_parquet
    >>> with whole_file("scores.parquet") as stream:
    ...     write_parquet([pl.DataFrame({"score": [1.5]})], stream, {"version": 1})
    >>> pl.read_parquet_metadata("scores.parquet")["alignkit"]
    '{"version": 1}'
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
                relay.stream = io.BytesIO()  # drop the footer, so a partial file is invalid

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
