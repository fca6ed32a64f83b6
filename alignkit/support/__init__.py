"""Small tools that know nothing of alignments: errors, arrays, memory, threads and progress."""
