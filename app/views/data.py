"""The Data tab: uploads of CFD, and downloads of datasets, models and reports.

Uploads stay private to this browser tab.
"""

from collections.abc import Sequence
from functools import partial
from pathlib import PurePath
from typing import Any

import panel as pn

from msd_core.plot import theme
from msd_core.report import report_bytes
from msd_core.saved.model_file import model_to_bytes
from msd_core.support.messages import worded

from ..downloads import file_name
from ..failures import after_import, for_page
from ..labels import BUNDLED_SETS
from ..lesson_zip import lesson_zip
from ..session import REFIT_DELAY
from ..widgets.controls import bar, button, column, download, part_of_page, row
from ..widgets.text import Text
from .export_bar import ExportBar
from .upload_list import UploadList
from .view import AnySession, View

_REPORT = "One HTML file for the current settings, which opens with no network."
_LESSON = "A zip of a site on {}, which needs no server. It takes a few minutes."


class BaseData(View[AnySession]):
    """The Data tab. A subclass draws the nearest case, and may add controls."""

    taught_on = "the bundled airfoil"

    def __init__(
        self, session: AnySession, preview: list[Any], controls: Sequence[Any] = ()
    ) -> None:
        super().__init__(session)
        dataset = session.study.dataset
        self._uploads, self._models = UploadList(session), session.study.saved_models
        self._downloads = {
            name: download(
                theme.MODEL_NAMES[name],
                partial(file_name, session, f"{name}-model.nc"),
                partial(self._model_bytes, name),
            )
            for name in self._models
        }
        self._model_remark = Text(tone="caption")
        self._report = ExportBar(session, "report.html", report_bytes, _REPORT)
        self._lesson = ExportBar(session, "lesson.zip", lesson_zip, _LESSON.format(self.taught_on))
        bundled = (
            button(each.with_parameters, partial(session.open_study, name))
            for name, each in BUNDLED_SETS.items()
        )
        controls_panel = pn.Column(
            Text("Bundled data", "heading"),
            pn.FlexBox(*bundled, sizing_mode="stretch_width", styles={"flex": "none"}),
            self._uploads.layout,
            *session.host.import_controls(),
            *controls,
            Text("Take a model with you", "heading", margin=(12, 8, 0, 8)),
            Text("Fitted with the current settings, for msd predict and load_model."),
            bar(*self._downloads.values()),
            self._model_remark,
            Text("Hand on a report", "heading", margin=(12, 8, 0, 8)),
            self._report.layout,
            Text("Put the lesson on the web", "heading", margin=(12, 8, 0, 8)),
            self._lesson.layout,
            sizing_mode="stretch_both",
            styles={"overflow-y": "auto", "min-height": "0", "flex": "1 1 0"},
            **part_of_page("panel"),
        )
        report = pn.Column(
            Text(f"In use: {dataset.name}", "lead"),
            Text(dataset.summary()),
            Text("\n".join(worded(each, after_import) for each in dataset.notes), "caption"),
            sizing_mode="stretch_both",
            styles={"overflow-y": "auto", "min-height": "0", "flex": "0.7 1 0"},
            **part_of_page("panel"),
        )
        actions = bar(
            button("Decompose it", lambda: self.state.set("tab", "Decompose")),
            download(
                "Download dataset",
                lambda: f"{PurePath(dataset.name).stem}_dataset.nc",
                session.study.data_bytes,
                visible=dataset.private,
            ),
            button(
                "Back to the server's data",
                lambda: session.open_study(""),
                visible=dataset.private,
            ),
        )
        self.layout = row(controls_panel, column(report, actions, row(*preview), share=1.15))

    def show_case(self) -> None:
        """Draw the nearest case in the preview."""
        raise NotImplementedError

    def update(self) -> None:
        self.show_case()
        complete = self._complete_models()
        for widget in self._downloads.values():
            widget.disabled = complete.fresh is None
        remarks = [for_page(remark) for _, remark in (complete.fresh or {}).values()]
        self._model_remark.text = (
            "Fitting…" if complete.running else complete.error or " ".join(remarks).strip()
        )
        self._report.update()
        self._lesson.update()
        self._uploads.update()

    def _complete_models(self) -> Any:
        """Request the models to download. The job's result maps names to (model, remark)."""
        study, settings = self.session.study, self.state.settings
        return self.session.jobs.request(
            "complete",
            settings,
            lambda: {name: study.complete_model(name, settings) for name in self._models},
            REFIT_DELAY,
        )

    def _model_bytes(self, name: str) -> bytes:
        return model_to_bytes(self._complete_models().current()[name][0])
