"""The planner, which chooses the method for every test and words every refusal.

`auto` takes the first of these that fits its time:

1. an exact method, if it is quick;
2. a numerical method, if its error turns out to be negligible;
3. an exact method, with the time that is left;
4. an enclosure or the numerical answer, if that is tighter than a simulation would be;
5. an approximation that says it is close;
6. a simulation.

Where fewer than ten resamples reach the observed value, it turns to a rare-event estimate.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from contextvars import ContextVar
from dataclasses import dataclass, field, replace
from itertools import chain, islice

from exactstats.budget import OverBudgetError, auto_limit, current_limit, limits, require
from exactstats.design import METHODS, Options
from exactstats.errors import ExactStatsError, InputError, TooLargeError
from exactstats.kinds import Number
from exactstats.null.law import Tail
from exactstats.null.method import Method, Request
from exactstats.null.planned import PlannedLaw
from exactstats.null.rejection import rejection_tail
from exactstats.null.simulated import SMALL_DATA, Simulation, disagreement, limit_beside
from exactstats.schemes.base import Scheme
from exactstats.statistics.readings import CompoundStatistic

# What `auto` may spend on an exact answer before it looks at a numerical one.
QUICK_SECONDS = 2.0
# What it may spend on deterministic answers in all: on up to SMALL_DATA values, and on more.
PATIENT_SECONDS, PATIENT_SECONDS_LARGE = 2.8, 6.0
# An exact method this quick is taken without asking what the others would take.
NEGLIGIBLE_SECONDS = 0.02
# A numerical answer whose bounds are narrower than both of these is as good as any.
PRECISE_ABSOLUTE, PRECISE_RELATIVE = 2e-6, 2e-4
# Within this many times both, it is not worth the second or two that an enclosure would take.
NEARLY_PRECISE = 5.0
# A proven enclosure is preferred to an estimated error unless it is this many times wider.
PROOF_PREMIUM = 30.0
# The 99% interval of 9,999 resamples is this many times sqrt(p (1 - p)) wide.
SIMULATION_WIDTH = 0.05
# The most extreme of this many draws has a p-value near 0.05.
GLIMPSE = 19
# A Monte Carlo p-value from fewer hits than this can be off by a factor of 2 or more.
FEW_HITS = 10
# On up to this many values, `auto` makes a rare-event estimate however long that takes.
RARE_EVENT_VALUES = 2000
# It replaces a tail below the first of these that is not known within a factor of 10, unless the
# tail is known to be below the second, which the estimate may not reach.
SMALL_TAIL, DEEP_TAIL = 1e-3, 1e-20

_rare_events: ContextVar[bool] = ContextVar("rare_events", default=True)


@contextmanager
def without_rare_events() -> Iterator[None]:
    """Keep `auto` to the Monte Carlo test, whose size is exact, as a power study needs."""
    token = _rare_events.set(False)
    try:
        yield
    finally:
        _rare_events.reset(token)


def method_for_trials(scheme: Scheme, options: Options) -> str:
    """The method for a test whose law depends on the values, in each trial of a power study.

    There `auto` cannot spend seconds on a test. It counts only where that takes no more
    arrangements than the Monte Carlo test would draw.
    """
    if options.method != "auto":
        return options.method
    return "exact" if scheme.log_outcomes() <= math.log(options.resamples + 0.5) else "monte-carlo"


def _vague(tail: Tail) -> bool:
    low, high = tail.bounds or (0.0, 1.0)
    return tail.probability < SMALL_TAIL and high > max(10 * low, DEEP_TAIL)


def few_hits(request: Request, tail: Tail) -> bool:
    """Whether this is a Monte Carlo p-value that too few resamples reached."""
    if tail.method != "monte-carlo" or tail.n_resamples is None:
        return False
    doubled = len(request.sides) == 2 and request.design.two_sided == "double"
    return round(tail.probability * (tail.n_resamples + 1) / (1 + doubled)) - 1 < FEW_HITS


def _refused_seconds(error: TooLargeError) -> float:
    cause = error.__cause__
    return cause.work.seconds if isinstance(cause, OverBudgetError) else math.inf


@dataclass(frozen=True)
class Planner:
    """Chooses among `methods`. Of those with one label, the earlier are the better."""

    methods: Sequence[Method]

    def applicable(self, request: Request, *labels: str) -> list[Method]:
        """The methods that apply: those with one of the `labels`, if any are given."""
        return list(self.applying(request, *labels))

    def applying(self, request: Request, *labels: str) -> Iterator[Method]:
        """The same one by one, for a search that may end early."""
        for method in self.methods:
            if (not labels or method.label in labels) and method.applies(request):
                yield method

    def choose(self, request: Request) -> PlannedLaw:
        """The law by the method that the options name, or by the best that is quick."""
        if request.options.method == "auto":
            return _Automatic(self, request).choose()
        label, refused = request.options.method, []
        methods = self.in_order(self.applying(request, label), request)
        if not methods:
            raise self._unavailable(request)
        try:
            for method in methods:
                try:
                    return self.prepared(method, request)
                except TooLargeError as error:
                    refused.append(error)
            raise min(refused, key=_refused_seconds)
        finally:
            # As in `require`, their tracebacks would make a cycle that holds the request's arrays.
            refused.clear()

    def in_order(self, methods: Iterable[Method], request: Request) -> list[Method]:
        """Methods with one label, in the order in which to try them: exact ones by their work."""
        others = iter(methods)
        if (first := next(others, None)) is None:
            return []
        if first.label != "exact":
            return [first] if first.random else [first, *others]
        costs: dict[Method, tuple[bool, float]] = {}
        limit, best = current_limit(), math.inf
        for method in chain([first], others):
            # Estimating can take work too, and must not cost more than a better method could save.
            try:
                with limits(seconds=best / 10) if best / 10 < limit.seconds else nullcontext():
                    work = method.work(request)
                unfit, seconds = work.bytes > limit.bytes, work.seconds
            except TooLargeError:
                unfit, seconds = True, math.inf
            costs[method], best = (unfit, seconds), best if unfit else min(best, seconds)
            if best < NEGLIGIBLE_SECONDS:
                break
        return sorted(costs, key=costs.__getitem__)

    def prepared(self, method: Method, request: Request) -> PlannedLaw:
        """This method's law, unless its work passes the limits."""
        law = PlannedLaw(method, request, self.refusal)
        with law.refusing():
            require(method.work(request))
        return law

    def rare_event(self, request: Request) -> PlannedLaw | None:
        """The rare-event law, if `auto` may turn to one for this request."""
        options = request.options
        if options.method == "auto" and options.n_resamples is None and _rare_events.get():
            for method in self.applicable(request, "rare-event"):
                with suppress(TooLargeError):
                    return self.prepared(method, request) if method.serves_auto(request) else None
        return None

    def typical(self, request: Request) -> Number | None:
        """A value whose p-value is near 0.05; None where the statistic cannot be simulated."""
        for method in self.applicable(request):
            if isinstance(method, Simulation):
                fixed = request.afresh(replace(request.options, seed=0))
                values = method.sampler(fixed).draw(0, GLIMPSE)
                return float(values.max() if request.sides[0] == ">=" else values.min())
        return None

    def labels(self, request: Request) -> list[str]:
        """The labels of the methods that apply, most accurate first."""
        labels = {method.label for method in self.applicable(request)}
        return [label for label in METHODS if label in labels]

    def _unavailable(self, request: Request) -> InputError:
        choices = ", ".join(map(repr, ["auto", *self.labels(request)]))
        return InputError(
            f"method={request.options.method!r} is not available for {request}; "
            f"the choices are {choices}"
        )

    def _would_do(self, label: str, request: Request) -> bool:
        if label not in ("bounded", "numerical"):
            return True
        for method in self.applicable(request, label):
            with suppress(TooLargeError):
                if method.work(request).within(current_limit()):
                    return True
        return False

    def refusal(self, method: Method, request: Request, error: OverBudgetError) -> TooLargeError:
        """The error for work that passes the limits, with the methods that would do."""
        if isinstance(method, Simulation):
            task = f"{request.options.resamples:,} resamples of {request}"
            return error.refusal(task, "ask for fewer with n_resamples")
        task = f"the {method.label} law of {request}"
        if request.options.method == "auto":
            return error.refusal(task, "name a rougher method, such as 'monte-carlo'")
        labels = self.labels(request)
        rougher = labels[labels.index(method.label) + 1 :]
        others = ", ".join(repr(label) for label in rougher if self._would_do(label, request))
        return error.refusal(task, "use method='auto'" + (f" (or {others})" if others else ""))


