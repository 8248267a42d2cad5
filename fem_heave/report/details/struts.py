"""The force in each row of struts or anchors."""

from collections.abc import Iterator

import numpy as np

from fem_heave.report.blocks import Block, Heading, Table, Text
from fem_heave.report.run import Run
from fem_heave.report.words import Words, amount


def struts(run: Run, say: Words) -> Iterator[Block]:
    rows = []
    for strut in run.case.struts if run.case.mechanical else ():
        column = f"{strut.name}.force_kN"
        forces, peak = run.history[column], run.peak(column)
        in_place = forces[np.isfinite(forces)]
        if len(in_place) and peak.extreme is not None:
            rise = abs(peak.extreme) - abs(in_place[0])
            figures = [amount(each, "kN") for each in (in_place[0], peak.extreme, rise, forces[-1])]
            rows.append([strut.name, *figures, say.day(peak.extreme_day)])
    if rows:
        yield Heading(say("struts"))
        yield Table(say.header("strut first_force peak greatest_rise last_force peak_day"), rows)
        yield Text(say("struts_note"), "note")
