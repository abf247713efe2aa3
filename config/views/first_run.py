"""On a server, whoever knows UPRIVER_SETUP_CODE may create the first administrator."""

from functools import cache, partial

from django import forms
from django.conf import settings
from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import path, reverse
from django.utils.crypto import constant_time_compare

from config.middleware import Handler
from fieldforms.errors import Refused
from fieldforms.services import throttle
from fieldforms.services.accounts import first_run_link
from fieldforms.views.submission import bind, submitted


class SetupCodeForm(forms.Form):
    code = forms.CharField(
        label="Setup code",
        max_length=500,
        help_text="The UPRIVER_SETUP_CODE that was chosen when this server was installed.",
        widget=forms.PasswordInput({"autocomplete": "off"}),
    )


def lead_to_setup(get_response: Handler) -> Handler:
    """Middleware: nobody can sign in to a new installation, so ask for the code instead."""
    login_path = cache(partial(reverse, "login"))

    def middleware(request: HttpRequest) -> HttpResponse:
        if settings.UPRIVER_SETUP_CODE and request.path == login_path() and first_run_link():
            return redirect("setup-code")
        return get_response(request)

    return middleware


def _check_code(request: HttpRequest, code: str) -> None:
    with throttle.limited(request, throttle.Secret.FIRST_RUN):
        if not constant_time_compare(code, settings.UPRIVER_SETUP_CODE):
            raise Refused({"code": "That is not this server's setup code."})


@login_not_required
def setup_code(request: HttpRequest) -> HttpResponse:
    if not settings.UPRIVER_SETUP_CODE or not (link := first_run_link()):
        return redirect("login")
    form = bind(request, SetupCodeForm)
    if submitted(form, partial(_check_code, request)):
        return redirect(link)
    context = {
        "title": "Welcome to Upriver",
        "lead": "This server has no administrator yet. Enter its setup code to become the first.",
        "button": "Continue",
    }
    return render(request, "setup/form.html", {"form": form, **context})


urlpatterns = [path("welcome/", setup_code, name="setup-code")]
