"""Ion fractions, from columns of densities, fractions or percentages."""

import re
from dataclasses import replace

import numpy as np

from ..._inputs.ions import SUM_TOLERANCE
from ..._results.variables import ion_variable
from ..columns.conversion import Converter
from ..columns.matching import Columns
from ..headings.known_names import IONS


def tell_oxygen_from_nitric_oxide(columns: Columns) -> None:
    """Tells the density of O⁺, as in nO+ or N_O+, from NO⁺. Beside NH+, NO+ is oxygen too."""
    found = columns.found
    for index in list(found.get("N+", ()) if "N+" not in columns.named else ()):
        if columns.parsed[index].key == "nions" and columns.parsed[index].measure.unit != "%":
            found["N+"].remove(index)  # "N_ions" is the number of all ions.
    others = [columns.parsed[i].key for ion in IONS if ion != "NO+" for i in found.get(ion, ())]
    all_prefixed = "nno+" in (columns.parsed[index].key for index in found.get("NO+", ())) or (
        bool(others) and all(re.match(r"n[^+2]", name) for name in others)
    )
    for index in list(found.get("NO+", ()) if "NO+" not in columns.named else ()):
        name, heading = columns.parsed[index].name.strip(" ([{"), columns.headings[index]
        if not columns.parsed[index].key.startswith("no+"):
            continue
        is_oxygen = bool(re.match(r"nO|[nN][\W_]+[oO]", name))
        if not is_oxygen and all_prefixed and not columns.has("O+"):
            # "nH+" beside "NO+" keeps its case, and then NO+ is what it says.
            texts = (columns.parsed[i].name for ion in IONS for i in found.get(ion, ()))
            is_oxygen = not any(re.match(r"n[\W_]*[A-Z]", text) for text in texts)
            if is_oxygen:
                columns.reading.assume(f"{heading!r} is the density of O+, like the other ions'")
        if is_oxygen:
            found["NO+"].remove(index)
            if "O+" not in (*columns.named, *columns.left_out):
                columns.parsed[index] = replace(columns.parsed[index], role="O+")
                found.setdefault("O+", []).append(index)


def ion_fractions(converter: Converter, density: np.ndarray | None) -> dict[str, np.ndarray]:
    """Each ion's share of the positive charge. `density` is the electrons', in m⁻³."""
    columns = converter.columns
    ions = [ion for ion in IONS if ion in columns.raw]
    if not any(np.any(columns.raw[ion] > 0) or columns.measure(ion).scale for ion in ions):
        return {}
    # A bare column is taken as it stands, and its sum then tells what it is.
    units = {ion: converter.unit(ion) for ion in ions}
    amounts = {ion: converter.converted(ion, unit) for ion, unit in units.items()}
    amounts = {ion: np.where(amount < 0, np.nan, amount) for ion, amount in amounts.items()}
    total = np.nansum(np.broadcast_arrays(*amounts.values()), axis=0)
    kinds = {unit.kind for unit in units.values()}
    if kinds == {"m-3"}:
        if density is None:
            columns.reading.assume("with no electron density, the ions' sum is the whole")
        return _over(amounts, total if density is None else density)
    if len(kinds) > 1:
        problem = "some ion columns are densities, and some not. Give each its unit."
        raise columns.needs(problem, *ions)
    typical = float(np.median(total[total > 0])) if np.any(total > 0) else 0.0
    for whole in (1, 100, 1000, 10, 0.01):
        stated = any(unit.measure.unit == "%" for unit in units.values())
        if abs(typical / whole - 1) <= 2 * SUM_TOLERANCE and (whole not in (10, 0.01) or stated):
            columns.reading.assume(f"the ion columns add up to about {whole}, which is the whole")
            return _over(amounts, whole)
    if density is not None and not any(unit.measure.unit for unit in units.values()):
        with np.errstate(all="ignore"):
            ratios = (total / density)[(total > 0) & (density > 0)]
        for unit, size in (("m^-3", 1.0), ("cm^-3", 1e6)) if ratios.size else ():
            if abs(np.median(ratios) * size - 1) <= 2 * SUM_TOLERANCE:
                columns.reading.assume(f"the ion columns add up to the electron density, in {unit}")
                return _over(amounts, density / size)
    lacking = [ion for ion in ("O+", "NO+", *IONS) if ion not in ions]
    problem = f"the ion columns add up to {typical:g}: not to 1, 100, 1000 or the electron density."
    raise columns.needs(f"{problem} Is an ion's column, or a unit, lacking?", *ions, *lacking[:1])


def _over(amounts: dict[str, np.ndarray], whole: np.ndarray | float) -> dict[str, np.ndarray]:
    with np.errstate(all="ignore"):
        return {ion_variable(ion): amount / whole for ion, amount in amounts.items()}
