import math

import numpy as np
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st

from seaecho.errors import Share, held_warnings, warn
from seaecho.runner.study import BLOCK_BYTES, BLOCK_PASSES, Study, chunks_of
from seaecho.runner.tally import Tally


@settings(derandomize=True, deadline=None, max_examples=60, database=None)
@given(
    st.lists(st.integers(1, 40), min_size=3, max_size=3),
    st.permutations("abc"),
    st.sets(st.sampled_from("abc")),
    st.integers(100, 10**6),
)
def test_bounded_blocks_hold_every_case_once(shape, order, costly, case_bytes):
    sizes = dict(zip("abc", shape, strict=True))
    chunks = chunks_of({dim: sizes[dim] for dim in order}, costly=costly, case_bytes=case_bytes)
    study = Study(sizes=sizes, chunks=chunks, example=xr.Dataset(), prepare=print)
    visits = np.zeros(shape, int)
    for number in range(study.blocks):
        visits[tuple(study.block(number).places().values())] += 1
    assert (visits == 1).all()
    assert math.prod(chunks.values()) * case_bytes <= BLOCK_BYTES
    assert math.prod(chunks[dim] for dim in costly) <= BLOCK_PASSES


def test_a_tally_counts_each_case_once_for_each_kind_whatever_its_words():
    def level(place, value, share):
        warn(f"Level {value} at the {place}{share}.", share=share, severity=value)

    tally = Tally()
    with held_warnings() as held:
        level("pier", 0.6, Share(1200, 4000))
        level("cape", 0.5, Share(1100, 4000))
    tally.add_warnings(held, 4000)
    with held_warnings() as held:
        level("buoy", 0.75, Share(1, 1))
        warn("Level 0.75 at the buoy, but of another kind.")
    tally.add_warnings(held, 3)
    assert [count[:2] for count in tally] == [
        ("Level 0.75 at the buoy.", 1203),
        ("Level 0.75 at the buoy, but of another kind.", 3),
    ]
