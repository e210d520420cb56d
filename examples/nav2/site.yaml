# The room, as the dispatcher sees it.
format: 1
coordinates: metres
area: [[0, 0], [12, 8]]
service_area: [[0, 0], [12, 8]]
stops: stops.csv
grid_angle_deg: 0
vehicles: 2
speed_m_per_s: 0.5
stop_time_s: 2
tick_s: 1
patience_s: 150
handoff_penalty_s: 10
max_standing_s: 100
