"""The potential in a plane, with the antenna and its resonance cone drawn."""

from dataclasses import replace

import numpy as np
import xarray as xr

from .._errors import InputError
from .._physics.structure.kernel import field_frame
from .._results.convention import known_convention
from ._drawing.arguments import entered
from ._drawing.axes import Axis
from ._drawing.captions import captioned
from ._drawing.description import Drawing, Layer, Look, Panel
from ._drawing.labels import typeset, value_text
from ._drawing.outline import Plane, as_line, cut, silhouette
from ._interactive import interactive
from ._lines import part_label
from ._maps import mesh_panel, part_of
from ._potential_grid import Orientation, potential_grid, wire_length
from ._structure import at_port, feed_of, is_structure, structure_view

_FIELD_AXES = {"x": "across the field, x", "y": "across the field, y", "z": "along the field, z"}
_MARK = "#FF5A36"


@interactive
def potential_map(
    ds: xr.Dataset,
    potential: xr.DataArray | None = None,
    *,
    part: str = "magnitude",
    plane: Orientation = None,
    offset: float | None = None,
    extent: float | None = None,
    port: str | None = None,
    height: int | None = 400,
) -> Drawing:
    """The potential around one solved point, with the antenna and its resonance cone drawn.

    Metal in the plane is a heavy line, and the rest is outlined thinly. Around a straight antenna
    the field is along z; for a structure it is an arrow. The cone is drawn from the feed, where
    the plane holds the field.

    Args:
        ds: One solved point, in a cold medium.
        potential: A result of `antxr.potential_map` over any plane. By default it is computed by
            `potential_grid`.
        part: "real", "imag", "magnitude" or "phase".
        plane: "xz", "xy" or "yz"; "field", which holds the field and the antenna's axis; or a
            normal vector. By default xz, or for a structure the one in which it is widest.
        offset: The plane's distance from the origin along its normal, in metres. By default it
            meets the feed.
        extent: How far the square reaches from its centre, in metres: by default 2.5 lengths of a
            straight antenna, or 0.85 of a structure's greatest span.
        port: The port of a structure that is driven; by default the first.
        height: Of each panel, in pixels; None fills the container.

    Returns:
        A HoloViews object.

    Raises:
        InputError: As `potential_grid` does, or if `potential` is not a rectangular grid.

    Examples:
        >>> import antxr as ax
        >>> from antxr import plots
        >>> ds = ax.solve(ax.Dipole(10, "1 mm"), ax.Medium(1, -2 + 0.1j), "100 kHz")
        >>> picture = plots.potential_map(ds, plots.potential_grid(ds, n_points=20), part="real")
    """
    ds = entered(ds)
    if potential is None:
        potential = potential_grid(ds, extent=extent, plane=plane, offset=offset, port=port)
    elif any(each is not None for each in (plane, offset, extent)):
        raise InputError("This potential has its plane already. Give these to potential_grid.")
    potential, surface, grid = _flat(potential, known_convention(ds))
    ds = at_port(ds, potential["port"].item() if "port" in potential.coords else port)
    values = part_of(potential.to_numpy(), part)
    values = np.where(potential.to_numpy() == 0, np.nan, values)  # below a monopole's plane
    label, unit = part_label(potential, part)
    colour = Axis.of(label, unit, values, "linear" if part == "phase" else "log", signed=True)
    in_field_axes = potential.attrs.get("axes", "field") == "field"
    axes = [Axis(_direction_text(each, in_field_axes), "m") for each in surface.axes[:2]]
    panel = mesh_panel(grid, axes, values, colour, height, spared=0.002)

    corners, radii, feed, field = _antenna(ds, potential, in_field_axes)
    layers = [*panel.layers, *_metal(surface.seen(corners), radii, grid[0][1] - grid[0][0])]
    direction = surface.axes @ field
    if not in_field_axes and potential["epsilon"] != potential["eta"]:
        layers.append(_field_arrow(panel, direction))
    layers.append(_cone(potential, panel, surface.seen(feed), direction))
    remark = value_text(potential["frequency"].item(), "Hz")
    if abs(surface.offset) > 1e-9 * np.ptp(grid[0]):
        name = "xyz"[surface.axes[2].argmax()] if surface.axes[2].max() > 1 - 1e-9 else "offset"
        remark += f" · {name} = {typeset(value_text(surface.offset, 'm'))}"
    return captioned(
        [replace(panel, layers=layers, equal_scales=True)],
        ds,
        remark=remark,
        is_signed=part in ("imag", "phase"),
    )


