"""A user's own password and tokens."""

from typing import Any

from django import forms
from django.contrib import messages
from django.contrib.auth import update_session_auth_hash
from django.contrib.auth.forms import PasswordChangeForm
from django.contrib.auth.models import User
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import path
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST

from fieldforms.access import signed_in_user, stations_of
from fieldforms.errors import Refused
from fieldforms.models import Token
from fieldforms.services import throttle
from fieldforms.services.accounts import issue_token, revoke_token
from fieldforms.views.submission import bind

SCRIPT_PURPOSES = (Token.Purpose.READ, Token.Purpose.WRITE)


class TokenForm(forms.Form):
    name = forms.CharField(max_length=100, help_text="What will use it, such as “R on my laptop”.")
    purpose = forms.ChoiceField(label="Access", choices=[(p, p.label) for p in SCRIPT_PURPOSES])

    def __init__(self, *, user: User, **options: Any) -> None:
        super().__init__(**options)
        self.fields["station"] = forms.ModelChoiceField(
            stations_of(user), required=False, empty_label="All my stations"
        )


@never_cache
def profile(request: HttpRequest) -> HttpResponse:
    user = signed_in_user(request)
    form, secret = bind(request, TokenForm, user=user), None
    if form.is_valid():
        _, secret = issue_token(user=user, **form.cleaned_data)
        form = TokenForm(user=user, label_suffix="")
    tokens = user.tokens.filter(revoked_at=None).select_related("station")
    return render(request, "setup/profile.html", {"form": form, "secret": secret, "tokens": tokens})


@require_POST
def revoke(request: HttpRequest, id: int) -> HttpResponse:
    token = get_object_or_404(signed_in_user(request).tokens, pk=id)
    revoke_token(token, keep_session=request.session.session_key)
    messages.success(request, "Token revoked.")
    return redirect("profile")


class ThrottledPasswordForm(PasswordChangeForm):
    def __init__(self, *, request: HttpRequest, **options: Any) -> None:
        super().__init__(signed_in_user(request), **options)
        self.request = request

    def clean_old_password(self) -> str:
        username = self.request.user.get_username()
        try:
            with throttle.limited(self.request, throttle.Secret.PASSWORD, username):
                return super().clean_old_password()
        except Refused as wait:
            raise forms.ValidationError(str(wait)) from None


def change_password(request: HttpRequest) -> HttpResponse:
    posted = request.POST if request.method == "POST" else None
    form = ThrottledPasswordForm(request=request, data=posted, label_suffix="")
    form.fields["new_password1"].help_text = "At least 8 characters."
    if form.is_valid():
        update_session_auth_hash(request, form.save())
        messages.success(request, "Password changed.")
        return redirect("profile")
    return render(request, "setup/form.html", {"title": "Change password", "form": form})


urlpatterns = [
    path("account/", profile, name="profile"),
    path("account/password/", change_password, name="password-change"),
    path("account/tokens/<int:id>/revoke/", revoke, name="token-revoke"),
]
