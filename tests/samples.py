"""Third-party files, which are not part of the project. Tests that read them skip without them."""

from pathlib import Path

import pytest

SAMPLES = Path(__file__).parents[2] / "shared" / "samples"
needs_samples = pytest.mark.skipif(not SAMPLES.is_dir(), reason="No third-party sample files here.")
