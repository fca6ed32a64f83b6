from alignkit_ladder.between import Scores
from alignkit_ladder.survey import Likelihoods, Region

def survey(
    a: bytes, b: bytes, letters: int, scores: Scores, rungs: Likelihoods
) -> tuple[list[Region], int, int, int, int, tuple[int, int], str]: ...
def chainless(sequences: tuple[bytes, ...], pairs: bytes, letters: int) -> bytes: ...
