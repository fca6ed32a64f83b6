"""Which strand of `b` matches `a`.

The question is about the letters, so one fixed test answers it, whatever the user's model. It has
three steps, and each takes only the pairs that the cheaper one before it left open:

1. exact words of the shorter sequence, looked up in the longer;
2. the screen of `looks_unrelated`, on both strands;
3. the odds of each strand, summed over all alignments.

The last two take quadratic time. So with a band, a long pair is judged by its seeds alone.
"""

import itertools
import math
from collections.abc import Iterator, Sequence
from typing import TypeAlias

import numpy as np

from alignkit.backends import choice
from alignkit.backends.backend import Backend
from alignkit.bands.option import LONG_PAIR
from alignkit.model.model import Mode
from alignkit.relatedness import look_unrelated
from alignkit.sequences.record import Record
from alignkit.sequences.seeds import find_seeds, turned
from alignkit.sequences.view import Strand, View
from alignkit.support.errors import TooLargeError
from alignkit.views.rough import rough_model
from alignkit.views.words import bases, word_size, words

_Pair: TypeAlias = tuple[Record, Record]

_DECISIVE = 6.0  # nats: odds of 400 to 1
_SHORT = 50  # bases: up to here a true match may be too short for the screen
_DOUBTFUL = -2.0  # nats: a pair that misses the screen by less still goes on to step 3
_FEW_WORDS, _MANY_WORDS, _ENOUGH_WORDS = 12, 64, 4
_CLOSE: tuple[float, Mode] = 0.9, "global"
_DISTANT: tuple[float, Mode] = 0.65, "local"
_SEED_LEAD = 100  # bases: several seeds, where chance gives one pair in ten a single one
_WORDS_SORTED = 50_000  # about, of the shorter sequence


def better_strands(
    pairs: Sequence[_Pair], backends: list[Backend], memory: int, banded: bool = False
) -> list[View]:
    """The view of each `b`: turned on decisive evidence, and in doubt if there is none."""
    long = [banded and len(a) * len(b) > LONG_PAIR for a, b in pairs]
    strands = [(_by_seeds if x else _by_words)(*pair) for pair, x in zip(pairs, long, strict=True)]
    if left := [place for place, strand in enumerate(strands) if not (strand or long[place])]:
        found = _by_aligning([pairs[place] for place in left], backends, memory)
        for place, strand in zip(left, found, strict=True):
            strands[place] = strand
    return [View(b, x or "+", not x) for (_, b), x in zip(pairs, strands, strict=True)]


def may_be_reversed(a: Record, b: Record) -> bool:
    """Whether more words are found on the minus strand. It takes microseconds for most pairs."""
    plus = minus = 0
    for _, forward, backward in _words_found(a, b, _FEW_WORDS):
        plus, minus = plus + forward, minus + backward
        if plus >= minus + 2:
            return False
    return minus > plus


def _by_words(a: Record, b: Record) -> Strand | None:
    """The strand that has words from over half of the shorter sequence, if the other has none."""
    starts: tuple[list[int], list[int]] = [], []
    half = min(len(a), len(b)) / 2
    for start, forward, backward in _words_found(a, b, _MANY_WORDS):
        if forward or backward:
            if (forward and backward) or starts[forward]:
                return None
            (found := starts[backward]).append(start)
            if len(found) >= _ENOUGH_WORDS and max(found) - min(found) > half:
                return "+" if forward else "-"
    return None


def _by_seeds(a: Record, b: Record) -> Strand | None:
    """The strand whose seeds match clearly more bases. A sample of the words is tried first."""
    first, second = bases(a), bases(b)
    for thinning in sorted({1, min(len(a), len(b)) // _WORDS_SORTED or 1}, reverse=True):
        plus, minus = (find_seeds(first, x, thinning)[:, 2].sum() for x in (second, turned(second)))
        if abs(plus - minus) >= _SEED_LEAD:
            return "+" if plus > minus else "-"
    return None


def _words_found(a: Record, b: Record, count: int) -> Iterator[tuple[int, bool, bool]]:
    """Where each word of the shorter sequence starts, and if each strand of the longer has it."""
    short, long = sorted((bases(b), bases(a)), key=len)
    for start, word in words(short, word_size(len(long)), count):
        yield start, word in long, turned(word) in long


def _by_aligning(
    pairs: Sequence[_Pair], backends: list[Backend], memory: int
) -> Iterator[Strand | None]:
    both = [(a, x) for a, b in pairs for x in (b, View(b, "-").aligned)]

    def related(chosen: Sequence[_Pair], margin: float) -> list[bool]:
        texts = [record.residues for pair in chosen for record in pair]
        return (~look_unrelated(texts, "nucleotide", backends[0], margin)).tolist()  # type: ignore[no-any-return]

    passes = np.array(related(both, _DOUBTFUL))
    alone = passes & ~passes.reshape(-1, 2)[:, ::-1].ravel()
    alone[alone] = related(list(itertools.compress(both, alone)), _DECISIVE)
    for plus in range(0, len(both), 2):
        if alone[plus] or alone[plus + 1]:
            yield "+" if alone[plus] else "-"
            continue
        models = [_CLOSE] * (min(map(len, both[plus])) <= _SHORT)
        models += [_DISTANT] * bool(passes[plus] or passes[plus + 1])
        leads = [_lead(both[plus], both[plus + 1], x, backends, memory) for x in models]
        lead = max(leads, key=abs, default=0)
        yield None if abs(lead) < _DECISIVE else "+" if lead > 0 else "-"


def _lead(
    plus: _Pair, minus: _Pair, model: tuple[float, Mode], backends: list[Backend], memory: int
) -> float:
    """The log odds of the plus strand against the minus. Either may also be a stranger to `a`."""
    if not all(map(len, plus)):
        return 0
    evidence = []
    for a, b in plus, minus:
        problem = rough_model(*model, _chance_identity(a, b)).problem(a, b, memory)
        places = len(a) * len(b) if problem.local else len(a) + len(b)
        try:
            log_z = choice.choose(backends, problem).posterior(problem).log_z
        except TooLargeError:
            return 0
        evidence.append(float(np.logaddexp(0, log_z - math.log(places))))
    return evidence[0] - evidence[1]


def _chance_identity(a: Record, b: Record) -> float:
    """How often two random bases of theirs are the same: at least 1 in 4, and rounded up."""
    first, second = bases(a), bases(b)
    same = sum(first.count(base) * second.count(base) for base in b"ACGT")
    return max(math.ceil(100 * same / len(first) / len(second)) / 100, 0.25)
