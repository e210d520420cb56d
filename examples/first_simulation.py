"""Simulates a quarter of an hour of taxi rides in downtown Manhattan, and looks at the results."""

from collections import Counter

from amod_dispatch.api import simulate

run = simulate(scenario="downtown", vehicles=35, start="07:00", end="07:15")

print(f"{run.summary['completed']} of {run.summary['requests']} rides were completed.")
print(f"Riders waited {run.summary['mean_wait_s']:.0f} s on average.")

# A table is a dict of numpy arrays, which pandas.DataFrame takes as it is.
wait_s = run.trips["pickup_s"] - run.trips["requested_s"]
print(f"{(wait_s < 60).mean():.0%} of them waited under a minute.")

vehicle, drives = Counter(run.legs["vehicle_id"]).most_common(1)[0]
print(f"The busiest vehicle was {vehicle}, with {drives} drives.")
