"""A tablet at a camp with no signal: the app's real JavaScript under Node, driven step by step."""

import json
import shutil
import subprocess
from pathlib import Path

import pytest

from fieldforms.models import Source, Token
from fieldforms.relay.receiving import receive
from fieldforms.services.changes import Actor
from fieldforms.services.entries import in_field_order, read_entries

DAY = "2025-07-14"
SCRIPT = Path(__file__).parents[1] / "tablet" / "camp.js"


class Camp:
    def __init__(self, process, client):
        self._process, self._client = process, client
        self._result()
        self.sync()

    def save(self, form, record=None, /, **values):
        return self._run("save", form=form, id=record, values=values)

    def count(self, hour, chinook=0, date=DAY, **more):
        up = {"chinook": chinook, "chum": 0}
        values = {"site": "tower", "date": date, "hour": hour, "up": up, "clarity": 1} | more
        return self.save("tower_count", **values)

    def edit(self, record, **values):
        return self.save("tower_count", record, **values)

    def days(self):
        return self._run("days")

    def messages(self):
        return [message["text"] for day in self.days() for message in day["messages"]]

    def text(self):
        return "\n".join(self.messages())

    def tower_days(self, days):
        """Each day's messages, for tower counts by date."""
        return [[each["text"] for each in day] for day in self._run("towerDays", days=days)]

    def queue(self):
        return self._run("queue")

    def entries(self, form="tower_count"):
        return self._run("list", form=form)

    def sync(self, batch=500, pushes=10_000):
        """The signal fails after `pushes` batches."""
        self._run("sync", batch=batch, pushes=pushes)

    def _run(self, command, **arguments):
        print(json.dumps({"command": command, **arguments}), file=self._process.stdin)
        return self._result()

    def _result(self):
        while "result" not in (asked := json.loads(self._process.stdout.readline())):
            client, url = self._client, f"/api/v1/{asked['path']}"
            response = client.post(url, asked["body"]) if "body" in asked else client.get(url)
            assert response.status_code == 200
            print(response.content.decode(), file=self._process.stdin)
        return asked["result"]


@pytest.fixture
def camps(crew, api):
    """`camps(season)` is a new tablet that has pulled the season."""
    node, processes = shutil.which("node") or pytest.skip("Node.js is not installed."), []

    def open_camp(season):
        sender = str((len(processes) + 1) / 10)
        command = [node, SCRIPT, f"{season.station.code}/{season.year}", sender]
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
        processes.append(subprocess.Popen(command, text=True, bufsize=1, **pipes))
        return Camp(processes[-1], api(crew, Token.Purpose.TABLET, name=f"Tablet {sender}"))

    yield open_camp
    for process in processes:
        with process:
            process.kill()


@pytest.fixture
def camp(camps, season):
    return camps(season)


@pytest.fixture
def paste(season, biologist):
    def pasted(text, into=season, **options):
        return receive(season=into, actor=Actor(Source.PAGE, biologist), text=text, **options)

    return pasted


def counting(model, season):
    """The values of the records that count, as on paper."""
    records = in_field_order(model.form, model.counting(season))
    return [entry.values for entry in read_entries(model.form, records)]
