"""From uploaded files to data in use, asking for whatever they leave open."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import panel as pn

from msd_core import Dataset, MsdError
from msd_core.for_app import (
    MAX_TABLE_BYTES,
    Array,
    FieldSet,
    Listed,
    Request,
    Row,
    Source,
    field_uploads,
    import_fields,
    import_files,
    parse_mapping,
    parse_row,
    read_airfoil,
    read_dataset,
    read_fields,
    sort_files,
)

from ..session import BaseSession
from ..studies import prepare
from ..widgets.controls import bar, button, part_of_page
from ..widgets.text import Text
from ..widgets.upload import Upload, Uploaded
from .role_form import RoleForm, Unclear

MAX_UPLOAD_BYTES = 1_000_000_000
MAX_TYPED_CASES = 40
_HOW = (
    "Choose a dataset or any fields (.nc, .npz, .mat), or solver files: CSV, SU2 restart, Tecplot, "
    "VTK, CGNS or Plot3D. Add a table with the column file and one for each parameter (alpha and "
    "mach for an airfoil, which you can also type afterwards). Uploads are seen by this browser "
    "tab alone, and stay until you remove them or it closes or reloads."
)


@dataclass(frozen=True, eq=False)
class _Unnamed:
    """Solver files whose fields are yet to be chosen."""

    files: Any
    names: list[str]


class Bring:
    def __init__(self, session: BaseSession) -> None:
        self._session = session
        self._outline: Array | None = None
        self._files: list[str] = []  # the names of the last upload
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
        self.parts = [
            Text("Bring your own CFD", "heading"),
            Text(_HOW),
            bar(
                self.upload(
                    "Upload CFD files",
                    self._take_files,
                    MAX_UPLOAD_BYTES,
                    multiple=True,
                    css_classes=["primary"],
                ),
                self.upload("Add an outline (optional)", self._take_outline, MAX_TABLE_BYTES),
            ),
            self._problem,
            self._conditions,
            self._no_airfoil,
            self._parameters,
            self._mapping,
        ]

    def update(self) -> None:
        session = self._session
        if self._importing:
            job = session.jobs.request("import", *self._importing)
            self._problem.text = job.error
            if not job.running:
                self._importing = None
            if job.fresh:
                self._use(job.fresh)
        if self._form:
            self._form.update()

    def _use(self, found: Any) -> None:
        session = self._session
        if isinstance(found, Unclear):
            self._form = RoleForm(session, found, lambda data: self._start(lambda: data))
            self._conditions[:] = [self._form.layout]
        elif isinstance(found, _Unnamed):
            self._ask_fields(found)
        else:
            session.open_study(session.uploads.add(found.dataset, self._files), found)

    def upload(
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
        self._session.notify(
            f"The outline in {files[0].name} will be used for the next solver files."
        )

    def _take_files(self, files: list[Uploaded]) -> None:
        self._conditions[:], self._files = [], [each.name for each in files]
        self._form = self._importing = None
        if whole := field_uploads.whole_file(files):
            self._start(partial(_read_fields, whole))
        elif self._no_airfoil.value or field_uploads.lacks_airfoil(files):
            listed = field_uploads.uploaded_files(files, self._parameter_names())
            self._start(lambda: _Unnamed(listed, field_uploads.fields_in(listed)))
        else:
            self._take_airfoils(sort_files(files, self._parameter_names()))

    def _ask_fields(self, found: "_Unnamed") -> None:
        boxes = pn.widgets.CheckBoxGroup(options=found.names, inline=False, margin=(2, 12))

        def submit() -> None:
            if not boxes.value:
                self._problem.text = "No field is ticked. Tick at least one."
                return
            request = Request(list(boxes.value), self._parameter_names(), self._mapped())
            name = _name_of([each for each, _ in found.files])
            self._start(lambda: FieldSet.of(import_fields(found.files, request), name))

        self._conditions[:] = [
            Text("These files are read with no airfoil. Which fields should be modelled?", "lead"),
            boxes,
            bar(pn.HSpacer(), button("Import", submit, css_classes=["primary"])),
        ]

    def _take_airfoils(self, batch: Any) -> None:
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
        cases = list(zip(files, rows, strict=True))
        self._start(partial(import_files, cases, self._outline, self._mapped(), 0, _name_of(files)))

    def _mapped(self) -> dict[str, str]:
        return parse_mapping([pair for pair in _typed(self._mapping).split(",") if pair.strip()])

    def _start(self, read: Callable[[], Any]) -> None:
        """`read` gives data to open, or else what the user must be asked about."""

        def work() -> Any:
            found = read()
            is_data = isinstance(found, Dataset | FieldSet)
            return prepare(replace(found, private=True)) if is_data else found

        self._importing = object(), work
        self._session.redraw()


def _read_fields(file: Source) -> FieldSet | Unclear:
    data = read_fields(file)
    if "is_unnamed" in data.attrs:
        return Unclear(data, file.name, "Its arrays have no named dimensions.")
    try:
        return FieldSet.of(data, file.name)
    except MsdError as error:
        return Unclear(data, file.name, str(error).partition(" Name them: ")[0])


def _name_of(files: list[Listed]) -> str:
    return files[0].source.name + f" and {len(files) - 1} more" * (len(files) > 1)


def _typed(box: pn.widgets.TextInput) -> str:
    """What is in it now; `value` would wait for the focus to leave."""
    return box.value_input or ""
