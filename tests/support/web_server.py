"""A web server on loopback whose replies, good and bad, a test scripts."""

import threading
import time
from contextlib import contextmanager, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import unquote


def whole(body, status=200):
    def reply(handler):
        handler.start(status, len(body))
        handler.wfile.write(body)

    return reply


def cut_off(body, at, states_length=True):
    def reply(handler):
        handler.start(200, len(body) if states_length else None)
        handler.wfile.write(body[:at])

    return reply


def trickling(body):
    def reply(handler):
        handler.start(200, len(body))
        for byte in body:
            handler.wfile.write(bytes([byte]))
            time.sleep(0.01)

    return reply


def silent(handler):
    handler.server.is_closing.wait()


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        path = unquote(self.path)
        self.server.requests.append(path)
        script = self.server.replies.get(path, [whole(b"<html>Not found</html>", 404)])
        with suppress(ConnectionError):
            (script.pop(0) if len(script) > 1 else script[0])(self)

    def start(self, status, length):
        self.send_response(status)
        if length is not None:
            self.send_header("Content-Length", str(length))
        self.end_headers()

    def log_message(self, *_):
        """Keep the test's output clean."""


@contextmanager
def running_web_server():
    """``replies`` maps a path to its replies in turn, of which the last repeats."""
    with ThreadingHTTPServer(("127.0.0.1", 0), _Handler) as server:
        server.address = f"http://127.0.0.1:{server.server_port}"
        server.replies, server.requests, server.is_closing = {}, [], threading.Event()
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        try:
            yield server
        finally:
            server.is_closing.set()
            server.shutdown()
