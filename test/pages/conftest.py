import pytest

from test.browser import chromium


@pytest.fixture(scope="module")
def browser():
    with chromium() as browser:
        yield browser


@pytest.fixture
def without_charts(monkeypatch):
    """As when plotly is missing. Such a page also opens far sooner."""
    monkeypatch.setattr("amod_dispatch.pages.page._plotly", lambda: ("", ""))
