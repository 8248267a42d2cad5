"""Each obstacle to excavation in words, with its place and its remedy."""

FINDINGS = {
    "open": (
        "the wall is not watertight on day {day:.4g}. Unfrozen soil joins {share:.0%} of the face to "
        "the groundwater, first at ({x:g}, {y:g}). Freeze for longer, or add pipes there. If that "
        "part is meant to stay unfrozen in tight soil, declare it with allowable.unfrozen_in."
    ),
    "bond": (
        "on day {day:.4g} the bond between the frozen soil and a structure has failed, or their "
        "contact is open, and the wall leaks or is too thin along it near ({x:g}, {y:g}). Cool the "
        "structure's face, reduce the freezing pressure on it, or seal the joint."
    ),
    "uplift": (
        "the floor can be lifted by the water below it. At ({x:g}, {y:g}) its weight is {value:.3g} "
        "times the water pressure, against {required:.3g} required. Freeze the floor, dig less deep, "
        "or relieve the pressure."
    ),
    "inflow": (
        "the inflow is {value:.3g} {unit} on day {day:.4g}, against {required:.3g} {unit} allowed. "
        "Embed the wall further in the tight soil, or freeze the floor."
    ),
    "thin": (
        "the wall is {value:.3g} m thick at ({x:g}, {y:g}) on day {day:.4g}, against {required:.3g} m "
        "required. Freeze for longer, or check the pipes there."
    ),
    "thin.on_line": (
        "the wall on section {section} is {value:.3g} m thick on day {day:.4g}, against "
        "{required:.3g} m required. Freeze for longer, and check that the section crosses the whole wall."
    ),
    "warm": (
        "the wall's mean temperature is {value:.3g} °C at ({x:g}, {y:g}) on day {day:.4g}, against "
        "{required:.3g} °C or colder. Use colder brine, or insulate the face."
    ),
    "warm.on_line": (
        "the wall's mean temperature on section {section} is {value:.3g} °C on day {day:.4g}, against "
        "{required:.3g} °C or colder. Use colder brine, or insulate the face."
    ),
    "core_pressure": (
        "the unfrozen soil to be dug has a mean excess pore pressure of {value:,.0f} kPa on day "
        "{day:.4g}, against less than {required:,g} kPa. Open a relief pipe in it earlier, or add one. "
        "Clay drains slowly to a pipe: if the design accepts more pressure there, state it as allowable.core_pressure."
    ),
    "factor": (
        "the factor of safety is {value:.3g} on day {day:.4g}, against {required:.3g} required. "
        "Look at its mechanism: if the frozen wall fails, make it thicker or colder."
    ),
    "creep": (
        "the wall moves by {value:.3g} mm by day {day:.4g}, against {required:.3g} mm allowed. Line "
        "it sooner, or make the wall colder."
    ),
    "not_judged.no_limits": (
        "the case sets no limit on the thickness of its wall, or on the factor of safety. Give the "
        "region, or a section, an allowable with a thickness."
    ),
    "not_judged.no_wall": (
        "the limit on {limit} of section {section} is not judged, since it crosses no frozen wall. "
        "Draw it across the wall."
    ),
    "not_judged.thermal": (
        "a thermal run does not judge the limit on {limit}. Use the coupled method, or remove the limit."
    ),
    "not_judged.factor": (
        "the factor of safety is not judged, since none is found while all of the opening is dug "
        "and unlined. Add such a day to analysis.safety_at."
    ),
    "not_judged.elastic": (
        "the factor of safety cannot judge the wall, since {material} has no strength when frozen. "
        "Give it a frozen cohesion."
    ),
    "not_judged.smeared": (
        "watertightness is not judged, since a smeared wall cannot show a window that flowing "
        "groundwater keeps open. Judge it in a plan section with separate pipes, and remove the heads here."
    ),
    "not_judged.cover": (
        "on day {day:.4g} only {value:.2g} m of unfrozen tight soil lies between the face at ({x:g}, "
        "{y:g}) and water-bearing soil, and its stability is not judged. Freeze it, or set a limit "
        "on the factor of safety."
    ),
    "not_judged.creep": (
        "the wall's creep is not judged, since the ground never stands open within the run. Give "
        "the lining a later install."
    ),
    "not_judged.after_end": (
        "the works go on until day {day:.4g}, and the analysis does not go beyond that. Lengthen "
        "analysis.duration."
    ),
    "not_judged.unfinished": (
        "the run stops on day {day:.4g}, while the wall is still needed. Let it finish."
    ),
}
