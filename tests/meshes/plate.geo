// The rectangle (0, 2) x (0, 1) at z = 3, in two halves, one of them clockwise.
h = 0.7;
Point(1) = {0, 0, 3, h};
Point(2) = {1, 0, 3, h};
Point(3) = {2, 0, 3, h};
Point(4) = {2, 1, 3, h};
Point(5) = {1, 1, 3, h};
Point(6) = {0, 1, 3, h};
For i In {1:6}
  Line(i) = {i, i % 6 + 1};
EndFor
Line(7) = {2, 5};
Curve Loop(1) = {1, 7, 5, 6};
Curve Loop(2) = {7, -4, -3, -2};
Plane Surface(1) = {1};
Plane Surface(2) = {2};

Physical Point("origin", 1) = {1};
Physical Curve("left side", 1) = {6};
Physical Curve("walls", 2) = {1, -2, 4, 5, 6};
Physical Curve("middle", 3) = {7};
Physical Curve(40) = {-3};
Physical Surface("all", 1) = {1, 2};
Physical Surface("half", 5) = {2};
