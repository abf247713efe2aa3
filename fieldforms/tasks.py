"""Celery's way into the importers. A message may be lost or doubled."""

from uuid import UUID

from celery import shared_task


@shared_task(name="fieldforms.work_on_draft")
def work_on_draft(draft_id: str, ticket: str) -> None:
    # The fast worker loads this module too, and needs no importer.
    from fieldforms.importers import drafts

    drafts.work_on_draft(draft_id=UUID(draft_id), ticket=UUID(ticket))
