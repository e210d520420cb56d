"""The dispatcher's health, as /diagnostics shows it."""

from itertools import compress

from diagnostic_msgs.msg import DiagnosticStatus, KeyValue

from amod_dispatch.dispatch.protocol import RideState
from amod_dispatch.runs.service import Service

_MOST_NAMES = 20


def diagnose(name: str, service: Service, plan_ms: float, alerts: list[str]) -> DiagnosticStatus:
    dispatcher = service.dispatcher
    fleet, rides = dispatcher.ledger.fleet, dispatcher.ledger.rides.values()
    on_duty = fleet.on_duty
    stale = list(
        compress(fleet.by_id, dispatcher.supervisor.silent(dispatcher.clock.now_s) & on_duty)
    )
    stalled = [vehicle.id for vehicle in dispatcher.supervisor.stalled]
    alarms = dispatcher.supervisor.alarms.describe()
    warnings = {
        **{f"needs help: {alarm}": True for alarm in alarms[:_MOST_NAMES]},
        "dispatching is paused": dispatcher.paused,
        "no vehicle has been heard": not fleet.vehicles,
        f"silent: {', '.join(stale[:_MOST_NAMES])}": bool(stale),
        f"not moving: {', '.join(stalled[:_MOST_NAMES])}": bool(stalled),
    }
    figures = {
        "plan_ms": round(plan_ms, 3),
        "fallbacks": service.fallbacks,
        "open_rides": len(rides),
        "queue": sum(ride.state is RideState.WAITING for ride in rides),
        "vehicles": len(fleet.vehicles),
        "out_of_service": int((~on_duty).sum()),
        "stale_vehicles": len(stale),
        "stalled_vehicles": len(stalled),
        "alarms": len(alarms),
    }
    message = "; ".join([*compress(warnings, warnings.values()), *alerts[:_MOST_NAMES]])
    return DiagnosticStatus(
        level=DiagnosticStatus.WARN if message else DiagnosticStatus.OK,
        name=name,
        hardware_id="fleet",
        message=message or "dispatching",
        values=[KeyValue(key=key, value=str(value)) for key, value in figures.items()],
    )
