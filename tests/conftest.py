"""Fixtures on real servers. tests/stack.py starts them with other settings."""

import pytest

from tests.stack import RedisServer, Stack


@pytest.fixture(scope="session")
def service():
    """The whole service with its default settings, shared by every test that only uses it."""
    with Stack(workers=2) as stack:
        yield stack


@pytest.fixture(scope="session")
def service_url(service):
    return service.url


@pytest.fixture(scope="session")
def shared_redis_server():
    with RedisServer("--appendonly", "no") as server:
        yield server


@pytest.fixture
def redis_server(shared_redis_server):
    """An empty Redis server, with `.url` and `.client`, that no worker is attached to."""
    shared_redis_server.client.flushall()
    return shared_redis_server
