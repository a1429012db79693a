local function solve(discs)
  local moves = 0
  local function move(n, from, to, spare)
    if n == 0 then return end
    move(n - 1, from, spare, to)
    moves = moves + 1
    move(n - 1, spare, to, from)
  end
  move(discs, 1, 3, 2)
  return moves
end
print(solve(22))
