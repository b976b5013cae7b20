import pytest

from tests.web.client import bench_in


@pytest.fixture
def bench(tmp_path):
    with bench_in(tmp_path / "laboratory") as bench:
        yield bench.set_up()
