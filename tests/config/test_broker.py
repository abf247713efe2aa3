import socket
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest
from kombu import Connection

from config.broker import Transport
from tests.support.installation import Installation, free_port

pytestmark = pytest.mark.one_stack


def connect(folder):
    return Connection(transport=Transport, transport_options={"folder": str(folder)})


def send(folder, values, queue="fast"):
    with connect(folder) as connection:
        for value in values:
            connection.Producer().publish(value, routing_key=queue)


def take_all(folder, queue="fast"):
    with connect(folder) as connection:
        messages = iter(lambda: connection.default_channel.basic_get(queue, no_ack=True), None)
        return [message.payload for message in messages]


def test_messages_arrive_in_order_and_only_on_their_own_queue(tmp_path):
    send(tmp_path, range(20))
    send(tmp_path, ["fit"], queue="slow")
    assert take_all(tmp_path) == list(range(20))
    assert take_all(tmp_path) == []
    assert take_all(tmp_path, "slow") == ["fit"]


def test_racing_workers_take_each_message_once(tmp_path):
    send(tmp_path, range(300))
    with ThreadPoolExecutor(4) as pool:
        shares = list(pool.map(take_all, [tmp_path] * 4))
    assert sorted(value for share in shares for value in share) == list(range(300))
    assert not list((tmp_path / "fast").iterdir())


def test_files_left_by_a_crash_hold_up_no_message(tmp_path):
    send(tmp_path, ["whole"])
    (tmp_path / "fast/0-cut-short.json").write_text('{"body": "ey')
    (tmp_path / "fast/0-unfinished.draft").write_text("")
    assert take_all(tmp_path) == ["whole"]


@pytest.mark.parametrize("silent", [False, True], ids=["refusing", "silent"])
def test_sending_to_a_dead_redis_fails_without_retrying(tmp_path, silent):
    port = free_port()
    send_one = """
from kombu.exceptions import OperationalError
from config.celery import app
try:
    app.send_task("anything")
except OperationalError:
    print("refused")
"""
    env = Installation(tmp_path, {"CELERY_BROKER_URL": f"redis://127.0.0.1:{port}"}).env
    with socket.create_server(("127.0.0.1", port if silent else 0)) as listener:
        output = subprocess.check_output([sys.executable, "-c", send_one], env=env, timeout=60)
        listener.setblocking(False)
        if silent:
            listener.accept()[0].close()
            with pytest.raises(BlockingIOError):
                listener.accept()
    assert output.strip() == b"refused"
