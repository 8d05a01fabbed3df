import os
import signal
import sys

import pytest

from lmd_gis.planning.child_process import in_child
from lmd_gis.process_exit import why_it_ended
from lmd_gis.progress import Cancelled, Progress
from tests.support import mishaps

needs_signals = pytest.mark.skipif(sys.platform == "win32", reason="Windows has no such signals.")


def test_the_result_comes_back():
    assert in_child("Adding", Progress(), sum, [1, 2]) == 3


@needs_signals
@pytest.mark.parametrize(
    ("name", "words"),
    [("SIGSEGV", r"crashed \(SIGSEGV\)"), ("SIGTERM", "stopped from outside"), ("SIGKILL", "killed.*short of memory")],
)
def test_a_signal_is_named_and_only_a_kill_points_to_memory(name, words):
    with pytest.raises(ChildProcessError, match=f'"Adding" did not finish.*{words}') as caught:
        in_child("Adding", Progress(), mishaps.die_of, getattr(signal, name))
    assert ("memory" in str(caught.value)) == (name == "SIGKILL")


def test_an_exit_is_given_with_its_code():
    with pytest.raises(ChildProcessError, match="exit code 7"):
        in_child("Adding", Progress(), os._exit, 7)


def test_a_child_that_cannot_start_does_not_hold_up_a_large_argument(monkeypatch):
    monkeypatch.setenv("PYTHONHASHSEED", "not a number")
    with pytest.raises(ChildProcessError, match="exit code 1"):
        in_child("Counting", Progress(), len, bytes(2**23))


def test_an_error_keeps_its_kind_and_tells_where_it_arose():
    with pytest.raises(MemoryError) as caught:
        in_child("Adding", Progress(), mishaps.run_out_of_memory)
    assert "in run_out_of_memory" in caught.value.__notes__[0]


def test_an_error_that_cannot_be_pickled_keeps_its_words():
    with pytest.raises(RuntimeError, match="AwkwardError: 3 of 4"):
        in_child("Adding", Progress(), mishaps.raise_awkwardly)


def test_cancelling_ends_the_child():
    progress = Progress()
    progress.cancel()
    with pytest.raises(Cancelled):
        in_child("Waiting", progress, mishaps.wait_for_ever)


@pytest.mark.parametrize(("status", "words"), [(0xC0000005, "crashed (status 0xC0000005)"), (0xC0000017, "memory")])
def test_the_statuses_of_windows(status, words):
    assert words in why_it_ended(status)
