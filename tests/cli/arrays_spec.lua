-- Files of arrays: read by `gbh score` as NumPy, SciPy and h5py write them, and written by `gbh sample` for those to
-- read. The right values are closed forms.
local files = require("gbh.base.files")
local json = require("dkjson")
local list = require("gbh.base.list")
local support = require("support")

local GBH = support.quote(support.program)
local TIME = "time = { tolerance = 1e-6, stop = 1 }"
local HEAT = { "model = { nu = 0.1, alpha = 0, beta = 0 }", "mesh = { dim = 1, n = 8 }", TIME,
  "initial = function(x) return sin(pi * x) end", "title = 'é'" }
local BURGERS = { "model = { nu = 0.05, alpha = 1, beta = 0 }", "mesh = { dim = 1, n = 8, periodic = 'x' }", TIME }
-- The solution of HEAT, with an error of 1e-3 at x = 0.25 and t = 0.8.
local DECAY = [[
t, x = np.linspace(0, 1, 6), np.linspace(0, 1, 9)
u = np.outer(np.exp(-0.1 * PI ** 2 * t), np.sin(PI * x))
u[4, 2] += 1e-3
]]

local function python(folder, code)
  folder:write("script.py", assert(files.read(support.source .. "/tests/arrays.py")) .. code)
  local result = folder:shell("/usr/bin/python3 script.py")
  assert.equal(0, result.status, result.err)
  return list.words(result.out)
end

local function gbh(folder, line, status)
  local result = folder:shell(GBH .. " " .. line)
  assert.equal(status or 0, result.status, line .. "\n" .. result.err)
  return result
end

local function score(folder, line)
  local result = gbh(folder, "score a.lua --json " .. line)
  return json.decode(result.out), result.err
end

local function refuses(folder, line, words)
  local result = gbh(folder, line, 2)
  assert.matches(words, result.err, 1, true)
  assert.equal("", result.out)
end

local function assert_planted(entry, slack)
  assert.near(1e-3, entry.max, slack or 1e-9, entry.name)
  assert.near(1e-3 / math.sqrt(54), entry.rms, slack or 1e-9, entry.name)
  assert.near(0.25, entry.at.x, 1e-15)
  assert.near(0.8, entry.at.t, 1e-15)
end

local lacking
do
  local folder <close> = support.folder()
  lacking = folder:shell("/usr/bin/python3 -c 'import scipy, h5py'").status ~= 0
    and "needs python3-scipy and python3-h5py"
  for _, extension in ipairs({ "npz", "mat", "h5" }) do
    lacking = lacking or folder:gbh("sample", "minimal", "--grid", "t=0:1:2", "--save", "a." .. extension).err
      :match("this format needs the library %w+")
  end
end

-- A test in a folder that has the case as a.lua.
local function test(name, case, body)
  it(name, function()
    if lacking then return pending(lacking) end
    local folder <close> = support.folder()
    folder:case(table.unpack(case))
    body(folder)
  end)
end

