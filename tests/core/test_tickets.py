import threading
from concurrent.futures import ThreadPoolExecutor

import numba
import numpy as np

from synth.numerics.tickets import new_tickets, take_ticket


@numba.njit(nogil=True)
def take_many(tickets, count):
    taken = np.empty(count, np.int64)
    for i in range(count):
        taken[i] = take_ticket(tickets)
    return taken


def test_threads_that_race_get_every_number_once():
    threads, each = 4, 1_000_000
    tickets, start = new_tickets(), threading.Barrier(threads)
    take_many(new_tickets(), 1)

    def race(_):
        start.wait(30)
        return take_many(tickets, each)

    with ThreadPoolExecutor(threads) as pool:
        taken = np.concatenate(list(pool.map(race, range(threads))))
    assert np.array_equal(np.sort(taken), np.arange(threads * each))
