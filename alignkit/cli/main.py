"""The `alignkit` command: finds its subcommands, and turns every failure into one line."""

import io
import os
import sys
from collections.abc import Sequence
from typing import NoReturn

import click

import alignkit
from alignkit.discovery import registry
from alignkit.support.errors import AlignkitError, OptionError, suggestion
from alignkit.support.notices import warnings_to
from alignkit.support.signals import end_on_signals
from alignkit.support.text import printable

BAD_INPUT, INTERRUPTED, CLOSED_PIPE = 2, 130, 141


class _ClosedOutput(io.TextIOBase):
    """Stands for a standard output that was closed: an error only for a command that uses it."""

    def write(self, _: str = "") -> NoReturn:
        raise AlignkitError("standard output is closed, so the result has nowhere to go")

    buffer = property(write)


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return sorted(registry.usable("commands", click.Command))

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        """List the commands, importing only those that were registered without a summary."""
        summaries = registry.summaries("commands")
        commands = registry.usable("commands", click.Command, but=summaries)
        commands |= {name: click.Command(name, help=text) for name, text in summaries.items()}
        click.Group(commands=commands).format_commands(ctx, formatter)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command:
        if cmd_name not in (names := registry.names("commands")):
            hint = suggestion(cmd_name, names)
            raise click.UsageError(
                f"{cmd_name!r} is no command;{hint} 'alignkit --help' lists them"
            )
        return registry.find("commands", cmd_name, click.Command)


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(alignkit.__version__, "-V", "--version", message="alignkit %(version)s")
def cli() -> None:
    """Align two sequences, and say how far each column can be trusted.

    Start with: alignkit align pair.fasta
    """


def run(command: click.Command, name: str, arguments: Sequence[str] | None = None) -> NoReturn:
    """Run a click command as a program, then exit.

    An error prints one line and exits with status 2. Ctrl-C and a closed pipe print nothing.

    Parameters
    ----------
    command : click.Command
        What to run.
    name : str
        The program's name, for its help and messages.
    arguments : sequence of str, optional
        By default those of the process, in which case it also takes over its signals.

    Examples
    --------
    >>> import click
    >>> from alignkit.cli import run
    >>> try:
    ...     run(click.Command("hello", callback=lambda: print("hello")), "hello", [])
    ... except SystemExit as done:
    ...     print("status", done.code)
    hello
    status 0
    """

    def fail(message: str) -> NoReturn:
        print(f"{name}: error: {printable(message)}", file=sys.stderr)
        sys.exit(BAD_INPUT)

    def show(warning: str) -> None:
        print(f"{name}: warning: {printable(warning)}", file=sys.stderr)

    sys.stdout = sys.stdout or _ClosedOutput()
    sys.stderr = sys.stderr or io.StringIO()  # or `print` would send warnings to standard output
    if arguments is None:
        arguments = sys.argv[1:]
        end_on_signals()
    try:
        try:
            with warnings_to(show), command.make_context(name, list(arguments)) as context:
                command.invoke(context)
        finally:
            sys.stdout.flush()
    except click.exceptions.Exit as done:
        sys.exit(done.exit_code)
    except click.exceptions.NoArgsIsHelpError as error:
        error.show()
        sys.exit(BAD_INPUT)
    except click.ClickException as error:
        fail(" ".join(error.format_message().split()))
    except OptionError as error:
        fail(f"--{error.option.replace('_', '-')} {error.complaint}")
    except AlignkitError as error:
        fail(str(error))
    except MemoryError:
        from alignkit.support.memory import allowance, format_size

        size, source = allowance()
        fail(f"out of memory: {source} allows {format_size(size)}, and this work needs more")
    except (KeyboardInterrupt, click.Abort):
        sys.exit(INTERRUPTED)
    except OSError as error:
        # Whatever is still buffered would fail again as Python exits.
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
        if isinstance(error, BrokenPipeError):
            sys.exit(CLOSED_PIPE)
        fail(f"{error.filename}: {error.strerror}" if error.filename else str(error))
    sys.exit(0)


def main(arguments: Sequence[str] | None = None) -> NoReturn:
    run(cli, "alignkit", arguments)
