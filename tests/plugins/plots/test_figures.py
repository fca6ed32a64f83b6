"""Figures show the ensemble's own numbers, in the right places."""

import io
import xml.etree.ElementTree as ET

import matplotlib.colors
import matplotlib.path
import numpy as np
import pytest
from matplotlib.figure import Figure
from PIL import Image

import alignkit as ak
import alignkit_plots as plots
from alignkit_plots.palette import GRADES

SHORT = "CPSGCTNFKCA", "CPTGNYKKCA"
OF_A_PAIR = [
    plots.alignment_plot,
    plots.confidence_plot,
    plots.dot_plot,
    plots.overview_plot,
    plots.shuffle_plot,
    lambda subject: plots.temperature_plot(subject, [1, 2]),
]


def dots(ax):
    return np.asarray(ax.images[0].get_array())


def visible(ensemble):
    table = ensemble.match_probabilities()
    return np.where(table > 1e-3, table, 0)


def pixels(figure):
    figure.savefig(stream := io.BytesIO(), format="png", dpi=100)
    return np.asarray(Image.open(stream).convert("RGB"))


def pixel_at(picture, ax, x, y):
    left, up = ax.transData.transform((x, y))
    return picture[int(len(picture) - up), int(left)]


def test_dots_are_the_match_probabilities(globins):
    assert dots(plots.dot_plot(globins).axes[0]) == pytest.approx(visible(globins))
    part = plots.dot_plot(globins, a_span=(40, 70), b_span=(30, 65)).axes[0]
    assert dots(part) == pytest.approx(visible(globins)[40:70, 30:65])
    assert (part.get_ylim(), part.get_xlim()) == ((70.5, 40.5), (30.5, 65.5))


def test_a_sure_pair_is_dark_at_its_position_from_one():
    figure = plots.dot_plot(ak.ensemble("GGGWCW", "WCW", scoring="blosum62"))
    picture, ax = pixels(figure), figure.axes[0]
    assert pixel_at(picture, ax, 2, 5).max() < 110
    assert pixel_at(picture, ax, 2, 2).min() > 230


def test_a_pooled_dot_is_the_highest_of_its_block(globins):
    ensemble = ak.ensemble(globins.a.residues * 2, globins.b.residues[:50], scoring="gonnet250")
    expected = visible(ensemble).reshape(153, 2, 50).max(axis=1)
    assert dots(plots.dot_plot(ensemble).axes[0]) == pytest.approx(expected)


def test_an_outline_holds_its_pairs_and_no_others():
    alignment = ak.ensemble(*SHORT).alignment([(0, 1), (1, 2), (4, 3), (7, 7), (8, 8)])
    (lines,) = plots.dot_plot(alignment).axes[0].collections
    shapes = [matplotlib.path.Path(outline) for outline in lines.get_segments()]
    centres = [(i + 1.0, j + 1.0) for i, j in np.ndindex(11, 10)]
    held = [
        [i - 1, j - 1]
        for i, j in centres  # Those of the next diagonals lie on the line itself.
        if any(x.contains_points([(j - 0.1, i), (j + 0.1, i)]).all() for x in shapes)
    ]
    assert held == alignment.pairs.tolist()


def test_overlays_are_named_and_a_cut_is_stated():
    ensemble = ak.ensemble(*SHORT)
    overlays = {"_best": ensemble.optimal(), "samples": ensemble.sample(201, seed=1)}
    legend = plots.dot_plot(ensemble, overlays).axes[0].get_legend()
    assert [x.get_text() for x in legend.get_texts()] == ["_best", "samples (the first 200)"]


@pytest.mark.parametrize("side", [0, 1])
def test_bars_are_the_probability_of_each_residues_column(globins, side):
    table = globins.match_probabilities()
    table = table.T if side else table
    expected = 1 - table.sum(axis=1)
    for pair in globins.mea().pairs:
        expected[pair[side]] = table[pair[side], pair[1 - side]]
    top = plots.confidence_plot(globins, "ab"[side]).axes[0].patches[-1].get_data()
    assert top.values == pytest.approx(expected, abs=1e-5)
    assert top.edges[0] == 0.5


def test_columns_take_the_colour_of_their_probability(globins):
    alignment = globins.mea()
    figure = plots.alignment_plot(alignment, width=200)
    boxes = figure.axes[0].collections[1].get_facecolors()
    for (i, j), colour in zip(alignment.columns, boxes, strict=True):
        p = globins.match_probabilities()[i, j]
        grade = 4 if min(i, j) < 0 else sum(p < bound for bound in (0.9, 0.7, 0.5))
        assert matplotlib.colors.to_hex(colour) == GRADES[grade].fill


