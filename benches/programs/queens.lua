local file, rising, falling, solutions = {}, {}, {}, 0
local function place(rank)
  if rank > 11 then solutions = solutions + 1; return end
  for f = 1, 11 do
    if file[f] and rising[rank + f] and falling[rank - f + 11] then
      file[f], rising[rank + f], falling[rank - f + 11] = false, false, false
      place(rank + 1)
      file[f], rising[rank + f], falling[rank - f + 11] = true, true, true
    end
  end
end
for i = 1, 22 do file[i], rising[i], falling[i] = true, true, true end
for round = 1, 4 do solutions = 0; place(1) end
print(solutions)