describe("gbh score, on arrays,", function()
  test("reads every format, in either order of the axes and of the memory", HEAT, function(folder)
    local names = python(folder, DECAY .. [[
save_all("plain", u=u, t=t, x=x)
save_all("turned", usol=u.T.copy(), tt=t[:, None], x=x[None])
save_all("fortran", uu=np.asfortranarray(u), t=t, x=x, other=u + 1)
save_all("complex", usol=u + 1e-9j, t=t, x=x)
save_all("backwards", U=u[::-1, ::-1, None], T=t[::-1], X=x[::-1])
]])
    local found = score(folder, table.concat(names, " "))
    assert.same({ 35, 35 * 54 }, { #found.series, found.points })
    for _, entry in ipairs(found.series) do
      assert_planted(entry)
      assert.same({ 6, 0 }, { #entry.times, entry.times[1].t })
      assert.near(1e-3, entry.times[5].max, 1e-9)
    end
  end)

  test("reads every type and byte order, whatever the file is called", HEAT, function(folder)
    local names = python(folder, DECAY .. [[
for i, kind in enumerate([">f8", "<f4", ">f4", np.longdouble, ">c16", "<c8"]):
    for version in (1, 3):
        with open(f"{i}-{version}.txt", "wb") as file:
            np.lib.format.write_array(file, u.astype(kind), (version, 0))
        print(file.name)
save_h5("big.dat", {"run/u": u.astype(">f4"), "run/x": x.astype(">f8"), "t": t})
print("big.dat")
for kind in ("i1", ">i2", "i4", "i8", "u1", ">u4", "u8", "f2"):
    np.save(kind[-2:] + ".npy", np.array([0, 100 if "u" in kind else -98, 0]).astype(kind))
]])
    local found = score(folder, table.concat(names, " ") .. " --grid t=0:1:6 --grid x=0:1:9")
    for _, entry in ipairs(found.series) do assert_planted(entry, 1e-7) end
    found = score(folder, "i?.npy u?.npy f2.npy --grid t=0:0:1,x=0:1:3")
    assert.same({ 99, 99, 99, 99, 99, 99, 99, 99 }, list.map(found.series, "max"))
  end)

  test("takes coordinates from meshgrid, and lists of points", HEAT, function(folder)
    python(folder, DECAY .. [[
T, X = np.meshgrid(t, x, indexing="ij")
np.savez("meshed", u=u, t=T, x=X)
order = np.random.default_rng(0).permutation(54)
scipy.io.savemat("listed.mat", dict(u=u.ravel()[order], t=T.ravel()[order], x=X.ravel()[order]))
np.savez("timed", u=u, T=1.0, time=t, x=x)
np.savez("square", u=u[:, :6].T, t=T[:, :6].T, x=X[:, :6].T)
]])
    folder:write("table.csv", "x,t,u\n0.5,0,1.0001\n")
    local found = score(folder, "meshed.npz table.csv listed.mat square.npz")
    assert_planted(found.series[1])
    assert_planted(found.series[3])
    assert_planted((score(folder, "timed.npz")))
    assert.near(1e-4, found.series[2].max, 1e-12)
    assert.near(1e-3, found.series[4].max, 1e-9)
    assert.equal(55, #list.words(gbh(folder, "sample a.lua listed.mat").out))
    assert.equal(37, #list.words(gbh(folder, "sample a.lua square.npz").out))
  end)

  test("refuses to guess, and does as it is told", HEAT, function(folder)
    python(folder, DECAY .. 'np.savez("a", u=u[:, :6], t=t, x=x[:6])\nnp.savez("b", u=u + 1, usol=u, t=t, x=x)\n'
      .. 'np.savez("c", t=t, x=x[:6])')
    refuses(folder, "score a.lua a.npz", "add --axes t,x or --axes x,t")
    assert.near(1e-3, score(folder, "a.npz --axes t,x").max, 1e-9)
    assert.is_true(score(folder, "a.npz --axes x,t").max > 0.1)
    refuses(folder, "score a.lua b.npz", "add --values")
    assert_planted((score(folder, "b.npz --values usol")))
    refuses(folder, "score a.lua b.npz --values usol --axes x,t", "the lengths allow --axes t,x")
    refuses(folder, "sample a.lua c.npz", "add --axes t,x or --axes point")
    refuses(folder, "sample a.lua c.npz --axes x,x", "does not fit")
    assert.equal(7, #list.words(gbh(folder, "sample a.lua c.npz --axes point").out))
  end)

  test("undoes single precision in the coordinates, and drops a surplus time", HEAT, function(folder)
    python(folder, [[
t, x = 0.1 * np.arange(12), (np.arange(30) + 0.5) / 30
u = np.outer(np.exp(-0.1 * PI ** 2 * t[:11]), np.sin(PI * x))
save_h5("a.h5", {"tensor": u, "x-coordinate": x.astype("f4"), "t-coordinate": t.astype("f4")})
]])
    local found, said = score(folder, "a.h5")
    assert.is_true(found.max < 1e-10, found.max)
    assert.matches("t = 1.1, is dropped", said, 1, true)
  end)

  test("holds a steady grid to the nearest solution", { "model = { nu = 1, alpha = 0, beta = 1, reaction = "
    .. "function(u) return exp(u) end }", "mesh = { dim = 1, n = 8 }" }, function(folder)
    python(folder, [[
x, theta = np.linspace(0, 1, 20001), 10.0
for _ in range(200):
    theta = 4 * np.arccosh(theta / np.sqrt(2))
np.savez("upper", x=x, u=1e-4 - 2 * np.log(np.cosh((x - 0.5) * theta / 2) / np.cosh(theta / 4)))
]])
    local found = score(folder, "upper.npz")
    assert.near(1e-4, found.rms, found.uncertainty)
    assert.same({ true, 1, 20001 }, { found.other_solution, found.unstable, found.points })
  end)

  test("refuses a bad file, with the cause", HEAT, function(folder)
    local whole = python(folder, DECAY .. [[
import pickle
save_all("whole", x=x, t=t, u=u)
np.save("whole.npy", u)
print("whole.npy")
np.save("objects.npy", np.array([{}]))
np.savez("objects", u=np.array([{}]), x=x, t=t)
pickle.dump(u, open("pickle.npy", "wb"))
np.savez("complex", u=u + 0.01j, x=x, t=t)
np.savez("shape", u=u[:3], x=x, t=t)
np.savez("late", u=u, x=x, t=2 * t)
np.savez("batch", u=np.stack([u, u]), x=x, t=t)
np.savez("lacking", u=u, x=x)
with open("promise.npy", "wb") as file:
    np.lib.format.write_array_header_1_0(file, dict(descr="<f8", fortran_order=False, shape=(2 ** 40, 2 ** 40)))
for name in ("link", "virtual", "external", "unwritten", "lzf", "huge"):
    with h5py.File(name + ".h5", "w") as file:
        file["x"], file["t"] = x, t
        if name == "link":
            file["u"] = h5py.ExternalLink("whole.h5", "u")
        elif name == "virtual":
            layout = h5py.VirtualLayout(u.shape, "f8")
            layout[:] = h5py.VirtualSource("whole.h5", "u", u.shape)
            file.create_virtual_dataset("u", layout)
        elif name == "huge":
            del file["x"]
            file.create_dataset("x", (10 ** 12,), "f8", chunks=(10,), compression="gzip")[0] = 1
            file["u"] = u
        else:
            file.create_dataset("u", u.shape, "f8", u if name == "lzf" else None, compression={"lzf": "lzf"}.get(name),
                                external=[("whole.npy", 128, u.nbytes)] if name == "external" else None)
u[2, 3] = np.nan
np.savez("nan", u=u.T, x=x, t=t)
]])
    for _, name in ipairs(whole) do
      folder:write("cut", folder:read(name):sub(1, -40))
      refuses(folder, "score a.lua cut --grid t=0:1:6,x=0:1:9", "damaged or incomplete")
    end
    folder:write("changed", (folder:read("whole.npz"):gsub(("<d"):pack(0.625):gsub("%p", "%%%0"), ("<d"):pack(0.5))))
    local packed = folder:read("whole.packed.mat")
    for at = #packed - 300, #packed, 30 do
      folder:write("flipped", packed:sub(1, at - 1) .. string.char(packed:byte(at) ~ 4) .. packed:sub(at + 1))
      refuses(folder, "score a.lua flipped", "damaged")
    end
    for name, words in pairs({ ["objects.npy"] = "pickled", ["objects.npz"] = "pickled", ["pickle.npy"] = "pickle",
      ["complex.npz"] = "more than noise", ["shape.npz"] = "fits no axes", ["late.npz"] = "--set time.stop=2",
      ["batch.npz"] = "add --starts first", ["lacking.npz"] = "--grid t=", ["promise.npy"] = "promises more",
      ["link.h5"] = "links to another", ["virtual.h5"] = "links to another", ["external.h5"] = "links to another",
      ["unwritten.h5"] = "promises more", ["lzf.h5"] = '"lzf"', ["huge.h5"] = "too large",
      ["nan.npz"] = "u[3, 2] is NaN",
      changed = "checksum" }) do
      refuses(folder, "score a.lua " .. name, words)
    end
  end)
end)

describe("gbh sample --save", function()
  test("writes what Python and gbh score read back", { "model = { nu = 0.1, alpha = 0, beta = 0 }", "title = 'é'",
    "mesh = { dim = 2, n = 4 }", TIME, "initial = function(x, y) return sin(pi * x) * sin(2 * pi * y) end" },
  function(folder)
    local grid = " --grid y=0:0.9:4 --grid t=0:1:3 --grid x=0.1:1:4"
    for _, name in ipairs({ "a.npy", "a.npz", "a.mat", "a.h5" }) do
      assert.equal("", gbh(folder, "sample a.lua --set model.nu=0.1 --save " .. name .. grid).out)
      assert.is_true(score(folder, name .. (name == "a.npy" and grid .. " --axes t,x,y" or "")).max < 1e-10)
    end
    python(folder, [[
t, x, y = np.linspace(0, 1, 3), np.linspace(0.1, 1, 4), np.linspace(0, 0.9, 4)
u = np.einsum("i,j,k", np.exp(-0.5 * PI ** 2 * t), np.sin(PI * x), np.sin(2 * PI * y))
for name in ("a.npz", "a.mat", "a.h5"):
    data = load(name)
    assert_covered(data, 1e-6, u=u)
    assert (data["u"] == load("a.npy")["u"]).all()
    assert all((data[key] == line).all() for key, line in dict(t=t, x=x, y=y).items())
    assert "title = 'é'" in str(data["case"]).replace("\\", "") and "model.nu=0.1" in str(data["case"])
    assert "gbh 1." in str(data["version"]) and "t,x,y" in str(data["axes"])
X, Y = np.meshgrid(x, y)
np.savez("meshed", u=u.transpose(0, 2, 1), t=t, x=X, y=Y)
]])
    assert.is_true(score(folder, "meshed.npz").max < 1e-10)
  end)

  test("writes a list of points, with their derivatives", HEAT, function(folder)
    folder:write("p.txt", "x t\n0.3 1\n0.5 0\n0.7 1\n0.1 0.5\n")
    gbh(folder, "sample a.lua p.txt --derivatives --save a.h5")
    assert.is_true(score(folder, "a.h5").max < 1e-10)
    python(folder, [[
data = load("a.h5")
decay, x = np.exp(-0.1 * PI ** 2 * np.array([1, 0, 1, 0.5])), np.array([0.3, 0.5, 0.7, 0.1])
assert_covered(data, 1e-6, u=decay * np.sin(PI * x), u_x=PI * decay * np.cos(PI * x))
]])
  end)

  test("refuses what it cannot do, and leaves nothing behind", HEAT, function(folder)
    local grid = " --grid t=0:1:3 --grid x=0:1:5"
    gbh(folder, "sample a.lua --save a.npz" .. grid)
    for line, words in pairs({ [""] = "give a file of POINTS", ["--grid x=0:1:5"] = "--grid t=",
      ["--grid x=0:1:0.1"] = "no spacing", ["--grid x=0:1"] = "as in --grid x=0:1:101", ["--grid y=0:1:2"] = "in 1D",
      ["--grid x=0:2:3,t=0:1:2"] = "not between", ["--grid x=0:1:2" .. grid] = "twice",
      ["--grid x=0:1:1e15"] = "too many",
      ["--grid x=0:1:1e6 --grid t=0:1:1e6"] = "too many", ["--save a.csv" .. grid] = "must end in",
      ["--save /dev/null/a.h5" .. grid] = "/dev/null", ["a.npz --save a.npz"] = "being read",
      ["--starts none.npy" .. grid] = "none.npy", ["--starts first" .. grid] = "file of arrays" }) do
      refuses(folder, "sample a.lua " .. line, words)
    end
    for _, name in ipairs({ "b.npy", "b.npz", "b.mat", "b.h5" }) do
      local result = folder:shell("ulimit -f 20; " .. GBH .. " sample a.lua --grid t=0:1:50,x=0:1:200 --save " .. name)
      assert.equal(2, result.status, result.err)
      assert.matches("cannot write", result.err)
    end
    assert.equal("a.lua\na.npz\n", folder:shell("ls -A").out)
  end)

  test("leaves no file and no process when it is interrupted", BURGERS, function(folder)
    python(folder, 'np.save("s.npy", np.random.default_rng(0).normal(size=(5000, 64)))')
    local result = folder:shell(GBH .. [[ sample a.lua --starts s.npy --grid t=0:1:3,x=0:63/64:64 --save a.h5 \
      --threads 2 --solver elements & until [ -n "$(cat /proc/$!/task/*/children)" ]; do sleep 0.01; done
      kill $!; wait; ls -A]]) -- the output ends only when the workers have
    assert.equal("a.lua\ns.npy\nscript.py\n", result.out)
  end)

  it("says which library is missing, and needs none for a .npy file", function()
    local folder <close> = support.folder()
    folder:install()
    folder:case(table.unpack(HEAT))
    for name, words in pairs({ ["a.npz"] = "zlib1g-dev", ["a.mat"] = "libmatio-dev", ["a.h5"] = "libhdf5-dev",
      ["a.npy"] = "wrote a.npy" }) do
      local result = folder:shell("bin/gbh sample a.lua --grid t=0:1:2,x=0:1:3 --save " .. name)
      assert.equal(name == "a.npy" and 0 or 2, result.status)
      assert.matches(words, result.err, 1, true)
    end
    assert.equal(0, folder:shell("bin/gbh score a.lua a.npy --grid t=0:1:2,x=0:1:3").status)
  end)
end)

describe("--starts", function()
  local WAVES = [[
a, phase = np.random.default_rng(2).uniform(0, 0.8, (2, 60, 1, 1))
t, x = np.linspace(0, 1, 4)[:, None], np.linspace(0, 1, 33)
]]

  test("solves a batch within its uncertainty, alike on any number of cores", BURGERS, function(folder)
    python(folder, WAVES .. [[
fine = np.linspace(0, 1, 129)
np.savez("s", u0=cole_hopf(a, phase, 0, fine)[:, 0], x=fine)
save_all("theirs", u=(cole_hopf(a, phase, t, fine) + 1e-4 * t * a).transpose(2, 0, 1), x=fine, t=t)
]])
    local line = "sample a.lua --starts s.npz --grid t=0:1:4 --grid x=0:1:33 --accuracy 1e-8 --derivatives "
    assert.matches("60 starts solved by Fourier", gbh(folder, line .. "--threads 1 --save one.npz").err)
    gbh(folder, line .. "--threads 3 --save three.mat")
    python(folder, WAVES .. [[
one, three = load("one.npz"), load("three.mat")
assert_covered(one, 1e-8, u=cole_hopf(a, phase, t, x))
assert_covered(one, 1e-5, u_x=cole_hopf(a, phase, t, x + 1e-30j).imag / 1e-30,
               u_t=cole_hopf(a, phase, t + 1e-30j, x).imag / 1e-30)
assert all((one[key] == three[key]).all() for key in ("u", "uncertainty", "u_xx"))
np.savetxt("a.txt", a.ravel())
]])
    local planted = list.map(list.words(folder:read("a.txt")), function(word) return 1e-4 * tonumber(word) end)
    for _, given in ipairs({ "theirs.packed.npz --starts first", "theirs.73.mat --starts s.npz" }) do
      local found = score(folder, given)
      assert.equal(60, #found.series)
      for i, entry in ipairs(found.series) do
        assert.same({ i - 1, "start " .. i - 1 }, { entry.start, entry.name })
        assert.near(planted[i], entry.max, found.uncertainty)
      end
    end
  end)

  test("reads many starts a few at a time", HEAT, function(folder)
    local names = python(folder, [[
x, t = np.linspace(0, 1, 1200), np.linspace(0, 1, 300)
u = np.einsum("i,j,k", np.arange(1.0, 6), np.exp(-0.1 * PI ** 2 * t), np.sin(PI * x))
u[:, 100, 7] += np.arange(1, 6)
for ending in ("packed.npz", "h5"):
    WRITERS[ending]("a." + ending, dict(u=u, x=x, t=t))
    print("a." + ending)
]])
    for _, name in ipairs(names) do
      for i, entry in ipairs(score(folder, name .. " --starts first").series) do assert.near(i, entry.max, 1e-4) end
    end
  end)

  test("is SciPy's not-a-knot spline, or the trigonometric interpolant, along each axis", {
    "model = { nu = 0.1, alpha = 0, beta = 0 }", "mesh = { dim = 2, n = 4, periodic = 'y' }", TIME }, function(folder)
    local given = [[
from scipy.interpolate import CubicSpline
from scipy.signal import resample
random = np.random.default_rng(3)
sizes = ((2, 4), (3, 5), (4, 1), (9, 8))
grids = [(np.linspace(1, 0, m) ** 1.3, random.normal(size=(m, n))) for m, n in sizes]
]]
    for _, name in ipairs(python(folder, given .. [[
for i, (x, u) in enumerate(grids):
    np.savez(f"s{i}", u=u, x=x, y=np.arange(u.shape[1]) / u.shape[1])
    print(f"s{i}")
]])) do
      gbh(folder, ("sample a.lua --starts %s.npz --grid t=0:0:1,x=0:1:13,y=0:19/20:20 --derivatives --save %s.h5")
        :format(name, name))
    end
    python(folder, given .. [[
for i, (x, u) in enumerate(grids):
    spline, at = CubicSpline(x[::-1], resample(u[::-1], 20, axis=1)), np.linspace(0, 1, 13)
    assert_covered(load(f"s{i}.h5"), 1e-8, u=spline(at)[None], u_x=spline(at, 1)[None], u_xx=spline(at, 2)[None])
]])
  end)

  test("does not lose a single value that stands out", HEAT, function(folder)
    python(folder, 'np.savez("s", u=1.0 * (np.arange(2049) == 777), x=np.linspace(0, 1, 2049))')
    gbh(folder, "sample a.lua --starts s.npz --grid t=0.1:0.1:1,x=0:1:11 --accuracy 1e-8 --save a.npz")
    python(folder, [[
k = PI * np.arange(1, 60)  # to the fourth order, the spline acts as a unit mass times the spacing
u = 2 / 2048 * (np.sin(k * 777 / 2048) * np.exp(-0.01 * k ** 2)) @ np.sin(np.outer(k, np.linspace(0, 1, 11)))
assert_covered(load("a.npz"), 1e-8, u=u[None])
]])
  end)

  test("keeps the others where one fails, and gbh score skips that", { "model = { nu = 0.1, alpha = 0, beta = 1, "
    .. "reaction = function(u) return u * u end }", BURGERS[2], TIME }, function(folder)
    python(folder, 'np.savez("s", u=np.outer([0.5, 2, -1], np.ones(8)), x=np.arange(8) / 8)')
    local said = gbh(folder, "sample a.lua --starts s.npz --grid t=0:1:2 --threads 2 --save a.h5", 3).err
    assert.matches("start 1 has failed.*blows up", said)
    python(folder, [[
data = load("a.h5")
assert np.isnan(data["u"][1]).all()
assert (abs(data["u"][::2, 1].T - [1, -0.5]) <= data["uncertainty"][::2, 1].T).all()
]])
    local found, err = score(folder, "a.h5 --starts first")
    assert.same({ 0, 2 }, list.map(found.series, "start"))
    assert.matches("start 1 is NaN throughout", err)
    local rows = list.words(gbh(folder, "sample a.lua --starts s.npz --grid t=1:1:1,x=0:0:1", 3).out)
    assert.same({ "x,y,z,t,u,uncertainty,start", "0.0,,,1.0,nan,nan,1" }, { rows[1], rows[3] })
  end)

  test("refuses values that are no start of the case", BURGERS, function(folder)
    python(folder, [[
x = np.linspace(0, 1, 9)
np.savez("ends", u=x, x=x)
np.savez("uneven", u=0 * x, x=x ** 2)
np.savez("short", u=x, x=x / 2)
np.savez("nan", u=np.stack([x * 0, x * np.nan]), x=x)
np.savez("later", u=np.zeros((2, 9)), x=x, t=[0.5, 1])
]])
    for line, words in pairs({ ["ends.npz"] = "two ends of the period", ["uneven.npz"] = "not equally spaced",
      ["short.npz --set mesh.periodic=nil"] = "do not cover", ["nan.npz"] = "u[1, 0] is NaN",
      ["ends.npz --set time=nil"] = "steady" }) do
      refuses(folder, "sample a.lua --grid t=0:1:2 --starts " .. line, words)
    end
    refuses(folder, "score a.lua later.npz --starts first", "first time is t = 0.5")
  end)

  test("has a report on the worst start", BURGERS, function(folder)
    local reason = support.cannot_read_reports()
    if reason then return pending(reason) end
    python(folder, WAVES .. [[
u = cole_hopf(a[:12] / 4, phase[:12], t, x)
u[7, 2, 5] += 0.01
np.savez("a", u=u, t=t, x=x)
]])
    gbh(folder, "score a.lua a.npz --starts first --report")
    local text = folder:shell("pdftotext -layout out/a-score.pdf -").out:gsub("%s+", " ")
    for _, words in ipairs({ "Over 12 starts", "that of start 7", "as u(start, t, x)" }) do
      assert.matches(words, text, 1, true)
    end
  end)
end)

describe("--derivatives", function()
  test("are within their uncertainties in a steep front, by the elements", {
    "model = { nu = 0.02, alpha = 1, beta = 1, gamma = 0.3, direction = { 1, -2 } }", "mesh = { dim = 2, n = 4 }",
    "time = { tolerance = 1e-6, stop = 0.2 }", "exact = function(x, y, t) return tanh(6 * x + 2 * y - 4 - t) end" },
  function(folder)
    gbh(folder, "sample a.lua --grid t=0:0.2:3,x=0:1:21,y=0:1:11 --accuracy 1e-4 --derivatives --save a.npz")
    python(folder, [[
data = load("a.npz")
t, x, y = np.meshgrid(data["t"], data["x"], data["y"], indexing="ij")
u = np.tanh(6 * x + 2 * y - 4 - t)
slope, bend = 1 - u ** 2, -2 * u * (1 - u ** 2)
assert_covered(data, 0.1, u=u, u_t=-slope, u_x=6 * slope, u_y=2 * slope)
assert_covered(data, 5, u_xx=36 * bend, u_xy=12 * bend, u_yy=4 * bend)
]])
  end)

  test("see a ripple that is too low to matter to u", { "model = { nu = 1e-7, alpha = 0, beta = 0 }", BURGERS[2], TIME,
    "initial = function(x) return sin(2 * pi * x) + 1e-8 * sin(400 * pi * x + 1) end" }, function(folder)
    for _, solver in ipairs({ "fourier", "elements" }) do
      gbh(folder, "sample a.lua --grid t=1:1:1,x=0:1:38 --derivatives --save a.npz --solver " .. solver)
      python(folder, [[
x = np.linspace(0, 1, 38)[None]
waves = ((1, 2 * PI, 0), (1e-8, 400 * PI, 1))
assert_covered(load("a.npz"), 0.1, u_xx=-sum(a * k * k * np.exp(-1e-7 * k * k) * np.sin(k * x + s) for a, k,
  s in waves))
]])
    end
  end)

  test("are those of the initial condition at t = 0", { HEAT[1], HEAT[2], TIME,
    "initial = function(x) return exp(-x ^ 2) + 1 / (x + 1) end" }, function(folder)
    gbh(folder, "sample a.lua --grid t=0:0:1,x=0:1:9 --derivatives --save a.npz")
    python(folder, [[
x = np.linspace(0, 1, 9)[None]
bend = (4 * x * x - 2) * np.exp(-x * x) + 2 / (x + 1) ** 3
assert_covered(load("a.npz"), 1e-10, u_x=-2 * x * np.exp(-x * x) - (x + 1) ** -2, u_xx=bend, u_t=0.1 * bend)
]])
  end)

  test("count v in u_t, by either solver", { "model = { nu = 0.1, alpha = 0, beta = 0 }", BURGERS[2], TIME,
    "gating = { epsilon = 4, rho = 0, initial = 2 }", "initial = 1" }, function(folder)
    for _, solver in ipairs({ "fourier", "elements" }) do
      gbh(folder, "sample a.lua --grid t=0:1:5,x=0.5:0.5:1 --derivatives --save a.npz --solver " .. solver)
      python(folder, [[
s = np.linspace(0, 2, 5)[:, None]
assert_covered(load("a.npz"), 1e-4, u=np.cos(s) - np.sin(s), u_t=-2 * (np.sin(s) + np.cos(s)), u_xx=0 * s)
]])
    end
  end)

  it("are printed at the end of a row, and leave out u_t with memory", function()
    local folder <close> = support.folder()
    folder:case("memory = { eta = 0.1 }", table.unpack(HEAT))
    local result = gbh(folder, "sample a.lua --grid t=1:1:1,x=0.5:0.5:1 --derivatives --json")
    local point = json.decode(result.out).points[1]
    assert.near(-math.pi ^ 2 * point.u, point.u_xx, point.u_xx_uncertainty + 10 * point.uncertainty)
    assert.is_nil(point.u_t)
    assert.matches("u_t is left out", result.err)
    assert.matches("^x,y,z,t,u,uncertainty,u_t,u_t_uncertainty,u_x,",
      gbh(folder, "sample a.lua --grid t=0:0:1,x=0:1:2 --derivatives").out)
  end)
end)
