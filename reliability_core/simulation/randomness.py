"""Counter-based random numbers: draw n of (seed, replication, name) is a hash of those four and of nothing else."""

import hashlib
from math import log

import numpy as np

from reliability_core.simulation.jit import inlined

# SplitMix64 (Steele, Lea and Flood, 2014), with Stafford's finaliser "Mix13".
GOLDEN_GAMMA = np.uint64(0x9E3779B97F4A7C15)
_FIRST_MULTIPLIER = np.uint64(0xBF58476D1CE4E5B9)
_SECOND_MULTIPLIER = np.uint64(0x94D049BB133111EB)
# One draw's 64 bits give a transition both its time and its destination.
CHOICES = 2**32


def name_key(kind: str, name: str) -> np.uint64:
    """`kind` keeps apart a unit and a link of the same name."""
    return np.uint64(int.from_bytes(hashlib.blake2b(f"{kind}:{name}".encode(), digest_size=8).digest(), "little"))


WEATHER_KEY = name_key("weather", "year")


@inlined
def mix(counter: np.uint64) -> np.uint64:
    bits = (counter ^ (counter >> np.uint64(30))) * _FIRST_MULTIPLIER
    bits = (bits ^ (bits >> np.uint64(27))) * _SECOND_MULTIPLIER
    return bits ^ (bits >> np.uint64(31))


@inlined
def replication_key(seed: int, replication: int) -> np.uint64:
    return mix(mix(np.uint64(seed) + GOLDEN_GAMMA) + np.uint64(replication) * GOLDEN_GAMMA)


@inlined
def first_counter(replication: np.uint64, name: np.uint64) -> np.uint64:
    """A stream's draws are `mix(counter)`, with the counter rising from here by GOLDEN_GAMMA."""
    return mix(replication ^ name)


@inlined
def choice(bits: np.uint64) -> int:
    """A uniform whole number below CHOICES, from the low half of a draw."""
    return np.int64(bits & np.uint64(CHOICES - 1))  # type: ignore[return-value]


@inlined
def exponential(bits: np.uint64) -> float:
    """An exponential number with mean 1, from the high half of a draw."""
    return -log((np.int64(bits >> np.uint64(32)) + 0.5) * (1 / CHOICES))


@inlined
def weather_year(replication: np.uint64, years: int) -> int:
    return choice(mix(first_counter(replication, WEATHER_KEY))) * years // CHOICES
