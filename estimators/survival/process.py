"""The model: what can happen to a fish from one season to the next. Every likelihood follows from this.

A fish keeps or loses each tag, then survives or dies, then stays or leaves, then spawns or skips, and then is
met or missed in each stream. A simpler model is one in which some of these chances are 0 or 1.
"""

from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

# Rates are known by number, and the first two are constants. Factor 2k is rate k, and 2k + 1 its complement.
ZERO, ONE = 0, 1
Factors = tuple[int, ...]

# A place above 0 is the number of years that the fish has skipped, as far as the model counts them.
PRESENT, EMIGRATED = 0, -1
UNKNOWN_FATE, HARVESTED, KNOWN_DEAD = range(3)


class State(NamedTuple):
    """`tags` has a bit for each stream whose tag the fish still has."""

    place: int
    tags: int


# Dead, or without a tag: either way, never heard of again.
SILENT = State(PRESENT, 0)


class Step(NamedTuple):
    """The rates that apply from one season to the next, and what was seen in the next."""

    S: int
    r: int
    reporting: int
    fidelity: int
    skip: int
    fate: int
    # The tags that work in the next season, and those of them that are put on in it.
    carried: int
    gained: int
    retention: tuple[int, ...]
    p: tuple[int, ...]
    met: tuple[int, ...]
    # By the years skipped. The last holds from then on.
    resume: tuple[int, ...]


def yes(rate: int) -> Factors:
    return (2 * rate,)


def no(rate: int) -> Factors:
    return (2 * rate + 1,)


def ways(state: State, step: Step) -> Iterator[tuple[State, Factors]]:
    """Each way in which what was seen can have come about: the next state, and the factors of its chance."""
    unseen = step.fate == UNKNOWN_FATE and not any(step.met)
    for tags, kept in _tags_kept(state.tags & step.carried, step):
        if not tags:
            if unseen:
                yield SILENT, kept
        elif step.fate == HARVESTED:
            yield SILENT, kept + no(step.S) + yes(step.r) + yes(step.reporting)
        elif step.fate == KNOWN_DEAD:
            yield SILENT, kept + no(step.S)
        else:
            if unseen:
                yield SILENT, kept + no(step.S) + no(step.r)
                yield SILENT, kept + no(step.S) + yes(step.r) + no(step.reporting)
            for place, moved in _moves(state.place, step):
                following = State(place, tags | step.gained)
                yield following, kept + yes(step.S) + moved + _encounters(following, step)


def _tags_kept(tags: int, step: Step) -> Iterator[tuple[int, Factors]]:
    choices = [
        ((1 << stream, yes(retention)), (0, no(retention)))
        for stream, retention in enumerate(step.retention)
        if tags >> stream & 1
    ]
    for choice in product(*choices):
        yield sum(bit for bit, _ in choice), sum((factors for _, factors in choice), ())


def _moves(place: int, step: Step) -> Iterator[tuple[int, Factors]]:
    if place == EMIGRATED:
        yield EMIGRATED, ()
        return
    spawns, skips = no(step.skip), yes(step.skip)
    if place != PRESENT:
        spawns, skips = yes(step.resume[place - 1]), no(step.resume[place - 1])
    yield PRESENT, yes(step.fidelity) + spawns
    yield min(place + 1, len(step.resume)), yes(step.fidelity) + skips
    yield EMIGRATED, no(step.fidelity)


def _encounters(state: State, step: Step) -> Factors:
    factors: Factors = ()
    for stream, (p, met) in enumerate(zip(step.p, step.met, strict=True)):
        chance = p if state.place == PRESENT and state.tags >> stream & 1 else ZERO
        factors += yes(chance) if met else no(chance)
    return factors
