"""What a client remembers of each update that it sent."""

from dataclasses import asdict, dataclass
from typing import Any

from flwr.app import ConfigRecord, Context

from .program import OPEN_ROUND_STATES, Twinmarket, TwinmarketError

_PREFIX = "twinmarket.receipt."


@dataclass(frozen=True)
class Receipt:
    """An update's hash, and the salt with which its sender can show what it stands for."""

    federation: int
    round: int
    update: str
    salt: bytes

    def was_included(self, twinmarket: Twinmarket | None = None) -> bool:
        """Whether the round's list holds the update. It is an error to ask before it has ended."""
        options = [f"--round={self.round}", f"--update={self.update}"]
        answer = (twinmarket or Twinmarket()).run(
            "federation", "check", self.federation, *options, verdict="included"
        )
        if answer["state"] in OPEN_ROUND_STATES:
            raise TwinmarketError(
                f"Round {self.round} of federation {self.federation} has not ended."
            )
        return bool(answer["included"])


def receipts(context: Context) -> list[Receipt]:
    """The receipts of this client in this run, by round."""
    kept: list[dict[str, Any]] = [
        dict(record) for name, record in context.state.items() if name.startswith(_PREFIX)
    ]
    return sorted((Receipt(**fields) for fields in kept), key=lambda receipt: receipt.round)


def keep(receipt: Receipt, context: Context) -> None:
    """Put a receipt in the context, since Flower may start a new process for each message."""
    context.state[_PREFIX + receipt.update] = ConfigRecord(asdict(receipt))
