import shutil
import subprocess
import sys

import pytest

from tests.support.installation import Installation, free_port, wait_for

pytestmark = pytest.mark.one_stack

# Stops Redis at the worst moment: the first message is taken but not yet acknowledged.
WORKER = """
import os, redis
from celery import signals
from config.serving.child import run_worker

received = []

@signals.task_received.connect
def note(request, **kwargs):
    received.append(request.name)
    print(request.name, flush=True)
    if len(received) == 1:
        redis.Redis.from_url(os.environ["CELERY_BROKER_URL"]).shutdown(nosave=True)

@signals.setup_logging.connect
def keep_stdout(**kwargs):
    pass

run_worker("fast")
"""


def test_a_worker_sweeps_again_after_redis_dies_in_mid_message(tmp_path):
    if not shutil.which("redis-server"):
        pytest.skip("redis-server is not installed.")
    port, log = free_port(), tmp_path / "received"
    env = Installation(tmp_path, {"CELERY_BROKER_URL": f"redis://127.0.0.1:{port}"}).env
    redis = ["redis-server", "--bind", "127.0.0.1", "--port", str(port), "--dir", tmp_path]
    processes = [subprocess.Popen(redis)]
    try:
        with log.open("w") as output:
            worker = [sys.executable, "-c", WORKER]
            processes.append(subprocess.Popen(worker, env=env, stdout=output, stderr=output))
        processes[0].wait(120)
        wait_for(lambda: "Couldn't ack" in log.read_text(), "the acknowledgement to fail")
        processes.append(subprocess.Popen(redis))
        wait_for(lambda: log.read_text().splitlines().count("estimation.sweep") > 1, "a new sweep")
    finally:
        for process in processes:
            process.kill()
            process.wait()
