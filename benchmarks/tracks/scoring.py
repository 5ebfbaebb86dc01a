"""Sets what was found against what truly happened."""

from collections import Counter

from benchmarks.tracks.driving import seconds


def score(driven, check):
    """Return counts. A call is found if one at that time names its farm, alone or as one of several."""
    counts = Counter(calls=len(driven.calls), queues=len(driven.queues))
    used = set()
    for vehicle, farm, start, end in driven.calls:
        found = [
            call
            for call in check.calls
            if call.vehicle == vehicle
            and farm in call.farms
            and seconds(call.arrive) < end
            and seconds(call.leave) > start
        ]
        hidden_s = sum(max(0, min(end, b) - max(start, a)) for own, a, b in driven.gaps if own == vehicle)
        if found:
            used.add(found[0])
            counts["one of several"] += found[0].farm is None
        else:
            counts["missed"] += 1
            counts["missed in a gap"] += bool(hidden_s > 0 and end - start - hidden_s < 420)
    counts["invented"] = len(set(check.calls) - used)

    def findings(kind):
        return [(trip.trip, each) for trip in check.trips for each in trip.findings if each.kind == kind]

    for kind, truth in (("skipped-farm", driven.skipped), ("unplanned-call", driven.unplanned)):
        told = [{(trip, farm) for farm in each.farms} for trip, each in findings(kind)]
        counts[kind] = len(truth)
        counts[f"{kind} found"] = len(set(truth) & set().union(*told))
        counts[f"{kind} false"] = sum(each.isdisjoint(truth) for each in told)
    exits = [(trip, seconds(each.time)) for trip, each in findings("no-disinfection")]
    counts["no-disinfection"] = len(driven.undisinfected)
    counts["no-disinfection found"] = sum(_is_among(each, exits) for each in driven.undisinfected)
    counts["no-disinfection false"] = sum(not _is_among(each, driven.undisinfected) for each in exits)
    counts["quarantine-entry false"] = len(findings("quarantine-entry"))
    return counts


def _is_among(exit, exits):
    return any(trip == exit[0] and abs(time - exit[1]) < 600 for trip, time in exits)
