"""The diseases and the warning codes, each from its table in the code."""

from epiroute.scenario.model.diseases import DISEASES
from epiroute.warning_codes import WARNING_CODES
from tools.reference.markdown import blocks, described, table


def diseases() -> str:
    rows = [
        (
            f"`{name}`",
            ", ".join(sorted(disease.species)),
            f"{disease.quarantine_km:g} km, {disease.quarantine_days} days",
            f"{disease.surveillance_km:g} km, {disease.surveillance_days} days",
            f"{disease.tracing_days} days",
        )
        for name, disease in DISEASES.items()
    ]
    return table(
        ("`disease`", "susceptible species", "quarantine zone", "surveillance zone", "tracing"), rows
    )


def warning_codes() -> str:
    parts = []
    for subject, codes in WARNING_CODES.items():
        rows = [(f"`{code}`", described(code, meaning)) for code, meaning in codes.items()]
        parts += [f"## {subject}", table(("code", "meaning"), rows)]
    return blocks(*parts)
