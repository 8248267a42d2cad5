"""Every warning that a case or a run can draw."""

from typing import Any

from fem_heave.results.assess.findings import FINDINGS
from fem_heave.results.summary import Notice

_IN_BAND = (
    "{place}: the limit on {limit} lies within the error of its figure, so the run cannot say on "
    "which side. "
)
MESSAGES = {
    "implausible": (
        "{key} is {value:.4g} {unit}, outside the usual {low:g} to {high:g} {unit}. Check its unit."
    ),
    "implausible.ratio": "{key} is {value:.4g}, outside the usual {low:g} to {high:g}. Check it.",
    "idle": "{key} has no effect with the {method} method.",
    "idle.no_structure": "{key} has no effect: only structures are checked for cracks.",
    "too_late": "{key} is on day {day:g}, at or after the end of the analysis, and has no effect.",
    "data_file": "{note}",
    "record_ends": (
        '{file}: "{column}" ends on day {day:.4g}, and its last value is held until day {end:.4g}.'
        " Extend the record, or shorten the analysis."
    ),
    "record_gap": (
        '{file}: "{column}" has no value from day {start:.4g} to day {end:.4g}, and a straight '
        "line is drawn across. Gaps like it: {count}. Fill them in if the line will not do."
    ),
    "assumed_unit": (
        '{file}: "{column}" has no unit, and is read in {unit}. State the unit in its header, or '
        "set units for it."
    ),
    "in_situ_yield": (
        "The in-situ stress in {material} is beyond its strength, so it yields before anything "
        "freezes. Check k0 against the friction angle."
    ),
    "creep_at_rest": (
        "{material} creeps from day 0 under its own in-situ stress, since its k0 is {k0:.2g}. That "
        "movement is in the results, though no freezing causes it. Give it k0 = 1."
    ),
    "weaker_than_stated": (
        "From y = {top:.3g} to {bottom:.3g} m, {material} has too little effective stress to reach "
        "its undrained_strength at any ocr, and is weaker than stated. If that crust matters, make "
        "it a layer with a modulus and a cohesion."
    ),
    "stronger_when_warm": (
        "{key} falls as the soil cools from {warmer:g} to {colder:g} °C. Check the signs of its "
        "temperatures."
    ),
    "table_outside": (
        "{key} lies wholly outside {material}, which runs from y = {top:.3g} to {bottom:.3g} m, so "
        "all of it takes one strength. Give each point's y, which points up, and not its depth."
    ),
    "wall_limit.no_factor": (
        "{section}: the factor of safety is not judged, since none is found while the ground is open, "
        "from day {day:.4g} until day {until:.4g}. Add such a day to analysis.safety_at. On the day of "
        "a lining, the lining is already in."
    ),
    "wall_limit.never_open": (
        "{section}: the limit on {limit} is not judged, since the ground is lined as it is dug, on "
        "day {day:.4g}. Give the lining a later install, and dig a region before it."
    ),
    "wall_limit.not_dug": (
        "{section}: the limit on {limit} is not judged, since the case plans no excavation. Add a "
        "region to excavate, or remove the limit."
    ),
    "lined_before_dug": (
        "{structure} is built on day {day:.4g}, before {region} is dug on day {dug:.4g}. So its inside "
        "is dug on day {day:.4g}. Check the two days."
    ),
    "length_unverified.slip": (
        "The ground slides on {structure} by {slip:.3g} mm, as it would in plane strain. The length "
        "does not lessen that, so the heave and the slope close to it are too high."
    ),
    "line_astray": (
        "{key} runs from x = {start:.6g} to {end:.6g} m, and the domain from {left:g} to {right:g} m, so its "
        "shape hardly shows. Check the unit and the origin of its drawing."
    ),
    "strut_into_soil": (
        "{strut} points into the ground, and pushes its wall away from it. Turn it toward the open side, "
        "or make it an anchor."
    ),
    "soft_wall": (
        "{material} is soft and pervious until it cools to {temperature:.2g} °C, but the wall at "
        "{section} is measured to {isotherm:.2g} °C, and so overstated. Give the section "
        "isotherm = {temperature:.2g}, or colder."
    ),
    "index_idle": (
        "{key} has no effect, since the soil states all that it would give. Remove it, or remove "
        "the stated constants."
    ),
    "index_idle_plastic_limit": (
        "{key} has no effect: it gives only k0_nc, in a sekiguchi_ohta table that lacks it. You "
        "may remove it."
    ),
    "index_saturation": (
        "{key} fills {percent} % of the stated void_ratio, but the soil is taken as saturated. "
        "Check the two, or remove one."
    ),
    "index_curve_range": (
        "{key} is {percent} %, and the rule for unfrozen water holds up to {most} %. The freezing"
        " curve is extrapolated: state a measured freezing_curve."
    ),
    "index_little_ice": (
        "{key} leaves only {percent} % of the water frozen at {cooling} K below the freezing "
        "point. The front and the wall's thickness are measured to where half is frozen. Check the "
        "value."
    ),
    "index_sensitive": (
        "{key} is below the water content, so the clay is likely to be sensitive, and the derived"
        " cc too low. State cc from an oedometer test."
    ),
    "index_k0_range": (
        "{key} gives a plasticity index of {percent} %, and the rule for k0_nc holds from {low} "
        "to {high} %. So k0_nc is 1 − sin φ. State it if it is known."
    ),
    "weightless": (
        "{material} is no heavier than water, so it has no effective stress. Give its saturated "
        "unit weight."
    ),
    "water_above_ground": (
        "The water table, at y = {level:g} m, is {depth:.3g} m above the ground, which is taken to"
        " lie under open water. If it does not, give initial.water_table as a y, which points up, "
        "and not as a depth."
    ),
    "pipe_in_hollow": (
        "From day {day:.4g}, pipes of {pipes} lie in a hollow and cool nothing, such as at "
        "[{x:.3g}, {y:.3g}]. Check their place against the structures and the digging."
    ),
    "nothing_froze": (
        "No ground froze or thawed. Check the temperatures, the signs of heat rates, and the "
        "duration."
    ),
    "shallow_domain": (
        "The domain ends {room:.3g} m below the frozen ground. Half the frozen depth, {wanted:.3g}"
        " m, is advised; less restrains the ground too much."
    ),
    "narrow_domain": (
        "The {side} edge is {room:.3g} m from the frozen ground. Two to three times the frozen "
        "depth, {wanted:.3g} m or more, is advised, unless it is a plane of symmetry."
    ),
    "narrow_domain.plan": (
        "The {side} edge is {room:.3g} m from the frozen ground. In a plan section, four times its "
        "width, {wanted:.3g} m or more, is advised, unless the edge is a plane of symmetry."
    ),
    "cooled_edge": (
        "The insulated {side} edge changed by {change:.2g} K, so it holds back heat that real "
        "ground would bring. Move it further out, or mark it as symmetry."
    ),
    "coarse_mesh": (
        "The frozen ground is only about {elements:.1f} elements thick. Use a smaller mesh size: "
        "results need six or more."
    ),
    "coarse_mesh.fast_growth": (
        "The frozen ground is only about {elements:.1f} elements thick. Use a smaller mesh.size "
        "and mesh.growth: results need six or more."
    ),
    "front_left_fine_mesh": (
        "The front reached elements of {size:.2g} m, well above mesh.size, where results are "
        "coarser. Run the whole duration afresh, so that the mesh is made for it."
    ),
    "coarse_contact": (
        "{structure}: the peak pressure is a mean over {length:g} m, where frozen ground bears on "
        "elements of {size:.2g} m. It may be far out, either way. Use a mesh size of {wanted:.2g} m "
        "or less."
    ),
    "too_cold": (
        "The ground fell to {temperature:.0f} °C. No plant can draw the heat rate given: lower it,"
        " or give a temperature."
    ),
    "wall_open": (
        "The wall of {pipes} has not closed. Open gaps: {count}, with one at [{x:.3g}, {y:.3g}]."
    ),
    "wall_reopened": (
        "The wall of {pipes} opens again on day {day:.3g}, at [{x:.3g}, {y:.3g}], and is open at "
        "the end. It cannot be relied on to hold back water."
    ),
    "wall_reopened.for_a_while": (
        "The wall of {pipes} opens again on day {day:.3g}, at [{x:.3g}, {y:.3g}], and cannot be "
        "relied on to hold back water until day {until:.3g}."
    ),
    "face_thaws": (
        "The dug face thaws on day {day:.3g}, near [{x:.3g}, {y:.3g}]. Its thawed skin may fall in, "
        "which a coarse mesh does not show. Insulate the face, or line it sooner."
    ),
    "wall_yielded": (
        "On day {day:.3g} the frozen wall yields through its whole thickness, near [{x:.3g}, "
        "{y:.3g}]. It has no strength in reserve there. If it is to bear a load, make it thicker "
        "or colder."
    ),
    "cavitation": (
        "From day {day:.3g} the pore pressure falls below -100 kPa, and to {pressure:.0f} kPa near"
        " [{x:.3g}, {y:.3g}]. Real pore water would cavitate, or let air in. The model keeps the "
        "soil saturated, so it overstates the suction and the consolidation that it causes."
    ),
    "several_walls": (
        "Section {section} crosses {count} frozen walls, and reports the thickest. Draw one across"
        " each."
    ),
    "large_strain": (
        "In {material} the heave ratio exceeded 0.3 in {share:.0%} of the soil that froze. Strains"
        " are no longer small, and the laws were fitted at higher stresses; take the heave as a "
        "rough figure."
    ),
    "untested_stress": (
        "In {material}, {share:.0%} of the soil froze at a stress outside the tested range."
    ),
    "untested_rate": (
        "In {material}, {share:.0%} of the soil froze at a rate outside the tested range."
    ),
    "frozen_stress": (
        "Elastic frozen soil reached a shear stress of {stress:.2g} MPa, more than real frozen "
        "soil bears for long. Give the frozen soil a cohesion to see what that changes."
    ),
    "soil_tension": (
        "About {area:,.1f} m² of elastic unfrozen soil is in tension, which real soil cannot "
        "carry. It can change heave and pressures a good deal. Give the soil a cohesion and a "
        "friction angle to see by how much."
    ),
    "large_yield": (
        "Yielding soil near [{x:.3g}, {y:.3g}] has strained by {strain:.0%}. It is failing there, "
        "and its displacements are not to be relied on."
    ),
    "large_creep": (
        "By day {day:.3g}, {area:.3g} m² of soil has crept by more than {strain:.0%}, most near "
        "[{x:.3g}, {y:.3g}]. Real soil may rupture there, which the creep law leaves out."
    ),
    "sealed_core": (
        "From day {day:.3g}, {area:.3g} m² of unfrozen soil is sealed in (closed-type freezing). "
        "Its excess pore pressure ranged from {low:.0f} to {high:.0f} kPa. A relief pipe would "
        "hold it near zero."
    ),
    "sealed_core.despite_drains": (
        "From day {day:.3g}, {area:.3g} m² of unfrozen soil is sealed in (closed-type freezing). "
        "Its excess pore pressure ranged from {low:.0f} to {high:.0f} kPa. No relief pipe drains "
        "it then: check that one lies in it, is open, and does not freeze."
    ),
    "sealed_core.until_drained": (
        "From day {day:.3g} until the relief pipe opens on day {until:.3g}, {area:.3g} m² of unfrozen "
        "soil is sealed in. Its excess pore pressure ranged from {low:.0f} to {high:.0f} kPa."
    ),
    "sealed_core.drained_and_again": (
        "From day {day:.3g} until the relief pipe opens on day {until:.3g}, {area:.3g} m² of unfrozen "
        "soil is sealed in. Some is sealed in again between days {again:.3g} and {last:.3g}, out of "
        "the pipe's reach. The excess pore pressure ranged from {low:.0f} to {high:.0f} kPa."
    ),
    "cracked_core": "Frozen ground cracked the unfrozen soil that it seals in, on day {day:.3g}.",
    "cracks": (
        "{structure} cracks: its tension reaches {tension:,.0f} kPa on day {day:.3g}, against a "
        "tensile strength of {strength:,.0f} kPa. The model keeps it whole. Check its "
        "reinforcement for the section forces, and its watertightness."
    ),
    "cracks.already": (
        "{structure} is cracked from the start: its tension is {before:,.0f} kPa then and "
        "{tension:,.0f} kPa at most, against a tensile strength of {strength:,.0f} kPa. The model "
        "keeps it whole. Check its reinforcement for the section forces."
    ),
    "limit": "{place}: the allowable {limit} is reached on day {day:.3g}.",
    "limit_by_length": (
        "{place}: the limit on {limit} lies between the two figures: {finite:.0%} of it is used with "
        "the length, and {endless:.0%} in plane strain. The correction for length is "
        "approximate, so take the limit as in doubt."
    ),
    "limit_in_band": _IN_BAND + "Use smaller elements, or a wider margin.",
    "limit_in_band.time": _IN_BAND + "Halve analysis.step_scale, or use a wider margin.",
    "limit_in_band.domain": _IN_BAND + "Enlarge the domain, or use a wider margin.",
    "accuracy_short": (
        "The run with another {aspect} took steps short of the solver's tolerances, so the error "
        "bands are rough."
    ),
    "accuracy_untested": "The error bands leave out the {aspect}, which this case does not let vary.",
    "accuracy_failed": (
        "Take the verdicts as in doubt. There are no error bands, since the run with another "
        "{aspect} failed: {reason}"
    ),
    "short_body": (
        "analysis.length, {length:.3g} m, is less than the frozen ground is wide, {width:.3g} m. "
        "The correction has not been checked for so short a body. Try the section across its "
        "other axis."
    ),
    "length_unverified": (
        "{material}: the correction for length has been checked only for a beta from 0.5 to 1. Look "
        "at the plane-strain figures too."
    ),
    "length_unverified.edge": (
        "The frost or the pressure on {edge} is taken to act only along analysis.length. If it acts "
        "further, as the weather does, the plane-strain figures are the truer ones."
    ),
    "not_cleared": "The excavation planned for day {day:.4g} is not cleared. The verdict says why.",
    "wall_not_ready": (
        "{section}: the wall on this line does not meet its limits on thickness and temperature at "
        "any time in the run. Freeze for longer, or with colder brine."
    ),
    **{f"digging.{wording}": "{name}: " + text for wording, text in FINDINGS.items()},
    "low_safety": (
        "The factor of safety is only {factor:.2f} on day {day:.3g}. The weakest place is near "
        "[{x:.3g}, {y:.3g}]."
    ),
    "low_safety.unfrozen": (
        "The factor of safety is only {factor:.2f} on day {day:.3g}. The weakest place is unfrozen "
        "or thawed soil near [{x:.3g}, {y:.3g}], and not the frozen ground."
    ),
    "safety_elastic": (
        "On day {day:.3g}, {material} has no strength when {phase}, so the factor of safety "
        "leaves out any failure through it. Give it a cohesion."
    ),
    "strut_slack": (
        "{strut} bears nothing on day {day:.3g}: it has come loose, or was never loaded. Check its "
        "direction, and whether it is an anchor."
    ),
    "not_judged": (
        "{place}: the limit on {limit} was not judged, since the run has no such figure. Check "
        "that it is built, or dug, within the run, and that it touches the ground."
    ),
    "adfreeze": (
        "{structure}: the stress on the bond with frozen soil reaches {used:.2g} times its "
        "strength. The model keeps it bonded; in reality it may open and leak."
    ),
    "adfreeze.with_contact": (
        "{structure}: the bond with frozen soil fails on day {day:.3g}. The ground then slides or "
        "parts there, and may leak."
    ),
    "not_converged": (
        "Steps accepted short of the solver's tolerances: {count}, from day {first:.3g} to day "
        "{last:.3g}. At worst, forces were out by {force:.1%} and the front's water by {water:.1%}, "
        "and the ground still moved by {movement:.1%} an iteration. Displacements may be far out from "
        "then on. Halve analysis.step_scale to see whether the results hold."
    ),
    "not_converged.unsettled": (
        "Steps in which the soil round a wall or footing had not come to rest: {count}, the first on "
        "day {first:.3g} and the last on day {last:.3g}. If the soil is only slow to settle, the "
        "figures hold to a few per cent. If it is failing, the structure moves far more than shown. "
        "Ask for analysis.safety_at on that last day: a factor well above 1 rules that out."
    ),
    "balance": "The {balance} balance is out by {error:.1%}. Do not rely on this run.",
}


def notice(code: str, **values: Any) -> Notice:
    """A `variant` among the values picks another wording of the same warning."""
    in_words = {"limit": values["limit"].replace("_", " ")} if "limit" in values else {}
    message = MESSAGES[wording_key(code, values)].format(**values | in_words)
    return Notice(code=code, message=message, values=values)


def wording_key(code: str, values: dict[str, Any]) -> str:
    return f"{code}.{values['variant']}" if values.get("variant") else code
