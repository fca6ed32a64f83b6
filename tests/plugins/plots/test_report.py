"""The report, driven in a browser as its reader would. Only files are opened."""

import io
import json
import random
from importlib.util import find_spec

import numpy as np
import pytest
from PIL import Image

import alignkit as ak
from alignkit.io import Result
from alignkit_plots import write_report
from alignkit_plots.report import Html

CSS = "css selector"


class Page:
    def __init__(self, browser, path):
        from selenium.webdriver import ActionChains, Keys

        self.browser, self.path = browser, path
        self.keys, self.act = Keys, lambda: ActionChains(browser, duration=0)

    def open(self, subject, width=1400):
        if isinstance(subject, Result):
            self.path.write_bytes(Html().render(subject))
        else:
            write_report(subject, self.path)
        screen = {"width": width, "height": 900, "deviceScaleFactor": 1, "mobile": False}
        self.browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", screen)
        self.browser.get(self.path.as_uri())

    def find(self, selector):
        """The element, once the page has drawn what was asked of it."""
        settle = "requestAnimationFrame(() => requestAnimationFrame(arguments[0]))"
        self.browser.execute_async_script(settle)
        return self.browser.find_element(CSS, selector)

    def texts(self, selector):
        script = "return [...document.querySelectorAll(arguments[0])].map(x => x.textContent)"
        return self.browser.execute_script(script, selector)

    def residue(self, side, at):
        return self.find(f'.residue[data-side="{side}"][data-at="{at}"]')

    def rows(self, columns=".column"):
        return tuple("".join(self.texts(f'{columns} [data-side="{side}"]')) for side in (0, 1))

    def partners(self):
        """The tooltip's names and probabilities."""
        assert self.find("#tip").is_displayed()
        cells = self.texts("#tip td")
        return dict(zip(cells[::4], map(float, cells[2::4]), strict=True))


@pytest.fixture
def page(browser, tmp_path):
    """Whatever a test does, the page logs no error and asks for nothing but itself."""
    page = Page(browser, tmp_path / "report.html")
    browser.get_log("performance")
    yield page
    assert browser.get_log("browser") == []
    events = [json.loads(entry["message"])["message"] for entry in browser.get_log("performance")]
    sent = [x["params"] for x in events if x["method"] == "Network.requestWillBeSent"]
    asked = {x["request"]["url"] for x in sent if x["documentURL"] == page.path.as_uri()}
    assert {url for url in asked if not url.startswith("data:")} == {page.path.as_uri()}


def test_summary_and_rows(page, globins):
    page.open(globins)
    alignment = globins.mea()
    assert page.browser.title == "Alignment of 1GDJ and 2HHB_A"
    assert page.find("#accuracy").text == f"{alignment.confidence.mean():.1%}"
    assert page.find("#identity").text == f"{alignment.identity:.1%}"
    assert page.find("#sure").text == str((alignment.confidence >= 0.9).sum())
    assert page.rows() == alignment.rows


@pytest.mark.parametrize("side", [0, 1])
def test_hovering_shows_the_likeliest_partners(page, globins, side):
    page.open(globins)
    page.act().move_to_element(page.residue(side, 52)).perform()
    chances = globins.match_probabilities().take(52, axis=side)
    other = (globins.b, globins.a)[side].residues
    every = {f"{other[at]} {at + 1}": p for at, p in enumerate(chances)}
    every["none"] = 1 - chances.sum()
    likeliest = {name: every[name] for name in sorted(every, key=every.get)[-7:]}
    assert page.partners() == pytest.approx(likeliest, abs=1e-3)
    assert len(page.texts(".partner")) == (chances >= 0.05).sum() - 1
    page.act().move_to_element(page.find("h1")).perform()
    assert not page.find("#tip").is_displayed()


def test_the_slider_hides_columns_below_it(page, globins):
    page.open(globins)
    alignment = globins.mea()
    page.find("#threshold").send_keys(page.keys.PAGE_UP * 8)
    kept = alignment.column_confidence >= 0.8
    assert page.find("#shown").text == f"0.80 {kept.sum()} of {len(kept)} columns shown"
    expected = tuple("".join(np.array(list(row))[kept]) for row in alignment.rows)
    assert page.rows(".column:not(.below)") == expected
    assert not page.find(".below .residue").is_displayed()
    page.find("#threshold").send_keys(page.keys.HOME)
    assert page.texts(".below") == []


def test_the_dot_plot_zooms_and_moves(page, globins):
    page.open(globins)
    whole = page.find("#view").text
    assert whole.replace("\N{EN DASH}", "-") == "Residues 1-153 down, 1-141 across."
    dots, views = page.find("#dots"), {whole}
    for step in (
        page.act().click(page.find("#zoom-in")),
        page.act().double_click(dots),
        page.act().drag_and_drop_by_offset(dots, 60, 60),
        page.act().send_keys("+"),
    ):
        step.perform()
        assert page.find("#view").text not in views
        views.add(page.find("#view").text)
    page.find("#zoom-reset").click()
    assert page.find("#view").text == whole


