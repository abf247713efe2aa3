from collections.abc import Callable

from django.http import HttpRequest, HttpResponse, JsonResponse
from django.utils.html import format_html

from fieldforms.importers.files import MEGABYTE, MOST_BYTES

Handler = Callable[[HttpRequest], HttpResponse]

# Inline styles are allowed because the chart and API documentation libraries write them.
POLICY = (
    "default-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data: blob:; "
    "object-src 'none'; base-uri 'none'; form-action 'self'; frame-ancestors 'none'"
)


# Room for the rest of the form, beside files that are just at the limit.
MOST_BODY_BYTES = MOST_BYTES + 64 * 1024


def limit_uploads(get_response: Handler) -> Handler:
    """Refuse by the stated length, unread. After a 413 the server closes the connection."""

    def middleware(request: HttpRequest) -> HttpResponse:
        length = request.headers.get("Content-Length", "")
        if not length.isdecimal() or float(length) <= MOST_BODY_BYTES:
            return get_response(request)
        cause = (
            f"This upload is over the limit of {MOST_BYTES // MEGABYTE} MB. "
            "Nothing was stored. Go back, and send it in parts."
        )
        if request.path.startswith("/api/"):
            return JsonResponse({"detail": cause}, status=413)
        page = '<!doctype html><html lang="en"><title>Too large</title><h1>Too large</h1><p>{}</p>'
        return HttpResponse(format_html(page, cause), status=413)

    return middleware


def content_security_policy(get_response: Handler) -> Handler:
    def middleware(request: HttpRequest) -> HttpResponse:
        response = get_response(request)
        response.headers.setdefault("Content-Security-Policy", POLICY)
        return response

    return middleware
