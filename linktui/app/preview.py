"""A glance at a piece of work before it is opened."""

from dataclasses import dataclass

from linktui.app.charts import output_chart, target_chart
from linktui.app.project import Project
from linktui.app.study import Study, study
from linktui.app.widgets.linkage import Linkage
from linktui.app.widgets.picture import Picture
from linktui.app.widgets.plot import Chart, Map, Plot
from synth.target.make import make_target


@dataclass(frozen=True)
class Preview:
    name: str
    chart: Chart | Map
    study: Study | None = None

    def pictures(self) -> list[Picture]:
        plot, linkage = Plot(), Linkage()
        plot.show(self.chart)
        linkage.show(self.study, self.study.summary.title if self.study else None)
        return [plot, linkage] if self.study else [plot]


def preview(project: Project) -> Preview:
    if project.design and not project.outdated:
        studied = study(project.design)
        return Preview(project.draft.name, output_chart(studied), studied)
    return Preview(project.draft.name, target_chart(make_target(project.draft.spec())))
