"""The examples, the docstrings and the code in the manual all run.

The blocks of one page share a namespace and a scratch folder that holds a copy of examples/. A ``python`` block is
run, and a ``pycon`` block is a doctest. In a ``console`` block, each ``$ aocompile`` line must succeed and print what
is shown below it, if anything is; ``...`` stands for any text.
"""

import doctest
import importlib
import os
import pkgutil
import re
import runpy
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import aocompile

ROOT = Path(__file__).resolve().parents[1]
FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
BLOCK = re.compile(r"^( *)```(\w*)[^\n]*\n(.*?)^\1```", re.MULTILINE | re.DOTALL)
COMMAND = re.compile(r"^\$ ((?:.*\\\n)*.*)\n((?:(?!\$ ).*\n)*)", re.MULTILINE)
MODULES = [module.name for module in pkgutil.walk_packages(aocompile.__path__, "aocompile.")]


def files(*patterns):
    return [str(path.relative_to(ROOT)) for pattern in patterns for path in sorted(ROOT.glob(pattern))]


@pytest.fixture(autouse=True)
def scratch(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MPLBACKEND", "agg")


@pytest.mark.parametrize("example", files("examples/*.py"))
def test_example(example, monkeypatch):
    monkeypatch.setattr(sys, "argv", [example])
    monkeypatch.syspath_prepend("examples")
    runpy.run_path(example, run_name="__main__")


def test_docstrings():
    modules = (importlib.import_module(name) for name in MODULES if not name.endswith(("__main__", "._native")))
    results = [doctest.testmod(module, optionflags=FLAGS, verbose=False) for module in modules]
    assert sum(result.attempted for result in results) and not any(result.failed for result in results)


def run_session(text, namespace, page, line):
    test = doctest.DocTestParser().get_doctest(text, {}, page, page, line)
    test.globs = namespace
    assert not doctest.DocTestRunner(optionflags=FLAGS, verbose=False).run(test, clear_globs=False).failed


def run_console(text, where):
    """Through a shell, so that pipes and redirections work, but with the package that is under test."""
    function = f'aocompile() {{ {shlex.quote(sys.executable)} -m aocompile "$@"; }}'
    environment = os.environ | {"PYTHONPATH": str(Path(aocompile.__file__).parents[1])}
    for command, shown in COMMAND.findall(text):
        if command.startswith("aocompile"):
            shell = ["bash", "-o", "pipefail", "-c", f"{function}\n{command}"]
            done = subprocess.run(shell, stdin=subprocess.DEVNULL, capture_output=True, text=True, env=environment)
            printed = done.stderr + done.stdout
            matches = not shown.strip() or doctest.OutputChecker().check_output(shown, printed, FLAGS)
            assert done.returncode == 0 and matches, f"{where}: $ {command}\n{printed}"


def test_references_to_the_manual_lead_somewhere():
    """MkDocs checks the links within docs/, but not those into it."""
    sources = files("README.md", "aocompile/**/*.py", "aocompile/**/*.?pp", "benchmarks/*.py", "examples/*.py")
    texts = ((ROOT / source).read_text(encoding="utf-8") for source in sources)
    pages = {page for text in texts for page in re.findall(r"(?<![\w/])docs/[\w/-]+\.\w+", text)}
    assert pages and not [page for page in pages if not (ROOT / page).exists()]


@pytest.mark.parametrize("page", files("README.md", "docs/**/*.md"))
def test_page(page):
    text, namespace = (ROOT / page).read_text(encoding="utf-8"), {"__name__": "__main__"}
    for block in BLOCK.finditer(text):
        indent, language, code = block.groups()
        code, line = re.sub(f"(?m)^{indent}", "", code), text.count("\n", 0, block.start(3))
        if language == "python":
            exec(compile("\n" * line + code, ROOT / page, "exec"), namespace)
        elif language == "pycon":
            run_session(code, namespace, page, line)
        elif language == "console":
            run_console(code, f"{page}, line {line}")
