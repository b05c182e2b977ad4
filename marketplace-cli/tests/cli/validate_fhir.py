"""Checks the FHIR Bundle on standard input, and prints how many resources it holds.

`fhir.resources` has no R4 models, and R4B's Consent, AuditEvent and Bundle are R4's. The models check
structure and data types. The required codes, the ban on empty values and references are checked here.
"""

import json
import sys

from fhir.resources.R4B.bundle import Bundle
from pydantic import BaseModel


def check_codes(element):
    for name, field in type(element).model_fields.items():
        allowed = (field.json_schema_extra or {}).get("enum_values")
        values = getattr(element, name)
        for value in values if isinstance(values, list) else [values]:
            if isinstance(value, BaseModel):
                check_codes(value)
            elif allowed and value is not None and value not in allowed:
                sys.exit(f"{name} cannot be {value}")


def check_values(name, value, urls):
    if value in (None, "", [], {}):
        sys.exit(f"{name} is empty")
    if name == "reference" and isinstance(value, str) and value not in urls:
        sys.exit(f"{value} is not in the bundle")
    if isinstance(value, dict):
        for field, item in value.items():
            check_values(field, item, urls)
    if isinstance(value, list):
        for item in value:
            check_values(name, item, urls)


text = sys.stdin.buffer.read()
bundle = Bundle.model_validate_json(text)
urls = {entry.fullUrl for entry in bundle.entry or []}
check_codes(bundle)
check_values("bundle", json.loads(text), urls)
print(len(urls))
