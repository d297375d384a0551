"""Your own CFD in, and datasets and models out. Uploads stay private to this browser tab."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import panel as pn

from msd_core import Dataset, MsdError, Settings
from msd_core.for_app import (
    MAX_TABLE_BYTES,
    MODELS,
    Array,
    Listed,
    Row,
    Study,
    dataset_to_bytes,
    import_files,
    model_to_bytes,
    parse_mapping,
    parse_row,
    read_airfoil,
    read_dataset,
    report_bytes,
    sort_files,
)
from msd_core.plot import theme

from ..failures import for_the_page
from ..jobs import SWEEPS, Job
from ..plots.field import CpPlot, Window
from ..plots.surface import SurfacePlot
from ..session import REFIT_DELAY, Session
from ..studies import prepare
from ..widgets.controls import bar, button, column, download, part_of_page, row
from ..widgets.text import Text
from ..widgets.upload import Upload, Uploaded
from .measured import Measured
from .upload_list import UploadList
from .view import View

MAX_UPLOAD_BYTES = 1_000_000_000
MAX_TYPED_CASES = 40
_BUNDLED = {"rae2822": "RAE2822: α and M∞", "naca-family": "NACA family: also thickness and camber"}
_HOW = (
    "Choose a dataset (.nc), or solver files: CSV, SU2 restart, Tecplot, VTK, CGNS or Plot3D. Add "
    "a table with the columns file, alpha and mach, or type the conditions afterwards. Uploads are "
    "seen by this browser tab alone, and stay until you remove them or it closes or reloads."
)


class DataView(View):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        dataset = session.study.dataset
        self._outline: Array | None = None
        self._files: list[str] = []  # the names of the last upload
        self._importing: tuple[object, Callable[[], Study]] | None = None
        self._problem, measured = Text(tone="warning"), Measured(session)
        self._conditions = pn.Column(sizing_mode="stretch_width")
        self._parameters = pn.widgets.TextInput(
            label="Further parameters, as columns of the table (optional)",
            placeholder="thickness, camber",
            sizing_mode="stretch_width",
            margin=(2, 8),
        )
        self._mapping = pn.widgets.TextInput(
            label="Columns with other names (optional)",
            placeholder="pressure=p_static, mach=Ma_local",
            sizing_mode="stretch_width",
            margin=(2, 8),
        )
        self._field = CpPlot(session, Window(session.domain), "data", "Cp of the nearest case")
        self._surface = SurfacePlot("data-surface", session, {"CFD": {"color": theme.REFERENCE}})
        self._downloads = {
            name: download(
                theme.MODEL_NAMES[name], f"{name}-model.nc", partial(self._model_bytes, name)
            )
            for name in MODELS
        }
        self._model_remark = Text(tone="caption")
        self._reported: Settings | None = None  # the settings that a report was asked for
        self._build = button("Build the report", self._ask_for_report)
        self._save = download(
            "Download the report", "report.html", lambda: self._report().current()
        )
        self._report_remark = Text(tone="caption", align="center")
        bundled = (
            button(label, partial(session.open_study, name)) for name, label in _BUNDLED.items()
        )
        bring = pn.Column(
            Text("Bundled databases", "heading"),
            bar(*bundled),
            UploadList(session).layout,
            Text("Bring your own CFD", "heading"),
            Text(_HOW),
            bar(
                self._upload(
                    "Upload CFD files",
                    self._take_files,
                    MAX_UPLOAD_BYTES,
                    multiple=True,
                    css_classes=["primary"],
                ),
                self._upload("Add an outline (optional)", self._take_outline, MAX_TABLE_BYTES),
            ),
            self._parameters,
            self._mapping,
            self._problem,
            self._conditions,
            Text("Compare with a measurement", "heading", margin=(12, 8, 0, 8)),
            Text(
                "A table of x/c and Cp is drawn on every Cp plot, at any α and M∞: set those to "
                "match it."
            ),
            bar(self._upload("Upload measured Cp", measured.take, MAX_TABLE_BYTES)),
            measured.layout,
            Text("Take a model with you", "heading", margin=(12, 8, 0, 8)),
            Text("Fitted with the current settings, for msd predict and load_model."),
            bar(*self._downloads.values()),
            self._model_remark,
            Text("Hand on a report", "heading", margin=(12, 8, 0, 8)),
            bar(self._build, self._save, self._report_remark),
            sizing_mode="stretch_both",
            styles={"overflow-y": "auto", "min-height": "0", "flex": "1 1 0"},
            **part_of_page("panel"),
        )
        report = pn.Column(
            Text(f"In use: {dataset.name}", "lead"),
            Text(dataset.summary()),
            Text("\n".join(map(for_the_page, dataset.notes)), "caption"),
            sizing_mode="stretch_both",
            styles={"overflow-y": "auto", "min-height": "0", "flex": "0.7 1 0"},
            **part_of_page("panel"),
        )
        actions = bar(
            button("Decompose it", lambda: self.state.set("tab", "Decompose")),
            download(
                "Download dataset",
                "dataset.nc",
                lambda: dataset_to_bytes(dataset),
                visible=dataset.private,
            ),
            button(
                "Back to the server's data",
                lambda: session.open_study(""),
                visible=dataset.private,
            ),
        )
        self.layout = row(
            bring, column(report, actions, row(self._field, self._surface), share=1.15)
        )

    def update(self) -> None:
        session, snapshot = self.session, self.session.snapshots[self.state.case]
        if self.changed("case", snapshot):
            self._field.show(snapshot.cp, snapshot.domain)
            self._surface.show({"CFD": snapshot.wall})
        complete = self._complete_models()
        for widget in self._downloads.values():
            widget.disabled = complete.fresh is None
        remarks = [remark for _, remark in (complete.fresh or {}).values()]
        self._model_remark.text = (
            "Fitting…" if complete.running else complete.error or " ".join(remarks).strip()
        )
        self._show_report()
        if self._importing:
            job = session.jobs.request("import", *self._importing)
            self._problem.text = job.error
            if not job.running:
                self._importing = None
            if study := job.fresh:
                session.open_study(session.uploads.add(study.dataset, self._files), study)

    def _ask_for_report(self) -> None:
        self._reported = self.state.settings
        self.session.jobs.cancel("report")  # so that a failed one is tried again
        self.session.redraw()

    def _report(self) -> Job[bytes]:
        work = partial(report_bytes, self.session.study, self.state.settings)
        return self.session.jobs.request("report", self.state.settings, work, pool=SWEEPS)

    def _show_report(self) -> None:
        if self._reported != self.state.settings:
            self._reported = None
            self.session.jobs.cancel("report")
        job: Job[bytes] = self._report() if self._reported else Job()
        self._save.disabled, self._build.disabled = not job.fresh, job.running or bool(job.fresh)
        about = "One HTML file for the current settings, which opens with no network."
        self._report_remark.text = "Building…" if job.running else job.error or about

    def _complete_models(self) -> Any:
        study, settings = self.session.study, self.state.settings
        return self.session.jobs.request(
            "complete",
            settings,
            lambda: {name: study.complete_model(name, settings) for name in MODELS},
            REFIT_DELAY,
        )

    def _model_bytes(self, name: str) -> bytes:
        return model_to_bytes(self._complete_models().current()[name][0])

    def _upload(
        self, label: str, take: Callable[[list[Uploaded]], None], limit: int, **params: Any
    ) -> Upload:
        def taken(files: list[Uploaded]) -> None:
            self._problem.text = ""
            take(files)

        return Upload(
            taken,
            lambda message: setattr(self._problem, "text", message),
            limit,
            label=label,
            **params,
        )

    def _take_outline(self, files: list[Uploaded]) -> None:
        self._outline = read_airfoil(files[0])
        self.session.notify(
            f"The outline in {files[0].name} will be used for the next solver files."
        )

    def _take_files(self, files: list[Uploaded]) -> None:
        batch = sort_files(files, self._parameter_names())
        self._conditions[:], self._files = [], [each.name for each in files]
        if batch.dataset:
            self._start(partial(read_dataset, batch.dataset))
        elif batch.rows:
            self._import(batch.solutions, batch.rows)
        elif len(batch.solutions) > MAX_TYPED_CASES:
            raise MsdError(
                f"Over {MAX_TYPED_CASES} files need a table with file, alpha and mach among them."
            )
        else:
            self._ask_conditions(batch.solutions)

    def _ask_conditions(self, files: list[Listed]) -> None:
        others = self._parameter_names()
        columns = {"alpha": "α (°)", "mach": "M∞"} | {name: name for name in others}
        inputs = [
            [
                pn.widgets.TextInput(placeholder=each, width=80, margin=(2, 4))
                for each in columns.values()
            ]
            for _ in files
        ]

        def submit() -> None:
            try:
                rows = []
                for file, boxes in zip(files, inputs, strict=True):
                    cells = {
                        key: _typed(box).strip() for key, box in zip(columns, boxes, strict=True)
                    }
                    with file.source.blamed():
                        rows.append(parse_row(cells | {"file": file.source.name}, True, others))
                self._import(files, rows)
            except MsdError as error:
                self._problem.text = str(error)

        lines = [
            bar(Text(file.source.name, align="center"), *pair)
            for file, pair in zip(files, inputs, strict=True)
        ]
        self._conditions[:] = [
            *lines,
            bar(pn.HSpacer(), button("Import", submit, css_classes=["primary"])),
        ]

    def _parameter_names(self) -> list[str]:
        return _typed(self._parameters).replace(",", " ").split()

    def _import(self, files: list[Listed], rows: list[Row]) -> None:
        mapping = parse_mapping([pair for pair in _typed(self._mapping).split(",") if pair.strip()])
        name = files[0].source.name + f" and {len(files) - 1} more" * (len(files) > 1)
        self._start(
            partial(
                import_files, list(zip(files, rows, strict=True)), self._outline, mapping, 0, name
            )
        )

    def _start(self, read: Callable[[], Dataset]) -> None:
        self._importing = object(), lambda: prepare(replace(read(), private=True))
        self.session.redraw()


def _typed(box: pn.widgets.TextInput) -> str:
    """What is in it now; `value` would wait for the focus to leave."""
    return box.value_input or ""
