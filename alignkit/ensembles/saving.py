"""Sampled alignments in a Parquet file, which `schemas/samples-2.json` specifies."""

import json
import os
import zlib
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any, BinaryIO

import attrs
import numpy as np

from alignkit.ensembles.ensemble import Ensemble
from alignkit.ensembles.format import Result
from alignkit.ensembles.samples import Samples
from alignkit.ensembles.stored import restore, store
from alignkit.files.parquet import HEADER_KEY, write_parquet
from alignkit.model.scoring import stored_scoring
from alignkit.problem.traces import Traces
from alignkit.support.errors import AlignkitError, InputError, TooLargeError
from alignkit.support.memory import default_budget, parse_size, require_memory

if TYPE_CHECKING:
    import polars as pl

_FORMAT, _VERSION = "alignkit.samples", 2
_BAND_VERSION = 3  # only for an ensemble with a band, which an older reader would ignore
_SLICE = 1 << 14
_BYTES_PER_ROW = 200


def write_ensemble(result: Result, frames: Iterable["pl.DataFrame"], stream: BinaryIO) -> None:
    """Write rows of samples, under a header that is enough to restore their ensemble."""
    version = _BAND_VERSION if result.ensemble.approximate else _VERSION
    header = {"format": _FORMAT, "version": version, **result.describe()}
    header["scoring"] = stored_scoring(result.ensemble.model.scoring)
    write_parquet(frames, stream, header | {"problem": store(result.ensemble)})


def read_ensemble(path: str | os.PathLike[str], *, memory: int | str | None = None) -> Samples:
    """Read the samples that `alignkit sample` or `Samples.write_parquet` saved as Parquet.

    Parameters
    ----------
    path : str or path
        The file. A row with a `count`, as `--collapse` writes, is repeated that often.
    memory : int or str, optional
        The memory budget, in bytes or as text such as "2GB". By default half the machine's.

    Returns
    -------
    Samples
        Their `ensemble` has the original probabilities, and needs no matrix file or plugin.

    Raises
    ------
    InputError
        If the file is missing, damaged or of another kind.
    TooLargeError
        If the samples would pass the memory budget.

    Examples
    --------
    >>> import alignkit as ak
    >>> ensemble = ak.ensemble("CPSGCTNFKCA", "CPTGNYKCA", scoring="blosum62")
    >>> ensemble.sample(100, seed=1).write_parquet("samples.parquet")
    >>> samples = ak.read_ensemble("samples.parquet")
    >>> len(samples), samples.seed, samples.ensemble.optimal_score
    (100, 1, 37.0)
    """
    import polars as pl

    budget = default_budget() if memory is None else parse_size("memory", memory)
    path = Path(path)
    try:
        with path.open("rb") as file:  # polars would take a name for a pattern or a URL
            header = _header(pl.read_parquet_metadata(file))
            file.seek(0)
            return _samples(header, pl.scan_parquet(file), budget)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror or error}") from None
    except TooLargeError as error:
        raise TooLargeError(f"{path}: {error}") from None
    except AlignkitError as error:
        raise InputError(f"{path}: {error}") from None
    except (pl.exceptions.PolarsError, pl.exceptions.PanicException) as error:
        reason = str(error).partition("\n")[0]
        raise InputError(f"{path} is not a whole Parquet file of samples: {reason}") from None
    except (LookupError, TypeError, ValueError, AttributeError, zlib.error) as error:
        raise InputError(f"{path}: its metadata is damaged ({error!r})") from None


def _header(metadata: dict[str, str]) -> dict[str, Any]:
    header: dict[str, Any] = json.loads(metadata.get(HEADER_KEY, "{}"))
    if header.get("format") != _FORMAT:
        raise InputError("this Parquet file lacks the metadata that 'alignkit sample' writes")
    if header["version"] not in (1, _VERSION, _BAND_VERSION):
        raise InputError(f"samples of format version {header['version']!r} need a newer alignkit")
    return header


