"""What keeps all tests cheap."""

import sys

import pytest


@pytest.fixture(autouse=True)
def stop_requested_work():
    """A page under AppTest never disconnects, so what it asked for ahead would run on through later tests."""
    yield
    if (jobs := sys.modules.get("dashboard.components.jobs")) is not None:
        for job in list(jobs.REQUESTS._jobs):
            jobs.REQUESTS.stop(job)
