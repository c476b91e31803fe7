"""Examples for the OpenAPI document, by the name of their model. The fish in them are made up."""

from typing import Any

from fastapi import FastAPI

_WHEN = "2024-04-30T19:45:00Z"
_TAG = "A69-1601-18266"
_PLACE = {"device": "VR2W-100001", "antenna": None, "station": "Dam", "tag": _TAG, "fish": "F075"}
_COUNTS = {
    "id": "12",
    "file": "VR100_10913.csv",
    "format": "vr100",
    "rows": 1135,
    "added": 1100,
    "duplicates": 35,
}
_RUN = {"run": 7, "fitted_version": 12, "fitted_at": _WHEN, "method": "bayes"}

EXAMPLES: dict[str, dict[str, Any]] = {
    "Estimate": {"estimate": 0.9, "se": 0.002, "low": 0.896, "high": 0.904},
    "Receipt": _COUNTS | {"rejected": 0, "rejections": [], "warnings": [], "data_version": 12},
    "Rejection": {
        "part": None,
        "line": 3,
        "reason": "'noon' is not a date and time.",
        "text": "noon,A69-1601-7",
    },
    "Run": _RUN,
    "Status": _RUN
    | {"name": "Lake study", "simulated": False, "data_version": 12, "state": "current", "error": None}
    | {"sampler": "ready", "toolbox": "current", "toolbox_error": None, "detections": 9522, "fish": 245}
    | {"uploads": 4, "inbox_refused": {}, "reader_problems": {}, "upkeep_problems": {}},
    "StoredDetection": _PLACE
    | {"time": _WHEN, "recorded": _WHEN, "count": 1, "signal": 84.0, "species": "Bull Trout", "sex": "female"}
    | {
        "station_latitude": 49.6,
        "station_longitude": -116.9,
        "flags": ["isolated"],
        "rulings": [],
        "excluded": True,
    }
    | {"upload": "12", "part": None, "line": 2, "extra": {}},
    "Day": _PLACE
    | {"day": _WHEN[:10], "detections": 41, "first": _WHEN, "last": _WHEN, "flags": [], "excluded": False},
    "Fish": {"id": "F075", "species": "Bull Trout", "sex": "female", "first_handled": _WHEN}
    | {"harvested_at": None, "found_dead_at": None}
    | {"tags": [{"stream": "acoustic", "tag": _TAG, "start": _WHEN, "end": None, "expires": None}]},
    "History": {"fish": "F075", "stream": "acoustic", "group": {"sex": "female"}, "first_season": 2009}
    | {"history": [1, 0, 0, 1, -1], "harvested_at": "2013-02-15T16:00:00Z"},
    "Release": {"season": 2022, "released": 50, "met": {"2023": 31}, "harvested": {"2023": 2}, "never": 17},
    "Ruling": {"verdict": "count", "flag": "isolated", "fish": "F075", "reason": "Seen on camera."},
    "ClockCorrection": {"device": "Weir", "from": "2012-01-01T00:00:00Z", "to": "2012-03-01T00:00:00Z"}
    | {"true_from": _WHEN, "reason": "A power cut."},
    "Problem": {"type": "about:blank", "title": "Not Found", "status": 404, "code": "not-found"}
    | {"detail": "No fish has the id or tag 'F999'. GET /api/v1/fish lists them."},
}


def add_examples(app: FastAPI) -> None:
    generate = app.openapi

    def described() -> dict[str, Any]:
        document = generate()
        for name, example in EXAMPLES.items():
            document["components"]["schemas"][name]["examples"] = [example]
        for operation in (one for verbs in document["paths"].values() for one in verbs.values()):
            if refusal := operation["responses"].get("4XX"):
                problem = {"schema": {"$ref": "#/components/schemas/Problem"}}
                refusal["content"] = {"application/problem+json": problem}
        document["components"]["securitySchemes"] = {"token": {"type": "http", "scheme": "bearer"}}
        # A study that has no token asks for none.
        document["security"] = [{"token": []}, {}]
        return document

    app.openapi = described  # type: ignore[method-assign]
