local a, seed = {}, 1
local function sort(n)
  for i = 2, n do
    local held, j = a[i], i - 1
    while j >= 1 and a[j] > held do
      a[j + 1] = a[j]
      j = j - 1
    end
    a[j + 1] = held
  end
end
for round = 1, 8 do
  for i = 1, 3000 do
    seed = (seed * 29 + 7) % 1021
    a[i] = seed
  end
  sort(3000)
end
print(a[1000])
print(a[2000])
