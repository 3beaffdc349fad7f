import io
import re
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
from PIL import Image
from playwright.sync_api import expect

from tests import live
from tests.browser.test_main_job import press
from unmixcore.demos import FOLDER
from unmixcore.plots.journal.contents import INK, PROXY_INK

pytestmark = pytest.mark.browser

SVG = "{http://www.w3.org/2000/svg}"


def lines_in(root, colour):
    """For each curve of this colour, its points and its number of pieces."""
    paths = [
        path.get("d")
        for path in root.iter(f"{SVG}path")
        if f"stroke: {colour.lower()}" in path.get("style", "")
    ]
    return [
        (np.array(re.findall(r"[ML] (\S+) (\S+)", path), float), path.count("M"))
        for path in paths
        if "C" not in path
    ]


def test_from_three_cores_to_a_two_column_figure_of_a_log_ratio_beside_carbon(page, address):
    page.goto(f"{address}/data")
    page.get_by_test_id("stSidebar").locator("input[type=file]").first.set_input_files(
        FOLDER / "three_cores.csv"
    )
    expect(page.get_by_text("Suggested: 3")).to_be_visible()
    live.go_to(page, "Proxies")
    live.wait_for_bands(page, "proxy")
    live.go_to(page, "Figure")
    expect(page.get_by_text("in cores Inlet, Slope and Basin")).to_be_visible()
    page.get_by_label("Font (pt)").fill("7")
    page.keyboard.press("Enter")
    live.settle(page)

    pdf = press(page, "PDF")
    width = re.search(rb"/MediaBox \[ 0 0 (\S+)", pdf.path().read_bytes())[1]
    assert (pdf.suggested_filename, round(float(width) * 25.4 / 72)) == ("three_cores_figure.pdf", 190)
    assert Image.open(io.BytesIO(press(page, "PNG (600").path().read_bytes())).width == 4488
    svg = press(page, "SVG").path().read_bytes()
    assert set(re.findall(rb"font-size: ([\d.]+)px", svg)) == {b"7"}
    root = ElementTree.fromstring(svg)
    words = " ".join(text.text or "" for text in root.iter(f"{SVG}text"))
    assert all(core in words for core in ("(a) Inlet", "(b) Slope", "(c) Basin"))
    assert {words.count(title) for title in ("ln(EM3 / EM1)", "Organic carbon (%)", "Depth (cm)")} == {3}
    bands = svg.count(f"fill: {PROXY_INK.lower()}; fill-opacity".encode())
    assert bands == 4  # one for each unbroken stretch

    table = pd.read_csv(FOLDER / "three_cores.csv", index_col=0)[["Core", "Depth (cm)", "Organic carbon (%)"]]
    truth = pd.read_csv(FOLDER / "three_cores.abundances.csv", index_col=0).iloc[:, -3:].clip(lower=0.01)
    table["true ratio"] = np.log(truth.iloc[:, 2] / truth.iloc[:, 0])
    for colour, column, least in ((INK, "Organic carbon (%)", 0.9999), (PROXY_INK, "true ratio", 0.9)):
        lines = lines_in(root, colour)
        assert [pieces for _, pieces in lines] == [1, 2, 1]  # Slope has a gap
        for (points, _), (_, core) in zip(lines, table.groupby("Core", sort=False), strict=True):
            assert np.corrcoef(points[:, 0], core[column])[0, 1] > least
            assert np.corrcoef(points[:, 1], core["Depth (cm)"])[0, 1] > 0.9999
