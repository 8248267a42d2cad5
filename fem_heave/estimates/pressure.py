"""Pressure round a frozen cylinder or sphere, or inside a closed ring (Ohrai et al., 2009, section 4)."""

import math
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np

from fem_heave.arrays import Array
from fem_heave.drawing import plot_file
from fem_heave.estimates import cavity, maxwell
from fem_heave.estimates.cavity import Ground
from fem_heave.estimates.front import range_warnings
from fem_heave.estimates.heave import LAW_STRESS
from fem_heave.estimates.options import (
    FRACTION,
    NOT_NEGATIVE,
    POISSON,
    SIGNED_FRACTION,
    Figures,
    Options,
    Quantities,
    Quantity,
    flag,
)
from fem_heave.soil.creep import REFERENCE_RATE
from fem_heave.soil.heave import inverse_stress_ratio
from fem_heave.units import DAY, LENGTH, MODULUS, RATIO, STRESS, TIME, Kind

VISCOSITY = Kind("viscosity", "Pa s", "MPa d")


def estimate_pressure(
    *,
    modulus: str,
    poisson: Quantity,
    xi0: Quantity,
    c0: str,
    stress: str,
    shape: str = "cylinder",
    cohesion: str | None = None,
    radius: Quantity | None = None,
    at: Quantities | None = None,
    core_radius: Quantity | None = None,
    outer_radius: Quantity | None = None,
    frozen_modulus: str | None = None,
    undrained: bool = False,
    xi_f: Quantity | None = None,
    time: str | None = None,
    relaxation_time: str | None = None,
    viscosity: str | None = None,
    creep_strength: str | None = None,
    plot: str | Path | None = None,
) -> Figures:
    """Δσf with ξ = ξ0 + C0/σ, for the `shape` "cylinder", "sphere" or "closed".

    Round a cylinder or sphere of `radius`, ΔPf is given `at` distances from the front; `cohesion` makes the ground
    Tresca. A closed ring grows inward from `radius` to `core_radius`. It is rigid unless it has a `frozen_modulus`
    and an `outer_radius`, which an `undrained` core needs, with `xi_f`.

    One of `relaxation_time`, shear `viscosity` or Ladanyi's `creep_strength` (n = b = 1) makes the
    ground round a cylinder or sphere viscoelastic; the result then holds at `time`.
    """
    with Options() as options:
        shape = options.choice("shape", shape, ("cylinder", "sphere", "closed"))
        ground = Ground(
            options.number("modulus", modulus, MODULUS),
            options.number("poisson", poisson, RATIO, POISSON),
            options.optional("cohesion", cohesion, STRESS) or math.inf,
        )
        law = partial(
            inverse_stress_ratio,
            xi0=options.number("xi0", xi0, RATIO, SIGNED_FRACTION),
            c0=options.number("c0", c0, STRESS, NOT_NEGATIVE),
        )
        initial = options.number("stress", stress, STRESS, LAW_STRESS)
        if law(initial) < 0:
            options.refuse(
                "xi0", "gives a heave ratio below zero at this stress. Check the constants."
            )
        viscous = {
            "relaxation_time": relaxation_time,
            "viscosity": viscosity,
            "creep_strength": creep_strength,
        }
        sized = shape == "closed" or any(each is not None for each in (radius, at, plot))
        front = options.number("radius", radius, LENGTH) if sized else None
        if shape == "closed" and front is not None:
            options.unused(
                "in a closed core, where the stress is the same all round", cohesion=cohesion, at=at
            )
            options.unused("in a closed core, which is taken as elastic", time=time, **viscous)
            core = options.number("core_radius", core_radius, LENGTH)
            if core >= front:
                options.refuse(
                    "core_radius", "is not inside --radius. Give the radius that is still unfrozen."
                )
            if ground.poisson == 0.5:
                options.refuse(
                    "poisson", "0.5 leaves the core no room. Give the drained ratio, about 0.3."
                )
            compliance = _wall(options, ground, front, outer_radius, frozen_modulus, undrained)
            options.unused("on a drained core", xi_f=None if undrained else xi_f)
            share = options.number("xi_f", xi_f, RATIO, FRACTION) if undrained else None
        else:
            options.unused(
                "without --shape closed",
                core_radius=core_radius,
                outer_radius=outer_radius,
                frozen_modulus=frozen_modulus,
                undrained=undrained,
                xi_f=xi_f,
            )
            distances = None if at is None else options.lengths("at", at, NOT_NEGATIVE)
            relaxation = _relaxation_time(options, ground, viscous)
            if relaxation is None:
                options.unused(
                    "without --relaxation-time, --viscosity or --creep-strength", time=time
                )
            else:
                elapsed = options.number("time", time, TIME)
    if shape == "closed" and front is not None:
        return _closed(law, initial, ground, np.linspace(front, core, 101), compliance, share, plot)
    sphere = shape == "sphere"
    if relaxation is not None:
        figures = _viscoelastic(law, initial, ground, sphere, elapsed, relaxation)
    elif math.isfinite(ground.cohesion):
        figures = _tresca(law, initial, ground, sphere)
    else:
        figures = _front(law, initial, cavity.heave_pressure(law, initial, ground, sphere))
    if front is not None:
        figures |= _around(figures, ground, shape, front, distances, plot)
    return figures


