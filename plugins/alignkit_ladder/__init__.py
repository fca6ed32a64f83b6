"""The default scorings, `protein1` and `nucleotide1`, which adapt to the pair's distance."""

from alignkit import hookimpl


@hookimpl
def alignkit_scorings() -> dict[str, str]:
    return {
        "protein1": "alignkit_ladder.proteins:protein1",
        "nucleotide1": "alignkit_ladder.nucleotides:nucleotide1",
    }
