"""The figures of the manual are those of benchmarks/results/, and a race is summed up as the manual says."""

from importlib import import_module
from pathlib import Path

import pytest


@pytest.fixture(autouse=True)
def benchmarks(monkeypatch):
    monkeypatch.syspath_prepend(Path(__file__).resolve().parents[1] / "benchmarks")


def test_the_pages_show_the_kept_results():
    page = import_module("_page")
    for path in page.PAGES:
        text = path.read_text(encoding="utf-8")
        assert "<!-- figures: races -->" in text
        assert page.with_figures(text) == text, "run python benchmarks/figures.py"


def test_a_miss_counts_as_the_limit_and_a_file_that_nobody_finishes_has_no_ratio():
    times = {"won": (0.05, 0.35, 0.75), "lost": ("time", "error", 0.95), "open": ("time", "memory", "time")}
    rows = [
        {"file": file, "limit": 15.95, "aocompile": ours, "one": one, "other": other, "other, MB": 7}
        for file, (ours, one, other) in times.items()
    ]
    outcome = import_module("_races").outcome_of(rows)
    assert outcome.finished == {"aocompile": 1, "one": 1, "other": 2}
    assert (outcome.files, outcome.best_peer, outcome.missed) == (3, "other", ["lost"])
    assert outcome.speed_ups == pytest.approx({"won": 4, "lost": 1 / 16})
    assert outcome.speed_up == pytest.approx(0.5)


def test_a_kept_result_from_a_longer_run_misses_a_shorter_limit():
    row = import_module("_races").race_row("a/b.cnf.xz", 10, {"x": {"seconds": 11}, "y": {"seconds": 9}, "z": {}})
    assert row == {"file": "b", "limit": 10, "x": "time", "y": 9, "z": ""}
