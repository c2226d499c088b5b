"""How an analysis speaks to the front end that runs it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import count

from lvgg.errors import Spelling

READING, PREPARING, WRITING = "reading", "preparing", "writing the results"
FITTING, CHOOSING, STABILITY = "fitting", "choosing the penalties", "measuring stability"
TESTING, ENRICHMENT = "testing all pairs", "testing the gene sets"


@dataclass(frozen=True)
class Stage:
    """A part of the work, and how long it should take. It has about so many `steps`, if any."""

    name: str
    seconds: float
    steps: int = 0
    unit: str = "fit"


@dataclass(frozen=True)
class Plan:
    """The work that follows the reading, and the `shortcuts` that would lessen it.

    If `dense_bytes` is set, the figures hold for few edges, and many could take that much memory.
    """

    stages: Sequence[Stage]
    bytes: float
    dense_bytes: float | None = None
    shortcuts: Sequence[str] = ()

    @property
    def seconds(self) -> float:
        return sum(stage.seconds for stage in self.stages)


@dataclass(frozen=True, kw_only=True)
class Reporter:
    """A front end's ways of telling its user what an analysis is doing.

    `spelling` names the settings in a warning.
    `expect` gets the plan as soon as there is one, `begin` the name of each stage, and `progress` a
    few words on the step that is under way. `advance` is called as each step ends.
    """

    notice: Callable[[str], object]
    warning: Callable[[str], object]
    spelling: Spelling
    expect: Callable[[Plan], object] = lambda _: None
    begin: Callable[[str], object] = lambda _: None
    progress: Callable[[str], object] = lambda _: None
    advance: Callable[[], object] = lambda: None

    def begin_tests(self, plan: Plan) -> Callable[[str], None]:
        """Announce the tests, and return what they call as each step begins."""
        begun = count()

        def next_step(words: str) -> None:
            if next(begun):
                self.advance()
            self.progress(words)

        self.expect(plan)
        self.begin(TESTING)
        return next_step
