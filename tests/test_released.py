"""A program written against a release keeps working: nothing in data/released.json may go."""

import json

from helpers import DATA
from public_surface import surface

RELEASED = json.loads((DATA / "released.json").read_text())


def breaks(released, today):
    for name, arguments in released.items():
        if name not in today:
            yield f"{name} is gone"
            continue
        for argument, (place, default) in arguments.items():
            now = today[name].get(argument)
            if now is None:
                yield f"{name} lost {argument}"
            elif place is not None and now[0] != place:
                yield f"{name} moved {argument}"
            elif default is not None and now[1] != default:
                yield f"{name} changed the default of {argument}"
        for argument, (_, default) in today[name].items():
            if default is None and argument not in arguments:
                yield f"{name} demands {argument}"


def test_nothing_released_has_gone():
    assert list(breaks(RELEASED, surface())) == []


def test_each_kind_of_break_is_seen():
    today = json.loads(json.dumps(RELEASED))
    del today["antxr.rerun"], today["$ antxr run"]["--catalog"]
    today["antxr.solve"]["frequency"][0] = 3
    today["antxr.solve"]["voltage"][1] = "2"
    today["antxr.load"]["engine"] = [None, None]
    assert len(list(breaks(RELEASED, today))) == 5
