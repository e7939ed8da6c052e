import tarfile

import pytest

from release.surface import ARCHIVE


@pytest.fixture(scope="session")
def released(tmp_path_factory):
    """The folder of the stores that the release wrote for study.yaml, from synthetic data."""
    folder = tmp_path_factory.mktemp("released")
    with tarfile.open(ARCHIVE) as archive:
        archive.extractall(folder, filter="data")
    return folder
