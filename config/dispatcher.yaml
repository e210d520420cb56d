# For a real fleet: copy this file and describe your own site. docs/settings.md lists every
# parameter.
/**/dispatcher:
  ros__parameters:
    map_frame: map
    coordinates: metres
    # Opposite corners, as x, y, x, y.
    area: [-1000.0, -1000.0, 1000.0, 1000.0]
    # Requests outside this box, or polygon, are refused.
    service_area: [-1000.0, -1000.0, 1000.0, 1000.0]
    # Where vehicles may wait and riders may change vehicle, as x, y, x, y, ...
    # stops: [-500.0, 0.0, 0.0, 0.0, 500.0, 0.0]
    # Without this list, every <vehicle>/odom in the namespace joins the fleet.
    # vehicle_ids: [taxi_1, taxi_2]
    # Rides outlast a restart. By default the file is under ~/.ros/amod_dispatch.
    # journal: /var/lib/amod/journal.sqlite
    vehicles: 10
    grid_angle_deg: 0.0
    speed_m_per_s: 4.8
    stop_time_s: 15.0
    tick_s: 2.0
