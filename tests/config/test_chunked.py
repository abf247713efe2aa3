"""Bodies sent in chunks, to Cheroot. `test_deployment.py` sends them to Gunicorn."""

import threading
from contextlib import closing
from http.client import HTTPConnection

import pytest
from django.db import connections

from config.serving.web import build_server
from fieldforms.services.accounts import issue_token
from tests.support.chunks import check_chunked_bodies, send, status_of_raw

pytestmark = pytest.mark.one_stack


@pytest.fixture
def port(transactional_db, monkeypatch):
    monkeypatch.setitem(connections.settings["default"], "CONN_MAX_AGE", 0)
    server = build_server(0, lan=False)
    server.prepare()
    thread = threading.Thread(target=server.serve)
    thread.start()
    yield server.bind_addr[1]
    server.stop()
    thread.join()


def test_a_chunked_body_is_read_within_the_limit(port, season, biologist):
    check_chunked_bodies(port)
    assert status_of_raw(port, b"ffffffffff\r\n") == 413
    _, secret = issue_token(user=biologist, name="Script", purpose="write")
    change, path = {"settings": {"max_gap_days": 9}}, "/api/v1/stations/alder/seasons/2025/"
    with closing(HTTPConnection("127.0.0.1", port, timeout=60)) as connection:
        assert send(connection, "PATCH", path, change, Authorization=f"Bearer {secret}")[0] == 200
    season.refresh_from_db()
    assert season.protocol["max_gap_days"] == 9
