"""Reads roads from a Nav2 route graph: GeoJSON in map metres, whatever projection it claims."""

import math
from pathlib import Path
from typing import Any

from amod_dispatch.city.roads.builder import NetworkBuilder
from amod_dispatch.city.shapes import read_features
from amod_dispatch.errors import InputError
from amod_dispatch.io.cells import identifier, number


def read(path: Path, *_: object) -> NetworkBuilder:
    builder, features = NetworkBuilder(), read_features(path)[0]
    builder.is_in_map_frame = True
    edges = [feature.properties for feature in features if "startid" in feature.properties]
    if not edges:
        raise InputError("GeoJSON roads must be a Nav2 route graph, with startid and endid")
    for feature in features:
        if feature.kind == "Point" and feature.parts:
            x, y = feature.parts[0][0].tolist()
            builder.add_node(identifier(feature.properties.get("id")), (x, y))
    for edge in edges:
        builder.add_edge(
            identifier(edge["startid"]),
            identifier(edge.get("endid")),
            seconds=_metadata(edge, "abs_time_taken"),
            limit_m_per_s=_metadata(edge, "abs_speed_limit"),
        )
    return builder


def _metadata(edge: dict[str, Any], key: str) -> float:
    metadata = edge.get("metadata")
    return number(str(metadata.get(key))) if isinstance(metadata, dict) else math.nan
