"""What the benchmarks share: measuring in a fresh process, and keeping the results. It needs Linux.

A measurement is a function ``f(trial, *arguments)``. It imports what it needs, and does the work inside
``trial.timed``. Its process is pinned to as many cores as it may use, and is killed at the time or memory limit.
"""

import argparse
import json
import math
import os
import re
import resource
import signal
import subprocess
import sys
import tempfile
import time
import warnings
from contextlib import contextmanager, suppress
from importlib import import_module
from pathlib import Path

from _rows import add_csv_flag

UNTIMED_SECONDS = 120  # for the imports before a timed step, or the checks after it
PATIENCE = 10  # times a limit in processor seconds, for a process that shares its core or only waits
CORPUS = "a folder with answers.json, which lists each file with its family and tier; gather.py writes it"
TINY_FILES = {
    ".cnf": "p cnf 2 1\n1 2 0",
    ".uai": "MARKOV 1 2 1 1 0 2 1 3",
    ".bif": "network n { } variable x { type discrete [ 2 ] { a, b }; } probability ( x ) { table 0.2, 0.8; }",
}


def megabytes(field, process="self"):
    """VmRSS is the resident size. VmHWM is its peak which, unlike ru_maxrss, is not inherited from the parent."""
    found = re.search(rf"{field}:\s*(\d+)", Path(f"/proc/{process}/status").read_text())
    return int(found[1]) / 1024 if found else 0


def processor_seconds():
    """Of this process, and of the children that it has waited for."""
    children = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.process_time() + children.ru_utime + children.ru_stime


class Trial:
    """The child's side. Each figure is written at once, so it outlives a kill in a later step."""

    def __init__(self, path, limit):
        self.path, self.limit, self.row = Path(path), limit, {}

    def note(self, **figures):
        self.row |= figures
        self.path.with_suffix(".new").write_text(json.dumps(self.row))
        self.path.with_suffix(".new").replace(self.path)

    def _allow(self, seconds):
        deadline = time.time() + seconds
        os.utime(self.path.with_suffix(".deadline"), (deadline, deadline))

    @contextmanager
    def timed(self, name, calls=1):
        """Notes the seconds a call, and the memory. The parent keeps the deadline, as a peer may ignore an alarm."""
        before = megabytes("VmRSS")
        self._allow(self.limit)
        start = time.perf_counter()
        yield
        seconds = time.perf_counter() - start
        self._allow(UNTIMED_SECONDS)
        peak = megabytes("VmHWM")
        self.note(**{name: seconds / calls, f"{name} peak": peak, f"{name} growth": peak - before})

    @contextmanager
    def processor_timed(self, name):
        """Notes the processor seconds. At the limit the kernel sends SIGPROF, which ends the process.

        tididi-cnf forks, and a fork inherits no timer, so it is held by a limit of its own.
        """
        self._allow(PATIENCE * self.limit)
        start = processor_seconds()
        usual = resource.getrlimit(resource.RLIMIT_CPU)
        resource.setrlimit(resource.RLIMIT_CPU, (math.ceil(start + self.limit) + 1, usual[1]))
        signal.setitimer(signal.ITIMER_PROF, self.limit)
        yield
        resource.setrlimit(resource.RLIMIT_CPU, usual)
        signal.setitimer(signal.ITIMER_PROF, 0)
        seconds = processor_seconds() - start
        self._allow(UNTIMED_SECONDS)
        self.note(**{name: seconds})

    def repeated(self, name, call):
        """Times ``call(0)``, ``call(1)``, ... for half a second or 20 calls, notes the mean, and returns the first."""
        with self.timed(name):
            first = call(0)
        once = self.row[name]
        if more := min(19, int(0.5 / once)):
            with self.timed(name):
                for number in range(more):
                    call(number + 1)
            self.note(**{name: (once + self.row[name]) / (more + 1)})
        return first


def parser_for(description, tools, limit, tier=None, folder=CORPUS):
    parser = argparse.ArgumentParser(description=description, formatter_class=argparse.RawDescriptionHelpFormatter)
    add = parser.add_argument
    add("corpus", type=Path, help=folder)
    add("--match", default="", metavar="REGEX", help="only the files whose path matches")
    if tier:
        add("--tier", default=tier, help=f"some of quick,hard,open ({tier})")
    add("--limit", type=float, default=limit, metavar="SECONDS", help=f"for each timed step ({limit})")
    add("--memory", type=float, default=8000, metavar="MB", help="of resident memory (8000)")
    add("--tools", default=",".join(tools), help=f"measure only some of {','.join(tools)}; kept results still show")
    add("--results", type=Path, metavar="FILE.json", help="keep the results here, and measure only what it lacks")
    add("--again", action="store_true", help="measure --tools again, though their results are kept")
    add_csv_flag(parser)
    return parser


