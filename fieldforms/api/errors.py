from collections.abc import Mapping
from typing import Any

from django.conf import settings
from django.core.exceptions import RequestDataTooBig
from rest_framework.exceptions import ValidationError
from rest_framework.response import Response
from rest_framework.views import exception_handler

from fieldforms.api.parsers import TooLarge
from fieldforms.errors import Refused
from fieldforms.services.throttle import Throttled


def by_field(causes: Mapping[str, str]) -> dict[str, list[str]]:
    return {field: [cause] for field, cause in causes.items()}


def handle_exception(error: Exception, context: dict[str, Any]) -> Response | None:
    if isinstance(error, Throttled):
        return Response({"detail": str(error)}, 429, headers=error.headers)
    if isinstance(error, Refused):
        error = ValidationError(by_field(error.causes))
    elif isinstance(error, RequestDataTooBig):
        megabytes = settings.DATA_UPLOAD_MAX_MEMORY_SIZE // 2**20
        error = TooLarge(f"A request body may be at most {megabytes} MB.")
    return exception_handler(error, context)
