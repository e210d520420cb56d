import socket
from contextlib import closing
from http.client import HTTPConnection
from urllib.parse import urlsplit

import pytest

from amod_dispatch.errors import InputError
from amod_dispatch.pages.server import Feed, serving


@pytest.fixture
def served():
    feed = Feed()
    with serving(feed, "127.0.0.1", 0) as url:
        yield feed, urlsplit(url).port


def ask(port, method, path, **headers):
    connection = HTTPConnection("127.0.0.1", port, timeout=60)
    connection.request(method, path, headers=headers)
    return connection.getresponse()


def test_it_serves_the_page_and_nothing_else(served):
    _, port = served
    assert ask(port, "GET", "/").status == 200
    assert ask(port, "GET", "/", Host=f"localhost:{port}").status == 200
    assert ask(port, "GET", "/", Host="elsewhere.invalid").status == 403
    assert ask(port, "GET", "/page.css").status == 404
    assert ask(port, "POST", "/").status == 501


def test_a_browser_that_stops_reading_holds_nobody_up_and_skips_what_it_missed(served):
    feed, port = served
    ask(port, "GET", "/events").close()
    with closing(ask(port, "GET", "/events")) as stuck:
        for number in range(200):
            feed.put("picture", f"{number} {'x' * 1_000_000}")
        heard = []
        while 199 not in heard:
            line = stuck.readline()
            assert line, "the stream ended"
            heard += [int(line.split()[1])] if line.startswith(b"data") else []
    assert len(heard) < 100


def test_a_port_that_is_taken_is_refused():
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        with pytest.raises(InputError, match=f"port {port}"), serving(Feed(), "127.0.0.1", port):
            pass
