import time

import pytest

from config.celery import app
from config.serving.supervisor import Timers


@pytest.mark.one_stack
def test_a_timer_sends_its_task_once_in_each_interval(monkeypatch):
    now = [0]
    monkeypatch.setattr(time, "monotonic", lambda: now[0])
    timers = Timers({"tick": {"task": "tick", "schedule": 30, "options": {"queue": "timed"}}})
    sent = []
    with app.connection_for_write() as broker:
        for now[0] in (29, 30, 31, 59, 60):
            timers.send_due()
            sent.append(broker.default_channel.queue_purge("timed"))
    assert sent == [0, 1, 0, 0, 1]
