"""The server's side of a federation on chain.

To choose a home, account or chain, pass `Twinmarket(program, home, account, chain, password_file)`
to `start` and `resume`. A failure raises `TwinmarketError` with the program's message.

- If a client drops out, refuses or fails, its update is not listed. Under SecAgg+, one that drops
  out after its masked update arrived is in the sum, and is listed.
- A round that gives no model is recorded as failed, with no updates, and the model stays.
- The trail's file gets each model before the chain does. So after a crash `resume` finishes
  recording a round that was aggregated, and any other open round is run again. The strategy's own
  state is not saved, and Flower counts its rounds from 1 again.
- When the run ends the federation is finished, which registers its last model.
"""

import hashlib
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import Self

from flwr.app import ArrayRecord

from .checkpoint import Checkpoint
from .hashing import model_hash
from .program import OPEN_ROUND_STATES, Twinmarket, TwinmarketError


class Trail:
    """A federation on chain, and the file that keeps its latest model.

    Make one with `start`, and pick it up in a `ServerApp` with `resume`.
    """

    def __init__(self, path: Path, federation: int, twinmarket: Twinmarket) -> None:
        self.path = path
        self.federation = federation
        self.twinmarket = twinmarket
        self._open_round: tuple[int, str] | None = None

    @classmethod
    def start(
        cls,
        path: str | Path,
        model: ArrayRecord,
        rounds: int,
        twinmarket: Twinmarket | None = None,
        *,
        settings: bytes | None = None,
    ) -> Self:
        """Start a federation of at most `rounds` successful rounds, from a first model.

        `settings` is any description of the run. Its SHA-256 goes on chain.
        """
        path, twinmarket = Path(path), twinmarket or Twinmarket()
        if path.exists():
            raise TwinmarketError(f"{path} exists. Use Trail.resume, or choose another file.")
        path.parent.mkdir(parents=True, exist_ok=True)
        options = [f"--rounds={rounds}", f"--model={model_hash(model)}"]
        if settings is not None:
            options.append(f"--settings={hashlib.sha256(settings).hexdigest()}")
        federation = twinmarket.run("federation", "record", "start", *options)["federation"]
        Checkpoint(federation, 0, [], model).save(path)
        return cls(path, federation, twinmarket)

    @classmethod
    def resume(cls, path: str | Path, twinmarket: Twinmarket | None = None) -> Self:
        """Pick a trail up, and finish recording a round that a crash cut short."""
        saved = Checkpoint.load(Path(path))
        trail = cls(Path(path), saved.federation, twinmarket or Twinmarket())
        status, model = trail.twinmarket.status(trail.federation), model_hash(saved.model)
        latest = status["latest_round"]
        if latest and latest["round"] == saved.round and latest["state"] in OPEN_ROUND_STATES:
            trail._record(saved.updates, model)
        elif status["model_hash"] != model:
            raise TwinmarketError(
                f"{path} does not hold the latest model of federation {trail.federation}. "
                "It is an old copy, or belongs to another chain."
            )
        return trail

    def model(self) -> ArrayRecord:
        """The latest model, which is the only one that the next round may send."""
        return Checkpoint.load(self.path).model

    def coordinator(self) -> str:
        """The address that clients should expect."""
        return str(self.twinmarket.status(self.federation)["coordinator"])

    def rounds_left(self) -> int:
        """How many more rounds may succeed. A failed round uses none up."""
        status = self.twinmarket.status(self.federation)
        return 0 if status["state"] == "finished" else int(status["rounds"] - status["released"])

    def check_room_for(self, rounds: int) -> None:
        """Refuse a run before it starts, if the chain would stop it part of the way."""
        if rounds > (left := self.rounds_left()):
            raise TwinmarketError(
                f"The run has {rounds} rounds, and federation {self.federation} has {left} left."
            )

    def open_round(self, model: ArrayRecord) -> int:
        """Commit to the model that is about to go out, and return the round's number on chain."""
        sent = model_hash(model)
        answer = self.twinmarket.run(
            "federation", "record", "open", self.federation, "--model", sent
        )
        self._open_round = (answer["round"], sent)
        return self._open_round[0]

    def close_round(self, updates: Sequence[str], model: ArrayRecord | None) -> None:
        """Record the hashes of the updates and the model they gave. With none, the round fails."""
        if self._open_round is None:
            raise TwinmarketError("No round is open. Call open_round before a model goes out.")
        number, sent = self._open_round
        result = sent if model is None else model_hash(model)
        if model is not None and updates:
            # Saved first: a hash on chain whose model died with the server would end the trail.
            Checkpoint(self.federation, number, list(updates), model).save(self.path)
            self._record(updates, result)
        elif result == sent:
            self._record([], sent)
        else:
            raise TwinmarketError(f"Round {number} changed the model with no client's update.")
        self._open_round = None

    def finish(self) -> int | None:
        """End the federation. Return its model's number in the registry, if a round gave one."""
        answer = self.twinmarket.status(self.federation)
        if answer["state"] != "finished":
            answer = self.twinmarket.run("federation", "finish", self.federation)
        return None if answer["model"] is None else int(answer["model"])

    def _record(self, updates: Sequence[str], model: str) -> None:
        with tempfile.TemporaryDirectory() as folder:
            listing = Path(folder, "updates")
            listing.write_text("".join(f"{update}\n" for update in updates), encoding="ascii")
            options = [f"--updates={listing}", f"--model={model}"]
            self.twinmarket.run("federation", "record", "close", self.federation, *options)
