import os
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=25, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def real_data():
    """The folder of real data. Without it, tests that need it are skipped; .ci/run allows no skip."""
    folder = os.environ.get("SUNWIND_TEST_DATA")
    if not folder:
        pytest.skip("SUNWIND_TEST_DATA is not set")
    if not Path(folder).is_dir():
        pytest.fail(f"SUNWIND_TEST_DATA names no folder: {folder!r}")
    return Path(folder).resolve()


@pytest.fixture(autouse=True)
def private_cache(tmp_path_factory, monkeypatch):
    monkeypatch.setenv("SUNWIND_CACHE", str(tmp_path_factory.mktemp("cache")))


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(config, items):
    """All of tests/workflow is slow. The Slurm test is left out, not skipped, where no Slurm is offered."""
    for item in items:
        if item.path.parent == Path(__file__).with_name("workflow"):
            item.add_marker(pytest.mark.slow)
    items.sort(key=lambda item: item.path.parent.name != "workflow")  # long ones first, so no core ends idle
    if not os.environ.get("SUNWIND_TEST_SLURM"):
        items[:] = [item for item in items if not item.get_closest_marker("slurm")]
