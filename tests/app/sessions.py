"""An app in a thread of the test's process, and requests to it."""

import http.client
import json
import time
from contextlib import contextmanager
from urllib.parse import urlsplit

from microzone.app.routes import Session
from microzone.app.running import prepared
from microzone.server.running import Server


class App:
    def __init__(self, url, session):
        self.url, self.session = url, session
        self.host, self.root = urlsplit(url)[1:3]

    def send(self, method, path, body=None, headers=None):
        """The status, the content and the headers. A path that starts with / lacks the token."""
        headers = dict(headers or {})
        if isinstance(body, dict | list):
            body, headers["Content-Type"] = json.dumps(body), "application/json"
        connection = http.client.HTTPConnection(self.host, timeout=60)
        connection.request(method, path if path[:1] == "/" else self.root + path, body, headers)
        with connection.getresponse() as reply:
            content = reply.read()
        connection.close()
        is_json = "json" in reply.headers.get("Content-Type", "")
        return reply.status, json.loads(content) if is_json else content, reply.headers

    def get(self, path):
        status, content, _ = self.send("GET", path)
        assert status == 200, content
        return content

    def edit(self, table, name, value, was=None):
        edit = {"table": table, "name": name, "was": was, "value": value}
        return self.send("POST", "api/edits", [edit])[:2]

    def job_once(self, holds):
        """Wait until the run's status is such, and give it."""
        deadline = time.monotonic() + 300
        while not holds(job := self.get("api/state")["job"]):
            assert time.monotonic() < deadline, job
            time.sleep(0.1)
        return job


@contextmanager
def opened(folder):
    session = Session(folder)
    config, listener, url = prepared(session, 0)
    try:
        with Server(config, listener, url):
            yield App(url, session)
    finally:
        if session.opened:
            session.opened.stop()
