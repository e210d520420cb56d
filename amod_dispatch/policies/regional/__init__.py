"""The `regional` policy: the algorithm A_m, its model and its solvers. See docs/regional.md."""
