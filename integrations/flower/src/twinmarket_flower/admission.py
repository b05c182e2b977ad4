"""The rules by which a client admits a message from the server."""

from collections.abc import Collection
from typing import Any

from flwr.app import ArrayRecord, RecordDict

from .hashing import model_hash
from .secagg import SECAGG_RECORD, asks_for_masked_update

_LONGEST_TEXT = 256


class RefusedError(Exception):
    """Why a message may not reach the app. The server is told, so it holds nothing private."""


def check_settings(content: RecordDict, unchecked: Collection[str]) -> None:
    """Refuse any value outside the array records that has room for weights."""
    for name, record in content.items():
        if name == SECAGG_RECORD:
            if not asks_for_masked_update(content):
                raise RefusedError(
                    "this is no SecAgg+ stage that Flower sends, or the twinmarket mod is not "
                    "the first in `mods`"
                )
        elif not isinstance(record, ArrayRecord):
            for key, value in record.items():
                if key not in unchecked and not _is_small(value):
                    raise RefusedError(
                        f"{key!r} in the record {name!r} could hold a model, and is not among "
                        "this client's unchecked settings"
                    )


def check_coordinator(status: dict[str, Any], expected: str) -> None:
    """Refuse a federation that someone else runs."""
    if status["coordinator"].lower() != expected.lower():
        raise RefusedError(
            f"federation {status['federation']} is coordinated by {status['coordinator']}, "
            f"not by {expected}"
        )


def check_models(content: RecordDict, status: dict[str, Any]) -> None:
    """Refuse unless every array record is the latest model, which an open round is also on."""
    for name, record in content.array_records.items():
        if (found := model_hash(record)) != status["model_hash"]:
            raise RefusedError(
                f"the model in {name!r} has the hash {found}, and the latest of federation "
                f"{status['federation']} is {status['model_hash']}"
            )


def collecting_round(status: dict[str, Any]) -> int:
    """The round that an update would belong to. Training outside one would leave no trace."""
    latest = status["latest_round"]
    if latest is None or latest["state"] != "collecting":
        raise RefusedError(f"federation {status['federation']} has no open round")
    return int(latest["round"])


def _is_small(value: object) -> bool:
    return len(value) <= _LONGEST_TEXT if isinstance(value, str) else isinstance(value, int | float)
