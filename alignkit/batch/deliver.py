"""Running the batch command, and writing its rows: to a folder of shards, or a stream of TSV."""

import contextlib
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any, BinaryIO

import attrs
import polars as pl

from alignkit.batch.fingerprint import digest, options_digest, version_1_digest
from alignkit.batch.rows import Work
from alignkit.batch.run import frames
from alignkit.batch.shards import Shards, begun_as_version_1, default_shard_size
from alignkit.batch.sources import Source
from alignkit.model.scoring import stored_scoring
from alignkit.support.errors import InputError
from alignkit.support.progress import report_progress
from alignkit.support.text import spreadsheet_text
from alignkit.support.version import __version__


@attrs.define
class Delivery:
    """One run. It counts the rows that it kept and made, and those that were turned or failed."""

    work: Work
    source: Source
    threads: int
    client: Any
    kept: int = 0
    made: int = 0
    turned: int = 0
    noted: int = 0
    cautioned: int = 0
    failed: int = 0
    first_error: str = ""

    def to_shards(self, folder: Path, size: int | None, options: Mapping[str, Any]) -> None:
        about: dict[str, Any] = {
            "alignkit": __version__,
            "options": {**options, "threshold": self.work.threshold},
            "input_digest": digest(self.source.identity),
        }
        size = size or default_shard_size(self.source.cells)
        if begun_as_version_1(folder):
            if self.work.aligner.scoring.label == "auto":
                raise InputError(
                    f"{folder} was begun by an earlier alignkit, whose default scoring gave other "
                    "rows; finish it with that version, or write to another folder"
                )
            about["options_digest"] = version_1_digest(self.work)
            shards = Shards(folder, self.source.total, size, about, version=1)
        else:
            about["options_digest"] = options_digest(self.work)
            about["scoring"] = stored_scoring(self.work.aligner.scoring)
            shards = Shards(folder, self.source.total, size, about)
        with shards.claim() as done:
            self.kept = sum(len(shards.numbers(shard)) for shard in done)
            if self.kept < self.source.total:
                with self._frames(shards.missing(done)) as found:
                    shards.write(found)

    def to_tsv(self, stream: BinaryIO) -> None:
        with self._frames([range(self.source.total)]) as found:
            for number, frame in enumerate(found):
                text = _as_cells(frame).write_csv(separator="\t", include_header=number == 0)
                stream.write(text.encode())
                stream.flush()

    @contextlib.contextmanager
    def _frames(self, ranges: Iterable[range]) -> Iterator[Iterator[pl.DataFrame]]:
        pairs, recurring = self.source.pairs, self.source.recurring
        found = frames(self.work, pairs, ranges, self.threads, self.client, recurring=recurring)
        with contextlib.closing(found):
            yield self._tallied(found)

    def _tallied(self, found: Iterable[pl.DataFrame]) -> Iterator[pl.DataFrame]:
        for frame in found:
            self.made += frame.height
            self.turned += int((frame["strand"] == "-").sum())
            self.noted += frame["note"].count() if "note" in frame.columns else 0
            self.cautioned += frame["band_note"].count() if "band_note" in frame.columns else 0
            if len(errors := frame["error"].drop_nulls()):
                self.failed += len(errors)
                self.first_error = self.first_error or errors[0]
            done, total = self.kept + self.made, self.source.total
            report_progress(f"{done:,} of {total:,} pairs", done / total)
            yield frame


def _as_cells(frame: pl.DataFrame) -> pl.DataFrame:
    """The rows as TSV cells: lists joined, numbers rounded, and no text that reads as a formula."""
    texts = {}
    for name in ("a_name", "b_name", "scoring", "error"):
        cells = frame[name].unique().drop_nulls().to_list()
        if changed := {cell: safe for cell in cells if (safe := spreadsheet_text(cell)) != cell}:
            texts[name] = frame[name].replace(changed)
    lists = pl.col(pl.List(pl.Float32)).list.eval(pl.element().round(4).cast(pl.String))
    return frame.with_columns(lists.list.join(","), pl.col(pl.Float64).round(6), **texts)
