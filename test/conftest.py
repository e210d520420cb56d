import os

from hypothesis import HealthCheck, settings

os.environ.update(ROS_AUTOMATIC_DISCOVERY_RANGE="LOCALHOST")
if os.environ.get("ROS_DISTRO") == "humble":
    os.environ.update(ROS_LOCALHOST_ONLY="1")

settings.register_profile(
    "seeded", derandomize=True, deadline=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")
