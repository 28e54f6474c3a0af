import pytest

from tests.browser.chromium import chromium
from tests.stack import need_program


@pytest.fixture(scope="module")
def browser():
    need_program("chromium")
    with chromium() as launched:
        yield launched


@pytest.fixture
def expected_refusals():
    """Chromium itself logs every refused request. A test that provokes one lists its status."""
    return []


@pytest.fixture
def page(browser, expected_refusals):
    """A page that fails its test on any other console error, or a request to another host."""
    context = browser.new_context(viewport={"width": 1280, "height": 900})
    opened, errors = context.new_page(), []
    opened.on("console", lambda line: line.type == "error" and errors.append(line.text))
    opened.on("pageerror", lambda error: errors.append(str(error)))
    opened.on("request", lambda sent: "//127.0.0.1:" in sent.url or errors.append(sent.url))
    yield opened
    context.close()

    def is_expected(error):
        refusal = error.startswith("Failed to load resource")
        return refusal and any(cause in error for cause in expected_refusals)

    assert [error for error in errors if not is_expected(error)] == []
