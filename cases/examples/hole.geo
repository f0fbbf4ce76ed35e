// The square (-1, 1)^2 with a round hole of radius 0.4. Mesh it with: gmsh -2 hole.geo
SetFactory("OpenCASCADE");
Rectangle(1) = {-1, -1, 0, 2, 2};
Disk(2) = {0, 0, 0, 0.4};
BooleanDifference(3) = {Surface{1}; Delete;}{Surface{2}; Delete;};

hole() = Curve In BoundingBox{-0.5, -0.5, -1, 0.5, 0.5, 1};
outer() = Abs(Boundary{Surface{3};});
outer() -= hole();
Physical Curve("outer") = outer();
Physical Curve("hole") = hole();
Physical Surface("plate") = {3};

MeshSize{PointsOf{Curve{outer()};}} = 0.4;
MeshSize{PointsOf{Curve{hole()};}} = 0.2;
