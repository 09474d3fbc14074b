"""What a race comes to. Its rows have a file, the limit, and a column of seconds for each tool, ours first."""

from statistics import geometric_mean
from typing import NamedTuple

from _harness import short_name
from _rows import figure, is_number, table

OURS = "aocompile"
SHIFT = 0.05  # seconds added to each time, so that milliseconds do not decide a ratio
_NAMED_LOSSES = 3


def race_row(file, limit, results):
    """``results`` are measurements with ``seconds``, by tool. One that was kept under a higher limit may miss this."""

    def seconds(result):
        return result.get("failure") or ("time" if result.get("seconds", 0) > limit else result.get("seconds", ""))

    return {"file": short_name(file), "limit": limit} | {tool: seconds(result) for tool, result in results.items()}


def tools_of(rows):
    """The other columns have a comma in their title, as in "d4, MB"."""
    return [column for column in rows[0] if column not in ("file", "limit") and "," not in column]


class Outcome(NamedTuple):
    files: int
    finished: dict[str, int]
    best_peer: str
    speed_ups: dict[str, float]  # on the fastest peer, by the files that any tool finished
    missed: list[str]  # those of them that we did not finish

    @property
    def speed_up(self):
        return geometric_mean(self.speed_ups.values() or [1])


def outcome_of(rows):
    tools = tools_of(rows)
    peers, finished = tools[1:], {tool: sum(is_number(row[tool]) for row in rows) for tool in tools}
    solved = [row for row in rows if any(is_number(row[tool]) for tool in tools)]

    def seconds(row, tool):
        return SHIFT + (row[tool] if is_number(row[tool]) else row["limit"])

    speed_ups = {row["file"]: min(seconds(row, peer) for peer in peers) / seconds(row, OURS) for row in solved}
    missed = [row["file"] for row in solved if not is_number(row[OURS])]
    return Outcome(len(rows), finished, max(peers, key=finished.get), speed_ups, missed)


def losses(ratios):
    """The ratios below 1, by name, as the end of a sentence."""
    lost = sorted((name for name in ratios if ratios[name] < 1), key=ratios.get)
    named = ", ".join(f"`{name}` ({figure(ratios[name], 2)})" for name in lost[:_NAMED_LOSSES])
    return f"{len(lost)} files, of which the worst are {named}" if len(lost) > _NAMED_LOSSES else named or "no file"


def race_table(races):
    """``races`` are rows, by the title of their task."""
    lines = []
    for title, rows in races.items():
        own = outcome_of(rows)
        peer = f"{own.best_peer} {own.finished[own.best_peer]}"
        lines.append([title, own.files, own.finished[OURS], peer, len(own.missed), figure(own.speed_up, 2)])
    return table(["Task", "Files", OURS, "Best peer", "Only by a peer", "Speed-up"], lines)


def race_losses(title, rows):
    own = outcome_of(rows)
    missed = f"Only a peer finishes {', '.join(f'`{name}`' for name in own.missed)}. " if own.missed else ""
    slower = losses({name: ratio for name, ratio in own.speed_ups.items() if name not in own.missed})
    crashes = {tool: sum(row[tool] == "error" for row in rows) for tool in tools_of(rows)}
    crashed = "".join(f" {tool} stops with an error on {count} files." for tool, count in crashes.items() if count)
    return f"- **{title}.** {missed}Where we finish, a peer is faster on {slower}.{crashed}"


def print_race(title, rows):
    """Unless a tool has not been run on every file."""
    if all(row[tool] != "" for row in rows for tool in tools_of(rows)):
        print(race_table({title: rows}), race_losses(title, rows), sep="\n\n")
