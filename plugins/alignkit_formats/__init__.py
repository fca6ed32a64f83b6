"""The formats that results are written in."""

import alignkit as ak

__all__: list[str] = []

_FORMATS = {
    "cigar": ("strings:Cigar", ".cigar"),
    "clustal": ("rows:Clustal", ".aln .clustal .clw"),
    "csv": ("tables:Csv", ".csv"),
    "digits": ("strings:Digits", ".digits"),
    "emboss": ("emboss:Emboss", ".emboss .pair .needle .water"),
    "fasta": ("rows:Fasta", ".fasta .fa .afa .fas .faa .fna"),
    "json": ("document:Json", ".json"),
    "parquet": ("tables:Parquet", ".parquet .pq"),
    "stockholm": ("rows:Stockholm", ".sto .stk .sth .stockholm"),
    "text": ("text:Text", ".txt"),
    "tsv": ("tables:Tsv", ".tsv .tab"),
}


@ak.hookimpl
def alignkit_formats() -> dict[str, tuple[str, str]]:
    return {name: (f"{__name__}.{place}", ends) for name, (place, ends) in _FORMATS.items()}
