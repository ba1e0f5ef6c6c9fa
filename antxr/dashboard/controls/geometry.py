"""A structure on the page: a shipped one, with the visitor's changes and surfaces."""

import json
import os
import shutil
from collections.abc import Callable
from functools import cache, partial
from typing import Any

import antxr as ax

from ..._recipes.presets import typical_table
from ..._recipes.shipped import shipped
from .block import Element, box, button, element, grid
from .form import Form, Values, line, select, text_box
from .parts_table import SHAPES, Rows, antenna_table, rows_of, shipped_rows
from .typed_values import one, whole
from .upload import Upload, folder_for
from .wire import in_medium

MAX_PARTS, MAX_PORTS, MAX_SURFACES = 24, 8, 4
MAX_PANELS, MAX_SEGMENTS = 2000, 64
_MAX_NAME, _MAX_CELL, _MAX_JSON = 30, 300, 40_000
_FIRST = "cubesat-probe"


@cache
def shipped_cases() -> dict[str, dict[str, Any]]:
    """The recipes of the shipped structures, and one for each preset that has none."""
    presets = {name: each for name, each in ax.presets().items() if "conductors" in each.antenna}
    cases = {
        name: typical_table(name) if each.typical else {"antenna": {"preset": name}}
        for name, each in presets.items()
    }
    for name, path in shipped("recipes").items():
        table = ax.Recipe.read(path).table
        is_structure = "conductors" in table["antenna"] or table["antenna"].get("preset") in presets
        if is_structure and not name.startswith("published-"):
            cases[name] = table
    return dict(sorted(cases.items(), key=lambda item: item[0] != _FIRST))


def _shipped_antenna(name: str) -> dict[str, Any]:
    antenna = shipped_cases()[name]["antenna"]
    return ax.presets()[antenna["preset"]].antenna if "preset" in antenna else antenna


def _shipped_note(name: str) -> str:
    case = shipped_cases()[name]
    if "preset" not in case["antenna"]:
        return " ".join(filter(None, [case.get("title", "") + ".", case.get("summary")]))
    entry = ax.presets()[case["antenna"]["preset"]]
    assumed = f" Assumed: {', '.join(entry.assumed).replace('_', ' ')}." if entry.assumed else ""
    return f"{entry.title}. {entry.source}.{assumed} {entry.note}"


