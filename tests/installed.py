"""`python -m tests.installed wheel|git|lowest`: install Unmix in a new environment, and use it there.

wheel   a wheel built from this checkout
git     the last commit, from a git+file:// URL
lowest  the wheel with each dependency at its lower bound; this also runs the tests there
"""

import argparse
import os
import subprocess
import sys
import tempfile
import tomllib
from pathlib import Path

from playwright.sync_api import expect

from tests import live

ROOT = Path(__file__).resolve().parents[1]
THEME_SIDEBAR = "rgb(242, 245, 247)"


def call(*command, **more):
    return subprocess.run(list(map(str, command)), check=True, text=True, **more)


def install(kind, folder):
    """Gives the new environment's folder of programs."""
    call(sys.executable, "-m", "venv", folder / "env")
    programs = folder / "env" / ("Scripts" if os.name == "nt" else "bin")
    if kind == "git":
        wanted = [f"git+{ROOT.as_uri()}"]
    else:
        call(sys.executable, "-m", "pip", "wheel", "-q", "--no-deps", "-w", folder, ROOT)
        wanted = list(folder.glob("*.whl"))
    if kind == "lowest":
        needs = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]["dependencies"]
        wanted = [f"{wanted[0]}[test]", *(need.replace(">=", "==") for need in needs)]
    call(programs / "pip", "install", "-q", *wanted)
    return programs


def outside_the_checkout():
    return {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}


def check(programs, folder):
    outside = outside_the_checkout()
    with live.dashboard([str(programs / "unmix")], outside) as (address, _), live.chromium() as browser:
        page = live.new_page(browser)
        page.goto(address)
        live.wait_for_traces(page, "end_members", 4)
        expect(page.get_by_test_id("stSidebar")).to_have_css("background-color", THEME_SIDEBAR)
    where = "from unmixcore.demos import FOLDER; print(FOLDER)"
    demos = Path(
        call(programs / "python", "-c", where, cwd=folder, env=outside, capture_output=True).stdout.strip()
    )
    assert demos.resolve().is_relative_to(folder.resolve()), f"the demos came from {demos}"
    call(programs / "unmix", "fit", demos / "soils.csv", "-k", 4, "--out", "out", cwd=folder, env=outside)
    assert len((folder / "out" / "end_members.csv").read_text("utf-8").splitlines()) == 5


if __name__ == "__main__":
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("kind", choices=("wheel", "git", "lowest"))
    kind = parser.parse_args().kind
    with tempfile.TemporaryDirectory() as name:
        programs = install(kind, Path(name))
        check(programs, Path(name))
        if kind == "lowest":
            call(programs / "python", "-m", "pytest", "-q", "-n", 2, cwd=ROOT)
    print(f"The {kind} install opens the dashboard with its theme and demos, and runs unmix fit.")
