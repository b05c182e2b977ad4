"""The figures that the Rust tests expect of the public files, by the standard library's readers."""

import csv
import json
import math
import os
import sqlite3
import zipfile
from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import UTC, datetime
from fractions import Fraction
from pathlib import Path
from statistics import mean
from xml.etree import ElementTree

import pytest
from pinned import assert_expects

IMPORTING = "crates/twin/tests/importing/"
MOODS = {
    "ALERT": 30,
    "HAPPY": 60,
    "NEUTRAL": 0,
    "RESTED/RELAXED": 40,
    "SAD": -60,
    "TENSE/ANXIOUS": -60,
    "TIRED": -30,
}


def public_file(name: str) -> Path:
    folder = os.environ.get("TWINMARKET_PUBLIC_DATA")
    path = Path(folder or "", name)
    if not (folder and path.exists()) and "CI" not in os.environ:
        pytest.skip(f"needs {name} in TWINMARKET_PUBLIC_DATA")
    return path


def rows(name: str) -> list[dict[str, str]]:
    with public_file(name).open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def rounded(value: Fraction) -> int:
    """Halves go away from zero."""
    size = math.floor(abs(value) + Fraction(1, 2))
    return -size if value < 0 else size


def test_nhanes() -> None:
    people = rows("cohort/nhanes_2011_2014_phq9.csv")
    training = [row for row in people if row["cycle"] != "2013-2014" and row["phq9_ge10"]]
    features = ["steps", "pulse", "sleep_hours", "age", "sex"]
    complete = [row for row in training if all(row[name] for name in features)]
    assert_expects(
        "crates/model/tests/api/nhanes.rs",
        f"data.unlabelled, {len(people)})",
        f"({len({row['stratum'] for row in training})}, {len(complete)})",
        f".count(), {sum(row['phq9_ge10'] == '1' for row in complete)})",
    )


def days_and_total(values: Iterable[Fraction]) -> tuple[int, int]:
    whole = [rounded(value) for value in values]
    return len(whole), sum(whole)


def test_three_people_of_lifesnaps() -> None:
    table = rows("cohort/lifesnaps_daily.csv")
    for person in ("1", "36", "71"):
        days = [row for row in table if row["id"] == person]
        figures = [
            days_and_total(Fraction(day[column]) for day in days if day[column])
            for column in ("steps", "bpm", "resting_hr", "minutesAsleep")
        ]
        ticked = ([score for mood, score in MOODS.items() if day[mood] == "1.0"] for day in days)
        figures.append(days_and_total(Fraction(sum(it), len(it)) for it in ticked if it))
        assert_expects(IMPORTING + "sheets/lifesnaps.rs", f'("{person}", {figures})')


def test_the_later_metrics_of_lifesnaps() -> None:
    table = rows("cohort/lifesnaps_daily.csv")
    days = [row for row in table if row["id"] == "11"]
    rmssd, spo2 = (
        days_and_total(Fraction(day[column]) for day in days if float(day[column] or 0) > 0)
        for column in ("rmssd", "spo2")
    )
    assert_expects(IMPORTING + "sheets/lifesnaps.rs", f"[{rmssd}, {spo2},")


def test_the_later_metrics_of_synthea() -> None:
    bundle = public_file("fhir/synthea_phq9_phq2_gad7.json").read_bytes()
    readings: dict[str, dict[str, list[Fraction]]] = defaultdict(lambda: defaultdict(list))
    for resource in (it["resource"] for it in json.loads(bundle, parse_float=Fraction)["entry"]):
        for part in (resource, *resource.get("component", [])):
            if "valueQuantity" in part:
                code, day = part["code"]["coding"][0]["code"], resource["effectiveDateTime"][:10]
                readings[code][day].append(Fraction(part["valueQuantity"]["value"]))
    for name, code in [
        ("WEIGHT", "29463-7"),
        ("SYSTOLIC", "8480-6"),
        ("DIASTOLIC", "8462-4"),
        ("SPO2", "2708-6"),
        ("GLUCOSE", "2345-7"),
        ("GAD7", "70274-6"),
    ]:
        figures = days_and_total(map(mean, readings[code].values()))
        assert_expects(IMPORTING + "clinical/public_data.rs", f"(Measure::{name}, {figures})")


