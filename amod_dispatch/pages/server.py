"""Serves the live page over HTTP. A slow browser never holds up the source of its data."""

import socket
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler
from ipaddress import ip_address
from socketserver import ThreadingTCPServer
from threading import Condition, Thread
from typing import Any
from urllib.parse import urlsplit

from amod_dispatch.drawing.picture import FORMAT
from amod_dispatch.errors import InputError
from amod_dispatch.pages.page import render

USUAL_PORT = 8765
_TIMEOUT_S = 10.0
_CLOSE_TIMEOUT_S = 1.0
_END = "end"


class Feed:
    """The newest text of each named event, for browsers. One that falls behind skips the older."""

    def __init__(self) -> None:
        self._latest: dict[str, str] = {}
        self._changed = Condition()
        self._readers = 0

    def put(self, name: str, text: str) -> None:
        with self._changed:
            self._latest[name] = text
            self._changed.notify_all()

    def close(self) -> None:
        self.put(_END, "{}")
        with self._changed:
            self._changed.wait_for(lambda: not self._readers, _CLOSE_TIMEOUT_S)

    def send_to(self, stream: Any) -> None:
        """Writes each new text to a browser as a server-sent event, until the feed is closed."""
        sent: dict[str, str] = {}

        def unsent() -> dict[str, str]:
            return {name: text for name, text in self._latest.items() if text is not sent.get(name)}

        with self._changed:
            self._readers += 1
        try:
            while _END not in sent:
                with self._changed:
                    fresh = self._changed.wait_for(unsent, _TIMEOUT_S)
                sent |= fresh
                # With nothing new, an empty SSE comment tests whether the browser is still there.
                stream.write(("".join(map(_event, fresh, fresh.values())) or ":\n\n").encode())
        finally:
            with self._changed:
                self._readers -= 1
                self._changed.notify_all()


@contextmanager
def serving(feed: Feed, host: str, port: int | None) -> Iterator[str]:
    """Serves the live page and yields its URL. The default port is 8765, or else any free one."""
    if not host:
        raise InputError("--host is empty; for every address of this machine, give 0.0.0.0")
    try:
        try:
            server = _Server(feed, host, USUAL_PORT if port is None else port)
        except OSError:
            if port is not None:
                raise
            server = _Server(feed, host, 0)
    except (OSError, UnicodeError) as error:
        raise InputError(f"cannot listen on {host!r:.60}, port {port or 'any'}: {error}") from None
    with server:
        Thread(target=server.serve_forever, args=[0.1], name="live page", daemon=True).start()
        try:
            yield f"http://{f'[{host}]' if ':' in host else host}:{server.server_address[1]}/"
        finally:
            feed.close()
            server.shutdown()


class _Server(ThreadingTCPServer):
    allow_reuse_address = daemon_threads = True

    def __init__(self, feed: Feed, host: str, port: int) -> None:
        self.address_family = socket.AF_INET6 if ":" in host else socket.AF_INET
        super().__init__((host, port), _Handler)
        self.feed = feed
        self.page = render("live", "Live", {"format": FORMAT}, charts=False).encode()
        self.is_private = _is_loopback(str(self.server_address[0]))


class _Handler(BaseHTTPRequestHandler):
    server: _Server
    timeout = _TIMEOUT_S

    def handle(self) -> None:
        with suppress(OSError):
            super().handle()

    def do_GET(self) -> None:
        path = self.path.partition("?")[0]
        # Otherwise any web site could point a name of its own at this host, and read the fleet.
        if self.server.is_private and not _is_loopback(_host_name(self.headers.get("Host", ""))):
            self.send_error(HTTPStatus.FORBIDDEN, "Open this page as localhost")
        elif path == "/":
            self._begin("text/html; charset=utf-8")
            self.wfile.write(self.server.page)
        elif path == "/events":
            self._begin("text/event-stream")
            self.server.feed.send_to(self.wfile)
        else:
            self.send_error(HTTPStatus.NOT_FOUND)

    def log_message(self, *_: Any) -> None:
        pass

    def _begin(self, content_type: str) -> None:
        self.send_response(HTTPStatus.OK)
        self.send_header("Content-Type", content_type)
        self.send_header("Cache-Control", "no-store")
        self.end_headers()


def _event(name: str, text: str) -> str:
    return f"event: {name}\ndata: {' '.join(text.splitlines())}\n\n"


def _host_name(header: str) -> str:
    with suppress(ValueError):
        return urlsplit(f"//{header}").hostname or ""
    return ""


def _is_loopback(name: str) -> bool:
    with suppress(ValueError):
        return ip_address(name).is_loopback
    return name in ("localhost", socket.gethostname().lower())
