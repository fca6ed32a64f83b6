"""Probabilities as one letter each."""

import numpy as np

from alignkit.support.arrays import Floats

_MARKS = np.frombuffer(b"0123456789*", np.uint8)


def confidence_marks(probabilities: Floats) -> str:
    """Return HMMER's code for each probability: the nearest tenth as a digit, and * from 0.95.

    Parameters
    ----------
    probabilities : numpy.ndarray
        Such as an alignment's `column_confidence`.

    Examples
    --------
    >>> import numpy as np
    >>> from alignkit.io import confidence_marks
    >>> confidence_marks(np.array([0.02, 0.56, 0.97]))
    '06*'
    """
    tenths = np.floor(probabilities * 10 + 0.5).astype(int).clip(0, 10)
    return bytes(_MARKS[tenths]).decode()
