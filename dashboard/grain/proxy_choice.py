"""The visitor's proxy. End members are kept by their place, so that the choice outlasts new names."""

from typing import Any

import streamlit as st

import unmixcore as uc
from dashboard.session.state import remembered, settings
from unmixcore.analysis.proxies import DEFAULT_FLOOR, Proxy, proxy
from unmixcore.samples.groups import label_columns, measurement_columns

KINDS = ("log ratio", "ratio", "sum")
FLOORS = (0.1, 0.5, 1.0, 2.0, 5.0)
MOST_BESIDE = 3


def _places(key: str, fit: uc.Result) -> list[int]:
    """By default, the coarsest end member over the finest. A new count starts afresh."""
    default = [fit.count - 1] if key == "proxy.numerator" else [0]
    kept = settings().get(key, default) if settings().get("proxy.count") == fit.count else default
    return [place for place in kept if place in range(fit.count)]


def _is_complete(chosen: dict[str, Any]) -> bool:
    if chosen["kind"] == "sum":
        return bool(chosen["numerator"])
    return (
        bool(chosen["numerator"] and chosen["denominator"]) and chosen["numerator"] != chosen["denominator"]
    )


def _chosen(fit: uc.Result) -> dict[str, Any]:
    kind = settings().get("proxy.kind", KINDS[0])
    above, below = (
        [fit.names[j] for j in sorted(_places(key, fit))] for key in ("proxy.numerator", "proxy.denominator")
    )
    if kind == "sum":
        return {"numerator": above, "kind": kind}
    floor = settings().get("proxy.floor", 100 * DEFAULT_FLOOR) / 100
    return {"numerator": above, "denominator": below, "kind": kind, "floor": floor}


def arguments(fit: uc.Result, default: bool = False) -> dict[str, Any] | None:
    """The keywords of `uc.proxy`. None if the choice is incomplete, or, without `default`, was never made."""
    chosen = _chosen(fit)
    return chosen if _is_complete(chosen) and (default or "proxy.count" in settings()) else None


def _offered(data: uc.Dataset) -> list[str]:
    names = [name for name in label_columns(data) if name != data.core_column]
    return list(dict.fromkeys([*measurement_columns(data), *names]))


def _chosen_beside(data: uc.Dataset) -> list[str]:
    """By default the last measurement, so that a newly joined one shows at once."""
    offered = _offered(data)
    kept = settings().get("proxy.beside") if settings().get("proxy.offered") == offered else None
    return measurement_columns(data)[-1:] if kept is None else [name for name in kept if name in offered]


def beside(data: uc.Dataset) -> list[str]:
    """The measurements that are chosen to stand beside the proxy."""
    return [name for name in _chosen_beside(data) if name in measurement_columns(data)]


def beside_control(data: uc.Dataset, with_names: bool = False) -> list[str]:
    """`with_names` is for a figure that can draw a column of names, such as the lithology, too."""
    if not (offered := _offered(data)):
        return []
    settings().update({"proxy.beside": _chosen_beside(data), "proxy.offered": offered})
    if len(offered) == 1:
        settings()["proxy.beside"] = offered
    else:
        more = {"options": offered, "max_selections": MOST_BESIDE, "placeholder": "Nothing", "width": 290}
        remembered(st.multiselect, "Draw beside it", "proxy.beside", [], **more)
    return _chosen_beside(data) if with_names else beside(data)


def controls(fit: uc.Result) -> Proxy:
    """The controls, for a row. An incomplete choice raises an InputError that says what is missing."""
    keys = ("proxy.numerator", "proxy.denominator")
    settings().update({key: _places(key, fit) for key in keys} | {"proxy.count": fit.count})
    hint = (
        "A log ratio suits most studies: it does not change when other end members dilute the two, and "
        "swapping them only turns the curve over."
    )
    menu = {"options": KINDS, "format_func": str.capitalize, "help": hint, "width": 120}
    kind = remembered(st.selectbox, "Proxy", "proxy.kind", KINDS[0], **menu)
    names = {"options": list(range(fit.count)), "format_func": fit.names.__getitem__, "width": 200}
    remembered(st.multiselect, "Add up", keys[0], [], placeholder="Choose end members", **names)
    if kind != "sum":
        remembered(st.multiselect, "Divide by", keys[1], [], placeholder="Choose end members", **names)
        hint = "A ratio cannot take a zero. An abundance below this is raised to it, and its sample ringed."
        menu = {"options": FLOORS, "format_func": "{:g} %".format, "help": hint, "width": 95}
        remembered(st.selectbox, "Floor", "proxy.floor", 100 * DEFAULT_FLOOR, **menu)
    return proxy(fit, **_chosen(fit))
