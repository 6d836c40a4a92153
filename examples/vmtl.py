"""Label a graph's vertices and edges 1, 2, ... so that the labels at each vertex sum to 14."""

from fzn_bee import Model

vertices, edges = [(1,), (2,), (3,), (4,)], [(1, 2), (1, 3), (2, 3), (3, 4)]

model = Model()
label = {part: model.new_int(1, len(vertices + edges)) for part in vertices + edges}
for (vertex,) in vertices:
    model.add(sum(label[part] for part in label if vertex in part) == 14)
model.all_different(label.values())
print(model.solve()[label])
