"""What every page with a form does with it."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar

from django import forms
from django.contrib import messages
from django.http import HttpRequest

from fieldforms.errors import Refused

F = TypeVar("F", bound=forms.BaseForm)


def bind(request: HttpRequest, form_class: type[F], **options: Any) -> F:
    """The form, holding what was posted if anything was."""
    posted = request.method == "POST"
    data, files = (request.POST, request.FILES) if posted else (None, None)
    return form_class(data=data, files=files, label_suffix="", **options)


def submitted(form: forms.BaseForm, act: Callable[..., object]) -> bool:
    """Call `act` with a valid form's values. If it refuses, its causes become the form's errors."""
    if not form.is_valid():
        return False
    try:
        act(**form.cleaned_data)
    except Refused as refusal:
        for name, cause in refusal.causes.items():
            form.add_error(name if name in form.fields else None, cause)
        return False
    return True


def ticked_ids(request: HttpRequest, name: str) -> list[int]:
    """The rows whose boxes were ticked. A longer number is past the database's range."""
    return [int(pk) for pk in request.POST.getlist(name) if pk.isdecimal() and len(pk) < 19]


@contextmanager
def attempt(request: HttpRequest) -> Iterator[None]:
    """For a button with no form of its own: a refusal becomes a message on the next page."""
    try:
        yield
    except Refused as refusal:
        messages.error(request, " ".join(refusal.causes.values()))
