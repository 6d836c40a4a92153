"""Generators of a coloured graph's automorphisms, by refining colours and singling out nodes.

This follows saucy (Darga, Sakallah and Markov, 2008) in leaving as many nodes as it can in place,
but never backtracks, so it may miss some. Colours are hashes, and each result is checked exactly.
The search is written here since it must pause after each refinement, which libraries cannot.
"""

from collections.abc import Generator, Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

Colours = NDArray[np.uint64]
Nodes = NDArray[np.intp]

ROUNDS = 30
"""A refinement ends after so many, though a long chain of nodes may need more."""

DEPTH = 200
"""The most nodes that are singled out one after another."""

TRIES = 8
"""A node is compared with the others of its colour until so many have failed to match."""


def _mixed(words: Colours) -> Colours:
    """SplitMix64's finaliser."""
    words = (words ^ words >> np.uint64(30)) * np.uint64(0xBF58476D1CE4E5B9)
    words = (words ^ words >> np.uint64(27)) * np.uint64(0x94D049BB133111EB)
    return words ^ words >> np.uint64(31)


class Automorphisms:
    """`edges` has two nodes and a label for each. Only the nodes in `base` are worth moving."""

    def __init__(self, colours: Sequence[int], edges: Sequence[int], base: Sequence[int]) -> None:
        self._colours, self._base = np.array(colours), np.array(base, np.intp)
        self._nodes = nodes = np.arange(len(colours))
        self._edges = tail, head, label = np.array(edges, np.intp).reshape(-1, 3).T
        # Each node hears from its neighbours at both ends of an edge, and from itself.
        hearers = np.concatenate((tail, head, nodes))
        order = np.argsort(hearers)
        self._speakers = np.concatenate((head, tail, nodes))[order]
        labels = np.concatenate((2 * label + 1, 2 * label + 2, 0 * nodes))
        self._weights = _mixed(labels[order].astype(np.uint64)) | np.uint64(1)
        self._starts = np.searchsorted(hearers[order], nodes)
        self.work = len(order)
        """How many edges it has followed."""

    def generators(self) -> Iterator[Nodes | None]:
        """Each as every node's image, with None between them as a chance to pause.

        A row of like things gives the swaps of neighbours, which suffice to sort it.
        """
        colours = self._refined(self._colours.astype(np.uint64))
        path: list[tuple[Colours, Nodes]] = []
        while len(path) < DEPTH and len(cell := self._first_cell(colours)):
            path.append((colours, cell))
            colours = self._singled(colours, cell[0])
            yield None
        orbits = self._nodes.copy()
        for above, cell in reversed(path):
            failed: list[int] = []
            for node in cell[1:].tolist():
                if len(failed) < TRIES and orbits[node] not in orbits[[cell[0], *failed]]:
                    image = yield from self._matched(colours, self._singled(above, node))
                    if image is None:
                        failed.append(node)
                    else:
                        _join(orbits, image)
                        yield image
            colours = above

    def _first_cell(self, colours: Colours) -> Nodes:
        """The first node of the base that shares its colour, and those that it shares it with."""
        _, classes, sizes = np.unique(colours[self._base], return_inverse=True, return_counts=True)
        return self._base[np.isin(classes, classes[sizes[classes] > 1][:1])]

    def _refined(self, colours: Colours) -> Colours:
        count = 0
        for _ in range(ROUNDS):
            heard = _mixed(colours + np.uint64(1))[self._speakers] * self._weights
            colours = np.add.reduceat(heard, self._starts)
            self.work += len(heard) + 4 * len(colours)
            before, count = count, int(np.count_nonzero(np.diff(np.sort(colours))))
            if count <= before:
                break
        return colours

    def _singled(self, colours: Colours, node: int) -> Colours:
        return self._refined(np.where(self._nodes == node, ~colours, colours))

    def _matched(self, left: Colours, right: Colours) -> Generator[None, None, Nodes | None]:
        """An automorphism that takes each node on the left to one of its colour on the right."""
        for _ in range(DEPTH):
            yield None
            moved = np.flatnonzero(left != right)
            sources, targets = (moved[np.argsort(c[moved], kind="stable")] for c in (left, right))
            if (left[sources] != right[targets]).any():
                return None
            image = self._nodes.copy()
            image[sources] = targets
            if self._keeps_graph(image):
                return image
            _, classes, sizes = np.unique(left, return_inverse=True, return_counts=True)
            if not len(open_ := moved[sizes[classes[moved]] > 1]):
                return None
            left, right = self._singled(left, open_[0]), self._singled(right, image[open_[0]])
        return None

    def _keeps_graph(self, image: Nodes) -> bool:
        moved, (tail, head, _) = image != self._nodes, self._edges
        edges = self._edges[:, moved[tail] | moved[head]]
        mapped = np.array((image[edges[0]], image[edges[1]], edges[2]))
        self.work += len(tail) + 40 * edges.shape[1]
        same = np.array_equal(edges[:, np.lexsort(edges)], mapped[:, np.lexsort(mapped)])
        return same and np.array_equal(self._colours[image], self._colours)


def _join(orbits: Nodes, image: Nodes) -> None:
    """Give each node the least number in its orbit, which now holds its image too."""
    while (apart := orbits != orbits[image]).any():
        least, (first, second) = np.arange(len(orbits)), (orbits[apart], orbits[image[apart]])
        np.minimum.at(least, np.maximum(first, second), np.minimum(first, second))
        orbits[:] = least[orbits]
