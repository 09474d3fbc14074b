"""The native scans of BIF, UAI and wcsp files give what the readers in Python give, or decline."""

import math
import random
import re
import warnings
from unittest.mock import patch

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import aocompile as ao
from aocompile.core import _native
from aocompile.formats.bayes._bif import read_bif
from aocompile.formats.bayes._uai import read_uai
from aocompile.formats.costs._wcsp import read_wcsp
from aocompile.formats.text._source import Source, open_source

BIF = """network "n" { property a "b;" ; }
variable a { type discrete [ 2 ] { yes, no }; property p = (1, 2); } // first
variable "a b" { type discrete[3] { "x y", <5, é/1 }; }
variable b { type discrete [ 2 ] { 0 // "}
  1 }; }
probability ( a ) { table 0.25, 7.5e-1; }
probability ( b | a ) { table 0.1 0.3 0.9 0.8 }
/* last */ probability ( "a b" | b, a ) {
  (0, yes) 1, 0, 0; (1, no) .5, .5, 0.0;
  (1 yes) 0.2 0.3 0.5; ("0", no) 1., 0e0, 0E+1;
}
"""
UAI = "BAYES # two\n2\n2 3\n2\n1 0\n2 0 1\n\n2 0.25 7.5e-1\n6 # rows\n1 0 0\n.2 .2 .25\n"
WCSP = "n 2 3 3 10 # two\n2 3\n2 1 0 1 2\n0 1 10\n2 0 9\n0 4 1 7\n1 0 99 0\n"
PIECES = [*' \n,;(){}|"/#*.-+e019ab\f\xa0\u2003é_', "", "", "//", "/*", "*/", "table", "default", "property", "1e999"]
READERS = {"scan_bif": (read_bif, BIF), "scan_uai": (read_uai, UAI), "scan_wcsp": (read_wcsp, WCSP)}


def outcome(reader, source):
    with warnings.catch_warnings(record=True) as doubts:
        warnings.simplefilter("always")
        try:
            draft = reader(source)
        except ao.InputError as error:
            return str(error)
    parts = draft.factors, draft.cost_tables, draft.bound
    return draft.variables.names, draft.variables.domains, parts, [str(own.message) for own in doubts]


def check(scan, source):
    quick = outcome(READERS[scan][0], source)
    with patch.object(_native, scan, lambda _: None):
        assert quick == outcome(READERS[scan][0], source)


@pytest.mark.parametrize("scan", READERS)
@settings(max_examples=1000)
@given(st.integers(0, 10**9))
def test_changed_files(scan, seed):
    chance, text = random.Random(seed), READERS[scan][1]
    assert getattr(_native, scan)(text) is not None
    words = re.findall(r"\w+|.", text, re.S)
    for _ in range(chance.randint(1, 2)):
        place = chance.randrange(len(words))
        words[place : place + chance.randint(0, 2)] = [chance.choice(chance.choice([PIECES, words]))]
    check(scan, Source("file", "".join(words)))


@settings(max_examples=300)
@given(st.from_regex(r"[0-9]{1,25}(\.[0-9]{0,25})?([eE][-+]?[0-9]{1,2})?", fullmatch=True))
def test_numbers_are_rounded_as_python_rounds_them(word):
    logs = memoryview(_native.scan_uai(f"MARKOV 0 1 0 1 {word}")[2][0][1]).cast("d")
    assert logs[0] == (math.log(float(word)) if float(word) else -math.inf)


@pytest.mark.parametrize("name", ["child.bif", "agrum-alarm.bif", "javabayes-dog-problem.bif", "mildew.bif.gz"])
def test_public_files(corpus, name):
    source = open_source(corpus / "bayes" / name)
    assert _native.scan_bif(source.text) is not None
    check("scan_bif", source)
