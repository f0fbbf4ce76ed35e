// The brick (0, 2) x (0, 1) x (0, 1).
Point(1) = {0, 0, 0, 9};
edge() = Extrude{0, 1, 0}{Point{1};};
inlet() = Extrude{0, 0, 1}{Curve{edge(1)};};
brick() = Extrude{2, 0, 0}{Surface{inlet(1)};};
Mesh.MeshSizeMin = 2;

Physical Surface("inlet", 1) = {inlet(1)};
Physical Surface("walls", 2) = {brick({2:5})};
Physical Volume("brick", 1) = {brick(1)};
