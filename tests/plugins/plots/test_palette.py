"""The colours stay apart for colour-blind readers, and letters stay legible on them."""

import itertools

import numpy as np
import pytest
from matplotlib.colors import to_rgb

from alignkit_plots.palette import GRADES, PATHS, shades

# On linear RGB, at full severity (Machado, Oliveira and Fernandes 2009).
VISIONS = {
    "typical": np.eye(3),
    "protan": [[0.152, 1.053, -0.205], [0.115, 0.786, 0.099], [-0.004, -0.048, 1.052]],
    "deutan": [[0.367, 0.861, -0.228], [0.280, 0.673, 0.047], [-0.012, 0.043, 0.969]],
    "tritan": [[1.256, -0.077, -0.179], [-0.078, 0.931, 0.148], [0.005, 0.691, 0.304]],
}
TO_XYZ = np.array([[0.4124, 0.3576, 0.1805], [0.2126, 0.7152, 0.0722], [0.0193, 0.1192, 0.9505]])


def xyz(colour, vision="typical"):
    """As a share of white's."""
    rgb = np.array(to_rgb(colour))
    linear = np.where(rgb <= 0.04045, rgb / 12.92, ((rgb + 0.055) / 1.055) ** 2.4)
    return TO_XYZ @ (VISIONS[vision] @ linear).clip(0, 1) / TO_XYZ.sum(axis=1)


def lab(colour, vision):
    t = xyz(colour, vision)
    x, y, z = np.where(t > 0.008856, np.cbrt(t), 7.787 * t + 16 / 116)
    return np.array([116 * y - 16, 500 * (x - y), 200 * (y - z)])


@pytest.mark.parametrize("vision", VISIONS)
def test_colours_of_one_key_stay_apart(vision):
    for key in [x.fill for x in GRADES], [x.bar for x in GRADES], PATHS:
        for one, other in itertools.combinations(key, 2):
            assert np.linalg.norm(lab(one, vision) - lab(other, vision)) > 15, (one, other)


@pytest.mark.parametrize("vision", VISIONS)
def test_likelier_dots_are_darker(vision):
    lightness = [lab(shade / 255, vision)[0] for shade in shades(np.linspace(0, 1, 21))]
    assert (np.diff(lightness) < 0).all()


@pytest.mark.parametrize("grade", GRADES, ids=lambda grade: grade.label)
def test_letters_have_the_contrast_that_wcag_asks(grade):
    dark, light = sorted(xyz(colour)[1] + 0.05 for colour in (grade.ink, grade.fill))
    assert light / dark >= 4.5
