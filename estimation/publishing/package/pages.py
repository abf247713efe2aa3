"""Importing a finished dataset. It needs no season, so that an empty Upriver can take one."""

from uuid import UUID

from django import forms
from django.contrib import messages
from django.contrib.auth.models import User
from django.core.exceptions import PermissionDenied
from django.core.files.uploadedfile import UploadedFile
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import path

from estimation.publishing.package.uploads import queue_upload, remind
from fieldforms.access import Access, season_page, season_url, signed_in_user
from fieldforms.importers.files import MEGABYTE, MOST_BYTES, check_size
from fieldforms.models.packages import PackageUpload
from fieldforms.navigation import Section, Tab, add_tab
from fieldforms.roles import Need, Role
from fieldforms.views.submission import bind, submitted


class PackageForm(forms.Form):
    file = forms.FileField(
        label="Package",
        help_text=(
            f"The zip as it was exported, up to {MOST_BYTES // MEGABYTE} MB. For one that its "
            "photos make larger, run “upriver import package FILE” on the server."
        ),
        widget=forms.FileInput({"accept": ".zip"}),
    )
    code = forms.SlugField(
        label="Station code",
        max_length=50,
        required=False,
        help_text="Leave it blank to keep the code in the package.",
    )


def _importer(request: HttpRequest) -> User:
    user = signed_in_user(request)
    if not (user.is_superuser or user.memberships.filter(role=Role.BIOLOGIST).exists()):
        raise PermissionDenied("Only a biologist or an administrator can do this.")
    return user


def import_package(request: HttpRequest, code: str = "") -> HttpResponse:
    user = _importer(request)
    queued: list[PackageUpload] = []

    def act(file: "UploadedFile[bytes]", code: str) -> None:
        name = file.name or "The file"
        check_size(name, file.size or 0)
        queued.append(queue_upload(user=user, name=name, content=file.read(), code=code))

    form = bind(request, PackageForm, initial={"code": code})
    if submitted(form, act):
        return redirect("package-upload", upload_id=queued[0].id)
    context = {"form": form, "frame": "season.html" if code else "base.html"}
    return render(request, "estimation/publishing/package/import.html", context)


def follow_upload(request: HttpRequest, upload_id: UUID) -> HttpResponse:
    own = PackageUpload.objects.filter(user=_importer(request)).defer("content")
    upload = get_object_or_404(own, pk=upload_id)
    if upload.season:
        messages.success(request, f"Imported. {upload.outcome}")
        return redirect(season_url("dashboard", upload.season))
    response = render(request, "estimation/publishing/package/upload.html", {"upload": upload})
    if not upload.outcome:
        remind(upload)
        response["Refresh"] = "2"
    return response


@season_page(Need.MANAGE)
def import_here(request: HttpRequest, access: Access) -> HttpResponse:
    return import_package(request, access.station.code)


urlpatterns = [
    path("setup/package/", import_package, name="package-import"),
    path("setup/package/<uuid:upload_id>/", follow_upload, name="package-upload"),
]
season_urls = [path("package-import/", import_here, name="package-import-here")]
add_tab(Tab(Section.IMPORT, "Finished dataset", "package-import-here", Need.MANAGE, order=90))
