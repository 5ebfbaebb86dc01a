"""Makes each job from its keys: the user's, over the preset's, over those of its shape."""

import json
import math
import re
import zlib
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache, partial
from typing import Any, get_args

from epiroute.errors import listed, suggestion
from epiroute.scenario.cells.words import SPECIES
from epiroute.scenario.model.job import ANIMALS, SUSCEPTIBLE, Job, Labels, MarkerShape, Shape, Style
from epiroute.scenario.model.job_settings import SHAPES_OF_KEY, SHAPES_OF_VALUE, JobSettings
from epiroute.scenario.model.orders import OTHER_SPECIES, OrderBook
from epiroute.scenario.model.premises import Farm, Site
from epiroute.scenario.model.presets import BY_SHAPE, PRESETS, Preset, pools_by_default
from epiroute.scenario.model.settings import Settings

MAX_JOBS = 40
_NO_PRESET = Preset({})
_COLOURS = ("#6a3d9a", "#b15928", "#33a02c", "#e7298a", "#666666", "#1f78b4")
_MARKERS: tuple[MarkerShape, ...] = ("square", "hexagon", "diamond")
_WORK: dict[Shape, str] = {
    "visit": "visits",
    "collection": "collection",
    "delivery": "delivery",
    "haul": "transport",
}
_KEYS_OF_THE_SURVEY = {"zones", "surveillance_sample"}  # They choose farms, and are no keys of a job.


def job_keys(settings: Settings, ordered: Collection[str] = ()) -> dict[str, JobSettings]:
    """Return those of each job that is planned, in that order. `ordered` are the jobs that orders name."""
    names = [
        name for name, preset in PRESETS.items() if preset.section or name in ordered or name in settings.jobs
    ]
    keys = {name: _keys_of(settings, name) for name in dict.fromkeys([*names, *settings.jobs])}
    in_order: dict[str, JobSettings] = {}
    for name, own in keys.items():
        if own.after in keys:
            in_order.setdefault(own.after, keys[own.after])
        in_order.setdefault(name, own)
    return in_order


def known_jobs(settings: Settings) -> dict[str, Job]:
    """Return every preset and every job of the scenario's own, with no orders."""
    return dict(_known_jobs(_Same(settings, id(settings))))


@dataclass(frozen=True)
class _Same:
    """Settings are frozen, but hold dicts and so have no hash. While this holds them, their id is theirs."""

    settings: Settings = field(compare=False)
    identity: int


@lru_cache(maxsize=4)  # Each change at the desk asks several times.
def _known_jobs(same: _Same) -> dict[str, Job]:
    return {name: _job(name, keys) for name, keys in job_keys(same.settings, PRESETS).items()}


def make_jobs(book: OrderBook, sites: Sequence[Site], kept: Collection[str] = ()) -> dict[str, Job]:
    """The presets that are `kept` are made even with no order."""
    settings = book.settings
    all_keys = job_keys(settings, {*kept, *(row.job for row in book.rows)})
    with_rounds = {keys.site_kind for keys in all_keys.values() if keys.shape != "haul"}
    jobs: dict[str, Job] = {}
    for name, keys in all_keys.items():
        preset = PRESETS.get(name, _NO_PRESET)
        first = jobs.get(keys.after or "")
        job = _job(name, keys)
        also = partial(_leaves_load, first, all_keys[first.name]) if first and job.serves_infected else None
        by_default = job.inspects and pools_by_default(settings, book.farms, sites)
        jobs[name] = replace(
            job,
            orders=book.orders_of(name, keys, preset.in_register, also),
            after=first.name if first else "",
            pooled=job.pooled or by_default,
            pooled_by_default=by_default,
            capacity_by_site={
                site.id: site.capacity_l for site in sites if site.capacity_l and job.unit == "L"
            },
            limited_fleet=job.shape == "haul" and (job.limited_fleet or job.site_kind in with_rounds),
        )
    return jobs


def _leaves_load(first: Job, keys: JobSettings, farm: Farm) -> bool:
    """Whether the job before a haul leaves a load at the farm, as culling does."""
    if first.calls_at != "infected" or not farm.infected or farm.animals == 0:
        return False
    # A farm loses its first order when it is marked as culled, and its load may still be there.
    return bool(keys.every_infected_farm) or first.has_order(farm.id)


def section_of(name: str) -> str:
    if section := PRESETS.get(name, _NO_PRESET).section:
        return section
    return f"jobs.{name if re.fullmatch(r'[A-Za-z0-9_-]+', name) else json.dumps(name, ensure_ascii=False)}"


