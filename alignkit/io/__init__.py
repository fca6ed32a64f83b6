"""Sequences in, results out."""
