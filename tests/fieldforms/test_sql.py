import datetime

from django.db.models import TextField, UUIDField

from fieldforms.models.counts import TowerCount
from fieldforms.sql import Given, Query, columns_of, instance_of

ROWS = Query(
    lambda: (
        TowerCount.objects.filter(pk__in=Given("ids", UUIDField), comment=Given("text", TextField))
        .order_by("hour")
        .values_list(*columns_of(TowerCount))
    )
)


def test_a_query_compiled_once_reads_what_the_orm_reads(enter):
    text = "100%s' OR 1=1 --"
    ids = [
        enter("tower_count", date="2025-07-14", hour=h, up={"chum": h}, comment=text).id
        for h in range(3)
    ]
    for wanted in (ids[:1], ids, []):
        found = [instance_of(TowerCount, row) for row in ROWS.rows(ids=wanted, text=text)]
        expected = TowerCount.objects.filter(pk__in=wanted).order_by("hour")
        assert [
            {name: getattr(each, name) for name in columns_of(TowerCount)} for each in found
        ] == list(expected.values())
    assert ROWS.rows(ids=ids, text="other") == []
    assert instance_of(TowerCount, ROWS.rows(ids=ids, text=text)[0]).date == datetime.date(
        2025, 7, 14
    )
