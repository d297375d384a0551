"""The upload of measured Cp, with buttons to choose its column, its sign and its scale of x."""

from functools import partial

import panel as pn

from msd_core.airfoil.importing.curves import read_measurements
from msd_core.airfoil.importing.measurement import Measurement
from msd_core.support.limits import MAX_TABLE_BYTES
from msd_core.uploads.kinds import FileKind

from ...airfoil_session import AirfoilSession
from ...belongings import MeasuredFile
from ...failures import refuse_misplaced
from ...widgets.controls import bar, button
from ...widgets.text import Text
from ...widgets.upload import Upload, Uploaded


class Measured:
    """The controls in the Data tab that upload, adjust and remove a measurement."""

    def __init__(self, session: AirfoilSession) -> None:
        self._session = session
        self._note = Text(tone="caption")
        self._next = button("Next column", self._show_next)
        self._switches = bar(
            button(
                "Flip the sign",
                lambda: self._show(self._now.with_flipped(not self._now.is_flipped)),
            ),
            button(
                "Switch the scale of x",
                lambda: self._show(self._now.with_scaled(not self._now.is_scaled)),
            ),
            self._next,
            button("Remove it", partial(self._set_removed, True)),
        )
        self._removed = bar(
            Text("The measurement is removed.", "warning", align="center"),
            button("Undo", partial(self._set_removed, False)),
        )
        self._shown = pn.Column(self._note, self._switches, sizing_mode="stretch_width")
        problem = Text(tone="warning")
        upload = Upload(
            session.host.courier,
            self._take,
            partial(setattr, problem, "text"),
            MAX_TABLE_BYTES,
            label="Upload measured Cp",
        )
        self.parts = [bar(upload), problem, self._shown, self._removed]
        session.follow(self._update)

    def _take(self, files: list[Uploaded]) -> None:
        refuse_misplaced(files, FileKind.MEASUREMENT)
        columns = read_measurements(files[0])
        self._session.belongings.measured = MeasuredFile(files[0].name, columns, columns[0])
        self._session.redraw()

    @property
    def _file(self) -> MeasuredFile:
        assert self._session.belongings.measured
        return self._session.belongings.measured

    @property
    def _now(self) -> Measurement:
        return self._file.shown

    def _show(self, measurement: Measurement) -> None:
        self._file.shown = measurement
        self._session.redraw()

    def _show_next(self) -> None:
        columns = self._file.columns
        place = [each.taps for each in columns].index(self._now.taps)
        self._show(columns[(place + 1) % len(columns)])

    def _set_removed(self, is_removed: bool) -> None:
        self._file.is_removed = is_removed
        self._session.redraw()

    def _update(self) -> None:
        file = self._session.belongings.measured
        self._shown.visible = bool(file and not file.is_removed)
        self._removed.visible = bool(file and file.is_removed)
        self._next.visible = bool(file and len(file.columns) > 1)
        self._note.text = f"{file.name}: {file.shown.note}" if file and not file.is_removed else ""
