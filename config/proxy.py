"""Middleware for an installation behind a reverse proxy."""

from contextlib import suppress
from ipaddress import ip_address

from django.http import HttpRequest, HttpResponse

from config.middleware import Handler


def client_address(get_response: Handler) -> Handler:
    """Put the client's address in place of the proxy's."""

    def middleware(request: HttpRequest) -> HttpResponse:
        # The proxy wrote the last one. Any before it are the client's own claims.
        nearest = request.META.get("HTTP_X_FORWARDED_FOR", "").rpartition(",")[2].strip()
        with suppress(ValueError):
            request.META["REMOTE_ADDR"] = str(ip_address(nearest))
        return get_response(request)

    return middleware
