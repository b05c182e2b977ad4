"""Loads a safetensors export, runs it in numpy, and prints what came out."""

import json

from reference import arguments, logits
from safetensors import safe_open
from safetensors.numpy import load_file

export, rows = arguments()
tensors = load_file(export)
with safe_open(export, framework="numpy") as file:
    metadata = file.metadata()

report = {
    "tensors": {name: [tensor.dtype.name, tensor.shape] for name, tensor in tensors.items()},
    "metadata": metadata,
    "logits": logits(tensors, rows).tolist(),
}
print(json.dumps(report))
