"""An on-chain audit trail for federated training with Flower."""

from .hashing import model_hash, update_hash
from .mod import TrailMod, twinmarket_mod
from .program import Twinmarket, TwinmarketError
from .receipt import Receipt, receipts
from .strategy import RecordedStrategy
from .trail import Trail
from .workflow import RecordedWorkflow

__all__ = [
    "Receipt",
    "RecordedStrategy",
    "RecordedWorkflow",
    "Trail",
    "TrailMod",
    "Twinmarket",
    "TwinmarketError",
    "model_hash",
    "receipts",
    "twinmarket_mod",
    "update_hash",
]
