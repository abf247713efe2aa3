"""An administrator's download: the very file that `upriver backup` writes."""

import datetime
import logging
import tempfile
from contextlib import ExitStack

from django import forms
from django.conf import settings
from django.contrib.auth import authenticate
from django.http import FileResponse, HttpRequest, HttpResponseBase
from django.shortcuts import render
from django.urls import path
from django.views.decorators.cache import never_cache

from config.backup import daily
from config.backup.writing import backup_folder, dated_name, write_backup
from fieldforms.access import administrator_page, signed_in_user
from fieldforms.errors import Refused
from fieldforms.services import throttle
from fieldforms.views.submission import bind, submitted

logger = logging.getLogger(__name__)


class PasswordForm(forms.Form):
    password = forms.CharField(
        label="Your password",
        max_length=200,
        strip=False,
        widget=forms.PasswordInput({"autocomplete": "current-password"}),
    )


@administrator_page
@never_cache
def backup(request: HttpRequest) -> HttpResponseBase:
    username = signed_in_user(request).get_username()

    def confirm(password: str) -> None:
        with throttle.limited(request, throttle.Secret.PASSWORD, username):
            if authenticate(request, username=username, password=password) is None:
                raise Refused({"password": "That is not your password."})

    form = bind(request, PasswordForm)
    if submitted(form, confirm):
        logger.warning("%s is downloading a backup.", username)
        return _download()
    context = {"form": form, "kept": _kept(), "keeping": settings.UPRIVER_DAILY_BACKUPS}
    return render(request, "setup/backup.html", context)


def _download() -> FileResponse:
    # Finished before any is sent, so that a failure is an error page and not half a file.
    with ExitStack() as on_failure:
        file = on_failure.enter_context(tempfile.TemporaryFile(dir=backup_folder()))
        write_backup(file=file)
        file.seek(0)
        on_failure.pop_all()
    return FileResponse(file, as_attachment=True, filename=dated_name())


def _kept() -> list[tuple[str, datetime.datetime, int]]:
    found = [(each.name, each.stat()) for each in daily.kept()]
    return [
        (name, datetime.datetime.fromtimestamp(stat.st_mtime, datetime.UTC), stat.st_size)
        for name, stat in found
    ]


urlpatterns = [path("setup/backup/", backup, name="backup")]
