"""Records runs, and derives their files and figures.

`recorder` notes what happens, and `run_log` holds a finished run as arrays. `write_folder` and
`read_folder` store it. `summary`, `activity` and `digest` derive its figures.
"""
