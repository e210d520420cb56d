"""The dispatcher's health, as /diagnostics shows it."""

from itertools import compress

from diagnostic_msgs.msg import DiagnosticStatus, KeyValue

from amod_dispatch.service.service import Service

_MOST_NAMES = 20


def diagnose(name: str, service: Service, plan_ms: float, alerts: list[str]) -> DiagnosticStatus:
    dispatcher = service.dispatcher
    fleet, alarms = dispatcher.fleet_overview(), dispatcher.alarms()
    stale = list(compress(fleet.vehicle_id, fleet.is_silent & fleet.on_duty))
    stalled = list(compress(fleet.vehicle_id, fleet.is_stalled))
    warnings = {
        **{f"needs help: {alarm}": True for alarm in alarms[:_MOST_NAMES]},
        "dispatching is paused": dispatcher.paused,
        "no vehicle has been heard": not fleet.vehicle_id,
        f"silent: {', '.join(stale[:_MOST_NAMES])}": bool(stale),
        f"not moving: {', '.join(stalled[:_MOST_NAMES])}": bool(stalled),
    }
    figures = {
        "plan_ms": round(plan_ms, 3),
        "fallbacks": service.fallbacks,
        "open_rides": dispatcher.open_rides,
        "queue": dispatcher.waiting_rides,
        "vehicles": len(fleet.vehicle_id),
        "out_of_service": int((~fleet.on_duty).sum()),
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