def test_a_click_finds_the_pair_in_the_dot_plot(page, globins):
    page.open(globins)
    i, j = globins.mea().pairs[110]
    page.residue(0, i).click()
    middle = page.find("#dots"), 29, -22  # of the frame, which has uneven margins
    page.act().move_to_element_with_offset(*middle).perform()
    a, b, chance = page.find("#tip").text.splitlines()
    assert a == f"{globins.a.residues[i]} {i + 1} of 1GDJ"
    assert b == f"{globins.b.residues[j]} {j + 1} of 2HHB_A"
    assert float(chance.split()[1]) == pytest.approx(globins.match_probabilities()[i, j], abs=1e-3)
    picture = Image.open(io.BytesIO(page.find("#dots").screenshot_as_png)).convert("L")
    x, y = picture.width // 2 + 29, picture.height // 2 - 22
    assert picture.getpixel((x, y)) < 80
    assert picture.getpixel((x + 120, y - 120)) > 240


def test_names_stay_text(page):
    name = '</script></title><b id="made">$script&amp;'
    record = ak.Record("MKVLE", name, "<!--<script> <i id=made>")
    ensemble = ak.ensemble(record, record)
    extras = {"facts": {"note": name, name: name}, "tables": {name: {name: [name]}}}
    page.open(Result("subopt", ensemble, [ensemble.mea()] * 2, [{"x": name}] * 2, **extras))
    page.act().move_to_element(page.residue(0, 1)).perform()
    assert page.partners()
    assert page.texts("#made") == []
    assert page.texts("h1 bdi, .note, details td") == [name] * 4
    assert record.description in page.find(".sequences").text


def test_choosing_among_alignments(page, globins):
    samples = globins.sample(3, seed=1)
    tables = {"distances": {"distance": [0, 2], "density": [0.25, 0.75]}}
    page.open(Result("sample", globins, samples, tables=tables))
    page.find("#choice option:last-child").click()
    assert page.rows() == samples[2].rows != samples[0].rows
    assert page.find("#density").get_property("naturalWidth") > 0


@pytest.mark.parametrize("pair", [("", "MKV"), ("WWWW", "PPPP"), ("GGGGWCWH", "PPWCWHPP")])
def test_local_and_empty_alignments(page, pair):
    alignment = ak.ensemble(*pair, scoring="blosum62", mode="local").optimal()
    page.open(alignment)
    page.find("#zoom-in").click()
    page.find("#rows").send_keys(page.keys.END, page.keys.ENTER)
    assert page.rows() == alignment.rows


def test_it_fits_a_phone(page, globins):
    page.open(globins, width=360)
    root = page.find("html")
    assert root.get_property("scrollWidth") == root.get_property("clientWidth")
    assert page.rows() == globins.mea().rows


def test_a_preview_without_scripts_shows_the_alignment(page, globins):
    page.browser.execute_cdp_cmd("Emulation.setScriptExecutionDisabled", {"value": True})
    try:
        page.open(globins)
        assert globins.mea().rows[1][:60] in page.browser.find_element(CSS, "pre").text
    finally:
        page.browser.execute_cdp_cmd("Emulation.setScriptExecutionDisabled", {"value": False})


@pytest.mark.skipif(not find_spec("alignkit_native._kernel"), reason="NumPy would take a minute")
def test_five_thousand_residues(page):
    rng, letters = random.Random(1), "ACDEFGHIKLMNPQRSTVWY"
    a = "".join(rng.choices(letters, k=4990)) + "WCHWCHWCHW"
    b = "".join(
        rng.choices([x, rng.choice(letters), "", x * 2], [50, 46, 2, 2])[0] for x in a[:-10]
    )
    b += a[-10:]
    page.open(ak.ensemble(a, b, scoring="blosum62", backend="native"))
    assert page.path.stat().st_size < 1e6
    assert len(page.texts(".column")) < 2500  # the rest are made as they come into view
    page.find("#rows").send_keys(page.keys.END, page.keys.ENTER)
    assert page.partners()[f"W {len(b)}"] > 0.9
    assert page.find("#view").text.startswith("Residues 4,961\N{EN DASH}5,000 down")


def test_numbers_run_down_the_minus_strand_and_round_a_circle(page):
    a = "TTGACCATGGCTAGCAAGGAGGAACTGTTCACCGGGTAACGTCAGGCATC"
    ensemble = ak.ensemble(a, "AGCCATGGTCAAGATGCCTG", strand="minus", circular=True, mode="local")
    page.open(ensemble.optimal())
    page.find(".column")
    assert page.rows() == (a[42:] + a[:12],) * 2
    assert page.texts(".numbers div") == ["43", "20", "12", "1"]
