import pytest
from hypothesis import settings

import shearbase
from support import CASE, write

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=25, database=None)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def _no_ambient_database(monkeypatch):
    monkeypatch.delenv("SHEARBASE_DB", raising=False)


@pytest.fixture
def bundled():
    return shearbase.open_database()


@pytest.fixture
def empty(tmp_path):
    return shearbase.init_database(tmp_path / "db", empty=True)


@pytest.fixture(scope="session")
def mixed_path(tmp_path_factory):
    """The published tests and 15 simulated ones with histories. Tests only read it."""
    folder = tmp_path_factory.mktemp("mixed")
    database = shearbase.init_database(folder / "db")
    database.ingest(shearbase.simulate(folder / "simulated", tests=15, seed=1))
    return database.path


@pytest.fixture
def mixed(mixed_path):
    return shearbase.open_database(mixed_path)


@pytest.fixture
def study(tmp_path):
    shearbase.init_database(tmp_path / "db")
    (tmp_path / "inbox").mkdir()
    return write(tmp_path / "study.toml", 'database = "db"', 'inbox = "inbox"', CASE)


@pytest.fixture
def page():
    from browsing import new_page

    with new_page() as tab:
        yield tab
