from amod_dispatch.city.roads import travel
from amod_dispatch.service.service import Service
from test.support import plain_scenario

NODES = "id,x,y\n1,0,0\n2,300,0\n3,300,400\n"
EDGES = "from,to,seconds\n1,2,30\n2,3,40\n3,1,50\n"


def test_the_roads_are_indexed_before_the_first_tick_and_only_once(tmp_path, monkeypatch):
    (tmp_path / "nodes.csv").write_text(NODES)
    (tmp_path / "edges.csv").write_text(EDGES)
    indexed, index = [], travel.label_hubs
    monkeypatch.setattr(travel, "label_hubs", lambda roads: indexed.append(roads) or index(roads))
    roads = str(tmp_path / "edges.csv")
    scenario = plain_scenario([(0, (0, 0), (300, 400))], [(0, 0)], roads=roads, policy="nearest")
    scenario.make_policy()
    assert not indexed
    Service(scenario)
    assert len(indexed) == 1
    assert scenario.site.travel.seconds(scenario.trips.origin, scenario.trips.destination) == 70
    assert len(indexed) == 1