class Geometry:
    """The controls that choose and edit a structure.

    Its state is in the form: `parts` and `ports` are JSON, or empty while they are as shipped.
    `ask` is the view's, which puts a question to the visitor.
    """

    def __init__(self, form: Form, on_change: Callable[[], None], ask: Callable[..., None]) -> None:
        self._form, self._on_change, self._ask = form, on_change, ask
        self._choice = form.choice("structure", "Start from", list(shipped_cases()))
        self.direction = form.degrees("azimuth", "Azimuth from +x", 360, 0)
        self.mesh = line(
            form.text("n_pieces", f"Segments a wire (≤ {MAX_SEGMENTS})", "32"),
            form.text("n_panels", f"Triangles (≤ {MAX_PANELS})", "600"),
        )
        for key in ("parts", "ports"):
            form.hidden(key, length=_MAX_JSON)
        self._port = form.hidden("port")
        self._upload = Upload("surface", "Upload a surface: STL, OBJ, PLY", self._add_surface)
        self.folder = folder_for(self)
        self._refusal = ""

    @property
    def files(self) -> dict[str, int]:
        """The uploaded surfaces, with when each came."""
        return {path.name: path.stat().st_mtime_ns for path in self.folder.iterdir()}

    def surfaces(self) -> list[str]:
        """The names of the files that the parts use."""
        return [place for _, kind, place, _ in self.rows()[0] if kind == "surface"]

    @property
    def is_edited(self) -> bool:
        return bool(self._form["parts"] or self._form["ports"])

    def rows(self) -> tuple[Rows, Rows]:
        """The rows of the parts' table, and of the ports'."""
        if not self.is_edited:
            return shipped_rows(_shipped_antenna(self._form["structure"]))
        return rows_of(self._form["parts"], 4, MAX_PARTS), rows_of(
            self._form["ports"], 3, MAX_PORTS
        )

    def port(self) -> str:
        names = [row[0] for row in self.rows()[1]]
        return self._form["port"] if self._form["port"] in names else next(iter(names), "")

    def note(self) -> str:
        about = _shipped_note(self._form["structure"])
        return f"Changed by you, from: {about}" if self.is_edited else about

    def reset(self) -> None:
        self._form.update({"parts": "", "ports": "", "port": ""})
        self._refusal = ""
        self._drop_unused_files()

    def chooser(self) -> Element:
        """The menu of shipped structures."""
        menu = select(self._choice.options, self._choice.value, ("structure", self._choose))
        label = element("label", self._choice.label, menu, class_="field-structure")
        return box("line", box("field", label))

    def _choose(self, name: Any) -> None:
        def start() -> None:
            self.reset()
            self._choice.enter(name)

        if name == self._choice.value or name not in shipped_cases():
            return
        if self.is_edited:
            self._ask(f"Starting from {name} discards your structure.", "Discard it", start)
        else:
            start()

    def copy(self, other: "Geometry") -> None:
        self._form.update(
            {key: other._form[key] for key in ("structure", "parts", "ports", "port")}
        )
        shutil.copytree(other.folder, self.folder, dirs_exist_ok=True)
        self._drop_unused_files()

    def tables(self, values: Values) -> dict[str, Any]:
        """The antenna, sheath, medium and method of a recipe, whose folder is `folder`."""
        if self.is_edited:
            shape = antenna_table(*self.rows(), self.files)
        else:
            antenna = shipped_cases()[values["structure"]]["antenna"]
            keys = ("preset",) if "preset" in antenna else ("type", "conductors", "ports")
            shape = {key: antenna[key] for key in keys}
        method = {
            "type": "galerkin",
            "n_segments": whole(values, "n_pieces", 1, MAX_SEGMENTS),
            "n_panels": whole(values, "n_panels", 1, MAX_PANELS),
        }
        tables = in_medium(shape | {"azimuth": one(values, "azimuth")}, values)
        if "preset" in shape:
            # What is as the preset has it stays marked as the preset's, and as assumed.
            own = ax.presets()[shape["preset"]].antenna
            tables["antenna"] = {k: v for k, v in tables["antenna"].items() if v != own.get(k)}
        elif not self.is_edited:
            tables["title"] = shipped_cases()[values["structure"]]["title"]
        return tables | {"method": method}

    def for_visitor(self, python: str) -> str:
        """The script with each surface under its own name, and not its path on the server."""
        return python.replace(repr(f"{self.folder}{os.sep}")[1:-1], "")

    def port_control(self) -> Element | None:
        names = [row[0] for row in self.rows()[1]]
        choice = select(names, self.port(), ("port", self._port.enter), aria_label="Port")
        return box("field field-port", "Port", choice) if len(names) > 1 else None

    def editor(self) -> list[Any]:
        parts, ports = self.rows()
        conductors = {name: name for name, *_ in parts}
        return [
            grid(
                ("Conductor", "Shape", "Points (m)", "Size (m)", ""),
                (self._part_cells(index, row) for index, row in enumerate(parts)),
                "editor parts",
            ),
            box(
                "bar",
                button("Add a part", self._add_part, disabled=len(parts) >= MAX_PARTS),
                self._upload,
                button("Add a port", self._add_port, disabled=len(ports) >= MAX_PORTS),
            ),
            self._upload.message,
            box("wrong", self._refusal),
            grid(
                ("Port", "From (+)", "To (−)", ""),
                (self._port_cells(index, row, conductors) for index, row in enumerate(ports)),
                "editor ports",
            ),
        ]

    def _part_cells(self, index: int, row: list[str]) -> list[Any]:
        conductor, kind, place, size = row
        place_hint, size_hint = SHAPES.get(kind, SHAPES["wire"]).hints
        on = partial(self._on, 0, index)
        return [
            text_box(conductor, on(0), _MAX_NAME),
            select(list(SHAPES), kind, on(1)),
            text_box(place, on(2), _MAX_CELL, placeholder=place_hint, title=place_hint),
            text_box(size, on(3), placeholder=size_hint, title=size_hint, disabled=not size_hint),
            button("✕", partial(self._remove, 0, index), f"remove part {index}", title="Remove"),
        ]

    def _port_cells(self, index: int, row: list[str], conductors: dict[str, str]) -> list[Any]:
        on = partial(self._on, 1, index)
        return [
            text_box(row[0], on(0), _MAX_NAME),
            select(conductors, row[1], on(1)),
            select(conductors | {"(infinity)": ""}, row[2], on(2)),
            button("✕", partial(self._remove, 1, index), f"remove port {index}", title="Remove"),
        ]

    def _on(self, table: int, index: int, column: int) -> tuple[str, Callable[[Any], None]]:
        """The name and the action of one cell. `table` is 0 for the parts, and 1 for the ports."""

        def enter(text: Any) -> None:
            parts, ports = tables = self.rows()
            old, new = tables[table][index][column], str(text).strip()[:_MAX_CELL]
            tables[table][index][column] = new
            if table == column == 0 and all(old != name for name, *_ in parts):
                # The conductor was renamed, and its ports follow it.
                for port in ports:
                    port[1:] = [new if end and end == old else end for end in port[1:]]
            self._store(parts, ports)

        return f"{('part', 'port')[table]} {index} {column}", enter

    def _remove(self, table: int, index: int) -> None:
        tables = self.rows()
        del tables[table][index]
        self._store(*tables)

    def _add_part(self) -> None:
        parts, ports = self.rows()
        self._store([*parts, [f"part {len(parts) + 1}", "wire", "", ""]], ports)

    def _add_port(self) -> None:
        parts, ports = self.rows()
        driven = {end for port in ports for end in port[1:]}
        plus = next((name for name, *_ in parts if name not in driven), "")
        self._store(parts, [*ports, [f"port {len(ports) + 1}", plus, ports[0][2] if ports else ""]])

    def _add_surface(self) -> None:
        """Adds the uploaded surface as a part, in place of an earlier upload of the same name."""
        assert self._upload.file
        path, (parts, ports) = self._upload.file.path, self.rows()
        if all(row[1:3] != ["surface", path.name] for row in parts):
            if len(self.surfaces()) >= MAX_SURFACES or len(parts) >= MAX_PARTS:
                self._refusal = f"The limits are {MAX_SURFACES} surfaces and {MAX_PARTS} parts."
                return
            grounds = [minus for *_, minus in ports if minus]
            parts.append([next(iter(grounds), "body"), "surface", path.name, ""])
        path.replace(self.folder / path.name)
        self._store(parts, ports)

    def _store(self, parts: Rows, ports: Rows) -> None:
        tables = {"parts": parts[:MAX_PARTS], "ports": ports[:MAX_PORTS]}
        self._form.update(
            {
                key: json.dumps(rows, ensure_ascii=False, separators=(",", ":"))
                for key, rows in tables.items()
            }
        )
        self._refusal = ""
        self._drop_unused_files()
        self._on_change()

    def _drop_unused_files(self) -> None:
        for name in self.files.keys() - self.surfaces():
            (self.folder / name).unlink()
