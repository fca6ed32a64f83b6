"""Sequences in, results out."""

from typing import TYPE_CHECKING

from alignkit.lazy import lazy_exports

if TYPE_CHECKING:
    from alignkit.io.facts import fact_note, fact_title, plugin_facts
    from alignkit.io.files import whole_file
    from alignkit.io.format import Format, Result
    from alignkit.io.parquet import write_parquet
    from alignkit.io.sampling import Sampling
    from alignkit.io.sequences import read_alignment, read_records
    from alignkit.io.source import read_text
    from alignkit.io.text import json_text, printable, spreadsheet_text
    from alignkit.io.unpack import unpack_limit

__all__ = [
    "Format",
    "Result",
    "Sampling",
    "fact_note",
    "fact_title",
    "json_text",
    "plugin_facts",
    "printable",
    "read_alignment",
    "read_records",
    "read_text",
    "spreadsheet_text",
    "unpack_limit",
    "whole_file",
    "write_parquet",
]

_MODULES = {
    "Format": "format",
    "Result": "format",
    "Sampling": "sampling",
    "fact_note": "facts",
    "fact_title": "facts",
    "json_text": "text",
    "plugin_facts": "facts",
    "printable": "text",
    "read_alignment": "sequences",
    "read_records": "sequences",
    "read_text": "source",
    "spreadsheet_text": "text",
    "unpack_limit": "unpack",
    "whole_file": "files",
    "write_parquet": "parquet",
}
__getattr__, __dir__ = lazy_exports(__name__, _MODULES)
