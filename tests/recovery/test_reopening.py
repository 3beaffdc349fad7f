"""Work through a project file and back, and names through edits and readings."""

from dataclasses import replace

import numpy as np
import pytest
import streamlit as st

import unmixcore as uc
from dashboard.grain import fits, source
from dashboard.pigments import state as pigment_state
from dashboard.saving import projects
from dashboard.serving.job_queue import Job
from dashboard.session import state, work
from tests.app import open_app, sound
from tests.recovery.sessions import in_a_session
from unmixcore.export.project import project_bytes
from unmixcore.export.tables import csv_bytes
from unmixcore.export.uploaded import Upload
from unmixcore.synthetic import random_mixture

FILE = Upload("core.csv", csv_bytes(100 * random_mixture(3, 30, seed=8).data.values))
NAMES = ["clay", "silt", "sand"]


def upload_and_name():
    source.read_files([FILE], {})
    state.choose("hals", 3, {}, 0)
    fits.rename(fits.current(), NAMES)


def saved():
    return project_bytes(projects.gather(fits.current(), None, ""))


def test_names_follow_through_edits_readings_and_refits_but_not_to_another_file():
    def steps():
        upload_and_name()
        source.set_edits([{"edit": "leave_out", "samples": ["S003", "S004"]}])
        assert fits.current().names == NAMES
        source.read_files([FILE], {"unit": "mm", "sizes_are": "upper"})
        assert (len(source.current().values), fits.current().names) == (28, NAMES)
        state.choose("vca", 3, {}, 1)
        assert fits.current().names == NAMES
        state.choose("hals", 1, {}, 0)
        assert len(fits.unmatched_names(fits.current())) >= 2
        state.choose("hals", 3, {}, 0)
        source.read_files([Upload("another.csv", FILE.content)], {})
        assert fits.current().names == ["EM1", "EM2", "EM3"]

    in_a_session(steps)


def test_a_guess_can_be_corrected_and_an_edit_undone_after_reopening():
    def first():
        upload_and_name()
        source.read_files([FILE], {"sizes_are": "upper"})
        source.set_edits([{"edit": "leave_out", "samples": ["S003"]}])
        state.kept()["a table"] = source.current().values.iloc[:2]
        return saved(), source.current(), source.recipe()

    content, data, recipe = in_a_session(first)
    assert uc.open_project(content).files == [FILE]

    def later():
        projects.restore(uc.open_project(content))
        assert (source.current().fingerprint, source.recipe()) == (data.fingerprint, recipe)
        assert state.kept()["a table"].equals(data.values.iloc[:2])
        source.read_files(source.attempt().files, {"sizes_are": "upper", "unit": "mm"})
        np.testing.assert_allclose(source.current().sizes_um, 1000 * data.sizes_um)
        assert (len(source.current().values), fits.current().names) == (29, NAMES)
        source.set_edits([])
        assert len(source.current().values) == 30

    in_a_session(later)


def test_a_new_reading_undoes_only_the_edit_that_it_breaks_and_is_what_reopens():
    leave_out = {"edit": "leave_out", "samples": ["S003"]}

    def steps():
        upload_and_name()
        source.set_edits([{"edit": "trim", "coarsest_um": 10}, leave_out])
        source.read_files([FILE], {"unit": "mm"})
        assert "1 edit could not be made" in str(st.session_state["edit error"])
        data = source.current()
        assert (source.edits(), data.values.shape[0], data.sizes_um[0] > 10) == ([leave_out], 29, True)
        projects.restore(uc.open_project(saved()))
        assert source.current().fingerprint == data.fingerprint

    in_a_session(steps)


def test_a_run_that_had_not_finished_is_reported_on_reopening():
    def steps():
        upload_and_name()
        st.session_state["jobs"]["mcmc"] = job = Job("Sampling", lambda progress: None, lambda: True)
        during, job.state = saved(), "done"
        projects.restore(uc.open_project(saved()))
        assert projects.NOTICE not in st.session_state
        projects.restore(uc.open_project(during))
        assert st.session_state[projects.NOTICE].startswith("Sampling had not finished")

    in_a_session(steps)


def test_a_long_run_outlives_an_edit_that_changes_no_curve():
    def steps():
        upload_and_name()
        fits.keep(fits.kept_results(), replace(fits.current(), seconds=99.0))
        source.set_edits([{"edit": "depth_from_names"}])
        assert (fits.current().seconds, fits.current().data.depth[-1]) == (99.0, 30)
        source.set_edits([{"edit": "leave_out", "samples": ["S003"]}])
        assert fits.kept(source.current(), "hals") == []

    in_a_session(steps)


def test_an_upload_survives_while_an_edited_demo_is_in_use():
    def first():
        upload_and_name()
        state.settings().update(source="Demo", demo="soils")
        source.set_edits([{"edit": "leave_out", "samples": [source.current().values.index[0]]}])
        return saved()

    content = in_a_session(first)

    def later():
        projects.restore(uc.open_project(content))
        assert (source.recipe()["demo"], len(source.current().values), len(source.edits())) == (
            "soils",
            44,
            1,
        )
        assert fits.current().names != NAMES
        state.settings()["source"] = "Upload"
        assert (source.current().name, fits.current().names) == ("core", NAMES)

    in_a_session(later)


@pytest.mark.parametrize("page", ["unmix", "pigments"])
def test_a_pigment_project_opens_on_its_own_page_and_not_on_a_demo(page):
    def steps():
        state.settings()["pigments.source"] = "Upload"
        samples = b"id,Allo,Peri,Chl a\na,0.2,0.8,2\nb,0.5,0.4,3\n"
        pigment_state.inputs().files["samples"] = Upload("cruise", samples)
        return project_bytes(projects.gather(None, None, ""))

    app = open_app(page, demo="soils", method="hals", **{"pigments.source": "Upload"})
    app.sidebar.file_uploader[0].set_value([("a.unmix", in_a_session(steps), "application/zip")]).run()
    assert sound(app).title[0].value == "cruise"


def test_a_pigment_project_is_named_after_its_own_data():
    def steps():
        assert projects.name_of(work.parts()) is None
        state.settings()["pigments.source"] = "Upload"
        pigment_state.inputs().files["samples"] = Upload("cruise 7.csv", b"")
        alone = projects.file_name(), projects.file_name(for_pigments=True)
        source.read_files([FILE], {})
        return *alone, projects.file_name(), projects.file_name(for_pigments=True)

    assert in_a_session(steps) == ("cruise_7.unmix", "cruise_7.unmix", "core.unmix", "cruise_7.unmix")
