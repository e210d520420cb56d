"""Has one of SUMO's own taxi dispatchers serve a run's requests, for comparison."""

import re
import time
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from xml.etree.ElementTree import Element

import numpy as np

from amod_dispatch.arrays import Floats, Points
from amod_dispatch.city.travel import Travel
from amod_dispatch.demand.trips import Trips
from amod_dispatch.io.xml_files import xml_elements
from amod_dispatch.settings import Settings
from amod_dispatch.sim.simulator import first_tick_s
from amod_dispatch.sim.sumo import files
from amod_dispatch.sim.sumo.kerbs import KerbMap
from amod_dispatch.sim.sumo.process import SumoProcess


@dataclass(frozen=True)
class Outcome:
    """How SUMO's dispatcher did. A request that was not served has NaN for its two times."""

    wait_s: Floats
    journey_s: Floats
    empty_share: float
    teleports: int
    """How often SUMO teleported a taxi or a car out of a jam."""
    wall_s: float
    """The wall time of the SUMO process alone, which runs without TraCI."""


def run_own_dispatcher(
    algorithm: str, trips: Trips, starts: Points, travel: Travel, settings: Settings
) -> Outcome:
    """Serves the trips with the dispatcher that SUMO calls `algorithm`, such as `greedy`."""
    kerbs, sumo, start_s = KerbMap(travel), SumoProcess(), first_tick_s(trips, settings)
    asked_s = trips.time_s - start_s + files.WARM_UP_S
    try:
        options = files.write_city(sumo.folder, kerbs, settings, trips, start_s)
        fleet = [*_taxis(kerbs, starts, settings), *_riders(kerbs, trips, asked_s)]
        files.write_routes(sumo.folder / "fleet.xml", fleet)
        options += [
            *("--device.taxi.dispatch-algorithm", algorithm),
            *("--device.taxi.dispatch-period", str(max(round(settings.tick_s), 1))),
            *("--tripinfo-output", "trips.xml", "--tripinfo-output.write-unfinished"),
            *("--stop-output", "stops.xml", "--stop-output.write-unfinished"),
            *("--statistic-output", "statistics.xml"),
        ]
        started_s = time.perf_counter()
        sumo.run(options)
        return _outcome(sumo.folder, asked_s, time.perf_counter() - started_s)
    finally:
        sumo.close()


def _taxis(kerbs: KerbMap, starts: Points, settings: Settings) -> Iterator[Element]:
    yield files.taxi_type(
        {
            "has.taxi.device": "true",
            "device.taxi.pickUpDuration": settings.stop_time_s,
            "device.taxi.dropOffDuration": settings.stop_time_s,
        }
    )
    for index, spot in enumerate(kerbs.spots(starts)):
        # SUMO ends by itself only if every vehicle that is left is waiting for a person.
        yield files.parked_taxi(f"v{index}", spot, triggered="person")


def _riders(kerbs: KerbMap, trips: Trips, asked_s: Floats) -> Iterator[Element]:
    rides = zip(asked_s, kerbs.spots(trips.origin), kerbs.spots(trips.destination), strict=True)
    for index, (time_s, start, end) in enumerate(rides):
        person = files.element("person", id=index, depart=round(time_s, 3), departPos=start.along_m)
        person.append(
            files.element(
                "ride", from_=start.edge, to=end.edge, arrivalPos=end.along_m, lines=files.TAXI
            )
        )
        yield person


def _outcome(folder: Path, asked_s: Floats, wall_s: float) -> Outcome:
    # SUMO's own times for a ride include getting in and out. Ours are when the taxi has stopped.
    times_s = np.full((len(asked_s), 2), np.nan)
    for stop in xml_elements(folder / "stops.xml", ("stopinfo",)):
        for purpose, rider in re.findall(r"(pickup|dropOff) (\d+)", stop.get("actType", "")):
            times_s[int(rider), int(purpose == "dropOff")] = float(stop.attrib["started"])
    driven_m = occupied_m = 0.0
    for trip in xml_elements(folder / "trips.xml", ("tripinfo", "personinfo")):
        # SUMO can end a very short ride without a second stop.
        if any(float(ride.attrib["arrival"]) >= 0 for ride in trip.iter("ride")):
            ride_s = times_s[int(trip.attrib["id"])]
            ride_s[1] = np.nanmax(ride_s)
        for taxi in trip.iter("taxi"):
            driven_m += float(trip.attrib["routeLength"])
            occupied_m += float(taxi.attrib["occupiedDistance"])
    (teleports,) = xml_elements(folder / "statistics.xml", ("teleports",))
    wait_s, journey_s = times_s.T - asked_s
    empty_share = 1 - occupied_m / driven_m if driven_m else 0.0
    return Outcome(wait_s, journey_s, empty_share, int(teleports.attrib["total"]), wall_s)
