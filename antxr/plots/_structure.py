"""A structure in three dimensions: its charge, and its effective axes."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import product

import numpy as np
import xarray as xr

from .._errors import InputError, unknown_name
from .._inputs.structure import Structure
from .._solve.structure_view import StructureView, major_axis, view_of
from ._drawing.arguments import entered, one_point
from ._drawing.axes import Axis
from ._drawing.captions import captioned
from ._drawing.description import Drawing, Layer, Look, Panel, Scale
from ._drawing.graphs import checked_height
from ._drawing.labels import plain, typeset, value_text
from ._drawing.scene import Arrow, Scene, eye_axes
from ._drawing.series import PART_NAMES
from ._drawing.style import COLOURS, GREY
from ._interactive import interactive
from ._maps import colour_scale, part_of

_VIEW = (-60.0, 22.0)
# A wire that is thinner than this share of the structure is a line, so that it can be seen.
_THIN, _WIRE_PIXELS, _TUBE_SIDES = 0.004, 3.5, 10


def is_structure(ds: xr.Dataset) -> bool:
    return ds.attrs.get("antenna") == Structure.kind and "geometry" in ds.attrs


def structure_view(ds: xr.Dataset) -> StructureView:
    """The structure's mesh and ports. In an isotropic medium it has no field's direction."""
    if not is_structure(ds):
        raise InputError("This Dataset records no structure. Pass a result of solving one.")
    view = view_of(ds)
    is_isotropic = (
        "eta" in ds.variables and "epsilon" in ds.variables and (ds["eta"] == ds["epsilon"]).all()
    )
    return view._replace(field=None) if is_isotropic else view


def at_port(ds: xr.Dataset, port: str | None) -> xr.Dataset:
    """Selects the port that is driven; by default the first."""
    names = np.atleast_1d(ds["port"]).tolist() if "port" in ds.coords else []
    if port is not None and str(port) not in names:
        raise unknown_name("port", port, names or ["(none)"])
    return ds.isel(port=0 if port is None else names.index(str(port)), missing_dims="ignore")


def points_of(view: StructureView, conductor: str | None = None) -> np.ndarray:
    """The corners of one conductor's elements, or of all, over (point, xyz)."""
    own = slice(None) if conductor is None else view.conductor == view.conductors.index(conductor)
    points = view.corners[own].reshape(-1, 3)
    return points[np.isfinite(points[:, 0])]


