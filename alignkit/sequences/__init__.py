"""Sequences as records, and whether they are proteins or nucleic acids."""
