"""Poseidon over BN254's scalar field, from the paper: Grassi et al., USENIX Security 2021."""

from collections.abc import Iterator, Sequence
from functools import cache
from itertools import islice

MODULUS = 0x30644E72E131A029B85045B68181585D2833E84879B9709143E1F593F0000001
FIELD_BITS = 254
FULL_ROUNDS = 8
PARTIAL_ROUNDS = 60
ROUNDS = FULL_ROUNDS + PARTIAL_ROUNDS
# These domains take few inputs, and use a state of 5 where the others use one of 15.
NARROW_DOMAINS = (11, 12, 13, 14, 16, 18, 20)


def grain(width: int) -> Iterator[int]:
    """The paper's source of constants: a shift register that is seeded with the parameters."""
    prime_field, power_s_box = "01", "0000"
    sizes = f"{FIELD_BITS:012b}{width:012b}{FULL_ROUNDS:010b}{PARTIAL_ROUNDS:010b}"
    state = [int(bit) for bit in prime_field + power_s_box + sizes + "1" * 30]

    def shift() -> int:
        state.append(state[62] ^ state[51] ^ state[38] ^ state[23] ^ state[13] ^ state[0])
        del state[0]
        return state[-1]

    for _ in range(160):
        shift()
    while True:
        is_kept = shift()
        bit = shift()
        if is_kept:
            yield bit


@cache
def constants(width: int) -> tuple[list[list[int]], list[list[int]]]:
    """Each round's constants, and the Cauchy matrix."""
    bits = grain(width)

    def draw() -> int:
        return int("".join(map(str, islice(bits, FIELD_BITS))), 2)

    in_field = (number for number in iter(draw, None) if number < MODULUS)
    rounds = [list(islice(in_field, width)) for _ in range(ROUNDS)]
    xs = [draw() for _ in range(width)]
    ys = [draw() for _ in range(width)]
    return rounds, [[pow(x + y, -1, MODULUS) for y in ys] for x in xs]


def permute(state: list[int]) -> list[int]:
    rounds, matrix = constants(len(state))
    for number, added in enumerate(rounds):
        state = [word + constant for word, constant in zip(state, added, strict=True)]
        is_partial = FULL_ROUNDS // 2 <= number < FULL_ROUNDS // 2 + PARTIAL_ROUNDS
        for index in range(1 if is_partial else len(state)):
            state[index] = pow(state[index], 5, MODULUS)
        state = [sum(a * b for a, b in zip(row, state, strict=True)) % MODULUS for row in matrix]
    return state


def squeeze(domain: int, inputs: Sequence[int], count: int) -> list[int]:
    """The sponge's first `count` outputs."""
    rate = 4 if domain in NARROW_DOMAINS else 14
    state = [(domain << 32) + len(inputs)] + [0] * rate
    for start in range(0, len(inputs), rate):
        for place, word in enumerate(inputs[start : start + rate], 1):
            state[place] += word
        state = permute(state)
    outputs = state[1:]
    while len(outputs) < count:
        state = permute(state)
        outputs += state[1:]
    return outputs[:count]


def digest(domain: int, *inputs: int) -> int:
    return squeeze(domain, inputs, 1)[0]
