"""The .aodd file. docs/reference/aodd.md describes the format."""

from __future__ import annotations

import json
import struct
import zlib
from fractions import Fraction
from typing import Any, get_args

from aocompile._errors import InputError
from aocompile.compiled._compiled import Compiled, Form
from aocompile.core import _native
from aocompile.formats.text._source import SAVED_DIAGRAM
from aocompile.model._parts import LiteralWeights
from aocompile.model._scale import Kind, Scale
from aocompile.model._variables import Variables
from aocompile.runtime._watch import Watch

MAGIC = SAVED_DIAGRAM + b"\r\n\x1a"
_VERSION = 1
_PREFIX = struct.Struct("<8sIIQQ")  # magic, version, CRC-32 of all that follows, lengths of the header and the body
_CHECKED_FROM = 16
_TYPES = {"names": list, "domains": list, "parents": list, "unit": int, "maximise": bool}


def to_pieces(compiled: Compiled) -> list[bytes]:
    scale, variables = compiled.scale, compiled.variables
    fields: dict[str, Any] = {
        "names": variables.names,
        "domains": variables.domains,
        "parents": [None if parent == _native.NO_PARENT else parent for parent in compiled.parents],
        "width": compiled.width,
        "form": compiled.form,
        "kind": scale.kind,
        "unit": scale.unit,
        "base": scale.base.as_integer_ratio(),
        "maximise": scale.maximise,
        "bound": None if scale.bound is None else scale.bound.as_integer_ratio(),
    }
    if compiled.literal_weights:
        fields["literal_weights"] = [
            [variable, [f"{weight.numerator:x}/{weight.denominator:x}" for weight in weights]]
            for variable, weights in compiled.literal_weights
        ]
    header, body = json.dumps(fields, separators=(",", ":")).encode(), compiled.native.to_bytes()
    checksum = zlib.crc32(body, zlib.crc32(struct.pack("<QQ", len(header), len(body)) + header))
    return [_PREFIX.pack(MAGIC, _VERSION, checksum, len(header), len(body)), header, body]


def is_saved_diagram(name: str, data: bytes) -> bool:
    return data.startswith(SAVED_DIAGRAM) or name.lower().endswith(".aodd")


def from_bytes(name: str, data: bytes, watch: Watch) -> Compiled:
    if not data or not MAGIC.startswith(data[:5]):
        raise InputError(
            f"{name}: this is not a saved diagram{', it is empty' * (not data)}; compile a model to get one"
        )
    if len(data) < _PREFIX.size:
        raise InputError(f"{name}: the file is cut short, at {len(data)} bytes")
    magic, version, checksum, header_size, body_size = _PREFIX.unpack_from(data)
    if magic != MAGIC or version == 0:
        raise InputError(f"{name}: the file is damaged at its start, as by a transfer in text mode")
    if version > _VERSION:
        raise InputError(
            f"{name}: it has format version {version}, newer than the {_VERSION} known here; upgrade aocompile"
        )
    size = _PREFIX.size + header_size + body_size
    if len(data) < size:
        raise InputError(f"{name}: the file is cut short or damaged: it has {len(data):,} of {size:,} bytes")
    view = memoryview(data)
    if len(data) > size or zlib.crc32(view[_CHECKED_FROM:]) != checksum:
        raise InputError(f"{name}: the file is damaged: its checksum is wrong")
    try:
        return _decode(json.loads(data[_PREFIX.size : size - body_size]), view[size - body_size :], watch)
    except (ValueError, TypeError, KeyError, ZeroDivisionError, RecursionError) as error:
        cause = error if isinstance(error, InputError) else "its header is not valid"
        raise InputError(f"{name}: the file is damaged: {cause}") from None


def _decode(fields: Any, body: memoryview, watch: Watch) -> Compiled:
    if any(type(fields[key]) is not kind for key, kind in _TYPES.items()):
        raise ValueError
    if fields["width"] is not None and (type(fields["width"]) is not int or fields["width"] < 0):
        raise ValueError
    variables = Variables()
    for name, domain in zip(fields["names"], fields["domains"], strict=True):
        variables.add(name, domain)
    parents = [_native.NO_PARENT if parent is None else parent for parent in fields["parents"]]
    bound = None if fields["bound"] is None else _fraction(fields["bound"])
    scale = Scale(fields["kind"], fields["unit"], _fraction(fields["base"]), fields["maximise"], bound)
    if scale.kind not in get_args(Kind) or fields["form"] not in get_args(Form) or not 0 < scale.unit < 2**63:
        raise ValueError
    weights = tuple(_literal_weights(variables, *entry) for entry in fields.get("literal_weights", ()))
    if len({own.variable for own in weights}) < len(weights) or (weights and scale.kind == "costs"):
        raise ValueError
    watch.stage = "loading"
    native = watch.run(_native.load(body, parents, variables.sizes(), fields["form"] == "factored", watch.memory))
    compiled = Compiled(native, variables, parents, fields["width"], fields["form"], scale, weights)
    _ = compiled.circuit  # building it checks that the nodes of each AND are disjoint
    return compiled


def _literal_weights(variables: Variables, variable: Any, texts: Any) -> LiteralWeights:
    if (
        type(variable) is not int
        or not 0 <= variable < len(variables)
        or len(variables.domains[variable]) != len(texts)
    ):
        raise ValueError
    parts = (str(text).partition("/") for text in texts)
    return LiteralWeights(variable, tuple(Fraction(int(above, 16), int(below, 16)) for above, _, below in parts))


def _fraction(pair: Any) -> Fraction:
    """A fraction from its two whole numbers. Queries turn it into a float, so it must fit one."""
    numerator, denominator = pair
    if type(numerator) is not int or type(denominator) is not int or abs(numerator) > abs(denominator) << 1000:
        raise ValueError
    return Fraction(numerator, denominator)
