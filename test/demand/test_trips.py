import numpy as np

from amod_dispatch.demand.trips import History, Trips


def history(trips_by_day, first_weekday):
    time_s = np.repeat(list(trips_by_day), list(trips_by_day.values())) * 86_400.0
    return History.of_days(Trips(time_s, *np.zeros((2, len(time_s), 2))), first_weekday)


def per_day(days):
    return len(days.trips) / days.days


def test_weekdays_and_weekends_are_apart():
    thursday_to_sunday = history({0: 100, 1: 120, 2: 40, 3: 20}, first_weekday=3)
    assert [per_day(thursday_to_sunday.on(kind)) for kind in (False, True, None)] == [110, 30, 70]


def test_days_of_one_kind_or_of_no_known_kind_serve_for_both():
    assert per_day(history({0: 100, 1: 120}, first_weekday=0).on(True)) == 110
    assert per_day(history({0: 100, 5: 20}, first_weekday=None).on(True)) == 60


def test_a_stray_date_is_not_a_day():
    assert per_day(history({0: 1, 10**10: 100, 10**10 + 1: 100}, first_weekday=None)) == 100


def test_trips_around_a_time_of_day_wrap_past_midnight():
    time_s = np.array([10, 5000, 86_390, 86_410, 3 * 86_400 - 20.0])
    assert Trips(time_s, *np.zeros((2, 5, 2))).around(0, 30).tolist() == [0, 2, 3, 4]