def job_faults(settings: Settings) -> list[str]:
    """Return what is wrong with the sections [jobs.NAME], each beginning with its key."""
    if len(settings.jobs) > MAX_JOBS:
        return [f"jobs: Define at most {MAX_JOBS} jobs. There are {len(settings.jobs):,}."]
    faults = [fault for name, own in settings.jobs.items() for fault in _faults_of(settings, name, own)]
    if faults:
        return faults
    jobs = known_jobs(settings)
    for name in settings.jobs:
        job = jobs[name]
        for other in jobs.values():
            if other.site_kind == job.site_kind and other.serves_infected != job.serves_infected:
                faults.append(
                    f"{job.section}.site_kind: Give it a kind of site of its own. It would share its "
                    f"vehicles with {other.name}, and only one of the two works at infected farms."
                )
                break
        if job.after and (job.after not in jobs or jobs[job.after].shape == "haul"):
            rounds = [each.name for each in jobs.values() if each.shape != "haul"]
            faults.append(
                f'{job.section}.after: Choose from {listed(rounds, MAX_JOBS)}. "{job.after}" is not one of '
                f"them.{suggestion(job.after, rounds)}"
            )
    return faults


def _faults_of(settings: Settings, name: str, own: JobSettings) -> Iterator[str]:
    preset = PRESETS.get(name, _NO_PRESET)
    if preset.section:
        yield f"jobs.{name}: Write these keys under [{preset.section}]. That job has a section of its own."
        return
    where = section_of(name)
    twins = [other for other in {*PRESETS, *settings.jobs} if other.casefold() == name.casefold()]
    if not (0 < len(name) <= 60 and name.isprintable() and name == name.strip()) or "," in name:
        yield f"{where[:80]}: Give it a name of at most 60 signs, with no comma, and no space at either end."
    elif others := [other for other in twins if other != name]:
        yield f'{where}: Write the name as "{others[0]}", or choose another. The two differ only in capitals.'
    if lacking := [key for key in ("shape", "site_kind") if key not in {**preset.keys, **own.given()}]:
        yield (
            f"{where}: Add {' and '.join(lacking)}. The shapes are {listed(get_args(Shape))}. "
            f'"{name[:60]}" is no preset.{suggestion(name, PRESETS)}'
        )
        return
    shape = own.shape or preset.keys["shape"]
    for key, value in own.given().items():
        shapes = SHAPES_OF_KEY.get(key, (shape,))
        if shape not in shapes:
            yield f"{where}.{key}: Remove it. It fits the shape {' or '.join(shapes)}, and this is a {shape}."
        elif isinstance(value, str) and shape not in (shapes := SHAPES_OF_VALUE.get((key, value), shapes)):
            yield f'{where}.{key}: Choose another. "{value}" fits only the shape {" or ".join(shapes)}.'
    if (own.site_kind or "").casefold() == "station":
        yield f'{where}.site_kind: Choose another word. A "station" is where vehicles are disinfected.'
    if shape == "visit" and (own.trip_hours or 0) > 24:
        yield f"{where}.trip_hours: Give at most 24. A team makes one trip a day."
    if own.capacity_l and (own.capacity or (own.unit or preset.keys.get("unit", "L")) != "L"):
        yield f"{where}.capacity_l: Remove it, and give `capacity` in the job's unit."
    words = [own.cargo_species] if own.cargo_species not in (None, "", SUSCEPTIBLE) else []
    words += list(own.animals_per_hour) if isinstance(own.animals_per_hour, dict) else []
    for word in words:
        if word and word != OTHER_SPECIES and not SPECIES.get(word):
            hint = suggestion(word, SPECIES.meanings)
            yield f'{where}: Use one of {", ".join(SPECIES.meanings)}. "{word[:60]}" is no species.{hint}'