def test_the_mean_steps_of_lifesnaps() -> None:
    steps = defaultdict(list)
    for row in rows("cohort/lifesnaps_daily.csv"):
        if row["steps"] and "2021-04-01" <= row["date"] <= "2022-01-31":
            steps[row["id"]].append(min(float(row["steps"]), 40_000))
    true_mean = mean(map(mean, steps.values()))
    assert_expects("tests/market/cohorts/lifesnaps.rs", f"TRUE_MEAN: f64 = {true_mean:.1f};")


@dataclass(frozen=True)
class Walk:
    source: str
    day: str
    seconds: range
    steps: int


def walks() -> list[Walk]:
    def second(text: str) -> int:
        return int(datetime.strptime(text, "%Y-%m-%d %H:%M:%S %z").timestamp())

    export = ElementTree.parse(public_file("apple/v3_real_2017_multisource.xml"))
    records = export.iterfind("Record[@type='HKQuantityTypeIdentifierStepCount']")
    return [
        Walk(
            source=it["sourceName"],
            day=it["startDate"][:10],
            seconds=range(second(it["startDate"]), second(it["endDate"])),
            steps=int(it["value"]),
        )
        for it in (record.attrib for record in records)
    ]


def steps_by_day(all_walks: list[Walk]) -> dict[str, int]:
    """Each second counts once: from the phone if it covers it, or else from the first app by name."""
    covered: set[int] = set()
    days: dict[str, Fraction] = defaultdict(Fraction)
    for source in sorted({it.source for it in all_walks}, key=lambda it: ("Phone" not in it, it)):
        own = [walk for walk in all_walks if walk.source == source]
        for walk in own:
            free = sum(second not in covered for second in walk.seconds)
            share = Fraction(free, len(walk.seconds)) if walk.seconds else 1
            days[walk.day] += walk.steps * share
        covered.update(second for walk in own if walk.steps for second in walk.seconds)
    return {day: rounded(steps) for day, steps in days.items()}


def test_the_steps_of_a_real_export() -> None:
    all_walks = walks()
    days = steps_by_day(all_walks)
    assert_expects(
        IMPORTING + "public_data.rs",
        f'({len(days)}, day("{min(days)}"), day("{max(days)}"))',
        f"sum::<i32>(), {sum(days.values())})",
        f"gives {sum(walk.steps for walk in all_walks):,}.",
    )
    stretch = [walk for walk in all_walks if "2017-05-25" <= walk.day <= "2017-08-21"]
    totals = sum(walk.steps for walk in stretch), len({walk.day for walk in stretch})
    assert_expects("tests/market/answers.rs", str(totals))


def test_the_resting_rates_of_health_connect() -> None:
    database = sqlite3.connect(":memory:")
    with zipfile.ZipFile(public_file("health-connect/synthetic_reduced_schema.zip")) as archive:
        database.deserialize(archive.read("health_connect_export.db"))
    query = "SELECT time, beats_per_minute FROM resting_heart_rate_record_table"
    days = defaultdict(list)
    for time, rate in database.execute(query):
        if rate <= 200:
            days[datetime.fromtimestamp(time / 1000, UTC).date()].append(Fraction(rate))
    series = (f"{day} {rounded(mean(rates))}" for day, rates in days.items())
    assert_expects(IMPORTING + "devices/public_data.rs", f'"{", ".join(series)}"')


def test_the_resources_of_fhir_files() -> None:
    def resources(name: str) -> list[dict[str, str]]:
        return [entry["resource"] for entry in json.loads(public_file(name).read_bytes())["entry"]]

    bundles = [
        resources(f"fhir/synthea_{it}.json") for it in ("major_depression", "phq9_phq2_gad7")
    ]
    conditions, others = (sum(it["resourceType"] == "Condition" for it in each) for each in bundles)
    contained = sum(len(resource.get("contained", [])) for resource in bundles[0])
    panels = json.dumps(bundles[0]).count('"8462-4"')
    lines = public_file("fhir/bulk_mixed_types.ndjson").read_bytes().splitlines()
    kinds = Counter(json.loads(line)["resourceType"] for line in lines)
    assert_expects(
        IMPORTING + "clinical/public_data.rs",
        f"conditions.len(), {conditions})",
        f"second_pressures) = ({len(bundles[0])}, {contained}, {panels})",
        f"conditions().len(), {others})",
        f"{kinds['Patient']} + {kinds['Condition']} + {kinds['Observation']}",
    )
