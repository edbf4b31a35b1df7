import pytest
from hypothesis import HealthCheck, settings

settings.register_profile("jsonl", deadline=None, database=None, suppress_health_check=list(HealthCheck))
settings.load_profile("jsonl")


@pytest.fixture
def file_of(tmp_path):
    def write(data, name="data.jsonl"):
        (tmp_path / name).write_bytes(data)
        return tmp_path / name

    return write


@pytest.fixture(params=[{"threads": 1}, {"threads": 1, "chunk_size": 7}, {"threads": 3, "chunk_size": 7}], ids=str)
def chunking(request):
    """Options that no result may depend on."""
    return request.param
