"""The one exception that users are meant to see."""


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
