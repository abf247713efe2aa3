from argparse import ArgumentParser
from typing import Any

from estimation.publishing.mail.subscriptions import subscription_of
from fieldforms.errors import Refused
from fieldforms.kinds import shown
from fieldforms.management.base import UpriverCommand
from fieldforms.services.accounts import find_account


class Command(UpriverCommand):
    help = "Print a person's morning digest, from up-to-date results. It sends no mail."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("username")
        parser.add_argument("--html", action="store_true", help="print it as HTML")

    def handle(self, *args: Any, **options: Any) -> None:
        # Here, so that the list of commands does not wait for the topics to load.
        from estimation.publishing.mail import digest

        user = find_account(options["username"])
        if not user.is_active:
            raise Refused(f"The account {shown(user.username)} is closed, so it has no digest.")
        subscription = subscription_of(user)
        content = digest.digest(subscription, digest.rivers_of(subscription, refresh=True))
        self.stdout.write(content.as_html() if options["html"] else content.as_text())
