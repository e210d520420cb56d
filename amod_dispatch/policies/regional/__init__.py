"""The paper's algorithm A_m: its model, its solvers, and the policy built on them."""
