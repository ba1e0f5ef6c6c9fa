"""Chooses a measurement, and asks for the hints that reading it needs."""

from functools import partial
from typing import Any

import xarray as xr

import antxr as ax

from ...controls.block import box, element
from ...controls.form import Field, FieldError, Form, Options, line
from ...controls.upload import Upload
from ..base import View

_UPLOAD = "upload"
_MOST_LISTED = 500
_COLUMN_ROLES = ("frequency", "resistance", "reactance", "magnitude", "phase", "time", "altitude")
_OPEN_HINTS = ("time_format", "reference_impedance", "missing")
_NO_COLUMN = "none"
_CONVENTIONS = {
    "as the file says, or exp(+jωt)": "",
    "exp(+jωt)": "engineering",
    "exp(−iωt)": "physics",
}


def measurements(catalog: ax.Catalog) -> dict[str, str]:
    """The measurements that can be chosen without an upload, by their labels."""
    options = {f"{name} (example)": name for name in ax.examples()}
    for row in catalog.search(kind="measurement").head(_MOST_LISTED).itertuples():
        synthetic = " (synthetic)" if row.synthetic else ""
        options[f"{row.name or row.title}{synthetic} · {row.id[:6]}"] = row.id
    return options


class Source:
    """The controls that choose or upload one measurement.

    Its value in the form is one of its own options, and never a path.
    """

    def __init__(self, view: View, key: str, label: str, options: Options, default: str) -> None:
        self._view, self._key = view, key
        self._choice = view.form.choice(key, label, options, default)
        self._upload = Upload(key, "Upload…", self._receive)
        self._hints = Form(lambda _: view.refresh())
        self.controls = [
            box("line source", self._choice, self._upload),
            self._upload.message,
            self._choice.message,
            lambda: element("div", self._questions(), class_=f"hints-{key}"),
        ]

    def offer(self, options: dict[str, str]) -> None:
        file = self._upload.file
        self._choice.options = ({f"{file.path.name} (uploaded)": _UPLOAD} if file else {}) | options

    def _questions(self) -> list[Any]:
        is_asked = self._choice.value == _UPLOAD
        return [line(each) for each in self._hints.fields.values() if is_asked]

    def _receive(self) -> None:
        self._hints.fields.clear()
        self._ask("convention", "Time convention of the file", _CONVENTIONS)
        self.offer({label: each for label, each in self._choice.options.items() if each != _UPLOAD})
        self._choice.set(_UPLOAD)
        self._choice.on_change(self._key)

    def _ask(self, hint: str, label: str, options: Options | None) -> Field:
        if hint in self._hints.fields:
            return self._hints.fields[hint]
        if options is None:
            return self._hints.text(hint, label)
        return self._hints.choice(hint, label, options)

    def _ask_for(self, error: ax.MissingHintError) -> None:
        """Adds controls for the hint that the reader lacked."""
        if error.hint == "columns":
            columns = {"(recognise it)": "", "(none)": _NO_COLUMN} | {
                f"{index}: {text}": str(index) for index, text in enumerate(error.choices)
            }
            for role in (error.roles or _COLUMN_ROLES) if error.choices else ():
                self._ask(f"columns.{role}", f"Column with the {role.replace('_', ' ')}", columns)
        else:
            is_open = error.hint in _OPEN_HINTS or not error.choices
            options = {"(choose)": "", **{choice: choice for choice in error.choices}}
            label = error.hint.replace("_", " ").capitalize()
            self._ask(error.hint, label, None if is_open else options)

    def _given_hints(self) -> dict[str, Any]:
        given = self._hints.changes()
        columns = {
            key.removeprefix("columns."): None if text == _NO_COLUMN else int(text)
            for key, text in given.items()
            if "." in key
        }
        plain = {key: text for key, text in given.items() if "." not in key}
        return plain | ({"columns": columns} if columns else {})

    @property
    def identity(self) -> Any:
        """A value that stays equal for as long as `read` would give the same Dataset."""
        is_upload = self._choice.value == _UPLOAD
        return (self._upload.file, self._given_hints()) if is_upload else self._choice.value

    async def read(self) -> xr.Dataset:
        view, name, file = self._view, self._choice.value, self._upload.file
        if name == _UPLOAD and file:
            # Apart, so that no file can hold up the server or bring it down.
            job = partial(ax.read_measurement, file.path, **self._given_hints())
            read = view.work_apart(self._key, self.identity, job, "Reading")
        elif name in ax.examples():
            read = view.kept(self._key, name, partial(ax.read_measurement, ax.examples()[name]))
        else:
            read = view.kept(self._key, name, lambda: view.session.catalog[name])
        try:
            return await read
        except ax.InputError as error:
            if isinstance(error, ax.MissingHintError):
                self._ask_for(error)
            raise FieldError(self._key, str(error)) from None

    def python(self) -> str:
        """The expression that reads the same measurement in a script."""
        name, file = self._choice.value, self._upload.file
        if name == _UPLOAD and file:
            hints = "".join(f", {key}={value!r}" for key, value in self._given_hints().items())
            return f"ax.read_measurement({file.path.name!r}{hints})"
        if name in ax.examples():
            return f"ax.read_measurement(ax.examples()[{name!r}])"
        return f"ax.Catalog({self._view.session.catalog.folder.name!r})[{name!r}]"
