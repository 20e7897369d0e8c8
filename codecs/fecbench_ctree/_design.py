"""Derives the tables that define a code from its rate, length and key.

Everything here determines the codewords. Stored data stays decodable only while the same parameters
give the same tables, so the tests pin codewords. _code.pxd has the equations that use the tables.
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


class SymbolFormat(NamedTuple):
    """Identifies a symbol's table: the number of payload bits, and which table of that size."""

    payload: int
    variant: int


@dataclass(frozen=True)
class Design:
    """The complete definition of a code.

    Attributes:
        symbol_bits: Bits in every symbol, payload and redundancy together.
        formats: The format of each symbol, including those of the tail.
        symbols: How many of those symbols carry the message.
        ending: How the decoder learns the final state.
        transitions: For each format, the transition vector of every payload.
        initial_state: The state before the first symbol.
        final_state: The state after the tail, if there is one.
        termination: For each bit of the final state, the tail payloads that flip only that bit.
    """

    symbol_bits: int
    formats: list[SymbolFormat]
    symbols: int
    ending: Ending
    transitions: dict[SymbolFormat, list[int]]
    initial_state: int
    final_state: int
    termination: list[list[int]]

    @property
    def linear(self) -> bool:
        """Whether the tables are linear over GF(2)."""
        return self.ending != "side"

    @property
    def shapes(self) -> list[SymbolFormat]:
        """An alias of `formats`."""
        return self.formats


def _random_words(key: str) -> Iterator[int]:
    """Yield 64-bit words. Word i is the first 8 bytes, big-endian, of the SHA-256 of "i key"."""
    for index in itertools.count():
        yield int.from_bytes(hashlib.sha256(f"{index} {key}".encode()).digest()[:8], "big")


def _permutation(bits: int, words: Iterator[int], linear: bool) -> list[int]:
    """Return a random permutation of the values of `bits` bits, which is linear if so requested."""
    size = 1 << bits
    if not linear:
        return sorted(range(size), key=lambda _: next(words))
    while True:
        table = span([next(words) % size for _ in range(bits)])
        if len(set(table)) == size:
            return table


def _transitions(payload: int, redundancy: int, words: Iterator[int], linear: bool) -> list[int]:
    """Return the transition vector of every payload.

    The low bits are the immediate checks. Each segment of `payload` bits above them is a random
    permutation of the payload.
    """
    table = span(immediate_checks(payload, redundancy))
    if payload == 1:
        # All permutations of one bit would change the state in the same way, so draw a random
        # vector. Set both of its end bits, so that it affects the next symbol in either direction.
        return [0, table[1] | ((next(words) | 1) << redundancy | 1 << 63) % (1 << STATE_BITS)]
    for shift in range(redundancy, STATE_BITS, payload):
        segment = _permutation(payload, words, linear)
        table = [entry | value << shift for entry, value in zip(table, segment, strict=True)]
    return [entry % (1 << STATE_BITS) for entry in table]


def _termination(
    tail: list[SymbolFormat], symbol_bits: int, tables: dict[SymbolFormat, list[int]]
) -> list[list[int]]:
    """Invert the map from tail payloads to the final state. Return [] if its rank is below 64."""
    # Gauss-Jordan elimination over GF(2). Each row is (a change of the final state, the tail bits
    # that cause it, with 16 bits for each symbol).
    rows = []
    for at, fmt in enumerate(tail):
        redundancy = symbol_bits - fmt.payload
        rotation = sum(symbol_bits - later.payload for later in tail[at:]) % STATE_BITS
        for bit in range(fmt.payload):
            state_xor = tables[fmt][1 << bit] >> redundancy << redundancy
            change = (state_xor >> rotation | state_xor << STATE_BITS - rotation) % (
                1 << STATE_BITS
            )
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


def _schedule(mean_payload: Fraction, symbol_bits: int, variants: int) -> Iterator[SymbolFormat]:
    """Yield the format of each symbol.

    Payload sizes alternate evenly between the integers around `mean_payload`. The variant advances
    with each full rotation of the state.
    """
    numerator, denominator = mean_payload.as_integer_ratio()
    for at in itertools.count():
        before = at * numerator // denominator
        rotations = (at * symbol_bits - before) // STATE_BITS
        yield SymbolFormat((at + 1) * numerator // denominator - before, rotations % variants)


def _variants(mean_payload: Fraction, symbol_bits: int) -> int:
    """Return how many variants of each table the code cycles through.

    The payload sizes can be periodic with the state's rotation. At rate 3/11, every rotation would
    add the same 24 vectors to the state, and two wrong paths would soon merge in so small a space.
    Tables therefore repeat only after enough payload bits to span all 64 bits of the state.
    """
    redundancy = symbol_bits - mean_payload
    stride = math.gcd(int(redundancy), STATE_BITS) if mean_payload.denominator == 1 else redundancy
    return math.ceil(stride / mean_payload)


def design(rate: Fraction, symbol_bits: int, symbols: int, ending: Ending, key: str) -> Design:
    """Return the code for these parameters, which `CorrectionTree` documents and checks."""
    mean_payload = rate * symbol_bits
    variants = _variants(mean_payload, symbol_bits)
    sizes = range(math.floor(mean_payload), math.ceil(mean_payload) + 1)
    schedule = _schedule(mean_payload, symbol_bits, variants)
    message = list(itertools.islice(schedule, symbols))
    tail: list[SymbolFormat] = []
    while ending == "tail" and sum(fmt.payload for fmt in tail) < STATE_BITS:
        tail.append(next(schedule))

    words = _random_words(key)
    initial, final = next(words), next(words)
    # Draw tables until the tail can reach every final state. Lengthen the tail if many draws fail.
    for draw in itertools.count(1):
        tables = {
            SymbolFormat(size, variant): _transitions(
                size, symbol_bits - size, words, ending != "side"
            )
            for variant in range(variants)
            for size in sizes
        }
        termination = _termination(tail, symbol_bits, tables)
        if termination or ending != "tail":
            break
        if draw % _DRAWS_PER_TAIL_LENGTH == 0:
            tail.append(next(schedule))
    return Design(symbol_bits, message + tail, symbols, ending, tables, initial, final, termination)
