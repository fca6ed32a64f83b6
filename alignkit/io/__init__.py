"""Reading sequence files, and what a plugin needs to write results in a format of its own."""

from typing import TYPE_CHECKING

from alignkit.support.lazy import lazy_exports

if TYPE_CHECKING:
    from alignkit.ensembles.format import Format, ReadFormat, Result
    from alignkit.ensembles.sampling import Sampling
    from alignkit.files.atomic import whole_file
    from alignkit.files.parquet import write_parquet
    from alignkit.files.sequences import read_alignment, read_entries, read_records
    from alignkit.files.source import read_text
    from alignkit.files.unpack import unpack_limit
    from alignkit.io.facts import fact_note, fact_title, plugin_facts
    from alignkit.support.marks import confidence_marks
    from alignkit.support.text import json_text, printable, spreadsheet_text

__all__ = [
    "Format",
    "ReadFormat",
    "Result",
    "Sampling",
    "confidence_marks",
    "fact_note",
    "fact_title",
    "json_text",
    "plugin_facts",
    "printable",
    "read_alignment",
    "read_entries",
    "read_records",
    "read_text",
    "spreadsheet_text",
    "unpack_limit",
    "whole_file",
    "write_parquet",
]

_MODULES = {
    "Format": "alignkit.ensembles.format",
    "ReadFormat": "alignkit.ensembles.format",
    "Result": "alignkit.ensembles.format",
    "Sampling": "alignkit.ensembles.sampling",
    "confidence_marks": "alignkit.support.marks",
    "fact_note": "facts",
    "fact_title": "facts",
    "json_text": "alignkit.support.text",
    "plugin_facts": "facts",
    "printable": "alignkit.support.text",
    "read_alignment": "alignkit.files.sequences",
    "read_entries": "alignkit.files.sequences",
    "read_records": "alignkit.files.sequences",
    "read_text": "alignkit.files.source",
    "spreadsheet_text": "alignkit.support.text",
    "unpack_limit": "alignkit.files.unpack",
    "whole_file": "alignkit.files.atomic",
    "write_parquet": "alignkit.files.parquet",
}
__getattr__, __dir__ = lazy_exports(__name__, _MODULES)
