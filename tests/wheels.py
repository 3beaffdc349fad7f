"""`python -m tests.wheels`: whether each dependency, direct or not, has a wheel on the users' computers.

Without one, pip would need a compiler. This runs `pip download --platform` for each system and Python.
"""

import json
import re
import subprocess
import sys
import tempfile
import tomllib
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
PYTHONS = ("3.11", "3.12", "3.13", "3.14")
# The wheel tag, and what a marker sees there: sys_platform, platform_system, platform_machine, os_name.
SYSTEMS = {
    "Windows": ("win_amd64", "win32", "Windows", "AMD64", "nt"),
    "Mac, Apple silicon": ("macosx_13_0_arm64", "darwin", "Darwin", "arm64", "posix"),
    "Mac, Intel": ("macosx_13_0_x86_64", "darwin", "Darwin", "x86_64", "posix"),
}
# --platform chooses the wheels, but pip would still judge markers by the computer that it runs on.
PIP_ELSEWHERE = """
import json, runpy, sys
from pip._vendor.packaging import markers
there = markers.default_environment() | json.loads(sys.argv.pop(1))
markers.default_environment = there.copy
runpy.run_module("pip", run_name="__main__")
"""


def verdict(system, python, folder):
    tag, *seen = SYSTEMS[system]
    there = dict(zip(("sys_platform", "platform_system", "platform_machine", "os_name"), seen, strict=True))
    there |= {"python_version": python, "python_full_version": f"{python}.0"}
    needs = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]["dependencies"]
    flags = ["--only-binary=:all:", "--platform", tag, "--python-version", python, "--dest", folder]
    command = [sys.executable, "-c", PIP_ELSEWHERE, json.dumps(there), "download", *flags]
    lacking = []
    while (done := subprocess.run([*command, *needs], capture_output=True, text=True)).returncode:
        named = re.search(r"(?:No matching distribution found for|Cannot install) ([\w-]+)", done.stderr)
        others = [need for need in needs if not named or re.match(r"[\w-]+", need)[0] != named[1]]
        if others == needs:
            return done.stderr.strip()
        lacking.append(named[1])
        needs = others
    return f"no wheel for {', '.join(lacking)}" if lacking else "every dependency has a wheel"


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as shared:
        for name in SYSTEMS:
            for version in PYTHONS:
                print(f"{name}, Python {version}: {verdict(name, version, shared)}", flush=True)
