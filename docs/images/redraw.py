"""Redraw the pictures of the README, pictures.md and msa.md. Needs Debian's chromium."""

import os
import subprocess
import tempfile
from pathlib import Path

from PIL import Image

import alignkit as ak
import alignkit_msa
import alignkit_plots as plots

HERE = Path(__file__).resolve().parent
CHROMIUM = [
    "chromium",
    "--headless",
    "--disable-background-networking",
    "--host-resolver-rules=MAP * ~NOTFOUND",
    "--hide-scrollbars",
    "--window-size=1440,900",
    *(["--no-sandbox"] if os.geteuid() == 0 else []),
]


def main() -> None:
    ensemble = ak.ensemble(*ak.read_records(HERE.parents[1] / "examples" / "globins.fasta"))
    family = alignkit_msa.align(ak.read_records(HERE.parents[1] / "examples" / "family.fasta"))
    figures = {
        "family": alignkit_msa.plot(family),
        "globins": plots.overview_plot(ensemble, {"Maximum expected accuracy": ensemble.mea()}),
        "temperature": plots.temperature_plot(ensemble),
        "shuffle": plots.shuffle_plot(ensemble),
        "density": plots.density_plot(ak.analysis.distance_density(ensemble)),
    }
    with tempfile.TemporaryDirectory() as scratch:
        drafts = Path(scratch)
        for name, figure in figures.items():
            plots.save(figure, drafts / f"{name}.png", dpi=150)
        plots.write_report(ensemble, page := drafts / "report.html")
        shot = [f"--user-data-dir={drafts}/profile", f"--screenshot={drafts}/report.png"]
        subprocess.run([*CHROMIUM, *shot, page.as_uri()], check=True, capture_output=True)
        for draft in drafts.glob("*.png"):
            Image.open(draft).convert("RGB").save(HERE / draft.name, optimize=True)


if __name__ == "__main__":
    main()
