"""Find the Ramsey number R(3, 4): the fewest vertices that force a triangle or 4 with no edge.

One session grows the graph a vertex at a time. It forbids a clique only once a solution has it.
"""

from itertools import combinations, count

from fzn_bee import Bool, Model

FORBIDDEN = {True: 3, False: 4}  # The size of clique, in the graph and in its complement.

model = Model()
edge: dict[tuple[int, ...], Bool] = {}
with model.incremental() as s:
    for size in count(2):
        last = size - 1
        edge |= {(vertex, last): model.new_bool() for vertex in range(last)}
        if last > 1:  # Break symmetry: the neighbours of vertex 0 come first.
            s.add(edge[0, last].implies(edge[0, last - 1]))
        while result := s.solve():
            graph = result[edge]
            cliques = [
                [edge[pair] != colour for pair in combinations(vertices, 2)]
                for colour, clique in FORBIDDEN.items()
                for vertices in combinations(range(size), clique)
                if all(graph[pair] == colour for pair in combinations(vertices, 2))
            ]
            if not cliques:
                break
            s.add(model.any_of(changes) for changes in cliques)
        if not result:
            break
        print(f"{size} vertices:", *(f"{u}-{v}" for u, v in edge if graph[u, v]))
print(f"R(3, 4) = {size}")
