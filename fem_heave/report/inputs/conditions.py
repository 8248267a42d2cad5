"""What an analysis must state, after section 5.2 of Ohrai and others (2009)."""

from collections.abc import Iterator, Sequence

from fem_heave.case import Case
from fem_heave.case.site.pipes import Pipes
from fem_heave.report.blocks import Block, Heading, Table, Text
from fem_heave.report.inputs import site
from fem_heave.report.inputs.edges import edge_conditions, schedule_points
from fem_heave.report.inputs.materials import materials
from fem_heave.report.inputs.phases import follows_temperature
from fem_heave.report.run import Run
from fem_heave.report.words import NO_VALUE, Words, amount, number, point
from fem_heave.results.summary import EdgeConditions, FrozenExtent
from fem_heave.units import DAY


def conditions(run: Run, say: Words) -> Iterator[Block]:
    case = run.case
    yield from (Heading(say("method")), Table((), list(_method(case, say))))
    yield from (Heading(say("water")), Table((), list(_water(run, say))))
    yield from (Heading(say("elements")), Table((), list(_elements(run, say))))
    yield Heading(say("domain"))
    yield from _domain(run, say)
    yield Heading(say("ground_and_cooling"))
    yield Table((), [*_ground(case, say), *_cooling(case, say)])
    yield Heading(say("constants"))
    yield from materials(case, say)
    yield Heading(say("structures"))
    rows = list(site.works(case, say))
    yield Table((), rows) if rows else Text(say("no_structures"))


def _method(case: Case, say: Words) -> Iterator[list[str]]:
    analysis = case.analysis
    yield [say("coupling"), say(f"method_{analysis.method}")]
    geometry = analysis.geometry if case.mechanical or case.axisymmetric else "plane"
    yield [say("idealisation"), say(f"geometry_{geometry}")]
    if case.mechanical:
        yield [say("behaviour"), _behaviour(case, say)]
    if case.mechanical and analysis.geometry == "plane_strain":
        yield [say("length"), amount(case.length, "m") if case.length else say("endless_body")]
    yield from site.safety_days(case, say)
    duration = say("days", days=number(analysis.duration / DAY, 5))
    if analysis.start:
        duration = say("from_date", duration=duration, date=f"{analysis.start:%Y-%m-%d %H:%M}")
    yield [say("duration"), duration]
    if case.is_plan:
        yield [say("signs"), say("signs_plan")]
    else:
        yield [say("signs"), say("signs_mechanical" if case.mechanical else "signs_thermal")]


def _behaviour(case: Case, say: Words) -> str:
    names = list(case.materials)
    soils = {names[number]: soil for number, soil in case.soils.items()}
    phases = [
        (f"{name} ({say(phase)})", getattr(soil, phase))
        for name, soil in soils.items()
        for phase in ("unfrozen", "frozen")
    ]
    plastic = [place for place, phase in phases if phase.cohesion is not None]
    clays = [f"{name} ({say('unfrozen')})" for name, soil in soils.items() if soil.clay]
    creeping = [place for place, phase in phases if phase.creep]
    tabled = [name for name, soil in soils.items() if follows_temperature(soil)]

    if plastic or clays:
        sentences = [say("plastic")]
    elif creeping:
        sentences = [say("viscoelastic")]
    else:
        sentences = [say("elastic")]
    for law, places in (("mohr_coulomb", plastic), ("clay", clays), ("creep", creeping)):
        if places:
            sentences.append(say(f"{law}_in", soils=say.listed(places)))
    if plastic or clays:
        sentences.append(say("rest_elastic" if creeping else "rest_elastic_no_creep"))
    if tabled:
        sentences.append(say("tables_in", soils=say.listed(tabled)))
    return say.sentences(sentences)


def _water(run: Run, say: Words) -> Iterator[list[str]]:
    case = run.case
    yield [say("intake"), say(f"intake_{case.analysis.method}")]
    if case.mechanical:
        counted = case.analysis.method == "coupled" and case.analysis.intake_heat
        yield [say("intake_heat"), say("included" if counted else "left_out")]
        drained = [
            say.place(name)
            for name, edge in run.summary.edges.items()
            if edge.water == "drained" and not name.endswith(".inside")
        ]
        wording = "sources_drained" if drained else "sources_none"
        yield [say("sources"), say(wording, edges=say.listed(drained))]
        for drain in case.drains:
            place = {"point": point(*drain.at), "diameter": drain.diameter}
            opening = {"day": say.day(drain.open / DAY), "pressure": drain.pressure / 1e3}
            yield [drain.name, say("drain", **place, **opening)]
    flow = say("groundwater_flows" if case.has_groundwater_flow else "left_out")
    yield [say("groundwater"), flow]


