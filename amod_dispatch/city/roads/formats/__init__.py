"""One reader for each kind of road file.

To add a format, write a module here whose `read(path, near, in_metres)` returns a filled
`NetworkBuilder`, as nav2.py does, and give it a line in FORMATS.
"""

FORMATS = {
    "nav2": r"\{",
    "graphml": r"(?=<).*<graphml[\s>/]",
    "osm": r"(?=<).*<osm[\s>/]|.{0,30}OSMHeader",
    "sumo": r"(?=<).*<net[\s>/]",
    "matsim": r"(?=<).*<network[\s>/]",
    "lists": r"(?!<)",  # Any other text, or a folder, so it must come last.
}
"""Each road format's module, and a pattern that matches the start of its files."""