def test_each_temperature_keeps_the_rest_of_the_model():
    options = {"scoring": "blosum45", "gap_open": 5, "mode": "local", "k": 2.0}
    figure = plots.temperature_plot(ak.ensemble(*SHORT, **options).anchored([(3, 3)]))
    for ax, temperature in zip(figure.axes[:-1], (0.008, 0.3, 0.5, 0.7, 1, 10), strict=True):
        expected = ak.ensemble(*SHORT, **options, temperature=temperature).anchored([(3, 3)])
        assert dots(ax) == pytest.approx(visible(expected))
        assert ax.get_title() == f"T = {temperature}"


def test_a_shuffled_pair_stands_beside_the_real_one(globins):
    real, chance, _ = plots.shuffle_plot(globins, seed=4).axes
    assert dots(real) == pytest.approx(visible(globins))
    assert dots(chance) == pytest.approx(visible(ak.analysis.shuffled(globins, 4)))


def test_a_density_shows_its_mean_or_what_it_leaves_out():
    whole = plots.density_plot([0.5, 0, 0.25, 0.25]).axes[0]
    assert whole.patches[0].get_data().values.tolist() == [0.5, 0, 0.25, 0.25]
    assert whole.lines[0].get_xdata()[0] == 1.25
    assert "up to 1 hold 0.3" in plots.density_plot([0.1, 0.2]).axes[0].get_title("right")


def test_figures_draw_on_the_users_axes(globins):
    figure = Figure()
    left, right = figure.subplots(1, 2)
    assert plots.dot_plot(globins, ax=left) is plots.confidence_plot(globins, ax=right) is figure
    assert (len(left.images), len(right.patches)) == (1, len(GRADES))


@pytest.mark.parametrize("draw", OF_A_PAIR)
def test_names_stay_text(draw, tmp_path):
    name = "$\\x{$<script>&\x1b"
    plots.save(draw(ak.ensemble(ak.Record(SHORT[0], name), SHORT[1])), tmp_path / "x.svg")
    root = ET.parse(tmp_path / "x.svg").getroot()
    assert "$\\x{$<script>&\\x1b" in "".join(root.itertext())
    assert not root.findall(".//{*}script")


@pytest.mark.parametrize("draw", OF_A_PAIR)
@pytest.mark.parametrize("pair", [("", "MKV"), ("W", "MKVLE" * 50)], ids=["empty", "flat"])
def test_nothing_runs_off_the_edge(draw, pair):
    a, b = (ak.Record(residues, "tr|A0A024R161|A0A024R161_HUMAN|more") for residues in pair)
    picture = pixels(draw(ak.ensemble(a, b, scoring="blosum62", mode="local")))
    assert picture[[0, -1]].min() == picture[:, [0, -1]].min() == 255
    assert picture.min() < 100


@pytest.mark.parametrize(
    ("extension", "start"), [("png", b"\x89PNG"), ("SVG", b"<?xml"), ("pdf", b"%PDF")]
)
def test_the_same_figure_gives_the_same_file(extension, start, tmp_path):
    paths = [tmp_path / f"{name}.{extension}" for name in "xy"]
    for path in paths:
        plots.save(plots.alignment_plot(ak.align(*SHORT)), path)
    assert paths[0].read_bytes() == paths[1].read_bytes()
    assert paths[0].read_bytes().startswith(start)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda x: plots.dot_plot("MKV"), "not a str"),
        (lambda x: plots.dot_plot(x, [3]), "only alignments"),
        (lambda x: plots.dot_plot(x, ak.align("MKV", "MKV")), "other sequences"),
        (lambda x: plots.dot_plot(x, a_span=(5, 500)), "within the 153 residues"),
        (lambda x: plots.dot_plot(x, b_span=5), r"must be \(start, end\)"),
        (lambda x: plots.confidence_plot(x, "c"), "'a' or 'b'"),
        (lambda x: plots.alignment_plot(x, width=0), "width"),
        (lambda x: plots.temperature_plot(x, []), "1 to 24"),
        (lambda x: plots.density_plot([2, 3]), "list of probabilities"),
        (lambda x: plots.save(Figure(), "x.bmp"), "must end in .png"),
        (lambda x: plots.save(Figure(), "x.png", dpi=1), "between 20 and 2400"),
    ],
)
def test_bad_arguments_are_explained(globins, call, cause):
    with pytest.raises(ak.AlignkitError, match=cause):
        call(globins)


def test_axes_are_numbered_in_the_sequences_as_given():
    a = "TTGACCATGGCTAGCAAGGAGGAACTGTTCACCGGGTAACGTCAGGCATC"
    ensemble = ak.ensemble(a, "AGCCATGGTCAAGATGCCTG", strand="minus", circular=True)
    for figure in plots.dot_plot(ensemble), plots.temperature_plot(ensemble, [1]):
        figure.draw_without_rendering()
        ax = figure.axes[0]
        labels = {x.get_text(): x.get_position()[0] for x in ax.get_xticklabels()}
        assert (labels["20"], labels["10"]) == (1, 11)
        assert dots(ax).argmax(axis=0).tolist() == [(42 + j) % 50 for j in range(20)]
