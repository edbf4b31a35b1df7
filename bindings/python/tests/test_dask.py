import gzip
import os
import signal
import uuid

import dask
import fsspec
import jsonl
import jsonl.dask
import pyarrow as pa
import pytest
from common import lines
from distributed import Client, LocalCluster

RECORDS = [{"id": n, "ms": n, "user": {"name": f"Zoë {n}"}} for n in range(300)]
RECORDS[150]["ms"] = 0.5
RECORDS[-1]["late"] = [True]
DAMAGED = b'{"id":1}\n' * 40 + b'\n{"id":NaN}\n' + b'{"id":1}\n' * 40 + b'{"id":'


@pytest.fixture(params=["file", "memory"])
def folder(request, tmp_path):
    """The same records in a plain, a compressed, a transcoded and an empty file, and a damaged file."""
    root = str(tmp_path) if request.param == "file" else f"memory:///{uuid.uuid4().hex}"
    files = {
        "a.jsonl": lines(RECORDS[:200], ensure_ascii=False),
        "b.jsonl": gzip.compress(lines(RECORDS[200:250])),
        "c.jsonl": b"",
        "d.jsonl": lines(RECORDS[250:]).decode().encode("utf-16"),
        "damaged.txt": DAMAGED,
    }
    for name, data in files.items():
        with fsspec.open(f"{root}/{name}", "wb") as file:
            file.write(data)
    with dask.config.set(scheduler="threads"):
        yield root


def rows(frame):
    return pa.Table.from_pandas(frame.compute(), preserve_index=False).to_pylist()


@pytest.mark.parametrize(("blocksize", "parts"), [(None, 4), ("1kB", 14), (299, 38)])
def test_a_bag_has_each_record_once_and_in_order(folder, blocksize, parts):
    bag = jsonl.dask.read_bag(f"{folder}/*.jsonl", blocksize=blocksize)
    assert (bag.compute(), bag.npartitions) == (RECORDS, parts)


def test_a_bag_takes_fields_and_a_query(folder):
    bag = jsonl.dask.read_bag([f"{folder}/b.jsonl", f"{folder}/a.jsonl"], query="select(.id % 200 == 1)", fields=["id"])
    assert bag.compute() == [{"id": 201}, {"id": 1}]


@pytest.mark.parametrize("fields", [None, ["/user/name", "ms"]])
def test_a_frame_has_one_schema_over_all_parts(folder, fields):
    frame = jsonl.dask.read_dataframe(f"{folder}/*.jsonl", fields=fields, blocksize=1000)
    assert rows(frame) == pa.table(jsonl.read_arrow(lines(RECORDS), fields=fields)).to_pylist()
    assert frame.partitions[0].compute().dtypes.to_dict() == frame.dtypes.to_dict()
    assert (frame["ms"].sum().compute(), len(frame)) == (sum(record["ms"] for record in RECORDS), 300)


def test_a_misfit_is_a_bad_line_whichever_columns_are_used(folder):
    schema = pa.schema({"id": pa.int16(), "ms": pa.int64()})
    frame = jsonl.dask.read_dataframe(f"{folder}/a.jsonl", schema, blocksize=1000, on_error="skip")
    assert frame["id"].compute().tolist() == [n for n in range(200) if n != 150]
    with pytest.raises(jsonl.DataError, match=r"a.jsonl:151:19: error\[type\]"):
        jsonl.dask.read_dataframe(f"{folder}/a.jsonl", schema, blocksize=1000).compute()


@pytest.mark.parametrize("blocksize", [9, 100, None])
def test_every_error_has_its_true_line(folder, blocksize):
    def places(found):
        return [(each.line, each.column, each.offset, each.message) for each in found]

    path, whole = f"{folder}/damaged.txt", jsonl.validate(DAMAGED)
    report = jsonl.dask.validate([f"{folder}/a.jsonl", path], blocksize=blocksize and blocksize * 10 + 1)
    assert (str(report), {error.file for error in report.errors}) == ("282 records, 2 invalid", {path})
    assert places(report.errors + report.warnings) == places(whole.errors + whole.warnings)
    for read in [jsonl.dask.read_bag, jsonl.dask.read_dataframe]:
        errors_seen.clear()
        assert len(read(path, blocksize=blocksize, on_error=note_error).compute()) == 80
        assert sorted(places(errors_seen)) == places(whole.errors)


errors_seen = []


def note_error(error):
    errors_seen.append(error)


class Remote(fsspec.AbstractFileSystem):
    """Serves one file in ranges, as an object store does."""

    protocol = "remote"

    def info(self, path, **_):
        return {"name": path, "type": "file", "size": len(self.storage_options["data"])}

    def cat_file(self, path, start=None, end=None, **_):
        return self.storage_options["data"][start:end]


def test_storage_options_reach_a_remote_file_system():
    fsspec.register_implementation("remote", Remote, clobber=True)
    with dask.config.set(scheduler="threads"):
        bag = jsonl.dask.read_bag("remote://a.jsonl", blocksize="1kB", storage_options={"data": lines(RECORDS)})
        assert (bag.compute(), bag.npartitions > 10) == (RECORDS, True)


def test_nothing_to_read_is_an_error(folder):
    with pytest.raises(FileNotFoundError, match="no file matches"):
        jsonl.dask.read_bag(f"{folder}/*.json")
    with pytest.raises(IsADirectoryError, match="glob"):
        jsonl.dask.read_bag(folder)


@pytest.fixture
def cluster():
    shape = {"n_workers": 2, "threads_per_worker": 1, "processes": True}
    quiet = {"dashboard_address": None, "scheduler_kwargs": {"dashboard": False, "dashboard_address": "127.0.0.1:0"}}
    with LocalCluster(host="127.0.0.1", **shape, **quiet) as cluster, Client(cluster, set_as_default=False) as client:
        yield client


@pytest.mark.skipif(os.name != "posix", reason="needs SIGKILL")
@pytest.mark.parametrize("read", [jsonl.dask.read_bag, jsonl.dask.read_dataframe])
def test_a_worker_killed_within_a_part_loses_and_repeats_nothing(cluster, read, file_of, tmp_path):
    records = [{"id": n} for n in range(20_000)]
    path, marker = file_of(lines(records[:12_345]) + b"bad\n" + lines(records[12_345:])), tmp_path / "killed"

    def die_once(error):
        if not marker.exists():
            marker.write_text(str(os.getpid()))
            os.kill(os.getpid(), signal.SIGKILL)

    workers = cluster.run(os.getpid).values()
    with dask.config.set(scheduler=cluster):
        found = read(path, blocksize=10_000, on_error=die_once).compute()
    assert (found if isinstance(found, list) else found.to_dict("records")) == records
    assert int(marker.read_text()) in workers


def test_errors_cross_the_cluster_with_their_places(cluster, file_of):
    path = file_of(DAMAGED)
    with dask.config.set(scheduler=cluster):
        assert [error.line for error in jsonl.dask.validate(path, blocksize=100).errors] == [42, 83]
        with pytest.raises(jsonl.DataError) as caught:
            jsonl.dask.read_dataframe(path, blocksize=100)
    assert caught.value.line in (42, 83)
