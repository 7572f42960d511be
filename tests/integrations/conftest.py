"""Tests of the binary with the real tools around it. `.ci/checks/` runs them."""

import pytest
from release import Release, pack
from support import Repository


@pytest.fixture
def repo(tmp_path):
    return Repository(tmp_path / "repo")


@pytest.fixture
def release(tmp_path_factory):
    release = Release(pack(tmp_path_factory.mktemp("release")))
    yield release
    release.close()
