import ast

from helpers import ROOT

LAYERS = [
    {"_errors", "_version"},
    {"_physics", "_units"},
    {"_parameters"},
    {"_results"},
    {"_sweep"},
    {"_inputs"},
    {"_solve", "_ionosphere", "_io"},
    {"_readers"},
    {"_recipes"},
    {"_analysis", "_catalog"},
    {"plots"},
    {"dashboard"},
    {"_cli"},
]
HEIGHT = {name: height for height, layer in enumerate(LAYERS) for name in layer}


def imports(path):
    """Each as the parts of its full name."""
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".") for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            base = path.relative_to(ROOT).parts[: -node.level] if node.level else ()
            module = node.module.split(".") if node.module else []
            yield from ([*base, *module, alias.name] for alias in node.names)


def test_imports_point_one_way():
    paths = list(ROOT.glob("antxr/*/**/*.py"))
    assert paths
    for path in paths:
        own = path.relative_to(ROOT).parts[1]
        for package, *parts in imports(path):
            if package == "antxr" and parts and parts[0] != own:
                assert HEIGHT[parts[0]] < HEIGHT[own], (path, parts)
            if own == "_physics":
                assert package not in ("xarray", "pandas", "netCDF4", "pathlib"), path
