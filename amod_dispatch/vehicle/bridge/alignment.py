"""Converts between the stack's map and the dispatcher's."""

import cmath
import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from amod_dispatch.arrays import Point
from amod_dispatch.city.frame import GeographicFrame
from amod_dispatch.errors import InputError, located
from amod_dispatch.protocol import Goal
from amod_dispatch.vehicle.bridge.map_projection import load_projection
from amod_dispatch.vehicle.bridge.parameters import Parameters
from amod_dispatch.vehicle.stacks.interface import Pose, Target

_Conversion = Callable[[Point], Point]


class Alignment(NamedTuple):
    point_to_fleet: _Conversion
    point_to_stack: _Conversion

    @classmethod
    def of(cls, parameters: Parameters) -> "Alignment":
        if not parameters.stack_projection:
            (origin,) = parameters.stack_origin or [(0.0, 0.0)]
            return cls.turned(origin, parameters.stack_yaw_deg)
        with located("parameter stack_projection"):
            if parameters.stack_origin or parameters.stack_yaw_deg:
                raise InputError("it takes the place of stack_origin and stack_yaw_deg")
            if not parameters.origin or (np.abs(parameters.origin) > [180, 89]).any():
                raise InputError("set origin too, to the dispatcher's longitude and latitude")
            return cls.projected(parameters.stack_projection, parameters.origin[0])

    @classmethod
    def turned(cls, origin: Point = (0.0, 0.0), yaw_deg: float = 0.0) -> "Alignment":
        """Aligns a stack's map that has this origin and yaw in the dispatcher's frame."""
        offset, turn = complex(*origin), cmath.rect(1, math.radians(yaw_deg))
        return cls(
            lambda point: _pair(complex(*point) * turn + offset),
            lambda point: _pair((complex(*point) - offset) / turn),
        )

    @classmethod
    def projected(cls, projection: str, origin: Point) -> "Alignment":
        """Aligns a projected map with a dispatcher whose origin is this longitude and latitude."""
        stack, fleet = load_projection(projection), GeographicFrame(*origin)

        def to_fleet(point: Point) -> Point:
            x, y = fleet.to_map(np.array(stack.to_degrees(point))).tolist()
            return x, y

        def to_stack(point: Point) -> Point:
            longitude, latitude = fleet.from_map(np.array(point)).tolist()
            return stack.from_degrees((longitude, latitude))

        return cls(to_fleet, to_stack)

    def to_fleet(self, pose: Pose) -> Pose:
        return _converted(pose, self.point_to_fleet)

    def to_stack(self, goal: Goal) -> Target:
        if goal.heading_rad is None:
            return Target(self.point_to_stack(goal.position))
        return Target(*_converted(Pose(goal.position, goal.heading_rad), self.point_to_stack))


def _converted(pose: Pose, convert: _Conversion) -> Pose:
    """Converts a pose, taking its heading from a point ahead, as a projection's north varies."""
    position = convert(pose.position)
    ahead = convert(_pair(complex(*pose.position) + cmath.rect(1, pose.heading_rad)))
    return Pose(position, cmath.phase(complex(*ahead) - complex(*position)))


def _pair(point: complex) -> Point:
    return point.real, point.imag
