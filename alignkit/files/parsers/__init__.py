"""A parser for each sequence format. Each takes blocks of whole lines, and yields gapped records.

They split lines into words and never rely on column positions, so a pasted or indented file reads
the same. A letter that is not a residue stays in its record, and the scoring later reports it with
its position. A record that cannot be read is yielded as a `Faulty`, so that it does not end a
batch.
"""
