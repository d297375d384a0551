"""The panel that imports uploaded files, and asks the user for whatever they leave open."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any, cast

import panel as pn

from msd_core import MsdError
from msd_core.study.base import Study
from msd_core.study.opening import LoadedData
from msd_core.support.arrays import Array
from msd_core.support.limits import MAX_TABLE_BYTES
from msd_core.uploads.airfoil import read_outline
from msd_core.uploads.fields import whole_file
from msd_core.uploads.kinds import FileKind
from msd_core.uploads.roles import AmbiguousFile, read_or_ask
from msd_core.uploads.solver_files import (
    ImportOptions,
    NeedsConditions,
    NeedsFields,
    read_or_ask_more,
)

from ..failures import for_page, refuse_misplaced
from ..host import Host
from ..studies import prepare
from ..widgets.controls import bar, button, part_of_page
from ..widgets.text import Text
from ..widgets.upload import Upload, Uploaded
from .role_form import RoleForm

MAX_UPLOAD_BYTES = 1_000_000_000
_HOW = (
    "Choose a dataset or any fields (.nc, .npz, .mat), or solver files: CSV, SU2 restart, Tecplot, "
    "VTK, CGNS or Plot3D. Add a table with the column file and one for each parameter (alpha and "
    "mach for an airfoil, which you can also type afterwards). Uploads are seen by this browser "
    "tab alone, and stay until you remove them or it closes or reloads."
)


class ImportPanel:
    """The upload controls of the Data tab, and the import that they start.

    Each browser tab has one, so an import continues while the user looks at other tabs or data.
    """

    jobs = "import", "roles"

    def __init__(self, host: Host) -> None:
        self._host = host
        self._data = self._started_on = ""  # the data in use, now and when the import began
        self._is_shown = False
        self._outline: Array | None = None
        self._files: list[str] = []  # the names of the last upload
        self._unused: list[Uploaded] = []  # its files, until they have become data
        self._importing: tuple[object, Callable[[], Any]] | None = None
        self._form: RoleForm | None = None
        self._problem = Text(tone="warning")
        self._conditions = pn.Column(
            sizing_mode="stretch_width", styles={"flex": "none"}, **part_of_page("form")
        )
        wide: dict[str, Any] = {"sizing_mode": "stretch_width", "margin": (2, 8)}
        self._parameters = pn.widgets.TextInput(
            label="Further parameters, as columns of the table (optional)",
            placeholder="thickness, camber",
            **wide,
        )
        self._mapping = pn.widgets.TextInput(
            label="Columns with other names (optional)",
            placeholder="pressure=p_static, mach=Ma_local",
            **wide,
        )
        self._no_airfoil = pn.widgets.CheckBoxGroup(
            options=["The solver files have no airfoil"], **wide
        )
        self._no_airfoil.param.watch(lambda _: self._read_again(), "value")
        for box in (self._parameters, self._mapping):
            box.param.watch(lambda _: self._read_again(), "enter_pressed")
        upload = partial(Upload, host.courier, on_error=self._refuse)
        self._outline_note = Text(tone="caption")
        self.parts = [
            Text("Bring your own CFD", "heading"),
            Text(_HOW),
            bar(
                upload(
                    self._take_files,
                    max_bytes=MAX_UPLOAD_BYTES,
                    label="Upload CFD files",
                    multiple=True,
                    css_classes=["primary"],
                ),
                upload(
                    self._take_outline, max_bytes=MAX_TABLE_BYTES, label="Add an outline (optional)"
                ),
            ),
            self._problem,
            self._outline_note,
            self._conditions,
            self._no_airfoil,
            self._parameters,
            self._mapping,
        ]

    @property
    def holds_files(self) -> bool:
        """Whether files were uploaded for an import that is still running, or has a question."""
        return bool(self._importing or self._conditions.objects or self._outline is not None)

    def update(self, data: str, is_shown: bool) -> None:
        """Advance the import if its job has finished.

        `data` is the name in links of the data in use, and `is_shown` says whether the Data tab is
        visible.
        """
        if data != self._data:
            self._problem.text = ""
        self._data, self._is_shown = data, is_shown
        if self._importing:
            job = self._host.jobs.request("import", *self._importing)
            if not job.running:
                found, self._importing = job.fresh, None
                # So that the job no longer holds the data in memory.
                self._host.jobs.cancel("import")
                if job.error:
                    self._refuse(job.error)
                else:
                    self._use(found)
        if self._form and is_shown:
            self._form.update()

    def _refuse(self, message: str) -> None:
        self._problem.text = message
        if message and not self._is_shown:
            self._host.notify(f"The import failed. {message}")

    def _use(self, found: Any) -> None:
        """Open the imported study, or show the form that asks for what is missing."""
        if isinstance(found, AmbiguousFile):
            self._form = RoleForm(self._host, found, lambda data: self._start(lambda: data))
            self._conditions[:] = [self._form.layout]
        elif isinstance(found, NeedsFields):
            self._ask_fields(found)
        elif isinstance(found, NeedsConditions):
            self._ask_conditions(found)
        else:
            self._open(found)
            return
        if not self._is_shown:
            self._host.notify(f"The import of {self._files[0]} has a question. See the Data tab.")

    def _open(self, study: Study[Any]) -> None:
        """Switch to the new data, unless the user has turned to something else."""
        key = self._host.uploads.add(cast(LoadedData, study.dataset), self._files)
        self._clear()
        if self._is_shown and self._data == self._started_on:
            self._host.open_study(key, study)
        else:
            name = study.dataset.name
            self._host.notify(f"{name} is imported. Choose it in the menu at the top of the page.")

    def _clear(self) -> None:
        """Forget the answers that belonged to the finished import."""
        self._conditions[:], self._form, self._outline, self._unused = [], None, None, []
        self._outline_note.text, self._no_airfoil.value = "", []
        for box in (self._parameters, self._mapping):
            box.param.update(value="", value_input="")

    def _take_outline(self, files: list[Uploaded]) -> None:
        refuse_misplaced(files, FileKind.OUTLINE)
        self._outline = read_outline(files[0])
        self._outline_note.text = f"The outline in {files[0].name} is used for solver files."
        if not self._conditions.objects:  # a form reads the outline when it is submitted
            self._read_again()
        self._host.redraw()

    def _take_files(self, files: list[Uploaded]) -> None:
        if self._importing:
            self._host.notify(f"The import of {self._files[0]} was stopped for the new upload.")
        self._unused, self._files = files, [each.name for each in files]
        self._read_again()

    def _read_again(self) -> None:
        """Read the last upload as the controls say now, unless it has become data already."""
        if self._unused:
            self._conditions[:], self._form = [], None
            self._start(partial(_read_upload, self._unused, self._options()))

    def _ask_fields(self, found: NeedsFields) -> None:
        boxes = pn.widgets.CheckBoxGroup(options=found.names, inline=False, margin=(2, 12))

        def submit() -> None:
            if not boxes.value:
                self._problem.text = "No field is ticked. Tick at least one."
                return
            self._start(partial(found.read, list(boxes.value), self._options()))

        self._conditions[:] = [
            Text("These files are read with no airfoil. Which fields should be modelled?", "lead"),
            boxes,
            bar(pn.HSpacer(), button("Import", submit, css_classes=["primary"])),
        ]

    def _ask_conditions(self, found: NeedsConditions) -> None:
        others, files = self._options().parameters, found.sources
        columns = {"alpha": "α (°)", "mach": "M∞"} | {name: name for name in others}
        inputs = [
            [
                pn.widgets.TextInput(placeholder=each, width=80, margin=(2, 4))
                for each in columns.values()
            ]
            for _ in files
        ]

        def submit() -> None:
            typed = [
                {key: _typed(box).strip() for key, box in zip(columns, boxes, strict=True)}
                for boxes in inputs
            ]
            try:
                self._start(partial(found.read, found.rows(typed, others), self._options()))
            except MsdError as error:
                self._problem.text = for_page(error.message)

        lines = [
            bar(Text(file.name, align="center"), *pair)
            for file, pair in zip(files, inputs, strict=True)
        ]
        self._conditions[:] = [
            *lines,
            bar(pn.HSpacer(), button("Import", submit, css_classes=["primary"])),
        ]

    def _options(self) -> ImportOptions:
        """Return what the controls say now."""
        return ImportOptions(
            has_airfoil=not self._no_airfoil.value,
            parameters=_typed(self._parameters).replace(",", " ").split(),
            mapped=[pair for pair in _typed(self._mapping).split(",") if pair.strip()],
            outline=self._outline,
        )

    def _start(self, read: Callable[[], Any]) -> None:
        """Run `read` in the background. It returns the data, or else what to ask the user."""

        def work() -> Any:
            found = read()
            is_data = isinstance(found, LoadedData)
            return prepare(replace(found, private=True)) if is_data else found

        self._importing, self._started_on, self._problem.text = (object(), work), self._data, ""
        self._host.redraw()


def _read_upload(files: list[Uploaded], options: ImportOptions) -> Any:
    """Return the uploaded data, or else what must be asked about it."""
    if len(files) == 1:
        refuse_misplaced(files, FileKind.CFD, FileKind.OUTLINE, FileKind.MEASUREMENT)
    if whole := whole_file(files):
        return read_or_ask(whole)
    found = read_or_ask_more(files, options)
    if isinstance(found, NeedsConditions):
        # Check this only now: a 1-D field also has two columns, and would have been mistaken for
        # an outline or a measurement.
        refuse_misplaced(found.sources, FileKind.CFD)
        found.check()
    return found


def _typed(box: pn.widgets.TextInput) -> str:
    """Return a text box's current text. Its `value` would only update once it loses the focus."""
    return box.value_input or ""
