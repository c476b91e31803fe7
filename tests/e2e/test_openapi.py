"""Requests that are generated from the OpenAPI document."""

from contextlib import suppress

import jsonschema
import pytest
import schemathesis
from hypothesis import Phase, given, settings
from hypothesis.errors import Unsatisfiable
from schemathesis.checks import not_a_server_error
from schemathesis.specs.openapi.checks import content_type_conformance, response_schema_conformance

from fishweir.service.api.examples import EXAMPLES
from tests.running import serving
from tests.studies import SPRING, small_fishery, vr100


@pytest.fixture(scope="module")
def api(tmp_path_factory):
    with serving(tmp_path_factory.mktemp("api"), SPRING + '[survival]\nmethod = "mle"\n') as service:
        handlings, pings = small_fishery()
        service.upload(handlings)
        service.upload(vr100(*pings[2017]), filename="VR100_10913.csv")
        service.fresh_results()
        service.document = service.http.get(f"{service.url}/openapi.json").json()
        yield service


def test_each_example_fits_its_own_schema(api):
    for name, example in EXAMPLES.items():
        assert api.document["components"]["schemas"][name]["examples"] == [example]
        jsonschema.validate(example, api.document | {"$ref": f"#/components/schemas/{name}"})


@pytest.mark.parametrize("mode", list(schemathesis.GenerationMode))
def test_schemathesis_finds_no_server_error_and_no_answer_that_differs_from_its_type(api, mode):
    # The events never end, and a Bayesian refit takes half a minute.
    schema = schemathesis.openapi.from_dict(api.document).exclude(
        name=["GET /api/v1/events", "POST /api/v1/runs"]
    )
    tried = set()
    for operation in (one.ok() for one in schema.get_all_operations()):
        if mode.is_positive or operation.body or list(operation.iter_parameters()):

            @settings(max_examples=4, phases=[Phase.generate])
            @given(operation.as_strategy(generation_mode=mode))
            def check(case):
                checks = [not_a_server_error, content_type_conformance, response_schema_conformance]
                case.call_and_validate(base_url=api.url, checks=checks, timeout=120)
                tried.add(case.operation.label)

            # Any text is a valid id, so some routes have no invalid request.
            with suppress(Unsatisfiable):
                check()
    assert len(tried) > 60
