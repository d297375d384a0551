import pytest

from msd_core.support.threads import serial_blas


@pytest.fixture(scope="package", autouse=True)
def one_blas_thread():
    """On a busy machine, BLAS's threads make these small problems many times slower."""
    with serial_blas():
        yield
