"""The error of an unfitted model. It stands apart because scikit-learn is slow to import."""

from sklearn import exceptions

from ..support.errors import MsdError


class NotFittedError(MsdError, exceptions.NotFittedError):
    """Raised when a model is used before its fit.

    Like scikit-learn's, it is an AttributeError, so hasattr(model, "sigma_") is False until then.
    """
