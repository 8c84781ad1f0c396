import pytest

from tests.lab import Lab


@pytest.fixture
def lab(db):
    return Lab()
