import _thread
import signal
import subprocess
import sys
import threading
import tracemalloc

import numpy as np
import pytest

from swlda import SwLDA, _native


@pytest.mark.parametrize("order", ["C", "F"])
def test_contiguous_input_is_not_copied(order):
    X = np.random.default_rng(0).normal(size=(4000, 200)).copy(order)
    y = np.arange(len(X)) % 2
    tracemalloc.start()
    SwLDA("lda").fit(X, y).predict(X)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < X.nbytes / 4


def interrupt_a_long_fit():
    # A process started in the background inherits an ignored SIGINT.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    # Uninterrupted, this exact search would take hours.
    X = np.random.default_rng(0).normal(size=(1_500_000, 10))
    labels = (np.arange(len(X), dtype=np.uintp) % 2, ["a", "b"])
    settings = '{"method": "swlda-11", "graph": "knn", "exact": true, "neighbors": 1}'
    threading.Timer(0.5, _thread.interrupt_main).start()
    with pytest.raises(KeyboardInterrupt):
        _native.fit(X, labels, None, None, settings, 0)


def test_another_thread_can_run_and_interrupt_a_fit():
    # In a process of its own, so that a failure cannot hang the suite.
    subprocess.run([sys.executable, __file__], check=True, timeout=300)


if __name__ == "__main__":
    interrupt_a_long_fit()
