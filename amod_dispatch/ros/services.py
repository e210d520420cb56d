"""Offers services whose response is a `success` flag and a `message`."""

from collections.abc import Callable
from typing import Any

from rclpy.node import Node


def offer_service(
    node: Node, kind: Any, name: str, act: Callable[[Any], str], save: Callable[[], None]
) -> None:
    """Answers each request with the message that `act` returns, or the ValueError it raises."""

    def answer(request: Any, response: Any) -> Any:
        try:
            response.message, response.success = act(request), True
        except ValueError as error:
            response.message = str(error)
        else:
            # The effect is on disk before the client is told of it.
            save()
            node.get_logger().info(f"{name}: {response.message}")
        return response

    node.create_service(kind, name, answer)
