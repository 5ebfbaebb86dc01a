"""A caller that goes away in the middle of a request."""

import asyncio
import tempfile

import pytest

from epiroute.garbage import gc_paused
from tests.desk.clients import opened_desk
from tests.desk.county import write_county


@pytest.fixture(scope="module")
def operator(tmp_path_factory):
    with opened_desk(write_county(tmp_path_factory.mktemp("county"))) as operator:
        yield operator


def cut_off(operator, method, path, *, is_sending=False):
    """Go away while sending the body, or else at the first piece of the answer. Return what was answered."""
    path, _, query = f"/api/v1/{path}".partition("?")
    headers = [(b"host", b"127.0.0.1"), (b"authorization", f"Bearer {operator.secret}".encode())]
    scope = {
        "type": "http",
        "method": method,
        "path": path,
        "query_string": query.encode(),
        "headers": headers,
    }
    incoming = [{"type": "http.request", "body": b"id" if is_sending else b"", "more_body": is_sending}]
    answered = []
    gone = asyncio.Event()

    async def receive():
        if incoming:
            return incoming.pop()
        if not is_sending:
            await gone.wait()
        return {"type": "http.disconnect"}

    async def send(message):
        answered.append(message)
        if message.get("more_body"):
            gone.set()
            await asyncio.sleep(60)  # As on a slow line. The disconnection cancels it.

    operator.http.portal.call(operator.http.app, scope, receive, send)
    return answered


@pytest.mark.parametrize(("method", "path"), [("POST", "backups"), ("GET", "scenario/download")])
def test_a_download_leaves_no_copy_on_the_disk(operator, method, path, tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    with gc_paused():  # The commands collect garbage only rarely.
        assert cut_off(operator, method, path)[0]["status"] == 200
        assert list(tmp_path.iterdir()) == []


def test_an_upload_is_dropped_without_a_traceback(operator):
    assert cut_off(operator, "POST", "loads?table=farms", is_sending=True) == []
