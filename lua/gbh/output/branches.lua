-- What `gbh branches` prints.
local json = require("gbh.base.json")
local layout = require("gbh.output.layout")
local list = require("gbh.base.list")
local nouns = require("gbh.wording.nouns")
local reasons = require("gbh.wording.reasons")
local sampled = require("gbh.output.sampled")

local shown = {}

---The digits that are right; or, if none is, two that may not be.
---@param value number
---@param uncertainty number
---@return string
function shown.digits(value, uncertainty)
  local decimals = sampled.decimals(uncertainty, value)
  if not decimals then
    local right = math.log(math.abs(value) / uncertainty / 2, 10)
    return ("%." .. (right > 2 and math.floor(math.min(right, 15)) or 2) .. "g"):format(value)
  end
  local text = ("%." .. decimals .. "f"):format(value)
  return tonumber(text) == 0 and "0" or text
end

---@param uncertainty number
---@return string
function shown.uncertainty(uncertainty)
  if uncertainty == 0 then return "0" end
  return uncertainty == math.huge and "unknown" or ("%.1e"):format(sampled.rounded_up(uncertainty))
end

---The extremes are found to some seven digits of u, and the uncertainty is not a bound for them.
---@param solution Confirmed
---@param key "min"|"max"
---@return string
function shown.extreme(solution, key)
  return shown.digits(solution[key], math.max(solution.uncertainty, 1e-5 * solution.size))
end

---@param solution Confirmed
---@return string
function shown.growth(solution)
  if solution.on_kink then return "unknown" end
  return shown.digits(solution.growth, math.max(solution.growth_error, 1e-5 * math.abs(solution.growth)))
end

---@param solution {unstable: integer?}
---@return string words such as "2 growing modes"
function shown.stability(solution)
  local count = solution.unstable
  if not count then return "stability unknown" end
  return count == 0 and "stable" or nouns.count(count, "growing mode")
end

---@param event Located
---@return string kind in words
function shown.kind(event)
  local times = ({ "", ", double", ", triple" })[event.multiplicity] or (", %d-fold"):format(event.multiplicity)
  return (event.kind == "fold" and "fold" or "branch point") .. times
end

---At a fold u moves as the root of the coefficient does, so it is known to fewer digits than that.
---@param event Located
---@return string norm
function shown.norm(event)
  return ("%.3g"):format(event.l2_norm > event.noise and event.l2_norm or 0)
end

---@param clauses string[]
---@return string[] sentences
function shown.sentences(clauses)
  return list.map(clauses, function(clause) return clause:gsub("^%l", string.upper) .. "." end)
end

---@param count integer
---@param noun string
---@param plural string?
---@return string
local function counted(count, noun, plural)
  return (nouns.count(count, noun, plural):gsub("^0", "no"))
end