def _keys_of(settings: Settings, name: str) -> JobSettings:
    preset = PRESETS.get(name, _NO_PRESET)
    own: dict[str, Any] = {}
    if preset.section:
        own = getattr(settings, preset.section).model_dump(exclude_none=True, exclude=_KEYS_OF_THE_SURVEY)
    elif name in settings.jobs:
        own = settings.jobs[name].given()
    else:  # Only orders name it, so it serves just their farms.
        own = {"within_km": 0, "every_infected_farm": False}
    shape: Shape = own.get("shape") or preset.keys["shape"]
    keys = {**BY_SHAPE[shape], **_fitting(preset.keys, shape), **own}
    if "capacity_l" in keys:
        keys |= {"capacity": keys.pop("capacity_l"), "unit": "L"}
    if isinstance(rates := own.get("animals_per_hour"), dict):
        usual = preset.keys.get("animals_per_hour", {})
        keys["animals_per_hour"] = usual | {SPECIES.get(word) or word: rate for word, rate in rates.items()}
    if keys.get("animals_per_hour"):
        keys.setdefault("unit", ANIMALS)
    return JobSettings.model_validate(keys)


def _fitting(keys: Mapping[str, Any], shape: Shape) -> dict[str, Any]:
    """A user may give a preset another shape."""
    return {
        key: value
        for key, value in keys.items()
        if shape in SHAPES_OF_KEY.get(key, (shape,))
        and not (isinstance(value, str) and shape not in SHAPES_OF_VALUE.get((key, value), (shape,)))
    }


def _job(name: str, keys: JobSettings) -> Job:
    assert keys.shape and keys.site_kind
    preset = PRESETS.get(name, _NO_PRESET)
    repeats = keys.shape == "visit" and bool(keys.repeat_days or (keys.rounds or 1) > 1)
    given = keys.given()
    as_they_are = (
        *("vehicle", "start", "main_road_factor", "calls_at", "unit", "after", "trip_hours", "order_across"),
        *("rounds", "inspection_hours", "repeat_days", "stand_down_days", "licensed", "method"),
        *("limited_fleet", "designated"),
    )
    job = Job(
        name=name,
        shape=keys.shape,
        site_kind=keys.site_kind,
        labels=_labels(name, keys, preset),
        orders={},
        style=preset.style or _style(name),
        section=section_of(name),
        break_after_hours=keys.break_after_hours or None,
        break_hours=(keys.break_minutes or 45) / 60,
        stop_hours=keys.visit_hours or (keys.loading_minutes or 0) / 60,
        splits=not repeats and keys.trips != "existing",
        zone_order=keys.order or "low-risk-first",
        repeats=repeats,
        has_due_hours=keys.due_hours is not None,
        pooled=keys.assign == "pooled",
        capacity=keys.capacity or math.inf,
        turnaround_hours=(keys.turnaround_minutes or 0) / 60,
        cargo_species=SPECIES.get(keys.cargo_species or "") or keys.cargo_species or "",
        mixes_zones=not keys.licensed if keys.mix_zones is None else keys.mix_zones,
        keeps_usual_trips=keys.trips == "existing",
        farms_per_trip_in_zones=keys.farms_per_trip_in_zones or None,
        **{key: given[key] for key in as_they_are if key in given},
    )
    return replace(job, **preset.traits)


def _labels(name: str, keys: JobSettings, preset: Preset) -> Labels:
    assert keys.shape and keys.site_kind
    noun = re.sub(r"[-_]+", " ", name).strip() or name
    title = keys.title or noun[0].upper() + noun[1:]
    site = re.sub(r"[-_]+", " ", keys.site_kind).strip() or keys.site_kind
    team = keys.team or ("team" if keys.shape == "visit" else "truck")
    work = f"{title} {_WORK[keys.shape]}"
    words = {
        "title": title,
        "work": work,
        "site": site,
        "sites": f"{site}s",
        "cargo": keys.cargo or noun,
        "team": team,
        "driver": "Team leader" if keys.shape == "visit" else "Driver",
        "call": f"a visit for {noun}" if keys.shape == "visit" else f"{noun} {_WORK[keys.shape]}",
        "vehicle": f"A {keys.vehicle or 'truck'} for {noun}",
        "trip": f"{title} trip",
    }
    # The sites of one kind go by one word, whichever job uses them.
    for each in reversed(PRESETS.values()):
        if each.keys["site_kind"] == keys.site_kind:
            words |= {key: each.words[key] for key in ("site", "sites") if key in each.words}
    is_as_preset = all(getattr(keys, key) == preset.keys.get(key) for key in ("shape", "site_kind", "title"))
    return Labels(**words | (dict(preset.words) if is_as_preset else {}))


def _style(name: str) -> Style:
    """It goes by the name alone, so that a job keeps its colour when another is added."""
    number = zlib.crc32(name.encode())
    colour = _COLOURS[number % len(_COLOURS)]
    return Style(colour, colour, _MARKERS[number // len(_COLOURS) % len(_MARKERS)])
