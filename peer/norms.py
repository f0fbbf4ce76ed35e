"""Prints cases/peer/norms.tsv: the errors over a run of Crank-Nicolson with linear elements, from each start."""
import itertools

import dolfin as df
import numpy as np

import fenics_gbh
import weak_form
from newton import Settings
from references import GROWTH, TIMES, ripple
from schemes import march
from weak_form import DG, Model, Problem

PROBLEM = Problem(Model(0.1, 1, 1, 0.25), ripple, DG(100), neumann=True)
SETTINGS = Settings(10, 10, tol=1e-13)
SHOWN = (0.4, 1)
LATTICE = 200  # intervals along a cell's edge; the largest error between its points is then right to 1e-4
COLUMNS = ("h1", "h1_semi", "l2", "linf", "max_l2", "l2_h1", "double_mesh", "linf_diff")


def begin(method, n, start):
    space = df.FunctionSpace(fenics_gbh.box(2, n), method.upper(), 1)
    u, test, data = df.Function(space), df.TestFunction(space), fenics_gbh.Data(ripple, 0)
    u0 = ripple(df.SpatialCoordinate(space.mesh()), 0)
    if start == "l2":
        return df.project(u0, space, form_compiler_parameters={"quadrature_degree": SETTINGS.quadrature})
    if start == "interpolant":
        return df.interpolate(data, space)
    laplace = Problem(Model(1, 0, 0, 0), ripple, PROBLEM.dg, neumann=True)
    by_gradients = df.dot(df.grad(u - u0), df.grad(test)) * df.dx
    form = by_gradients if method == "cg" else weak_form.residual(laplace, method, u, test)
    fenics_gbh.nonlinear_solver(form, u, fenics_gbh.strong_conditions(laplace, method, space, data), SETTINGS)()
    return u


def steps(method, u, times):
    return march(PROBLEM, method, u, df.Function(u.function_space()), (0, 0), "crank-nicolson", times, SETTINGS,
                 lambda x, t: 0)


def in_cell(u, cell, points):
    value, found = np.zeros(1), []
    for point in points:
        u.eval_cell(value, point, cell)
        found.append(value[0])
    return np.array(found)


def corners(u):
    """Each cell's corners, and the values of u there."""
    for cell in df.cells(u.function_space().mesh()):
        points = np.reshape(cell.get_vertex_coordinates(), (3, 2))
        yield cell, points, in_cell(u, cell, points)


def at_vertices(u):
    """The mean over the cells that meet, by place."""
    meeting = {}
    for _, points, values in corners(u):
        for point, value in zip(points, values):
            meeting.setdefault(tuple(point.round(12)), []).append(value)
    return {place: np.mean(values) for place, values in meeting.items()}


def largest_error(u, t):
    weights = np.array([(i, j, LATTICE - i - j) for i in range(LATTICE + 1) for j in range(LATTICE + 1 - i)]) / LATTICE
    return max(abs(weights @ values - (1 + np.sin(weights @ points @ (4, 2)) / 2) * np.exp(GROWTH * t)).max()
               for _, points, values in corners(u))


def largest_difference(u, coarse):
    """The meshes are nested, so the difference is linear in each cell of the finer."""
    mesh = coarse.function_space().mesh()
    holder = mesh.bounding_box_tree().compute_first_entity_collision
    return max(abs(values - in_cell(coarse, df.Cell(mesh, holder(cell.midpoint())), points)).max()
               for cell, points, values in corners(u))


def rows(method, n, start, coarse):
    u, fine = begin(method, n, start), begin(method, 2 * n, start)
    halved = steps(method, fine, [t for a, b in zip((0, *TIMES), TIMES) for t in ((a + b) / 2, b)])
    max_l2, squares, double_mesh, before = fenics_gbh.errors(u, ripple, 0, SETTINGS)["l2"], 0, 0, 0
    for t in steps(method, u, TIMES):
        next(halved), next(halved)
        errors, finer = fenics_gbh.errors(u, ripple, t, SETTINGS), at_vertices(fine)
        max_l2, squares, before = max(max_l2, errors["l2"]), squares + (t - before) * errors["h1"] ** 2, t
        double_mesh = max(double_mesh, *(abs(value - finer[place]) for place, value in at_vertices(u).items()))
        if t in SHOWN:
            found = dict(errors, linf=largest_error(u, t), max_l2=max_l2, l2_h1=squares ** 0.5, double_mesh=double_mesh)
            if coarse and t == TIMES[-1]:
                found["linf_diff"] = largest_difference(u, coarse)
            print(start, method, 2, n, t, *(f"{found[key]:.6e}" if key in found else "-" for key in COLUMNS), sep="\t")
    return u


if __name__ == "__main__":
    fenics_gbh.COMPILER["cpp_optimize_flags"] = "-O0"  # on these meshes, compiling takes longer than solving
    print("start", "method", "dim", "n", "t", *COLUMNS, sep="\t")
    for start, method in itertools.product(("l2", "interpolant", "ritz"), ("cg", "cr", "dg")):
        rows(method, 8, start, rows(method, 4, start, None))
