"""The controls that label an entry, and that download a selection as a published study."""

import asyncio
from collections.abc import Callable
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import antxr as ax

from ...controls.block import Element, box, button, element, note, section
from ...controls.form import Form, line
from ...controls.share import Outcome
from ...server.session import Session
from .opening import require_entries

_LONGEST_TEXT = 20_000


def _text_area(form: Form, key: str, label: str) -> Callable[[], Element]:
    """A box for several lines."""
    field = form.hidden(key, length=_LONGEST_TEXT)

    def control() -> Element:
        area = element("textarea", on=(key, field.enter), value=field.value, class_="prose")
        return element("label", label, area, class_=f"field-{key}")

    return control


class Labels:
    """The name, the tags and the note of the one entry that is selected."""

    def __init__(self, session: Session, on_saved: Callable[[], None]) -> None:
        self._session, self._on_saved = session, on_saved
        self._key = ""
        self._stored: dict[str, str] = {}
        self._form = form = Form(lambda _: None)
        self._outcome = Outcome(session)
        self._fields = [
            line(form.text("name", "Name")),
            line(form.text("tags", "Tags, with commas between")),
            _text_area(form, "note", "Note"),
        ]
        form.fields["tags"].limits = (0, _LONGEST_TEXT)
        self.controls = section("Name, tags and note", "", self._content)

    def _content(self) -> Any:
        if not self._session.writable:
            return note("This catalog is read-only.")
        if not self._key:
            return note("Select one entry.")
        save = button("Save the labels", partial(self._outcome.run, self._save))
        return [self._fields, box("bar", save), self._outcome]

    def show(self, row: dict[Any, Any] | None) -> None:
        """Takes the entry's row of a search. What has been typed for the same entry stays."""
        key = row["id"] if row else ""
        if key != self._key:
            self._outcome.clear()
        if row:
            stored = {"name": row["name"], "tags": ", ".join(row["tags"]), "note": row["note"]}
            if (key, stored) != (self._key, self._stored):
                self._form.update(stored)
            self._stored = stored
        self._key = key

    async def _save(self) -> str:
        """Only what was changed is replaced, so that a second name survives a new note."""
        typed = self._form.values()
        changes: dict[str, Any] = {
            label: text for label, text in typed.items() if text != self._stored[label].strip()
        }
        if "tags" in changes:
            changes["tags"] = [each.strip() for each in typed["tags"].split(",") if each.strip()]
        if not changes:
            return "Nothing was changed."
        await asyncio.to_thread(partial(self._session.catalog.label, self._key, **changes))
        self._on_saved()
        return "Saved."


class Publishing:
    """The credits of a study. It is made of the entries that `selected` gives."""

    def __init__(self, session: Session, selected: Callable[[], list[str]]) -> None:
        self._session, self._selected = session, selected
        self._form = form = Form(lambda _: None)
        self._outcome = Outcome(session)
        self.controls = section(
            "Publish",
            lambda: f"{len(selected()):,} selected",
            note("A zip file for a data archive, with a manifest and a citation."),
            line(form.text("title", "Title")),
            _text_area(form, "creators", "Creators, one on each line, as Family, Given"),
            line(
                form.text("license", "Licence", hint="CC-BY-4.0"), form.text("doi", "DOI, if any")
            ),
            _text_area(form, "summary", "Summary, if any"),
            self._button,
            self._outcome,
        )

    def _button(self) -> Element:
        publish = partial(self._outcome.run, self._download)
        return box("bar", button("Download the study", publish, disabled=not self._selected()))

    async def _download(self) -> str:
        keys, typed = self._selected(), self._form.values()
        needed = {"title": "a title", "creators": "the creators", "license": "a licence"}
        if missing := [words for key, words in needed.items() if not typed[key]]:
            raise ax.InputError(f"Give {' and '.join(missing)}.")
        credits: dict[str, Any] = {key: text for key, text in typed.items() if text}
        credits["creators"] = [each for each in typed["creators"].splitlines() if each.strip()]
        contents = await asyncio.to_thread(_zipped, self._session.catalog, keys, credits)
        self._session.send_file("study.zip", contents)
        return f"study.zip holds {len(keys):,} of the catalog's entries."


def _zipped(catalog: ax.Catalog, keys: list[str], credits: dict[str, Any]) -> bytes:
    require_entries(catalog, keys)
    with TemporaryDirectory(prefix="antxr-") as folder:
        return catalog.publish(keys, Path(folder) / "study.zip", **credits).read_bytes()
