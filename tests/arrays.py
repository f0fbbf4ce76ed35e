"""What tests/cli/arrays_spec.lua needs of NumPy, SciPy and h5py. Its scripts begin with this file."""
import h5py
import numpy as np
import scipy.io

PI = np.pi


def save_h5(path, arrays, **options):
    with h5py.File(path, "w") as file:
        for name, array in arrays.items():
            file.create_dataset(name, data=array, **options)


def save_mat73(path, arrays):
    """As MATLAB does: after a block with its mark, and with the axes reversed."""
    with h5py.File(path, "w", userblock_size=512) as file:
        for name, array in arrays.items():
            array = np.atleast_2d(array).T
            if np.iscomplexobj(array):
                array = np.rec.fromarrays([array.real, array.imag], names="real,imag")
            file.create_dataset(name, data=array, compression="gzip").attrs["MATLAB_class"] = np.bytes_("double")
    with open(path, "r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM")


WRITERS = {
    "npz": lambda path, arrays: np.savez(path, **arrays),
    "packed.npz": lambda path, arrays: np.savez_compressed(path, **arrays),
    "mat": scipy.io.savemat,
    "packed.mat": lambda path, arrays: scipy.io.savemat(path, arrays, do_compression=True),
    "73.mat": save_mat73,
    "h5": save_h5,
    "packed.h5": lambda path, arrays: save_h5(path, arrays, compression="gzip", shuffle=True),
}


def save_all(stem, **arrays):
    """In every format, and prints the names of the files."""
    for ending, write in WRITERS.items():
        write(f"{stem}.{ending}", arrays)
        print(f"{stem}.{ending}")


def load(path):
    if path.endswith(".npy"):
        return {"u": np.load(path)}
    if path.endswith(".h5"):
        with h5py.File(path) as file:
            return {**file.attrs, **{name: array[()] for name, array in file.items()}}
    return scipy.io.loadmat(path) if path.endswith(".mat") else dict(np.load(path))


def assert_covered(data, most, **true):
    """Each array is within its uncertainty of the true one, and that is no more than `most`."""
    for name, values in true.items():
        bound = data["uncertainty" if name == "u" else name + "_uncertainty"]
        assert data[name].shape == values.shape == bound.shape, (name, data[name].shape)
        assert (abs(data[name] - values) <= bound + 1e-15 * abs(values).max()).all(), name
        assert bound.max() <= most, (name, bound.max())


def cole_hopf(a, phase, t, x, nu=0.05):
    """u = -2 nu phi_x / phi solves Burgers' equation for phi = 1 + a exp(-4 pi^2 nu t) cos(2 pi x + phase)."""
    a, s = a * np.exp(-4 * PI ** 2 * nu * t), 2 * PI * x + phase
    return 4 * PI * nu * a * np.sin(s) / (1 + a * np.cos(s))
