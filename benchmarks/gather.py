"""Gather the public files that the benchmarks read, from clones of their repositories. It uses no network.

    python benchmarks/gather.py CLONES OUT

A clone is CLONES/owner/name or CLONES/name. Run this once to see the `git clone` commands, and again after cloning. It
writes three folders: OUT/field for competitions.py, OUT/covering for covering.py, and OUT/corpus for the other scripts.
Files that are already in OUT stay, so clones can be made and deleted one at a time. The exit status is 1 while any file
is missing.

files.csv gives each file's repository on GitHub, its path there, and the SHA-256 of its uncompressed contents. A path
may lead through a zip or tar archive, as in models.zip/car.cnf. `best` is the size of the smallest published
covering sample, and `best_by` is the tool that found it.
"""

import argparse
import bz2
import csv
import gzip
import hashlib
import json
import lzma
import shlex
import shutil
import tarfile
import zipfile
import zlib
from functools import cache
from pathlib import Path

INDEXES = {"corpus": "answers.json", "field": "field.json", "covering": "covering.json"}
CREDITS = "sources.csv"  # a copy of the list, which also marks a folder as ours to write in
PACKERS = {".gz": gzip, ".xz": lzma, ".lzma": lzma, ".bz2": bz2}
FAST = {".gz": {"compresslevel": 1}, ".xz": {"preset": 0}}  # disk space for time: the best levels take minutes
DAMAGE = (OSError, EOFError, ValueError, zlib.error, lzma.LZMAError, tarfile.TarError, zipfile.BadZipFile)


class Unusable(Exception):
    """Why a file cannot be gathered."""


def plain_name(path):
    return path.with_suffix("") if path.suffix in PACKERS else path


def member_of(archive, name):
    if zipfile.is_zipfile(archive):
        with zipfile.ZipFile(archive) as members:
            return members.read(name)
    with tarfile.open(archive) as members:
        for member in members:
            if member.isfile() and Path(member.name) == Path(name):
                return members.extractfile(member).read()
    raise KeyError(name)


def checked(path, checksum):
    """The uncompressed contents of a file or of an archive's member, if they have this checksum."""
    file = next((own for own in (path, *path.parents) if own.is_file()), None)
    if file is None:
        raise Unusable(f"there is no {path}")
    try:
        data = file.read_bytes() if file == path else member_of(file, path.relative_to(file).as_posix())
        if data.startswith(b"version https://git-lfs"):
            raise Unusable(f"{path} is only a pointer; run `git lfs pull` in its clone")
        data = PACKERS[path.suffix].decompress(data) if path.suffix in PACKERS else data
    except KeyError:
        raise Unusable(f"there is no {path}") from None
    except DAMAGE as error:
        raise Unusable(f"{path} cannot be read: {error}") from None
    if hashlib.sha256(data).hexdigest() != checksum:
        raise Unusable(f"{path} differs from the listed file")
    return data


@cache
def files_by_name(clone):
    found = {}
    for path in clone.rglob("*"):
        found.setdefault(plain_name(path).name, []).append(path)
    return found


def first_match(paths, checksum):
    for path in paths:
        try:
            return checked(path, checksum)
        except Unusable:
            continue
    return None


def from_clone(clone, row):
    """A repository may have moved a file since it was listed, so others of its name are tried too."""
    path = clone / row["path"]
    try:
        return checked(path, row["sha256"])
    except Unusable:
        if (data := first_match(files_by_name(clone).get(plain_name(path).name, []), row["sha256"])) is None:
            raise
        return data


def clone_of(clones, repository):
    return next((own for own in (clones / repository, clones / Path(repository).name) if own.is_dir()), None)


def models(rows):
    """Each model's row, followed by that of its evidence if it has any."""
    evidence = {(row["set"], row["file"]): row for row in rows if row["file"].endswith(".evid")}
    for row in rows:
        if not row["file"].endswith(".evid"):
            own = evidence.get((row["set"], f"{plain_name(Path(row['file'])).as_posix()}.evid"))
            yield [row, own] if own else [row]


def write(path, data):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(
        PACKERS[path.suffix].compress(data, **FAST.get(path.suffix, {})) if path.suffix in PACKERS else data
    )


def gather(rows, clones, out, uncloned):
    """Writes all of a model's files or none, since a model without its evidence is another problem. True if all."""
    targets, fresh, complete = [out / row["set"] / row["file"] for row in rows], {}, True
    for row, target in zip(rows, targets, strict=True):
        if first_match([target], row["sha256"]) is not None:
            continue
        if not (clone := clone_of(clones, row["repository"])):
            uncloned.add(row["repository"])
            complete = False
            continue
        try:
            fresh[target] = from_clone(clone, row)
        except Unusable as cause:
            print(f"{row['set']}/{row['file']}: {cause}")
            complete = False
    for target in targets:
        if not complete:
            target.unlink(missing_ok=True)  # some scripts take every file of a folder
        elif target in fresh:
            write(target, fresh[target])
    return complete


def index_entry(model, evidence=None):
    entry = {key: model[key] for key in ("file", "family", "tier", "task", "best_by") if model.get(key)}
    entry |= {key: int(model[key]) for key in ("strength", "interactions", "best") if model.get(key)}
    if evidence:
        entry["evidence"] = evidence["file"]
    return entry


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("clones", type=Path, metavar="CLONES", help="the folder that holds the clones")
    parser.add_argument("out", type=Path, metavar="OUT", help="a new folder, or one that this script wrote")
    parser.add_argument("--list", type=Path, default=Path(__file__).with_name("files.csv"), help="of files (files.csv)")
    options = parser.parse_args()
    out = options.out
    if out.exists() and not (out / CREDITS).exists() and (out.is_file() or any(out.iterdir())):
        parser.error(f"{out} holds files that this script did not write; name a new folder")
    with options.list.open(encoding="utf-8", newline="") as file:
        listed = list(models(list(csv.DictReader(file))))
    out.mkdir(parents=True, exist_ok=True)
    shutil.copyfile(options.list, out / CREDITS)

    uncloned = set()
    found = [rows for rows in listed if gather(rows, options.clones, out, uncloned)]
    if uncloned:
        print("Clone these repositories, and run this again:")
    for repository in sorted(uncloned):
        print(
            f"git clone --depth 1 https://github.com/{repository}.git {shlex.quote(str(options.clones / repository))}"
        )
    for name, index in INDEXES.items():
        entries = [index_entry(*rows) for rows in found if rows[0]["set"] == name]
        write(out / name / index, json.dumps(entries, indent=1).encode())
        print(f"{out / name}: {len(entries)} of {sum(rows[0]['set'] == name for rows in listed)} models")
    raise SystemExit(int(len(found) < len(listed)))


if __name__ == "__main__":
    main()
