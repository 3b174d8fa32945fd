import pytest
from disk import Machine

from harness import SANITIZED

pytest.register_assert_rewrite("ledger")


@pytest.fixture
def machine(tmp_path):
    if SANITIZED:
        pytest.skip("a sanitizer must be the first library that is loaded")
    machine = Machine(tmp_path)
    yield machine
    machine.kill()


@pytest.fixture
def in_full(request):
    """Whether to run all trials, rather than the seeded slice."""
    return request.config.getoption("all_faults")
