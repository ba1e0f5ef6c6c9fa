import pytest
from reader_files import reader

import antxr as ax


@pytest.fixture
def read(tmp_path):
    return reader(tmp_path, ax.read_measurement, "data.csv")


@pytest.fixture
def profile(tmp_path):
    return reader(tmp_path, ax.read_profile, "profile.txt")
