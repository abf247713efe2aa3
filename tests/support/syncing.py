"""Comes between a tablet and the server, and reads what arrived."""

import re

from fieldforms.models.counts import TowerCount

SYNC = re.compile("/sync/")


def chinook_by_hour():
    return {count.hour: count.up.get("chinook") for count in TowerCount.objects.all()}


def on_push(tablet, handle):
    """Let pulls through, and give each push to `handle`."""
    # The newest route wins. Removing the old one first would let a retry slip through between.
    tablet.page.context.route(
        SYNC, lambda route: handle(route) if route.request.method == "POST" else route.continue_()
    )


def cut_signal(*tablets):
    for tablet in tablets:
        tablet.page.context.route(SYNC, lambda route: route.abort())


def restore_signal(tablet):
    tablet.page.context.unroute(SYNC)
    tablet.sync()
    tablet.wait_until_sent()
