"""All that another device can reach without HTTPS: the certificate, and how to trust it."""

from collections.abc import Iterable
from ipaddress import ip_address
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from django.core.exceptions import DisallowedHost
from django.core.handlers.wsgi import WSGIRequest
from django.http import HttpRequest, HttpResponse, HttpResponseRedirect
from django.template.loader import render_to_string

from config.serving.certificates import Authority

PAGE = "/trust/"
CERTIFICATE = "/trust/upriver.crt"
STYLES = "/static/serving/trust.css"


def with_trust_page(application: WSGIApplication, authority: Authority) -> WSGIApplication:
    def route(environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        path = environ["PATH_INFO"]
        is_private = (
            environ["wsgi.url_scheme"] == "https" or ip_address(environ["REMOTE_ADDR"]).is_loopback
        )
        if path == STYLES or (is_private and path not in (PAGE, CERTIFICATE)):
            return application(environ, start_response)
        response = _respond(WSGIRequest(environ), authority)
        response["Content-Security-Policy"] = "default-src 'self'; frame-ancestors 'none'"
        response["Content-Length"] = len(response.content)
        start_response(f"{response.status_code} {response.reason_phrase}", list(response.items()))
        return [] if environ["REQUEST_METHOD"] == "HEAD" else [response.content]

    return route


def _respond(request: HttpRequest, authority: Authority) -> HttpResponse:
    if request.path == CERTIFICATE:
        # By this type, and not as an attachment, Safari offers to install it.
        return HttpResponse(authority.certificate_pem, content_type="application/x-x509-ca-cert")
    if request.path != PAGE:
        return HttpResponseRedirect(PAGE)
    try:
        secure_address = f"https://{request.get_host()}/tablet/"
    except DisallowedHost:
        message = "The laptop's address has changed. Stop Upriver there and start it again."
        return HttpResponse(message, content_type="text/plain", status=400)
    context = {
        "authority": authority,
        "certificate": CERTIFICATE,
        "secure_address": secure_address,
        "styles": STYLES,
    }
    return HttpResponse(render_to_string("serving/trust.html", context))
