"""An antenna of any shape: named conductors, and the ports between them."""

import json
from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass
from functools import cached_property, lru_cache
from hashlib import sha256
from itertools import product
from typing import Any

from .._errors import InputError, unknown_name
from .._physics.structure.contact import first_contact
from .._physics.structure.geometry import Geometry
from .antennas import Antenna
from .parameters import Parameter
from .parts import PARTS, Part, Wire

MAX_SHAPES = 500
_Conductors = tuple[tuple[str, tuple[Part, ...]], ...]


class _Frozen(dict):
    """A dict that cannot be changed, yet can be copied and sent to a Dask worker."""

    def _refuse(self, *arguments: Any, **keywords: Any) -> Any:
        raise TypeError("A Structure cannot be changed. Make a new one.")

    __setitem__ = __delitem__ = __ior__ = _refuse
    clear = pop = popitem = setdefault = update = _refuse

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (dict(self),)


@dataclass(frozen=True, eq=False)
class Structure(Antenna):
    """Wires and bodies in three dimensions, such as an antenna with its spacecraft.

    A conductor that no port names floats. The geometry is fixed; the other arguments sweep.

    Args:
        conductors: By name, each a part or a list of parts, which may overlap. The parts are
            `Wire`, `Sphere`, `Box`, `Cylinder`, `Plate` and `Surface`.
        ports: By name, each the pair of conductors (+, −) that it lies between.
            (name, None) drives one conductor against infinity, as a `Rod` is driven.
        angle: The angle of the magnetic field from the structure's +z, degrees.
        azimuth: The angle of the magnetic field about z, from +x towards +y, degrees.
        sheath: Thickness of the layer without electrons around every wire and body, m.
        sheath_resistance: The resistance across the sheath of the first port's first conductor,
            ohms. The other sheaths share its conductivity. None is no conduction.
        shunt_capacitance: The stray capacitance across every port, F.
        origin: The source of the dimensions, which `preset` fills in and results record.

    Raises:
        InputError: If conductors touch or lie inside each other, a wire is doubled, a port names an
            unknown conductor, ports form a loop, there are over 500 bodies and straight pieces of
            wire, or a value is out of range.

    >>> import antxr as ax
    >>> probe = ax.Wire([(0.0575, 0, 0), (1.25, 0, 0)], "7.5 mm")
    >>> cubesat = ax.Structure(
    ...     {"probe": probe, "bus": ax.Box((0.1, 0.1, 0.3))}, ports={"feed": ("probe", "bus")}
    ... )
    >>> round(float(ax.solve(cubesat, ax.Medium(), "1 MHz").impedance.imag), -2)
    16500.0
    """

    kind = "structure"

    conductors: Mapping[str, Any]
    ports: Mapping[str, Any]
    _: KW_ONLY
    angle: Parameter = 0
    azimuth: Parameter = 0
    sheath: Parameter = 0
    sheath_resistance: Parameter = None
    shunt_capacitance: Parameter = 0

    def __post_init__(self) -> None:
        super().__post_init__()
        object.__setattr__(self, "conductors", _checked_conductors(self.conductors))
        object.__setattr__(self, "ports", _checked_ports(self.ports, list(self.conductors)))
        _geometry(tuple(self.conductors.items()))

    @property
    def geometry(self) -> Geometry:
        """The shapes of all its parts, as the solver takes them."""
        return _geometry(tuple(self.conductors.items()))

    @cached_property
    def geometry_text(self) -> str:
        """The conductors and the ports as JSON, in a recipe's names and in metres."""
        conductors = ",".join(
            f"{json.dumps(name)}:[{','.join(part.text for part in parts)}]"
            for name, parts in self.conductors.items()
        )
        ports = json.dumps(self.ports, separators=(",", ":"))
        return f'{{"conductors":{{{conductors}}},"ports":{ports}}}'

    @cached_property
    def geometry_checksum(self) -> str:
        """A short hash of `geometry_text`, which tells one structure from another."""
        return sha256(self.geometry_text.encode()).hexdigest()[:16]

    def exposed_wire(self, values: Mapping[str, Any]) -> tuple[Any, Any]:
        """Gives the dimensions of the first port's first conductor, for `floating_sheath`.

        Args:
            values: The dimensions that sweep. It is not used, as a structure has none.

        Returns:
            The wire's radius and its whole length, m.

        Raises:
            InputError: If that conductor has a body, or wires of more than one radius.

        >>> whip = Wire([(0, 0, 0), (0, 0, 2)], "1 cm")
        >>> Structure({"whip": whip}, {"feed": ("whip", None)}).exposed_wire({})
        (0.01, 2.0)
        """
        name = next(iter(self.ports.values()))[0]
        number, geometry = list(self.conductors).index(name), self.geometry
        pieces = [piece for conductor, piece in geometry.pieces if conductor == number]
        radii = {piece.radius for piece in pieces}
        if len(radii) != 1 or any(geometry.conductors[body] == number for body in geometry.bodies):
            raise InputError(
                f"floating_sheath is for a wire of one radius, and {name!r}, the first port's "
                "first conductor, is not one. Give sheath and sheath_resistance yourself."
            )
        return radii.pop(), sum(piece.length for piece in pieces)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Structure):
            return NotImplemented
        return self.geometry_checksum == other.geometry_checksum and super().__eq__(other)

    def __hash__(self) -> int:
        return hash(self.geometry_checksum)


