"""Between a visitor's view and the query of a link. A link is untrusted text."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import astuple, dataclass
from typing import Any

from dashboard.lessons.mix import SLIDERS
from dashboard.saving.link_settings import UNSAID_DEMO, allowed_values
from dashboard.session.allowed_values import OneOf, spell
from unmixcore.demos import DEMOS
from unmixcore.lessons.mixing import Recipe

MIXTURE = "mixture"
_METHOD, _SOLVER = "pigments.method", "pigments.solver"
_LONGEST_NAME = 30
_FIRST_VALUES = 6  # of a mixture; links of release 0.1.0 have no others


@dataclass(frozen=True)
class Link:
    """`recipe` is that of a mixture from lesson 1, where those are the data."""

    settings: dict[str, Any]
    recipe: Recipe | None = None

    @property
    def usual_count(self) -> int:
        return self.recipe.sources if self.recipe else DEMOS[self.settings.get("demo", UNSAID_DEMO)].count


def write(link: Link) -> tuple[dict[str, str], list[str]]:
    """The query, which leaves out defaults but the demo, and the settings whose values no link can carry."""
    query, refused = {}, []
    for key, rule in allowed_values().items():
        default = link.usual_count if key == "count" else rule.default
        value = link.settings.get(key, default)
        if (link.recipe is not None) if key == "demo" else value == default:
            continue
        try:
            query[key] = spell(rule.parse(spell(value)))
        except ValueError:
            refused.append(key)
    if _SOLVER in query and _METHOD in allowed_values():
        query[_METHOD] = spell(link.settings.get(_METHOD, allowed_values()[_METHOD].default))
    if link.recipe is not None:
        values, usual = astuple(link.recipe), astuple(Recipe())
        plain = values[_FIRST_VALUES:] == usual[_FIRST_VALUES:]
        query[MIXTURE] = spell(list(values[:_FIRST_VALUES] if plain else values))
    return query, refused


def _recipe(text: str) -> Recipe:
    with suppress(ValueError):
        texts = text.split(",")
        parts = zip(SLIDERS[: max(len(texts), _FIRST_VALUES)], texts, strict=True)
        return Recipe(*(OneOf(slider.options, None).parse(part) for slider, part in parts))
    raise ValueError("it is no mixture that lesson 1 can make")


def read(query: Mapping[str, str]) -> tuple[Link, list[str]]:
    """What is sound in `query`, and a line for each part that was ignored. No value is repeated there."""
    settings, recipe, ignored = {}, None, []
    for key, text in query.items():
        try:
            if key == MIXTURE:
                recipe = _recipe(text)
            elif key in allowed_values():
                settings[key] = allowed_values()[key].parse(text)
            else:
                raise ValueError("a link has no such setting")
        except ValueError as error:
            name = " ".join(key.split())
            ignored.append(f"{name[:_LONGEST_NAME]}{'…' * (len(name) > _LONGEST_NAME)} ({error})")
    return Link(settings, recipe), ignored


def settings_of(link: Link) -> dict[str, Any]:
    """All that following `link` sets, with what a link of release 0.1.0 left unsaid."""
    unsaid: dict[str, Any] = {"count": link.usual_count}
    if link.recipe is None:
        unsaid |= {"source": "Demo", "demo": UNSAID_DEMO}
    if _SOLVER in link.settings:
        unsaid[_METHOD] = "whiten"  # only equation 4 has a choice of solver
    return unsaid | link.settings
