"""From a rate, a length and a key to the tables that define the code.

Everything here decides what a codeword is. Stored data stays decodable only while the same
parameters give the same tables, so the tests pin codewords.
"""

import hashlib
import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from typing import Literal, NamedTuple

from fecbench_ctree._checks import immediate_checks, span

Ending = Literal["tail", "side", "none"]

STATE_BITS = 64
_DRAWS_PER_TAIL_LENGTH = 64


class Shape(NamedTuple):
    """What fixes a symbol's table: its payload bits, and which of the tables of that size."""

    payload: int
    variant: int


@dataclass(frozen=True)
class Design:
    """A code, in full.

    Attributes:
        symbol_bits: Bits in every symbol, payload and redundancy together.
        shapes: The shape of each symbol, the tail's included.
        symbols: How many of those symbols carry the message.
        transitions: For each shape, the transition vector of every payload.
        steering: For each bit of the state, the tail payloads that flip it in the final state.
    """

    symbol_bits: int
    shapes: list[Shape]
    symbols: int
    ending: Ending
    transitions: dict[Shape, list[int]]
    initial_state: int
    final_state: int
    steering: list[list[int]]

    @property
    def linear(self) -> bool:
        return self.ending != "side"


def _words(key: str) -> Iterator[int]:
    """Word i is the first 8 bytes, big-endian, of the SHA-256 of "i key"."""
    for index in itertools.count():
        yield int.from_bytes(hashlib.sha256(f"{index} {key}".encode()).digest()[:8], "big")


def _permutation(bits: int, words: Iterator[int], linear: bool) -> list[int]:
    size = 1 << bits
    if not linear:
        return sorted(range(size), key=lambda _: next(words))
    while len(set(table := span([next(words) % size for _ in range(bits)]))) < size:
        pass
    return table


def _transitions(payload: int, redundancy: int, words: Iterator[int], linear: bool) -> list[int]:
    """The immediate checks in the low bits, then one permutation of the payload a segment."""
    table = span(immediate_checks(payload, redundancy))
    if payload == 1:
        # The permutations of one bit would all flip the state alike. Draw the vector whole, with
        # both ends set so that the next symbol in either direction shows it.
        return [0, table[1] | ((next(words) | 1) << redundancy | 1 << 63) % (1 << STATE_BITS)]
    for shift in range(redundancy, STATE_BITS, payload):
        segment = _permutation(payload, words, linear)
        table = [entry | value << shift for entry, value in zip(table, segment, strict=True)]
    return [entry % (1 << STATE_BITS) for entry in table]


def _steering(
    tail: list[Shape], symbol_bits: int, tables: dict[Shape, list[int]]
) -> list[list[int]]:
    """Invert the map from tail payloads to the final state; empty if its rank is short of 64."""
    # Each row is (a change of the final state, the tail bits that cause it, 16 to a symbol).
    rows = []
    for at, shape in enumerate(tail):
        redundancy = symbol_bits - shape.payload
        turn = sum(symbol_bits - later.payload for later in tail[at:]) % STATE_BITS
        for bit in range(shape.payload):
            push = tables[shape][1 << bit] >> redundancy << redundancy
            change = (push >> turn | push << STATE_BITS - turn) % (1 << STATE_BITS)
            rows.append((change, 1 << 16 * at + bit))
    for bit in range(STATE_BITS):
        found = next((i for i in range(bit, len(rows)) if rows[i][0] >> bit & 1), None)
        if found is None:
            return []
        pivot = rows.pop(found)
        rows = [(a ^ pivot[0], b ^ pivot[1]) if a >> bit & 1 else (a, b) for a, b in rows]
        rows.insert(bit, pivot)
    return [
        [cause >> 16 * at & 0xFFFF for at in range(len(tail))] for _, cause in rows[:STATE_BITS]
    ]


def _schedule(share: Fraction, symbol_bits: int, variants: int) -> Iterator[Shape]:
    """Alternate evenly between the whole payloads around `share`, with the next variant on each
    full turn of the state."""
    above, below = share.as_integer_ratio()
    for at in itertools.count():
        before = at * above // below
        turns = (at * symbol_bits - before) // STATE_BITS
        yield Shape((at + 1) * above // below - before, turns % variants)


def _variants(share: Fraction, symbol_bits: int) -> int:
    """How many sets of tables take turns.

    Payloads can fall in step with the state's rotation. At rate 3/11 every turn would push the same
    24 vectors, and two wrong paths would soon meet in so small a space. Tables therefore repeat
    only after enough payload bits to reach all 64 of the state.
    """
    redundancy = symbol_bits - share
    stride = math.gcd(int(redundancy), STATE_BITS) if share.denominator == 1 else redundancy
    return math.ceil(stride / share)


def design(rate: Fraction, symbol_bits: int, symbols: int, ending: Ending, key: str) -> Design:
    share = rate * symbol_bits
    variants = _variants(share, symbol_bits)
    sizes = range(math.floor(share), math.ceil(share) + 1)
    schedule = _schedule(share, symbol_bits, variants)
    message = list(itertools.islice(schedule, symbols))
    tail: list[Shape] = []
    while ending == "tail" and sum(shape.payload for shape in tail) < STATE_BITS:
        tail.append(next(schedule))

    words = _words(key)
    initial, final = next(words), next(words)
    for draw in itertools.count(1):
        tables = {
            Shape(size, variant): _transitions(size, symbol_bits - size, words, ending != "side")
            for variant in range(variants)
            for size in sizes
        }
        steering = _steering(tail, symbol_bits, tables)
        if steering or ending != "tail":
            break
        if draw % _DRAWS_PER_TAIL_LENGTH == 0:
            tail.append(next(schedule))
    return Design(symbol_bits, message + tail, symbols, ending, tables, initial, final, steering)
