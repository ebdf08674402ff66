"""A glance at a piece of work before it is opened."""

from dataclasses import dataclass

from linktui.app.charts import output_chart
from linktui.app.checking import spec_chart
from linktui.app.project import Project
from linktui.app.study import Study, study
from linktui.app.widgets.mechanism_view import MechanismView
from linktui.app.widgets.picture import Picture
from linktui.app.widgets.plot import Chart, Map, Plot


@dataclass(frozen=True)
class Preview:
    name: str
    chart: Chart | Map
    study: Study | None = None

    def pictures(self) -> list[Picture]:
        plot, linkage = Plot(), MechanismView()
        plot.show(self.chart)
        linkage.show(self.study, self.study.summary.title if self.study else None)
        return [plot, linkage] if self.study else [plot]


def preview(project: Project) -> Preview:
    if project.design and not project.outdated:
        studied = study(project.design)
        return Preview(project.draft.name, output_chart(studied), studied)
    return Preview(project.draft.name, spec_chart(project.draft.spec())[0])
