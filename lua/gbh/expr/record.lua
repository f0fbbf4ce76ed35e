-- Records a function as a graph by calling it on symbols. A comparison has no answer on a symbol, so
-- the function is called again for each way through its branches, and `select` nodes join the results.
local symbol = require("gbh.expr.symbol")

local record = {}

local MOST_PATHS, MOST_DECISIONS, MOST_NODES = 400, 100, 20000

---Where the function fails, the graph gives NaN. Rounding down is an operation; or, given `extent`, a branch for each
---whole number, which the function can then use as an index or compare with ==.
---@param attempt fun(x: Node, y: Node, z: Node, t: Node): Node|number|nil nil where the function fails
---@param extent (fun(node: Node): number, number)? bounds on a node's values
---@return Node|number|nil root nil if the function cannot be recorded
---@return boolean? unused whether it has made a value that is constant in places and then dropped it, as == does
function record.graph(attempt, extent)
  local decided, depth, fresh, paths, abandoned = {}, 0, nil, 0, false
  local recorder, extents = { last = symbol.count() + MOST_NODES, levels = {} }, {}

  function recorder.give_up()
    abandoned = true
    error("cannot be recorded", 0)
  end

  function recorder.decide(condition)
    if decided[condition] == nil then
      if depth + #fresh >= MOST_DECISIONS then recorder.give_up() end
      decided[condition], fresh[#fresh + 1] = true, condition
    end
    return decided[condition]
  end

  local function floor_by_branches(node)
    extents[node] = extents[node] or { extent(node) }
    local least, greatest = table.unpack(extents[node])
    if not (least <= greatest and greatest - least < MOST_PATHS) then recorder.give_up() end
    local low, high = math.floor(least) - 1, math.floor(greatest) + 1
    while low < high do
      local middle = (low + high + 1) // 2
      if node < middle then high = middle - 1 else low = middle end
    end
    return low
  end
  recorder.floor = extent and floor_by_branches

  -- Follows one path, answering yes to each new question, then goes back over them answering no.
  local function explore()
    local asked, before = {}, depth
    fresh, paths = asked, paths + 1
    local result = attempt(symbol.node("x"), symbol.node("y"), symbol.node("z"), symbol.node("t"))
    if abandoned or paths > MOST_PATHS or (not result and paths == 1 and #asked == 0) then recorder.give_up() end
    result = result or 0 / 0
    for i = #asked, 1, -1 do
      decided[asked[i]], depth = false, before + i
      result = symbol.select(asked[i], result, explore())
      decided[asked[i]] = nil
    end
    return result
  end

  symbol.recorder = recorder
  local ok, root = pcall(explore)
  symbol.recorder = nil
  if not ok and not abandoned then error(root, 0) end
  if not ok then return nil end
  symbol.walk({ root }, function(node) recorder.levels[node] = nil end)
  return root, next(recorder.levels) ~= nil
end

return record
