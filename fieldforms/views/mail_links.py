"""The pages that links in mail lead to, and the one that asks for such a link.

Opening a link changes nothing until its button is pressed, since mail scanners open them all.
"""

from django import forms
from django.contrib import messages
from django.contrib.auth import login
from django.contrib.auth.decorators import login_not_required
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import path
from django.views.decorators.cache import never_cache
from django.views.decorators.csrf import csrf_exempt

from fieldforms.mail import accounts as account_mail
from fieldforms.mail import outbox
from fieldforms.models.mail import Mailbox
from fieldforms.services import accounts, throttle
from fieldforms.views.accounts import must_wait
from fieldforms.views.submission import bind, submitted


class ForgottenForm(forms.Form):
    account = forms.CharField(
        label="Username or email address",
        max_length=254,
        widget=forms.TextInput({"autocapitalize": "none", "autocomplete": "username"}),
    )


class ChoosePasswordForm(forms.Form):
    password = forms.CharField(
        max_length=200,
        strip=False,
        help_text="At least 8 characters.",
        widget=forms.PasswordInput({"autocomplete": "new-password"}),
    )


def _notice(request: HttpRequest, title: str, text: str, status: int = 200) -> HttpResponse:
    return render(request, "mail/notice.html", {"title": title, "text": text}, status=status)


def _question(
    request: HttpRequest, title: str, lead: str, button: str, form: forms.Form | None = None
) -> HttpResponse:
    context = {"title": title, "lead": lead, "button": button, "form": form}
    return render(request, "setup/form.html", context)


def _dead_link(request: HttpRequest) -> HttpResponse:
    text = "It has been used, is too old, or was not copied whole. Ask for another."
    return _notice(request, "This link does not work", text, status=404)


@login_not_required
def forgotten(request: HttpRequest) -> HttpResponse:
    title = "Forgotten password"
    if not outbox.is_on():
        text = "This Upriver has no mail server. Ask your administrator to reset your password."
        return _notice(request, title, text)
    form = bind(request, ForgottenForm)
    if not form.is_valid():
        lead = "Upriver will mail you a link to choose a new one."
        return _question(request, title, lead, "Send the link", form)
    try:
        throttle.begin(request, throttle.Secret.FORGOTTEN)
    except throttle.Throttled as wait:
        return must_wait(request, wait)
    account_mail.offer_new_password(form.cleaned_data["account"])
    text = (
        "If that account has a confirmed address, a link is on its way there. "
        "If none comes, ask your administrator to reset your password."
    )
    return _notice(request, "Look in your mail", text)


@login_not_required
@never_cache
def choose_password(request: HttpRequest, key: str) -> HttpResponse:
    mailbox = account_mail.mailbox_of_link(key, account_mail.INVITATION, account_mail.RESET)
    if mailbox is None:
        return _dead_link(request)
    form, user = bind(request, ChoosePasswordForm), mailbox.user

    @transaction.atomic
    def choose(password: str) -> None:
        accounts.set_password(user=user, password=password)
        accounts.sign_out(user)
        account_mail.confirm(mailbox)

    if not submitted(form, choose):
        lead = f"Your username is “{user.username}”."
        return _question(request, "Choose your password", lead, "Save and sign in", form)
    # The browser's own session may be one of those that were just ended.
    request.session.flush()
    login(request, user, backend="django.contrib.auth.backends.ModelBackend")
    messages.success(request, "Your password is saved.")
    return redirect("/")


@login_not_required
@never_cache
def confirm_address(request: HttpRequest, key: str) -> HttpResponse:
    mailbox = account_mail.mailbox_of_link(key, account_mail.CONFIRMATION)
    if mailbox is None:
        return _dead_link(request)
    where = f"Mail for the account “{mailbox.user.username}” will go to {mailbox.address}."
    if request.method != "POST":
        return _question(request, "Confirm your address", where, "Confirm")
    account_mail.confirm(mailbox)
    return _notice(request, "Your address is confirmed", where)


@login_not_required
@never_cache
@csrf_exempt  # A mail reader's own button posts here (RFC 8058). The key is the proof.
def stop_mail(request: HttpRequest, key: str) -> HttpResponse:
    mailbox = Mailbox.objects.filter(stop_key=key).first()
    if mailbox is None:
        text = "Upriver does not have that address, or the link was not copied whole."
        return _notice(request, "This link does not work", text, status=404)
    if request.method != "POST":
        lead = f"No more digests or alerts will go to {mailbox.address}."
        return _question(request, "Stop mail from Upriver", lead, "Stop the mail")
    account_mail.stop(mailbox)
    text = "To have it again, sign in and open “Mail and alerts” in the account menu."
    return _notice(request, "The mail is stopped", text)


urlpatterns = [
    path("password/forgotten/", forgotten, name="password-forgotten"),
    path("password/choose/<str:key>/", choose_password, name="password-choose"),
    path("mail/confirm/<str:key>/", confirm_address, name="mail-confirm"),
    path("mail/stop/<str:key>/", stop_mail, name="mail-stop"),
]
