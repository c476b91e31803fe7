import re

import numpy as np
import pandas as pd
import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fishweir.estimators import catch_curve, von_bertalanffy
from fishweir.estimators.catalogue import ESTIMATORS
from fishweir.estimators.interface import input_model, tables_of
from fishweir.schemas import Estimate, FishweirError, InvalidInput

AGES, LENGTHS = [1, 2, 3, 4, 5, 6, None], [100, 150, 180, 195, 204, 207, 150]
# All other estimates are rates, counts or sizes.
SIGNED = {"t0", "a", "b", "difference", "bias"}


@pytest.mark.parametrize(
    "column",
    [
        tuple,
        lambda cells: np.array(cells, dtype=float),
        pd.Series,
        lambda cells: pd.Series(cells, dtype="Int64"),
        pl.Series,
    ],
)
def test_any_kind_of_column_serves_with_its_own_missing_values(column):
    fit = von_bertalanffy(column(AGES), column(LENGTHS))
    assert fit == von_bertalanffy(AGES, LENGTHS)
    assert fit.warnings == ["1 row(s) have no age, and were left out."]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([1, 2], [9]), "age has 2 values and catch has 1"),
        (([1, 2], [9, None]), "Row 2: catch is empty"),
        (([1, 2.5], [9, 4]), "Row 2: age: 2.5 should be a valid integer"),
        (([1, 2], [9, np.inf]), "Row 2: catch: inf should be a finite number"),
        (([1, 1], [9, 4]), "Row 2: this age stands twice"),
        (([], []), "age has no values"),
        (([1], [9], "poison"), "method: 'poison' should be 'chapman_robson'"),
        ((range(10**9), [1]), "age: has over 1,000,000 rows"),
    ],
)
def test_a_bad_argument_is_named_with_its_row(arguments, message):
    with pytest.raises(InvalidInput, match=re.escape(message)):
        catch_curve(*arguments)


def values(schema, rows):
    """Small values within a JSON Schema's range, which often coincide or sit on its ends."""
    if "anyOf" in schema:
        return st.one_of(values(one, rows) for one in schema["anyOf"])
    if "enum" in schema:
        return st.sampled_from(schema["enum"])
    if "prefixItems" in schema:
        return st.tuples(*(values(one, rows) for one in schema["prefixItems"]))
    if "items" in schema:
        return st.lists(
            values(schema["items"], rows),
            min_size=schema.get("minItems", rows),
            max_size=schema.get("maxItems", rows),
        )
    if schema["type"] in ("integer", "number"):
        numbers = [0, 1, 2, 3, 5, 8, 13, 40, 100, 900] + [0.01, 0.3, 0.9] * (schema["type"] == "number")
        low, high = (
            schema.get("minimum", schema.get("exclusiveMinimum", -1) + 1e-9),
            schema.get("maximum", 1e9),
        )
        return st.sampled_from([one for one in numbers if low <= one <= high])
    return {
        "null": st.none(),
        "boolean": st.booleans(),
        "string": st.sampled_from(["1101", "0111", "1010"]),
        "object": st.fixed_dictionaries(
            {"sex": st.lists(st.sampled_from("fm"), min_size=rows, max_size=rows)}
        ),
    }[schema["type"]]


def estimates(name, value):
    if isinstance(value, Estimate):
        yield name, value
    elif isinstance(value, list | dict):
        for one in value.values() if isinstance(value, dict) else value:
            yield from estimates(name, one)
    elif hasattr(value, "model_dump"):
        for field, one in value:
            yield from estimates(field, one)


@pytest.mark.parametrize("name", ESTIMATORS)
def test_no_input_gives_a_nan_a_negative_rate_or_a_refusal_without_its_cause(name):
    function = ESTIMATORS[name]
    schema = input_model(function).model_json_schema()

    @settings(max_examples=15 if "lincoln" in name else 60)
    @given(st.data())
    def check(data):
        rows = data.draw(st.sampled_from([1, 2, 3, 8] if tables_of(function) else [1, 2]))
        kinds = {key: values(one, rows) for key, one in schema["properties"].items()}
        needed = {key: kinds.pop(key) for key in schema.get("required", ())}
        try:
            found = function(**data.draw(st.fixed_dictionaries(needed, optional=kinds)))
        except FishweirError as error:
            found, cause = None, error.__cause__
            assert cause is None
        for field, one in estimates("", found):
            assert one.low <= one.high
            assert min(one.se, 0 if field in SIGNED else min(one.estimate, one.low)) >= 0, field

    check()
