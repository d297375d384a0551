"""The one exception that users are meant to see."""

from .messages import Message


class MsdError(ValueError):
    """A `ValueError` for input that cannot be used. Its message names the cause and the remedy.

    Examples
    --------
    >>> import msd_core as msd
    >>> try:
    ...     msd.Settings(s0=0.9)
    ... except msd.MsdError as error:
    ...     print(error)
    s0 (0.9) is above s1 (0.5). Lower s0 or raise s1.
    """

    def __init__(self, *parts: object) -> None:
        self.message = Message(*parts)  # of sentences, and a `Remedy` for each option to set
        super().__init__(self.message)
