"""docker-compose.yml, without Docker. `python -m benchmarks.faults` has the longer faults."""

import re
import shutil

import pytest
import requests

from tests.support import faults
from tests.support.chunks import check_chunked_bodies
from tests.support.deployment import PARTS, SERVICES, deployment
from tests.support.installation import ROOT, Installation
from tests.support.private_servers import postgres_programs

pytestmark = pytest.mark.one_stack


@pytest.fixture(scope="module")
def deployed(tmp_path_factory):
    if not (postgres_programs() and shutil.which("redis-server")):
        pytest.skip("The PostgreSQL and Redis servers are not installed.")
    with deployment(tmp_path_factory.mktemp("deployment")) as deployed:
        deployed.up()
        yield deployed
        print(deployed.output)


def test_only_the_proxy_is_published_and_every_lasting_service_is_checked():
    assert [name for name, service in SERVICES.items() if "ports" in service] == ["proxy"]
    assert [name for name, each in SERVICES.items() if "healthcheck" not in each] == ["migrate"]
    for name in PARTS:
        waits = SERVICES[name]["depends_on"]["migrate"]["condition"]
        assert waits == "service_completed_successfully"
        assert SERVICES[name]["environment"] == SERVICES["migrate"]["environment"]


def test_no_secret_has_a_default_and_the_example_names_each_required_variable():
    for service in SERVICES.values():
        for name, value in service.get("environment", {}).items():
            if re.search("PASSWORD|CODE|SECRET", name):
                assert re.fullmatch(r"\$\{\w+:\?[^}]+\}", value), name
    required = set(re.findall(r"\$\{(\w+):\?", (ROOT / "docker-compose.yml").read_text()))
    example = (ROOT / "deploy" / "env.example").read_text()
    # Compose would expand a $ in a secret that is not between single quotes.
    blanks = {name: "''" if re.search("PASSWORD|CODE", name) else "" for name in required}
    assert dict(re.findall(r"^(\w+)=(.*)", example, re.MULTILINE)) == blanks


def test_a_short_setup_code_is_refused_at_the_start(tmp_path):
    done = Installation(tmp_path, {"UPRIVER_SETUP_CODE": "salmon"}).run("migrate", check=False)
    assert done.returncode
    assert "at least 16 characters" in done.stderr


def test_the_deployment_checks_are_clean(deployed):
    assert "no issues" in deployed.run("check", "--deploy", "--fail-level", "WARNING").stdout


def test_a_new_server_insists_on_https_and_asks_for_its_setup_code(deployed):
    def get(path, **headers):
        return requests.get(deployed.url + path, headers=headers, allow_redirects=False, timeout=60)

    assert get("/login/").headers["Location"].startswith("https://")
    assert get("/login/", **{"X-Forwarded-Proto": "https"}).headers["Location"] == "/welcome/"
    assert len(deployed.parts["web"].family()) == 1 + 2


def test_entries_and_estimates_outlast_the_killing_of_redis_and_postgres(deployed):
    tablets = faults.Tablets(deployed)
    faults.kill_postgres(deployed, tablets)
    faults.kill_redis(deployed, tablets)
    tablets.audit()
    assert tablets.health()["status"] == "ok"
    assert all(part.running for part in deployed.parts.values())


def test_gunicorn_reads_a_chunked_body_within_the_limit(deployed):
    check_chunked_bodies(deployed.port)
