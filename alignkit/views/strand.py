"""Which strand of `b` matches `a`.

The question is about the letters, so one fixed test answers it, whatever the user's model. It has
three steps, and each takes only the pairs that the cheaper one before it left open:

1. exact words of the shorter sequence, looked up in the longer;
2. the screen of `looks_unrelated`, on both strands;
3. the odds of each strand, summed over all alignments.
"""

import itertools
import math
from collections.abc import Iterator, Sequence

import numpy as np

from alignkit.backends import choice
from alignkit.backends.backend import Backend
from alignkit.model.model import Model
from alignkit.relatedness import look_unrelated
from alignkit.sequences.record import Record
from alignkit.sequences.view import Strand, View
from alignkit.support.errors import TooLargeError
from alignkit.views.rough import rough_model
from alignkit.views.words import bases, word_size, words

_DECISIVE = 6.0  # nats: odds of 400 to 1
_SHORT = 50  # bases: up to here a true match may be too short for the screen
_LEAST_WORDS = 3
_COMPLEMENTS = bytes.maketrans(b"ACGT", b"TGCA")


def better_strands(
    pairs: Sequence[tuple[Record, Record]], backends: list[Backend], memory: int
) -> list[View]:
    """The view of each `b`: turned on decisive evidence, and in doubt if there is none."""
    strands = [_by_words(a, b) for a, b in pairs]
    if left := [place for place, strand in enumerate(strands) if not strand]:
        found = _by_aligning([pairs[place] for place in left], backends, memory)
        for place, strand in zip(left, found, strict=True):
            strands[place] = strand
    return [View(b, x or "+", not x) for (_, b), x in zip(pairs, strands, strict=True)]


def may_be_reversed(a: Record, b: Record) -> bool:
    """Whether more words are found on the minus strand. It takes microseconds for most pairs."""
    plus = minus = 0
    for forward, backward in _words_found(a, b):
        plus, minus = plus + forward, minus + backward
        if plus >= minus + 2:
            return False
    return minus > plus


def _by_words(a: Record, b: Record) -> Strand | None:
    """The strand that has half of the words, if the other has next to none."""
    found = list(_words_found(a, b))
    plus, minus = sum(x for x, _ in found), sum(x for _, x in found)
    if max(plus, minus) < max(_LEAST_WORDS, len(found) / 2, 8 * min(plus, minus)):
        return None
    return "+" if plus > minus else "-"


def _words_found(a: Record, b: Record) -> Iterator[tuple[bool, bool]]:
    """For words spread along the shorter sequence: whether each strand of the longer has it."""
    short, long = sorted((bases(b), bases(a)), key=len)
    for _, word in words(short, word_size(len(long))):
        yield word in long, word.translate(_COMPLEMENTS)[::-1] in long


def _by_aligning(
    pairs: Sequence[tuple[Record, Record]], backends: list[Backend], memory: int
) -> Iterator[Strand | None]:
    both = [(a, x) for a, b in pairs for x in (b, View(b, "-").aligned)]

    def related(chosen: Sequence[tuple[Record, Record]], margin: float) -> list[bool]:
        texts = [record.residues for pair in chosen for record in pair]
        return (~look_unrelated(texts, "nucleotide", backends[0], margin)).tolist()  # type: ignore[no-any-return]

    passes = np.array(related(both, 0))
    alone = passes & ~passes.reshape(-1, 2)[:, ::-1].ravel()
    alone[alone] = related(list(itertools.compress(both, alone)), _DECISIVE)
    for plus in range(0, len(both), 2):
        if alone[plus] or alone[plus + 1]:
            yield "+" if alone[plus] else "-"
            continue
        models = [rough_model(0.9, "global")] * (min(map(len, both[plus])) <= _SHORT)
        models += [rough_model(0.75, "local")] * bool(passes[plus] or passes[plus + 1])
        try:
            odds = [_log_odds(*pair, models, backends, memory) for pair in both[plus : plus + 2]]
        except TooLargeError:
            odds = [0, 0]
        yield None if abs(odds[0] - odds[1]) < _DECISIVE else "+" if odds[0] > odds[1] else "-"


def _log_odds(
    a: Record, b: Record, models: Sequence[Model], backends: list[Backend], memory: int
) -> float:
    """ln (1 + the odds that the two are related): 0 for strangers, however unlike they are."""
    total = 0.0
    for model in models if a.residues and b.residues else ():
        problem = model.problem(a, b, memory)
        places = len(a) * len(b) if problem.local else len(a) + len(b)
        log_z = choice.choose(backends, problem).posterior(problem).log_z
        total = float(np.logaddexp(total, log_z - math.log(places)))
    return total
