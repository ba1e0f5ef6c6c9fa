"""Chooses a square in a plane around an antenna, and computes the potential on it."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import xarray as xr

from .._errors import InputError
from .._solve.potential_map import potential_map as potential_around
from ._drawing.arguments import MAX_POINTS, entered
from ._structure import at_port, feed_of, is_structure, points_of, structure_view

Orientation = str | Sequence[float] | None
# The axes that run rightwards, upwards and along the normal.
_PLANES = {"xz": [0, 2, 1], "xy": [0, 1, 2], "yz": [1, 2, 0]}


def potential_grid(
    ds: xr.Dataset,
    *,
    extent: float | None = None,
    n_points: int = 160,
    plane: Orientation = None,
    offset: float | None = None,
    port: str | None = None,
) -> xr.DataArray:
    """Computes the potential on a square around the antenna, by `antxr.potential_map`.

    Args:
        ds: One solved point, in a cold medium.
        extent: How far the square reaches from its centre, in metres: by default 2.5 lengths of a
            straight antenna, or 0.85 of a structure's greatest span.
        n_points: The number along each side.
        plane: "xz", "xy" or "yz"; "field", which holds the field and the antenna's axis; or a
            normal vector. By default xz, or for a structure the one in which it is widest.
        offset: The plane's distance from the origin along its normal, in metres. By default it
            meets the feed.
        port: The port of a structure that is driven; by default the first.

    Returns:
        The complex potential in volts, over the two directions of the plane.

    Raises:
        InputError: If `ds` is not one solved point, is of a warm plasma, or the plane is invalid.

    Examples:
        >>> import antxr as ax
        >>> from antxr import plots
        >>> ds = ax.solve(ax.Dipole(10, "1 mm"), ax.Medium(1, -2 + 0.1j), "100 kHz")
        >>> plots.potential_grid(ds, n_points=20).shape
        (20, 20)
    """
    point = at_port(entered(ds), port)
    if is_structure(point):
        if "port" not in point.coords:
            raise InputError("This Dataset has lost its port coordinate, so none can be driven.")

        shape, name = structure_view(point), str(point["port"].item())
        points, feed = points_of(shape), feed_of(shape, name)
        spans, centre = np.ptp(points, axis=0), (points.min(axis=0) + points.max(axis=0)) / 2
        if plane is None:
            plane = min(
                _PLANES,
                key=lambda each: round(spans[_PLANES[each][2]] / spans.max(), 6),
            )
        axes = _axes_of(plane, shape.field, shape.physical_axes.get(name))
        reach = 0.85 * spans.max()
    else:
        feed = centre = np.zeros(3)
        reach = 2.5 * wire_length(point)
        plane = "xz" if plane is None or str(plane) == "field" else plane
        axes = _axes_of(plane, None, None)
    extent, offset = extent or reach, feed @ axes[2] if offset is None else offset
    if (
        not all(
            isinstance(each, int | float | np.number) and np.isfinite(each)
            for each in (extent, offset)
        )
        or extent < 0
    ):
        raise InputError("extent and offset must be numbers of metres, and extent positive.")
    if not isinstance(n_points, int | np.integer) or not 2 <= n_points <= MAX_POINTS**0.5:
        raise InputError(f"n_points must be a whole number from 2 to {int(MAX_POINTS**0.5)}.")
    across, up = (axis @ centre + np.linspace(-extent, extent, n_points) for axis in axes[:2])
    at: dict[str, Any]
    if isinstance(plane, str) and plane in _PLANES:
        at = dict(
            zip(np.array([*"xyz"])[_PLANES[plane]].tolist(), (across, up, offset), strict=True)
        )
    else:
        position = up[:, None, None] * axes[1] + across[:, None] * axes[0] + offset * axes[2]
        at = {
            name: xr.DataArray(position[..., index], dims=("up", "across"))
            for index, name in enumerate("xyz")
        }
    return potential_around(point, **at)


def _axes_of(
    plane: Orientation, field: np.ndarray | None, antenna: np.ndarray | None
) -> np.ndarray:
    """The plane's unit vectors, as rows: rightwards, upwards, and along the normal."""
    if isinstance(plane, str) and plane in _PLANES:
        return np.eye(3)[_PLANES[plane]]
    if isinstance(plane, str) and plane == "field" and field is not None:
        beside = [each for each in (antenna, *np.eye(3)) if each is not None]
        normal = next(n for each in beside if np.linalg.norm(n := np.cross(each, field)) > 1e-6)
        up = field
    else:
        try:
            normal = np.asarray(plane, dtype=float).reshape(3)
        except (TypeError, ValueError):
            normal = np.zeros(3)
        if not 0 < np.linalg.norm(normal) < np.inf:
            raise InputError(
                f"plane = {plane!r} must be xz, xy, yz, field, or a normal such as [1, 1, 0]."
            )
        up = np.eye(3)[2 if normal[:2].any() else 1]
    normal = normal / np.linalg.norm(normal)
    across = np.cross(up, normal)
    across /= np.linalg.norm(across)
    return np.array([across, np.cross(normal, across), normal])


def wire_length(ds: xr.Dataset) -> float:
    """A straight antenna's length from its feed or centre to its tip, in metres."""
    for name in ("length", "half_length"):
        if name in ds.variables:
            return float(ds[name].max())
    raise InputError("A potential map needs one point of a result of solve or fit.")
