from pathlib import Path
from typing import Annotated

import typer

from metrocal.cli import options
from metrocal.cli.console import say


def run(
    folder: Annotated[
        Path, typer.Argument(help="That of the jobs and certificates. It is made if need be.")
    ] = Path(),
    port: Annotated[int | None, typer.Option(min=0, max=65535, help="Else 8734, or any that is free.")] = None,
    no_browser: Annotated[bool, typer.Option("--no-browser", help="Only print the address.")] = False,
    token: options.Token = None,
    key: options.Key = None,
    timestamp: options.Timestamp = None,
    policy: options.Policy = None,
) -> None:
    """Open the bench in a browser, on this machine alone.

    The first line of output is the address to open. Stop it with Ctrl+C.

    \b
    Example:
      metrocal serve laboratory
    """
    from metrocal.web.issuing import SigningOptions
    from metrocal.web.server import serve

    def announce(address: str) -> None:
        say(address)
        say("The bench is open at that address. Keep this window open, and stop it with Ctrl+C.")
        if not no_browser:
            import threading
            import webbrowser

            threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()

    serve(folder, port, SigningOptions(token, key, timestamp, policy), announce)
