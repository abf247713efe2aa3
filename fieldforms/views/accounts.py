"""Signing in, the first administrator, and an administrator's list of accounts."""

from functools import partial
from typing import Any

from django import forms
from django.conf import settings
from django.contrib import messages
from django.contrib.auth import login
from django.contrib.auth import views as auth_views
from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.forms import AuthenticationForm
from django.contrib.auth.models import User
from django.db import transaction
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import path
from django.utils.crypto import constant_time_compare
from django.views.decorators.cache import never_cache

from fieldforms.access import administrator_page, signed_in_user
from fieldforms.mail import accounts as account_mail
from fieldforms.mail import outbox
from fieldforms.models import Station
from fieldforms.models.mail import Letter, Mailbox
from fieldforms.roles import Role
from fieldforms.services import accounts, throttle
from fieldforms.services.stations import set_role
from fieldforms.views.submission import attempt, bind, submitted


class FirstAccountForm(forms.Form):
    username = forms.CharField(max_length=150, initial="admin")
    password = forms.CharField(
        max_length=200,
        strip=False,
        help_text="At least 8 characters.",
        widget=forms.PasswordInput({"autocomplete": "new-password"}),
    )


class NewAccountForm(forms.Form):
    username = forms.CharField(max_length=150, help_text="Shown beside each entry that they make.")
    address = forms.EmailField(
        label="Email address",
        max_length=254,
        required=False,
        help_text="They are sent a link to choose a password. Leave it blank to be given one.",
    )
    station = forms.ModelChoiceField(Station.objects.all(), required=False, empty_label="None yet")
    role = forms.ChoiceField(choices=Role.choices, label="Role at that station")
    administrator = forms.BooleanField(
        label="Administrator: can create stations and accounts", required=False
    )

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        if not outbox.is_on():
            del self.fields["address"]


def must_wait(request: HttpRequest, wait: throttle.Throttled) -> HttpResponse:
    response = render(request, "registration/wait.html", {"wait": wait}, status=429)
    response.headers["Retry-After"] = wait.headers["Retry-After"]
    return response


class Login(auth_views.LoginView):
    def get_context_data(self, **context: Any) -> dict[str, Any]:
        return super().get_context_data(first_run=not User.objects.exists(), **context)

    def post(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        username = request.POST.get("username", "")
        try:
            self.attempt = throttle.begin(request, throttle.Secret.PASSWORD, username)
        except throttle.Throttled as wait:
            return must_wait(request, wait)
        return super().post(request, *args, **kwargs)

    def form_valid(self, form: AuthenticationForm) -> HttpResponse:
        throttle.succeed(self.attempt)
        return super().form_valid(form)


@login_not_required
def welcome(request: HttpRequest, key: str) -> HttpResponse:
    if not accounts.first_run_link():
        raise Http404
    try:
        guess = throttle.begin(request, throttle.Secret.FIRST_RUN)
    except throttle.Throttled as wait:
        return must_wait(request, wait)
    if not constant_time_compare(key, accounts.first_run_key()):
        raise Http404
    throttle.succeed(guess)
    return _first_account(request)


def _first_account(request: HttpRequest) -> HttpResponse:
    form = bind(request, FirstAccountForm)
    if submitted(form, partial(accounts.create_account, administrator=True)):
        user = accounts.find_account(form.cleaned_data["username"])
        login(request, user, backend="django.contrib.auth.backends.ModelBackend")
        messages.success(request, "You are the administrator. Now describe your first station.")
        return redirect("station-new")
    context = {
        "title": "Welcome to Upriver",
        "lead": "Choose the administrator's login. This link stops working once you have.",
        "button": "Create account",
    }
    return render(request, "setup/form.html", {"form": form, **context})


def _accounts_page(request: HttpRequest, **context: object) -> HttpResponse:
    users = User.objects.order_by("username").prefetch_related("memberships__station")
    latest = Letter.objects.filter(tries__gt=0).exclude(state=Letter.State.DROPPED).first()
    context |= {
        "accounts": users.select_related("mailbox"),
        "mail_is_on": outbox.is_on(),
        "mail_error": latest.error if latest else "",
        "site_address": settings.UPRIVER_URL,
    }
    return render(request, "setup/accounts.html", context)


@administrator_page
def account_list(request: HttpRequest) -> HttpResponse:
    return _accounts_page(request)


@administrator_page
@never_cache
def new_account(request: HttpRequest) -> HttpResponse:
    form = bind(request, NewAccountForm, initial=request.GET.dict())
    password = accounts.generate_password()

    @transaction.atomic
    def create(station: Station | None, role: str, address: str = "", **account: Any) -> None:
        if address:
            user = accounts.create_invited_account(**account)
            account_mail.set_address(user=user, address=address, asking=account_mail.INVITATION)
        else:
            user = accounts.create_account(password=password, **account)
        if station:
            set_role(station=station, user=user, role=role)

    if submitted(form, create):
        if address := form.cleaned_data.get("address"):
            messages.success(request, f"An invitation is on its way to {address}.")
            return redirect("accounts")
        return _accounts_page(request, username=form.cleaned_data["username"], password=password)
    context = {"title": "New account", "form": form, "button": "Create account"}
    return render(request, "setup/form.html", context)


@administrator_page
@never_cache
def change_account(request: HttpRequest, id: int) -> HttpResponse:
    # Not one's own: an administrator could otherwise lock everybody out.
    user = get_object_or_404(User.objects.exclude(pk=signed_in_user(request).pk), pk=id)
    action = request.POST.get("action")
    if action in ("reset", "revoke"):
        password = accounts.generate_password()
        accounts.set_password(user=user, password=password)
        accounts.sign_out(user)
        # Not on every reset: a forgotten password must not stop the tablets that are afield.
        if action == "revoke":
            accounts.revoke_all_tokens(user)
            # Whoever knew the password may have put in their own address, to get back in by.
            account_mail.forget_address(user)
        return _accounts_page(request, username=user.username, password=password)
    if action == "invite" and outbox.is_on():
        mailbox = get_object_or_404(Mailbox, user=user)
        with attempt(request):
            outbox.post_on_request(account_mail.INVITATION, mailbox)
            messages.success(request, f"An invitation is on its way to {mailbox.address}.")
    if action in ("close", "reopen"):
        user.is_active = action == "reopen"
        user.save(update_fields=["is_active"])
        accounts.sign_out(user)
    return redirect("accounts")


urlpatterns = [
    path("login/", Login.as_view(), name="login"),
    path("logout/", auth_views.LogoutView.as_view(), name="logout"),
    path("welcome/<str:key>/", welcome, name="welcome"),
    path("setup/accounts/", account_list, name="accounts"),
    path("setup/accounts/new/", new_account, name="account-new"),
    path("setup/accounts/<int:id>/", change_account, name="account-change"),
]
