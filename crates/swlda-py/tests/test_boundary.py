import _thread
import multiprocessing
import signal
import subprocess
import sys
import threading

import numpy as np
import pytest
from joblib import cpu_count
from threadpoolctl import threadpool_limits

from swlda import SwLDA
from swlda._threads import threads


def peak_bytes():
    with open("/proc/self/status") as status:
        return 1024 * int(status.read().split("VmHWM:")[1].split()[0])


def fit_without_a_copy(order, dtype):
    X = np.empty((100_000, 200), dtype, order)
    np.random.default_rng(0).random(out=X, dtype=dtype)
    y = np.arange(len(X)) % 2
    SwLDA("lda", n_jobs=2).fit(X[:999], y[:999])
    before = peak_bytes()
    SwLDA("lda", n_jobs=2).fit(X, y).predict(X)
    assert peak_bytes() - before < X.nbytes / 2


@pytest.mark.skipif(sys.platform != "linux", reason="reads the peak memory from Linux")
@pytest.mark.parametrize("layout", ["C float64", "F float64", "C float32"])
def test_contiguous_input_is_not_copied(layout):
    # The peak of a fresh process sees copies made on either side of the boundary.
    subprocess.run([sys.executable, __file__, *layout.split()], check=True)


def test_thread_limits_are_honoured(monkeypatch):
    assert [threads(-1), threads(-2), threads(3)] == [cpu_count(), max(cpu_count() - 1, 1), 3]
    with threadpool_limits(1):
        assert threads(None) == 1
    monkeypatch.setenv("OMP_NUM_THREADS", "1")
    assert threads(None) == 1


def score(X, y):
    return SwLDA(n_jobs=2).fit(X, y).score(X, y)


@pytest.mark.skipif(sys.platform != "linux", reason="forks")
@pytest.mark.filterwarnings("ignore:.*fork")
def test_a_forked_process_can_fit(wine):
    expected = score(*wine)
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply_async(score, wine).get(timeout=300) == expected


def interrupt_a_long_fit():
    # A process started in the background inherits an ignored SIGINT.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    # Uninterrupted, this exact search would take hours.
    X = np.random.default_rng(0).normal(size=(1_500_000, 10))
    model = SwLDA("swlda-11", graph="knn", exact=True, neighbors=1)
    threading.Timer(0.5, _thread.interrupt_main).start()
    with pytest.raises(KeyboardInterrupt):
        model.fit(X, np.arange(len(X)) % 2)


def test_another_thread_can_run_and_interrupt_a_fit():
    # In a process of its own, so that a failure cannot hang the suite.
    subprocess.run([sys.executable, __file__], check=True, timeout=300)


if __name__ == "__main__":
    fit_without_a_copy(*sys.argv[1:]) if sys.argv[1:] else interrupt_a_long_fit()
