"""What the integration tests share. conftest.py turns it into fixtures."""

import pytest

pytest.register_assert_rewrite("harness.daemon", "harness.dumps", "harness.gaugectl")
