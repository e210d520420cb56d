# A weekday morning south of Canal Street.
format: 1
area: [[-74.01838, 40.70133], [-73.98894, 40.72688]]
demand_model: downtown.json
start: "07:00"
end: "11:00"
vehicles: 50
grid_angle_deg: 29
speed_m_per_s: 4.8
stop_time_s: 15
tick_s: 10