def _relaxation_time(
    options: Options, ground: Ground, viscous: dict[str, str | None]
) -> float | None:
    """From whichever of the three ways to state it was used; None for ground that does not creep."""
    given = [name for name, value in viscous.items() if value is not None]
    if not given:
        return None
    name = given[0]
    for other in given[1:]:
        options.refuse(other, f"says the same as {flag(name)}. Give one of them.")
    if math.isfinite(ground.cohesion):
        options.refuse(
            "cohesion",
            f"no formula has both yield and {flag(name)}. Estimate with each alone, or run a case.",
        )
    if name == "viscosity":
        return options.number(name, viscous[name], VISCOSITY) / ground.shear_modulus
    if name == "creep_strength":
        strength = options.number(name, viscous[name], STRESS)
        return maxwell.relaxation_time(strength, REFERENCE_RATE, ground)
    return options.number(name, viscous[name], TIME)


def _wall(
    options: Options,
    ground: Ground,
    radius: float,
    outer_radius: Quantity | None,
    modulus: str | None,
    undrained: bool,
) -> Callable[[float], float]:
    if not undrained and outer_radius is None and modulus is None:
        return lambda _: 0.0
    outer = options.number("outer_radius", outer_radius, LENGTH)
    wall = Ground(options.number("frozen_modulus", modulus, MODULUS), ground.poisson)
    if outer < radius:
        options.refuse(
            "outer_radius", "is inside --radius. Give the radius of the wall's outer face."
        )
    return partial(cavity.wall_compliance, outer=outer, wall=wall, ground=ground)


def _front(law: Callable[[float], float], stress: float, pressure: float) -> Figures:
    xi = law(stress + pressure)
    return {
        "heave_pressure_kPa": pressure / 1e3,
        "xi": xi,
        "notes": [
            "The ground is endless and water is free. A stiff structure draws more than this ΔPf."
        ],
        "warnings": range_warnings(stress + pressure, xi),
    }


def _tresca(law: Callable[[float], float], stress: float, ground: Ground, sphere: bool) -> Figures:
    pressure = cavity.heave_pressure(law, stress, ground, sphere)
    growing = cavity.heave_pressure(law, stress, ground, sphere, cavity.growing_front_pressure)
    plastic = cavity.plastic_radius(pressure, ground, sphere)
    figures: Figures = {"formula": "cavity", **_front(law, stress, pressure)}
    figures["plastic_radius_ratio"] = plastic
    figures["growing_front_pressure_kPa"] = growing / 1e3
    figures["notes"].append(
        "heave_pressure is that of an expanding cavity. A growing front takes in soil that it has "
        f"compressed, and gives {100 * (1 - growing / pressure):.1f} % less: compare a run with that."
        if plastic > 1
        else "The ground does not yield, so an expanding cavity and a growing front agree."
    )
    return figures


def _viscoelastic(
    law: Callable[[float], float],
    stress: float,
    ground: Ground,
    sphere: bool,
    time: float,
    relaxation: float,
) -> Figures:
    pressure = maxwell.relaxed_pressure(law, stress, ground, time / relaxation, sphere)
    figures = _front(law, stress, pressure)
    figures["elastic_pressure_kPa"] = cavity.heave_pressure(law, stress, ground, sphere) / 1e3
    figures["relaxation_days"] = relaxation / DAY
    figures["notes"].append(
        "The radius is taken to grow as √t from nothing. Δσf starts at elastic_pressure, and falls."
    )
    return figures


def _around(
    front: Figures,
    ground: Ground,
    shape: str,
    radius: float,
    distances: Array | None,
    plot: str | Path | None,
) -> Figures:
    """ΔPf at distances from the front, for each Δσf that was found on it."""

    def rise(key: str, at: Array) -> Array:
        pressure = 1e3 * front[key]
        return cavity.earth_pressure(1 + at / radius, pressure, ground, shape == "sphere") / 1e3

    if distances is None:
        distances = radius * np.array([0, 0.25, 0.5, 1, 2, 4])
    main, growing = "heave_pressure_kPa", "growing_front_pressure_kPa"
    figures = {
        "distance_m": distances.tolist(),
        "earth_pressure_kPa": rise(main, distances).tolist(),
    }
    if growing in front:
        figures["growing_front_earth_pressure_kPa"] = rise(growing, distances).tolist()
    if plot is not None:
        curve = np.linspace(0, max(distances.max(), radius), 200)
        title = f"Freezing earth pressure round a frozen {shape} of radius {radius:g} m"
        with plot_file(plot, title) as (axes,):
            axes.plot(curve, rise(main, curve), label=front.get("formula"))
            if growing in front:
                axes.plot(curve, rise(growing, curve), "--", label="growing front")
            axes.plot(distances, rise(main, distances), "ko")
            axes.set(xlabel="distance from the front (m)", ylabel="ΔPf (kPa)", ylim=(0, None))
    return figures


def _closed(
    law: Callable[[float], float],
    stress: float,
    ground: Ground,
    radii: Array,
    compliance: Callable[[float], float],
    xi_f: float | None,
    plot: str | Path | None,
) -> Figures:
    total, effective = cavity.closed_core(law, stress, ground, radii, compliance, xi_f)
    if plot is not None:
        with plot_file(
            plot, f"Pressure in a closed core, {'drained' if xi_f is None else 'undrained'}"
        ) as (axes,):
            axes.plot(radii, total / 1e3, label="total pressure")
            axes.plot(radii, (total - effective) / 1e3, "--", label="pore pressure")
            axes.set(xlabel="radius of the core (m)", ylabel="rise (kPa)", xlim=(radii[0], 0))
    return {
        "heave_pressure_kPa": float(total[-1]) / 1e3,
        "excess_pore_pressure_kPa": float(total[-1] - effective[-1]) / 1e3,
        "notes": [
            "A structure in the core takes this same pressure as ΔPf.",
            "The wall is elastic or rigid and never breaks. Heave at its outer face is left out.",
        ],
        "warnings": range_warnings(stress + float(effective.min()), law(stress)),
    }
