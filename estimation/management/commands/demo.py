from contextlib import suppress
from typing import Any

from django.contrib.auth.models import User
from django.core.management.base import CommandError
from django.db import transaction

from estimation.engine import recomputing
from estimation.engine.parts import modules_of
from estimation.topics.simulation import DEVICE, ROLES, Demo
from fieldforms.management.base import UpriverCommand
from fieldforms.models import Season, Source, Version
from fieldforms.services.accounts import create_account, generate_password, set_password
from fieldforms.services.revisions import SeasonClosed


class Command(UpriverCommand):
    help = "Add the simulated stations, or bring them up to now, and print new logins."

    def handle(self, *args: Any, **options: Any) -> None:
        if not Version.objects.filter(source=Source.COMMAND, device=DEVICE).exists():
            if User.objects.filter(username__in=ROLES).exists():
                raise CommandError(
                    "This database has real accounts with the demo's names. "
                    "Use `upriver serve --demo`, which keeps the demo apart."
                )
            self.say("Simulating the demo's seasons…")
        passwords = {name: generate_password() for name in ROLES}
        modules = modules_of("demo")
        with transaction.atomic():
            demo = Demo({name: _account(name, secret) for name, secret in passwords.items()})
            for module in sorted(modules, key=lambda module: getattr(module, "ORDER", 50)):
                # A demo season that someone has finalized stays as they left it.
                with suppress(SeasonClosed), transaction.atomic():
                    module.build(demo)
        for season in Season.objects.filter(station__memberships__user=demo.accounts["crew"]):
            recomputing.recompute(season.pk)
        self.stdout.write("The demo's data are simulated. Sign in as:")
        for name, password in passwords.items():
            self.stdout.write(f"  {name:<10} {password}")


def _account(name: str, password: str) -> User:
    user = User.objects.filter(username=name).first()
    if user is None:
        return create_account(username=name, password=password, administrator=name == "admin")
    user.is_active = True
    set_password(user=user, password=password)
    return user
