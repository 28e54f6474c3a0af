import pytest

from worker.settings import Settings
from worker.store.work import WorkStore


@pytest.fixture
def settings(redis_server):
    return Settings(redis_url=redis_server.url)


@pytest.fixture
def store(settings):
    store = WorkStore(settings)
    yield store
    store.close()
