format: 1
coordinates: degrees
origin: [-73.995, 40.7225]
area: [-74.0, 40.72, -73.99, 40.725]
stops: stops.csv
stops_for: handoffs
max_walk_m: 500.0
grid_angle_deg: 29.0
speed_m_per_s: 4.8
stop_time_s: 15.0
vehicles: 2
demand_model: demand.json
