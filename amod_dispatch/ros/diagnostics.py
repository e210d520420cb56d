"""The dispatcher's health, as /diagnostics shows it."""

from diagnostic_msgs.msg import DiagnosticStatus, KeyValue

from amod_dispatch.dispatch.dispatcher import Dispatcher
from amod_dispatch.dispatch.protocol import RideState

_MOST_NAMES = 20


def diagnose(
    name: str, dispatcher: Dispatcher, now_s: float, plan_ms: float, tick_s: float
) -> DiagnosticStatus:
    vehicles, rides = dispatcher.ledger.fleet.vehicles, dispatcher.ledger.rides.values()
    stale = [v.id for v, silent in zip(vehicles, dispatcher.silent(now_s), strict=True) if silent]
    warnings = {
        "no vehicle has been heard": not vehicles,
        f"silent vehicles: {', '.join(stale[:_MOST_NAMES])}": bool(stale),
        "planning takes longer than a tick": plan_ms > tick_s * 1000,
    }
    figures = {
        "plan_ms": round(plan_ms, 3),
        "open_rides": len(rides),
        "queue": sum(ride.state is RideState.WAITING for ride in rides),
        "vehicles": len(vehicles),
        "stale_vehicles": len(stale),
    }
    message = "; ".join(warning for warning, applies in warnings.items() if applies)
    return DiagnosticStatus(
        level=DiagnosticStatus.WARN if message else DiagnosticStatus.OK,
        name=name,
        hardware_id="fleet",
        message=message or "dispatching",
        values=[KeyValue(key=key, value=str(value)) for key, value in figures.items()],
    )
