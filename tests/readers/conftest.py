import numpy as np
import pytest
from cdflib.cdfwrite import CDF
from reader_files import reader

import antxr as ax


@pytest.fixture
def read(tmp_path):
    return reader(tmp_path, ax.read_measurement, "data.csv")


@pytest.fixture
def profile(tmp_path):
    return reader(tmp_path, ax.read_profile, "profile.txt")


@pytest.fixture
def cdf(tmp_path):
    """Writes {name: (values, attributes)}. A name that starts with = has no records."""

    def write(variables, **options):
        path = tmp_path / "a.cdf"
        with CDF(path, options or None, delete=True) as file:
            for name, (values, attrs) in variables.items():
                values, varies = np.asarray(values), name[0] != "="
                kind = {"i": CDF.CDF_TIME_TT2000, "U": CDF.CDF_CHAR}.get(values.dtype.kind)
                kind = kind or (CDF.CDF_EPOCH if name.startswith("Epoch") else CDF.CDF_DOUBLE)
                spec = {"Variable": name.lstrip("="), "Data_Type": kind, "Rec_Vary": varies}
                spec |= {"Num_Elements": 3 if kind == CDF.CDF_CHAR else 1, "Compress": 0}
                data = values.tolist() if kind == CDF.CDF_CHAR else values
                spec["Dim_Sizes"] = list(values.shape[varies:])
                file.write_var(spec, attrs, data if values.size else None)
        return path

    return write
