import pytest


@pytest.fixture(autouse=True)
def in_empty_folder(here):
    """Each test writes its schemas into the current folder."""
