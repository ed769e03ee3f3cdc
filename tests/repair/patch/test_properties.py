import random

import pytest

from tests.repair.patch.layouts import random_policy
from tests.repair.patch.properties import (
    check_loads_anywhere,
    check_random_extension,
    check_random_patch,
)


@pytest.mark.parametrize("batch", range(8))
def test_a_patch_changes_just_its_operations_in_any_layout(batch):
    for seed in range(batch * 50, batch * 50 + 50):
        rng = random.Random(seed)
        check_loads_anywhere(check_random_patch(rng, random_policy(rng)))


def test_any_layout_can_be_made_total():
    for seed in range(120):
        rng = random.Random(seed)
        check_random_extension(rng, random_policy(rng))
