"""How every command ends: errors in a line or two on stderr, and the exit status."""

import errno
import io
import os
import re
import signal
import sys
from contextlib import suppress
from typing import Any, NoReturn

import click

from isofile.engine.memory import collect_seldom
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


class _Pipe(io.FileIO):
    """A reader that stops early, as `head` does, changes neither the files nor the exit status."""

    def write(self, content: Any) -> int:
        try:
            return super().write(content)
        except OSError as error:
            if error.errno not in (errno.EPIPE, errno.EINVAL):  # Windows gives the second
                raise
            return len(content)


def _prepare_streams() -> None:
    for name in ("stdout", "stderr"):
        stream = getattr(sys, name)
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")
            if stream is getattr(sys, f"__{name}__") and not stream.isatty():
                pipe = io.BufferedWriter(_Pipe(stream.fileno(), "w", closefd=False))
                setattr(sys, name, io.TextIOWrapper(pipe, stream.encoding, "replace", line_buffering=True))


class Group(click.Group):
    """Takes a command in any case, and points to one that belongs under another group."""

    def resolve_command(
        self, context: click.Context, words: list[str]
    ) -> tuple[str | None, click.Command | None, list[str]]:
        name = words[0].lower()
        if name not in self.commands and not context.resilient_parsing:
            root = context.find_root().command
            assert isinstance(root, click.Group)
            groups = {"isofile": root} | {f"isofile {key}": each for key, each in root.commands.items()}
            homes = [path for path, each in groups.items() if name in getattr(each, "commands", ())]
            if homes:
                meant = " or ".join(f"'{' '.join([path, name, *words[1:3]])}'" for path in homes)
                raise click.UsageError(f"No such command '{words[0]}' here. Did you mean {meant}?", context)
        return super().resolve_command(context, [name if name in self.commands else words[0], *words[1:]])


class Main(Group):
    def main(self, *args: Any, **kwargs: Any) -> Any:
        _prepare_streams()
        if not args and "args" not in kwargs:
            collect_seldom()
            os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "1")  # looking for them is slow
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
            from isofile.engine.locate import advice_on_shipped

            others = len(error.problems) - 1
            more = f"And {others} more. For a filing, `check` lists them all." if others else ""
            _fail(error.problems[0], f"{more} {advice_on_shipped(error.problems[0])}".strip())
        except OSError as error:
            _fail(f"{error.filename or 'output'}: {error.strerror}.")
        except Exception as error:
            if os.environ.get("ISOFILE_DEBUG"):
                raise
            _fail(
                f"isofile has a fault of its own: {error!r}.", "Set ISOFILE_DEBUG=1 to see where, and please report it."
            )
