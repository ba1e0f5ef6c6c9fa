"""Chooses a measurement, and asks for the hints that reading it needs."""

import re
from collections.abc import Mapping
from functools import partial
from inspect import signature
from typing import Any

import xarray as xr

import antxr as ax

from ...controls.block import box, element
from ...controls.form import Field, FieldError, Form, Options, line
from ...controls.messages import control_label
from ...controls.upload import Upload, UploadedFile
from ..base import StoppedError, View

_UPLOAD = "upload"
"""An upload's value in the form is this, a colon and the file's name."""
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

    Its value in the form names an example, an entry of the catalog or an upload, and never a path.
    """

    def __init__(self, view: View, key: str, label: str, options: Options, default: str) -> None:
        self._view, self._key = view, key
        self._choice = view.form.choice(key, label, options, default)
        self._upload = Upload(key, "Upload…", self._receive)
        self._file: UploadedFile | None = None
        self._listed = dict(self._choice.options)
        self._hints = Form(lambda _: view.refresh())
        self.controls = [
            box("line source", self._choice, self._upload),
            self._upload.message,
            self._choice.message,
            lambda: element("div", self._questions(), class_=f"hints-{key}"),
        ]

    def restore(self, query: Mapping[str, str]) -> None:
        """Takes the address's choice even if it is gone, so that no other stands in for it."""
        self._choice.value = query.get(self._key, self._choice.default)[:100]
        self.offer(self._listed)

    def offer(self, options: dict[str, str]) -> None:
        self._listed = options
        if self._file:
            options = {f"{self._file.path.name} (uploaded)": _value_of(self._file)} | options
        if self._choice.value not in options.values():
            label = self.upload_name and f"{self.upload_name} (upload it again)"
            options = {label or self._choice.value: self._choice.value} | options
        self._choice.options = options

    @property
    def upload_name(self) -> str:
        """The name of the upload that is chosen, whether or not it is still here; or else empty."""
        kind, _, name = self._choice.value.partition(":")
        return (name or "the file") if kind == _UPLOAD else ""

    @property
    def _chosen_file(self) -> UploadedFile | None:
        return self._file if self._file and _value_of(self._file) == self._choice.value else None

    def _questions(self) -> list[Any]:
        return [line(each) for each in self._hints.fields.values() if self._chosen_file]

    def _receive(self) -> None:
        assert self._upload.file
        value = _value_of(self._upload.file)
        is_awaited = value == self._choice.value and not self._chosen_file
        self._file, self._choice.value = self._upload.file, value
        self._hints.fields.clear()
        self._ask("convention", "Time convention of the file", _CONVENTIONS)
        self.offer(self._listed)
        if is_awaited:
            self._view.refresh()  # the address's settings were made for this very file
        else:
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
            self._ask(error.hint, control_label(error.hint), None if is_open else options)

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
        file = self._chosen_file
        return (file, self._given_hints()) if file else self._choice.value

    async def read(self) -> xr.Dataset:
        view, name, file = self._view, self._choice.value, self._chosen_file
        if file:
            # Apart, so that no file can hold up the server or bring it down.
            job = partial(ax.read_measurement, file.path, **self._given_hints())
            read = view.work_apart(self._key, self.identity, job, "Reading")
        elif self.upload_name:
            raise FieldError(
                self._key,
                f"An address cannot hold an upload. Upload {self.upload_name} again, and the "
                "settings here will apply to it.",
            )
        elif name in ax.examples():
            read = view.kept(self._key, name, partial(ax.read_measurement, ax.examples()[name]))
        else:
            read = view.kept(self._key, name, partial(_from_catalog, view.session.catalog, name))
        try:
            return await read
        except StoppedError:
            raise
        except ax.InputError as error:
            if isinstance(error, ax.MissingHintError):
                self._ask_for(error)
            # Any other hint that the reader's message suggests gets a control too.
            for hint in re.findall(r"\b(\w+)=", str(error)):
                if hint != "columns" and hint in signature(ax.read_measurement).parameters:
                    self._ask(hint, control_label(hint), None)
            raise FieldError(self._key, str(error)) from None

    def python(self) -> tuple[str, str]:
        """Any statement that a script needs first, and the expression that reads the same."""
        name, file = self._choice.value, self._chosen_file
        if file:
            hints = "".join(f", {key}={value!r}" for key, value in self._given_hints().items())
            return "", f"ax.read_measurement({file.path.name!r}{hints})"
        if name in ax.examples():
            return "", f"ax.read_measurement(ax.examples()[{name!r}])"
        return self._view.session.catalog_python(), f"catalog[{name!r}]"


def _value_of(file: UploadedFile) -> str:
    return f"{_UPLOAD}:{file.path.name}".strip()


def _from_catalog(catalog: ax.Catalog, key: str) -> xr.Dataset:
    if not len(catalog.search(id=[key], kind="measurement")):
        raise ax.InputError("This catalog has no such measurement. Choose another, or upload one.")
    return catalog[key]
