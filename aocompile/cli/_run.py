"""What one command works with: its input, what is given, its limits and its progress display."""

from __future__ import annotations

import argparse
import os
from contextlib import ExitStack
from functools import cached_property
from typing import Any

from aocompile._errors import InputError
from aocompile.cli._progress import Display
from aocompile.compiled._file import from_bytes, is_saved_diagram
from aocompile.compiler._compile import compile_network
from aocompile.diagram._diagram import Diagram
from aocompile.formats._reading import read, read_data
from aocompile.formats.text._source import name_of, read_bytes
from aocompile.model._contents import Contents
from aocompile.model._intervals import values_in
from aocompile.model._network import Network, contents_of
from aocompile.model._variables import Value, Variables
from aocompile.runtime._alarm import Alarm
from aocompile.runtime._threads import thread_count
from aocompile.runtime._watch import Watch


class Run:
    def __init__(self, options: argparse.Namespace) -> None:
        self.options = options
        self.display = Display()
        self.watch = Watch(options.time_limit, options.memory_limit, self.display.update)
        self.threads = thread_count(options.threads)
        self._limits = ExitStack()

    def __enter__(self) -> Run:
        self._limits.enter_context(self.watch)
        self._limits.callback((alarm := Alarm(self.options.time_limit)).stop)
        alarm.start()
        return self

    def __exit__(self, *failure: Any) -> None:
        try:
            self._limits.__exit__(*failure)
        finally:
            self.display.close()
            if client := vars(self).get("client"):
                client.close()

    def stop_clock(self) -> None:
        """The answer is in hand, and is not to be lost to the limit while it is printed."""
        self._limits.close()
        self.display.close()

    @cached_property
    def source(self) -> Network | Diagram:
        found, flags = self._read(), self.options
        objectives = [(Network.minimize, name) for name in flags.minimize]
        for add, name in objectives + [(Network.maximize, name) for name in flags.maximize]:
            if isinstance(found, Diagram):
                raise InputError(f"{flags.file} is a saved diagram; give the objective when its model is compiled")
            add(found, name)
        for rule in flags.require:
            if isinstance(found, Diagram):
                found = found.require(rule)
            else:
                found.require(rule)
        return found

    def _read(self) -> Network | Diagram:
        path, colours, drop_unused = self.options.file, self.options.colours, self.options.drop_unused
        self.watch.stage = "reading"
        if os.path.isdir(path):
            return read(path, colours=colours, drop_unused=drop_unused)
        name, data = name_of(path), read_bytes(path)
        if not is_saved_diagram(name, data):
            return read_data(name, data, colours=colours, drop_unused=drop_unused)
        if drop_unused:
            raise InputError(f"{name} is a saved diagram; give --drop-unused when its model is compiled")
        return Diagram(from_bytes(name, data, self.watch))

    @cached_property
    def client(self) -> Any:
        if self.options.scheduler is None:
            return None
        from aocompile.runtime._connecting import connect

        return connect(self.options.scheduler)

    @cached_property
    def model(self) -> Contents | Diagram:
        return self.source if isinstance(self.source, Diagram) else contents_of(self.source)

    @property
    def variables(self) -> Variables:
        return self.model.variables if isinstance(self.model, Contents) else self.model._compiled.variables

    @cached_property
    def given(self) -> dict[str, list[Value]]:
        given: dict[str, list[Value]] = {}
        for word in self.options.given:
            name, values = self._split(word)
            given.setdefault(name, []).extend(values)
        if self.options.evidence:
            from aocompile.formats.observations._evidence import read_evidence

            for name, value in read_evidence(self.options.evidence, self.variables).items():
                given[name] = [value] if value in given.get(name, [value]) else []
        return given

    def _split(self, word: str) -> tuple[str, list[Value]]:
        """Names and values may hold "=" themselves, so the name is the longest start that is one."""
        cuts = [place for place, character in enumerate(word) if character == "="]
        if not cuts:
            raise InputError(f"--given takes NAME=VALUE, not {word!r}")
        cut = next((cut for cut in reversed(cuts) if word[:cut] in self.variables), cuts[0])
        variable = self.variables.index(word[:cut] if word[:cut] in self.variables else word[:cut].strip())
        return self.variables.names[variable], values_in(self.variables, variable, word[cut + 1 :])

    def diagram(self) -> Diagram:
        """The diagram with what is given built in."""
        diagram, given = self.question()
        return diagram.condition(given) if given else diagram

    def question(self) -> tuple[Diagram, dict[str, Any]]:
        """A diagram, and what a query on it has still to be given."""
        if isinstance(self.model, Diagram):
            return self.model, self.given
        network, options = self.model, self.options
        shown = None if options.no_projection else network.shown
        allowed = self.variables.allowed(self.given)
        compiled = compile_network(
            network, options.tree, options.form, allowed, options.route, self.threads, self.watch, shown, self.client
        )
        return Diagram(compiled), {}
