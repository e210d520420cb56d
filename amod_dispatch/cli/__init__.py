"""The `amod` command, one module for each subcommand."""

import os

# OpenBLAS's threads would spin for a tenth of a second each when numpy and SciPy are imported.
os.environ.setdefault("OPENBLAS_THREAD_TIMEOUT", "20")
