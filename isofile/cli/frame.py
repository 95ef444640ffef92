"""How every command ends: errors in a line or two on stderr, and the exit status."""

import io
import os
import re
import signal
import sys
from contextlib import suppress
from typing import Any, NoReturn

import click

from isofile.errors import IsofileError

DIFFERENT, TROUBLE, INTERRUPTED = 1, 2, 130


def complain(label: str, message: str) -> None:
    """On one line, and without anything that a terminal would obey."""
    click.echo(f"{label}: " + re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", message), err=True)


def warn_of(messages: list[str]) -> None:
    for message in messages:
        complain("Warning", message)


def emit(text: str) -> None:
    """CSV or JSON for a script: UTF-8, whatever the console's code page."""
    click.echo(text.encode(), nl=False)


def _fail(message: str, more: str = "") -> NoReturn:
    complain("Error", message)
    if more:
        click.echo(more, err=True)
    sys.exit(TROUBLE)


def _terminated(*_: object) -> NoReturn:
    raise KeyboardInterrupt


class Main(click.Group):
    def main(self, *args: Any, **kwargs: Any) -> Any:
        for stream in (sys.stdout, sys.stderr):
            if isinstance(stream, io.TextIOWrapper):
                stream.reconfigure(errors="replace")
        with suppress(ValueError):  # only the main thread may listen
            signal.signal(signal.SIGTERM, _terminated)
        try:
            kwargs["standalone_mode"] = False
            sys.exit(super().main(*args, **kwargs))
        except click.exceptions.NoArgsIsHelpError as error:
            click.echo(error.format_message())
            sys.exit(0)
        except click.UsageError as error:
            _fail(error.format_message(), f"Try '{error.ctx.command_path} --help'." if error.ctx else "")
        except click.Abort:
            click.echo("Interrupted.", err=True)
            sys.exit(INTERRUPTED)
        except IsofileError as error:
            others = len(error.problems) - 1
            _fail(error.problems[0], f"And {others} more. For a filing, `check` lists them all." if others else "")
        except OSError as error:
            _fail(f"{error.filename or 'output'}: {error.strerror}.")
        except Exception as error:
            if os.environ.get("ISOFILE_DEBUG"):
                raise
            _fail(
                f"isofile has a fault of its own: {error!r}.", "Set ISOFILE_DEBUG=1 to see where, and please report it."
            )
