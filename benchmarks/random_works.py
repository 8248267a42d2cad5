"""Slopes, old works, digging, struts, contact and lengths for the random sites. All of it is synthetic."""


def add_works(rng, tables, x, y, days):
    """`x` and `y` are the middle of the pipes."""
    if "effective_stress" in tables["initial"]:
        _plan(rng, tables)
    else:
        _terrain(rng, tables)
    for structure in tables.get("structures", ()):
        _structure(rng, structure, days)
    if rng.random() < 0.2:
        _standing_load(rng, tables)
    if rng.random() < 0.2:
        _pit(rng, tables, days)
    elif "circle" in tables["pipes"][0] and rng.random() < 0.5:
        _bore(rng, tables, x, y, days)
    if rng.random() < 0.3:
        tables["sections"][0]["allowable"] = {"thickness": 0.5, "temperature": -5}
    soils = list(tables["materials"].values())[:-1]
    has_strength = any("friction_angle" in soil["unfrozen"] for soil in soils)
    if has_strength and rng.random() < 0.1:
        tables["analysis"]["safety_at"] = [f"{rng.uniform(0.3, 1) * days} d"]
    if rng.random() < 0.15:
        _index(rng, rng.choice(soils))
    if tables["analysis"]["geometry"] == "plane_strain" and rng.random() < 0.4:
        tables["analysis"]["length"] = rng.uniform(3, 30)
    if rng.random() < 0.1:
        disc = {"center": [x + rng.uniform(0, 2), y], "radius": rng.uniform(0.3, 0.8)}
        tables["mesh"]["refine"] = [disc | {"factor": rng.uniform(1.5, 2.5)}]
    if rng.random() < 0.2 and "water_table" in tables["initial"]:
        _weather(rng, tables, days)
    if "yard" in tables["boundaries"] and "regions" not in tables and rng.random() < 0.3:
        _footing(tables)
    if rng.random() < 0.05:
        tables["mesh"]["growth"] = rng.uniform(0.3, 0.8)


def _plan(rng, tables):
    if tables["analysis"]["geometry"] == "plane_strain" and rng.random() < 0.3:
        stress = tables["initial"]["effective_stress"]
        stress["out_of_plane"], stress["vertical"] = stress["vertical"], stress["horizontal"]
        tables["initial"]["pore_pressure"] = f"{rng.uniform(0, 2000)} kPa"
        tables["boundaries"].setdefault("top", {})["support"] = "roller"
        tables["boundaries"]["top"].pop("pressure", None)


def _terrain(rng, tables):
    if rng.random() < 0.3:
        height = rng.uniform(0.3, 1.5)
        crest = 9 + height * rng.uniform(2, 4)
        tables["domain"]["y"][1] = height
        tables["domain"]["surface"] = [[0, 0], [9, 0], [crest, height], [16, height]]
    if len(tables["layers"]) > 1 and rng.random() < 0.3:
        last = tables["layers"][-2]
        last["bottom"] = [[0, last["bottom"]], [16, last["bottom"] - rng.uniform(0.5, 3)]]


def _weather(rng, tables, days):
    """A frosty spell on the surface."""
    mild, frost = tables["initial"]["temperature"], -rng.uniform(2, 15)
    air = [["0 d", mild], [f"{rng.uniform(0.3, 0.7) * days} d", frost], [f"{days} d", mild]]
    n_factors = {"freezing": rng.uniform(0.3, 1), "thawing": rng.uniform(1, 1.5)}
    tables["boundaries"].setdefault("top", {}).update(temperature=air, n_factors=n_factors)


def _structure(rng, structure, days):
    if rng.random() < 0.4:
        structure["contact"] = {"friction_angle": rng.choice([0, 15, 25])}
    if rng.random() < 0.3:
        structure["interface"] = {"bending_strength": f"{rng.uniform(0.2, 2)} MPa", "slope": 0.3}
    if rng.random() < 0.15:
        structure["install"] = f"{rng.uniform(0.1, 0.9) * days} d"
    elif "rectangle" not in structure and rng.random() < 0.4:
        structure["relaxation"] = rng.uniform(0, 0.3)


def _standing_load(rng, tables):
    if "support" not in tables["boundaries"].get("top", {}):
        start = rng.uniform(0, 6)
        load = f"{rng.uniform(5, 40)} kPa"
        stretch = {"part_of": "top", "x": [start, start + 2], "standing_pressure": load}
        tables["boundaries"]["yard"] = stretch


def _footing(tables):
    """Under the standing load."""
    footing = {"name": "footing", "material": "concrete", "allowable": {"tilt": 0.002}}
    footing["rectangle"] = {"x": tables["boundaries"]["yard"]["x"], "y": [-0.4, 0]}
    tables.setdefault("structures", []).append(footing)


def _pit(rng, tables, days):
    """At the left side, behind a strutted wall."""
    depth, when = rng.uniform(1, 2.5), rng.choice(["before", f"{rng.uniform(0.2, 0.8) * days} d"])
    pit = {"name": "pit", "rectangle": {"x": [0, 0.6], "y": [-depth, 0]}, "excavate": when}
    wall = {"name": "wall", "material": "concrete", "allowable": {"deflection": "10 mm"}}
    wall["rectangle"] = {"x": [0.6, 0.9], "y": [-2 * depth, 0]}
    if rng.random() < 0.5:
        wall["contact"] = {"friction_angle": rng.uniform(10, 25)}
    strut = {"name": "strut", "at": [0.6, -0.3], "direction": [-1, 0], "spacing": 2}
    strut |= {"stiffness": "200 MN/m", "preload": f"{rng.choice([0, 20])} kN"}
    if when != "before":
        strut["install"] = when
    tables["regions"], tables["struts"] = [pit], [strut]
    tables.setdefault("structures", []).append(wall)


def _bore(rng, tables, x, y, days):
    """Inside the ring of pipes."""
    radius, dug = 0.6 * tables["pipes"][0]["circle"]["radius"], rng.uniform(0.6, 0.8) * days
    circle = {"center": [x, y], "radius": radius}
    tables["drains"] = [{"name": "relief", "at": [x, y], "diameter": 0.08}]
    tables["regions"] = [{"name": "bore", "circle": circle, "excavate": f"{dug} d"}]
    lining = {"name": "lining", "material": "concrete", "install": f"{dug + 1} d"}
    tables.setdefault("structures", []).append(lining | {"ring": circle | {"thickness": 0.12}})


def _index(rng, soil):
    """In place of its thermal constants."""
    water = soil["void_ratio"] / 2.7 if "void_ratio" in soil else rng.uniform(0.15, 0.6)
    soil["index"] = {
        "water_content": water,
        "specific_gravity": 2.7,
        "quartz": rng.uniform(0.1, 0.8),
    }
    if rng.random() < 0.5:
        soil["index"]["liquid_limit"] = water * rng.uniform(1, 1.6)
    del soil["latent_heat"], soil["unit_weight"]
    for phase in ("unfrozen", "frozen"):
        del soil[phase]["conductivity"], soil[phase]["heat_capacity"]
