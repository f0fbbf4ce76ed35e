-- The words for each kind of Warning. Nothing reads them back.
local list = require("gbh.base.list")
local suggest = require("gbh.base.suggest")

local warnings = {}

---@class Warning something that may be wrong with a run; its other fields are its facts
---@field kind string
---@field text string? of one that was read from a stored result, which keeps its words
---@field [string] any

---@alias Words table<string, string|fun(w: Warning): string>

local FALLBACK = "Newton's method failed from the first guess; this solution "
local QUADRATURE = "The integrand may be singular, jump along a curve, or vary on too fine a scale; a finer mesh, or a "
  .. "smoother function, may help"

---@param point number[]
---@return string
local function place(point)
  return table.concat(list.map(point, function(x) return ("%.4g"):format(x) end), ", ")
end

---@type Words what can be wrong with a stored result, to follow the name of its file
local OF_FILE = {
  other_format = function(w) return ("has format %s, which this gbh cannot read"):format(w.format) end,
  damaged = "is cut off or damaged",
  lacking = "lacks an error that the case's table now asks for",
  other_run = "holds another run",
  stale = "is stale: the case has changed since",
  other_build = function(w) return ("is from another build of gbh (%s, revision %s)"):format(w.version, w.revision) end,
}

---@type Words
local WORDS = {
  -- Of the problem
  mesh_note = function(w) return w.file .. ": " .. w.note end,
  exact_unchecked = "exact was not checked against the equation, since its integral over the past cannot be computed",
  exact_jumps = function(w)
    return ("exact jumps at t = %.6g, and no source that is derived point by point makes u do so. Give `source`, or a "
      .. "function that is continuous in t"):format(w.t)
  end,
  exact_not_smooth = function(w)
    return ("exact has a %s near (%s), where it has no pointwise source; the solution will not converge to it. Make "
      .. "exact and its gradient continuous"):format(w.what, place(w.point))
  end,
  exact_not_periodic = function(w)
    return ("exact is not periodic in %s: its %s differs between the two sides, so the solution will not converge to "
      .. "it. Change exact or mesh.box, or take %s out of mesh.periodic"):format(w.axis, w.what, w.axis)
  end,
  exact_fails = function(w)
    return ("exact does not solve the equation with this source: the residual is %.3e near (%s)%s, so the errors will "
      .. "not fall to zero. Correct exact or source, or leave source out to have it derived")
      :format(w.residual, place(w.point), w.t and (" at t = %.4g"):format(w.t) or "")
  end,
  erratic = function(w)
    return ("%s gives another value each time that it is called, so every mesh solves another problem. Draw random "
      .. "coefficients once, outside the function, and let it sum a series with them"):format(w.key)
  end,
  unrecorded = function(w)
    return ("%s cannot be recorded and is known only from samples, so the uncertainty does not cover a spike or a "
      .. "pulse between them. Write it with arithmetic, math functions and < or >"):format(w.key)
  end,
  misnamed_parameter = function(w)
    return ('%s: its parameter "%s" gets %s, and not what that name suggests. Write it as a function of %s%s')
      :format(w.key, w.name, w.gets, w.gets,
        w.key == "time.step" and "; for steps that vary, give time.tolerance" or "")
  end,

  -- Of the discretization
  missed_boundary_data = function(w)
    return ("the Dirichlet data reach %.3g near (%s)%s, between nodes that do not show it, so the solution lacks that "
      .. "feature. Refine the mesh there"):format(w.value, place(w.point), w.t and (" at t = %.4g"):format(w.t) or "")
  end,
  low_penalty = function(w)
    return ("dg.penalty = %g is below the coercivity threshold of this mesh, %.3g; the solution may oscillate. Raise "
      .. "it, or leave it out to get a safe one"):format(w.penalty, w.threshold)
  end,
  peclet = function(w)
    return ("the mesh is too coarse for the advection (cell Peclet number %.2f, above 1); layers may be smeared or "
      .. "oscillate%s. Refine the mesh%s"):format(math.ceil(100 * w.peclet) / 100,
      w.loses_mass and ", and the upwind flux is not conservative, so it can lose mass and misplace a shock" or "",
      w.loses_mass and ', or set dg.flux = "conservative"' or "")
  end,
  long_step = function(w)
    return ("the time step %g is so long that its equation can have several solutions, and u may follow a wrong one. "
      .. "Take a step of %g or less, or give time.tolerance%s"):format(w.step, w.safe,
      w.grade and ("; with time.grade, the last step is up to %g times time.step"):format(w.grade) or "")
  end,
  short_pulse = function(w)
    return ("the data have a pulse near t = %.4g that is shorter than the step %g, and so is missed or misjudged. Take "
      .. "a step well below its length, or give time.tolerance"):format(w.t, w.step)
  end,
  many_pulses = "the data change abruptly at more times than can be searched, so the steps may pass over a pulse. Take "
    .. "an earlier time.stop, or a fixed step well below the length of a pulse",
  doubtful_data = "the quadrature of the source, the initial condition or the boundary data missed its tolerance, so "
    .. "all values of this run are doubtful. " .. QUADRATURE,
  doubtful_errors = function(w)
    return ("the quadrature of the error%s missed its tolerance (%s). %s")
      :format(w.t and (" at t = %g"):format(w.t) or "", w.norms, QUADRATURE)
  end,

  -- Of the solution found
  found_from_exact = FALLBACK .. "is the one that it reaches from exact, and there may be others",
  found_in_nu = FALLBACK .. "was found by continuation in nu, and there may be others",
  found_in_time = FALLBACK .. "was found by pseudo-time stepping, and there may be others",
  ill_conditioned = "these values satisfy the equation to eight digits, but Newton's method cannot improve them: the "
    .. "Jacobian is nearly singular, as for a front that is free to shift, so the solution may be far away",
  other_solution = function(w)
    return ("from zero the solver finds another solution, %.3g away from exact in L2; this is the one that Newton's "
      .. "method reaches from exact"):format(w.distance)
  end,
  none_near_exact = function(w)
    return ("this may be another solution than the one that exact stands for: it is %.3g away in L2, and Newton's "
      .. "method finds none from exact on this mesh"):format(w.distance)
  end,
  continuum = "the case has a continuum of steady solutions, such as the translates of one along a periodic axis. "
    .. "Only an isolated solution is taken as the reference, so values of one of those are right and yet score badly",
  unstable = function(w)
    return ("this steady state is unstable: a small disturbance grows like exp(%.2g t), and there may be other "
      .. "solutions. A first guess in `initial`, or a run in `time`, can lead to a stable one"):format(w.rate)
  end,
  negative_power = function(w)
    return ("u falls to %.2g, and u^%g has no meaning below 0; it was taken as sign(u) |u|^%g. Choose with "
      .. 'model.negative = "odd" or "abs"%s'):format(w.min, w.delta, w.delta,
      w.fisher and ". Both give beta u (1 - |u|); for Fisher's equation, give u (1 - u) as model.reaction" or "")
  end,
  stability_unknown = "the coefficients allow this steady state to be unstable, and the linear solver failed to tell "
    .. "whether it is",

  -- Of the points that are asked for
  moved = function(w)
    return ("%s = %.10g lies just outside, and the value is that at %s = %.10g%s"):format(w.axis, w.from, w.axis, w.to,
      w.count > 1 and ("; %d coordinates in all were moved like that"):format(w.count) or "")
  end,

  -- Of the tables that are scored
  derived_for_score = function(w)
    return ("the case's source is derived from exact, which makes any formula exact; here it %s. If the paper states "
      .. "no source, give source = 0"):format(w.residual and ("reaches %.3e"):format(w.residual)
      or "is zero but for rounding")
  end,
  other_exact = function(w)
    return ("%s:%d: the table gives the exact solution as %s, but the case's is %.10g there, so the table may be of "
      .. "another problem or formula. Compare the two"):format(w.file, w.line, w.printed, w.exact)
  end,
  other_problem = function(w)
    return ("%s says %s = %g, but the case has %g, so the table may be of another problem; --set model.%s=%g changes "
      .. "the case"):format(w.file, w.name, w.printed, w.own, w.name, w.printed)
  end,
  sizes_crossed = function(w)
    return ("of %s and %s, the one with the larger n has fewer points; check that --n is in the order of the files")
      :format(w.first, w.second)
  end,

  -- Of a study
  no_convergence = function(w)
    return "the error does not fall as the mesh is refined: the meshes may be too coarse, the data not those of "
      .. "exact, or " .. (w.in_time and "the time step too long" or 'this another solution (try initial = "exact")')
  end,
  above_estimate = "the error is far above its estimate: the data may not be those of exact, or this another solution "
    .. '(try initial = "exact")',
  out_of_line = "this run is far from exact and out of line with convergence: it may be on another solution of the "
    .. 'equation (try initial = "exact"), or its mesh too coarse',
  meshes_disagree = function(w)
    return ("the solutions for n = %d and n = %d are %.3g apart in L2, out of line with the other meshes: they may be "
      .. "different solutions of the equation (give a first guess in `initial`), or a mesh too coarse")
      :format(w.coarse, w.fine, w.distance)
  end,
  methods_disagree = "the methods or degrees of this study settle on different solutions of the equation; give a first "
    .. "guess in `initial`",
  step_hidden = function(w)
    return ("the mesh's error hides the step's in %s, so the error's rate is not the scheme's; see the rates of the "
      .. "differences, or use a finer mesh or a higher degree"):format(w.norm)
  end,
  step_order = function(w)
    return "the error's rate is not the scheme's; " .. (w.in_differences
      and "nor is that of the differences, so the solution is likely not smooth in time, as after a singular start, or "
        .. "the steps are too long"
      or "the solution may not be smooth in time, as after a singular start, or the mesh may be too coarse. The "
        .. "differences of three steps in a fixed ratio would tell")
      .. (w.undamped and '. Crank-Nicolson does not damp a rough start; try time.start = "ritz"' or "")
  end,
  singular_start = function(w)
    return ("the rate is below %.3g, the order of %s for a smooth solution. With %s, solutions are singular at t = 0 "
      .. "even for smooth data; try time.grade = %.3g, which takes shorter steps there"):format(w.order, w.scheme,
      w.key, w.grade)
  end,
  other_build = function(w) return "this stored result " .. warnings.of_file(w) end,
}

