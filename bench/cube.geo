// The unit cube in about 300,000 unstructured tetrahedra.
SetFactory("OpenCASCADE");
Box(1) = {0, 0, 0, 1, 1, 1};
Mesh.CharacteristicLengthMin = 0.0245;
Mesh.CharacteristicLengthMax = 0.0245;
