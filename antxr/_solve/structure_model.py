"""The `Model` of a `Structure`: it lays out the results, and hands each block to the physics."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from itertools import product
from typing import Any

import numpy as np
import xarray as xr

from .._errors import InputError
from .._inputs.antennas import Antenna
from .._inputs.structure import Structure, recorded_geometry
from .._physics.structure.bodies_mesh import casts_shadows
from .._physics.structure.field import SolvedStructure, potential_around
from .._physics.structure.geometry import half_span
from .._physics.structure.kernel import field_frame
from .._physics.structure.mesh import Mesh
from .._physics.structure.responses import is_interpolated
from .._physics.structure.solution import impedance_matrix, solve_points
from .._results.variables.structure import ROWS as OWN_VARIABLES
from .._sweep.blocks import Arrays, Output, Stage
from .._sweep.grid import Sweep, reserved_dimension, variable
from .model import Fidelity, Model, Size
from .structure_mesh import (
    DEFAULT_PANELS,
    DIRECTION,
    MESH_SETTINGS,
    affordable_method,
    checked_mesh,
    element_coordinates,
    mesh_of,
    require_size,
    surface_changes,
)

_REAL = Output(float)
# The values of the inputs that a block may lack.
_ABSENT = {"g": 0.0, "sheath_resistance": np.inf}
# A fit searches on these values of n_segments, segmentation and n_panels.
_QUICK_MESHES = {"rough": (4, "graded", 80), "coarse": (8, "graded", 160)}


@dataclass(frozen=True)
class StructureModel(Model[Structure]):
    """Wires and bodies under Galerkin's method. `Model` describes each of the methods."""

    axes = ("structure", "field")
    labelled_dimensions = (
        "port",
        "driven_port",
        "open_port",
        "conductor",
        "other_conductor",
        "axis",
    )

    def __post_init__(self) -> None:
        if self.method.kind != "galerkin":
            raise InputError(
                "Collocation matches the potential on the axis of one straight wire, which fails "
                "at a bend and near a body. Solve a Structure with Galerkin."
            )
        object.__setattr__(self, "method", affordable_method(self.antenna, self.method))
        given = {"n_panels": DEFAULT_PANELS} | self.method.parameters()
        largest = {name: np.max(given[name]) for name in ("n_segments", "n_panels")}
        for segmentation in np.unique(given["segmentation"]):
            require_size(mesh_of(self.antenna, largest | {"segmentation": segmentation}))

    @classmethod
    def recorded_antenna(cls, kind: type[Antenna], ds: xr.Dataset, **parameters: Any) -> Antenna:
        return Structure(*recorded_geometry(str(ds.attrs.get("geometry"))), **parameters)

    @property
    def ports(self) -> tuple[str, ...]:
        return tuple(self.antenna.ports)

    def defaults(self, sweep: Sweep) -> dict[str, xr.Variable]:
        if "n_panels" in sweep.variables:
            return {}
        return {"n_panels": variable("n_panels", (), np.array(DEFAULT_PANELS))}

    def attributes(self) -> dict[str, Any]:
        structure = self.antenna
        result = {
            "summary": f"Impedance of the conductors {', '.join(structure.conductors)}, "
            "from the quasi-static integral equation for its charge, solved by the method of "
            "moments (galerkin). The attribute geometry holds its parts, as JSON in metres; every "
            "other input is a coordinate. Check quality_flag before using a point.",
            "geometry": structure.geometry_text,
            "geometry_checksum": structure.geometry_checksum,
        }
        if structure.geometry.imported:
            result["surface_mesh"] = "patches"
        n_panels = np.min(self.method.parameters().get("n_panels", DEFAULT_PANELS))
        if changes := surface_changes(structure, int(n_panels)):
            result["surface_changes"] = changes
        return result

    def stage(self, sweep: Sweep, tensor: tuple[str, ...], n_samples: int | None) -> Stage:
        meshes = self._meshes(sweep, n_samples is not None)[1]
        for dim in sweep.sizes.keys() & {*OWN_VARIABLES, "element", "effective_length"}:
            raise reserved_dimension("A parameter", dim)
        n_ports, n_conductors = len(self.ports), len(self.antenna.conductors)
        port = {"port": n_ports} if n_ports > 1 else {}
        outputs = {
            "impedance": Output(complex, port),
            "impedance_matrix": Output(complex, {"driven_port": n_ports, "open_port": n_ports}),
            "effective_length": Output(complex, port | {"axis": 3}),
            "discretization_error": _REAL,
            "resistance_error": _REAL,
            "electrical_length": _REAL,
            "quality_flag": Output(np.int16),
        }
        if n_samples is not None:
            pairs = {"conductor": n_conductors, "other_conductor": n_conductors}
            n_elements = max(mesh.n_elements for mesh in meshes)
            outputs |= {
                "power": Output(float, port),
                "capacitance_matrix": Output(complex, pairs),
                "element_sigma": Output(complex, port | {"element": n_elements}),
            }
        given = [name for name in self.antenna.parameter_names() if name in sweep.variables]
        return Stage(
            partial(self._solve_block, n_samples is not None),
            (*given, *tensor, *MESH_SETTINGS, "voltage", "frequency"),
            outputs,
            constant_in_block=(
                *MESH_SETTINGS,
                *(DIRECTION if self.antenna.geometry.bodies else ()),
            ),
            block_points=min(map(_block_points, meshes)),
        )

    def coordinates(self, sweep: Sweep, n_samples: int | None) -> dict[str, xr.Variable]:
        ports, conductors = np.array(self.ports), np.array(list(self.antenna.conductors))
        labels = {"driven_port": ports, "open_port": ports, "axis": np.array(["x", "y", "z"])}
        result = {"port": variable("port", ["port"] if len(ports) > 1 else [], ports.squeeze())}
        if n_samples is not None:
            labels |= {"conductor": conductors, "other_conductor": conductors}
            result |= element_coordinates(*self._meshes(sweep, True), conductors)
        return result | {name: variable(name, [name], values) for name, values in labels.items()}

    def impedance(self, block: Arrays, fidelity: Fidelity, port: int = 0) -> np.ndarray:
        if fidelity in _QUICK_MESHES:
            mesh = Mesh(self.antenna.geometry, *_QUICK_MESHES[fidelity])
        else:
            mesh = mesh_of(self.antenna, block)
        grid, given = _flattened(block)
        matrix = impedance_matrix(
            mesh.halved if fidelity == "halved" else mesh, self._incidence, given
        )
        return matrix[:, port, port].reshape(grid)

    def closed_form(self, block: Arrays) -> np.ndarray:
        raise InputError("A Structure has no closed form. Use solve.")

    def size(self, values: Mapping[str, Any]) -> Size:
        geometry, driven = self.antenna.geometry, self._incidence[:, 0].argmax()
        if pieces := [piece for conductor, piece in geometry.pieces if conductor == driven]:
            return Size(sum(piece.length for piece in pieces), min(each.radius for each in pieces))
        own = tuple(geometry.shapes[number] for number in geometry.bodies_of(int(driven)))
        return Size(2 * half_span(own), min(shape.core[2] for shape in own))

    def require_mesh(self, values: Mapping[str, Any]) -> None:
        mesh = checked_mesh(mesh_of(self.antenna, values))
        if not mesh.exists:
            raise InputError(
                f"The segmentation {mesh.segmentation} does not exist at "
                f"n_segments = {mesh.n_segments}."
            )

    def potential(
        self, point: xr.Dataset, position: tuple[np.ndarray, ...], axes: str
    ) -> np.ndarray:
        mesh = mesh_of(self.antenna, {name: point[name] for name in (*MESH_SETTINGS, *DIRECTION)})
        charges = point["element_sigma"].to_numpy() * mesh.element_areas
        totals = charges @ (mesh.element_conductors[:, None] == np.arange(len(self._incidence)))
        solved = SolvedStructure(
            mesh=mesh,
            direction=(point["angle"].item(), point["azimuth"].item()),
            charges=charges,
            voltages=np.linalg.solve(point["capacitance_matrix"].to_numpy(), totals),
            **{name: point[name].item() for name in ("epsilon", "eta", "sheath")},
        )
        points = np.stack(np.broadcast_arrays(*position), axis=-1)
        if axes == "field":
            points = points @ field_frame(*solved.direction)
        return potential_around(solved, points.reshape(-1, 3)).reshape(points.shape[:-1])

    @property
    def _incidence(self) -> np.ndarray:
        """The matrix (conductor, port), with +1 at each port's first end and −1 at its second."""
        ports = self.antenna.ports.values()
        return np.array(
            [
                [(name == plus) - (name == minus) for plus, minus in ports]
                for name in self.antenna.conductors
            ],
            dtype=float,
        )

    def _meshes(self, sweep: Sweep, each_direction: bool) -> tuple[dict[str, int], list[Mesh]]:
        """Returns the sizes of the dimensions that the mesh changes along, and each mesh in turn.

        Without `each_direction`, one field direction stands for all.
        """
        turning = each_direction and casts_shadows(self.antenna.geometry)
        dims, settings = sweep.aligned((*MESH_SETTINGS, *(DIRECTION if turning else ())))
        arrays = dict(zip(settings, np.broadcast_arrays(*settings.values()), strict=True))
        sizes = {dim: sweep.sizes[dim] for dim in dims}
        meshes = [
            mesh_of(self.antenna, {name: values[index] for name, values in arrays.items()})
            for index in product(*map(range, sizes.values()))
        ]
        distinct = {mesh: checked_mesh(mesh) for mesh in dict.fromkeys(meshes)}
        return sizes, [distinct[mesh] for mesh in meshes]

    def _solve_block(self, all_outputs: bool, block: Arrays) -> Arrays:
        mesh = mesh_of(self.antenna, block)
        return solve_points(mesh, self._incidence, _flattened(block)[1], all_outputs)


def _flattened(block: Arrays) -> tuple[tuple[int, ...], Arrays]:
    """Returns the block's shape, and its inputs as flat arrays with one value for each point."""
    values: dict[str, Any] = _ABSENT | block
    grid = np.broadcast_shapes(*map(np.shape, values.values()))
    wanted = (name for name in values if name not in MESH_SETTINGS)
    return grid, {name: np.broadcast_to(values[name], grid).reshape(-1) for name in wanted}


def _block_points(mesh: Mesh) -> int:
    """Returns how many points to solve at once: few enough that progress is still reported."""
    size = len(mesh.unknown_conductors) if is_interpolated(mesh) else mesh.n_elements
    return max(1, min(256, 2**22 // max(size, 1) ** 2))
