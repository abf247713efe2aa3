"""Serves the tablet app, which holds no data and so needs no login.

Every file's address carries one hash of the whole set, so a page can never load two releases.
"""

import hashlib
import json
import re
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path, PurePosixPath

from django.conf import settings
from django.contrib.auth.decorators import login_not_required
from django.http import Http404, HttpRequest, HttpResponse, JsonResponse
from django.middleware.csrf import get_token
from django.template import Context, Engine
from django.urls import path, reverse
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe

from fieldforms.manual.crews import tablet_guide
from fieldforms.models import Membership
from fieldforms.roles import Role

SHELL, WORKER = "index.html", "worker.js"
CONTENT_TYPES = {
    ".html": "text/html; charset=utf-8",
    ".js": "text/javascript; charset=utf-8",
    ".css": "text/css; charset=utf-8",
    ".json": "application/json",
    ".webmanifest": "application/manifest+json",
    ".svg": "image/svg+xml",
    ".png": "image/png",
}
# Indentation, and any comment that has its lines to itself.
FOR_READERS = re.compile(rb"^[ \t]*(//.*|/\*([^*]|\*(?!/))*\*/$)?", re.MULTILINE)


@dataclass(frozen=True)
class Release:
    version: str
    files: dict[str, bytes]


def current_release() -> Release:
    folder = Path(settings.STATICFILES_DIRS[0]) / "tablet"
    found = sorted(file for file in folder.rglob("[!.]*") if file.suffix in CONTENT_TYPES)
    return _read_release(folder, tuple((file, file.stat().st_mtime_ns) for file in found))


@lru_cache(maxsize=1)
def _read_release(folder: Path, stamps: tuple[tuple[Path, int], ...]) -> Release:
    files = {file.relative_to(folder).as_posix(): file.read_bytes() for file, _ in stamps}
    files["guide.json"] = tablet_guide()
    digest = hashlib.sha256()
    for name, content in files.items():
        digest.update(f"{name}\0{len(content)}\0".encode() + content)
    version = digest.hexdigest()[:12]
    modules = [name for name in files if name.endswith(".js") and name != WORKER]
    context = {
        "version": version,
        "base": _base(version),
        "modules": modules,
        "screens": [name for name in modules if PurePosixPath(name).parent.name == "screens"],
        "styles": [name for name in files if name.endswith(".css")],
    }
    shell = Engine().from_string(files[SHELL].decode()).render(Context(context))
    code = {name: _bare(files[name]) for name in files if name.endswith((".js", ".css"))}
    return Release(version, files | code | {SHELL: shell.encode()})


def _bare(code: bytes) -> bytes:
    """A fifth less to send over a camp's link. Lines keep their numbers, for error reports."""
    return FOR_READERS.sub(lambda found: b"\n" * found[0].count(b"\n"), code)


def _base(version: str) -> str:
    return reverse("tablet-asset", args=[version, SHELL]).removesuffix(SHELL)


def _respond(name: str, content: bytes, caching: str) -> HttpResponse:
    content_type = CONTENT_TYPES[PurePosixPath(name).suffix]
    return HttpResponse(content, content_type, headers={"Cache-Control": caching})


@login_not_required
@require_safe
def shell(request: HttpRequest) -> HttpResponse:
    return _respond(SHELL, current_release().files[SHELL], "no-cache")


@login_not_required
@require_safe
def asset(request: HttpRequest, version: str, name: str) -> HttpResponse:
    release = current_release()
    if version != release.version or name not in release.files:
        raise Http404
    return _respond(name, release.files[name], "public, max-age=31536000, immutable")


@login_not_required
@require_safe
def worker(request: HttpRequest) -> HttpResponse:
    """The service worker. Its bytes change with any file, which is how browsers see an update."""
    release = current_release()
    listed = {
        "version": release.version,
        "base": _base(release.version),
        "files": [name for name in release.files if name != WORKER],
    }
    preamble = f"self.RELEASE = {json.dumps(listed)};\n"
    return _respond(WORKER, preamble.encode() + release.files[WORKER], "no-cache")


@login_not_required
@require_safe
@never_cache
def session(request: HttpRequest) -> HttpResponse:
    """Who could enrol this browser with one tap, if anyone."""
    roles = Membership.objects.filter(user_id=request.user.pk or 0).exclude(role=Role.MANAGER)
    if not roles.exists():
        return JsonResponse({"username": None})
    return JsonResponse({"username": request.user.get_username(), "csrf": get_token(request)})


urlpatterns = [
    path("tablet/", shell, name="tablet"),
    path("tablet/worker.js", worker, name="tablet-worker"),
    path("tablet/session/", session, name="tablet-session"),
    path("tablet/app/<slug:version>/<path:name>", asset, name="tablet-asset"),
]
