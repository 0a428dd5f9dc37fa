import pytest
from support.graph import Graph


@pytest.fixture
def graph(ros, tmp_path):
    with Graph(tmp_path) as running:
        yield running
