"""Lesson 1: make a mixture, unmix it, and compare with the truth."""

from dataclasses import asdict, fields

import streamlit as st

import unmixcore as uc
from dashboard.components.widgets import side_by_side
from dashboard.grain import fits, source
from dashboard.lessons.parts import Control, figures, question
from dashboard.serving.cache import SHARED
from dashboard.session import state
from unmixcore.lessons.mixing import MOST_MIXING, Recipe, without_and_with_mixing
from unmixcore.plots.lessons import against_truth
from unmixcore.synthetic import Mixture

TITLE = "Mix your own"
_SENT = "sent mixture"


def _slider(name: str, label: str, options: range | tuple[int, ...], help: str | None = None) -> Control:
    return Control(f"mix.{name}", label, tuple(options), getattr(Recipe, name), help)


# In the order of the recipe's fields.
SLIDERS = (
    _slider("sources", "Sources", range(2, 7)),
    _slider(
        "overlap",
        "Overlap (%)",
        range(0, 101, 10),
        "At 100, peaks are one width apart. Four or more sources must overlap somewhat to fit on the axis.",
    ),
    _slider(
        "mixing",
        "Degree of mixing (%)",
        range(0, MOST_MIXING + 1, 10),
        "The share of every sample that is an even blend of all the sources.",
    ),
    _slider("noise", "Noise (%)", range(11), "Errors of measurement, like those of a laser sizer."),
    _slider("samples", "Samples", (10, 20, 50, 100, 200, 500)),
    _slider("seed", "Draw", range(20), "Other sources and samples from the same recipe."),
    _slider(
        "drift",
        "Drift (%)",
        range(0, 21, 2),
        "How much each source's grain size varies between samples. Natural sources always vary a little.",
    ),
)
METHOD = Control("mix.method", "Method", ("hals", "auto", "drift", "purest", "emma", "vca"), "hals")
CONTROLS = (*SLIDERS, METHOD)


def _mixture(recipe: Recipe) -> Mixture:
    return SHARED.get(("lesson mixture", recipe), recipe.mixture)


def use(recipe: Recipe) -> None:
    """Make this mixture the data of every page."""
    source.use_mixture(_mixture(recipe))
    state.settings().update({_SENT: asdict(recipe), "count": recipe.sources})


def in_use() -> Recipe | None:
    """The recipe of the current data, if they were sent from here and have not been edited."""
    sent = state.settings().get(_SENT)
    if not isinstance(sent, dict) or source.demo_name() is not None:
        return None
    values = [sent.get(field.name, field.default) for field in fields(Recipe)]
    if any(value not in slider.options for value, slider in zip(values, SLIDERS, strict=True)):
        return None  # settings can come from a file
    recipe = Recipe(*map(int, values))
    return recipe if _mixture(recipe).data.fingerprint == source.current().fingerprint else None


def sidebar() -> None:
    sources, overlap, mixing, noise, samples, seed, drift = SLIDERS
    for slider in (sources, overlap, mixing, drift, noise, samples, seed):
        slider.draw()


def _answer(recipe: Recipe) -> None:
    pure, mixed = fits.cached(("lesson mixing", recipe), lambda: without_and_with_mixing(recipe), "Unmixing")
    st.markdown(
        f"No. With your other settings, HALS-NMF at 0 % mixing has R² = {pure.r2:.4f} and lies "
        f"**{pure.angle_to_truth:.1f}°** from the true curves. At {MOST_MIXING} % it has R² = "
        f"{mixed.r2:.4f} and lies **{mixed.angle_to_truth:.1f}°** from them. R² compares the model with the "
        "samples, never with the sources. When no sample is near pure, the tightest curves that enclose "
        "the samples are themselves blends, and blends rebuild the samples just as well."
    )
    st.markdown(
        "Now set the mixing back to 0 and raise the drift. It lowers R² and moves the end members, since a "
        "source that is coarser in some samples looks like a blend with a coarser source. The method "
        "Drifting sources brings R² back near 1, but watch the angle: that too is no proof."
    )


def _send(recipe: Recipe) -> None:
    if in_use() == recipe:
        st.page_link("views/unmix.py", label="Sent. Open the Unmix page", icon=":material/arrow_forward:")
        return
    uploaded = "reading" in st.session_state  # even if a demo is in use just now
    label = "Use in place of my upload" if uploaded else "Send to the other pages"

    def send() -> None:
        use(recipe)
        state.settings()["method"] = METHOD.value

    st.button(label, on_click=send, icon=":material/send:")


def show() -> None:
    recipe = Recipe(*(slider.value for slider in SLIDERS))
    mixture = _mixture(recipe)
    st.markdown(
        "Here you know the answer. The sliders make sources (grey) and blend them into synthetic samples. "
        "The method is told how many there are, sees only the samples, and estimates the sources "
        "(colour)."
    )
    row = st.container(horizontal=True, vertical_alignment="center", gap="medium")
    with row:
        METHOD.draw(
            st.selectbox,
            format_func=lambda name: uc.METHODS[name].label,
            label_visibility="collapsed",
            width=160,
        )
    fit = fits.fast(
        mixture.data, state.Choice(METHOD.value, recipe.sources, uc.METHODS[METHOD.value].defaults, 0)
    )
    comparison = uc.compare([fit], mixture)
    angle = comparison.table["angle to the truth (°)"].iloc[0]
    with row:
        figures(**{"R²": f"{fit.r2:.4f}", "Angle to the truth": f"{angle:.1f}°"})
        _send(recipe)
    side_by_side(
        lesson_curves=against_truth.curves(fit, mixture, state.view()),
        lesson_abundances=against_truth.abundances(comparison),
    )
    question(
        "mix",
        "With HALS-NMF, raise the degree of mixing and watch both numbers. Does a high R² show that the "
        "end members are right?",
        lambda: _answer(recipe),
    )
