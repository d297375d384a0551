"""What an import is asked for. A set keeps this, so that cases are added to it in the same way."""

import json
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

from ...support.workspace import Workspace
from ..data.places import Places

_ATTRIBUTE = "msd_import"


@dataclass(frozen=True)
class Request:
    """What to import and onto which grid. `import_fields` describes the user's choices."""

    fields: Sequence[str]
    parameters: Sequence[str] = ()
    mapping: Mapping[str, str] = field(default_factory=dict)  # the columns of x, y and z
    side: int | None = None  # nodes along the longer axis
    seed: int = 0
    solid: str | None = None
    workspace: Workspace = field(default_factory=Workspace)  # holds the cases meanwhile
    is_addition: bool = False  # to a set, which decides on the test cases and the fields
    places: Places | None = None  # the points of that set, if the files have others

    def to_attributes(self) -> dict[str, str]:
        kept = {"fields": list(self.fields), "mapping": dict(self.mapping)}
        return {_ATTRIBUTE: json.dumps(kept | {"grid": self.side, "solid": self.solid})}

    @classmethod
    def stored_in(cls, attributes: Mapping[Any, Any], fields: Sequence[str]) -> "Request":
        """Return the request that made a set, or else the plain one for its `fields`."""
        with suppress(KeyError, TypeError, ValueError):
            kept = json.loads(attributes[_ATTRIBUTE])
            mapping = {str(axis): str(name) for axis, name in dict(kept["mapping"]).items()}
            side, solid = kept["grid"] and int(kept["grid"]), kept["solid"] and str(kept["solid"])
            return cls(list(map(str, kept["fields"])), (), mapping, side, solid=solid)
        return cls(fields)