---@param words Words
---@param warning Warning
---@return string
local function rendered(words, warning)
  local own = words[warning.kind]
  return type(own) == "string" and own or own(warning)
end

---@param warning Warning
---@return string
function warnings.text(warning)
  return warning.text or rendered(WORDS, warning)
end

---@param all Warning[]?
---@return string[]
function warnings.texts(all)
  return list.map(all or {}, warnings.text)
end

---@param residual Residual?
---@return string? sentences that say how large a derived source is, unless it is rounding
function warnings.derived_source(residual)
  return residual and residual.derived and residual.place and ("The source is derived from exact, and reaches %.3e. If "
    .. "the problem is meant to have none, exact does not solve it: give source = 0."):format(residual.size) or nil
end

---@param fault Warning of a stored result
---@return string predicate
function warnings.of_file(fault)
  return rendered(OF_FILE, fault)
end

---@param warning Warning
---@return string key equal for warnings that differ only in their numbers
function warnings.key(warning)
  local parts = { warning.kind }
  for _, name in ipairs(warning.text and {} or suggest.keys(warning)) do
    local fact = warning[name]
    list.add(parts, name ~= "kind" and (fact == true and name or type(fact) == "string" and fact))
  end
  return table.concat(parts, " ")
end

---Adds a warning to a list, unless the reader would see it there twice.
---@param all Warning[]
---@param warning Warning
function warnings.add(all, warning)
  list.add(all, not list.has(warnings.texts(all), warnings.text(warning)) and warning)
end

return warnings
