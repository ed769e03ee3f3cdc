"""The smallest repair and the least extension of a small policy, by trying subsets in order."""

from itertools import combinations

from tests.oracle.model import imitable, marked


def minimum_repair(space, marks, *, total):
    """A smallest set of grants whose withdrawal leaves the policy consistent."""
    allowed, denied = marked(marks, "allow"), marked(marks, "deny")
    is_consistent = _consistency_test(space)
    return next(
        withdrawn
        for withdrawn in _subsets(allowed)
        if is_consistent(allowed - withdrawn, denied | withdrawn if total else denied)
    )


def least_extension(space, marks):
    """The marks of the consistent total extension that grants least, or None if there is none."""
    allowed, unset = marked(marks, "allow"), marked(marks, "unset")
    is_consistent = _consistency_test(space)
    for added in _subsets(unset):
        granted = allowed | added
        if is_consistent(granted, marks.keys() - granted):
            return {operation: "allow" if operation in granted else "deny" for operation in marks}
    return None


def _subsets(operations):
    for size in range(len(operations) + 1):
        yield from map(set, combinations(sorted(operations), size))


def _consistency_test(space):
    """A test that remembers each bypass it finds, since most subsets fail for a known reason."""
    bypasses = []

    def is_consistent(allowed, denied):
        if any(operation in denied and steps <= allowed for operation, steps in bypasses):
            return False
        leaks = imitable(space, allowed) & denied
        if leaks:
            operation = min(leaks)
            bypasses.append((operation, _needed_steps(space, allowed, operation)))
        return not leaks

    return is_consistent


def _needed_steps(space, allowed, operation):
    steps = set(allowed)
    for step in sorted(allowed):
        if operation in imitable(space, steps - {step}):
            steps.remove(step)
    return steps
