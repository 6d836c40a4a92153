"""Values that can change places in all of a network's variables at once, such as groups' labels."""

import numpy as np

from fzn_bee.model.network import Network, Row


def value_classes(network: Network) -> list[int]:
    """A number for each value, which like values share. Empty if the variables differ in size."""
    sizes = {len(costs) for costs in network.unary}
    if len(sizes) != 1:
        return []
    (size,) = sizes
    unary = np.array(network.unary)
    tables = np.array([edge.costs for edge in network.edges]).reshape(-1, size, size)
    rows, classes = _swapped(network.rows, [*range(size)]), [0]
    for value in range(1, size):
        pair, order = [value - 1, value], [*range(size)]
        order[value - 1], order[value] = value, value - 1
        alike = (
            (unary[:, value] == unary[:, value - 1]).all()
            and (tables[:, pair[::-1]][:, :, order] == tables[:, pair]).all()
            and (tables[:, :, pair[::-1]][:, order] == tables[:, :, pair]).all()
            and _swapped(network.rows, order) == rows
        )
        classes.append(classes[-1] if alike else value)
    return classes


def _swapped(rows: list[Row], order: list[int]) -> set[object]:
    """The rows with their values in this order, in a form that can be compared."""
    return {
        (capacity, frozenset((x, *[own[value] for value in order]) for x, own in loads.items()))
        for loads, capacity in rows
    }
