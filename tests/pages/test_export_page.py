import runpy
from pathlib import Path

from streamlit.testing.v1 import AppTest

from tests.app import open_app, sound

FORMAT_1 = Path(__file__).parents[1] / "export" / "format_1.unmix"


def test_the_script_on_screen_gives_the_result_on_screen(tmp_path, monkeypatch):
    chosen = {"demo": "soils", "method": "purest", "count": 3, "purest.purity": 0.5, "export.show": "Script"}
    (tmp_path / "again.py").write_text(open_app("export", **chosen).code[0].value, encoding="utf-8")
    shown = {metric.label: metric.value for metric in open_app(**chosen).metric}
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("unmixcore.report", lambda *words: None)
    fit = runpy.run_path("again.py")["fit"]
    assert (shown["Misfit angle"], shown["End-member R²"]) == (
        f"{fit.angle:.2f}°",
        f"{fit.max_end_member_r2:.2f}",
    )


def test_the_unmix_page_and_the_exports_give_the_same_warnings():
    chosen = {"demo": "soils", "method": "emma", "count": 2}
    exported, shown, figure = (
        [box.value for box in open_app(page, **chosen).main.warning] for page in ("export", "unmix", "figure")
    )
    assert any("not 2" in text for text in exported) and shown == exported == figure[-len(shown) :]


def test_pigments_have_their_own_exports():
    assert "Whiten et al. 2011" in open_app("export", **{"export.part": "Pigments"}).code[0].value


def reopen_and_save(path):
    import streamlit as st

    import unmixcore as uc
    from dashboard.grain import fits, mcmc_result, source
    from dashboard.saving import projects
    from unmixcore.export.project import project_bytes

    projects.restore(uc.open_project(path))
    saved = project_bytes(projects.gather(fits.current(), None, ""))
    st.session_state.clear()
    projects.restore(uc.open_project(saved))
    st.session_state["seen"] = fits.current(), mcmc_result.latest(source.current()), len(fits.kept_results())


def test_a_session_with_an_mcmc_run_survives_two_openings():
    app = sound(AppTest.from_function(reopen_and_save, args=(str(FORMAT_1),), default_timeout=60).run())
    result, run, kept = app.session_state["seen"]
    assert (result.names, result.bands is not None, kept) == (["mud", "sand"], True, 4)
    assert run.draws["abundances"].shape[:3] == (2, 20, 12)
