from functools import partial

import numpy as np

from amod_dispatch.sim.event_queue import EventQueue, cancel


def test_actions_run_in_order_of_time_and_then_of_setting_however_time_is_advanced():
    random, queue, done, appointments = np.random.default_rng(0), EventQueue(100.0), [], []

    def set_one():
        time_s, number = queue.now_s + int(random.choice([0, 5, 30, 45, 900])), len(appointments)
        appointments.append((time_s, number))
        queue.at(time_s, partial(keep, number))

    def keep(number):
        done.append((queue.now_s, number))
        if len(appointments) < 2000:
            set_one()

    for _ in range(50):
        set_one()
    while len(done) < 2000:
        assert queue.next_s == min(set(appointments) - set(done))[0]
        queue.run_until(queue.now_s + int(random.choice([1, 30, 200])))
        assert done == sorted(one for one in appointments if one[0] <= queue.now_s)


def test_a_cancelled_action_does_not_run_and_a_kept_one_may_be_cancelled():
    queue, done = EventQueue(0.0), []
    kept, soon, late, _ = (queue.at(t, partial(done.append, t)) for t in (1, 2, 500, 600))
    cancel(soon)
    queue.run_until(3)
    cancel(kept)
    cancel(late)
    queue.run_until(1e9)
    assert done == [1, 600]
