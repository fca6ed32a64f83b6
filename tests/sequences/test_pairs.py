"""What a batch keeps about its sequences."""

import pickle

import alignkit as ak
from alignkit.sequences.pairs import Notebook

RECORDS = [ak.Record(letter * 100) for letter in "ACDE"]


def worked_out(notebook, seen):
    """The records that had no note yet."""
    seen.clear()
    notebook.pairs(RECORDS + RECORDS[::-1], lambda x: x).each(seen.append, weight=1000)
    return seen


def test_a_full_notebook_keeps_its_first_notes():
    notebook, seen = Notebook(150_000), []
    assert worked_out(notebook, seen) == RECORDS
    assert worked_out(notebook, seen) == RECORDS[2:]
    assert worked_out(notebook, seen) == RECORDS[2:]


def test_a_notebook_goes_to_another_process_empty():
    worked_out(used := Notebook(10**6), [])
    assert pickle.dumps(used) == pickle.dumps(Notebook(10**6))
