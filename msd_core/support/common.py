"""The names that most modules need."""

from .arrays import Array, read_only
from .cache import MEGABYTE, Cache
from .errors import MsdError
from .progress import report
from .threads import map_threads
