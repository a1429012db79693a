local function survey(limit)
  local total, odd = 0, 0
  local function note(value)
    total = total + value
    if total > 20000 then total = total - 19997 end
    if value % 2 == 1 then odd = odd + 1 end
  end
  for n = 1, limit do note(n); note(limit - n) end
  return total + odd
end
local last
for round = 1, 3000 do last = survey(round) end
print(last)
