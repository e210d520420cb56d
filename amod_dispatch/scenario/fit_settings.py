"""The settings that fitting a scenario reads, besides `trips`, `out` and `date`."""

from amod_dispatch.settings.files import FileSettings

CITY = "coordinates", "origin", "roads", "service_area", "stops_for", "max_walk_m", "stop_time_s"
FITTED = "grid_angle_deg", "speed_m_per_s", "speed_by_hour", "stops", "regions", "vehicles"
BY_TITLE = {
    FileSettings.title: tuple(FileSettings.declared()),
    "the city": CITY,
    "fitted unless given": FITTED,
}
