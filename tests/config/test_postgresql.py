import dj_database_url
import pytest
from django.db.utils import ConnectionHandler

from config.postgresql import base
from tests.support.private_servers import postgres_programs, private_postgres

pytestmark = [
    pytest.mark.one_stack,
    pytest.mark.skipif(not postgres_programs(), reason="PostgreSQL is not installed."),
]


def test_a_server_that_has_just_answered_is_not_asked_again_but_its_death_is_noticed(
    tmp_path, django_db_blocker, monkeypatch
):
    monkeypatch.setattr(base, "TRUSTED_SECONDS", 60)
    with private_postgres(tmp_path) as server, django_db_blocker.unblock():
        settings = dj_database_url.parse(server.url) | {"ENGINE": "config.postgresql"}
        connection = ConnectionHandler({"default": settings})["default"]
        connection.connect()
        assert connection.is_usable()
        probes, probe = [], base.base.DatabaseWrapper.is_usable
        monkeypatch.setattr(
            base.base.DatabaseWrapper, "is_usable", lambda self: probes.append(1) or probe(self)
        )
        assert (connection.is_usable(), probes) == (True, [])
        server.kill()
        assert not connection.is_usable()
        connection.close()
