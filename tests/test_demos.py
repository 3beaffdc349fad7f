import io

import numpy as np
import pandas as pd
import pytest

import unmixcore as uc
from tests.mixtures import error
from unmixcore.demos import DEMOS, FOLDER, demo_files, demo_truth, load_demo


def test_the_files_are_what_the_generators_make():
    for name, content in demo_files().items():
        made, kept = (pd.read_csv(source, index_col=0) for source in (io.BytesIO(content), FOLDER / name))
        pd.testing.assert_frame_equal(made, kept, atol=2e-4)


@pytest.mark.parametrize("name", DEMOS)
def test_a_demo_file_uploaded_gives_the_demo(name):
    uploaded, demo = uc.read(FOLDER / f"{name}.csv"), load_demo(name)
    np.testing.assert_allclose(uploaded.values, demo.values)
    np.testing.assert_allclose(uploaded.sizes_um, demo.sizes_um)


@pytest.mark.parametrize("name", ["lake_core", "soils", "well_mixed"])
def test_the_default_method_recovers_each_demo_of_steady_end_members(name):
    assert error(demo_truth(name), uc.unmix(load_demo(name), DEMOS[name].count, "auto")) < 1.5