def _samples(header: dict[str, Any], rows: "pl.LazyFrame", budget: int) -> Samples:
    import polars as pl

    ensemble = restore(header, budget)
    counted = "count" in rows.collect_schema()
    count = pl.col("count").cast(pl.Int64) if counted else pl.repeat(1, pl.len(), dtype=pl.Int64)
    total = rows.select(count.cast(pl.Float64).abs().sum() if counted else pl.len()).collect()
    require_memory(total.item() * _BYTES_PER_ROW, budget, f"{total.item():.0f} samples")
    frame = rows.select("cigar", pl.col("a_start", "b_start").cast(pl.Int64), count=count).collect()
    if sum(frame.null_count().row(0)) or (frame["count"] < 0).any():
        raise InputError("a row lacks its CIGAR, its start or its count")
    samples = samples_of(frame, ensemble, header["facts"]["seed"])
    if not counted:
        return samples
    repeated = np.repeat(np.arange(frame.height), frame["count"].to_numpy())
    return attrs.evolve(samples, traces=samples.traces.take(repeated))


def samples_of(frame: "pl.DataFrame", ensemble: Ensemble, seed: int | None) -> Samples:
    """The inverse of `Samples.to_polars`, from `cigar`, `a_start` and `b_start` alone."""
    return Samples(ensemble, Traces.joined(list(_traces(frame, ensemble))), seed)


def _traces(frame: "pl.DataFrame", ensemble: Ensemble) -> Iterator[Traces]:
    """Parse the rows' CIGARs into runs, a slice of rows at a time."""
    shape = ensemble.problem.shape
    for at in range(0, frame.height, _SLICE):
        part = frame.slice(at, _SLICE)
        cigars = part["cigar"]
        _require(cigars.str.contains("^(?:[1-9][0-9]{0,8}[MID])*$").to_numpy(), at, "is no CIGAR")
        _require(~cigars.str.contains("M[0-9]+M").to_numpy(), at, "splits a run of pairs")
        owners, kinds, lengths = _operations(cigars)
        starts = part.select("a_start", "b_start").to_numpy().astype(np.int64)
        steps = lengths[:, None] * np.column_stack([kinds != ord("I"), kinds != ord("D")])
        before = np.vstack([[0, 0], steps.cumsum(axis=0)])
        bounds = np.searchsorted(owners, np.arange(part.height + 1))
        covered = np.diff(before[bounds], axis=0)
        for side, view in enumerate(ensemble._views or ()):
            starts[:, side] = view._starts(starts[:, side], covered[:, side])
        origins = starts - before[bounds[:-1]]
        inside = (starts >= 0) & (starts <= shape) & (origins + before[bounds[1:]] <= shape)
        _require(inside.all(axis=1), at, "runs past the sequences")
        paired = np.flatnonzero(kinds == ord("M"))
        runs = np.column_stack([origins[owners[paired]] + before[paired], lengths[paired]])
        yield Traces(runs, np.searchsorted(paired, bounds))


def _operations(cigars: "pl.Series") -> tuple[Any, Any, Any]:
    """For each operation of well-formed CIGARs: its row, its letter and its length."""
    text = np.frombuffer("".join(cigars.to_list()).encode(), np.uint8)
    ends = np.flatnonzero(text > ord("9"))
    figures = np.diff(ends, prepend=-1) - 1
    lengths = np.zeros(len(ends), np.int64)
    for place in range(figures.max(initial=0)):
        digit = text[ends - 1 - place].astype(np.int64) - ord("0")
        lengths += np.where(place < figures, digit * 10**place, 0)
    owners = np.searchsorted(cigars.str.len_bytes().to_numpy().cumsum(), ends, side="right")
    return owners, text[ends], lengths


def _require(holds: Any, first_row: int, complaint: str) -> None:
    if not holds.all():
        raise InputError(f"row {first_row + holds.argmin() + 1} {complaint}")
