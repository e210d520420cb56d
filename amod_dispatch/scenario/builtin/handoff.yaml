# Four stops, 400 s apart along one avenue, with a vehicle at each end. Riders go from stop 0
# to 2, from 0 to 3, and from 1 to 0. In the best plan the first vehicle sets its rider down at
# stop 1 for the second to collect, and so is back at stop 0 sooner for the rider left there.
format: 1
stops:
  - [-73.995535, 40.733317]
  - [-73.984512, 40.748439]
  - [-73.973488, 40.763561]
  - [-73.962465, 40.778683]
vehicle_starts:
  - [-73.995535, 40.733317]
  - [-73.962465, 40.778683]
area: [[-73.995535, 40.733317], [-73.962465, 40.778683]]
trips: handoff.csv
grid_angle_deg: 29
speed_m_per_s: 4.8
stop_time_s: 15
tick_s: 10
