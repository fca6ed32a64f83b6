"""The formats that results are written in."""

import alignkit as ak

__all__: list[str] = []

_FORMATS = {
    "cigar": "strings:Cigar",
    "clustal": "rows:Clustal",
    "csv": "tables:Csv",
    "digits": "strings:Digits",
    "emboss": "emboss:Emboss",
    "fasta": "rows:Fasta",
    "json": "document:Json",
    "parquet": "tables:Parquet",
    "stockholm": "rows:Stockholm",
    "text": "text:Text",
    "tsv": "tables:Tsv",
}


@ak.hookimpl
def alignkit_formats() -> dict[str, str]:
    return {name: f"{__name__}.{place}" for name, place in _FORMATS.items()}
