"""What help and summaries say."""

import re
from pathlib import Path

import click
import pytest

from alignkit.cli.main import cli

LYSOZYME = (
    "KVFGRCELAAAMKRHGLDNYRGYSLGNWVCAAKFESNFNTQATNRNTDGSTDYGILQINSRWWCNDGRTPGSRNLCNIPCSALLSSDITASVN"
    "CAKKIVSDGNGMNAWVAWRNRCKGTDVQAWIRGCRL"
)


def flags(command, path):
    yield from ((f"{path} {x.opts[-1]}", x) for x in command.params if isinstance(x, click.Option))
    if isinstance(command, click.Group):
        context = click.Context(command)
        for name in command.list_commands(context):
            yield from flags(command.get_command(context, name), f"{path} {name}")


def test_every_flag_has_a_sentence_of_help():
    texts = {name: re.sub(r"\[default.*", "", x.help or "").strip() for name, x in flags(cli, "")}
    assert " matrix pam --distance" in texts
    assert [name for name, x in texts.items() if len(x.split()) < 4 or x[-1] != "."] == []


@pytest.mark.parametrize("line", ["align", "distance", "reliability", "sample", "subopt"])
def test_the_probability_of_a_path_is_never_offered_as_a_verdict(command, line):
    scores = re.findall("^Score .*", command(f"{line} globins.fasta"), re.MULTILINE)
    assert scores
    assert all("this exact path" in x for x in scores if "probability" in x)


@pytest.mark.parametrize("name", ["text", "html"])
@pytest.mark.parametrize("line", ["align", "distance", "reliability", "sample", "subopt -n 2"])
def test_every_summary_warns_of_unrelated_sequences(command, line, name):
    Path("lysozyme.fa").write_text(f">lysozyme\n{LYSOZYME}\n")
    warning = "These sequences look unrelated"
    assert warning in command(f"{line} globins.fasta lysozyme.fa --record-a 2 --format {name}")
    assert warning not in command(f"{line} globins.fasta --format {name}")