---@param result Branches
---@return string phrase such as "2 branches, with 1 fold and no branch points"
function shown.tally(result)
  return ("%s, with %s and %s"):format(counted(#result.branches, "branch", "branches"),
    counted(list.count(result.events, { kind = "fold" }), "fold"),
    counted(list.count(result.events, { kind = "branch" }), "branch point"))
end

---@param range Range
---@param value number
---@return string label such as "beta = 12.5", with the digits that tell it from others in the range
function shown.value(range, value)
  local alike = math.log(math.abs(value / (range.to - range.from)), 10)
  return ("%s = %." .. 4 + math.ceil(math.max(0, alike)) .. "g"):format(range.name, value)
end

local NOTES = {
  near_end = "at %s a mode is nearly neutral, so an event may lie just inside or outside the range; widen it to see",
  infinity = "a branch runs off to infinity, as far as can be told; it was left at %s, where |u| reaches %.3g",
  lost = "a branch could not be followed beyond %s, where |u| reaches %.3g: Newton's method fails however short the "
    .. "step, as at a kink of the reaction or where solutions are not isolated",
  unresolved = "a branch could not be followed beyond %s, where |u| reaches %.3g: its solutions or their modes are too "
    .. "fine to resolve",
  continuum = "a branch was left at %s, where its solutions cease to be isolated, as far as the mesh can tell",
  oscillates = "near %s a pair of complex eigenvalues crosses the imaginary axis; no steady branch begins there",
  continuum_crosses = "the solutions that branch off at %s are not isolated: they form a continuum, which is not "
    .. "followed",
}

---@param result Branches
---@return string[] notes clauses
function shown.notes(result)
  local periodic = result.problem.case.mesh.periodic
  local notes = list.map(result.continua, function(member)
    return ("there is a continuum of solutions, %s; one of them has the L2 norm %s (%s). They are not listed"):format(
      periodic and "such as the translates of one along a periodic axis"
        or "or they are too nearly one for the mesh to tell them apart",
      shown.digits(member.l2_norm, math.max(member.error, 1e-3 * member.l2_norm)),
      shown.stability(member))
  end)
  for _, note in ipairs(result.notes) do
    list.add(notes, NOTES[note.kind]:format(shown.value(result.range, note.value), note.size))
  end
  for _, own in ipairs(result.solutions) do
    list.add(notes, own.in_doubt and not own.on_kink and ("a mode of solution %d is so nearly neutral that it may have "
      .. "been counted wrongly"):format(own.number))
  end
  list.add(notes, result.has_kink and "the stability is unknown of a solution that lies where the reaction has no "
    .. "derivative")
  list.add(notes, result.dropped > 0
    and counted(result.dropped, "solution") .. " of a coarse mesh did not survive refinement")
  list.add(notes, "more solutions may exist: deflation cannot show that it has found them all")
  return list.distinct(notes)
end

---@param result Branches
---@return string[] clauses on what has not been achieved; none if all has
function shown.shortfalls(result)
  local found = { result.exhausted and "the search ended early: " .. reasons.shortfall("out_of_work") or nil }
  local function add(what, own)
    list.add(found, own.shortfall and ("the accuracy was not reached for %s, whose uncertainty is %s: %s"):format(what,
      shown.uncertainty(own.uncertainty), reasons.shortfall(own.shortfall)))
  end
  for number, solution in ipairs(result.solutions) do add("solution " .. number, solution) end
  for _, event in ipairs(result.events) do
    add(("the %s at %s"):format(event.kind == "fold" and "fold" or "branch point",
      shown.value(result.range, event.value)), event)
  end
  return list.distinct(found)
end

---@param point Point
---@return string label such as "u(0.5, 1)"
function shown.point(point)
  return ("u(%s)"):format(table.concat(list.map({ point.x, point.y, point.z }, function(x)
    return ("%.6g"):format(x)
  end), ", "))
end

---@param solutions Confirmed[]
---@return string[] blocks
local function solution_tables(solutions)
  local function figure(title, key)
    return { title = title, text = function(own) return shown.digits(own[key], own.uncertainty) end }
  end
  local first = { title = "solution", text = function(own) return tostring(own.number) end }
  local at_points = list.map(solutions[1].points, function(point, i)
    return { title = shown.point(point),
      text = function(own) return shown.digits(own.points[i].u, own.uncertainty) end }
  end)
  local blocks = { layout.table({ first, figure("integral", "integral"), figure("L2 norm", "l2_norm"),
    { title = "uncertainty", text = function(own) return shown.uncertainty(own.uncertainty) end },
    { title = "min", text = function(own) return shown.extreme(own, "min") end },
    { title = "max", text = function(own) return shown.extreme(own, "max") end },
    { title = "growing modes", text = function(own) return tostring(own.unstable or "unknown") end },
    { title = "largest rate", text = shown.growth } }, { solutions }) }
  for i = 1, #at_points, 5 do
    list.add(blocks, layout.table(table.move(at_points, i, i + 4, 2, { first }), { solutions }))
  end
  return blocks
end

---@param result Branches
---@return string
local function event_table(result)
  return layout.table({ { title = "event", left = true, text = shown.kind },
    { title = result.range.name, text = function(event) return shown.digits(event.value, event.uncertainty) end },
    { title = "uncertainty", text = function(event) return shown.uncertainty(event.uncertainty) end },
    { title = "L2 norm", text = shown.norm },
  }, { result.events })
end

---@param result Branches
---@return string
function shown.text(result)
  local range, label = result.range, result.problem.case.label
  local blocks = list.join({ { layout.wrap(("%s: %s found%s"):format(label,
    counted(#result.solutions, result.continua[1] and "isolated steady solution" or "steady solution"),
    range and (" at %s = %.10g"):format(range.name, range.to) or "")) },
    result.solutions[1] and solution_tables(result.solutions) or {} })
  if range then
    list.add(blocks, layout.wrap(("From %s = %.10g to %.10g: %s"):format(range.name, range.from, range.to,
      shown.tally(result))))
    list.add(blocks, result.events[1] and event_table(result))
  end
  local notes = list.map(shown.sentences(shown.notes(result)), function(note) return layout.wrap(note) end)
  list.add(blocks, table.concat(notes, "\n"))
  return layout.page(blocks)
end

---@param result Branches
---@return string
function shown.json(result)
  local function rounded(own) return sampled.rounded_up(own.uncertainty) end
  return json.encode(json.record({ "format", "solutions", "continua", "branches", "events", "notes" }, {
    format = 1, notes = shown.notes(result),
    solutions = list.map(result.solutions, function(own)
      return json.record({ "integral", "l2_norm", "min", "max", "points", "unstable", "growth", "uncertainty" }, own,
        { points = json.records({ "x", "y", "z", "u" }, own.points), uncertainty = rounded(own) })
    end),
    continua = json.records({ "integral", "l2_norm", "unstable" }, result.continua),
    branches = list.map(result.branches, function(branch)
      return { states = json.records({ "value", "integral", "l2_norm", "unstable" }, branch) }
    end),
    events = list.map(result.events, function(own)
      return json.record({ "kind", "value", "uncertainty", "l2_norm", "multiplicity" }, own,
        { uncertainty = rounded(own) })
    end),
  }), 2) .. "\n"
end

return shown
