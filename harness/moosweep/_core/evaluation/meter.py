"""Every evaluation of one run, and what the harness learns from them."""

import contextlib
from collections.abc import Iterator

import numpy as np

from moosweep._core.archive.archive import Archive, Kept
from moosweep._core.errors import ContractError, explain
from moosweep._core.evaluation import noise
from moosweep._core.evaluation.calls import Helpers
from moosweep._core.evaluation.clock import Clock
from moosweep._core.evaluation.journal import Journal
from moosweep._core.evaluation.native import native_evaluator
from moosweep._core.evaluation.simulator import Simulator
from moosweep._core.evaluation.starters import Starters
from moosweep._core.evaluation.violations import Violations, keys_of
from moosweep._core.penalties import BLANK, LEAST_PENALTY, is_blank
from moosweep._core.problem import Problem, parts_of
from moosweep._core.simulation import OPTION
from moosweep.compiled import Evaluator, Floats, Mask
from moosweep.compiled._evaluator import LIMITS

_SEEN = 2000  # solutions that are kept to look for penalties in, from all through a run


class Meter:
    """It takes the algorithm's coordinates, and gives minimised objectives, with BLANK for those that are missing.

    Attributes:
        tally: the array that compiled code counts in, laid out as `penalties` says.
        native: the problem for compiled loops, if no evaluation has to pass through Python.
        simulator: what makes the evaluations otherwise.
        violations: of the designs that it has evaluated, if any can be infeasible.
        archive, kept: the run's archive, if it has one, and how much of it is the result.
        seen: a sample of the feasible objectives, from all through the run.
        ranks_penalties: whether the algorithm asks which solutions have a penalty.
        blanks: the evaluations through Python that gave no objectives.
        unpaid: the designs that were simulated outside the budget, since the algorithm asked for their violation.
    """

    def __init__(
        self,
        problem: Problem,
        seed: int,
        clock: Clock | None = None,
        journal: Journal | None = None,
        helpers: Helpers | None = None,
        archive: Kept = False,
    ) -> None:
        self.problem, self.seed, self.clock = problem, seed, clock or Clock()
        parts = self._parts = parts_of(problem)
        self.tally = np.concatenate([np.zeros(LIMITS), np.full(problem.objectives, LEAST_PENALTY)])
        self.starters = None if parts.initial is None else Starters(parts)
        self.archive, self.kept = Archive(problem.variables, problem.objectives) if archive else None, archive
        self.native: Evaluator | None = None
        in_python = journal or parts.forgiving or callable(parts.constraints)
        if parts.compiled and not in_python and (not self.starters or self.starters.are_exact):
            log = self.archive.log if self.archive else np.empty(0)
            self.native = native_evaluator(parts, problem.variables, self.tally, log)
            self.tally = self.native.tally
        if parts.compiled and not parts.built_in:
            noise.seed_kernels(int(noise.generator(seed, 0).integers(2**31)))
        helpers = None if parts.compiled else helpers
        self.simulator = Simulator(parts.simulation, problem.objectives, seed, self.clock, journal, helpers)
        self.violations = Violations() if (problem.constrained or parts.forgiving) and not self.native else None
        self._maximises = any(problem.maximise)
        self._is_bare = not (parts.space or problem.constrained or parts.forgiving or archive)
        self.seen: list[Floats] = []
        self.ranks_penalties = False
        self.blanks = self.unpaid = self._seen_count = 0
        self._ahead: dict[bytes, tuple[Floats, float]] = {}

    def close(self) -> None:
        self.simulator.close()
        if self.archive:
            self.archive.close()

    @property
    def made(self) -> int:
        """The evaluations so far, as another thread may ask at any time."""
        return int(self.tally[0]) if self.native else self.simulator.made

    def values_at(self, X: Floats) -> Floats:
        if not self._parts.space:
            return X
        values = self._parts.space.decoded(X)
        if self.starters:
            self.starters.restore(X, values)
        return values

    def evaluate(self, X: Floats) -> tuple[Floats, Floats]:
        """Through Python. The objectives and the violations of at least one row; the caller counts them."""
        if self._ahead:
            return self._partly_known(X)
        before = self.simulator.made
        F, violation, whole = self.simulator.evaluate(self.values_at(X))
        F = F * self._parts.signs if self._maximises else F
        if not whole:
            blank = ~np.isfinite(F).all(axis=1)
            F[blank] = BLANK
            self.blanks += int(blank.sum())
        if self._parts.forgiving or self.clock.ran_out:
            violation = np.where(violation == np.inf, BLANK, np.minimum(violation, BLANK / 2))
        if self.violations:
            self.violations.add(X, violation)
        if self.archive:
            self.archive.add(before, X, F, violation)
        return F, violation

    def evaluate_one(self, X: Floats, F: Floats) -> float:
        """As `evaluate`, for a compiled loop's one row. It writes the objectives to F, and returns the violation."""
        if self._is_bare and not self._ahead and self.simulator.answers_into(X, F):
            if self._maximises:
                F *= self._parts.signs
            return 0.0
        F[:], violation = self.evaluate(X)
        return violation.item(0)

    def keep_for_later(self, X: Floats, F: Floats, violation: Floats) -> None:
        """The next evaluation of each of these rows will be answered from here."""
        self._ahead.update(zip(keys_of(X), zip(F, violation.tolist(), strict=True), strict=True))

    def _partly_known(self, X: Floats) -> tuple[Floats, Floats]:
        F, violation, rest = np.empty((len(X), self.problem.objectives)), np.empty(len(X)), []
        ahead, self._ahead = self._ahead, {}
        for i, key in enumerate(keys_of(X)):
            if key in ahead:
                F[i], violation[i] = ahead.pop(key)
            else:
                rest.append(i)
        if rest:
            F[rest], violation[rest] = self.evaluate(X[rest])
        self._ahead = ahead
        return F, violation

    def violation(self, X: Floats) -> Floats:
        """From memory. That of a design which is not known is worked out, beside the budget."""
        violation = self.violations.of(X) if self.violations else np.full(len(X), np.nan)
        if (unknown := np.isnan(violation)).any():
            if not self.problem.constrained:
                return np.where(unknown, 0.0, violation)
            violation[unknown] = np.minimum(self.problem.violation(self.values_at(X[unknown])), np.finfo(float).max)
            self.unpaid += int(unknown.sum()) * (not self._parts.compiled and not callable(self._parts.constraints))
        return violation

    @contextlib.contextmanager
    def naming_the_design(self) -> Iterator[None]:
        """Around compiled evaluations, which cannot put numbers into a message, nor pass on an exception."""
        try:
            yield
        except InterruptedError as error:
            raise ((self.archive.error or KeyboardInterrupt()) if self.archive and self.native else error) from None
        except FloatingPointError as error:
            if self.native and not np.isnan(self.native.culprit).any():
                values = self.values_at(self.native.culprit[None])
                try:
                    self._parts.simulation(values, {})
                except ContractError as failure:
                    raise FloatingPointError(str(failure).replace("evaluate", "the problem", 1)) from None
                explain(error, f"at {self._parts.simulation.shown(values[0])}; {OPTION}")
            raise

    def note(self, feasible: Floats, budget: int) -> None:
        if self._seen_count * budget <= _SEEN * self.tally.item(0):
            self.seen.append(feasible[~is_blank(feasible)][:_SEEN] if self.blanks else feasible[:_SEEN].copy())
            self._seen_count += len(feasible)

    def penalised(self, F: Floats) -> Mask:
        return np.asarray((self.tally[LIMITS:] <= F).any(axis=1)) | (is_blank(F) if self.blanks else False)
