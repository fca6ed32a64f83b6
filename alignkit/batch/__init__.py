"""Aligning many pairs.

`sources` finds the pairs in files, `chunks` groups them, `run` hands the chunks to threads or a
cluster, `rows` aligns one chunk, and `deliver` writes the rows as TSV or as `shards`.
"""
