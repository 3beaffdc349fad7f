"""Files that each release's dashboard saved, with synthetic data, open whole. Never write them again."""

import runpy
from pathlib import Path

import pytest

import unmixcore as uc
from dashboard.components import jobs
from dashboard.grain import bands, fits, source
from dashboard.pigments import fits as pigment_fits
from dashboard.saving import projects
from dashboard.session import state, work
from tests.app import open_app, sound
from tests.recovery.sessions import in_a_session
from unmixcore.export.paragraph import grain_paragraph
from unmixcore.export.project import project_bytes
from unmixcore.export.script import grain_script

SAVED = Path(__file__).parents[1] / "export"
FROM_0_1_0, WITH_RUNS = SAVED / "format_1_dashboard.unmix", SAVED / "format_1_runs.unmix"
NAMES = ["clay", "silt", "sand"]


def test_a_project_from_the_first_releases_dashboard_opens_whole():
    old = uc.open_project(FROM_0_1_0)

    def steps():
        projects.restore(old)
        for _ in range(2):  # as it was, and once saved again
            fit, taxa = fits.current(), pigment_fits.current_if_any()
            assert (fit.names, fit.r2) == (NAMES, pytest.approx(0.9998181556115854, abs=1e-12))
            assert source.recipe()["edits"] == [{"edit": "leave_out", "samples": ["S002"]}]
            assert taxa.objective == old.pigments.objective
            assert list(pigment_fits.finished_runs()) == ["starts"]
            assert projects.name_of(work.parts()) == "old core and old cruise"
            projects.restore(
                uc.open_project(project_bytes(projects.gather(fit, taxa, pigment_fits.key(None))))
            )
        state.settings().update(count=2, method="hals")
        assert fits.current().names == ["fine", "coarse"]
        samples, ratios = pigment_fits.samples(), pigment_fits.ratios()
        again = uc.unmix_pigments(samples, ratios, **pigment_fits.arguments())
        assert again.objective == pytest.approx(93.10326219)

    in_a_session(steps)


def test_the_first_releases_runs_are_found_by_their_pages_even_after_saving_with_intervals():
    def steps():
        projects.restore(uc.open_project(WITH_RUNS))
        for _ in range(2):
            data, taxa = source.current(), pigment_fits.current_if_any()
            resampled = fits.kept_for(data, state.choice(), having="bootstrap")
            assert resampled.details["bootstrap_options"]["repeats"] == 50
            (run,) = fits.kept(data, "bayes")
            assert (f"{run.max_rhat:.3f}", run.draws["abundances"].shape) == ("1.092", (2, 40, 14, 2))
            assert (fits.named(run).names, run.made_by) == (["mud", "sand"], "0.1.0")
            assert f"{taxa.objective:.2f}" == "59.79"
            assert set(pigment_fits.finished_runs()) == {"starts", "curve", "parametric", "bayes"}
            again = projects.gather(bands.of(fits.current()), taxa, pigment_fits.key(None))
            projects.restore(uc.open_project(project_bytes(again)))

    in_a_session(steps)


def test_a_project_of_format_2_opens_whole():
    def steps():
        projects.restore(uc.open_project(SAVED / "format_2.unmix"))
        fit, taxa = fits.current(), pigment_fits.current_if_any()
        assert (fit.names, fit.bands.level) == (["mud", "sand"], 0.9)
        assert fit.r2 == pytest.approx(0.9999069339628862, abs=1e-12)
        assert fits.kept_for(fit.data, state.choice(), having="bootstrap") is not None
        assert fits.kept(fit.data, "bayes")[0].draws["abundances"].shape == (2, 40, 13, 2)
        assert jobs.finished("stability", (fit.data.fingerprint, 0)) is not None
        assert (taxa.method, taxa.objective) == ("natural", 39.83432618984099)
        assert set(pigment_fits.finished_runs()) == {"starts", "curve", "parametric", "bayes"}
        source.set_edits([])
        assert (source.attempt().files[0].name, len(source.current().values)) == ("synthetic core.csv", 14)

    in_a_session(steps)


def test_an_earlier_releases_fit_is_credited_to_it_and_its_script_gives_that_very_fit(tmp_path, monkeypatch):
    fit = uc.open_project(WITH_RUNS).results[-1]
    assert "in Unmix 0.1.0," in grain_paragraph(fit).text
    (tmp_path / "again.py").write_text(grain_script(fit, {}, str(WITH_RUNS)), encoding="utf-8")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(uc, "report", lambda *words, **more: None)
    assert runpy.run_path("again.py")["fit"].end_members.equals(fit.end_members)


def test_fitting_again_keeps_the_names_and_the_mcmc_run():
    app = open_app("projects", demo="soils", method="hals")
    app.sidebar.file_uploader[0].set_value([("old.unmix", WITH_RUNS.read_bytes(), "application/zip")]).run()
    assert [result.method for result in app.session_state["kept results"]] == ["bayes", "auto"]
    sound(app.button("fit again").click().run())
    assert ([result.method for result in app.session_state["kept results"]], list(app.info)) == (
        ["bayes"],
        [],
    )
    chart = sound(app.switch_page("views/unmix.py").run()).get("plotly_chart")[0]
    assert '"name":"mud"' in chart.proto.spec


def test_the_first_screens_uploader_opens_a_project_and_a_damaged_one_changes_nothing():
    content, app = FROM_0_1_0.read_bytes(), open_app("projects", demo="soils", method="hals")
    for given, expected in ((content[:-40], "damaged"), (content, None)):
        sound(app.sidebar.file_uploader[0].set_value([("old.unmix", given, "application/zip")]).run())
        assert [expected in error.value for error in app.error] == [True] * (expected is not None)
        assert ("upload" in app.session_state) == (expected is None)
