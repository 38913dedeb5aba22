"""The Python in the manual runs, and the stubs match the extension."""

import ast
import doctest
import inspect
import os
import re
import sys
from pathlib import Path

import nbclient
import nbformat
import pytest
import workbench as wb
from conftest import ROOT
from workbench import _core


@pytest.mark.parametrize("page", ["README.md", "docs/python.md"])
def test_the_code_of_a_page_runs(page):
    blocks = re.findall(r"```python\n(.*?)```", (ROOT / page).read_text(), re.DOTALL)
    assert blocks
    Path("examples").symlink_to(ROOT / "examples")
    exec("\n".join(blocks), {})


def test_the_packages_own_example_prints_what_it_shows():
    assert doctest.testmod(wb) == (0, 6)


def test_the_notebook_runs_and_a_long_call_shows_progress_in_it(monkeypatch):
    monkeypatch.setenv("PATH", f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}")
    monkeypatch.delenv("MPLBACKEND")
    notebook = nbformat.read(ROOT / "python" / "tutorial.ipynb", 4)
    slow = "import time; wb.solve(instance, lambda it: time.sleep(0.6) or in_turn(it));"
    notebook.cells.append(nbformat.v4.new_code_cell(slow))
    messages = []

    class Client(nbclient.NotebookClient):
        def process_message(self, message, *rest):
            messages.append(message["content"].get("data", {}))
            return super().process_message(message, *rest)

    Client(notebook, timeout=120).execute()
    assert sum("image/png" in data for data in messages) == 4
    assert Path("against-the-optimum.pdf").exists()
    *_, shown, erased = (data["text/plain"] for data in messages if data)
    assert shown.endswith(" s  lambda: running") and erased == ""


def test_every_public_name_has_a_docstring():
    public = [getattr(module, name) for module in (wb, wb.plot) for name in module.__all__]
    assert [it for it in public if not it.__doc__] == []


def test_the_stubs_have_the_names_and_parameters_of_the_extension():
    def compare(stub, native):
        stated = {it.name: it for it in stub.body if isinstance(it, ast.FunctionDef) and it.name != "__new__"}
        exported = {name: it for name, it in vars(native).items() if inspect.isroutine(it) and name[0] != "_"}
        assert stated.keys() == exported.keys()
        for name, function in stated.items():
            assert [it.arg for it in function.args.args] == list(inspect.signature(exported[name]).parameters)

    stub = ast.parse(Path(_core.__file__).with_name("_core.pyi").read_text())
    compare(stub, _core)
    for name in ["Caching", "Facility"]:
        compare(next(it for it in stub.body if getattr(it, "name", "") == name), getattr(_core, name))
