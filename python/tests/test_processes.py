"""Threads, pickles and forks."""

import multiprocessing
import os
import pickle
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import bitextd
import pytest

pytestmark = pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")


def test_the_number_of_threads_changes_nothing(mixed):
    expected = bitextd.Scorer(threads=1).score(*mixed, "de", "en")
    scorer = bitextd.Scorer(threads=3)
    with ThreadPoolExecutor(4) as callers:
        assert list(callers.map(lambda _: scorer.score(*mixed, "de", "en"), range(4))) == [expected] * 4


@pytest.mark.skipif(not os.path.isdir("/proc/self/task"), reason="threads are counted in /proc")
def test_threads_are_started_once(mixed):
    # Only new threads are counted, since those of an earlier test may still be ending.
    before = set(os.listdir("/proc/self/task"))
    started = []
    for _ in range(2):
        bitextd.Scorer(threads=7).score(*mixed, "de", "en")
        started.append(set(os.listdir("/proc/self/task")) - before)
    assert len(started[0]) == 7 and started[1] == started[0]


@pytest.mark.parametrize("method", ["score", "align"])
def test_other_threads_run_while_a_scorer_works(good, method):
    work = getattr(bitextd.Scorer(), method)
    finished = []
    worker = threading.Thread(target=lambda: finished.append(work(good[0] * 20, good[1] * 20, "de", "en")))
    usual_interval = sys.getswitchinterval()
    # Now the worker is never made to yield, so `start` returns early only if it gives up the GIL itself.
    sys.setswitchinterval(1000)
    try:
        worker.start()
        ran_meanwhile = not finished
    finally:
        sys.setswitchinterval(usual_interval)
    worker.join()
    assert ran_meanwhile and finished


def test_a_pickle_is_small_and_keeps_the_settings(mixed):
    scorer = bitextd.Scorer({"filter.min_score": 0.99})
    expected = scorer.score(*mixed, "de", "en")
    assert len(pickle.dumps(scorer)) < 200
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        assert pool.apply_async(scorer.score, (*mixed, "de", "en")).get(120) == expected


def in_a_fork(work):
    """The child uses its parent's objects as they are, with no pickle between."""
    receiver, sender = multiprocessing.Pipe(duplex=False)
    child = multiprocessing.get_context("fork").Process(target=lambda: sender.send(work()))
    child.start()
    try:
        assert receiver.poll(120), "the child hangs"
        return receiver.recv()
    finally:
        child.kill()
        child.join()


def test_a_scorer_that_has_been_used_works_on_both_sides_of_a_fork(mixed):
    scorer = bitextd.Scorer(threads=2)
    expected = scorer.score(*mixed, "de", "en")
    assert in_a_fork(lambda: scorer.score(*mixed, "de", "en")) == expected
    assert scorer.score(*mixed, "de", "en") == expected


def test_a_fork_while_another_thread_loads_a_language_does_not_hang_the_child():
    scorer = bitextd.Scorer(threads=2)

    def score():
        return scorer.score(["今日は雨が降っています。"] * 4, ["It is raining today."] * 4, "ja", "en")

    with ThreadPoolExecutor(1) as other_thread:
        in_parent = other_thread.submit(score)
        assert in_a_fork(score) == in_parent.result()