@lru_cache(maxsize=4)
def recorded_geometry(text: str) -> tuple[Mapping[str, Any], Mapping[str, Any]]:
    """Returns the conductors and the ports that a `Structure.geometry_text` describes."""
    try:
        table = json.loads(text)
        conductors = {
            name: tuple(PARTS[part.pop("type")](**part) for part in parts)
            for name, parts in table["conductors"].items()
        }
        return _Frozen(conductors), _Frozen(table["ports"])
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError):
        raise InputError(
            "This Dataset's geometry attribute is missing or damaged, so its structure is unknown."
        ) from None


@lru_cache(maxsize=8)
def _geometry(conductors: _Conductors) -> Geometry:
    """Returns the shapes of the conductors, or raises `InputError` if two meet."""
    owners = [
        (number, label_of(name, parts, index), shape)
        for number, (name, parts) in enumerate(conductors)
        for index, part in enumerate(parts)
        for shape in part.shapes()
    ]
    numbers, labels, shapes = zip(*owners, strict=True)
    if fault := first_contact(shapes, numbers, labels):
        raise InputError(fault)
    key = " / ".join(" ".join(part.checksum for part in parts) for _, parts in conductors)
    return Geometry(key, shapes, numbers, labels)


def label_of(name: str, parts: tuple[Part, ...], index: int) -> str:
    """Returns what a message calls one part, such as "the box of 'bus' (part 2)"."""
    place = f" (part {index + 1})" if len(parts) > 1 else ""
    return f"the {parts[index].kind} of {name!r}{place}"


def _named(what: str, given: Any, example: str) -> Mapping[str, Any]:
    if not isinstance(given, Mapping) or not given:
        raise InputError(f"{what} = {given!r:.60} must be a dict such as {example}.")
    for name in given:
        if not isinstance(name, str) or not name.strip() or not name.isprintable():
            raise InputError(f"{what} has the name {name!r:.60}, but a name is a line of text.")
    return given


def _checked_conductors(given: Any) -> _Frozen:
    conductors = {}
    for name, value in _named("conductors", given, "{'bus': Box((1, 1, 1))}").items():
        parts = tuple(value) if isinstance(value, list | tuple) else (value,)
        if not parts or not all(isinstance(part, Part) for part in parts):
            kinds = ", ".join(each.__name__ for each in PARTS.values())
            raise InputError(
                f"The conductor {name!r} = {value!r:.60} must be a part, or a list of: {kinds}."
            )
        conductors[name] = parts
    count = sum(
        len(part.points) - 1 if isinstance(part, Wire) else 1
        for parts in conductors.values()
        for part in parts
    )
    if count > MAX_SHAPES:
        raise InputError(
            f"This structure has {count:,} bodies and straight pieces of wire, above the limit "
            f"of {MAX_SHAPES}."
        )
    return _Frozen(conductors)


def _checked_ports(given: Any, conductors: list[str]) -> _Frozen:
    """Checks that the ports name conductors and form no loop, and returns them as pairs."""
    ports = {}
    # For each conductor, and for infinity: the ports that lead to each one that it is joined to.
    routes: dict[str | None, dict[str | None, set[str]]] = {
        end: {end: set()} for end in (*conductors, None)
    }
    for name, ends in _named("ports", given, "{'feed': ('probe', 'bus')}").items():
        if not isinstance(ends, list | tuple) or len(ends) != 2 or ends[0] is None:
            raise InputError(
                f"The port {name!r} = {ends!r:.60} must be a pair of conductors' names, or "
                "(name, None) to drive one against infinity."
            )
        for end in ends:
            if end is not None and (not isinstance(end, str) or end not in conductors):
                raise unknown_name(f"conductor of the port {name!r}:", end, conductors)
        first, second = ports[name] = tuple(ends)
        if first == second:
            raise InputError(f"The port {name!r} joins {first!r} to itself.")
        if second in routes[first]:
            loop = ", ".join(repr(port) for port in ports if port in routes[first][second])
            raise InputError(
                f"The ports {loop} and {name!r} form a loop, so their voltages are not "
                "independent. Leave one out."
            )
        for (near, to_near), (far, to_far) in product(
            routes[first].items(), routes[second].items()
        ):
            routes[near][far] = routes[far][near] = to_near | {name} | to_far
    return _Frozen(ports)
