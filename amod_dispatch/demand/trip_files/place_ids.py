"""Places the trips of a file that gives their ends as the ids of zones or of road nodes."""

from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from amod_dispatch.arrays import Floats, Point, as_points
from amod_dispatch.demand.trip_files.columns import Layout
from amod_dispatch.demand.trip_files.trip_file import TripFile
from amod_dispatch.demand.zones import Zones
from amod_dispatch.io.cells import identifier

_MOST_UNKNOWN_SHARE = 0.5


def in_zones(
    file: TripFile, layout: Layout, ids: Sequence[str], zones: Zones, seed: int
) -> TripFile:
    """Draws each end inside its zone. `ids` are the texts that the file's `ends` stand for."""
    indices = np.array(list(map(zones.index, ids)))
    hint = _hint("zones", zones.ids, "--columns pickup_zone=NAME,dropoff_zone=NAME or --zone-id")
    file = _matched(file, layout, ids, indices, "zone", hint)
    random = np.random.default_rng([seed, 10])
    return file.with_ends(zones.place(file.columns["ends"].T.ravel(), random))


def at_nodes(
    file: TripFile, layout: Layout, ids: Sequence[str], nodes: Mapping[str, Point]
) -> TripFile:
    """Puts each end at its node. `ids` are the texts that the file's `ends` stand for."""
    exact = {node: index for index, node in enumerate(nodes)}
    loose = {identifier(node): index for node, index in exact.items()}
    indices = np.array(
        [exact.get(text.strip(), loose.get(identifier(text), np.nan)) for text in ids]
    )
    hint = _hint("roads' nodes", nodes, "--columns pickup_node=NAME,dropoff_node=NAME and --roads")
    file = _matched(file, layout, ids, indices, "node", hint)
    return file.with_ends(as_points(list(nodes.values()))[file.columns["ends"].T.ravel()])


def _matched(
    file: TripFile, layout: Layout, ids: Sequence[str], indices: Floats, kind: str, hint: str
) -> TripFile:
    """Turns `ends` into indices, from the pair of columns whose ids are most often known."""
    codes = file.columns["ends"].reshape(len(file), -1, 2)
    is_unknown = np.isnan(indices)[codes]
    pair = int(is_unknown.any(axis=2).sum(axis=0).argmin())
    codes, is_unknown = codes[:, pair], is_unknown[:, pair]
    names = [layout.header[column].strip() for column in layout.end_columns[2 * pair :][:2]]

    def describe(row: int) -> str:
        end = is_unknown[row].argmax()
        return f"where {names[end]} is {ids[codes[row, end]].strip()!r:.60}"

    if is_unknown.any(axis=1).mean() > _MOST_UNKNOWN_SHARE:
        file = file.with_warning(f"most ids in {' and '.join(names)} are unknown; {hint}")
    file = file.with_columns(ends=np.nan_to_num(indices).astype(np.int64)[codes])
    file = file.with_reading(places=f"{', '.join(names)}, as ids of {kind}s")
    return file.skip(is_unknown.any(axis=1), f"unknown {kind}", describe)


def _hint(owner: str, known: Iterable[str], options: str) -> str:
    return f"the {owner} have ids such as {next(iter(known), '')!r:.60}, so check {options}"
