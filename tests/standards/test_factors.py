import numpy as np
import pytest

from emclab.standards.factors import amplifies, weakens


@pytest.mark.parametrize(
    ("loss_db", "is_wrong"),
    [
        ([10, 10], False),
        ([-10, -10], True),
        ([-0.5, -0.5], False),
        ([-0.51, -0.51], True),
        # A cable's S21 on a log sweep, and a dipole whose factor is negative at 30 MHz.
        ([0, -0.1, -0.2, -0.6, -3], True),
        ([-2, 8, 22, 28], False),
    ],
)
def test_a_passive_part_does_not_amplify(loss_db, is_wrong):
    assert amplifies(np.array(loss_db), "loss") == is_wrong
    assert amplifies(-np.array(loss_db), "gain") == is_wrong


def test_an_amplifier_does_not_weaken():
    gain_db = np.array([25.0, 24.0])
    assert (weakens(gain_db, "gain"), weakens(-gain_db, "loss")) == (False, False)
    assert (weakens(gain_db, "loss"), weakens(-gain_db, "gain")) == (True, True)
