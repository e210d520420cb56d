from test.support import plain_scenario, simulate


def test_the_oldest_request_gets_the_nearest_vehicle():
    rides = [(1, (400, 0), (400, 500)), (2, (0, 0), (0, 500))]
    _, record = simulate(plain_scenario(rides, [(100, 0), (900, 0)], policy="nearest"))
    assert [rider.pickup_s for rider in record.riders.values()] == [5 + 30, 5 + 90]
