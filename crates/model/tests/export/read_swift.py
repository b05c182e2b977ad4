"""Parses a Swift export, and prints its weights, and its vectors beside numpy's answers."""

import json
import re

import numpy as np
import tree_sitter_swift
from reference import arguments, logits
from tree_sitter import Language, Parser

WORDS = {".male": 0, ".female": 1, "false": 0, "true": 1, "Double.nan": np.nan}
VECTOR = r"input: Input\((.*)\),\s+low: (\S+), high: (\S+),\s+score: (\S+), band: \.(\w+)\)"

export, _ = arguments()
source = export.read_text()
tree = Parser(Language(tree_sitter_swift.language())).parse(source.encode())
assert not tree.root_node.has_error, "the file is not Swift"

tensors = {
    f"{layer}.{part.lower()}": np.array(numbers.replace(",", " ").split(), np.float32)
    for layer, part, numbers in re.findall(r"let ([a-z]+)(\w+): \[Float\] = \[([^\]]*)\]", source)
}
learned = ["hidden.weight", "hidden.bias", "output.weight", "output.bias"]
parameters = np.concatenate([tensors[name] for name in learned])
for layer in ["hidden", "output"]:
    units = len(tensors[f"{layer}.bias"])
    tensors[f"{layer}.weight"] = tensors[f"{layer}.weight"].reshape(units, -1)

columns = re.findall(r"values\.append\((\w+)", source)
cutoffs = [
    int(re.search(rf">= (\d+)\.0 {{ return \.{band} }}", source)[1]) for band in ["medium", "high"]
]


def recompute(swift_arguments):
    given = dict(re.findall(r"(\w+): ([^,]+)", swift_arguments))
    assert list(given) == [name for name in columns if name in given], "labels are out of order"
    literals = [given.get(name, "Double.nan") for name in columns]
    low, high = logits(tensors, [float(WORDS.get(literal, literal)) for literal in literals])
    score = np.exp(high - np.logaddexp(low, high))
    passed = sum(score * 100 + 0.5 >= cutoff for cutoff in cutoffs)
    return {"low": low, "high": high, "score": score, "band": ["low", "medium", "high"][passed]}


vectors = [
    {
        "stated": {"low": float(low), "high": float(high), "score": float(score), "band": band},
        "recomputed": recompute(swift_arguments),
    }
    for swift_arguments, low, high, score, band in re.findall(VECTOR, source)
]
assert len(vectors) == source.count("TestVector("), "a vector was not read"
bits = parameters.view(np.uint32).tolist()
print(json.dumps({"parameter_bits": bits, "cutoffs": cutoffs, "vectors": vectors}))
