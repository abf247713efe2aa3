"""Schemathesis, from our own schema, against a real server and worker."""

from collections import Counter

import pytest
import requests
import schemathesis
from hypothesis import HealthCheck, Phase, given, seed, settings
from hypothesis import strategies as st
from schemathesis import GenerationMode

from estimation.publishing.exports.registry import exports
from fieldforms.definitions import FORMS
from fieldforms.models import Token
from fieldforms.services.accounts import issue_token
from tests.support.pages import EFFORT, typed

FORM_AT = {form.route: form for form in FORMS.values()}


def aim(case, marked, data):
    """Point a case at things that exist: made-up ids and sites would only ever be refused."""
    parts = case.operation.path.split("/")
    form = next(
        (FORM_AT[part] for part in parts if part in FORM_AT and "results" not in parts), None
    )
    real = {"station": "alder", "year": 2025, "id": marked.conflict}
    if form:
        real["id"] = marked.records[form.route]
    if "{name}.{kind}" in parts:
        tables = [name for name, export in exports().items() if "xlsx" in export.formats]
        real["name"] = data.draw(st.sampled_from(tables))
        real["kind"] = data.draw(st.sampled_from(["csv", "json", "xlsx"]))
    case.path_parameters = {name: str(real[name]) for name in case.path_parameters or ()}
    if form and isinstance(case.body, dict) and data.draw(st.sampled_from([True, True, False])):
        for name, field in form.fields.items():
            if field.kind.name in ("site", "species", "date") or (
                field.required and not case.body.get(name)
            ):
                case.body[name] = typed(field)


def exercise(operation, marked, session, statuses, faults):
    modes = list(GenerationMode) if EFFORT > 1 or operation.body else [GenerationMode.POSITIVE]
    cases = st.one_of([operation.as_strategy(generation_mode=mode) for mode in modes])

    @seed(2025)
    @settings(
        max_examples=3 * EFFORT,
        phases=[Phase.generate],
        database=None,
        deadline=None,
        suppress_health_check=list(HealthCheck),
    )
    @given(cases, st.data())
    def send(case, data):
        aim(case, marked, data)
        response = case.call(session=session, headers=dict(session.headers), timeout=120)
        statuses[operation.label, response.status_code] += 1
        # An export that waits for the worker says so, and when to ask again.
        if response.status_code >= 500 and "retry-after" not in response.headers:
            faults.setdefault(operation.label, repr((case.query, case.body))[:500])

    send()


@pytest.mark.one_stack
def test_no_request_that_the_schema_suggests_or_forbids_gets_a_500(server, marked):
    _, secret = issue_token(user=marked.user, name="Schemathesis", purpose=Token.Purpose.WRITE)
    statuses, faults = Counter(), {}
    with requests.Session() as session:
        session.trust_env = False
        session.headers = {"Authorization": f"Bearer {secret}"}
        described = session.get(f"{server.url}/api/v1/schema/?format=json").json()
        # The token is not what is under test, and a case without it gets no further than 401.
        for methods in described["paths"].values():
            for operation in methods.values():
                operation.pop("security", None)
        schema = schemathesis.openapi.from_dict(described)
        schema.config.update(base_url=server.url)
        operations = [result.ok() for result in schema.get_all_operations()]
        for operation in operations:
            exercise(operation, marked, session, statuses, faults)
    reached = {label for label, status in statuses if status < 300}
    print(f"{statuses.total()} requests; {len(reached)} of {len(operations)} operations succeeded")
    assert faults == {}
    assert len(reached) > 0.8 * len(operations)
