"""benchmarks/gather.py, on made-up clones."""

import bz2
import csv
import gzip
import hashlib
import io
import json
import lzma
import runpy
import sys
import tarfile
import zipfile
from pathlib import Path

import pytest

SCRIPT = Path(__file__).resolve().parents[1] / "benchmarks" / "gather.py"
TEXT = b"p cnf 2 1\r\n1 2 0\r\n"


def row(file, path, repository="ann/models", **more):
    checksum = hashlib.sha256(TEXT).hexdigest()
    return {"set": "corpus", "file": file, "repository": repository, "path": path, "sha256": checksum} | more


def put(path, data=TEXT):
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    Path(path).write_bytes(data)


def index(path="corpus/answers.json"):
    return json.loads(Path("out", path).read_text())


@pytest.fixture
def gather(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)

    def run(*rows):
        with open("list.csv", "w", encoding="utf-8", newline="") as file:
            writer = csv.DictWriter(file, list({key: None for own in rows for key in own}))
            writer.writeheader()
            writer.writerows(rows)
        monkeypatch.setattr(sys, "argv", ["gather.py", "clones", "out", *["--list", "list.csv"] * bool(rows)])
        with pytest.raises(SystemExit) as stop:
            runpy.run_path(str(SCRIPT), run_name="__main__")
        return stop.value.code, "".join(capsys.readouterr())

    return run


def test_every_packing_gives_the_same_bytes(gather):
    packed = {"a": TEXT, "b.gz": gzip.compress(TEXT), "c.xz": lzma.compress(TEXT), "d.bz2": bz2.compress(TEXT)}
    for name, data in packed.items():
        put(f"clones/ann/models/{name}", data)
    with zipfile.ZipFile("clones/ann/models/all.zip", "w") as archive:
        archive.writestr("in/e.gz", packed["b.gz"])
    with tarfile.open("clones/ann/models/all.tar.gz", "w:gz") as archive:
        member = tarfile.TarInfo("./f")
        member.size = len(TEXT)
        archive.addfile(member, io.BytesIO(TEXT))
    paths = [*packed, "all.zip/in/e.gz", "all.tar.gz/f"]
    assert gather(*(row(f"cnf/{n}.cnf", path) for n, path in enumerate(paths)))[0] == 0
    assert [Path("out/corpus", entry["file"]).read_bytes() for entry in index()] == [TEXT] * 6


def test_the_folders_are_those_that_the_scripts_read(gather):
    put("clones/models/moved/a")
    status, _ = gather(
        row("bayes/a.bif.gz", "a", family="bayes", tier="hard"),
        row("files/a.uai.xz", "a", set="field", task="optima"),
        row("files/a.uai.evid", "a", set="field", task="optima"),
        row("files/a.txt", "a", set="covering", strength=2, interactions=9, best=4),
    )
    assert status == 0
    assert gzip.decompress(Path("out/corpus/bayes/a.bif.gz").read_bytes()) == TEXT
    assert lzma.decompress(Path("out/field/files/a.uai.xz").read_bytes()) == TEXT
    assert index() == [{"file": "bayes/a.bif.gz", "family": "bayes", "tier": "hard"}]
    assert index("field/field.json") == [{"file": "files/a.uai.xz", "task": "optima", "evidence": "files/a.uai.evid"}]
    assert index("covering/covering.json") == [{"file": "files/a.txt", "strength": 2, "interactions": 9, "best": 4}]


def test_each_unusable_file_is_named_and_left_out(gather):
    sources = {
        "good": TEXT,
        "other": TEXT + b"\n",
        "cut.gz": gzip.compress(TEXT)[:-9],
        "big": b"version https://git-lfs",
    }
    for name, data in sources.items():
        put(f"clones/ann/models/{name}", data)
    rows = [row(Path(name).stem, name) for name in [*sources, "gone"]]
    status, printed = gather(*rows, row("a.uai", "good"), row("a.uai.evid", "other"), row("far", "a", "bob/far"))
    lines = dict(line.split(": ", 1) for line in printed.splitlines() if line.startswith("corpus/"))
    causes = {
        "other": "differs",
        "cut": "cannot be read",
        "big": "git lfs",
        "gone": "there is no",
        "a.uai.evid": "differs",
    }
    assert status == 1 and len(lines) == len(causes)
    assert all(cause in lines[f"corpus/{name}"] for name, cause in causes.items())
    assert printed.count("\ngit clone ") == 1 and "https://github.com/bob/far.git clones/bob/far\n" in printed
    assert sorted(path.name for path in Path("out/corpus").iterdir()) == ["answers.json", "good"]
    assert index() == [{"file": "good"}]


def test_a_gathered_file_outlives_its_clone_unless_it_is_changed(gather):
    put("clones/models/a")
    gather(row("a", "a"))
    Path("clones").rename("elsewhere")
    assert gather(row("a", "a"))[0] == 0
    put("out/corpus/a", b"changed")
    assert gather(row("a", "a"))[0] == 1 and not index() and not Path("out/corpus/a").exists()


def test_a_folder_of_other_files_is_refused(gather):
    put("out/corpus/answers.json", b"[1]")
    status, printed = gather(row("a", "a"))
    assert status == 2 and "name a new folder" in printed and index() == [1]


def test_without_clones_the_real_list_asks_for_each_repository(gather):
    with SCRIPT.with_name("files.csv").open(encoding="utf-8") as file:
        repositories = {own["repository"] for own in csv.DictReader(file)}
    status, printed = gather()
    assert status == 1 and printed.count("\ngit clone ") == len(repositories) > 0
