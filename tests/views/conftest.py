from fixtures.commands import command, folder  # noqa: F401
