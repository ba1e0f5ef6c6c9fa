"""Chooses a measurement, and asks for the hints that reading it needs."""

from collections.abc import Callable
from typing import Any

import panel as pn
import xarray as xr

import antxr as ax

from ._form import LOOK, FieldError, Form, heading, line, stack
from ._session import Session
from ._text import Text
from ._upload import MAX_BYTES, Upload, UploadedFile

_UPLOAD = "upload"
_COLUMN_ROLES = (
    "frequency",
    "resistance",
    "reactance",
    "magnitude",
    "phase",
    "s11_real",
    "s11_imag",
    "sweep",
    "time",
    "altitude",
)
_CONVENTIONS = {
    "as the file says, or exp(+jωt)": "",
    "exp(+jωt)": "engineering",
    "exp(−iωt)": "physics",
}


class Source:
    def __init__(self, session: Session, form: Form, on_change: Callable[[], None]) -> None:
        self._session, self._form, self._on_change = session, form, on_change
        self._uploaded: UploadedFile | None = None
        self._hints: dict[str, Any] = {}
        self._read: tuple[Any, xr.Dataset] | None = None
        self._choice = form.choice("source", "", self._options(), "synthetic-spectrum")
        self._questions, self._error = stack(), Text(look="error")
        upload = Upload(sizing_mode="stretch_width", margin=(3, 5), css_classes=["upload"])
        upload.param.watch(self._receive, "file")
        self.controls = [
            heading(f"Measurement (uploads up to {MAX_BYTES / 1e6:g} MB)"),
            upload,
            self._error,
            line(self._choice),
            self._questions,
        ]

    def _options(self) -> dict[str, str]:
        options = {f"{name} (example)": name for name in ax.examples()}
        for row in self._session.catalog.search(kind="measurement").head(500).itertuples():
            options[f"{row.name or row.title}{' (synthetic)' * row.synthetic} · {row.id[:6]}"] = (
                row.id
            )
        return (
            {f"{self._uploaded.path.name} (uploaded)": _UPLOAD} if self._uploaded else {}
        ) | options

    def list_again(self) -> None:
        with self._form.quietly():
            self._choice.widget.options = self._options()
        self._questions.visible = self._choice.get() == _UPLOAD

    def _receive(self, event: Any) -> None:
        try:
            self._uploaded = UploadedFile(event.new)
        except ax.InputError as error:
            self._error.say(str(error))
            return
        self._error.say("")
        self._hints = {}
        self._questions.clear()
        self._ask("convention", "Time convention of the file", _CONVENTIONS)
        self.list_again()
        self._form.update({"source": _UPLOAD, "fitted": "", "sweep": "1"})
        self._on_change()

    def _ask(self, hint: str, label: str, options: dict[str, Any] | None) -> None:
        if hint not in self._hints:
            look = {"label": label, "css_classes": [f"hint-{hint.replace('.', '-')}"], **LOOK}
            widget = (
                pn.widgets.TextInput(**look)
                if options is None
                else pn.widgets.Select(options=options, **look)
            )
            widget.param.watch(lambda _: self._on_change(), "value")
            self._hints[hint] = widget
            self._questions.append(widget)

    def ask_for(self, error: ax.MissingHintError) -> FieldError:
        """Adds the controls that settle it."""
        if error.hint == "columns":
            columns = {"(recognise it)": "", "(none)": None} | {
                f"{index}: {text}": index for index, text in enumerate(error.choices)
            }
            for role in _COLUMN_ROLES if error.choices else ():
                self._ask(f"columns.{role}", f"Column with the {role}", columns)
        else:
            is_open = error.hint in ("time_format", "reference_impedance") or not error.choices
            options = {"(choose)": "", **{choice: choice for choice in error.choices}}
            self._ask(
                error.hint, error.hint.replace("_", " ").capitalize(), None if is_open else options
            )
        return FieldError("source", str(error))

    def hints(self) -> dict[str, Any]:
        given = {key: widget.value for key, widget in self._hints.items() if widget.value != ""}
        columns = {
            key.removeprefix("columns."): given.pop(key) for key in list(given) if "." in key
        }
        return given | ({"columns": columns} if columns else {})

    def read(self, source: str) -> xr.Dataset:
        """`source` is one of the control's own options, and never a path."""
        key = (source, self._uploaded, self.hints())
        if self._read is None or self._read[0] != key:
            try:
                if source == _UPLOAD and self._uploaded:
                    ds = ax.read_measurement(self._uploaded.path, **self.hints())
                elif source in ax.examples():
                    ds = ax.read_measurement(ax.examples()[source])
                else:
                    ds = self._session.catalog[source]
            except ax.MissingHintError:
                raise
            except ax.InputError as error:
                raise FieldError("source", str(error)) from None
            self._read = key, ds
        return self._read[1]

    def python(self, source: str) -> str:
        if source == _UPLOAD and self._uploaded:
            hints = "".join(f", {key}={value!r}" for key, value in self.hints().items())
            return f"ax.read_measurement({self._uploaded.path.name!r}{hints})"
        if source in ax.examples():
            return f"ax.read_measurement(ax.examples()[{source!r}])"
        return f"ax.Catalog({self._session.catalog.folder.name!r})[{source!r}]"
