"""A parser for each sequence format: blocks of whole lines in, records with their gaps out.

They go by words, never by columns, so that a file which was pasted or indented reads the same.
A letter that is no residue stays in its record, for the scoring to refuse with its position, and
a record that cannot be read is given as a `Faulty`: one bad record then does not end a batch.
"""
