"""The command line: a thin layer on the library. Each command imports what it needs when it runs."""

import gc
import os
import sys
from importlib.machinery import ModuleSpec

import typer

from metrocal.cli import (
    apply,
    budget,
    certify,
    check,
    compare,
    drift,
    export,
    fit,
    init,
    recalibrate,
    register,
    schema,
    selftest,
    serve,
    tolerances,
    verify,
)
from metrocal.cli.console import INTERNAL_FAULT, exit_with, prepare_streams, report_fault, say
from metrocal.cli.translated import run_translated
from metrocal.errors import MetrocalError
from metrocal.limits import LAZY_COLLECTION
from metrocal.translation import ENGLISH, current_language, language_of_the_environment, speaking
from metrocal.version import __version__

_COMMANDS = (
    serve,
    init,
    check,
    certify,
    verify,
    register,
    drift,
    budget,
    fit,
    apply,
    export,
    recalibrate,
    compare,
    tolerances,
    schema,
    selftest,
)

app = typer.Typer(
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    no_args_is_help=True,
    context_settings={"help_option_names": ["-h", "--help"]},
)


def _version(asked: bool) -> None:
    if asked:
        say(f"metrocal {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: bool = typer.Option(
        False, "--version", callback=_version, is_eager=True, help="Show the version."
    ),
) -> None:
    """From a bench's readings to a calibration certificate.

    \b
    Examples:
      metrocal init indication gauge       write a job to start from
      metrocal check gauge                 compute it and judge it
      metrocal certify gauge --out issued  issue its certificate

    Bad input exits with 2, and a fault in metrocal itself with 70.
    """


for _module in _COMMANDS:
    app.command(_module.__name__.rpartition(".")[2])(_module.run)


def _run() -> None:
    try:
        if current_language() == ENGLISH:
            app(prog_name="metrocal")
        else:
            run_translated(app)
    except MetrocalError as error:
        sys.exit(report_fault(error))


def main() -> None:
    prepare_streams()
    gc.set_threshold(*LAZY_COLLECTION)
    try:
        with speaking(language_of_the_environment() or ENGLISH):
            _run()
    except (SystemExit, KeyboardInterrupt):
        raise
    except BaseException as error:  # a panic in a library's native code is no Exception
        sys.exit(report_fault(error))
    finally:
        gc.freeze()  # spares the interpreter a last search for garbage as it exits


class _WithoutFortran:
    """scipy asks numpy for all its names, and so imports its Fortran wrapper: an eighth of our start-up.

    metrocal's own process has no use for that, and gets an empty package in its place.
    """

    def find_spec(self, name: str, path: object, target: object = None) -> ModuleSpec | None:
        return ModuleSpec(name, None, is_package=True) if name == "numpy.f2py" else None


def start() -> None:
    """`main`, in a process of its own, where nothing but its own status may pass for a verdict."""
    exit_with(INTERNAL_FAULT)
    sys.meta_path.insert(0, _WithoutFortran())
    try:
        main()
    except SystemExit as stop:
        status = stop.code or 0
        exit_with(status if isinstance(status, int) else INTERNAL_FAULT)
        raise
    except MemoryError:  # there was too little even to report it
        os._exit(INTERNAL_FAULT)
