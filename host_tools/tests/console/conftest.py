import pytest

from testkit import browser


@pytest.fixture(scope="module")
def chromium():
    """Not for the session: while Playwright runs, no other test in this process can start an event loop."""
    with browser.chromium() as found:
        yield found


@pytest.fixture
def person(chromium):
    with browser.person(chromium) as someone:
        yield someone
