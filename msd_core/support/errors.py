"""The one exception that users are meant to see."""


class MsdError(ValueError):
    """Input that cannot be used. The message names the cause and the remedy."""
