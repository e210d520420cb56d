# A weekday morning in all of Manhattan that yellow cabs serve.
format: 1
area: [[-74.01848, 40.70127], [-73.92903, 40.83563]]
demand_model: manhattan.json
start: "06:00"
end: "10:00"
vehicles: 7000
grid_angle_deg: 29
speed_m_per_s: 4.4
stop_time_s: 15
tick_s: 30
