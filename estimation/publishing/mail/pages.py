"""Where each person chooses their own mail."""

from functools import partial
from typing import Any
from zoneinfo import ZoneInfo, available_timezones

from django import forms
from django.contrib import messages
from django.contrib.auth.models import User
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import path, reverse
from django.utils import timezone
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST

from estimation.models import Subscription
from estimation.publishing.mail import digest, schedule
from estimation.publishing.mail.alerts import Alert
from estimation.publishing.mail.subscriptions import chosen_stations, digest_times, subscription_of
from fieldforms.access import signed_in_user, stations_of
from fieldforms.errors import Refused
from fieldforms.mail import accounts as account_mail
from fieldforms.mail import outbox
from fieldforms.mail.content import Link
from fieldforms.mail.kinds import KINDS
from fieldforms.models import Station
from fieldforms.models.mail import Letter, Mailbox
from fieldforms.services import throttle
from fieldforms.views.submission import attempt, bind, submitted

LETTERS_SHOWN = 8


class ChoicesForm(forms.Form):
    digest_hour = forms.TypedChoiceField(
        label="Morning digest",
        choices=[("", "No digest"), *((hour, f"At {hour:02}:00") for hour in range(24))],
        coerce=int,
        empty_value=None,
        required=False,
        help_text="It pauses when no run is on and nothing has been entered for two weeks.",
    )
    time_zone = forms.ChoiceField(
        label="Your time zone",
        choices=lambda: [(zone, zone.replace("_", " ")) for zone in sorted(available_timezones())],
    )
    alerts = forms.MultipleChoiceField(
        label="Alert me when",
        choices=Alert.choices,
        required=False,
        widget=forms.CheckboxSelectMultiple,
        help_text="Once each, and only of what happens from here on.",
    )

    def __init__(self, *, user: User, **options: Any) -> None:
        super().__init__(**options)
        self.fields["rivers"] = forms.ModelMultipleChoiceField(
            stations_of(user),
            required=False,
            widget=forms.CheckboxSelectMultiple,
            help_text="A station that you join later is added.",
        )


class AddressForm(forms.Form):
    address = forms.EmailField(
        label="Email address",
        max_length=254,
        required=False,
        help_text="Leave it blank to remove your address.",
    )
    password = forms.CharField(
        label="Your Upriver password",
        strip=False,
        widget=forms.PasswordInput({"autocomplete": "current-password"}),
        help_text="Whoever reads that mail can set a new password for your account.",
    )


def _choose(
    subscription: Subscription,
    *,
    digest_hour: int | None,
    time_zone: str,
    alerts: list[str],
    rivers: list[Station],
) -> None:
    # First, so that what has happened until now is old news to these choices.
    schedule.look_for_alerts()
    user = subscription.user
    chosen = {
        "digest_hour": digest_hour,
        "time_zone": time_zone,
        "next_digest_at": None if digest_hour is None else digest_times(digest_hour, time_zone)[1],
        "alerts": alerts,
    }
    with transaction.atomic():
        stored, _ = Subscription.objects.update_or_create(user=user, defaults=chosen)
        stored.left_out.set(set(stations_of(user)) - set(rivers))
        Mailbox.objects.filter(user=user).update(stopped=False)


@never_cache
def choices(request: HttpRequest) -> HttpResponse:
    user = signed_in_user(request)
    subscription = subscription_of(user)
    initial = vars(subscription) | {"rivers": chosen_stations(subscription)}
    form = bind(request, ChoicesForm, user=user, initial=initial)
    if outbox.is_on() and submitted(form, partial(_choose, subscription)):
        messages.success(request, "Your choices are saved.")
        return redirect("mail")
    letters = Letter.objects.filter(user=user).exclude(state=Letter.State.DROPPED)[:LETTERS_SHOWN]
    context = {
        "form": form,
        "mail_is_on": outbox.is_on(),
        "mailbox": Mailbox.objects.filter(user=user).first(),
        "letters": [(KINDS[letter.kind].label, letter) for letter in letters],
    }
    with timezone.override(ZoneInfo(subscription.time_zone)):
        return render(request, "estimation/publishing/mail/choices.html", context)


def change_address(request: HttpRequest) -> HttpResponse:
    if not outbox.is_on():
        return redirect("mail")
    user = signed_in_user(request)
    present = Mailbox.objects.filter(user=user).values_list("address", flat=True).first()

    def change(address: str, password: str) -> None:
        with throttle.limited(request, throttle.Secret.PASSWORD, user.username):
            if not user.check_password(password):
                raise Refused({"password": "That is not your password."})
        if not address:
            account_mail.forget_address(user)
        elif address != present:
            account_mail.set_address(user=user, address=address)

    form = bind(request, AddressForm, initial={"address": present})
    if submitted(form, change):
        return redirect("mail")
    return render(request, "setup/form.html", {"title": "Your email address", "form": form})


@require_POST
def send_now(request: HttpRequest) -> HttpResponse:
    """The digest or, to an address that is not confirmed yet, the link that confirms it."""
    mailbox = Mailbox.objects.filter(user=signed_in_user(request), stopped=False).first()
    if mailbox and outbox.is_on():
        kind = schedule.SAMPLE if mailbox.confirmed else account_mail.CONFIRMATION
        with attempt(request):
            outbox.post_on_request(kind, mailbox)
            messages.success(request, f"It is on its way to {mailbox.address}.")
    return redirect("mail")


@never_cache
def preview(request: HttpRequest) -> HttpResponse:
    subscription = subscription_of(signed_in_user(request))
    content = digest.digest(subscription, digest.rivers_of(subscription, refresh=False))
    page = content.as_html([Link("Choose your mail", reverse("mail"))], as_page=True)
    return HttpResponse(page)


urlpatterns = [
    path("account/mail/", choices, name="mail"),
    path("account/mail/address/", change_address, name="mail-address"),
    path("account/mail/send/", send_now, name="mail-send"),
    path("account/mail/digest/", preview, name="mail-digest"),
]
