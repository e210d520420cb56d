"""One set of colours for the pages and RViz.

They are Okabe and Ito's, which colour-blind readers can tell apart. Shapes differ as well.
"""

from amod_dispatch.record.activity import Activity

ACTIVITIES = {
    Activity.CARRYING: ("Carrying", "#56B4E9"),
    Activity.AT_KERB: ("At the kerb", "#0072B2"),
    Activity.FETCHING: ("Fetching", "#E69F00"),
    Activity.REBALANCING: ("Rebalancing", "#009E73"),
    Activity.IDLE: ("Idle", "#A3ADBD"),
    Activity.OUT_OF_SERVICE: ("Out of service", "#CC79A7"),
    Activity.STALE: ("Stale", "#D55E00"),
}
RIDER = "#FFFFFF"
HANDOFF = "#F0E442"
BORDER = "#46566E"
STREET = "#39475C"
SERIES = ["#0072B2", "#E69F00", "#009E73", "#CC79A7", "#D55E00", "#56B4E9", "#000000"]
