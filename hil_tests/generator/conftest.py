import pytest

from hil_tests.generator.emulated import emulated_generator


@pytest.fixture
def chip():
    with emulated_generator() as chip:
        yield chip
