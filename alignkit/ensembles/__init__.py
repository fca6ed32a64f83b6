"""The results: an ensemble, its alignments and samples, and how they are shown and saved."""
