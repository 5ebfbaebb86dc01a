"""Callers of the desk's API: inside the test's process, and of a real `epiroute serve`."""

import re
import socket
import subprocess
import sys
import threading
from contextlib import contextmanager

import httpx
import uvicorn
from fastapi.testclient import TestClient

from epiroute.desk.desk import Desk
from epiroute.desk.web.app import create_app


class Caller:
    """Each call must be answered with `status`, or by default with success."""

    def __init__(self, http, secret):
        self.http = http
        self.secret = secret

    def send(self, method, path, status=None, headers=None, **options):
        headers = {"Authorization": f"Bearer {self.secret}", **(headers or {})}
        response = self.http.request(method, f"/api/v1/{path}", headers=headers, **options)
        assert response.status_code == status if status else response.is_success, response.text
        return response

    def get(self, path, status=None, **query):
        return self.send("GET", path, status, params=query).json()

    def post(self, path, body=None, status=None):
        response = self.send("POST", path, status, json=body)
        return response.json() if response.content else None

    def change(self, kind, id, was, to, status=None, **more):
        return self.post(
            "changes", {"changes": [{"kind": kind, "id": id, "was": was, "to": to}], **more}, status
        )

    def colleague(self, name, role="operator"):
        return Caller(self.http, self.post("tokens", {"name": name, "role": role})["secret"])

    def farms(self, path="situation"):
        return {farm["id"]: farm for farm in self.get(path)["farms"]}

    def finish(self, job):
        while job["state"] in ("waiting", "running"):
            job = self.get(f"jobs/{job['number']}", wait=5)
        return job

    def plan(self, **wanted):
        job = self.finish(self.post("plans", wanted or None))
        assert job["state"] == "done", job
        return job["result"]["number"]

    def trips(self, plan, **query):
        return [each["trip"] for each in self.get(f"plans/{plan}/trips", **query)["trips"]]

    def record(self, farm, arrive, status=None, kind="vet", **more):
        call = {"farm": farm, "kind": kind, "arrive": arrive, **more}
        return self.change("call", "", None, call, status)

    def correct(self, shown, status=None, **values):
        return self.change("call", shown["id"], shown["call"], shown["call"] | values, status)

    def calls(self, **query):
        return self.get("calls", **query)["calls"]

    def tell_all(self):
        if numbers := [entry["number"] for entry in self.get("tells")]:
            self.post("tells", {"numbers": numbers})

    def preview(self, table, text, name="newer.csv", status=None):
        content = text.encode() if isinstance(text, str) else text
        return self.send(
            "POST", "loads", status, params={"table": table, "name": name}, content=content
        ).json()

    def load(self, table, text, confirm=False):
        preview = self.preview(table, text)
        self.post(f"loads/{preview['id']}", {"confirm": confirm})
        return preview


@contextmanager
def opened_desk(scenario_path, database=None, secret=None, **options):
    """Yield an operator, whose `desk` is the desk itself."""
    desk = Desk(scenario_path, database)
    try:
        with TestClient(create_app(desk, **options), base_url="http://127.0.0.1") as http:
            operator = Caller(http, secret or desk.tokens.issue_at_start(always=True).secret)
            operator.desk = desk
            yield operator
    finally:
        desk.close()


class Server:
    """`link` is the sign-in link that it printed, if it did."""

    def __init__(self, *arguments, port=0, cwd=None, verify=True, env=None):
        command = [sys.executable, "-m", "epiroute", "serve", *map(str, arguments), "--port", str(port)]
        self.process = subprocess.Popen(
            command, cwd=cwd, env=env, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, encoding="utf-8"
        )
        self.printed = ""
        while "Ctrl-C" not in self.printed:
            line = self.process.stdout.readline()
            assert line, self.printed
            self.printed += line
        self.url, port = re.search(r"(https?://127\.0\.0\.1:(\d+))/", self.printed).groups()
        self.port = int(port)
        self.link = next(iter(re.findall(r"http\S+#token=\S+", self.printed)), None)
        self.http = httpx.Client(base_url=self.url, timeout=120, trust_env=False, verify=verify)

    def caller(self, secret=None):
        return Caller(self.http, secret or self.link.partition("#token=")[2])

    def kill(self):
        """With no chance to tidy up, as in a power cut."""
        self.process.kill()
        self.process.wait()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.kill()
        self.process.stdout.close()
        self.http.close()


class ThreadServer(Server):
    """The same desk in a thread of this process. It saves the seconds that a new process needs to start."""

    def __init__(self, scenario_path, port=0):
        self.desk = Desk(scenario_path)
        self.desk.get_ready()
        listening = socket.create_server(("127.0.0.1", port))
        listening.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self.port = listening.getsockname()[1]
        self.url = f"http://127.0.0.1:{self.port}"
        token = self.desk.tokens.issue_at_start(always=False)
        self.link = token and f"{self.url}/#token={token.secret}"
        self.http = httpx.Client(base_url=self.url, timeout=120, trust_env=False)
        config = uvicorn.Config(create_app(self.desk), lifespan="off", ws="none", log_config=None)
        self._server = uvicorn.Server(config)
        self._thread = threading.Thread(target=self._server.run, args=([listening],), daemon=True)
        self._thread.start()
        self.http.get("/")

    def kill(self):
        self._server.should_exit = True
        self._thread.join()

    def __exit__(self, *_):
        self.http.close()
        self.kill()
        self.desk.close()
