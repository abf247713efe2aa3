import datetime
from uuid import uuid4

from django.db import connection
from django.test.utils import CaptureQueriesContext

from fieldforms.models import Receipt, Season, Token
from fieldforms.models.counts import TowerCount
from fieldforms.services import loaders
from fieldforms.services.accounts import issue_token
from fieldforms.services.prepared import Given, Query

DAY = datetime.date(2025, 7, 14)


def columns(instance):
    return {field.attname: getattr(instance, field.attname) for field in instance._meta.fields}


def test_loaders_read_what_the_orm_reads(season, crew, outsider, enter):
    enter("tower_count", date=DAY, hour=3, up={"chum": 2})
    token, _ = issue_token(user=crew, name="100%s", purpose=Token.Purpose.TABLET)
    stored = Season.objects.get(pk=season.pk)
    # Often enough that PostgreSQL prepares them.
    for _ in range(6):
        found, role = loaders.season_and_role(crew, "alder", 2025)
        assert (columns(found), role) == (columns(stored), "crew")
        assert columns(found.station) == columns(stored.station)
        live = loaders.live_token(token.digest)
        assert (columns(live), columns(live.user)) == (columns(token), columns(crew))
        assert list(map(columns, loaders.sites_of(season))) == list(stored.station.sites.values())
        assert loaders.latest_hours(TowerCount.form, season, "tower", 3) == [(DAY, 3)]
    assert loaders.season_and_role(outsider, "alder", 2025) is None
    assert loaders.season_and_role(crew, "%s' OR 1=1 --", 2025) is None


def test_an_operation_a_record_or_a_slot_can_each_be_taken(season, enter):
    entry = enter("tower_count", date=DAY, hour=3, up={"chum": 2})
    receipt = Receipt.objects.create(pk=uuid4(), season=season, record_id=uuid4())
    free = {"operation": None, "record": uuid4(), "slot": None}
    assert not loaders.is_taken(entry.form, season, **free)
    for taken in ({"operation": receipt.pk}, {"record": entry.id}, {"slot": entry.slot}):
        assert loaders.is_taken(entry.form, season, **free | taken)


def test_statements_are_prepared_on_postgresql_also_while_queries_are_captured(db):
    query = Query(lambda: Season.objects.filter(year=Given("year")).values_list("last_release"))
    with CaptureQueriesContext(connection):
        assert [query.rows(year=year) for year in range(6)] == [[]] * 6
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            cursor.execute("SELECT statement FROM pg_prepared_statements")
            assert any('"year" = ($1)' in statement for (statement,) in cursor.fetchall())
