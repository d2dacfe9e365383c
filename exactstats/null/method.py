"""What the planner is asked (`Request`), and what each way to a null law tells it (`Method`)."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, TypeVar, cast

from exactstats.cost import Work
from exactstats.design import Design, Options
from exactstats.kinds import Number, Side
from exactstats.null.law import Goal, Law
from exactstats.schemes.base import Scheme
from exactstats.statistics.base import Statistic

Made = TypeVar("Made")

# What each label promises, as `explain` shows it.
ACCURACY = {
    "exact": "rounding only",
    "bounded": "a proven enclosure",
    "numerical": "an estimated error",
    "monte-carlo": "sampling error",
    "rare-event": "sampling error, relative to the tail",
    "asymptotic": "a limit law; no bound",
    "moment-fit": "a fitted law; no bound",
    "bootstrap": "sampling error; inexact size",
}
WHOLE_LAW = Goal()


@dataclass(frozen=True, eq=False)
class Request:
    """A statistic under a scheme, what is wanted of its law, and the user's options."""

    statistic: Statistic
    scheme: Scheme
    options: Options = field(default_factory=Options)
    goal: Goal = WHOLE_LAW
    _shared: dict[Any, Any] = field(default_factory=dict, repr=False)

    @classmethod
    def of(cls, statistic: Statistic, design: Design, options: Options) -> "Request":
        """The request for the whole law, under the scheme that the design alone tells."""
        return cls(statistic, statistic.scheme(design), options)

    @property
    def design(self) -> Design:
        """The scheme's design."""
        return self.scheme.design

    @property
    def sides(self) -> tuple[Side, ...]:
        """The tails that reject."""
        return self.statistic.sides(self.design.alternative)

    @property
    def centre(self) -> Number | None:
        """The mean under the null hypothesis, where a formula gives it."""
        return self.shared(_centre)

    def side_of(self, observed: Number | None) -> Side:
        """The rejecting tail, or of two the one that `observed` more likely lies in."""
        if len(self.sides) == 1 or observed is None or self.centre is None:
            return self.sides[0]
        return "<=" if observed < self.centre else ">="

    def asking(self, goal: Goal) -> "Request":
        """This request with another goal. It keeps all that is `shared`."""
        return Request(self.statistic, self.scheme, self.options, goal, self._shared)

    def afresh(self, options: Options) -> "Request":
        """This request with other options, and nothing computed."""
        return Request(self.statistic, self.scheme, options, self.goal)

    def shared(self, make: Callable[["Request"], Made]) -> Made:
        """``make(self)``, computed once for all methods and goals.

        What is made should not hold the request, or its arrays would outlive their use.
        """
        if make not in self._shared:
            self._shared[make] = make(self)
        return cast(Made, self._shared[make])

    def forget(self, make: Callable[["Request"], object]) -> None:
        """Let go of something `shared`, which is made again if it is needed."""
        self._shared.pop(make, None)

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "_shared": {}}

    def __str__(self) -> str:
        ties = " with ties" if self.design.ties else ""
        return f"{self.statistic.name!r} at {self.scheme}{ties}"


def _centre(request: Request) -> Number | None:
    return request.statistic.null_mean(request.scheme)


class Method(ABC):
    """One way to a null law. It imports its engine only when it is asked for work or a law."""

    # The algorithm, as its field names it; and the `method` that its results carry.
    name: str
    label: str
    # Whether it serves random draws, so that a seed's digits depend on which method is taken.
    random = False

    @abstractmethod
    def applies(self, request: Request) -> bool:
        """Whether it can serve this statistic and scheme, given time. This must be quick."""

    @abstractmethod
    def law(self, request: Request) -> Law:
        """The law, which puts off its work until it is asked, and then may serve any goal."""

    def work(self, request: Request) -> Work:
        """What the request's goal takes.

        Where the estimate itself takes work, `require` that first. By default the law is asked.
        """
        goal = request.goal
        work = request.shared(self.law).work(goal, request.side_of(goal.observed))
        return work.times(len(request.sides)) if goal.alphas else work

    def accuracy(self, request: Request) -> str:
        """How far its answer can be off, in a few words."""
        return ACCURACY[self.label]

    def patience(self, request: Request) -> float:
        """The seconds that `auto` may spend on it, where that is more than on other methods."""
        return 0.0

    def serves_auto(self, request: Request) -> bool:
        """Whether `auto` may take it. An approximation says so where it beats a simulation."""
        return self.label not in ("asymptotic", "moment-fit")
