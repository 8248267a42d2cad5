"""Which pipes must join to make walls.

A group is one wall, so all its pipes must join, and right round if they form a ring. Where it
ends, it must also join another group or its own mirror image, if it runs up to one.
"""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import shortest_path
from scipy.spatial import KDTree

from fem_heave.arrays import Array, Index
from fem_heave.mesh.pipe_layout import Layout
from fem_heave.mesh.stage import Stage
from fem_heave.results.measure.walls.neighbours import WINDOW_SHARE, Link, wall_links

# An end runs up to what lies within this angle of its heading; a corner's gap is at 45°.
_AHEAD = np.cos(np.radians(60))
# It is meant to join another row if no more than two pipes are missing between them, or if the
# gap is no more than this share of the two rows' length.
_JOINT_SPACINGS = 3.1
_JOINT_SHARE = 0.25
# A lone pipe has no spacing. This lets it join one up to 5 m away, the widest row in practice.
_LONE_SPACING = 5.0 / _JOINT_SPACINGS
# Other pipes fill a ring's window if the way through them is no longer than this many windows.
_FILLED_WINDOW = 2.0


class Network:
    """Pipes are numbered as the rows of the layout."""

    def __init__(self, stage: Stage, layout: Layout) -> None:
        self._stage, self._layout = stage, layout
        self._centres, self._groups = layout.centres, layout.groups
        self._modelled = layout.reflection == 0
        self._spacing = np.zeros(len(self._centres))
        self._own_links: dict[int, list[Link]] = {}
        for group in np.unique(self._groups).tolist():
            members = np.flatnonzero(self._groups == group)
            spacing = self._usual_spacing(group)
            self._spacing[members] = spacing
            self._own_links[group] = self._links_among(members, spacing)
        self._all_links = wall_links(self._centres, float(np.median(self._spacing)))

        # The modelled pipes beside each modelled pipe, along its own group.
        self._beside: list[set[int]] = [set() for _ in layout.pipes]
        self._row_length = dict.fromkeys(self._own_links, 0.0)
        for group, links in self._own_links.items():
            for first, second in {self.folded(link) for link in links}:
                if first != second:
                    self._beside[first].add(second)
                    self._beside[second].add(first)
                    self._row_length[group] += self._distance(first, second)
        self._joints = list(filter(self._joins_two_groups, self._all_links))

    def links_of(self, group: int) -> list[Link]:
        """Between its own pipes, and from them to other groups."""
        links = [link for link in self._joints if group in self._groups[[link.first, link.second]]]
        for link in filter(self._is_in_own_wall, self._own_links[group]):
            links += self._way_through_other_groups(link) or [link]
        return links

    def loose_ends(self, group: int, links: list[Link]) -> Iterator[int]:
        """The ends of a row that join no other pipe."""
        joined = np.zeros(len(self._centres), int)
        for pair in {frozenset((link.first, link.second)) for link in links}:
            joined[list(pair)] += 1
        for pipe in np.flatnonzero((self._groups == group) & self._modelled).tolist():
            if len(self._beside[pipe]) == 1 and joined[pipe] <= 1:
                yield pipe

    def heading(self, end: int) -> Array:
        """The way that a row runs at its end."""
        (behind,) = self._beside[end]
        run = self._centres[end] - self._centres[behind]
        return np.asarray(run / np.linalg.norm(run))

    def _usual_spacing(self, group: int) -> float:
        if wall := self._stage.case.pipes[group].wall:
            return wall.spacing
        centres = self._centres[(self._groups == group) & self._modelled]
        if len(centres) == 1:
            return _LONE_SPACING
        distances, _ = KDTree(centres).query(centres, [2])
        return float(np.median(distances))

    def _links_among(self, members: Index, spacing: float) -> list[Link]:
        return [
            Link(members[link.first], members[link.second], link.length, link.enclosed_width)
            for link in wall_links(self._centres[members], spacing)
        ]

    def _distance(self, first: int, second: int) -> float:
        return float(np.linalg.norm(self._centres[first] - self._centres[second]))

    def folded(self, link: Link) -> tuple[int, int]:
        """The modelled pipes that a link joins. They are the same if it crosses a mirror."""
        first, second = sorted(self._layout.original[[link.first, link.second]].tolist())
        return first, second

    def _is_in_own_wall(self, link: Link) -> bool:
        first, second = self.folded(link)
        if first != second:
            return True
        if self._stage.grid.axisymmetric and not self._beside[first]:
            # A lone hoop is not meant to freeze across its axis.
            across_axis = self._centres[[link.first, link.second], 0].min() < 0
            if across_axis:
                return False
        return link.enclosed_width is not None or self._is_joint(link)

    def _joins_two_groups(self, link: Link) -> bool:
        if self._groups[link.first] == self._groups[link.second]:
            return False
        if link.enclosed_width and link.length <= WINDOW_SHARE * link.enclosed_width:
            has_an_end = any(len(self._beside[pipe]) <= 1 for pipe in self.folded(link))
            return has_an_end or link.length <= _JOINT_SPACINGS * self._spacing_of(link)
        return self._is_joint(link)

    def _spacing_of(self, link: Link) -> float:
        """The wider spacing of its two rows. A lone pipe takes that of the row that it meets."""
        in_rows = [pipe for pipe in self.folded(link) if self._beside[pipe]]
        return float(self._spacing[in_rows].max()) if in_rows else _LONE_SPACING

    def _is_joint(self, link: Link) -> bool:
        """Whether an end runs up to the other pipe, closely enough to be meant to join it."""
        ends = [link.first, link.second]
        rows_length = sum(self._row_length[group] for group in self._groups[ends])
        widest = max(_JOINT_SPACINGS * self._spacing_of(link), _JOINT_SHARE * rows_length)
        if link.length > widest:
            return False
        touching = link.length <= self._spacing_of(link)
        for pipe, other in (ends, ends[::-1]):
            is_end = self._modelled[pipe] and len(self._beside[pipe]) <= 1
            if is_end and (touching or self._heads_for(pipe, other)):
                return True
        return False

    def _heads_for(self, end: int, other: int) -> bool:
        """Whether the other pipe lies ahead of an end. Anything lies ahead of a lone pipe."""
        if not self._beside[end]:
            return True
        offset = self._centres[other] - self._centres[end]
        return bool(offset @ self.heading(end) >= _AHEAD * np.linalg.norm(offset))

    def _way_through_other_groups(self, link: Link) -> list[Link]:
        """The links that stand for a wide gap of one group, if other groups fill it."""
        if link.length <= _JOINT_SPACINGS * self._spacing[link.first]:
            return []
        rows = [each.first for each in self._all_links]
        columns = [each.second for each in self._all_links]
        lengths = [each.length for each in self._all_links]
        graph = csr_array((lengths, (rows, columns)), shape=(len(self._centres),) * 2)
        distances, previous = shortest_path(
            graph, directed=False, indices=link.first, return_predecessors=True
        )
        if link.enclosed_width and distances[link.second] > _FILLED_WINDOW * link.length:
            return []
        way = [link.second]
        while way[-1] != link.first:
            way.append(previous[way[-1]])
        if (self._groups[way] == self._groups[link.first]).all():
            return []
        return [Link(a, b, self._distance(a, b), None) for a, b in pairwise(way)]
