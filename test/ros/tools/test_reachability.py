import math

from nav_msgs.msg import OccupancyGrid

from amod_dispatch.arrays import as_points
from amod_dispatch.city.site import Site
from amod_dispatch.city.travel import StreetGrid
from amod_dispatch.ros.convert.messages import to_pose
from amod_dispatch.ros.tools.reachability import faults_on_grid, faults_on_site
from amod_dispatch.scenario.scenario import Scenario
from amod_dispatch.settings import Settings


def test_a_stop_at_the_end_of_a_one_way_street_cannot_be_left(tmp_path):
    (tmp_path / "nodes.csv").write_text("id,x,y\na,0,0\nb,100,0\nc,200,0\n")
    (tmp_path / "edges.csv").write_text("from,to,oneway\na,b,false\nb,c,true\n")
    settings = Settings(coordinates="metres", roads=tmp_path, stops=((50, 3), (200, 0)))
    assert list(faults_on_site(Scenario(settings).site)) == [
        "the stop at (200.0, 0.0) is 100 m from any road that leads there and back; move it"
    ]


def test_a_grid_may_be_turned_and_unknown_ground_is_no_way_through():
    grid = OccupancyGrid(data=[0, 0, -1, 0])
    grid.info.width, grid.info.height, grid.info.resolution = 4, 1, 2.0
    grid.info.origin = to_pose((11, 0), math.pi / 2)
    site = Site(StreetGrid(1), as_points([(10, 3), (10, 7)]))
    assert list(faults_on_grid(site, {"cab": (10, 1)}, grid, "map")) == [
        "cab cannot reach the stop at (10.0, 7.0); move it, or check poses"
    ]
    grid.info.width = 5
    assert "the map cannot be used" in next(faults_on_grid(site, {}, grid, "map"))
