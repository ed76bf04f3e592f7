"""Replaces the checks in an arm that the corpus never enters by one refusal: as sound, and shorter."""

from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace

from filtergen import _skeleton as sk
from filtergen._observable import Observable
from filtergen._observe import in_place, observer
from filtergen._request import Options
from filtergen._slice import sliced


def unused(
    checks: sk.Skeleton, values: Sequence[object], options: Options, *, short: bool = False
) -> frozenset[sk.Statement]:
    """The first statements of the arms to cut: those longer than a refusal, or the `short` ones too.

    An arm that no value enters may still be a rare one. So a fork is cut only if enough values reach it,
    and enough is the least at which few values would be rejected had each in turn been left out.
    """
    forks = {body[0]: fork for body, fork in _arms(checks) if short or _is_long(body)}
    found = list(visits(checks, {*forks, *forks.values()}, values, options).values())
    count = Counter(each for visited in found for each in visited)
    alone = sorted(
        (
            max((count[forks[arm]] for arm in visited if arm in forks and count[arm] == 1), default=0)
            for visited in found
        ),
        reverse=True,
    )
    spare = int(options.epsilon * len(found) / 4)
    enough = max(1, alone[spare] if spare < len(alone) else 0)
    return frozenset(arm for arm, fork in forks.items() if not count[arm] and count[fork] >= enough)


def visits(
    checks: sk.Skeleton, watched: Collection[sk.Statement], values: Sequence[object], options: Options
) -> dict[int, set[sk.Statement]]:
    """The watched statements that each accepted value comes to."""
    observe = observer(checks, [sk.Check(each, sk.FALSE) for each in watched], options)
    return {
        at: {check.anchor for check in seen.refuted}
        for at, seen in enumerate(map(observe, values))
        if not seen.stopped
    }


def pruned(checks: sk.Skeleton, cut: Collection[sk.Statement]) -> sk.Skeleton:
    if not cut:
        return checks

    def change(body: sk.Body) -> sk.Body:
        if body and body[0] in cut:
            site = next(filter(None, map(sk.site_of, sk.walk(body))), checks.entry)
            return (sk.Require(sk.FALSE, replace(site, reason=None)),)
        return tuple(sk.rebuilt(each, change) for each in body)

    procedures = {number: replace(each, body=change(each.body)) for number, each in checks.procedures.items()}
    rest = replace(checks, body=change(checks.body), procedures=procedures)
    kept = [(in_place(each), site) for each in rest.statements() if (site := sk.site_of(each))]
    return sliced(rest, kept, Observable(rest))


def _arms(checks: sk.Skeleton) -> Iterator[tuple[sk.Body, sk.Statement]]:
    """Each body that control may pass by, with the statement that forks."""
    for fork in checks.statements():
        if not isinstance(fork, sk.Block):
            yield from ((body, fork) for body in sk.bodies(fork)[isinstance(fork, sk.Try) :] if body)


def _is_long(body: sk.Body) -> bool:
    return bool(body[1:] or sk.bodies(body[0])) or isinstance(body[0], sk.Call)
