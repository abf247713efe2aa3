from collections.abc import Callable

from django.conf import settings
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


def most_body_bytes(content_type: str | None) -> int:
    has_files = content_type == "multipart/form-data"
    return MOST_BODY_BYTES if has_files else settings.DATA_UPLOAD_MAX_MEMORY_SIZE


def _refusal(request: HttpRequest, status: int, title: str, cause: str) -> HttpResponse:
    if request.path.startswith("/api/"):
        return JsonResponse({"detail": cause}, status=status)
    page = '<!doctype html><html lang="en"><title>{0}</title><h1>{0}</h1><p>{1}</p>'
    return HttpResponse(format_html(page, title, cause), status=status)


def limit_uploads(get_response: Handler) -> Handler:
    """Refuse by the stated length, unread. After a 413 the server closes the connection."""

    def middleware(request: HttpRequest) -> HttpResponse:
        most = most_body_bytes(request.content_type)
        length = request.headers.get("Content-Length", "")
        if not length.isdecimal() or float(length) <= most:
            return get_response(request)
        cause = (
            f"This upload is over the limit of {most // MEGABYTE} MB. "
            "Nothing was stored. Go back, and send it in parts."
        )
        return _refusal(request, 413, "Too large", cause)

    return middleware


def refuse_nul(get_response: Handler) -> Handler:
    """PostgreSQL cannot even look for text that holds a NUL."""

    def middleware(request: HttpRequest) -> HttpResponse:
        query = request.META.get("QUERY_STRING", "")
        if "\0" in request.path + query or "%00" in query:
            return _refusal(request, 400, "Bad address", "The address holds a NUL character.")
        return get_response(request)

    return middleware


def content_security_policy(get_response: Handler) -> Handler:
    def middleware(request: HttpRequest) -> HttpResponse:
        response = get_response(request)
        response.headers.setdefault("Content-Security-Policy", POLICY)
        return response

    return middleware
