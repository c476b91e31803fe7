import json
import os
from contextlib import ExitStack
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from tests.studies import open_study

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def shared():
    """Real files and outside answers. Their licences keep them out of the project."""
    folder = Path(__file__).parents[2] / "shared"
    if not (folder / "samples").is_dir():
        missing = pytest.fail if os.environ.get("CI", "").lower() == "true" else pytest.skip
        missing("../shared, with the real files and outside answers, is absent")
    return folder


@pytest.fixture(scope="session")
def peers(shared):
    return shared / "reference" / "peers"


@pytest.fixture(scope="session")
def peer_cases(peers):
    return {
        one["id"]: one for one in json.loads((peers / "expected.json").read_text(encoding="utf-8"))["cases"]
    }


@pytest.fixture(scope="session")
def peer_values(peer_cases):
    """By case: what the first peer printed, or else what was recomputed for the collection."""
    return {
        name: one["recorded"][0]["values"] if one["recorded"] else one["recomputed"]
        for name, one in peer_cases.items()
    }


@pytest.fixture(scope="session")
def published(shared):
    return json.loads((shared / "reference" / "published.json").read_text(encoding="utf-8"))


@pytest.fixture(scope="session")
def wisconsin(published):
    return published["lake_wisconsin"]


@pytest.fixture
def new_study(tmp_path_factory):
    """Opens a study with these settings in a new folder."""
    with ExitStack() as opened:
        yield lambda *text: opened.enter_context(open_study(tmp_path_factory.mktemp("study"), *text))


@pytest.fixture
def study(new_study):
    return new_study()
