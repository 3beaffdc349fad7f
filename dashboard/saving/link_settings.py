"""The settings that a link may carry, with what their controls rule.

Nothing else goes into a link or comes out of one. So it holds no name from a visitor's file, and it
starts nothing that waits for a button. A test compares this table with the controls on the pages.
"""

from functools import cache
from typing import Any

from dashboard import lessons
from dashboard.grain import bands, fit_details, sample_choice, sediment_parts, uncertainty_parts
from dashboard.grain.by_sample import groups, peaks
from dashboard.grain.counts import EVIDENCE, MOST_END_MEMBERS
from dashboard.pigments import state as pigment_state
from dashboard.pigments.overview import VIEWS
from dashboard.pigments.sections import SECTIONS
from dashboard.session.allowed_values import Allowed, Between, OneOf, SomeOf, first_of
from dashboard.session.state import DEFAULT_METHOD, option_key
from unmixcore import METHODS
from unmixcore.demos import DEMOS
from unmixcore.methods.bayes.estimator import MAX_COUNT
from unmixcore.methods.options import Option
from unmixcore.pigments.settings import METHODS as PIGMENT_METHODS
from unmixcore.pigments.settings import SOLVERS
from unmixcore.sediment.textures import CLAY_UM

# Links of release 0.1.0 leave this demo out, so it stays their meaning whichever demo Unmix opens on.
UNSAID_DEMO = "lake_core"
_SEED = Between(0, 2**32 - 1, 0)


def _of_option(option: Option) -> Allowed:
    if option.choices:
        return OneOf(option.choices, option.default)
    return Between(option.kind(option.low), option.kind(option.slider_high or option.high), option.default)


def _sidebar() -> dict[str, Allowed]:
    allowed: dict[str, Allowed] = {
        "demo": OneOf(list(DEMOS), UNSAID_DEMO),
        "method": OneOf([name for name, row in METHODS.items() if not row.needs_library], DEFAULT_METHOD),
        "count": Between(1, MOST_END_MEMBERS, None),  # by default, that of the data
        "seed": _SEED,
        "unit": first_of("um", "phi"),
        "picture": first_of("PNG", "SVG"),
    }
    for method, row in METHODS.items():
        allowed |= {option_key(method, option.name): _of_option(option) for option in row.options}
    return allowed


def _pages() -> dict[str, Allowed]:
    return {
        fit_details.LAYOUT_KEY: first_of(*fit_details.LAYOUTS),
        "closer look": first_of(*fit_details.PARTS),
        "uncertainty": first_of(*uncertainty_parts.PARTS),
        bands.LEVEL_KEY: OneOf(bands.LEVELS, bands.DEFAULT_LEVEL),
        "refits": OneOf(uncertainty_parts.REFITS, uncertainty_parts.DEFAULT_REFITS),
        "compared": SomeOf(list(METHODS), 6, ["auto", "hals", "emma"]),
        "evidence": first_of(*EVIDENCE),
        "mcmc.infer": first_of(True, False),
        "mcmc.starts": first_of("Spread out", "All low", "All high"),
        option_key("bayes", MAX_COUNT.name): _of_option(MAX_COUNT),
        "clay_um": OneOf(sediment_parts.CLAY_LIMITS, CLAY_UM),
        "sediment.part": first_of(*sediment_parts.PARTS),
        "sediment.table": first_of(*sediment_parts.TABLES),
        "sediment.ends": first_of(*sediment_parts.ENDS),
        sample_choice.COLOUR_KEY: first_of(*sample_choice.COLOURS),
        "sediment.folk": first_of(*sediment_parts.FOLK_FORMS),
        "groups.kind": first_of(*groups.KINDS),
        "groups.basis": first_of(*groups.BASES),
        "groups.count": first_of(*groups.COUNTS),
        "peaks.count": OneOf(peaks.COUNTS, peaks.DEFAULT_COUNT),
        "peaks.family": first_of(*peaks.SHAPES),
    }


def _pigments() -> dict[str, Allowed]:
    defaults: dict[str, Any] = pigment_state.DEFAULTS
    allowed: dict[str, Allowed] = {
        "ratio_sd": Between(0.0, 1.0, defaults["ratio_sd"]),
        "relative_error": Between(0.0, 0.5, defaults["relative_error"]),
        "detection_limit": Between(1e-5, 5.0, defaults["detection_limit"]),
        "method": first_of(*PIGMENT_METHODS),
        "view": first_of(*VIEWS),
        "solver": OneOf(list(SOLVERS), defaults["solver"]),
        "seed": _SEED,
        "amount": first_of("Share", "Chl a"),
        "section": first_of(*SECTIONS),
    }
    return {pigment_state.PREFIX + name: rule for name, rule in allowed.items()}


def _lessons() -> dict[str, Allowed]:
    controls = [control for lesson in lessons.LESSONS.values() for control in lesson.CONTROLS]
    allowed: dict[str, Allowed] = {
        control.key: OneOf(control.options, control.default) for control in controls
    }
    return {lessons.KEY: first_of(*lessons.LESSONS)} | allowed


@cache
def allowed_values() -> dict[str, Allowed]:
    return _sidebar() | _pages() | _pigments() | _lessons()
