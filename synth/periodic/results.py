"""The best design for each count of stages, checked from its dimensions alone."""

from __future__ import annotations

from dataclasses import dataclass, field, replace

import numpy as np

from synth.arrays import Floats
from synth.designs.design import Design
from synth.designs.response import respond
from synth.errors import InputError, NoMechanismError
from synth.model.limits import Margin, longest_link, margins
from synth.periodic.encoding import Chains
from synth.periodic.maxima import count_maxima, count_repeats
from synth.periodic.problem import ChainProblem
from synth.periodic.search.fitting import Fitter

# A longer chain leads only if its error is under this share of a shorter one's.
_WORTH_A_STAGE = 0.995
_WORTH_MAKING_A_STAGE = 0.97


@dataclass(frozen=True)
class ChainResult:
    design: Design
    error: float
    generated: Floats


@dataclass
class ChainResults:
    """The `fitter` says what a design's error is."""

    fitter: Fitter
    by_stages: dict[int, ChainResult] = field(default_factory=dict)
    nearest_miss: Margin | None = None

    @property
    def problem(self) -> ChainProblem:
        return self.fitter.problem

    def offer(self, chains: Chains) -> bool:
        """Keep the first chain if it is the best of its count. False if it breaks a limit."""
        if not np.isfinite(chains.x[0]).all():
            return False
        try:
            design = self.fitter.design(chains)
        except (ValueError, ArithmeticError):
            return False
        return self.offer_design(design, chains.stages)

    def offer_design(self, design: Design, stages: int) -> bool:
        spec = self.problem.spec
        try:
            response = respond(design)
        except InputError:
            return False
        worst = min(margins(spec.limits, design.mechanism, response.at), key=lambda m: m.spare)
        if not worst.holds:
            if self.nearest_miss is None or worst.spare > self.nearest_miss.spare:
                self.nearest_miss = worst
            return False
        error = self.fitter.error(design)
        if stages not in self.by_stages or error < self.by_stages[stages].error:
            self.by_stages[stages] = ChainResult(design, error, np.real(response.generated[:-1]))
        return True

    def suit_fitter(self) -> None:
        """Let the fitter suit itself to the longest chain so far, and judge all again by it."""
        if not self.by_stages:
            return
        suited = self.fitter.suited_to(self.by_stages[max(self.by_stages)].design)
        if suited is not self.fitter:
            self.fitter = suited
            for stages, result in self.by_stages.items():
                self.by_stages[stages] = replace(result, error=suited.error(result.design))

    @property
    def leading_count(self) -> int:
        """The fewest stages that reach the wanted error, or else as good as the least error."""
        spec = self.problem.spec
        fewest = min(spec.mechanism.least_drag_links, max(self.by_stages))
        errors = {count: one.error for count, one in self.by_stages.items() if count >= fewest}
        worth = _WORTH_MAKING_A_STAGE if spec.search.minimize == "as-built" else _WORTH_A_STAGE
        enough = max(min(errors.values()) / worth, spec.search.wanted_error or 0)
        return min(count for count, error in errors.items() if error <= enough)

    @property
    def leader(self) -> ChainResult | None:
        return self.by_stages[self.leading_count] if self.by_stages else None

    @property
    def good_enough(self) -> bool:
        """The wanted error is reached, or one that no machine could be built to."""
        enough = self.problem.spec.search.wanted_error or 1e-6 * self.problem.unit
        return self.leader is not None and self.leader.error <= enough

    def stalled(self, stages: int, patience: int = 3, gain: float = 0.02) -> bool:
        """The last few stages together took less than `gain` off the error."""
        before = [r.error for count, r in self.by_stages.items() if count <= stages - patience]
        return bool(before and self.leader and self.leader.error > (1 - gain) * min(before))

    def designs(self, notes: list[str]) -> list[Design]:
        """The leader, with these notes on the search, then every other count from 0 up."""
        if not self.by_stages:
            raise NoMechanismError(
                f"The nearest design breaks limits.{self.nearest_miss.key}. {self.nearest_miss} "
                "Relax that limit or raise search.effort."
                if self.nearest_miss
                else "No chain assembles within the limits. Relax [limits] or raise search.effort."
            )
        first = self.leading_count
        return [
            replace(result.design, notes=(*self._notes(result), *(notes if count == first else ())))
            for count, result in sorted(self.by_stages.items(), key=lambda c: (c[0] != first, c[0]))
        ]

    def _notes(self, result: ChainResult) -> list[str]:
        problem, notes = self.problem, []
        made, wanted = count_maxima(result.generated), problem.maxima
        if made != wanted:
            note = f"The output has {_maxima(made)} a period, and the target has {wanted}."
            if result.design.type == "slider-crank":
                note += ' A slider-crank makes only one: try mechanism.type = "geared-five-bar".'
            notes.append(note)
        if (repeats := count_repeats(problem.values)) > 1:
            notes.append(
                f"The target is one curve {repeats} times over. A simpler machine makes that curve "
                f"once, with its input turning {repeats} times as fast."
            )
        longest = problem.spec.limits.max_length
        short = np.ptp(result.generated) < 1.8 * problem.unit
        if longest and short and longest_link(result.design.mechanism) > 0.99 * longest:
            notes.append("The stroke falls short of the target's, with limits.max_length reached.")
        return notes


def _maxima(count: int) -> str:
    return "1 maximum" if count == 1 else f"{count} maxima"
