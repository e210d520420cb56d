from amod_dispatch.record.recorder import Leg, LegLog


def test_a_logbook_gives_back_its_legs_by_row_and_by_column():
    legs = [Leg("a", 1, 2, (3, 4), (5, 6), 7, ""), Leg("b", 8, 9, (10, 11), (12, 13), 14, "r")]
    logbook = LegLog(legs[:1])
    earlier = logbook.columns()
    logbook.append(legs[1])
    assert list(logbook) == legs
    columns = logbook.columns()
    assert (columns.end.tolist(), columns.ride_id) == ([[5, 6], [12, 13]], ["", "r"])
    assert (earlier.distance_m.tolist(), earlier.vehicle_id) == ([7], ["a"])
    assert LegLog().columns().start.shape == (0, 2)
