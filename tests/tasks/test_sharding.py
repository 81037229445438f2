import pickle

import pytest

from reliability_core.examples.catalog import example_case
from tasks.parcels import hourly_values, pack, unpack
from tasks.sharding import TASK_SECONDS, shard_count
from tasks.study.turns import Turns


@pytest.mark.parametrize("threads", [1, 2, 3, 64, 1000])
@pytest.mark.parametrize("replications", [1, 15, 2750, 100_000])
def test_shards_are_bounded_and_near_the_best_number(threads, replications):
    def seconds(count):
        return -(-count // threads) * replications * 0.001 / count + count * TASK_SECONDS

    count, fewest = shard_count(replications, 0.001, threads), -(-replications // 1000)
    assert count >= fewest
    assert count <= threads or count % threads == 0
    assert seconds(count) <= 1.3 * min(map(seconds, range(fewest, 2000)))


def test_a_parcel_leaves_out_the_hourly_values():
    case = example_case("rts79")
    parcel = pack(case, hourly := hourly_values(case))
    assert len(parcel) < case.loads[0].values.nbytes / 4
    assert unpack(parcel, pickle.loads(pickle.dumps(hourly))) == case


def rounds(alike, others, threads):
    """What starts each time that everything under way has finished."""
    wholes = {f"sweep {number}": "W" for number in range(alike)}
    works = dict.fromkeys([*wholes, *map(str, range(others))], "s")
    turns = Turns(works, wholes, lambda: threads)
    return list(iter(lambda: "".join(work for _, work in turns.to_start(0)), ""))


@pytest.mark.parametrize(
    ("alike", "others", "threads", "expected"),
    [
        (6, 0, 2, ["WWWW", "WW"]),
        (5, 1, 2, ["ss", "WWWW"]),
        (6, 0, 0, ["ssss", "ss"]),
        (0, 5, 100, ["ssss", "s"]),
        (5, 0, 100, ["ssss", "s"]),
        (203, 0, 100, ["sss", "W" * 200]),
        (1000, 0, 2000, ["W" * 512, "W" * 488]),
    ],
)
def test_split_cases_finish_before_whole_ones_start(alike, others, threads, expected):
    assert rounds(alike, others, threads) == expected
