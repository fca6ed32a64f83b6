import xml.etree.ElementTree as ET
from pathlib import Path

import pytest
from PIL import Image

from alignkit.cli.main import main


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("pair.fa").write_text(">long\nCPSGCTNFKCA\n>short\nCPTGNYKKCA\n")
    Path("mine.fa").write_text(">long\nCPSGCTNFKCA\n>short\nCPTG-NYKKCA\n")


def status(line):
    name, *flags = line.split()
    with pytest.raises(SystemExit) as stop:
        main([name, "pair.fa", "--scoring", "blosum62", *flags])
    return stop.value.code


@pytest.mark.parametrize(
    ("line", "labels"),
    [
        ("plot", {"Position in long", "Position in short", "Maximum expected accuracy"}),
        (
            "plot --draw mine.fa --draw optimal --samples 5",
            {"mine.fa", "Highest score", "5 samples"},
        ),
        ("plot --draw probability --anchor 2:2", {"Probability alignment"}),
        ("plot --kind alignment --region-a 2-9 --width 5", {"2", "6", "7", "9"}),
        ("plot --kind confidence --region-b 2-9", {"Position in short", "0.9 or more"}),
        ("plot --kind temperature --temperatures 0.5,2", {"T = 0.5", "T = 2"}),
        ("plot --kind density", {"Trace distance k from the baseline alignment"}),
        ("plot --kind shuffle --seed 7", {"As given", "Shuffled, seed 7"}),
        ("align", {"Match probability", "Confidence", "long"}),
        ("subopt", {"Trace distance k from the baseline alignment"}),
        ("sample -n 4 --seed 1", {"4 alignments"}),
    ],
)
def test_each_picture_has_its_labels(line, labels):
    assert status(f"{line} -o x.svg") == 0
    assert labels <= {text.text for text in ET.parse("x.svg").findall(".//{*}text")}


def test_dpi_sets_the_size():
    assert status("plot --kind confidence -o x.png --dpi 50") == 0
    assert Image.open("x.png").size == (220, 90)


def test_standard_output(capsysbinary):
    assert status("plot --kind confidence --format pdf") == 0
    assert capsysbinary.readouterr().out.startswith(b"%PDF")


def test_align_writes_the_report():
    assert status("align --decode optimal -o x.html") == 0
    page = Path("x.html").read_text("utf-8")
    assert "<title>Alignment of long and short</title>" in page
    assert "Highest score" in page


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("-o -", "--output must name a .png"),
        ("-o x.jpg", "must end in .png, .svg or .pdf"),
        ("--region-a 5-50", "--region-a must lie within the 11 residues"),
        ("--region-b 9-3", "--region-b must look like 20-80"),
        ("--width 5", "--width applies only to --kind alignment"),
        ("--kind alignment --draw none", "--draw must name one alignment"),
        ("--kind confidence --along a --region-b 1-5", "runs along one sequence"),
        ("--kind temperature --temperatures 1,hot", "--temperatures"),
        ("--draw absent.fa", "absent.fa"),
        ("--dpi 2400", "--dpi can be at most"),
    ],
)
def test_a_refusal_is_one_line_and_spares_the_old_file(flags, cause, capsys):
    Path("x.png").write_text("old")
    assert status(f"plot -o x.png {flags}") == 2
    (message,) = capsys.readouterr().err.splitlines()
    assert cause in message
    assert Path("x.png").read_text() == "old"
    assert {path.name for path in Path().iterdir()} == {"pair.fa", "mine.fa", "x.png"}
