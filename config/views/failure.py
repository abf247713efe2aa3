"""The answer to a request that raised. An outage is told apart from a fault in the code."""

import errno
import sys

from django.db import InterfaceError, OperationalError
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.template.loader import render_to_string
from django.views import defaults

RETRY_SECONDS = 10
UNAVAILABLE = "The server cannot store or read data just now. Send the same request again later."


def server_error(request: HttpRequest) -> HttpResponse:
    """Not middleware, which would miss a failure in other middleware, such as reading a session."""
    error = sys.exception()
    disk_full = isinstance(error, OSError) and error.errno == errno.ENOSPC
    if not (disk_full or isinstance(error, OperationalError | InterfaceError)):
        return defaults.server_error(request)
    headers = {"Retry-After": str(RETRY_SECONDS), "Cache-Control": "no-store"}
    if request.path.startswith("/api/"):
        return JsonResponse({"detail": UNAVAILABLE}, status=503, headers=headers)
    # Without the request, whose user would be looked up in the database.
    return HttpResponse(render_to_string("503.html"), status=503, headers=headers)
