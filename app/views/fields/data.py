"""The Data tab of fields without an airfoil."""

from ...field_session import FieldSession
from ...plots.field_plots import FieldPlots
from ..data import BaseData
from .common import whole_scale


class DataView(BaseData[FieldSession]):
    """The Data tab, with a preview of the chosen field."""

    def __init__(self, session: FieldSession) -> None:
        self._plot = FieldPlots(session.canvas()).new("data")
        super().__init__(session, [self._plot])

    def show_case(self) -> None:
        session = self.session
        if self.changed("case", self.state.case, session.field, session.canvas()):
            self._plot.restyle(f"{session.label} of the nearest case", whole_scale(session))
            self._plot.show(session.canvas(), session.solved())
