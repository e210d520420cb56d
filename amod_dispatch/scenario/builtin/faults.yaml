# Downtown on a day when everything goes wrong. Copy it to rehearse one fault at a time.
format: 1
area: [[-74.01838, 40.70133], [-73.98894, 40.72688]]
service_area: [[-74.03, 40.69], [-73.98, 40.74]]
demand_model: downtown.json
start: "07:00"
end: "11:00"
vehicles: 60
grid_angle_deg: 29
speed_m_per_s: 4.8
stop_time_s: 15
tick_s: 10
max_wait_s: 600
no_show_s: 120

cancel_share: 0.05
no_show_share: 0.03
no_handoff_share: 0.2
bad_request_share: 0.03

breakdown_share: 0.15
silence_share: 0.1
frozen_share: 0.1
off_duty_share: 0.1
late_join_share: 0.05
refusal_share: 0.01

message_fault_share: 0.1
solver_failure_share: 0.02
crash_share: 0.003
clock_jump_s: 300
