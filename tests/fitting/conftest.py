import numpy as np
import pytest

from alignkit.cli.main import main

PARTNERS = str.maketrans("ACDEFGHIKLMNPQRSTVWY", "WYKLNVPDEFQACHITSGMR")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def command(capsys):
    """Run alignkit. Gives its standard output and error; with `fails`, its one line of error."""

    def run(line, fails=False):
        with pytest.raises(SystemExit) as stop:
            main(line.split())
        out, err = capsys.readouterr()
        assert stop.value.code == 2 * fails, err
        if fails:
            assert (out, err.count("\n")) == ("", 1)
        return err if fails else (out, err)

    return run


@pytest.fixture
def families(folder):
    """Writes families in which letters change by a rule that no published matrix knows."""

    def write(name, count, seed=0, letters="ACDEFGHIKLMNPQRSTVWY", rule=PARTNERS):
        rng = np.random.default_rng(seed)
        (folder / name).mkdir()
        for number in range(count):
            top = "".join(rng.choice(list(letters), 44))
            bottom = "".join(x if rng.random() < 0.1 else x.translate(rule) for x in top)
            i, j = rng.integers(8, 16), rng.integers(24, 36)
            top = top[:i] + "---" + top[i + 3 : 40] + top[40:].lower()
            bottom = "--" + bottom[2:j] + "--" + bottom[j + 2 : 40] + bottom[40:].lower()
            (folder / name / f"{number}.fa").write_text(f">x\n{top}\n>y\n{bottom}\n")
        return name

    return write
