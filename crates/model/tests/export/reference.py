"""What the scripts share: their arguments, and the network in numpy."""

import json
import sys
from pathlib import Path

import numpy as np


def arguments():
    """The exported file, and the rows to try as float32."""
    export, rows = map(Path, sys.argv[1:])
    return export, np.array(json.loads(rows.read_text()), dtype=np.uint32).view(np.float32)


def logits(tensors, rows):
    """The formula in src/export/mod.rs, in float64."""
    clamped = np.clip(np.asarray(rows, np.float64), tensors["input.low"], tensors["input.high"])
    scaled = np.nan_to_num((clamped - tensors["input.centre"]) / tensors["input.spread"])
    hidden = np.maximum(scaled @ tensors["hidden.weight"].T + tensors["hidden.bias"], 0)
    return hidden @ tensors["output.weight"].T + tensors["output.bias"]
