"""The structural proof for `all` and counts, against the lists that the models have."""

from itertools import permutations, product
from random import Random

from xaclint.difference.particles import Particle, is_within

LONGEST = 4
COUNTS = ((1, 1), (1, 1), (1, 1), (0, 1), (0, None), (1, None), (2, 3), (0, 2))


def random_particle(rng, depth):
    low, high = rng.choice(COUNTS)
    if depth == 0 or rng.random() < 0.3:
        return Particle("name", name=rng.choice("ab"), low=low, high=high)
    parts = tuple(random_particle(rng, depth - 1) for _ in range(rng.randint(1, 2)))
    return Particle(rng.choice(("sequence", "choice")), parts, low=low, high=high)


def random_model(rng):
    if rng.random() < 0.7:
        return random_particle(rng, 2)
    names = rng.sample("abc", rng.randint(1, 3))
    parts = tuple(Particle("name", (), name, *rng.choice(COUNTS)) for name in names)
    return Particle("interleave", parts, low=rng.randint(0, 1))


def joined(heads, tails):
    return {head + tail for head, tail in product(heads, tails) if len(head + tail) <= LONGEST}


def lists(particle):
    if particle.kind == "name":
        once = {particle.name}
    elif particle.kind == "choice":
        once = set().union(*map(lists, particle.parts))
    else:
        once = {""}
        for part in particle.parts:
            once = joined(once, lists(part))
    if particle.kind == "interleave":
        once = {"".join(order) for each in once for order in permutations(each)}
    found, repeated = set(), {""}
    for times in range((particle.high or LONGEST) + 1):
        if times >= particle.low:
            found |= repeated
        repeated = joined(repeated, once)
    return found


def test_a_model_that_is_within_another_has_no_further_list():
    rng = Random(0)
    models = {model: lists(model) for model in (random_model(rng) for _ in range(250))}
    proved = [(new, old) for new, old in permutations(models, 2) if is_within(new, old)]
    assert len(proved) > 1000
    assert [(new, old) for new, old in proved if not models[new] <= models[old]] == []
