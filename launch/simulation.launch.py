"""The dispatcher with a simulated fleet, on this host only. It ends when the last ride does."""

from pathlib import Path

from launch import LaunchContext, LaunchDescription
from launch.actions import DeclareLaunchArgument, OpaqueFunction, Shutdown
from launch.conditions import IfCondition
from launch.substitutions import LaunchConfiguration
from launch_ros.actions import Node
from launch_ros.parameter_descriptions import ParameterValue

from amod_dispatch.ros.parameters import OVERRIDE_PREFIX
from amod_dispatch.ros.process import local_discovery
from amod_dispatch.settings import DECLARED

CONFIG = Path(__file__).parents[1] / "config"
SETTINGS = {
    "scenario": "A built-in scenario or a YAML file.",
    **{name: setting.doc for name, setting in DECLARED.items()},
}


def generate_launch_description() -> LaunchDescription:
    return LaunchDescription(
        [
            DeclareLaunchArgument(
                "params_file",
                default_value=str(CONFIG / "simulation.yaml"),
                description="Both nodes' parameters. The other arguments override them.",
            ),
            DeclareLaunchArgument(
                "namespace", default_value="/", description="The fleet's namespace."
            ),
            DeclareLaunchArgument(
                "rviz", default_value="false", description="Whether to show the fleet in RViz."
            ),
            *(
                DeclareLaunchArgument(name, default_value="", description=doc)
                for name, doc in SETTINGS.items()
            ),
            Node(
                package="rviz2",
                executable="rviz2",
                namespace=LaunchConfiguration("namespace"),
                arguments=["-d", str(CONFIG / "fleet.rviz")],
                additional_env=local_discovery(),
                condition=IfCondition(LaunchConfiguration("rviz")),
            ),
            OpaqueFunction(function=nodes),
        ]
    )


def nodes(context: LaunchContext) -> list[Node]:
    given = context.launch_configurations
    # Passed as text, because launch would read a time such as 11:00 as a number.
    overrides = {
        OVERRIDE_PREFIX + name: ParameterValue(given[name], value_type=str)
        for name in SETTINGS
        if given[name]
    }
    return [
        Node(
            package="amod_dispatch",
            executable=executable,
            namespace=given["namespace"],
            parameters=[given["params_file"], {**overrides, "use_sim_time": follows_clock}],
            additional_env=local_discovery(),
            output="screen",
            on_exit=Shutdown(),
        )
        for executable, follows_clock in (("dispatcher", True), ("simulator", False))
    ]
