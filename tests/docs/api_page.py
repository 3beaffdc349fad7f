"""`python -m tests.docs.api_page`: write docs/api.md from the docstrings."""

import dataclasses
import inspect
from pathlib import Path

from tests.docs.public import arguments, chapters, entries, members, sections

PAGE = Path(__file__).parents[2] / "docs" / "api.md"
HEAD = """# API reference

What `help()` shows for each public function, estimator and result class. The tests run every example.
`python -m tests.docs.api_page` writes this page from the docstrings, so make changes there."""
LISTS = ("Parameters", "Other Parameters", "Attributes", "Returns", "Raises", "See Also")


def call(path, thing):
    if dataclasses.is_dataclass(thing) or (not inspect.isfunction(thing) and not arguments(thing)):
        return path
    signature = inspect.signature(thing)
    bare = [p.replace(annotation=p.empty) for p in signature.parameters.values() if p.name != "self"]
    return f"{path}{inspect.Signature(bare)}"


def item(head, description):
    name, _, kind = head.partition(" : ")
    return f"- `{name}`" + (f" ({kind})" if kind else "") + (f": {description}" if description else "")


def described(thing):
    for heading, text in sections(thing).items():
        if heading:
            yield f"**{heading}**"
        if heading in LISTS:
            yield "\n".join(item(*entry) for entry in entries(text))
        elif heading == "Examples":
            yield from (f"```pycon\n{part}\n```" if ">>>" in part else part for part in text.split("\n\n"))
        else:
            yield text


def entry(path, thing):
    yield f"### {path}"
    if call(path, thing) != path:
        yield f"`{call(path, thing)}`"
    yield from described(thing)
    told = {name: member for name, member in members(thing).items() if member.__doc__}
    if brief := {name: member for name, member in told.items() if len(sections(member)) == 1}:
        yield "**Members**"
        yield "\n".join(item(call(name, m), " ".join(m.__doc__.split())) for name, m in brief.items())
    for name in (name for name in told if name not in brief):
        yield f"#### `{call(f'{thing.__name__}.{name}', told[name])}`"
        yield from described(told[name])


def link(path, earlier):
    """Headings that differ only in case, as proxy and Proxy do, get numbered anchors."""
    anchor = path.replace(".", "").lower()
    repeats = earlier.count(anchor)
    earlier.append(anchor)
    return f"[{path.rpartition('.')[2]}](#{anchor}{f'-{repeats}' if repeats else ''})"


def text():
    contents, blocks = ["| part | what is in it |", "| --- | --- |"], []
    anchors = []
    for title, things in chapters().items():
        links = [link(path, anchors) for path in things]
        contents.append(f"| {title} | {', '.join(links)} |")
        blocks += [f"## {title}", *(block for pair in things.items() for block in entry(*pair))]
    return "\n\n".join([HEAD, "\n".join(contents), *blocks]) + "\n"


if __name__ == "__main__":
    PAGE.write_text(text(), "utf-8", newline="\n")