class Bench:
    """The parent's side. ``scratch`` is a folder for inputs, and goes when the run ends."""

    def __init__(self, options):
        self.options, self.tools, self.faults = options, options.tools.split(","), []
        self.results = json.loads(options.results.read_text()) if options.results and options.results.exists() else {}
        self._folder = tempfile.TemporaryDirectory()
        self.scratch = Path(self._folder.name)
        signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that no child is left behind
        sys.set_int_max_str_digits(0)

    def entries(self, *families):
        listed = json.loads((self.options.corpus / "answers.json").read_text())
        chosen = {}
        for entry in listed:
            wanted = entry["family"] in families and entry["tier"] in self.options.tier.split(",")
            if wanted and re.search(self.options.match, entry["file"]):
                chosen.setdefault(entry["file"], entry)
        return list(chosen.values())

    def row(self, tool, function, name, arguments, threads=1):
        """The kept or the new result, or {} if it is neither. ``arguments()`` is called only to measure.

        A ``tool`` of None marks a preparation, which all tools must share, so ``--again`` leaves it alone.
        """
        key = f"{Path(function.__code__.co_filename).stem} {function.__name__} {threads} {name}"
        kept = self.results.get(key, {})
        failure = kept.get("failure") if kept else "error"
        stale = failure == "error" or (failure == "time" and kept["limit"] < self.options.limit)
        if failure if tool is None else (tool in self.tools and (stale or self.options.again)):
            kept = self.results[key] = self._measure(function, arguments(), threads)
            print(f"{key}: {kept.get('failure', 'done')}", file=sys.stderr, flush=True)
            if path := self.options.results:
                path.with_suffix(".new").write_text(json.dumps(self.results))
                path.with_suffix(".new").replace(path)
        return kept

    def _measure(self, function, arguments, threads):
        cores = sorted(os.sched_getaffinity(0))[:threads]
        if len(cores) < threads:
            raise SystemExit(f"this measurement needs {threads} cores")
        request, result, log = (self.scratch / name for name in ("request.json", "result.json", "log.txt"))
        module = Path(function.__code__.co_filename).stem
        request.write_text(json.dumps([module, function.__name__, arguments, self.options.limit, cores], default=str))
        result.write_text("{}")
        (deadline := result.with_suffix(".deadline")).touch()
        os.utime(deadline, (time.time() + UNTIMED_SECONDS,) * 2)
        environment = os.environ | dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"), str(threads))
        with log.open("w") as errors:
            command = [sys.executable, __file__, request, result]
            child = subprocess.Popen(
                command, stdout=subprocess.DEVNULL, stderr=errors, env=environment, process_group=0
            )
        try:
            failure = self._wait(child, deadline)
        finally:
            with suppress(ProcessLookupError):
                os.killpg(child.pid, signal.SIGKILL)
            child.wait()
        if failure == "error":
            print(*log.read_text(errors="replace").splitlines()[-3:], sep="\n", file=sys.stderr)
        return (
            json.loads(result.read_text()) | {"limit": self.options.limit} | ({"failure": failure} if failure else {})
        )

    def _wait(self, child, deadline):
        """Why the child failed, if it did. It sets its own deadline, as the time of that file."""
        while child.poll() is None:
            with suppress(OSError):
                if megabytes("VmRSS", child.pid) > self.options.memory:
                    return "memory"
            if time.time() > deadline.stat().st_mtime:
                return "time"
            time.sleep(0.05)
        if child.returncode == -signal.SIGPROF:
            return "time"
        return "error" if child.returncode else None

    def agree(self, what, answers):
        """Notes a fault unless all the answers that exist, by their source, are equal."""
        given = {source: answer for source, answer in answers.items() if answer is not None}
        if len(set(given.values())) > 1:
            self.faults.append(f"{what}: " + ", ".join(f"{source} {str(x)[:24]}" for source, x in given.items()))

    def finish(self):
        self._folder.cleanup()
        if self.faults:
            raise SystemExit("\n".join(["The answers differ:", *self.faults]))
        print("\nThe answers agree wherever there are two to compare.")


def short_name(file):
    return re.sub(r"(\.(cnf|dimacs|bif|net|uai|wcsp|wcnf))?(\.(gz|xz))?$", "", Path(file).name)


def warmed_up(path):
    """The aocompile module, with the modules that it imports on first use of a file like ``path``."""
    import goatd  # noqa: F401

    import aocompile as ao

    warnings.simplefilter("ignore", ao.InputWarning)
    with tempfile.NamedTemporaryFile("w", suffix=Path(path).suffix) as file:
        print(TINY_FILES[Path(path).suffix], file=file, flush=True)
        ao.compile(file.name, threads=1)
    return ao


def _run_child(request, result):
    module, name, arguments, limit, cores = json.loads(Path(request).read_text())
    sys.path.insert(1, str(Path(__file__).resolve().parents[1]))  # the checkout is what is measured
    os.sched_setaffinity(0, cores)
    sys.set_int_max_str_digits(0)
    getattr(import_module(module), name)(Trial(result, limit), *arguments)
    os._exit(0)  # freeing a large diagram is no part of any figure


if __name__ == "__main__":
    _run_child(*sys.argv[1:])
