"""Results that are kept on the object that they describe, and so go when it goes."""

from collections.abc import Callable
from functools import lru_cache, partial, wraps
from typing import Any, Concatenate, ParamSpec, Protocol, TypeVar

_MOST_RESULTS = 1024
Memo = dict[object, Any]


class _HasMemo(Protocol):
    memo: Memo


_Owner = TypeVar("_Owner", bound=_HasMemo)
_Rest = ParamSpec("_Rest")
_Result = TypeVar("_Result")


def remembered(
    function: Callable[Concatenate[_Owner, _Rest], _Result],
) -> Callable[Concatenate[_Owner, _Rest], _Result]:
    """Makes a function keep its latest results in the `memo` of its first argument."""

    @wraps(function)
    def lookup(owner: _Owner, /, *rest: _Rest.args, **named: _Rest.kwargs) -> _Result:
        if function not in owner.memo:
            owner.memo[function] = lru_cache(_MOST_RESULTS)(partial(function, owner))
        result: _Result = owner.memo[function](*rest, **named)
        return result

    return lookup
