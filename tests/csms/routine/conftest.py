import pytest

from testbed.webhook import Webhook


@pytest.fixture
def hook():
    with Webhook() as receiver:
        yield receiver
