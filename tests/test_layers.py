import ast
from graphlib import TopologicalSorter

from support import ROOT


def test_no_modules_import_each_other():
    """So each can be imported first. Imports inside a function are a command's own, and are made late."""
    modules = {".".join(path.relative_to(ROOT).with_suffix("").parts): path for path in ROOT.glob("isofile/**/*.py")}
    graph = {}
    for name, path in modules.items():
        imports = [node for node in ast.parse(path.read_bytes()).body if isinstance(node, ast.ImportFrom)]
        named = {
            each for node in imports for alias in node.names for each in (node.module, f"{node.module}.{alias.name}")
        }
        graph[name] = named & modules.keys()
    assert len(list(TopologicalSorter(graph).static_order())) == len(modules)
