"""What surrounds every command: the standard streams, signals, error messages and the exit status."""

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
from isofile.errors import IsofileError, cannot_write

DIFFERENT, TROUBLE, INTERRUPTED = 1, 2, 130


def complain(label: str, message: str) -> None:
    """Prints a message on stderr: on one line, and without anything that a terminal would obey."""
    from isofile.engine.locate import shipped_briefly

    message = message if label == "Error" else shipped_briefly(message)
    click.echo(f"{label}: " + re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", message), err=True)


def warn_of(messages: list[str]) -> None:
    for message in messages:
        complain("Warning", message)


def emit(text: str) -> None:
    """Prints CSV or JSON for a script: in UTF-8, whatever the console's code page."""
    click.echo(text.encode(), nl=False)


def _fail(message: str, more: str = "") -> NoReturn:
    with suppress(IsofileError):  # stderr may be on a full disk
        complain("Error", message)
        if more:
            click.echo(more, err=True)
    sys.exit(TROUBLE)


def _interrupt(number: int, _: object) -> NoReturn:
    if number != signal.SIGTERM:  # a terminal that closes may hang up twice, which would cut the clean-up short
        signal.signal(number, signal.SIG_IGN)
    raise KeyboardInterrupt


def _handle_signals() -> None:
    """Treats a termination or a hang-up as Ctrl-C, so that the command cleans up after itself."""
    with suppress(ValueError):  # only the main thread may listen
        signal.signal(signal.SIGTERM, _interrupt)
        if sys.platform != "win32" and signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:  # nohup ignores it
            signal.signal(signal.SIGHUP, _interrupt)


class _Stream(io.FileIO):
    """Standard output or error, for which a failed write is handled once.

    A reader that has gone, such as `head` or a closed terminal, changes neither the files nor the exit status. Any
    other failure is reported. What follows it is dropped, since Python would try again as it exits.
    """

    def __init__(self, descriptor: int, label: str) -> None:
        super().__init__(descriptor, "w", closefd=False)
        self.label = label
        self.is_terminal = self.isatty()
        self.has_failed = False

    def write(self, content: Any) -> int:
        try:
            return len(content) if self.has_failed else super().write(content)
        except OSError as error:
            self.has_failed = True
            if self.is_terminal or error.errno in (errno.EPIPE, errno.EINVAL):  # Windows gives the second
                return len(content)
            raise cannot_write(self.label, error, "What it holds is incomplete.") from None


def _prepare_streams() -> None:
    """Makes the standard streams replace characters that they cannot encode, and write through `_Stream`."""
    for name, label in (("stdout", "Standard output"), ("stderr", "Standard error")):
        stream = getattr(sys, name)
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")
            is_windows_console = sys.platform == "win32" and stream.isatty()
            if stream is getattr(sys, f"__{name}__") and not is_windows_console:
                buffer = io.BufferedWriter(_Stream(stream.fileno(), label))
                setattr(sys, name, io.TextIOWrapper(buffer, stream.encoding, "replace", line_buffering=True))


class CommandGroup(click.Group):
    """Takes a command in any case, and points to one that belongs under another group."""

    def resolve_command(
        self, context: click.Context, words: list[str]
    ) -> tuple[str | None, click.Command | None, list[str]]:
        name = words[0].lower()
        if name not in self.commands and not context.resilient_parsing:
            root = context.find_root().command
            assert isinstance(root, click.Group)
            groups = {"isofile": root} | {f"isofile {key}": command for key, command in root.commands.items()}
            paths = [path for path, group in groups.items() if name in getattr(group, "commands", ())]
            if paths:
                meant = " or ".join(f"'{' '.join([path, name, *words[1:3]])}'" for path in paths)
                raise click.UsageError(f"No such command '{words[0]}' here. Did you mean {meant}?", context)
        return super().resolve_command(context, [name if name in self.commands else words[0], *words[1:]])


class Main(CommandGroup):
    """The top command. It turns every error into a line or two on stderr and an exit status."""

    def main(self, *args: Any, **kwargs: Any) -> Any:
        _prepare_streams()
        if not args and "args" not in kwargs:
            collect_seldom()
            os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "1")  # looking for them is slow
            if sys.platform == "win32":  # its shells leave ~ to the program
                kwargs["args"] = [os.path.expanduser(word) for word in sys.argv[1:]]  # noqa: PTH111 (not all are paths)
        _handle_signals()
        # On Windows, click would take a name such as `book [2018].csv` for a pattern.
        kwargs.update(standalone_mode=False, windows_expand_args=False)
        try:
            try:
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
