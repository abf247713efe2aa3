"""Requests whose bodies come in chunks, as scripts and HTTP/2 proxies send them."""

import json
from contextlib import closing
from http.client import HTTPConnection

HEADERS = {"Content-Type": "application/json", "X-Forwarded-Proto": "https"}
ENROL = "/api/v1/enrol/"


def send(connection, method, path, body, **headers):
    text = json.dumps(body).encode()
    chunks = (text[start : start + 7] for start in range(0, len(text), 7))
    connection.request(method, path, chunks, HEADERS | headers)
    response = connection.getresponse()
    return response.status, json.load(response)


def status_of_raw(port, framed):
    with closing(HTTPConnection("127.0.0.1", port, timeout=60)) as connection:
        connection.request("POST", ENROL, framed, HEADERS | {"Transfer-Encoding": "chunked"})
        return connection.getresponse().status


def check_chunked_bodies(port):
    """Needs no account: an enrolment that has its fields is refused for another reason."""
    login = {"name": "Tablet", "username": "nobody", "password": "not-the-password"}
    with closing(HTTPConnection("127.0.0.1", port, timeout=60)) as connection:
        connection.request("POST", ENROL, json.dumps(login), HEADERS)
        whole = connection.getresponse()
        expected = whole.status, json.load(whole)
        # Twice, since the first must leave the connection fit for the second.
        assert [send(connection, "POST", ENROL, login) for _ in range(2)] == [expected] * 2
        assert send(connection, "POST", ENROL, {}) != expected
    assert status_of_raw(port, b"2\r\n{}\r\nnot a size\r\n") == 400
    megabyte = b"100000\r\n" + b" " * 2**20 + b"\r\n"
    assert status_of_raw(port, megabyte * 6 + b"0\r\n\r\n") == 413
