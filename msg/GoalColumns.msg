# Many Goal messages as parallel arrays, which are far quicker to send.

uint8[] kind
string[] ride_id
uint32[] leg
float64[] x_m
float64[] y_m
float64[] heading_rad  # Anticlockwise from the x axis. NaN if any heading will do.
