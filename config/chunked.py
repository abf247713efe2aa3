"""Gives a request that was sent in chunks a length. Django would take its body for empty."""

import json
from collections.abc import Iterable
from tempfile import SpooledTemporaryFile
from typing import IO, Any
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

PIECE = 1024 * 1024
NO_LENGTH = "411 Length Required", "Send this request with a Content-Length."
BROKEN = "400 Bad Request", "The request's body was cut short or garbled."


def with_chunked_bodies(application: WSGIApplication) -> WSGIApplication:
    # Not until Django is set up, since that module loads models.
    from config.middleware import most_body_bytes

    def read_first(environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        coding = environ.pop("HTTP_TRANSFER_ENCODING", "").strip().lower()
        if coding in ("", "identity"):
            return application(environ, start_response)
        # Without that key, the server has not undone the chunks and cannot say where they end.
        if coding != "chunked" or not environ.get("wsgi.input_terminated"):
            return _refusal(start_response, *NO_LENGTH)
        most = most_body_bytes(environ.get("CONTENT_TYPE", "").partition(";")[0].strip().lower())
        with SpooledTemporaryFile(PIECE) as body:
            length = _copy(environ["wsgi.input"], body, most)
            if length is None:
                return _refusal(start_response, *BROKEN)
            body.seek(0)
            # A length past the limit is then refused like any other.
            environ |= {"wsgi.input": body, "CONTENT_LENGTH": str(length)}
            return application(environ, start_response)

    return read_first


def _copy(stream: Any, body: IO[bytes], most: int) -> int | None:
    """The length, or one past `most` as soon as that is known. None if the chunks are bad."""
    if hasattr(stream, "maxlen"):
        # Cheroot reads a chunk whole, however large it claims to be. This counts framing too.
        stream.maxlen = 2 * most
    while body.tell() <= most:
        try:
            piece = stream.read(PIECE)
        except Exception as error:  # Each server has errors of its own.
            return most + 1 if "Too Large" in str(error) else None
        if not piece:
            break
        body.write(piece)
    return body.tell()


def _refusal(start_response: StartResponse, status: str, cause: str) -> list[bytes]:
    body = json.dumps({"detail": f"{cause} Nothing was stored."}).encode()
    headers = [("Content-Type", "application/json"), ("Content-Length", str(len(body)))]
    start_response(status, headers)
    return [body]
