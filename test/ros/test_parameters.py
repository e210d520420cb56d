import pytest

from amod_dispatch.errors import InputError
from amod_dispatch.ros.parameters import parse_parameters, state_file
from amod_dispatch.ros.process import open_node
from amod_dispatch.vehicle.bridge.parameters import DECLARED
from test.ros.peers import new_namespace, ros_arguments


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"pose_topik": "x"}, "parameter pose_topik: unknown .* did you mean 'pose_topic'"),
        ({"stack": "nav"}, "parameter stack: expected plain, nav2"),
        ({"goal_topic": "a b"}, "parameter goal_topic: expected a topic name"),
        ({"stack_origin": [1.0]}, "parameter stack_origin: expected one position"),
    ],
)
def test_a_bad_parameter_of_the_bridge_is_named(given, message):
    with pytest.raises(InputError, match=message):
        parse_parameters(given, DECLARED)


@pytest.mark.parametrize("use_sim_time", [False, True])
def test_a_state_file_is_where_the_last_release_kept_it(use_sim_time, tmp_path, monkeypatch):
    monkeypatch.setenv("ROS_HOME", str(tmp_path))
    fleet = new_namespace()
    with open_node("bridge", ros_arguments(f"{fleet}/cab", use_sim_time=use_sim_time)) as node:
        name = f"domain{node.context.get_domain_id()}.{fleet[1:]}.cab.bridge.json"
        usual = None if use_sim_time else tmp_path / "amod_dispatch" / name
        assert state_file(node, None, ".json") == usual
        assert state_file(node, "off", ".json") is None
        assert state_file(node, str(tmp_path / "mine"), ".json") == tmp_path / "mine"
