"""The upload of measured Cp, with buttons to choose its column, its sign and its scale of x."""

from functools import partial

import panel as pn

from msd_core.for_app import MAX_TABLE_BYTES, FileKind, Measurement, read_measurements

from ...airfoil_session import AirfoilSession
from ...failures import refuse_misplaced
from ...widgets.controls import bar, button
from ...widgets.text import Text
from ...widgets.upload import Upload, Uploaded


class Measured:
    """The controls in the Data tab that upload, adjust and remove a measurement."""

    def __init__(self, session: AirfoilSession) -> None:
        self._session, self._name = session, "In use"
        self._columns: list[Measurement] = []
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
            button("Remove it", lambda: self._show(None)),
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
        self.parts = [bar(upload), problem, self._shown]
        session.follow(self._update)

    def _take(self, files: list[Uploaded]) -> None:
        refuse_misplaced(files, FileKind.MEASUREMENT)
        self._columns, self._name = read_measurements(files[0]), files[0].name
        self._show(self._columns[0])

    @property
    def _now(self) -> Measurement:
        assert self._session.measurement
        return self._session.measurement

    def _show(self, measurement: Measurement | None) -> None:
        self._session.set_measurement(measurement)

    def _show_next(self) -> None:
        place = [each.taps for each in self._columns].index(self._now.taps)
        self._show(self._columns[(place + 1) % len(self._columns)])

    def _update(self) -> None:
        measurement = self._session.measurement
        self._shown.visible, self._next.visible = bool(measurement), len(self._columns) > 1
        self._note.text = f"{self._name}: {measurement.note}" if measurement else ""
