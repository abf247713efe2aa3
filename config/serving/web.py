"""The web server: Cheroot, which runs on every platform, with HTTP and HTTPS on one port."""

import socket
import ssl
from contextlib import suppress
from importlib import import_module
from typing import Any
from wsgiref.types import WSGIApplication

from cheroot import wsgi
from cheroot.makefile import MakeFile
from cheroot.server import HTTPConnection
from django.conf import settings

from config.serving import network

THREADS = 8
TLS_HANDSHAKE = b"\x16"


class Connection(HTTPConnection):
    """Turns to TLS if the client opens with a handshake.

    Cheroot's own TLS shakes hands in the thread that accepts connections, where one tablet at
    the edge of Wi-Fi range would hold up all the others.
    """

    server: "Server"
    socket: Any
    has_spoken = False
    has_chosen_protocol = False

    def communicate(self) -> bool:
        if self.server.tls and not self.has_chosen_protocol:
            self.has_chosen_protocol = True
            try:
                if self.socket.recv(1, socket.MSG_PEEK) == TLS_HANDSHAKE:
                    self._start_tls(self.server.tls)
            except OSError:
                return False  # Most often a tablet that does not trust the certificate yet.
        return bool(super().communicate())  # type: ignore[no-untyped-call]

    def close(self) -> None:
        # A failed handshake has closed the socket already, which Cheroot would take as fatal.
        with suppress(OSError):
            super().close()

    def _start_tls(self, context: ssl.SSLContext) -> None:
        self.socket = context.wrap_socket(self.socket, server_side=True)
        self.rfile = MakeFile(self.socket, "rb", self.rbufsize)
        self.wfile = MakeFile(self.socket, "wb", self.wbufsize)
        self.ssl_env = {"wsgi.url_scheme": "https", "HTTPS": "on"}


class Server(wsgi.Server):
    ConnectionClass = Connection
    keep_alive_conn_limit = 200
    tls: ssl.SSLContext | None = None

    def process_conn(self, conn: Any) -> None:
        # Browsers open spare connections and leave them silent; those must not each hold a thread.
        if conn.has_spoken:
            super().process_conn(conn)
        else:
            conn.has_spoken = True
            self.put_conn(conn)


def build_server(port: int, *, lan: bool) -> Server:
    application: WSGIApplication = import_module("config.wsgi").application
    # Load the views now, so that the first save of the day is as quick as the rest.
    import_module(settings.ROOT_URLCONF)
    server = Server(
        (network.listen_address(lan=lan), port),
        application,
        numthreads=THREADS,
        server_name="Upriver",
        request_queue_size=256,
        timeout=30,
    )
    server.max_request_header_size = 64 * 1024
    if lan:
        from config.serving.certificates import Authority
        from config.serving.trust import with_trust_page

        hosts = network.own_hosts()
        settings.ALLOWED_HOSTS = [*settings.ALLOWED_HOSTS, *hosts]
        authority = Authority(settings.UPRIVER_HOME / "tls")
        server.tls = authority.server_context(hosts)
        server.wsgi_app = with_trust_page(application, authority)
    return server