def _elements(run: Run, say: Words) -> Iterator[list[str]]:
    mesh, given = run.summary.mesh, run.case.mesh
    kind = say("elements_mechanical" if run.case.mechanical else "elements_thermal")
    yield [say("element_type"), kind]
    counts = {name: f"{getattr(mesh, name):,}" for name in ("elements", "nodes", "unknowns")}
    yield [say("mesh"), say("mesh_counts", **counts)]
    sizes, size = say.range(mesh.smallest_m, mesh.largest_m, "m", 2), mesh.size_m or given.size
    source = say("mesh_own" if given.file else "mesh_made", sizes=sizes, size=size)
    yield [say("element_size"), source]
    if not (given.size or given.file):
        yield ["", say("mesh_automatic")]
    if mesh.heat_elements and mesh.heat_elements > mesh.elements:
        yield ["", say("mesh_of_heat", elements=f"{mesh.heat_elements:,}")]
    if "growth" in given.model_fields_set:
        yield ["", say("mesh_growth", growth=number(given.growth, 2))]
    for disc in given.refine:
        assert size
        place = {"radius": amount(disc.radius, "m"), "point": point(*disc.center)}
        yield ["", say("mesh_refined", size=amount(size / disc.factor, "m", 2), **place)]
    yield [say("steps"), f"{run.summary.steps:,}"]


def _domain(run: Run, say: Words) -> Iterator[Block]:
    case, extent = run.case, run.summary.frozen_extent

    def box(x: Sequence[float], y: Sequence[float]) -> str:
        return say.listed([site.span("x", x, say), site.span("y", y, say)])

    facts = [[say("extent"), box(*run.bounds.T.tolist())]]
    if extent:
        facts.append([say("zone_reached").capitalize(), box(extent.x, extent.y)])
    facts += [[name, site.stretch_extent(each, say)] for name, each in case.stretches.items()]
    yield Table((), facts)
    yield Table(say.header("edge support water_condition heat_condition"), list(_edges(run, say)))
    if loads := list(site.loads(case, say)):
        yield from (Table((), loads), Text(say("pressures_note"), "note"))
    if extent and extent.wanted_m:
        yield from _room(case, extent, say)
    else:
        yield Text(say("rule_idle"), "note")


def _edges(run: Run, say: Words) -> Iterator[list[str]]:
    # The summary has the edges of the last stage. One that has gone since is a free face, or a
    # side that its stretches cover.
    case, edges = run.case, dict(run.summary.edges)
    for name in case.boundaries:
        given = case.boundary(name)
        support = given.support or ("roller" if case.is_held(name) else "free")
        edges.setdefault(name, EdgeConditions(support=support, water=given.water or "drained"))
    for name, held in edges.items():
        mirror = f" ({say('edge_symmetry')})" if name in case.symmetry_sides else ""
        conditions = edge_conditions(case, name, held, say)
        yield [say.place(name) + mirror, *(each or NO_VALUE for each in conditions)]


def _room(case: Case, extent: FrozenExtent, say: Words) -> Iterator[Block]:
    rows = []
    for side, wanted in extent.wanted_m.items():
        room, advised = extent.room_m[side], amount(wanted, "m")
        if side != "bottom" and not case.is_plan:
            advised = say.range(wanted, 1.5 * wanted, "m")
        check = say("rule_met" if room >= wanted else "rule_missed")
        rows.append([say.place(side), amount(room, "m"), advised, check])
    yield Table(say.header("edge room advised rule"), rows)
    yield Text(say("rule_plan") if case.is_plan else say("rule_note", depth=extent.depth_m), "note")


def _ground(case: Case, say: Words) -> Iterator[list[str]]:
    yield from site.terrain(case, say)
    yield from site.patches(case, say)
    initial = case.initial
    profile = [f"{amount(t, '°C')} (y = {amount(y, 'm', 5)})" for y, t in initial.temperature]
    uniform = amount(initial.temperature[0][1], "°C")
    yield [say("initial_temperature"), say.listed(profile) if len(profile) > 1 else uniform]
    if case.mechanical:
        yield site.initial_stress(case, say)
    yield from site.past(case, say)


def _layout(pipes: Pipes, say: Words) -> str:
    if wall := pipes.wall:
        start, end = point(*wall.start), point(*wall.end)
        return say("layout_wall", start=start, end=end, spacing=wall.spacing)
    if circle := pipes.circle:
        centre = point(*circle.center)
        return say("layout_circle", count=circle.count, radius=circle.radius, centre=centre)
    if line := pipes.line:
        return say("layout_line", count=line.count, start=point(*line.start), end=point(*line.end))
    return say("layout_points", count=len(pipes.at)) if pipes.at else say("layout_mesh")


def _cooling(case: Case, say: Words) -> Iterator[list[str]]:
    for pipes in case.pipes:
        parts = [
            _layout(pipes, say),
            *([say("as_surveyed")] if pipes.deviation else []),
            say("diameter", diameter=pipes.diameter),
        ]
        if pipes.temperature:
            cooling = schedule_points(pipes.temperature, "°C", say)
            wording, film = "brine" if pipes.film else "pipe_wall", amount(pipes.film, "W/(m² K)")
            parts.append(say(wording, temperature=cooling, film=film))
        elif pipes.heat_rate:
            parts.append(say("pipe_rate", rate=schedule_points(pipes.heat_rate, "W/m", say)))
        yield [f"{say('pipes')}: {pipes.name}", say.listed(parts)]
