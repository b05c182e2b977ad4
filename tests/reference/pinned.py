"""Comparing a value worked out here with the one that a Rust test expects."""

import re
from pathlib import Path

CHECKOUT = Path(__file__).parents[2]


def bare(code: str) -> str:
    """Without what the layout adds: spaces, line ends, trailing commas and digit separators."""
    return re.sub(r"(?<=\d)_(?=\d)|,(?=[)\]])", "", re.sub(r"[\s\\]", "", code))


def assert_expects(test_file: str, *snippets: str) -> None:
    """The Rust test holds each of these pieces of code, and not as part of a longer number."""
    source = bare((CHECKOUT / test_file).read_text(encoding="utf-8"))
    for snippet in snippets:
        is_there = re.search(rf"(?<![\d-]){re.escape(bare(snippet))}(?!\d)", source)
        assert is_there, f"{test_file} does not expect {snippet}"
