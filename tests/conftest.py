import os
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")

ROOT = Path(__file__).parent.parent


@pytest.fixture(scope="session")
def shared():
    """Other people's instances and the reference fronts, which the project may not hold."""
    folder = Path(os.environ.get("SRFO_SHARED", ROOT.parent / "shared"))
    if not all((folder / name).is_dir() for name in ("public", "reference")):
        reason = "no public/ and reference/ data in ../shared or in $SRFO_SHARED"
        (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)
    return folder


@pytest.fixture(scope="session", autouse=True)
def _own_cache(tmp_path_factory):
    """Tests neither profit from the user's cached runs nor add to them."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("SRFO_CACHE", str(tmp_path_factory.mktemp("cache")))
        yield


@pytest.fixture(scope="session")
def quick(tmp_path_factory):
    """The folder that the quick profile wrote."""
    from srfo.runner.driver import reproduce

    out = tmp_path_factory.mktemp("quick")
    reproduce("quick", out)
    return out
