"""Plans vets' rounds, milk collection and carcass transport during an outbreak of animal disease.

The names in `__all__` are the public API. Every module in the package is internal.
"""

from importlib import import_module

TYPE_CHECKING = False  # Importing `typing` would lengthen the time in which Ctrl-C gives a traceback.
if TYPE_CHECKING:
    from epiroute.api import find_route, make_plan, propose_stations
    from epiroute.errors import InputError
    from epiroute.export.report.writing import write_report
    from epiroute.export.writing import write_plan
    from epiroute.plan import Leg, Plan, read_plan
    from epiroute.scenario import Scenario, load_scenario
    from epiroute.stations.proposal import StationProposal
    from epiroute.tracing.contacts.trace import trace_contacts
    from epiroute.tracing.report.making import make_report
    from epiroute.tracing.tracks.checking import check_tracks
    from epiroute.verify import Verdict, verify_plan

__version__ = "2.0.0"
__all__ = [
    "InputError",
    "Leg",
    "Plan",
    "Scenario",
    "StationProposal",
    "Verdict",
    "check_tracks",
    "find_route",
    "load_scenario",
    "make_plan",
    "make_report",
    "propose_stations",
    "read_plan",
    "trace_contacts",
    "verify_plan",
    "write_plan",
    "write_report",
]

# Each is imported on first use, so that `epiroute --help` need not wait for NumPy and Numba.
_HOMES = {
    "InputError": "errors",
    "Leg": "plan",
    "Plan": "plan",
    "Scenario": "scenario",
    "StationProposal": "api",
    "Verdict": "verify",
    "check_tracks": "tracing.tracks.checking",
    "find_route": "api",
    "load_scenario": "scenario",
    "make_plan": "api",
    "make_report": "tracing.report.making",
    "propose_stations": "api",
    "read_plan": "plan",
    "trace_contacts": "tracing.contacts.trace",
    "verify_plan": "verify",
    "write_plan": "export.writing",
    "write_report": "export.report.writing",
}


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module 'epiroute' has no attribute {name!r}")
    return getattr(import_module(f"epiroute.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
