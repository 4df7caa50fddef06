"""A horizon only says where distances are kept current."""

from __future__ import annotations

import numpy as np
import pytest
from fiesta_esdf import Mapper
from scenes import answers, walk


@pytest.mark.parametrize("horizon", [1, 4])
def test_a_horizon_changes_no_answer(horizon: float) -> None:
    near, everywhere = Mapper(horizon=horizon), Mapper()
    for steps in (range(20), range(20, 28), range(28, 36)):
        np.testing.assert_equal(answers(walk(near, steps).update()), answers(walk(everywhere, steps).update()))


def test_a_horizon_must_be_positive() -> None:
    with pytest.raises(ValueError, match="horizon"):
        Mapper(horizon=-1)