def feed_of(view: StructureView, port: str) -> np.ndarray:
    """The point of the port's first conductor that is nearest to its second."""
    plus, minus = view.ports[port]
    points = points_of(view, plus)
    if minus is None:
        return points.mean(axis=0)
    points, others = (each[:: 1 + len(each) // 1000] for each in (points, points_of(view, minus)))
    return points[np.linalg.norm(points[:, None] - others, axis=-1).min(axis=1).argmin()]


@interactive
def structure(
    ds: xr.Dataset | Structure,
    *,
    port: str | None = None,
    part: str = "magnitude",
    view: Sequence[float] = _VIEW,
    height: int | None = 450,
) -> Drawing:
    """The geometry in 3-D, with the field's direction and the charge in colour. Drag to turn it.

    Args:
        ds: A `Structure`, or a result of solving one. The charge needs one point of a result with
            `outputs="all"`; without it the metal is bare.
        port: The port of a structure that is driven; by default the first.
        part: Of the surface charge density: "real", "imag", "magnitude" or "phase".
        view: The eye's azimuth from +x and its elevation, in degrees.
        height: Of each panel, in pixels; None fills the container.

    Returns:
        A HoloViews object.

    Raises:
        InputError: If `ds` records no structure, or holds the charge at more than one point.

    Examples:
        >>> import antxr as ax
        >>> from antxr import plots
        >>> spheres = {"a": ax.Sphere(0.1, (0, 0, 1)), "b": ax.Sphere(0.1, (0, 0, -1))}
        >>> pair = ax.Structure(spheres, {"gap": ("a", "b")})
        >>> picture = plots.structure(pair, view=(30, 10))
    """
    if isinstance(ds, Structure):
        shape, origin = view_of(ds), ds.origin
        assumed = {"assumed_dimensions": ", ".join(origin.assumed)} if origin else {}
        ds = xr.Dataset(attrs=assumed)
    else:
        ds = at_port(entered(ds), port)
        if "element_sigma" in ds:
            ds = one_point(ds, "element_sigma", ("element",), "A picture of the charge")
        shape = structure_view(ds)
    tips = [plain(shape.conductors[at]) for at in shape.conductor]
    shades, colours = np.full(len(tips), np.nan), None
    if "element_sigma" in ds and "element_radius" in ds.variables:
        sigma = ds["element_sigma"].to_numpy()[np.isfinite(ds["element_radius"].to_numpy())]
        if len(sigma) != len(tips):
            raise InputError("This Dataset has lost part of its mesh, so its charge has no place.")
        values, unit = part_of(sigma, part), "°" if part == "phase" else "C/m²"
        name = PART_NAMES[part].format("σ")
        colour = Axis.of(name, unit, values, "linear" if part == "phase" else "log", signed=True)
        # Every conductor is on the scale, but for its tips and edges, where σ is singular.
        usual = [
            np.quantile(colour.position(values[shape.conductor == at]), [0.03, 0.95])
            for at in np.unique(shape.conductor)
        ]
        colours = colour_scale(colour, np.ravel(usual))
        # A pale body shows its shape, which one at the dark end of viridis does not.
        colours = replace(colours, palette=colours.palette.replace("viridis", "YlOrRd"))
        shades = (colour.position(values) - colours.limits[0]) / np.ptp(colours.limits)
        tips = [
            f"{tip}: {name} = {typeset(value_text(value, unit))}"
            for tip, value in zip(tips, values, strict=True)
        ]
    panel = _scene_panel(shape, shades, tips, [], view, height)
    return captioned([replace(panel, colours=colours)], ds, is_signed=part in ("imag", "phase"))


@interactive
def effective_axes(
    ds: xr.Dataset, *, view: Sequence[float] = _VIEW, height: int | None = 450
) -> Drawing:
    """Each port's effective axis against its physical one: on the structure, and by their angles.

    The effective axis is the direction of `effective_length`. That vector is complex, and where
    its components differ in phase this is the long axis of its ellipse.

    Args:
        ds: One point of a structure's result.
        view: The eye's azimuth from +x and its elevation, in degrees.
        height: Of each panel, in pixels; None fills the container.

    Returns:
        A HoloViews object.

    Raises:
        InputError: If `ds` is not one point, or a port has no effective length.

    Examples:
        >>> import antxr as ax
        >>> from antxr import plots
        >>> spheres = {"a": ax.Sphere(0.1, (0, 0, 1)), "b": ax.Sphere(0.1, (0, 0, -1))}
        >>> pair = ax.Structure(spheres, {"gap": ("a", "b")})
        >>> ds = ax.solve(pair, ax.Medium(), 1e5, method=ax.Galerkin(n_panels=80))
        >>> picture = plots.effective_axes(ds)
    """
    ds = entered(ds)
    if "effective_length" not in ds or ds.sizes.get("axis") != 3 or "port" not in ds.coords:
        raise InputError("Effective axes need a structure's effective_length, along x, y and z.")
    ds = one_point(ds, "effective_length", ("port", "axis"), "A picture of the effective axes")
    shape, arrows, layers = structure_view(ds), [], []
    for index, port in enumerate(np.atleast_1d(ds["port"]).tolist()):
        colour, name = COLOURS[index % len(COLOURS)], plain(port)
        vector = at_port(ds, port)["effective_length"].sel(axis=["x", "y", "z"]).to_numpy()
        effective = major_axis(vector)
        if not (length := np.linalg.norm(effective)) > 0:
            raise InputError(f"Port {port} has no effective axis here: see quality_flag.")
        physical = shape.physical_axes.get(port)
        effective *= (-1 if physical is not None and effective @ physical < 0 else 1) / length
        feed = feed_of(shape, port)
        reach = 1.12 * np.linalg.norm(points_of(shape, shape.ports[port][0]) - feed, axis=1).max()
        arrows.append(Arrow(feed, feed + reach * effective, name, colour))
        label = f"{name}: {length:.3g} m"
        if physical is not None:
            arrows.append(Arrow(feed, feed + reach * physical, "", colour, "dashed"))
            label += f", tilted {np.degrees(np.arccos(min(effective @ physical, 1))):.1f}°"
            layers.append(_directions([physical], Look(colour, 10, fill="none"), ""))
        layers.append(_directions([effective], Look(colour, 6), label))
    layers.append(_directions([np.full(3, np.nan)], Look(GREY, 10, fill="none"), "physical axis"))
    tips = [plain(shape.conductors[at]) for at in shape.conductor]
    scene = _scene_panel(shape, np.full(len(tips), np.nan), tips, arrows, view, height)
    x, y = (
        Scale(f"{label} (°)", limits, ticks=tuple((at, typeset(str(at))) for at in ticks))
        for label, limits, ticks in (
            ("azimuth φ from +x", (-190, 190), range(-180, 181, 90)),
            ("polar angle θ from +z", (185, -5), range(0, 181, 45)),
        )
    )
    return captioned(
        [scene, Panel(layers, x, y, height=height)],
        ds,
        remark="physical axes are dashed",
        is_signed=False,
    )


def see_through(shape: StructureView, title: str) -> Drawing:
    """Bare metal that fills its container. Each wire is an arrow too, which no body hides."""
    arrows = []
    for index, name in enumerate(shape.conductors):
        ends = shape.corners[(shape.conductor == index) & (shape.radius > 0), :2]
        if len(ends):
            arrows.append(Arrow(ends[0, 0], ends[-1, 1], plain(name), COLOURS[0], "dashed"))
    tips = [plain(shape.conductors[at]) for at in shape.conductor]
    panel = _scene_panel(shape, np.full(len(tips), np.nan), tips, arrows, _VIEW, None)
    return Drawing([panel], title)


def _directions(vectors: Sequence[np.ndarray], look: Look, label: str) -> Layer:
    """Dots at each vector's azimuth and polar angle."""
    x, y, z = np.transpose(vectors)
    phi, theta = np.degrees(np.arctan2(y, x)), np.degrees(np.arctan2(np.hypot(x, y), z))
    columns = {"x": phi, "y": theta, "at": phi, "value": theta}
    return Layer("dots", columns, look, label, [("φ", "@at°"), ("θ", "@value°")])


def _scene_panel(
    shape: StructureView,
    shades: np.ndarray,
    tips: Sequence[str],
    arrows: Sequence[Arrow],
    view: Sequence[float],
    height: int | None,
) -> Panel:
    """The structure as a 3-D panel. `shades` and `tips` give each element's colour and tooltip."""
    try:
        azimuth, elevation = (float(each) for each in np.asarray(view, dtype=float))
    except (TypeError, ValueError):
        azimuth = elevation = np.nan
    if not (np.isfinite(azimuth) and abs(elevation) <= 90):
        raise InputError(f"view = {view!r} must be an azimuth and an elevation, as in [-60, 20].")
    points = points_of(shape)
    centre, span = (points.min(axis=0) + points.max(axis=0)) / 2, np.ptp(points, axis=0).max()
    is_wire, is_tube = shape.radius > 0, shape.radius > _THIN * span
    corners = np.where(np.isnan(shape.corners), shape.corners[:, 1:2], shape.corners)
    tubes = _tubes(corners[is_tube], shape.radius[is_tube])
    rows = np.concatenate(
        [np.flatnonzero(~is_tube), np.repeat(np.flatnonzero(is_tube), 2 * _TUBE_SIDES)]
    )
    scene = Scene(
        np.concatenate([corners[~is_tube], tubes]) - centre,
        _WIRE_PIXELS * (is_wire & ~is_tube)[rows],
        shades[rows],
        [tips[at] for at in rows],
        [each._replace(start=each.start - centre, end=each.end - centre) for each in arrows],
        (azimuth, elevation),
    )
    scene = replace(scene, arrows=[*scene.arrows, *_compass(scene, shape.field, span)])
    # The sphere that it turns in.
    reach = np.linalg.norm(scene.points(), axis=1).max()
    seen = np.abs(scene.points() @ eye_axes(scene.view)[1]).max()
    up = float(np.clip(seen, 0.7 * reach, reach))
    x, y = Scale("", (-reach, reach)), Scale("", (-up, up))
    nothing = Layer("line", {"x": np.empty(0), "y": np.empty(0)})
    return Panel([nothing], x, y, height=checked_height(height), grid=False, scene=scene)


def _tubes(segments: np.ndarray, radii: np.ndarray) -> np.ndarray:
    """Triangles that form a tube around each segment, over (triangle, corner, xyz)."""
    along = segments[:, 1] - segments[:, 0]
    first = np.cross(along, np.eye(3)[np.abs(along).argmin(axis=1)])
    across = [
        each / np.linalg.norm(each, axis=1, keepdims=True)
        for each in (first, np.cross(along, first))
    ]
    turns = np.linspace(0, 2 * np.pi, _TUBE_SIDES + 1)[:, None, None]
    ring = radii[:, None] * (np.cos(turns) * across[0] + np.sin(turns) * across[1])
    low, high = segments[:, 0] + ring, segments[:, 1] + ring
    triangles = np.array([[low[:-1], low[1:], high[1:]], [low[:-1], high[1:], high[:-1]]])
    return triangles.transpose(3, 0, 2, 1, 4).reshape(-1, 3, 3)


def _compass(scene: Scene, field: np.ndarray | None, span: float) -> list[Arrow]:
    """Arrows for the axes, which give the scale too, and for the field.

    They go in the emptiest corners of the first view.
    """
    eye = eye_axes(scene.view)[:2]
    along = np.linspace(0, 1, 9)[:, None]
    shafts = [each.start + along * (each.end - each.start) for each in scene.arrows]
    seen = np.unique(np.concatenate([scene.points(), *shafts]), axis=0) @ eye.T
    length = max(
        each for each in np.outer(10.0 ** np.arange(-6, 7), [1, 2, 5]).ravel() if each <= span / 6
    )
    texts = "x", "y", f"z = {value_text(length, 'm')}"
    origin = np.zeros(3)
    groups = [
        [
            Arrow(origin, length * axis, text, GREY)
            for axis, text in zip(np.eye(3), texts, strict=True)
        ]
    ]
    if field is not None:
        groups.append([Arrow(origin, span / 6 * field, "B", COLOURS[1])])
    half = np.maximum(np.ptp(seen, axis=0) / 2, span / 3)
    middle, arrows = (seen.min(axis=0) + seen.max(axis=0)) / 2, []
    for group in groups:
        # A little longer than they are, for their labels.
        own = np.concatenate([1.3 * along * each.end for each in group]) @ eye.T
        low, high = middle - half - own.min(axis=0), middle + half - own.max(axis=0)
        places = np.array(list(product(*zip(low, high, strict=True))))
        distances = np.linalg.norm(places[:, None, None] + own[:, None] - seen, axis=-1)
        place = places[distances.min(axis=(1, 2)).argmax()]
        seen = np.concatenate([seen, place + own])
        arrows += [each._replace(start=place @ eye, end=place @ eye + each.end) for each in group]
    return arrows
