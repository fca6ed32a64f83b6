"""The options of `Aligner`, as flags that any command can take."""

import functools
from collections.abc import Callable
from typing import Any

import click

_MODEL_FLAGS: dict[str, tuple[str, str]] = {
    "scoring": (
        "NAME|FILE",
        "A matrix (blosum62), a series (gonnet, pam, blosum), or a matrix or model file. "
        "[default: auto, by molecule]",
    ),
    "molecule": (
        "auto|protein|dna|rna",
        "What the sequences are made of. [default: auto, guessed from the letters]",
    ),
    "strand": (
        "plus|minus|both",
        "Which strand of the second sequence to align, if it is DNA or RNA. [default: both, which "
        "turns it only on decisive evidence]",
    ),
    "circular": ("", "The first sequence is a circle, such as a plasmid or a mitochondrion."),
    "translate": (
        "",
        "Align DNA with a protein, or two coding sequences codon by codon, in the frames that fit.",
    ),
    "genetic_code": (
        "NUMBER|NAME",
        "Which of NCBI's genetic codes --translate uses. [default: 1, the standard code]",
    ),
    "match": (
        "SCORE",
        "The score of two equal letters, such as 2. With --mismatch, it replaces --scoring.",
    ),
    "mismatch": (
        "SCORE",
        "The score of two different letters, such as -3. K is solved from it and --match.",
    ),
    "gap_open": (
        "COST",
        "A gap of L residues costs OPEN + (L - 1) * EXTEND. [default: the scoring's own]",
    ),
    "gap_extend": (
        "COST",
        "The cost of each residue of a gap after the first. [default: the scoring's own]",
    ),
    "gaps": ("NAME:COSTS", "Another gap model, such as capped:12,4,48."),
    "end_gaps": (
        "POLICY",
        "What gaps at the ends cost: free, interior, overlap, fit, OPEN,EXTEND, or "
        "each:a_start=free,b_end=free. [default: free, unless the scoring has its own]",
    ),
    "mode": (
        "global|local",
        "Align the sequences from end to end, or only the parts that match. [default: global]",
    ),
    "band": (
        "auto|N",
        "Approximate, for long sequences: pair residues only near their chain of exact matches, "
        "or within N of the diagonals from corner to corner. [default: none, which is exact]",
    ),
    "temperature": (
        "T",
        "Above 1, spread the probability over more alignments: each weighs exp(score / (K * T)). "
        "[default: 1]",
    ),
    "k": (
        "K",
        "The unit of the scores: how much makes an alignment e times as probable. "
        "[default: the scoring's own]",
    ),
    "recursion": (
        "NAME",
        "Which paths count as alignments. canonical counts each set of pairs once; the others "
        "reproduce older programs. [default: canonical]",
    ),
    "sampler": (
        "NAME",
        "How random alignments are drawn; 'alignkit plugins' lists the ways. "
        "[default: backtracking]",
    ),
    "preset": ("NAME", "proba or miyazawa: everything as in that paper; other flags override."),
    "backend": (
        "NAME",
        "What does the computing, such as native or numpy. [default: auto, the fastest that is "
        "exact]",
    ),
    "memory": (
        "SIZE",
        "The most that the work may take, beyond start-up. [default: half of what the machine, "
        "container or job allows]",
    ),
}


class Command(click.Command):
    """A `click.Command` whose help lists the flags of `model_options` under their own heading.

    Examples
    --------
    >>> import click
    >>> from alignkit.cli import Command, model_options
    >>> @click.command(cls=Command)
    ... @model_options
    ... def show(options):
    ...     pass
    >>> "Model:" in show.get_help(click.Context(show))
    True
    """

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        """Write the sections "Options" and "Model" of the help. Click calls this."""
        sections: dict[str, list[tuple[str, str]]] = {"Options": [], "Model": []}
        for parameter in self.get_params(ctx):
            if isinstance(parameter, click.Option) and (record := parameter.get_help_record(ctx)):
                sections["Model" if parameter.name in _MODEL_FLAGS else "Options"].append(record)
        for title, records in sections.items():
            if records:
                with formatter.section(title):
                    formatter.write_dl(records)


def model_options(command: Callable[..., None]) -> Callable[..., None]:
    """Add a flag for each option of `Aligner`, such as `--scoring` and `--gap-open`.

    Parameters
    ----------
    command : callable
        The function of a click command. It gets the flags that were given as the dict `options`,
        ready for `Aligner(**options)`.

    Examples
    --------
    >>> import click
    >>> from alignkit.cli import model_options
    >>> @click.command()
    ... @model_options
    ... def show(options):
    ...     print(options)
    >>> show.main(["--mode", "local"], standalone_mode=False)
    {'mode': 'local'}
    """

    @functools.wraps(command)
    def gather(**given: Any) -> None:
        flags = {name: given.pop(name) for name in _MODEL_FLAGS}
        command(options={name: x for name, x in flags.items() if x is not None}, **given)

    for name, (metavar, text) in reversed(_MODEL_FLAGS.items()):
        kind: dict[str, Any] = (
            {"metavar": metavar} if metavar else {"is_flag": True, "default": None}
        )
        click.option(f"--{name.replace('_', '-')}", help=text, **kind)(gather)
    return gather
