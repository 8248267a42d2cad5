"""The gaps between neighbouring pipes, which must freeze before each group is a wall."""

from dataclasses import dataclass

import numpy as np

from fem_heave.arrays import Index
from fem_heave.mesh.pipe_layout import Layout, lay_out
from fem_heave.mesh.stage import Stage
from fem_heave.results.measure.walls.gaps import Gap, GapMaker, Side
from fem_heave.results.measure.walls.network import Network


@dataclass(frozen=True)
class Plan:
    stage: Stage
    layout: Layout
    links: Index  # pairs of the layout's rows that must join
    gaps: list[Gap]
    ends: list[Side]  # the pipes at the ends of rows, which join no other

    @property
    def groups(self) -> list[int]:
        """Those that are part of a wall, by their place in the case."""
        return sorted({gap.group for gap in self.gaps})


def plan_walls(stage: Stage) -> Plan:
    layout = lay_out(stage)
    if not layout.pipes:
        return Plan(stage, layout, np.zeros((0, 2), int), [], [])
    network, make = Network(stage, layout), GapMaker(stage, layout)
    gaps: list[Gap] = []
    ends: list[Side] = []
    pairs: list[tuple[int, int]] = []
    for group in np.unique(layout.groups).tolist():
        links = network.links_of(group)
        pairs += [(link.first, link.second) for link in links]
        gaps += make.along_sheet(group)
        gaps += make.between_pipes(group, sorted({network.folded(link) for link in links}))
        gaps += [gap for link in links for gap in make.to_mirror(group, [link.first, link.second])]
        ends += [make.tip(end, network.heading(end)) for end in network.loose_ends(group, links)]
    joined = np.unique(np.sort(np.array(pairs, int).reshape(-1, 2)), axis=0)
    return Plan(stage, layout, joined, gaps, ends)
