"""Runs the dashboard's web server."""

import json
import secrets
import socket
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import panel as pn

import antxr as ax

from .._io.files import PathLike, existing_file
from ._page import is_loopback, page

_EVERY_ADDRESS = ("0.0.0.0", "::", "")


def serve(
    folder: PathLike = "results",
    *,
    port: int = 5006,
    address: str = "127.0.0.1",
    origins: Sequence[str] = (),
    writable: bool | None = None,
    basic_auth: PathLike | None = None,
    show: bool = False,
    announce: Callable[[str], None] = print,
) -> None:
    """Serve the dashboard over the catalog in `folder`, until interrupted.

    Args:
        port: 0 takes any free one.
        address: To listen on. On any but loopback the catalog is read-only by default.
        origins: More names, as HOST or HOST:PORT, under which browsers reach the server.
        writable: Whether pages may save to the catalog.
        basic_auth: A JSON file of user names and passwords, which turns on Panel's login.
        show: Whether to open a browser.
    """
    catalog = ax.Catalog(folder)
    writable = is_loopback(address) and not origins if writable is None else writable
    options = _login(basic_auth) if basic_auth else {}
    port = _free_port(address, port)
    hosts = [
        "localhost",
        "127.0.0.1",
        socket.gethostname() if address in _EVERY_ADDRESS else address,
    ]
    allowed = [f"{host}:{port}" for host in hosts if ":" not in host]
    allowed += [
        name
        for origin in origins
        for name in ([origin] if ":" in origin else [origin, f"{origin}:{port}"])
    ]

    def session() -> Any:
        return page(catalog.folder, writable=writable)

    server: Any = pn.serve(
        {"/": session},
        port=port,
        address=address,
        websocket_origin=allowed,
        title="antxr",
        show=show,
        start=False,
        verbose=False,
        **options,
    )
    server.start()
    host = "localhost" if address in ("127.0.0.1", *_EVERY_ADDRESS) else address
    access = "catalog" if writable else "read-only catalog"
    announce(
        f"antxr is at http://{host}:{port}/\nIts {access} is {catalog.folder}. Ctrl-C stops it."
    )
    try:
        server.io_loop.start()
    except KeyboardInterrupt:
        server.stop()


def _free_port(address: str, port: int) -> int:
    family = socket.AF_INET6 if ":" in address else socket.AF_INET
    try:
        with socket.create_server((address, port), family=family) as trial:
            return trial.getsockname()[1]
    except OSError as error:
        raise ax.InputError(
            f"Cannot listen on {address}, port {port}: {error.strerror}. Choose another --port."
        ) from None


def _login(path: PathLike) -> dict[str, Any]:
    file = existing_file(path, 10**6)
    try:
        users = json.loads(file.read_bytes())
    except ValueError:
        users = None
    if (
        not isinstance(users, dict)
        or not users
        or not all(each and isinstance(each, str) for each in users.values())
    ):
        raise ax.InputError(
            f'{file.name} must be JSON like {{"user": "password"}}, with no empty password.'
        )
    # Panel's own login page loads fonts from the internet.
    template = Path(__file__).with_name("login.html")
    return {
        "basic_auth": users,
        "cookie_secret": secrets.token_urlsafe(32),
        "login_template": str(template),
    }
