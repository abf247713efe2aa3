import re
import signal
import socket
import ssl
from urllib.request import urlopen

import psutil
import pytest
import requests

from tests.support.installation import is_alive, wait_for


def answers(installation):
    try:
        return requests.get(f"{installation.url}/api/v1/", timeout=25).status_code < 500
    except requests.ConnectionError:
        return False


@pytest.mark.one_stack
@pytest.mark.parametrize("how", ["SIGINT", "SIGTERM", "SIGKILL"])
def test_no_process_outlives_the_server(server, how):
    children = server.children()
    assert len(children) >= 2
    server.process.send_signal(getattr(signal, how))
    code = server.process.wait(60)
    if how == "SIGKILL":
        wait_for(lambda: not any(map(is_alive, children)), "the children to end")
    else:
        assert code == 0
        assert not any(map(is_alive, children))
    assert not answers(server)


@pytest.mark.one_stack
def test_children_that_die_are_replaced(server):
    victims = {role: server.child(role) for role in ("web", "fast")}
    for victim in victims.values():
        victim.kill()
    for role, victim in victims.items():
        wait_for(lambda r=role, v=victim: server.child(r) not in (None, v), f"a new {role}")
    wait_for(lambda: answers(server), "the pages to come back")


def test_slow_work_gets_a_worker_of_its_own_at_low_priority(server):
    send = "from config.celery import app; app.send_task('estimation.sweep', queue='slow')"
    server.run("shell", "-c", send)
    slow = wait_for(lambda: server.child("slow"), "the slow worker")
    wait_for(lambda: slow.nice() > psutil.Process().nice() or slow.nice() == 19, "a low priority")


@pytest.mark.one_stack
def test_silent_connections_hold_up_nobody(server):
    spares = [socket.create_connection(("127.0.0.1", server.port)) for _ in range(40)]
    try:
        assert answers(server)
    finally:
        for spare in spares:
            spare.close()


@pytest.mark.one_stack
def test_a_busy_port_is_a_clear_error(installation):
    with socket.create_server(("127.0.0.1", installation.port)):
        run = installation.run("serve", "--port", installation.port, check=False)
    assert run.returncode == 1
    assert run.stderr.startswith(f"upriver: port {installation.port} is in use")


@pytest.mark.one_stack
def test_only_this_computer_is_served_by_default(server):
    sockets = server.child("web").net_connections()
    assert [s.laddr.ip for s in sockets if s.status == psutil.CONN_LISTEN] == ["127.0.0.1"]


@pytest.mark.one_stack
def test_a_tablet_that_trusts_the_certificate_gets_https(server):
    server.stop()
    server.start("--lan")
    try:
        secure = server.url.replace("http:", "https:")
        with pytest.raises(requests.exceptions.SSLError):
            requests.get(secure, timeout=60)
        assert f"{secure}/tablet/" in requests.get(f"{server.url}/trust/", timeout=60).text
        certificate = requests.get(f"{server.url}/trust/upriver.crt", timeout=60).text
        assert "PRIVATE" not in certificate
        trusting = ssl.create_default_context(cadata=certificate)
        trusting.verify_flags |= ssl.VERIFY_X509_STRICT
        with urlopen(f"{secure}/trust/", context=trusting, timeout=60) as page:
            assert secure in page.read().decode()
    finally:
        server.stop()


def estimated(season):
    season.refresh_from_db()
    return season.results.filter(analysis="daily", revision=season.revision, error="").exists()


def test_a_save_made_while_the_server_is_dead_is_estimated_when_it_returns(server, season, enter):
    count = {"site": "tower", "date": "2025-07-01", "clarity": 1, "up": {"chinook": 4}}
    enter("tower_count", hour=0, **count)
    wait_for(lambda: estimated(season), "the first estimate")
    server.kill()
    enter("tower_count", hour=1, **count)
    assert not estimated(season)
    server.start()
    wait_for(lambda: estimated(season), "the second estimate")


@pytest.mark.one_stack
def test_a_first_start_readies_the_charts_and_says_how_to_get_an_administrator(installation):
    installation.start()
    assert list(installation.home.glob("cache/vega-*.js.gz"))
    link = re.search(r"no administrator yet.* (http\S+)", installation.output)[1]
    assert 'type="password"' in requests.get(link, timeout=60).text
