import json
from pathlib import Path

import pytest
from playwright.sync_api import expect

from tests import live

FIELD = Path(__file__).parents[1] / "io" / "field"
EXPECTED = json.loads((FIELD / "expected.json").read_text(encoding="utf-8"))
pytestmark = pytest.mark.browser


def test_a_refused_file_is_rescued_by_pointing(page, address):
    page.goto(f"{address}/data")
    main, grid = page.get_by_test_id("stMain"), page.locator(".st-key-sheet_grid")
    page.get_by_test_id("stSidebar").locator("input[type=file]").first.set_input_files(
        FIELD / "no_header.asc"
    )
    expect(main.get_by_text("No table of samples was found")).to_be_visible()
    expect(main.get_by_text("amounts=")).to_have_count(0)
    live.settle(page)

    grid.get_by_role("columnheader", name="A", exact=True).click()
    grid.get_by_role("columnheader", name="L", exact=True).click(modifiers=["Shift"])
    grid.get_by_role("button", name="Amounts").click()
    expect(main.get_by_text("no_header: 6 samples, 12 classes.")).to_be_visible()
    expect(grid.locator("td.amounts")).to_have_count(6 * 12)
    live.settle(page)

    grid.get_by_role("cell", name="4102").click()
    grid.get_by_role("button", name="Depth").click()
    expect(grid.locator("td.depth")).to_have_count(6)
    live.settle(page)

    sizes = EXPECTED["blank_tail.csv"]["sizes_um"]
    page.get_by_role("textbox", name="Type the sizes").fill(" ".join(map(str, sizes)))
    page.keyboard.press("Enter")
    expect(main.get_by_text("12 classes from 1.3 to 700 µm")).to_be_visible()
    live.settle(page)
    mean = live.traces(page, "as_read")[-1]
    assert mean["x"] == pytest.approx(sizes)
    assert mean["x"][mean["y"].index(max(mean["y"]))] == pytest.approx(223.11)
