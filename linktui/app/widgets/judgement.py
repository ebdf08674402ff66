"""Lines that say how a design fares once built. Each asks a worker, and fills in when it can."""

from __future__ import annotations

from functools import partial

from textual.content import Content

from export.assembly import Assembly
from export.built_units import built_length, built_size
from export.footprint import overall_size
from export.verdict import Verdict
from linktui.app import built
from linktui.app.built import AsBuilt
from linktui.app.jobs import Latest
from linktui.app.study import Study
from linktui.app.widgets.line import Line
from linktui.app.wording import count, fault_text, figures, lines, plain, sentence, standing
from linktui.app.workspace import Workspace
from synth.designs.design import Design
from synth.progress import Monitor

# Typing changes the design at every key, and a layout is not begun for each.
_PAUSE = 0.25


class VerdictLine(Line):
    app: Workspace
    design: Design | None = None
    verdict: Verdict | None = None

    def judge(self, design: Design) -> None:
        def work(monitor: Monitor) -> Verdict:
            monitor.stop.wait(_PAUSE)
            monitor.raise_if_cancelled()
            return built.verdict(design, monitor)

        if design is not self.design:
            self.design = design
            self._hold(None)
            self.show(plain("Working out whether it will run…", "$foreground-muted"))
            self.app.jobs.start(self, "verdict", work, self._judged, self._failed)

    def withhold(self, reason: str) -> None:
        self.design = None
        self._hold(None)
        self.workers.cancel_group(self, "verdict")
        self.show(plain(reason, "$foreground-muted"))

    def _hold(self, verdict: Verdict | None) -> None:
        """A screen may have a key that applies the cure."""
        before, self.verdict = self.verdict, verdict
        if (before and before.cure) or (verdict and verdict.cure):
            self.screen.refresh_bindings()

    def _judged(self, verdict: Verdict) -> None:
        self._hold(verdict)
        colour = {"run": "success", "miss": "warning"}.get(verdict.outcome, "error")
        self.show(plain(verdict.text, f"$text-{colour}"))

    def _failed(self, fault: BaseException) -> None:
        self.show(plain(f"There is no verdict. {fault_text(fault)[1]}", "$text-error"))


class MachineFacts(Line):
    """The size and the mass of the machine that would be exported, and its count of parts."""

    app: Workspace
    design: Design | None = None

    def describe(self, design: Design | None) -> None:
        def work(monitor: Monitor) -> Content:
            assert design is not None
            monitor.stop.wait(_PAUSE)
            monitor.raise_if_cancelled()
            return _facts(design, built.appraisal(design, monitor).assembly)

        if design is None:
            self.workers.cancel_group(self, "facts")
            self.show("")
        elif design is not self.design:
            self.show(plain("Laying out the parts…", "$foreground-muted"))
            self.app.jobs.start(self, "facts", work, self.show, lambda _: self.show(""))
        self.design = design


def _facts(design: Design, assembly: Assembly | None) -> Content:
    if assembly is None:
        return plain("It has no layout, so no size or mass.", "$foreground-muted")
    tall = max(part.top for part in assembly.parts) - min(part.z for part in assembly.parts)
    *sides, last = (built_length(design, side) for side in (*overall_size(assembly), tall))
    cut = sum(part.component.cut for part in assembly.parts)
    facts = {
        "Size": " × ".join([*(side.split()[0] for side in sides), last]),
        "Mass": f"{assembly.mass:.3g} kg",
        "Parts": f"{cut} to cut, {len(assembly.parts) - cut} to buy",
        "Stack": count(len(assembly.layers), "layer"),
    }
    rows = (Content.assemble((f"{k:<6}", "$foreground-muted"), text) for k, text in facts.items())
    return lines(*rows, plain(sentence(built_size(design, assembly.scale))))


class Figures(Line):
    """The designed errors, and beneath them those as built.

    The last design's stay, dimmed, until the new ones are known, so that nothing flickers.
    """

    app: Workspace
    study: Study | None = None
    as_built: AsBuilt | None = None
    _of: Study | None = None
    _estimates: Latest | None = None

    def present(self, study: Study) -> None:
        self.study = study
        self._estimates = self._estimates or Latest(self.app.jobs, self, "estimate")
        work = partial(built.estimate, study.design)
        self._estimates.ask(work, partial(self.learn, study), self.app.log)
        self._write()

    def learn(self, study: Study, as_built: AsBuilt) -> None:
        """An estimate never takes the place of a layout's figures."""
        known = self._of is self.study and self.as_built is not None
        if not known or (study is self.study and not as_built.estimated):
            self._of, self.as_built = study, as_built
            self._write()

    def _write(self) -> None:
        if self.study:
            self.show(self._worded(self.study, stale=self._of is not self.study))

    def _worded(self, study: Study, stale: bool) -> Content:
        return figures(study, self.as_built, stale)


class Standing(Figures):
    """The same in a column, with the change since `before` and with each limit."""

    before: Study | None = None

    def _worded(self, study: Study, stale: bool) -> Content:
        return standing(study, self.before, self.as_built, stale)
