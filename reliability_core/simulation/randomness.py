"""Counter-based random numbers: draw n of (seed, replication, name) is a hash of those four and of nothing else."""

import hashlib
from math import log, sqrt
from typing import Any

import numpy as np

from reliability_core.simulation.jit import inlined
from reliability_core.simulation.lanes import LANES, Lanes, as_bits, from_bits, load, low_half, where

# SplitMix64 (Steele, Lea and Flood, 2014), with Stafford's finaliser "Mix13".
_GOLDEN_GAMMA = np.uint64(0x9E3779B97F4A7C15)
_FIRST_MULTIPLIER = np.uint64(0xBF58476D1CE4E5B9)
_SECOND_MULTIPLIER = np.uint64(0x94D049BB133111EB)
_LANE_OFFSETS = np.arange(LANES, dtype=np.uint64) * _GOLDEN_GAMMA
# One draw's 64 bits give a transition both its destination (the low half) and its duration (the high half).
CHOICES = 2**32
_FRACTION_BITS, _EXPONENT_OF_ONE = np.uint64(2**52 - 1), np.uint64(1023 << 52)
_LOG_2, _ROOT_2 = log(2), sqrt(2)


def name_key(kind: str, name: str) -> np.uint64:
    """`kind` keeps apart a unit and a link of the same name. Spaces at the end of a name are ignored."""
    digest = hashlib.blake2b(f"{kind}:{name.rstrip(' ')}".encode(), digest_size=8).digest()
    return np.uint64(int.from_bytes(digest, "little"))


_WEATHER_KEY = name_key("weather", "year")


@inlined
def _mix(counter: Any) -> Any:
    bits = (counter ^ (counter >> np.uint64(30))) * _FIRST_MULTIPLIER
    bits = (bits ^ (bits >> np.uint64(27))) * _SECOND_MULTIPLIER
    return bits ^ (bits >> np.uint64(31))


@inlined
def replication_key(seed: int, replication: int) -> Any:
    return _mix(_mix(np.uint64(seed) + _GOLDEN_GAMMA) + np.uint64(replication) * _GOLDEN_GAMMA)


@inlined
def stream_key(replication: np.uint64, name: np.uint64) -> Any:
    return _mix(replication ^ name)


@inlined
def draws(stream: np.uint64, first: int) -> Lanes:
    """The stream's draws from number `first` on."""
    return _mix(load(_LANE_OFFSETS, 0) + (stream + np.uint64(first) * _GOLDEN_GAMMA))


@inlined
def split_logarithm(bits: Lanes) -> tuple[Lanes, Lanes]:
    """The first half of the work of `exponentials`, for the draws' high halves."""
    number = as_bits(low_half(bits >> np.uint64(32)) + 0.5)
    power, fraction = low_half(number >> np.uint64(52)), from_bits((number & _FRACTION_BITS) | _EXPONENT_OF_ONE)
    large = fraction > _ROOT_2
    power, fraction = where(large, power + 1.0, power), where(large, fraction * 0.5, fraction)
    # log(x) = 2 atanh(s), where s = (x - 1) / (x + 1) is now below 0.172.
    return power, (fraction - 1.0) / (fraction + 1.0)


@inlined
def exponentials(power: Lanes, s: Lanes) -> Lanes:
    """-log(u), good to 1e-10. A maths library's last bit would vary by machine."""
    s2 = s * s
    s4 = s2 * s2
    series = (2.0 + s2 * (2 / 3)) + s4 * ((2 / 5 + s2 * (2 / 7)) + s4 * (2 / 9 + s2 * (2 / 11)))
    return ((1023.0 + 32.0) - power) * _LOG_2 - s * series


@inlined
def uniform(stream: np.uint64, number: int) -> float:
    """The low half of one of the stream's draws, between 0 and 1."""
    bits = _mix(stream + np.uint64(number) * _GOLDEN_GAMMA)
    return float((np.int64(bits & np.uint64(CHOICES - 1)) + 0.5) / CHOICES)


@inlined
def weather_year(replication: np.uint64, years: int) -> int:
    return int(np.int64(_mix(stream_key(replication, _WEATHER_KEY)) >> np.uint64(32)) * years // CHOICES)
