import random

import pytest

from tests.patch.layouts import random_policy
from tests.patch.properties import (
    check_loads_anywhere,
    check_random_extension,
    check_random_patch,
)
from tests.patch.support import HEAD


@pytest.mark.parametrize("batch", range(8))
def test_a_patch_changes_just_its_operations_in_any_layout(batch):
    for seed in range(batch * 50, batch * 50 + 50):
        rng = random.Random(seed)
        check_loads_anywhere(check_random_patch(rng, random_policy(rng)))


def test_any_layout_can_be_made_total():
    for seed in range(120):
        rng = random.Random(seed)
        check_random_extension(rng, random_policy(rng))


@pytest.mark.parametrize(
    "text",
    [
        HEAD + "? allow\n: - ? all\n    : - track\n      - paper\n? deny\n",
        "<<: {xaclint: 1, allow: [all: track], default: deny}\nschema: s.dtd\n",
        "<<:\n  xaclint: 1\n  schema: s.dtd\n  allow:\n  - all: track\n",
        "<<: {xaclint: 1, schema: s.dtd, allow: [all: track]}",
        "&p !!map\nxaclint: 1\nschema: s.dtd\nallow: !!seq &r\n- {all: !!seq [track, talk]}\n",
        HEAD + "default: allow\nallow: &r\ndeny: *r\n",
        HEAD + "default: allow\nallow: &r []\ndeny: *r\n",
        HEAD + "allow:\n  [\n  # none\n  ]\ndeny: [\n]\n",
        "{xaclint: 1, schema: s.dtd, default: allow, allow, deny: }",
        "{xaclint: 1, schema: s.dtd, allow: , deny\n}",
        HEAD + "allow: [? all : track, <<: {edit: [link, title]}]\n",
        HEAD + "allow: []# tight\ndeny:\n- edit: [link,\n    'title'# tight\n    ]\n",
        HEAD + "allow:\n- &k all: [track, talk]\n- *k : paper\n",
        HEAD + "allow:\n- <<: &b {all: [track, talk]}\n- {<<: *b, all: link}\n",
        HEAD + "allow:\n- edit: &n [&n link, title]\n- insert: *n\n",
        HEAD + "allow:\n- all: &n\n    track\n- insert: talk\n  in: *n\n",
        "\ufeffallow:\n- all: track\nxaclint: 1\nschema: s.dtd\n",
        "--- {xaclint: 1, schema: s.dtd, allow: [all: track]}\n--- # nothing more\n",
        HEAD + "allow:\n- all:\t[track,\ttalk]\t# tabs\n",
        HEAD + "allow:\n- all: track\n  reason: |+\n    a\n\n\n- all: talk\n",
        HEAD + "allow:\n- reason: 'a\n\n    # b'\n  all: track\n- all: talk\n",
        HEAD + "allow: [\n    all: track\n  , all: talk  # a\n  , edit: link\n]",
    ],
)
def test_rare_layouts(text):
    for seed in range(15):
        check_random_patch(random.Random(seed), text)
        check_random_extension(random.Random(seed), text)
