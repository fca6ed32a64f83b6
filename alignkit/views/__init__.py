"""Choosing how to read a pair before it is aligned, such as on which strand."""
