"""Writes the files that SUMO starts from."""

import re
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from xml.etree.ElementTree import Element, SubElement, tostring

import numpy as np

from amod_dispatch.city.roads.formats.sumo import Spot
from amod_dispatch.demand.trips import Trips
from amod_dispatch.io.files import open_text
from amod_dispatch.io.write_files import replace_file
from amod_dispatch.settings import Settings
from amod_dispatch.sim.sumo.kerbs import KerbMap

TAXI = "taxi"
BRAKING_M_PER_S2 = 4.5
WARM_UP_S = 300
"""How long SUMO runs before the scenario starts, so that the streets fill with traffic."""

_TRAFFIC_OUTLASTS_S = 1800.0
_BLOCK = 1 << 20


def write_city(
    folder: Path, kerbs: KerbMap, settings: Settings, trips: Trips, start_s: float
) -> list[str]:
    """Writes the streets and their traffic. Returns SUMO's options, which name `fleet.xml` too."""
    assert settings.roads
    _copy_as_utf8(settings.roads, folder / "roads.xml")
    until_s = WARM_UP_S + trips.time_s[-1] - start_s + _TRAFFIC_OUTLASTS_S
    write_routes(folder / "traffic.xml", _traffic(kerbs, settings, until_s))
    return [
        *("--net-file", "roads.xml", "--route-files", "fleet.xml,traffic.xml"),
        *("--seed", str(settings.seed % 2**31)),
        # A car's trip may be one that only taxis are allowed to make.
        "--ignore-route-errors",
        *("--xml-validation", "never", "--xml-validation.net", "never"),
        *("--no-step-log", "--no-warnings"),
    ]


def write_routes(path: Path, elements: Iterable[Element]) -> None:
    with replace_file(path) as file:
        file.write("<routes>\n")
        file.writelines(tostring(element, encoding="unicode") + "\n" for element in elements)
        file.write("</routes>\n")


def element(tag: str, **attributes: object) -> Element:
    """Makes an XML element. An attribute loses any trailing underscore, so `from_` is `from`."""
    return Element(tag, {key.rstrip("_"): str(value) for key, value in attributes.items()})


def taxi_type(parameters: Mapping[str, object]) -> Element:
    """SUMO's vehicle type for a taxi, which keeps to the speed limit and never dawdles."""
    kind = element("vType", id=TAXI, vClass="taxi", sigma=0, speedDev=0, decel=BRAKING_M_PER_S2)
    for key, value in parameters.items():
        SubElement(kind, "param", key=key, value=str(value))
    return kind


def parked_taxi(vehicle_id: str, spot: Spot, **until: object) -> Element:
    """A taxi that starts parked at a spot. `until` has the attributes that end its stop."""
    edge, lane, along_m = spot
    taxi = element(
        "vehicle", id=vehicle_id, type=TAXI, depart=0, departLane=lane, departPos=along_m
    )
    taxi.append(element("route", edges=edge))
    taxi.append(element("stop", lane=f"{edge}_{lane}", endPos=along_m, parking="true", **until))
    return taxi


def _traffic(kerbs: KerbMap, settings: Settings, until_s: float) -> Iterator[Element]:
    """The background traffic: cars that set off at random times, between random streets."""
    random = np.random.default_rng([settings.seed, 10])
    edges, length_m = list(kerbs.edges), np.array(list(kerbs.edges.values()))
    count = random.poisson(settings.traffic_per_h * until_s / 3600)
    times_s = np.sort(random.uniform(0, until_s, count)).round()
    ends = random.choice(len(edges), (count, 2), p=length_m / length_m.sum())
    for car, (time_s, (start, end)) in enumerate(zip(times_s, ends, strict=True)):
        yield element(
            "trip",
            id=f"car{car}",
            depart=time_s,
            from_=edges[start],
            to=edges[end],
            departLane="best",
        )


def _copy_as_utf8(source: Path, target: Path) -> None:
    """Copies a network as plain UTF-8, since SUMO cannot open every file that we can."""
    with replace_file(target, errors="replace") as copy:
        copy.writelines(_blocks_after_declaration(source))


def _blocks_after_declaration(path: Path) -> Iterator[str]:
    with open_text(path) as text:
        yield re.sub(r"\A\s*<\?xml.*?\?>", "", text.read(_BLOCK), flags=re.DOTALL)
        while block := text.read(_BLOCK):
            yield block
