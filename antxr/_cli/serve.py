"""antxr serve."""

from pathlib import Path
from typing import Annotated

import typer

from .terminal import say


def serve(
    folder: Annotated[
        Path, typer.Argument(help="The catalog's folder. It is made when something is saved.")
    ] = Path("results"),
    port: Annotated[int, typer.Option(min=0, max=65535, help="0 takes any free port.")] = 5006,
    address: Annotated[
        str, typer.Option(help="The address to listen on; 0.0.0.0 is every one.")
    ] = "127.0.0.1",
    origins: Annotated[
        list[str] | None,
        typer.Option(
            "--origin",
            metavar="HOST[:PORT]",
            help="A name or URL under which browsers reach this server; repeat for more.",
        ),
    ] = None,
    writable: Annotated[
        bool | None,
        typer.Option(
            "--writable/--read-only",
            help="Whether pages may add to the catalog [default: only on loopback].",
        ),
    ] = None,
    basic_auth: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE", help="Ask for a login: a JSON file of user names and passwords."
        ),
    ] = None,
    show: Annotated[bool, typer.Option("--show", help="Open a browser.")] = False,
) -> None:
    """Start the dashboard."""
    from .. import dashboard

    dashboard.serve(
        folder,
        port=port,
        address=address,
        origins=origins or (),
        writable=writable,
        basic_auth=basic_auth,
        show=show,
        announce=say,
    )
