"""Uses an installed antxr as a newcomer would, in the current folder. It takes the README."""

import re
import subprocess
import sys
import urllib.request
from pathlib import Path

ANTXR = str(Path(sys.executable).with_name("antxr"))
LESS_COMMON = """
import h5py, trimesh, antxr as ax
from antxr import plots

assert abs(ax.Rod("1 inch", 1e-3).half_length - 0.0254) < 1e-12
trimesh.creation.icosphere(4).export("ball.stl")
ball = ax.Structure({"ball": ax.Surface.read("ball.stl", "m")}, {"feed": ("ball", None)})
ds = ax.solve(ball, ax.Medium(), [1e6, 2e6], method=ax.Galerkin(n_panels=200))
assert abs(ds.impedance[0] / 1430.4j - 1) < 0.02, ds.impedance
plots.save(plots.structure(ds.isel(frequency=0)), "ball.html")
ax.export(ds, "ball.s1p")
assert abs(ax.read_measurement("ball.s1p").impedance / ds.impedance - 1).max() < 1e-9
with h5py.File("z.h5", "w") as file:
    file.update({"frequency (Hz)": [1.0, 2.0], "R (ohm)": [3.0, 3.0], "X (ohm)": [4.0, 4.0]})
assert ax.read_measurement("z.h5").impedance[0] == 3 - 4j
"""


def run_the_example(readme: Path) -> None:
    for code in re.findall(r"^```python\n(.*?)^```", readme.read_text(), re.MULTILINE | re.DOTALL):
        subprocess.run([sys.executable, "-c", code], check=True)


def draw_a_plot() -> None:
    subprocess.run([ANTXR, "run", "paper-fig3"], check=True)
    for suffix in ("png", "html"):
        subprocess.run([ANTXR, "plot", "paper-fig3.nc", "-o", f"plot.{suffix}"], check=True)
        assert Path(f"plot.{suffix}").stat().st_size > 10_000


def use_the_optional_paths() -> None:
    """Those whose libraries are imported only when they are needed."""
    subprocess.run([sys.executable, "-c", LESS_COMMON], check=True)


def give_wrong_commands() -> None:
    for arguments in (["run"], ["rnu"], ["run", "no-such-recipe"], ["info", "--nonsense"]):
        done = subprocess.run([ANTXR, *arguments], capture_output=True, text=True)
        assert done.returncode == 2 and "Error" in done.stderr, done.stderr
        assert "Traceback" not in done.stderr, done.stderr


def open_a_page() -> None:
    command = [ANTXR, "serve", "catalog", "--port", "0"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            address = re.search(r"http://\S+", server.stdout.readline())[0]
            direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
            assert b"<title>antxr" in direct.open(address, timeout=120).read()
        finally:
            server.terminate()


if __name__ == "__main__":
    run_the_example(Path(sys.argv[1]))
    draw_a_plot()
    use_the_optional_paths()
    give_wrong_commands()
    open_a_page()
