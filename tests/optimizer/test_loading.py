from itertools import combinations_with_replacement, product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from optimizer.loading import assign
from optimizer.splitting import split
from tests.optimizer import reference

sizes = st.lists(st.sampled_from([500, 1000, 1500, 2000, 3000]), min_size=1, max_size=5)


@given(st.lists(st.integers(1, 40).map(lambda n: 100 * n), max_size=3), sizes)
def test_a_loading_plan_exists_exactly_when_brute_force_finds_one(volumes, compartments):
    shares = assign(volumes, compartments)
    assert (shares is not None) == reference.fits(volumes, compartments)
    if shares is not None:
        assert all(
            share is None or share[1] <= size for share, size in zip(shares, compartments, strict=True)
        )
        assert [sum(s[1] for s in shares if s and s[0] == item) for item in range(len(volumes))] == volumes


def fewest_loads(demand, trucks):
    holds = {
        tuple(sum(s for s, o in zip(truck, owners, strict=True) if o == kind) for kind in range(len(demand)))
        for truck in trucks
        for owners in product(range(len(demand)), repeat=len(truck))
    }
    for count in range(1, 40):
        if any(
            (np.sum(loads, axis=0) >= demand).all() for loads in combinations_with_replacement(holds, count)
        ):
            return count
    return None


@given(
    st.tuples(*[st.integers(0, 9).map(lambda n: 450.0 * n)] * 2).filter(any),
    st.lists(
        st.sampled_from([(2000,), (1500, 1500), (3000, 1000), (1000, 1000, 500)]), min_size=1, max_size=2
    ),
    st.none() | st.lists(st.tuples(*[st.sampled_from([0, 700.5, 1500, 9000])] * 2), max_size=2),
)
def test_an_order_is_split_into_the_fewest_loads_that_fit(demand, trucks, stocks):
    pieces = split(demand, dict.fromkeys(trucks, 1.0), stocks)
    assert len(pieces) == fewest_loads(demand, trucks)
    assert np.sum(pieces, axis=0) == pytest.approx(demand)
    assert all(any(reference.fits([v for v in piece if v], truck) for truck in trucks) for piece in pieces)
