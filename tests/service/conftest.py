import pytest

from tests.service.client import BAKERY, Api
from tests.stack import Stack


@pytest.fixture(scope="session")
def api(service_url):
    with Api(service_url) as client:
        yield client


@pytest.fixture(scope="session")
def bakery(api):
    """The path of the solved bakery problem."""
    return api.solve(BAKERY)["links"]["self"]


@pytest.fixture(scope="session")
def idle_api():
    """A service without workers, where jobs stay queued."""
    with Stack(workers=0) as stack, Api(stack.url) as client:
        yield client
