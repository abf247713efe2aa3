import io
import os
import socket
import zipfile
from urllib.parse import urlsplit

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from kombu.exceptions import OperationalError

from fieldforms import tasks
from fieldforms.importers import drafts
from fieldforms.importers.files import MEGABYTE
from fieldforms.importers.layout import Layout, Scope
from fieldforms.importers.pulse import Pulse
from fieldforms.importers.running import run_import
from fieldforms.models import Station
from fieldforms.models.asl import Fish
from fieldforms.models.imports import Draft, Import
from fieldforms.views import imports as views

IMPORTS = "/stations/alder/2025/imports/"
FISH = b"date,species\n2025-07-14,coho\n2025-07-15,coho\n"


@pytest.fixture
def upload(client, season, biologist):
    client.force_login(biologist)
    return lambda content: client.post(
        f"{IMPORTS}new/fish/", {"file": SimpleUploadedFile("fish.csv", content)}, follow=True
    )


@pytest.fixture
def queue(monkeypatch):
    """Takes every upload for a large one, and holds the messages that are sent."""
    sent = []

    def send_task(name, arguments, queue):
        assert (name, queue) == (tasks.work_on_draft.name, "files")
        sent.append(arguments)

    monkeypatch.setattr(drafts, "MOST_BYTES_IN_A_REQUEST", 0)
    monkeypatch.setattr(drafts.current_app, "send_task", send_task)
    return sent


def draft_url():
    return f"{IMPORTS}preview/{Draft.objects.get().id}/"


def test_a_large_file_is_previewed_and_imported_once_on_the_queue(client, upload, queue):
    assert "Preparing the preview" in upload(FISH).text
    Pulse(Draft.objects.get().ticket).beat(1, 2)
    assert client.get(f"{draft_url()}progress/").json() == {"working": True, "done": 1, "total": 2}
    tasks.work_on_draft(*queue.pop())
    assert "To add" in client.get(draft_url()).text
    for _ in range(2):
        client.post(f"{draft_url()}confirm/")
    assert not Fish.objects.exists()
    for message in queue * 2:
        tasks.work_on_draft(*message)
    assert (len(queue), Fish.objects.count(), Import.objects.count()) == (1, 2, 1)
    assert "Undo this import" in client.get(draft_url(), follow=True).text


def test_work_that_a_dead_broker_lost_is_sent_again(client, upload, queue, monkeypatch):
    def refuse(*arguments, **options):
        raise OperationalError

    with monkeypatch.context() as patch:
        patch.setattr(drafts.current_app, "send_task", refuse)
        assert upload(FISH).status_code == 200
    client.get(f"{draft_url()}progress/")
    assert not queue
    os.utime(Pulse(Draft.objects.get().ticket).path, (0, 0))
    client.get(f"{draft_url()}progress/")
    assert len(queue) == 1


def test_a_huge_undo_is_sent_to_the_command_line(client, upload, monkeypatch, season):
    upload(FISH)
    client.post(f"{draft_url()}confirm/")
    monkeypatch.setattr(views, "MOST_RECORDS_UNDONE", 1)
    page = client.post(f"{IMPORTS}{Import.objects.get().id}/", follow=True)
    assert "upriver import undo" in page.text
    assert Fish.counting(season).count() == 2


def test_a_layout_cannot_write_outside_the_transaction(db):
    layout = Layout("x", "X", "", lambda job: [Station.objects.create(code="x")], (), (), Scope.ANY)
    with pytest.raises(RuntimeError, match=r"job\.begin"):
        run_import(layout=layout, files={}, options={}, dry_run=True)


def test_a_workbook_that_unpacks_too_far_is_refused_on_upload(upload):
    with zipfile.ZipFile(content := io.BytesIO(), "w") as archive:
        archive.writestr("xl/worksheets/sheet1.xml", "")
        archive.infolist()[0].file_size = 501 * MEGABYTE
    assert "unpacks to more than the limit of 500 MB" in upload(content.getvalue()).text
    assert not Draft.objects.exists()


def test_the_server_refuses_a_large_upload_before_its_body_is_sent(server):
    address = urlsplit(server.url)
    head = f"POST {IMPORTS}new/fish/ HTTP/1.1\r\nHost: {address.netloc}\r\n"
    head += "Content-Type: multipart/form-data; boundary=b\r\n"
    with socket.create_connection((address.hostname, address.port), timeout=60) as connection:
        connection.sendall(f"{head}Content-Length: {51 * MEGABYTE}\r\n\r\n".encode())
        reply = connection.makefile("rb").read().decode()
    assert reply.startswith("HTTP/1.1 413")
    assert "over the limit of 50 MB" in reply