def _flat(
    potential: xr.DataArray, convention: str | None
) -> tuple[xr.DataArray, Plane, list[np.ndarray]]:
    """The potential over (up, across), the plane that it lies in, and its rising grid in that
    plane.
    """
    needed = {*"xyz", "frequency", "angle", "epsilon", "eta"}
    if (
        not isinstance(potential, xr.DataArray)
        or potential.squeeze().ndim != 2
        or not needed <= {*potential.coords}
    ):
        raise InputError("potential must be a result of antxr.potential_map over two dimensions.")
    attrs = potential.attrs
    potential = entered(potential.squeeze().to_dataset(name="potential"), "potential", convention)[
        "potential"
    ]
    if set(potential.dims) <= set("xyz"):
        potential = potential.sortby(list(potential.dims)).transpose(
            *sorted(map(str, potential.dims))[::-1]
        )
    points = np.stack(
        [potential[name].variable.set_dims(potential.sizes) for name in "xyz"], axis=-1
    )
    sides = np.array([points[0, -1] - points[0, 0], points[-1, 0] - points[0, 0]])
    sides /= np.linalg.norm(sides, axis=1, keepdims=True)
    normal = np.cross(*sides)
    axes = np.array([*sides, normal * np.sign(normal[np.abs(normal).argmax()])])
    surface = Plane(axes, float(points[0, 0] @ axes[2]))
    seen = surface.seen(points)
    grid = [seen[0, :, 0], seen[:, 0, 1]]
    regular = np.stack([*np.meshgrid(*grid), np.zeros(potential.shape)], axis=-1)
    if not np.allclose(seen, regular, atol=1e-6 * np.ptp(seen)) or any(
        np.diff(each).min() <= 0 for each in grid
    ):
        raise InputError("The potential's points must form a rectangular grid in one plane.")
    return potential.assign_attrs(attrs), surface, grid


def _direction_text(direction: np.ndarray, in_field_axes: bool) -> str:
    if direction.max() > 1 - 1e-9:
        name = "xyz"[direction.argmax()]
        return _FIELD_AXES[name] if in_field_axes else name
    return "along (" + ", ".join(typeset(f"{each + 0:.2g}") for each in direction.round(2)) + ")"


def _antenna(
    ds: xr.Dataset, potential: xr.DataArray, in_field_axes: bool
) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """The elements' corners and radii, the feed and the field's direction, in the map's axes."""
    angle, along_z = float(potential["angle"]), np.eye(3)[2]
    if is_structure(ds):
        shape, frame = structure_view(ds), field_frame(angle, float(potential["azimuth"]))
        turn = frame if in_field_axes else np.eye(3)
        feed = feed_of(shape, str(ds["port"].item()))
        return shape.corners @ turn.T, shape.radius, turn @ feed, turn @ frame[2]
    tip = wire_length(ds) * np.array([np.sin(np.radians(angle)), 0, np.cos(np.radians(angle))])
    ends = np.linspace(0 * tip if "length" in ds.variables else -tip, tip, 41)
    corners = np.stack([ends[:-1], ends[1:], np.nan * ends[1:]], axis=1)
    return corners, np.full(len(corners), float(ds["radius"].max())), np.zeros(3), along_z


def _metal(corners: np.ndarray, radii: np.ndarray, cell: float) -> list[Layer]:
    """Thin lines for the metal behind the plane, and heavy ones for the metal in it."""
    wires, triangles = corners[radii > 0, :2], corners[radii == 0]
    is_near = np.abs(wires[..., 2]).min(axis=1) <= radii[radii > 0] + cell / 2
    behind = np.concatenate([wires[~is_near, :, :2], silhouette(triangles, 1e-5 * cell)])
    within = np.concatenate([wires[is_near, :, :2], cut(triangles, 1e-5 * cell)])
    return [
        Layer("line", as_line(behind), Look("black", 0.8)),
        Layer("line", as_line(within), Look("black", 2.5)),
    ]


def _field_arrow(panel: Panel, field: np.ndarray) -> Layer:
    """An arrow in a corner, which is shortened as the field leaves the plane."""
    size = np.ptp(panel.x.limits) / 14
    centre = np.array([panel.x.limits[0] + 1.5 * size, panel.y.limits[1] - 1.5 * size])
    shaft, side = size * field[:2], size * np.array([-field[1], field[0]]) / 4
    tip = centre + shaft
    strokes = np.array(
        [[centre - shaft, tip], *([tip, tip - shaft / 2 + sign * side] for sign in (1, -1))]
    )
    tilt = np.degrees(np.arcsin(min(abs(field[2]), 1)))
    label = f"field, {tilt:.0f}° out of the plane" if tilt >= 0.5 else "field"
    return Layer("line", as_line(strokes), Look(_MARK, 2), label)


def _cone(potential: xr.DataArray, panel: Panel, feed: np.ndarray, field: np.ndarray) -> Layer:
    """The resonance cone's rays from the feed, at arctan √(−ε/η) to the field."""
    epsilon, eta = (potential[name].item().real for name in ("epsilon", "eta"))
    low, high = np.transpose([panel.x.limits, panel.y.limits])
    size = np.linalg.norm(high - low)
    rays, label = [], "cone"
    if epsilon * eta < 0 and abs(field[2]) < 1e-3 and abs(feed[2]) < 1e-3 * size:
        cone = np.arctan(np.sqrt(-epsilon / eta))
        label += f", {np.degrees(cone):.3g}° from the field"
        mesh = panel.layers[0].columns
        for heading in np.arctan2(field[1], field[0]) + np.array(
            [-cone, cone, np.pi - cone, np.pi + cone]
        ):
            points = feed[:2] + np.outer(
                np.linspace(0, size, 400), [np.cos(heading), np.sin(heading)]
            )
            points = points[((points > low) & (points < high)).all(axis=1)]
            columns, rows = (
                np.searchsorted(mesh[key], points[:, at]) - 1 for at, key in enumerate("xy")
            )
            points = points[np.isfinite(mesh["value"][rows, columns])]
            rays += [points[[0, -1]]] if len(points) else []
    return Layer("line", as_line(np.reshape(rays, (-1, 2, 2))), Look(_MARK, 1, "dashed"), label)
