local a, seed = {}, 42
for i = 1, 4000 do
  seed = (seed * 75 + 74) % 65537
  a[i] = seed
end
for last = 3999, 1, -1 do
  for j = 1, last do
    if a[j] > a[j + 1] then a[j], a[j + 1] = a[j + 1], a[j] end
  end
end
local sum = 0
for i = 1, 4000 do sum = (sum * 31 + a[i]) % 1000003 end
print(sum)
