"""Small planning models, as MiniZinc flattens them."""

from math import dist
from random import Random

from fzn_bee.model.records import Constraint, Model, Variable, interval


class Builder:
    def __init__(self):
        self.variables, self.constraints = [], []

    def integer(self, low, high):
        self.variables.append(Variable(f"x{len(self.variables)}", interval(low, high)))
        return len(self.variables) - 1

    def integers(self, count, low, high):
        return tuple(self.integer(low, high) for _ in range(count))

    def post(self, name, *args):
        self.constraints.append(Constraint(name, args))

    def define(self, name, *args, low=0, high=10**6):
        """The variable that is the constraint's last argument."""
        result = self.integer(low, high)
        self.constraints.append(Constraint(name, (*args, result), defines=result))
        return result

    def sum(self, weights, terms, constant=0, low=0, high=10**6):
        result = self.integer(low, high)
        args = (*weights, -1), (*terms, result), -constant
        self.constraints.append(Constraint("int_lin_eq", args, defines=result))
        return result

    def minimise(self, terms):
        total = self.sum([1] * len(terms), terms)
        return Model(tuple(self.variables), tuple(self.constraints), objective=total)


def distances(size, seed=0):
    random = Random(seed)
    points = [(random.randrange(1000), random.randrange(1000)) for _ in range(size)]
    return [tuple(round(dist(a, b)) for b in points) for a in points]


def circuit(matrix):
    """The successors come first."""
    model = Builder()
    successors = model.integers(len(matrix), 1, len(matrix))
    model.post("bee_circuit", successors, 1)
    pairs = zip(successors, matrix, strict=True)
    return model.minimise([model.define("array_int_element", *pair) for pair in pairs])


def subcircuit(matrix, forfeit):
    """A tour that may leave a place out, at a price."""
    priced = [(*row[:i], forfeit, *row[i + 1 :]) for i, row in enumerate(matrix)]
    model = circuit(priced)
    first, *others = model.constraints
    return model._replace(constraints=(first._replace(name="bee_subcircuit"), *others))


def sequence(matrix):
    """A tour as the place at each position."""
    model, size, cells = Builder(), len(matrix), sum(matrix, ())
    order = model.integers(size, 1, size)
    model.post("bee_all_different", order)
    arcs = zip(order, order[1:] + order[:1], strict=True)
    indices = [model.sum((size, 1), arc, -size, 1, len(cells)) for arc in arcs]
    return model.minimise([model.define("array_int_element", each, cells) for each in indices])


def packing(weights, capacity):
    """The fewest bins, which are used in order."""
    model, size = Builder(), len(weights)
    bins, loads = model.integers(size, 1, size), model.integers(size, 0, capacity)
    model.post("bee_bin_packing_load", loads, bins, tuple(weights), 1)
    model.post("bee_value_precede_chain", tuple(range(1, size + 1)), bins)
    zero = model.integer(0, 0)
    return model.minimise([model.define("int_lt_reif", zero, load, high=1) for load in loads])
