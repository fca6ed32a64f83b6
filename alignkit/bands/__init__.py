"""The option `band`: where long sequences may pair, and what to tell the user about it."""
