"""Draws antennas, plasmas and frequencies at random. All is in SI, with temperatures in eV."""

from typing import NamedTuple

import numpy as np
import trimesh

import antxr as ax

POINTS_EACH = 8
"""The frequencies at which each case is solved."""


class Regime(NamedTuple):
    """The ranges of a place's plasma, and of the antennas that are used there."""

    density: tuple[float, float]
    field: tuple[float, float]
    temperature: tuple[float, float]
    collisions: tuple[float, float] | None
    ion: str
    length: tuple[float, float]
    has_halo: bool = False


REGIMES = {
    "D region": Regime((1e8, 1e10), (2.5e-5, 6e-5), (0.015, 0.03), (1e5, 1e8), "NO+", (0.3, 3)),
    "E region": Regime((1e9, 3e11), (2.5e-5, 6e-5), (0.02, 0.05), (1e3, 1e5), "NO+", (0.3, 3)),
    "F region": Regime((1e10, 3e12), (2e-5, 6e-5), (0.08, 0.3), (10, 3e3), "O+", (0.3, 10)),
    "plasmasphere": Regime((1e7, 1e10), (3e-7, 1e-5), (0.2, 2), None, "H+", (2, 100)),
    "magnetosphere": Regime((1e5, 1e7), (1e-8, 3e-7), (5, 3000), None, "H+", (2, 100), True),
    "lobes": Regime((1e3, 1e5), (1e-8, 5e-8), (30, 300), None, "H+", (2, 100)),
    "solar wind": Regime((1e6, 3e8), (2e-9, 1e-7), (5, 50), None, "H+", (1, 50), True),
    "laboratory": Regime((1e13, 1e16), (1e-4, 0.05), (0.5, 10), (1e4, 1e7), "Ar+", (0.01, 0.2)),
}
# Structures take a quarter of the cases, and straight antennas in a warm plasma a half.
_KINDS = ("warm", "cold", "warm", "structure")


class Case(NamedTuple):
    regime: str
    group: str
    """The row of the table that tells what was solved."""
    shape: str
    arguments: dict
    plasma: dict
    frequency: np.ndarray
    twin: dict | None = None
    """A structure's conductors, described another way."""

    def antenna(self):
        if self.twin:
            return ax.Structure(**self.arguments)
        return getattr(ax, self.shape)(**self.arguments)

    def medium(self, **changes):
        given = self.plasma | changes
        if "electron_temperature" not in given:
            return ax.ColdPlasma(**given)
        in_volts = {name: f"{given[name]} eV" for name in given if "temperature" in name}
        return ax.WarmPlasma(**given | in_volts)


class Draw:
    """Random numbers for one case, which depend on nothing but the seed and its number."""

    def __init__(self, seed, number):
        self.random = np.random.default_rng([seed, number])

    def between(self, low, high):
        return float(np.exp(self.random.uniform(np.log(low), np.log(high))))

    def chance(self, share):
        return self.random.random() < share

    def one_of(self, *choices):
        return choices[self.random.integers(len(choices))]


