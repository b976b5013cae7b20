"""Serving the bench on the loopback."""

import logging
import os
import secrets
import socket
import sys
import threading
from collections.abc import Callable
from contextlib import closing, suppress
from pathlib import Path

from waitress.server import create_server

from metrocal.errors import MetrocalError, SetupError
from metrocal.translation import language_of_the_environment
from metrocal.web.app import LARGEST_REQUEST, create_app
from metrocal.web.context import Served
from metrocal.web.folder import Folder
from metrocal.web.guard import Guard
from metrocal.web.issuing import SigningOptions
from metrocal.web.shapes import shape_of

USUAL_PORT = 8734  # a browser keeps what it could not send under the port, so it should stay the same


def _bound(port: int) -> socket.socket:
    listener = socket.socket()
    option = socket.SO_REUSEADDR
    if sys.platform == "win32":  # there it would let another program take the port too
        option = socket.SO_EXCLUSIVEADDRUSE
    try:
        listener.setsockopt(socket.SOL_SOCKET, option, 1)
        listener.bind(("127.0.0.1", port))
        listener.listen()
    except OSError as error:
        listener.close()
        raise SetupError(
            f"port {port} cannot be used ({error.strerror}). Choose another with --port."
        ) from None
    return listener


def _listener(port: int | None) -> socket.socket:
    if port is None:
        with suppress(SetupError):
            return _bound(USUAL_PORT)
    return _bound(port or 0)


def _warm_up() -> None:
    with suppress(MetrocalError):
        shape_of("job", {})


def serve(root: Path, port: int | None, seal: SigningOptions, announce: Callable[[str], None]) -> None:
    """Until it is interrupted. `announce` gets the address to open."""
    try:
        root.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise SetupError(f"{root}: it cannot be used as a folder ({error.strerror}). Choose another.") from None
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    with _listener(port) as listener, closing(Folder(Path(os.path.abspath(root)))) as folder:
        guard = Guard(secrets.token_urlsafe(24), listener.getsockname()[1])
        app = create_app(Served(folder, seal, language_of_the_environment()), guard)
        server = create_server(app, sockets=[listener], threads=6, max_request_body_size=2 * LARGEST_REQUEST)
        threading.Thread(target=_warm_up, daemon=True).start()
        announce(f"http://127.0.0.1:{guard.port}/?token={guard.token}")
        with suppress(KeyboardInterrupt):
            server.run()
