"""Controls and text, as plain HTML elements that Python describes and block.js keeps up to date.

A page of Panel's own widgets is some 350 models, which take seconds to build and to lay out. Here
a whole sidebar is one. Text goes into the page as text nodes, so it can never become markup.
"""

import base64
import json
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any, ClassVar, NamedTuple

import param
from panel.custom import JSComponent

Action = Callable[[Any], Any]


class Element(NamedTuple):
    """An HTML element, with what to call when the visitor uses it.

    A child is text, an Element, a list of children, or a function that gives one when it is shown.
    """

    tag: str
    attributes: dict[str, Any]
    children: Sequence[Any]
    action: Action | None


def element(
    tag: str, *children: Any, on: tuple[str, Action] | None = None, **attributes: Any
) -> Element:
    """Makes an Element. Attributes are written with underscores, as in `class_` or `aria_label`.

    `on` is a name that is unique in its block, and what to call with the control's value.
    """
    named = {
        name.rstrip("_").replace("_", "-"): "" if value is True else str(value)
        for name, value in attributes.items()
        if value is not None and value is not False
    }
    return Element(tag, named | ({"data-on": on[0]} if on else {}), children, on[1] if on else None)


class Block(JSComponent):
    """A Panel component that shows a tree of Elements, and passes on what the visitor does."""

    tree = param.String("[0, []]", doc="JSON: how many messages were seen, and the elements.")

    _esm = Path(__file__).with_name("block.js").read_text(encoding="utf-8")
    _stylesheets: ClassVar[list[Any]] = [Path(__file__).with_name("block.css").read_text("utf-8")]

    def __init__(self, *children: Any, after_action: Callable[[], None], **options: Any) -> None:
        super().__init__(**{"sizing_mode": "stretch_width", "margin": 0} | options)
        self._parts, self._after_action = children, after_action
        self._actions: dict[str, Action] = {}
        self._n_seen = 0

    def render(self) -> None:
        self._actions = {}
        self.tree = json.dumps([self._n_seen, self._nodes(self._parts)])

    def _nodes(self, child: Any) -> list[Any]:
        if isinstance(child, Element):
            if child.action and "disabled" not in child.attributes:
                self._actions[child.attributes["data-on"]] = child.action
            return [[child.tag, child.attributes, self._nodes(child.children)]]
        if isinstance(child, list | tuple):
            return [node for each in child for node in self._nodes(each)]
        # What is absent keeps its place, so that the control after it keeps the focus.
        return self._nodes(child()) if callable(child) else [str(child or "")]

    def _handle_msg(self, data: Any) -> None:
        self._n_seen = data["count"]
        if action := self._actions.get(data["on"]):
            action(data["value"])
        self._after_action()

    def send_file(self, name: str, contents: bytes) -> None:
        """Has the browser download these contents."""
        self._send_msg({"name": name, "data": base64.b64encode(contents).decode()})


def box(kind: str, *children: Any) -> Element:
    """A div, with the classes of block.css that `kind` names."""
    return element("div", *children, class_=kind)


def when(condition: Callable[[], Any], *children: Any) -> Callable[[], Any]:
    """Shows the children only while the condition holds."""
    return lambda: element("div", *children) if condition() else None


def heading(text: str) -> Element:
    return box("heading", text)


def note(text: Any) -> Element:
    return box("note", text)


def section(title: str, summary: Any, *children: Any) -> Element:
    """A title and a summary, which unfold to the children when they are clicked."""
    head = element("summary", title, element("span", summary, class_="note"))
    return element("details", head, *children)


def button(label: str, action: Callable[[], Any], name: str = "", **attributes: Any) -> Element:
    return element("button", label, on=(name or label, lambda _: action()), **attributes)


def facts(rows: Iterable[Sequence[Any]], kind: str = "") -> Element:
    """A table in which the first cell of each row is its heading."""
    lines = [
        element("tr", element("th", first), [element("td", cell) for cell in rest])
        for first, *rest in rows
    ]
    return element("table", lines, class_=kind)


def grid(headings: Iterable[Any], rows: Iterable[Iterable[Any]], kind: str = "grid") -> Element:
    """A table with a row of headings."""
    head = element("tr", [element("th", each) for each in headings])
    lines = [element("tr", [element("td", cell) for cell in row]) for row in rows]
    return element("table", element("thead", head), element("tbody", lines), class_=kind)
