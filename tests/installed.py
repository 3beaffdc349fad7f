"""`python -m tests.installed KIND`: install Unmix in a new environment, and use it there.

wheel   a wheel built from this checkout
linked  the same, more quickly: what it requires, and only that, is linked from this environment
git     the last commit, from a git+file:// URL
lowest  the wheel with each dependency at its lower bound; this also runs the tests there
"""

import argparse
import os
import shutil
import subprocess
import sys
import tempfile
import tomllib
from importlib import metadata
from pathlib import Path

from packaging.requirements import Requirement
from playwright.sync_api import expect

from tests import live

ROOT = Path(__file__).resolve().parents[1]
NEEDS = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]["dependencies"]
THEME_SIDEBAR = "rgb(242, 245, 247)"


def call(*command, **more):
    return subprocess.run(list(map(str, command)), check=True, text=True, **more)


def install(kind, folder):
    """Gives the new environment's folder of programs."""
    call(sys.executable, "-m", "venv", *(["--without-pip"] if kind == "linked" else []), folder / "env")
    programs = folder / "env" / ("Scripts" if os.name == "nt" else "bin")
    if kind == "git":
        wanted = [f"git+{ROOT.as_uri()}"]
    else:
        call(sys.executable, "-m", "pip", "wheel", "-q", "--no-deps", "-w", folder, ROOT)
        wanted = list(folder.glob("*.whl"))
    if kind == "lowest":
        wanted = [f"{wanted[0]}[test]", *(need.replace(">=", "==") for need in NEEDS)]
    if kind == "linked":
        wanted = ["--no-deps", *wanted]
    pip = (sys.executable, "-m", "pip", "--python", programs / "python")
    call(*pip, "install", "-q", "--no-compile", *wanted, env=outside_the_checkout())
    if kind == "linked":
        link_requirements(next(folder.glob("env/lib/python*/site-packages")))
    return programs


def required(needs, extras=()):
    """The installed distributions that `needs` bring in, directly or not."""
    for need in map(Requirement, needs):
        if not need.marker or any(need.marker.evaluate({"extra": extra}) for extra in ("", *extras)):
            found = metadata.distribution(need.name)
            yield found
            yield from required(found.requires or [], need.extras)


def link_requirements(packages):
    for found in {found.name: found for found in required(NEEDS)}.values():
        for top in {file.parts[0] for file in found.files} - {"..", "__pycache__"}:
            if not (packages / top).exists():
                (packages / top).symlink_to(found.locate_file(top))
    # The cache of compiled loops goes by the content of their source, so the checkout's serves the copy.
    for file in ROOT.glob("unmixcore/**/__pycache__/*.nb[ic]"):
        copy = packages / file.relative_to(ROOT)
        copy.parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(file, copy)


def outside_the_checkout():
    unwanted = ("PYTHONPATH", "PYTHONDONTWRITEBYTECODE")
    return {name: value for name, value in os.environ.items() if name not in unwanted}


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
    parser.add_argument("kind", choices=("wheel", "linked", "git", "lowest"))
    kind = parser.parse_args().kind
    with tempfile.TemporaryDirectory() as name:
        programs = install(kind, Path(name))
        check(programs, Path(name))
        if kind == "lowest":
            call(programs / "python", "-m", "pytest", "-q", "-n", 2, cwd=ROOT)
    print(f"The {kind} install opens the dashboard with its theme and demos, and runs unmix fit.")