def drawn_case(seed, number):
    """Every 32 cases hold each regime with each kind of antenna."""
    draw = Draw(seed, number)
    name = list(REGIMES)[number % len(REGIMES)]
    kind = _KINDS[(number // len(REGIMES) + number) % len(_KINDS)]
    plasma = _plasma(draw, REGIMES[name])
    frequency = _frequencies(draw, plasma)
    length = draw.between(*REGIMES[name].length)
    debye_length = 7434 * np.sqrt(plasma["electron_temperature"] / plasma["electron_density"])
    around = _surroundings(draw, length, debye_length)
    if kind != "warm":
        plasma = {key: plasma[key] for key in plasma if "temp" not in key and "halo" not in key}
    if kind == "structure":
        group, shape, arguments, twin = _structure(draw, length)
        return Case(name, group, shape, arguments | around, plasma, frequency, twin)
    shape, arguments = _straight_antenna(draw, length)
    return Case(name, f"straight, {kind}", shape, arguments | around, plasma, frequency)


def _plasma(draw, regime):
    plasma = {
        "electron_density": draw.between(*regime.density),
        "magnetic_field": draw.between(*regime.field) if draw.chance(0.85) else 0.0,
        "electron_temperature": draw.between(*regime.temperature),
        "collision_frequency": draw.between(*regime.collisions) if regime.collisions else 0.0,
        "ions": {regime.ion: 1.0} if draw.chance(0.7) else {},
    }
    if regime.has_halo and draw.chance(0.6):
        plasma["halo_fraction"] = draw.between(0.01, 0.3)
        plasma["halo_temperature"] = plasma["electron_temperature"] * draw.between(3, 30)
    return plasma


def _frequencies(draw, plasma):
    """Five lie anywhere from VLF to above the resonances, and three near a resonance."""
    of_plasma, gyro = (
        8.9787 * plasma["electron_density"] ** 0.5,
        2.7992e10 * plasma["magnetic_field"],
    )
    upper_hybrid = np.hypot(of_plasma, gyro)
    anywhere = [upper_hybrid * draw.between(0.003, 5) for _ in range(5)]
    resonances = of_plasma, upper_hybrid, draw.one_of(1, 2, 3) * gyro or of_plasma
    near = [each * (1 + draw.one_of(-1, 1) * draw.between(0.003, 0.2)) for each in resonances]
    return np.sort(anywhere + near)


def _surroundings(draw, length, debye_length):
    result = {
        "angle": draw.one_of(0.0, 90.0, *draw.random.uniform(0, 90, 4).tolist()),
        "sheath": 0.0,
        "shunt_capacitance": length * draw.between(1e-12, 3e-11) if draw.chance(0.3) else 0.0,
    }
    if draw.chance(0.5):
        result["sheath"] = min(
            debye_length * draw.between(0.5, 5), length * draw.between(3e-3, 0.06)
        )
        if draw.chance(0.4):
            result["sheath_resistance"] = draw.between(3e3, 1e8)
    return result


def _straight_antenna(draw, length):
    shape = draw.one_of("Rod", "Dipole", "Dipole", "Monopole")
    radius = max(length * draw.between(3e-6, 0.02), 1e-4)
    arguments = {"length" if shape == "Monopole" else "half_length": length, "radius": radius}
    if shape != "Rod":
        arguments["gap"] = length * draw.between(0.02, 0.8) if draw.chance(0.25) else 2 * radius
    return shape, arguments


def _structure(draw, length):
    """Half of the bodies are given as CAD surfaces, and their twins are then the simple parts."""
    make = draw.one_of(_probe, _probe, _pair_on_a_bus, _wires, _panel, _finned_bus)
    conductors, ports = make(draw, length)
    imported = {name: _as_surface(parts) for name, parts in conductors.items()}
    group = "structure, simple parts"
    if make is _wires:
        imported = {name: _split(parts) for name, parts in conductors.items()}
    elif draw.chance(0.5):
        group, conductors, imported = "structure, CAD", imported, conductors
    arguments = {"conductors": conductors, "ports": ports, "azimuth": draw.random.uniform(0, 360)}
    return group, make.__name__.strip("_"), arguments, imported


def _bus(draw, length):
    """Parts whose surface crosses the x axis at the distance that is returned too."""
    half = length * draw.between(0.03, 0.4)
    tall = half * draw.between(0.7, 4)
    box = ax.Box((2 * half, 2 * half * draw.between(0.5, 2), 2 * tall))
    wing = ax.Box((half * draw.between(0.01, 0.1), 4 * tall + 6 * half, tall))
    drum = ax.Cylinder((0, 0, -tall), (0, 0, tall), half)
    return draw.one_of([box], [drum], [ax.Sphere(half)], [box, wing]), half


def _whip(draw, length, start, direction):
    radius = length * draw.between(3e-4, 8e-3)
    foot = np.add(start, (2 * radius, 0, 0))
    return [ax.Wire([foot, foot + length * np.array(direction)], radius)]


def _probe(draw, length):
    bus, half = _bus(draw, length)
    conductors = {"probe": _whip(draw, length, (half, 0, 0), (1, 0, 0)), "bus": bus}
    return conductors, {"feed": ("probe", "bus")}


def _pair_on_a_bus(draw, length):
    bus, half = _bus(draw, length)
    spread = draw.random.uniform(0.3, 1.1)
    conductors = {"bus": bus}
    for name, sign in (("up", 1), ("down", -1)):
        direction = np.cos(spread), 0, sign * np.sin(spread)
        conductors[name] = _whip(draw, length, (half, 0, sign * half / 3), direction)
    return conductors, {"a": ("up", "bus"), "b": ("down", "bus")}


def _wires(draw, length):
    """Two bent dipoles, of which one receives what the other sends."""
    conductors, radius = {}, length * draw.between(1e-4, 3e-3)
    for name, centre in (("a", np.zeros(3)), ("b", (0, length * draw.between(0.3, 3), 0))):
        turn = draw.random.uniform(0, np.pi)
        along = np.array([np.cos(turn), 0, np.sin(turn)])
        for sign in (1, -1):
            bend = np.array([0, draw.random.uniform(-0.1, 0.1), 0])
            path = np.array([0.01 * sign * along, 0.5 * sign * along, sign * along + bend])
            conductors[f"{name}{sign:+}"] = [ax.Wire(centre + length * path, radius)]
    return conductors, {name: (f"{name}+1", f"{name}-1") for name in "ab"}


def _panel(draw, length):
    """A thin panel, driven against its like or against a bus."""
    side = length * draw.between(0.1, 0.5)
    thickness, gap = side * draw.between(0.003, 0.05), side * draw.between(0.005, 0.5)
    other = draw.one_of((thickness, side, side), (2 * side, 2 * side, 3 * side))
    conductors = {
        "panel": [ax.Box((thickness, side, side), (gap + thickness / 2, 0, 0))],
        "other": [ax.Box(other, (-other[0] / 2, 0, 0))],
    }
    return conductors, {"feed": ("panel", "other")}


def _finned_bus(draw, length):
    half, count = length * draw.between(0.03, 0.15), draw.one_of(3, 5, 8)
    pitch = 2 * half / count
    fin = 2 * half, 2 * half, pitch * draw.between(0.2, 0.8)
    fins = [ax.Box(fin, (-half, 0, (n + 0.5) * pitch - half)) for n in range(count)]
    bus = [ax.Box((half, 2.1 * half, 2.1 * half)), *fins]
    conductors = {"probe": _whip(draw, length, (half / 2, 0, 0), (1, 0, 0)), "bus": bus}
    return conductors, {"feed": ("probe", "bus")}


def _as_surface(parts):
    """The same solids as one `Surface`, which overlap as they do in a CAD file."""
    if isinstance(parts[0], ax.Wire):
        return parts
    meshes = []
    for part in parts:
        if isinstance(part, ax.Cylinder):
            ends = [part.start, part.end]
            meshes.append(trimesh.creation.cylinder(part.radius, segment=ends, sections=96))
        elif isinstance(part, ax.Sphere):
            meshes.append(trimesh.creation.icosphere(4, part.radius).apply_translation(part.center))
        else:
            meshes.append(trimesh.creation.box(part.size).apply_translation(part.center))
    whole = trimesh.util.concatenate(meshes)
    return [ax.Surface(whole.vertices, whole.faces)]


def _split(parts):
    """The same wire backwards, with one more point in its first straight piece."""
    points = np.array(parts[0].points)[::-1]
    middle = 0.6 * points[0] + 0.4 * points[1]
    return [ax.Wire(np.insert(points, 1, middle, axis=0), parts[0].radius)]
