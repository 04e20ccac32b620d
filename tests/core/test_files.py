"""A write that fails leaves the older file as it was."""

import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

import bicliques as bq

WITH_A_FULL_DISK = """
import resource, signal, sys
import bicliques as bq
signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
path, made = sys.argv[1], {make}
resource.setrlimit(resource.RLIMIT_FSIZE, (200, 200))
try:
    made.write(path)
except bq.FileError:
    print("refused")
"""


@pytest.mark.parametrize("suffix", [".lp", ".mps"])
@pytest.mark.parametrize(
    "make", ["bq.formulate(bq.sos2(50))", "bq.reformulate(sys.argv[1])"]
)
def test_a_full_disk_is_an_error(make, suffix, tmp_path):
    bq.formulate(bq.sos2(20)).write(path := tmp_path / f"model{suffix}")
    before = path.read_bytes()
    command = [sys.executable, "-c", WITH_A_FULL_DISK.format(make=make), path]
    assert subprocess.check_output(command, text=True) == "refused\n"
    assert (path.read_bytes(), os.listdir(tmp_path)) == (before, [path.name])


def test_a_read_only_file_is_kept(tmp_path):
    (path := tmp_path / "kept.lp").write_text("mine")
    path.chmod(0o444)
    for write in bq.formulate(bq.sos2(4)).write, lambda to: bq.save(bq.sos2(4), to):
        with pytest.raises(bq.FileError, match="read-only"):
            write(path)
    assert path.read_text() == "mine"


def test_a_named_pipe_is_written_to(tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    bq.save(bq.sos2(4), file := tmp_path / "file")
    with ThreadPoolExecutor(1) as thread:
        heard = thread.submit(pipe.read_bytes)
        bq.save(bq.sos2(4), pipe)
    assert (heard.result(), pipe.is_fifo()) == (file.read_bytes(), True)


@pytest.mark.parametrize("folder", ["/dev/fd", "/proc/self/fd"])
def test_an_open_descriptor_is_added_to(tmp_path, folder):
    if not os.path.isdir(folder):
        pytest.skip(f"there is no {folder}")
    bq.save(bq.sos2(4), file := tmp_path / "file")
    with (log := tmp_path / "log").open("wb", buffering=0) as stream:
        (link := tmp_path / "link").symlink_to(f"{folder}/{stream.fileno()}")
        stream.write(b"before")
        bq.save(bq.sos2(4), link.readlink())
        bq.save(bq.sos2(4), link)
        stream.write(b"after")
    assert log.read_bytes() == b"before" + 2 * file.read_bytes() + b"after"
