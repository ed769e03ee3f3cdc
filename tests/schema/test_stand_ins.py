from itertools import product
from random import Random

import pytest

from xaclint.policy.globs import glob_matches
from xaclint.schema.stand_ins import TooManyStandInsError, is_local_name, stand_ins


def names_for(*globs, prefixes=(), taken=()):
    return {each.name for each in stand_ins(globs, "foreign", prefixes, taken).values()}


def test_names_read_like_their_globs():
    assert names_for() == {"foreign"}
    assert names_for(taken={"foreign"}) == {"foreign-2"}
    assert names_for("on*", "*Id") == {"foreign", "onforeign", "foreignId", "onforeignId"}
    assert names_for("f*") == {"z-foreign", "fforeign"}
    assert names_for("x:*", prefixes=["x"]) == {"foreign", "x:foreign"}


def test_a_class_with_one_name_has_no_twin():
    found = stand_ins(["ab*", "*bc", "ab*bc"], "foreign", (), ())
    assert found[frozenset(["ab*", "*bc"])] == ("abc", None)


def test_every_name_has_a_stand_in_that_matches_the_same_globs():
    names = ["".join(letters) for size in range(1, 6) for letters in product("abf", repeat=size)]
    for seed in range(40):
        rng = Random(seed)
        globs = {
            "*".join(rng.choices(["", "a", "b", "ab", "f"], k=rng.choice((2, 3)))) for _ in "123"
        }

        def matched(name, globs=globs):
            return frozenset(glob for glob in globs if glob_matches(glob, name))

        found = stand_ins(globs, "foreign", (), ())
        assert set(map(matched, names)) <= found.keys()
        for wanted, (name, twin) in found.items():
            assert is_local_name(name)
            assert matched(name) == matched(twin or name) == wanted
            assert name != twin


def test_globs_that_overlap_in_every_way_are_bounded():
    with pytest.raises(TooManyStandInsError):
        names_for(*(f"*{letter}*" for letter in "ABCDEFGHI"))
