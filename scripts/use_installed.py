"""Uses an installed antxr as a newcomer would, in the current folder. The argument is the README."""

import re
import subprocess
import sys
import urllib.request
from pathlib import Path

ANTXR = str(Path(sys.executable).with_name("antxr"))


def run_the_example(readme: Path) -> None:
    for code in re.findall(r"^```python\n(.*?)^```", readme.read_text(), re.MULTILINE | re.DOTALL):
        subprocess.run([sys.executable, "-c", code], check=True)


def draw_a_plot() -> None:
    subprocess.run([ANTXR, "run", "paper-fig3"], check=True)
    for suffix in ("png", "html"):
        subprocess.run([ANTXR, "plot", "paper-fig3.nc", "-o", f"plot.{suffix}"], check=True)
        assert Path(f"plot.{suffix}").stat().st_size > 10_000


def convert_an_uncommon_unit() -> None:
    code = "import antxr; assert abs(antxr.Rod('1 inch', 1e-3).half_length - 0.0254) < 1e-12"
    subprocess.run([sys.executable, "-c", code], check=True)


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
    convert_an_uncommon_unit()
    give_wrong_commands()
    open_a_page()
