"""The Learn page's lessons, a file each, with a `TITLE`, `CONTROLS`, `sidebar()` and `show()`."""

from types import ModuleType

from dashboard.lessons import emma, how_many, mix, simplex, traces

KEY = "lesson"
LESSONS: dict[int, ModuleType] = dict(enumerate((mix, emma, simplex, how_many, traces), 1))
