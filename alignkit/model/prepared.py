"""Scorings that do costly work on each sequence once, however many pairs it is in."""

import abc
import collections
import sys
import threading
from collections.abc import Hashable, Mapping, Sequence
from typing import Any, ClassVar

import attrs

from alignkit.model.scoring import Scoring
from alignkit.sequences.record import Record
from alignkit.support.errors import AlignkitError

MOST_AT_ONCE = 64  # sequences in one call of `prepare`


@attrs.frozen(eq=False, kw_only=True, slots=False, getstate_setstate=True)
class PreparedScoring(Scoring):
    """A scoring that prepares each sequence once for many pairs, such as by embedding it.

    Implement `prepare`, and call `prepared` in `pair_scores`. A batch hands `prepare` many
    sequences at a time. The results are kept by this object and shared between threads. They are
    not pickled, so each worker of a cluster prepares the sequences that it meets.

    Attributes
    ----------
    cache_bytes : int
        A class variable: how much is kept, 1 GB by default. The results that have gone unused for
        longest are dropped first, and prepared again if they are needed.

    Examples
    --------
    >>> import numpy as np
    >>> import alignkit as ak
    >>> from alignkit.plugin import PreparedScoring
    >>> class OneHot(PreparedScoring):
    ...     def prepare(self, records):
    ...         print("preparing", [record.residues for record in records])
    ...         return [np.eye(4)[["ACGT".index(x) for x in r.residues]] for r in records]
    ...     def pair_scores(self, a, b):
    ...         x, y = self.prepared([a, b])
    ...         return 3 * x @ y.T - 2
    >>> pairs = [("ACGT", "AGT"), ("ACGT", "CGT"), ("AGT", "CGT")]
    >>> rows = ak.Aligner(scoring=OneHot()).batch(pairs)
    preparing ['ACGT', 'AGT', 'CGT']
    """

    cache_bytes: ClassVar[int] = 10**9
    _cache: ClassVar["_Cache | None"] = None  # `prepared` gives each instance its own

    @abc.abstractmethod
    def prepare(self, records: Sequence[Record]) -> Sequence[Any]:
        """Compute what `pair_scores` needs of each sequence. One thread calls it at a time.

        Parameters
        ----------
        records : sequence of Record
            At most 64 distinct sequences that are not in the cache. Some may be empty.

        Returns
        -------
        sequence
            One result for each record, such as an array or a tuple of arrays. It must not depend
            on the other records.

        Raises
        ------
        InputError
            For a sequence that cannot be scored. In a batch, only its own pairs then fail.
        """

    def cache_key(self, record: Record) -> Hashable:
        """What the result of `prepare` depends on: by default the residues alone.

        Override it if the name matters too, as when a structure is looked up by name.

        Parameters
        ----------
        record : Record
            A sequence.
        """
        return record.residues

    def prepared(self, records: Sequence[Record]) -> list[Any]:
        """The results of `prepare`, which is called only for the sequences that are new.

        Before aligning many pairs one by one, call it on all their sequences.

        Parameters
        ----------
        records : sequence of Record
            Any number of sequences, with or without repeats.

        Returns
        -------
        list
            One result for each record. They are shared, so do not change them.
        """
        cache = self._cache or vars(self).setdefault("_cache", _Cache(self.cache_bytes))
        keys = list(map(self.cache_key, records))
        wanted = dict(zip(keys, records, strict=True))
        if len(found := cache.get(keys)) < len(wanted):
            with cache.preparing:
                found |= cache.get(keys)  # what another thread prepared while this one waited
                new = [key for key in wanted if key not in found]
                for start in range(0, len(new), MOST_AT_ONCE):
                    some = new[start : start + MOST_AT_ONCE]
                    results = self._by_key({key: wanted[key] for key in some})
                    cache.add(results)
                    found |= results
        return [found[key] for key in keys]

    def _by_key(self, records: Mapping[Hashable, Record]) -> dict[Hashable, Any]:
        results = list(self.prepare(list(records.values())))
        if len(results) != len(records):
            raise AlignkitError(
                f"{type(self).__name__}.prepare gave {len(results)} results "
                f"for {len(records)} sequences"
            )
        return dict(zip(records, results, strict=True))


class _Cache:
    """The most recently used results, up to a number of bytes. The latest two always stay."""

    def __init__(self, most_bytes: int) -> None:
        self.preparing = threading.Lock()
        self._lock = threading.Lock()
        self._entries = collections.OrderedDict[Hashable, tuple[Any, int]]()
        self._room = most_bytes

    def get(self, keys: Sequence[Hashable]) -> dict[Hashable, Any]:
        with self._lock:
            found = {key: self._entries[key][0] for key in keys if key in self._entries}
            for key in found:
                self._entries.move_to_end(key)
        return found

    def add(self, results: Mapping[Hashable, Any]) -> None:
        with self._lock:
            for key, result in results.items():
                self._entries[key] = result, (size := _size(key) + _size(result))
                self._room -= size
            while self._room < 0 and len(self._entries) > 2:
                _, (_, size) = self._entries.popitem(last=False)
                self._room += size


def _size(value: Any) -> int:
    """The bytes in an array or tensor, or in a container or plain object that holds some."""
    if hasattr(value, "nbytes"):
        return int(value.nbytes)
    if attrs.has(type(value)):
        value = attrs.astuple(value, recurse=False)
    elif isinstance(value, Mapping):
        value = tuple(value.values())
    elif hasattr(value, "__dict__") and not isinstance(value, tuple | list):
        value = [x for x in vars(value).values() if hasattr(x, "nbytes")]
    return sys.getsizeof(value) + (sum(map(_size, value)) if isinstance(value, tuple | list) else 0)
