"""The AND/OR search algorithms in plain Python, to be read, measured and drawn. See docs/reference/search.md."""

from aocompile.search._elimination import adaptive_consistency, eliminate
from aocompile.search._result import Result
from aocompile.search._run import run
from aocompile.search._space import Space, SpaceSize, space, space_size

__all__ = ["Result", "Space", "SpaceSize", "adaptive_consistency", "eliminate", "run", "space", "space_size"]
