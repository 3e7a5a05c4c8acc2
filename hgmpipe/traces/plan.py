"""How the traces of a family up to a bound are to be computed, and the merge that ends the work."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

from hgmpipe.datum import Datum
from hgmpipe.kernel import Ring, concatenated, to_words
from hgmpipe.traces.checks import check_by_direct_sum, check_weil_bound
from hgmpipe.traces.cost import ALWAYS_DIRECT, Cost, direct_seconds, merge_cost
from hgmpipe.traces.direct import direct_traces
from hgmpipe.traces.gamma import GammaStep
from hgmpipe.traces.merge import add_ranges
from hgmpipe.traces.primes import SMALL_PRIME_LIMIT, count_up_to, prime_to, trace_primes
from hgmpipe.traces.ranges import trace_precision
from hgmpipe.traces.result import Traces
from hgmpipe.traces.starts import TYPICAL_Z, cheapest_walks
from hgmpipe.traces.steps import Step
from hgmpipe.traces.tree import PartialSums, Tree


@dataclass(frozen=True)
class TracePlan:
    datum: Datum
    bound: int
    prime_limit: int  # the direct sum serves the primes up to this, and the trees the rest
    trees: tuple[Tree, ...]

    @property
    def gamma_steps(self) -> list[GammaStep]:
        """Phase 1: each table once, at the highest precision needed, and after those it needs."""
        highest: dict[Fraction, int] = {}
        for prefactor in {tree.prefactor for tree in self.trees}:
            for need in prefactor.needs:
                for step in (*need.needs, need):
                    highest[step.fraction] = max(step.precision, highest.get(step.fraction, 0))
        return [GammaStep(*item) for item in sorted(highest.items(), reverse=True)]

    def merge(self, z: Fraction, sums: Sequence[PartialSums]) -> Traces:
        """The checked traces, from the partial sums of the trees in order."""
        datum = self.datum
        primes = trace_primes(datum, z, self.bound)
        direct = count_up_to(primes, self.prime_limit)
        small, large = primes[:direct], primes[direct:]
        values = to_words(direct_traces(datum, z, small.tolist()))
        if len(large):
            rest = add_ranges(Ring(large, trace_precision(datum)), self.trees, sums)
            values = concatenated([values, rest])
        traces = Traces(primes, values, prime_to(z.numerator - z.denominator, primes))

        check_weil_bound(datum, traces)
        if len(large):
            smallest = [int(part.primes[0]) for part in sums if len(part.primes)]
            check_by_direct_sum(datum, z, traces, [*smallest, int(large[-1])])
        return traces

    def merge_cost(self, z: Fraction) -> Cost:
        return merge_cost(self.datum, self.bound, self.prime_limit, len(self.trees))


def plan_traces(datum: Datum, bound: int, z: Fraction = TYPICAL_Z) -> TracePlan:
    """The amortized plan, unless the direct sum at every prime is expected to be faster.

    Either serves every z. The trees slow down as z grows, so a known z informs the choice.
    """
    direct = TracePlan(datum, bound, bound, ())
    if bound <= ALWAYS_DIRECT:
        return direct
    plan = amortized_plan(datum, bound)
    steps: list[Step] = [*plan.gamma_steps, *{tree.prefactor for tree in plan.trees}]
    seconds = sum(step.cost(bound).seconds for step in steps)
    seconds += sum(tree.cost(z, bound).seconds for tree in plan.trees)
    seconds += plan.merge_cost(z).seconds
    return plan if seconds < direct_seconds(datum, bound) else direct


def amortized_plan(datum: Datum, bound: int) -> TracePlan:
    """The plan that leaves to the direct sum only the primes that need it."""
    walks = cheapest_walks(datum)
    limit = max(SMALL_PRIME_LIMIT, 4 * datum.degree**2, *(walk.prime_limit for walk in walks))
    if limit >= bound:
        return TracePlan(datum, bound, bound, ())
    trees = (Tree(datum, walk, residue, limit) for walk in walks for residue in walk.classes)
    return TracePlan(datum, bound, limit, tuple(trees))
