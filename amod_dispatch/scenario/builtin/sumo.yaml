# Half an hour in a small town with signals and traffic, driven by SUMO. The town was made by:
#   netgenerate --grid --grid.x-number 6 --grid.y-number 5 --grid.length 200 \
#     --tls.set B1,B3,C2,D2,E1,E3 --tls.cycle.time 60 --default.speed 11.11 -o sumo.net.xml
format: 1
simulator: sumo
roads: sumo.net.xml.gz
coordinates: metres
requests_per_h: 180
traffic_per_h: 600
start: "08:00"
end: "08:30"
vehicles: 12
stop_time_s: 15
tick_s: 10
