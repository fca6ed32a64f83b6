import base64
import io
import re
import subprocess
import sys
from html.parser import HTMLParser

import numpy as np
from PIL import Image

import alignkit as ak
import alignkit_plots as plots


class Shown(HTMLParser):
    """What a notebook gets for an object."""

    def __init__(self, thing):
        super().__init__()
        self.text, self.tags = "", {}
        self.feed(thing._repr_mimebundle_(include=None, exclude=None)["text/html"])

    def handle_starttag(self, tag, attributes):
        self.tags[tag] = dict(attributes)

    def handle_data(self, data):
        self.text += data


def test_an_alignment_shows_its_rows(globins):
    alignment = globins.optimal()
    text = Shown(alignment).text
    for name, row in zip(("1GDJ", "2HHB_A"), alignment.rows, strict=True):
        assert "".join(re.findall(rf"{name} +\d+ (\S+) \d+", text)) == row


def test_an_ensemble_shows_its_dot_plot(globins):
    source = Shown(globins).tags["img"]["src"].removeprefix("data:image/png;base64,")
    lightness = np.asarray(Image.open(io.BytesIO(base64.b64decode(source))).convert("L"))
    table = globins.match_probabilities()
    assert lightness[table > 0.9].max() < 80
    assert lightness[table < 1e-3].min() == 255


def test_samples_show_their_first_few():
    samples = ak.ensemble("MKVLE", "MKILE").sample(1005, seed=1)
    assert "and 1,000 more alignments" in Shown(samples).text


def test_a_long_alignment_is_cut_and_says_so():
    assert "and 50 more columns" in Shown(ak.align("MKVLE" * 250, "MKVLE")).text


def test_an_ensemble_too_large_to_draw_falls_back_to_its_repr():
    ensemble = ak.ensemble("MKVLE" * 2000, "MKILE" * 2000, backend="numpy", memory="10MB")
    assert ensemble._repr_mimebundle_() == {}


def test_names_stay_text():
    ensemble = ak.ensemble(ak.Record("MKVLE", '"><script>&lt;'), "MKILE")
    for shown in Shown(ensemble), Shown(ensemble.mea()):
        assert '"><script>&lt;' in shown.text
        assert "script" not in shown.tags


def test_a_figure_shows_without_pyplot(globins):
    assert plots.confidence_plot(globins)._repr_png_().startswith(b"\x89PNG")


def test_display_and_report_need_no_matplotlib(tmp_path):
    script = (
        "import sys, alignkit as ak, alignkit_plots as plots;"
        "ensemble = ak.ensemble('MKVLE', 'MKILE'); assert ensemble._repr_mimebundle_();"
        "plots.write_report(ensemble, 'x.html'); sys.exit('matplotlib' in sys.modules)"
    )
    subprocess.run([sys.executable, "-c", script], cwd=tmp_path, check=True)
