import io
import os
import socket
import threading

import jsonl
import pytest

DAMAGED = b"1\nwhat is this\n"


@pytest.fixture
def names(file_of):
    """Ways to name one file."""
    path = file_of(DAMAGED)
    os.link(path, hard := path.with_name("hard"))
    (soft := path.with_name("soft")).symlink_to(path)
    yield path, hard, soft
    assert path.read_bytes() == DAMAGED


def test_rejects_are_never_the_source(names, tmp_path):
    for name in names:
        with pytest.raises(ValueError, match="both an input and the rejects"):
            jsonl.repair(names[0], tmp_path / "out", rejects=name)
        with open(name, "rb") as source, pytest.raises(ValueError, match="both an input and the rejects"):
            jsonl.repair(source, tmp_path / "out", rejects=names[0])
        with open(name, "ab") as rejects, pytest.raises(ValueError, match="both an input and the rejects"):
            jsonl.repair(names[0], tmp_path / "out", rejects=rejects)
    assert not (tmp_path / "out").exists()


def test_rejects_are_never_the_target(names):
    with open(names[1], "ab") as target, pytest.raises(ValueError, match="both the output and the rejects"):
        jsonl.repair(DAMAGED, target, rejects=names[2])


def test_the_only_copy_of_a_line_is_kept_under_any_name(names, file_of):
    with open(os.open(names[1], os.O_RDONLY), "rb") as source, pytest.raises(ValueError, match="left as it was"):
        jsonl.repair(source, names[2])
    with open(names[0], "r+b") as target, pytest.raises(ValueError, match="would be overwritten"):
        jsonl.repair(names[0], target)
    assert jsonl.repair(names[0], other := file_of(b"old\n", "other")).invalid == 1
    assert other.read_bytes() == b"1\n"


def test_a_closed_rejects_pipe_is_no_broken_pipe_error():
    reader, writer = os.pipe()
    os.close(reader)
    with pytest.raises(OSError, match="bad lines cannot be kept") as caught:
        jsonl.repair(DAMAGED, io.BytesIO(), rejects=f"/dev/fd/{writer}")
    os.close(writer)
    assert not isinstance(caught.value, BrokenPipeError)


@pytest.mark.parametrize("name", ["log", "log.gz", "log.zst"])
def test_writers_share_a_file(tmp_path, name):
    def log(thread):
        with jsonl.Writer(tmp_path / name, append=True) as writer:
            for number in range(300):
                writer.write([thread, number])
                writer.flush()

    threads = [threading.Thread(target=log, args=[thread]) for thread in range(3)]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert sorted(jsonl.read(tmp_path / name)) == [[thread, number] for thread in range(3) for number in range(300)]


def test_a_compressed_log_can_be_read_after_each_flush(tmp_path):
    with jsonl.Writer(tmp_path / "log.gz") as writer:
        for count in range(1, 4):
            writer.write(count)
            writer.flush()
            assert len(list(jsonl.read(tmp_path / "log.gz"))) == count


def test_records_are_not_added_to_a_table(file_of):
    with pytest.raises(ValueError, match="holds CSV"):
        jsonl.write(file_of(b"a,b\n1,2\n"), [1], append=True)


def test_a_misleading_extension_gets_a_warning(tmp_path):
    with pytest.warns(UserWarning, match=r"\.parquet"):
        jsonl.write(tmp_path / "out.parquet", [1])


def test_a_link_to_a_socket_stays_open_after_a_flush(tmp_path):
    ours, theirs = socket.socketpair()
    with ours, theirs:
        (tmp_path / "link").symlink_to(f"/dev/fd/{ours.fileno()}")
        with jsonl.Writer(tmp_path / "link") as writer:
            for record in (1, 2):
                writer.write(record)
                writer.flush()
                assert theirs.recv(9) == b"%d\n" % record


def test_a_message_names_an_option_and_no_flag():
    with pytest.raises(jsonl.DataError, match="the option `max_depth`"):
        list(jsonl.read(b"[[]]", max_depth=1))
