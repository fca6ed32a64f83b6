"""Many pairs.

`sources` finds them in files, `chunks` cuts them up, `run` deals the chunks out, `rows` aligns
one, and `deliver` takes the rows to TSV or to `shards`.
"""
