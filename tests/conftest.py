"""What keeps all tests cheap."""

import sys

import pytest


def pytest_collection_modifyitems(items):
    """The browser tests take longest and share a server, so one worker starts on them at once."""
    items.sort(key=lambda item: item.get_closest_marker("browser") is None)


@pytest.fixture(autouse=True)
def stop_requested_work():
    """A page under AppTest never disconnects, so what it asked for ahead would run on through later tests."""
    yield
    if (jobs := sys.modules.get("dashboard.components.jobs")) is not None:
        for job in list(jobs.REQUESTS._jobs):
            jobs.REQUESTS.stop(job)