@dataclass(frozen=True)
class _Trial:
    """A law, and the tails with which it answered the goal."""

    law: PlannedLaw
    tails: list[Tail]

    def _widths(self) -> Iterator[tuple[float, float]]:
        for tail in self.tails:
            low, high = tail.bounds or (0.0, 1.0)
            yield high - low, tail.probability

    def precise(self, within: float = 1.0) -> bool:
        allowed = ((w, min(PRECISE_ABSOLUTE, PRECISE_RELATIVE * p)) for w, p in self._widths())
        return all(width <= within * most for width, most in allowed)

    @property
    def width(self) -> float:
        """How wide the bounds are, next to those of a simulation."""
        widths = (w / math.sqrt(max(p * (1 - p), 1e-4)) for w, p in self._widths())
        return max(widths, default=0.0) / SIMULATION_WIDTH


@dataclass
class _Automatic:
    """One run of `auto`, which keeps count of the time that its trials are estimated to take."""

    planner: Planner
    request: Request
    spent: float = 0.0
    notes: dict[str, None] = field(default_factory=dict)
    latest: Method | None = None

    def choose(self) -> PlannedLaw:
        law = self._deterministic() or self._approximate() or self._simulated()
        law = self._rare_event(law) or self._with_limit(law)
        if law.method != "exact":
            law.notes += tuple(self.notes)
        return law

    def _within(self, seconds: float) -> AbstractContextManager[None]:
        limit = auto_limit(max(seconds, 1e-9), self.request.scheme.cells)
        return limits(seconds=limit.seconds, memory=limit.bytes)

    def _offered(self, *labels: str) -> Iterator[Method]:
        methods = self.planner.applying(self.request, *labels)
        return (method for method in methods if method.serves_auto(self.request))

    def _deterministic(self) -> PlannedLaw | None:
        if exact := self._attempt("exact", QUICK_SECONDS):
            return exact.law
        small = self.request.scheme.cells <= SMALL_DATA
        patience = PATIENT_SECONDS if small else PATIENT_SECONDS_LARGE
        numerical = self._attempt("numerical", patience)
        if numerical and numerical.precise():
            return numerical.law
        if exact := self._attempt("exact", patience - self.spent, patient=True):
            return exact.law
        if numerical and numerical.precise(NEARLY_PRECISE):
            return numerical.law
        best = numerical
        if bounded := self._attempt("bounded", patience - self.spent):
            proven = numerical is None or bounded.width <= min(PROOF_PREMIUM * numerical.width, 1)
            best = bounded if proven else numerical
        return best.law if best and best.width <= 1 else None

    def _attempt(self, label: str, seconds: float, patient: bool = False) -> _Trial | None:
        """The first method with this label that answers the goal in so many seconds."""
        with self._within(seconds):
            methods = self.planner.in_order(self._offered(label), self.request)
        for method in methods:
            longer = method.patience(self.request) if patient or label != "exact" else 0.0
            try:
                with self._within(max(seconds, longer)):
                    law = self.planner.prepared(method, self.request)
                    self._turn_to(method)
                    trial = _Trial(law, self._answers(law))
                    if label != "exact":
                        self.spent += min(method.work(self.request).seconds, seconds)
                    return trial
            except TooLargeError as error:
                self._note(label, error.__cause__)
        return None

    def _note(self, label: str, cause: BaseException | None) -> None:
        if isinstance(cause, OverBudgetError) and cause.short_of_memory:
            self.notes[f"the {label} method was passed over: it {cause.excess}"] = None

    def _turn_to(self, method: Method) -> None:
        """Free the memory of the method that was tried last. Its answers are kept."""
        if self.latest is not None and self.latest is not method:
            self.request.forget(self.latest.law)
        self.latest = method

    def _answers(self, law: PlannedLaw) -> list[Tail]:
        """Put the goal to a law. A whole law that has errors is tried on a typical value."""
        request, value = self.request, self.request.goal.observed
        if isinstance(request.statistic, CompoundStatistic):
            return []
        if request.goal.alphas:
            cuts = (law.cuts(request.goal.alphas, side) for side in request.sides)
            return [cut.tail for side in cuts for cut in side]
        if value is None and law.method != "exact":
            value = self.planner.typical(request)
        return [] if value is None else [rejection_tail(law, request, value)]

    def _approximate(self) -> PlannedLaw | None:
        """An approximation, with a note where a quick simulation contradicts its p-value."""
        if (approximation := next(self._offered("asymptotic", "moment-fit"), None)) is None:
            return None
        law = self.planner.prepared(approximation, self.request)
        if self.request.goal.observed is not None:
            for method in islice(self._offered("monte-carlo"), 1):
                with suppress(TooLargeError), self._within(QUICK_SECONDS):
                    check = self.planner.prepared(method, self.request)
                    law.notes += disagreement(*self._answers(law), *self._answers(check))
        return law

    def _rare_event(self, chosen: PlannedLaw) -> PlannedLaw | None:
        """The rare-event law, where the chosen one says little about a small tail."""
        request, goal = self.request, self.request.goal
        if chosen.method == "exact" or goal.whole or not (law := self.planner.rare_event(request)):
            return None
        if chosen.method != "monte-carlo":
            small = request.scheme.cells <= RARE_EVENT_VALUES
            if not small or not any(map(_vague, self._answers(chosen))):
                return None
            chosen = self._simulated()
            self._turn_to(chosen.way)
        if goal.alphas:
            return law if min(goal.alphas) * (request.options.resamples + 1) < FEW_HITS else None
        return law if any(few_hits(request, tail) for tail in self._answers(chosen)) else None

    def _with_limit(self, law: PlannedLaw) -> PlannedLaw:
        """Give the limit law's p-value beside a simulated one that is too small to be resolved."""
        request = self.request
        large = request.scheme.cells > RARE_EVENT_VALUES
        if law.method != "monte-carlo" or request.goal.observed is None or not large:
            return law
        if any(few_hits(request, tail) for tail in self._answers(law)):
            for method in self.planner.applicable(request, "asymptotic")[:1]:
                with suppress(ExactStatsError), self._within(QUICK_SECONDS):
                    law.notes += limit_beside(
                        *self._answers(self.planner.prepared(method, request))
                    )
        return law

    def _simulated(self) -> PlannedLaw:
        """A simulation. With the default resamples it is never refused: it takes what it takes."""
        methods = list(self._offered("monte-carlo", "bootstrap"))
        methods = methods or self.planner.applicable(self.request)
        if not methods:
            raise InputError(f"no method is available for {self.request}")
        if methods[0].random and self.request.options.n_resamples is None:
            return PlannedLaw(methods[0], self.request, self.planner.refusal)
        return self.planner.prepared(methods[0], self.request)
