"""The command line's help and its complaints about usage, in another language than English."""

import contextlib
import inspect
import io
import re
import sys
from typing import Protocol

import typer

from metrocal.cli.console import BAD_INPUT, say, say_as_it_is
from metrocal.translation import phrase, spoken


class _Helped(Protocol):
    help: str | None


def _paragraph(text: str) -> str:
    """One that starts with \\b is a list of commands, each with a gloss after two spaces."""
    if not text.startswith("\b"):
        return spoken(" ".join(text.split()))
    return re.sub(r"(?m)(?<=\S  )[a-z].*$|^\w+:$", lambda match: spoken(match[0]), text)


def _translate(helped: _Helped) -> None:
    if helped.help:
        helped.help = "\n\n".join(map(_paragraph, inspect.cleandoc(helped.help).split("\n\n")))


def _with_headings(text: str) -> str:
    """What typer adds to the help by itself."""
    words = {
        "Usage:": phrase("Usage:"),
        "Arguments:": phrase("Arguments:"),
        "Options:": phrase("Options:"),
        "Commands:": phrase("Commands:"),
        "Show this message and exit.": phrase("Show this message and exit."),
        "[required]": phrase("[required]"),
        "[default:": phrase("[default:"),
    }
    for english, translated in words.items():
        text = text.replace(english, translated)
    return text


def _complaint(text: str) -> str:
    """What typer says of a wrong call."""
    words = {
        "Missing argument": phrase("Missing argument"),
        "Missing option": phrase("Missing option"),
        "No such option": phrase("No such option"),
        "No such command": phrase("No such command"),
        "Invalid value for": phrase("Invalid value for"),
        "Did you mean": phrase("Did you mean"),
        "Possible options": phrase("Possible options"),
        "requires an argument": phrase("requires an argument"),
        "does not take a value": phrase("does not take a value"),
        "Got unexpected extra argument(s)": phrase("Got unexpected extra argument(s)"),
        "is not a valid": phrase("is not a valid"),
        "is not in the range": phrase("is not in the range"),
    }
    for english, translated in words.items():
        text = text.replace(english, translated)
    return text


def run_translated(app: typer.Typer) -> None:
    group = typer.main.get_command(app)
    for command in (group, *vars(group)["commands"].values()):
        for helped in (command, *command.params):
            _translate(helped)
    arguments, printed = sys.argv[1:] or ["--help"], io.StringIO()
    asks_for_help = bool({"-h", "--help"} & set(arguments))
    try:
        with contextlib.redirect_stdout(printed) if asks_for_help else contextlib.nullcontext():
            status = group.main(arguments, prog_name="metrocal", standalone_mode=False)
    except typer.Abort:
        sys.exit(130)
    except Exception as error:
        if getattr(error, "exit_code", None) != BAD_INPUT:  # typer does not export the class of a wrong call
            raise
        say(f"error: {_complaint(error.format_message())}", error=True)  # type: ignore[attr-defined]
        say('See "metrocal --help".', error=True)
        sys.exit(BAD_INPUT)
    if asks_for_help:
        say_as_it_is(_with_headings(printed.getvalue().rstrip()))
    sys.exit(status or (0 if sys.argv[1:] else BAD_INPUT))
