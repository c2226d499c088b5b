import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.requested.append(self.path)
        replies = self.server.replies.get(self.path, [404])
        reply = replies.pop(0) if len(replies) > 1 else replies[0]
        match reply:
            case int():
                self.send_error(reply)
            case bytes():
                self.answer(200, {"Content-Length": len(reply)}, reply)
            case ("cut", content):
                self.answer(200, {"Content-Length": len(content)}, content[: len(content) // 2])
            case ("redirect", location):
                self.answer(302, {"Location": location, "Content-Length": 0}, b"")
            case "silence":
                self.server.done.wait()

    def answer(self, status, headers, content):
        self.send_response(status)
        for name, value in headers.items():
            self.send_header(name, str(value))
        self.end_headers()
        self.wfile.write(content)

    def log_message(self, *_):
        pass


class Server(ThreadingHTTPServer):
    def __init__(self):
        super().__init__(("127.0.0.1", 0), Handler)
        self.replies, self.requested, self.done = {}, [], threading.Event()

    def url(self, path, *replies):
        """Answer `path` with each reply in turn, and from then on with the last."""
        if replies:
            self.replies[path] = list(replies)
        return f"http://127.0.0.1:{self.server_port}{path}"


@pytest.fixture
def server(monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with Server() as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield server
        server.done.set()
        server.shutdown()
