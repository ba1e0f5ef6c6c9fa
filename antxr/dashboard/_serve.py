"""Runs the dashboard's web server."""

import json
import re
import secrets
import signal
import socket
from collections.abc import Callable, Sequence
from pathlib import Path
from threading import current_thread, main_thread
from typing import Any
from urllib.parse import urlsplit

import panel as pn
from bokeh.document import Document

import antxr as ax

from .._io.files import PathLike, existing_file
from ._page import is_loopback, page

_EVERY_ADDRESS = ("0.0.0.0", "::", "")
_HOST = re.compile(r"(?:[a-z0-9_-]+|\*)(?:\.(?:[a-z0-9_-]+|\*))*")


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
    """Serves the dashboard over a catalog, until it is interrupted. This is `antxr serve`.

    Args:
        folder: The catalog's folder. It is made when something is first saved.
        port: The port to listen on; 0 takes any free one.
        address: The address to listen on; "0.0.0.0" is every one.
        origins: More names, as HOST, HOST:PORT or a URL, under which browsers reach the server.
        writable: Whether pages may add to the catalog. By default they may only if the address is
            loopback and there are no `origins`.
        basic_auth: A JSON file of user names and passwords, which turns on Panel's login.
        show: Whether to open a browser.
        announce: Called with a message that gives the server's address, once it listens.

    Raises:
        InputError: If the port is taken, or an origin or the file of passwords is invalid.

    Examples:
        The server runs until Ctrl-C, which this example presses as soon as it is listening.

        >>> import signal
        >>> from antxr import dashboard
        >>> dashboard.serve(port=0, announce=lambda _: signal.raise_signal(signal.SIGINT))
    """
    catalog = ax.Catalog(folder)
    origins = [origins] if isinstance(origins, str) else origins
    writable = is_loopback(address) and not origins if writable is None else writable
    options = _login(basic_auth) if basic_auth else {}
    port = _free_port(address, port)
    hosts = [
        "localhost",
        "127.0.0.1",
        socket.gethostname() if address in _EVERY_ADDRESS else address,
    ]
    allowed = [f"{host.lower()}:{port}" for host in hosts if ":" not in host]
    allowed += [name for origin in origins for name in _origin_names(origin, port)]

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
    host = "localhost" if address in ("127.0.0.1", *_EVERY_ADDRESS) else address
    access = "catalog" if writable else "read-only catalog"
    try:
        server.start()
        announce(
            f"antxr is at http://{host}:{port}/\nIts {access} is {catalog.folder}. Ctrl-C stops it."
        )
        # A page that no one sees loads the libraries, while the user reaches for the browser.
        server.io_loop.add_callback(lambda: session().server_doc(Document()))
        if current_thread() is main_thread():
            # Told to end, it ends as on Ctrl-C, and so removes what visitors have uploaded.
            signal.signal(signal.SIGTERM, signal.getsignal(signal.SIGINT))
        server.io_loop.start()
    except KeyboardInterrupt:
        server.stop()


def _origin_names(origin: str, port: int) -> list[str]:
    """The HOST:PORT names that admit this origin.

    Bokeh compares them with a browser's Origin header, where no port counts as 80.
    """
    try:
        url = urlsplit(origin.strip() if "://" in origin else f"//{origin.strip()}")
        host, given = (url.hostname or "").encode("idna").decode().rstrip("."), url.port
        is_known = url.scheme in ("", "http", "https") and url.username is None and given != 0
    except ValueError:
        is_known = False
    if not is_known or not _HOST.fullmatch(host):
        raise ax.InputError(
            f"The origin {origin!r} must be a host's name or IPv4 address, as in "
            "plasma.example.org, plasma.example.org:8080 or https://plasma.example.org."
        )
    if host == "*" and given is None:
        return [host]
    # A browser leaves its scheme's own port out of the header.
    ports = [80, port] if given is None else [80, 443] if given == 443 else [given]
    return [f"{host}:{each}" for each in ports]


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
    """The options of Panel's server that ask for one of the file's names and passwords."""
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
    # Panel's own pages load their icons and fonts from the internet.
    templates = Path(__file__).parent / "server"
    return {
        "basic_auth": users,
        "cookie_secret": secrets.token_urlsafe(32),
        "login_template": str(templates / "login.html"),
        "logout_template": str(templates / "logout.html"),
    }
