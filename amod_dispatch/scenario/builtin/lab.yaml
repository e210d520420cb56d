# Three robots carry parts around a 30 m room.
format: 1
coordinates: metres
area: [[0, 0], [30, 30]]
service_area: [[0, 0], [30, 30]]
grid_angle_deg: 0
demand_model: lab.json
start: "09:00"
end: "11:00"
vehicles: 3
speed_m_per_s: 0.5
stop_time_s: 5
tick_s: 2
# A trip takes about a minute, so these are shorter than a city's.
max_walk_m: 3
patience_s: 150
handoff_penalty_s: 10
max_standing_s: 100
