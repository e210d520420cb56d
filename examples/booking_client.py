"""Books a ride on a running dispatcher, and follows it to its end."""

import sys
import uuid

import rclpy
from geometry_msgs.msg import Point
from rclpy.node import Node

from amod_dispatch.msg import RideRequest, RideStatus

TEXTS = {
    RideStatus.WAITING: "Looking for a vehicle.",
    RideStatus.ASSIGNED: "{vehicle} is on its way.",
    RideStatus.BOARDING: "{vehicle} is here.",
    RideStatus.RIDING: "Riding in {vehicle}.",
    RideStatus.COMPLETED: "You have arrived.",
}


class Booking(Node):
    def __init__(self, origin: Point, destination: Point) -> None:
        super().__init__("booking_client")
        self.request = RideRequest(ride_id=uuid.uuid4().hex, origin=origin, destination=destination)
        self.status = None
        self.requests = self.create_publisher(RideRequest, "requests", 10)
        # The topic carries every client's rides, so its queue must hold a burst of them.
        self.create_subscription(RideStatus, "ride_status", self.update, 1000)
        # A request or a status may be lost. Asking again only repeats the ride's status.
        self.create_timer(1.0, lambda: self.requests.publish(self.request))

    def update(self, status: RideStatus) -> None:
        is_newer = self.status is None or status.revision > self.status.revision
        if status.ride_id == self.request.ride_id and is_newer:
            self.status = status
            text = TEXTS.get(status.state, "The ride has ended: {reason}")
            print(text.format(vehicle=status.vehicle_id, reason=status.reason), flush=True)

    def has_ended(self) -> bool:
        return self.status is not None and self.status.state >= RideStatus.COMPLETED


if __name__ == "__main__":
    rclpy.init()
    booking = Booking(origin=Point(x=5.0, y=5.0), destination=Point(x=12.0, y=8.0))
    while not booking.has_ended():
        rclpy.spin_once(booking)
    rclpy.shutdown()
    sys.exit(0 if booking.status.state == RideStatus.COMPLETED else 1)
