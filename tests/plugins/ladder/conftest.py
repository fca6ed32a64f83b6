from fixtures.families import command, families, folder  # noqa: F401
