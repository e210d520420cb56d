"""Writes demand/nyc_zones.json, which approximates each New York taxi zone by a few discs.

Run with: python build_support/fit_nyc_zones.py taxi_zones.shp
"""

import json
import sys
from pathlib import Path

import numpy as np
import shapely

from amod_dispatch.city.clusters import cluster_centres
from amod_dispatch.city.frame import GeographicFrame
from amod_dispatch.demand.zones import NEW_YORK, MappedZones
from amod_dispatch.settings import Settings

DISCS, SAMPLES = 5, 2000
CREDIT = "Fitted to the NYC Taxi and Limousine Commission's taxi zones."


def fit_discs(shape: shapely.Geometry, points: np.ndarray) -> list[list[float]]:
    """Approximates a zone by a disc for each cluster of its points, weighted by the cluster."""
    frame = GeographicFrame(*points.mean(axis=0))
    points = frame.to_map(points)
    room_m = shapely.distance(
        shapely.transform(shape, frame.to_map).boundary, shapely.points(points)
    )
    gaps_m = np.linalg.norm(points[:, None] - cluster_centres(points, DISCS), axis=-1)
    discs = []
    for cluster, gap_m in enumerate(gaps_m.T):
        own = np.flatnonzero(gaps_m.argmin(axis=1) == cluster)
        best = own[(room_m[own] - gap_m[own]).argmax()]
        centre = frame.from_map(points[best]).round(5).tolist()
        discs.append([*centre, int(room_m[best] * 0.98), round(100 * len(own) / len(points))])
    return discs


def main() -> None:
    # The file gives three zones a neighbour's LocationID. Its OBJECTID is right for all.
    zones, random = (
        MappedZones(Path(sys.argv[1]), Settings(zone_id="OBJECTID")),
        np.random.default_rng(0),
    )
    discs = {
        zone_id: fit_discs(shape, zones.place(np.full(SAMPLES, index), random))
        for index, (zone_id, shape) in enumerate(zones.shapes.items())
    }
    content = {"credit": CREDIT, "disc": ["lon", "lat", "radius_m", "weight"], "discs": discs}
    NEW_YORK.write_text(json.dumps(content, separators=(",", ":")).replace("]],", "]],\n") + "\n")


if __name__ == "__main__":
    main()
