"""Compares two policies with two fleet sizes, for robots that carry parts around a room."""

from amod_dispatch.api import compare

# Every policy and fleet meets the same two sets of requests. The runs share this machine's cores.
# With out="my_study", a table, a plot and a report would be written there too.
runs = compare(
    scenario="lab",
    end="09:10",
    policies=["matching", "nearest"],
    vehicles=[2, 3],
    seeds=2,
    verbose=True,
).runs

worst = runs["max_wait_s"].argmax()
print(
    f"\nThe longest wait was {runs['max_wait_s'][worst]:.0f} s, under {runs['policy'][worst]} "
    f"with {runs['vehicles'][worst]} vehicles and seed {runs['seed'][worst]}."
)
