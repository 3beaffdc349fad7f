"""A digest of a module's source and of all that it imports from its own package."""

import ast
import hashlib
from collections.abc import Iterator
from functools import cache
from importlib.util import resolve_name
from pathlib import Path


@cache
def source_digest(module: str, file: Path) -> str:
    """Changes with the content of `file`, or of a file of the package that it imports, however indirectly."""
    root = file.parents[module.count(".") + (file.name == "__init__.py")]
    found, waiting = {file}, [file]
    while waiting:
        new = _imported_files(waiting.pop(), root) - found
        found |= new
        waiting += new
    digest = hashlib.sha256()
    for path in sorted(found):
        digest.update(hashlib.sha256(path.read_bytes()).digest())
    return digest.hexdigest()


@cache
def _imported_files(file: Path, root: Path) -> frozenset[Path]:
    package = file.relative_to(root).parts[:-1]
    names = (name.split(".") for name in imported_names(file, ".".join(package)))
    stems = [root.joinpath(*parts) for parts in names if tuple(parts[:1]) == package[:1]]
    candidates = (path for stem in stems for path in (stem.with_suffix(".py"), stem / "__init__.py"))
    return frozenset(filter(Path.is_file, candidates))


def imported_names(file: Path, package: str) -> Iterator[str]:
    """In `from a import b`, either `a` or `a.b` may be the module."""
    for node in ast.walk(ast.parse(file.read_bytes())):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            origin = resolve_name("." * node.level + (node.module or ""), package)
            yield origin
            yield from (f"{origin}.{alias.name}" for alias in node.names)
