"""The server's copy of the latest model, with what it needs to finish recording that round."""

import json
import os
import zipfile
from dataclasses import dataclass
from pathlib import Path
from typing import Self

from flwr.app import Array, ArrayRecord

from .program import TwinmarketError

_FORMAT_VERSION = 1
_INDEX = "index.json"


@dataclass(frozen=True)
class Checkpoint:
    """The model that `updates` gave in `round`. Round 0 holds the first model."""

    federation: int
    round: int
    updates: list[str]
    model: ArrayRecord

    def save(self, path: Path) -> None:
        """Replace the file in one step, and return only when that would survive a power cut."""
        index = {
            "version": _FORMAT_VERSION,
            "federation": self.federation,
            "round": self.round,
            "updates": self.updates,
            "arrays": [[name, it.dtype, it.shape, it.stype] for name, it in self.model.items()],
        }
        draft = path.with_name(f"{path.name}.draft")
        with open(draft, "wb", opener=lambda name, flags: os.open(name, flags, 0o600)) as file:
            with zipfile.ZipFile(file, "w") as archive:
                archive.writestr(_INDEX, json.dumps(index))
                for position, array in enumerate(self.model.values()):
                    archive.writestr(str(position), array.data)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
        _sync_folder(path.parent)

    @classmethod
    def load(cls, path: Path) -> Self:
        """Read what `save` wrote."""
        try:
            with zipfile.ZipFile(path) as archive:
                index = json.loads(archive.read(_INDEX))
                if index["version"] != _FORMAT_VERSION:
                    raise ValueError(f"its format is version {index['version']}")
                model = ArrayRecord()
                for position, (name, dtype, shape, stype) in enumerate(index["arrays"]):
                    model[name] = Array(dtype, tuple(shape), stype, archive.read(str(position)))
                return cls(index["federation"], index["round"], index["updates"], model)
        except (OSError, KeyError, TypeError, ValueError, zipfile.BadZipFile) as error:
            raise TwinmarketError(f"Cannot read the trail in {path}: {error}") from error


def _sync_folder(folder: Path) -> None:
    if os.name == "posix":
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
