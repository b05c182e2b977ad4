"""Sums the steps of each day in an Apple Health export with lxml, and prints their total.

It keeps no record, merges no sources and encrypts nothing, so it does less than an import.
"""

import json
import sys
from collections import defaultdict

from lxml import etree


def steps_by_day(path: str) -> dict[str, int]:
    days: dict[str, int] = defaultdict(int)
    for _, element in etree.iterparse(path, events=("end",), tag="Record"):
        fields = element.attrib
        if fields["type"] == "HKQuantityTypeIdentifierStepCount":
            days[fields["startDate"].partition(" ")[0]] += int(fields["value"])
        # Or the tree would keep the whole file.
        element.clear()
        if (earlier := element.getprevious()) is not None:
            element.getparent().remove(earlier)
    return days


if __name__ == "__main__":
    print(json.dumps({"steps": sum(steps_by_day(sys.argv[1]).values())}))
