"""The type stubs name exactly what the extension has."""

import ast
from pathlib import Path

import aocompile
from aocompile.core import _native


def declared(body):
    for statement in body:
        target = statement.targets[0] if isinstance(statement, ast.Assign) else getattr(statement, "target", None)
        name = target.id if target else getattr(statement, "name", "_")
        if not name.startswith("_"):
            yield name, statement


def public(namespace):
    return {name for name in vars(namespace) if not name.startswith("_")}


def test_the_stubs_match_the_extension():
    stubs = dict(declared(ast.parse((Path(aocompile.__file__).parent / "core" / "_native.pyi").read_text()).body))
    assert set(stubs) == public(_native)
    for name, statement in stubs.items():
        if isinstance(statement, ast.ClassDef):
            assert set(dict(declared(statement.body))) == public(getattr(_native, name)), name
