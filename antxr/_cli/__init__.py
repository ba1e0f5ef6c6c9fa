"""The `antxr` command, built with Typer.

`main` hands the arguments to one function for each subcommand. That lives in the module of its
name, except that `recipes` and `presets` are in `run`, and `info` and `export` in `results`. Its
docstring and annotations are its help. A command reads its arguments with `options` and any
measurement with `measurements`, calls the same functions that a Python user would, on a Dask
`cluster` if asked, and prints through `terminal`.
"""

import signal
import sys
import traceback
import warnings
from collections.abc import Sequence
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

from .._errors import InputError
from .._version import __version__
from . import calibrate, catalog, compare, fit, plot, published, results, run, serve
from .terminal import say


class _Commands(TyperGroup):
    def invoke(self, ctx: Any) -> Any:
        """Typer takes an EOFError for the user's Ctrl-D, and would print only "Aborted!"."""
        try:
            return super().invoke(ctx)
        except EOFError as error:
            place = traceback.extract_tb(error.__traceback__)[-1]
            raise OSError(
                f"A file or a connection ended too early ({error!r}, in {place.name} of "
                f"{place.filename}). A file that is read there may be damaged."
            ) from error


app = typer.Typer(
    cls=_Commands,
    help="Impedance of antennas in magnetised plasma. Start with: antxr run rocket-probe",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for command in (
    run.run,
    run.recipes,
    run.presets,
    published.published,
    results.info,
    plot.plot,
    results.export,
    calibrate.calibrate,
    compare.compare,
    fit.fit,
    serve.serve,
):
    app.command()(command)
app.add_typer(catalog.app, name="catalog")


def _show_version(asked: bool) -> None:
    if asked:
        print(f"antxr {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    pass


def _show_warning(message: Warning | str, *_: Any, **__: Any) -> None:
    say(f"Warning: {message}", error=True)


def main(arguments: Sequence[str] | None = None) -> None:
    """Runs the command. It exits with 2 for wrong input, and 1 if the disk or a check fails."""
    # SIGTERM is made to unwind the stack, as Ctrl-C does, so that a half-written file is removed.
    previous = signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    try:
        with warnings.catch_warnings():
            warnings.showwarning = _show_warning
            app(arguments, prog_name="antxr")
    except (InputError, OSError) as error:
        say(f"Error: {error}", error=True)
        sys.exit(2 if isinstance(error, InputError | PermissionError) else 1)
    finally:
        signal.signal(signal.SIGTERM, previous)
