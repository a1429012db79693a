local n, a, b, c = 250, {}, {}, {}
for i = 1, n do
  a[i], b[i], c[i] = {}, {}, {}
  for j = 1, n do
    local at = (i - 1) * n + j - 1
    a[i][j], b[i][j] = at % 7, at % 11
  end
end
for i = 1, n do
  for j = 1, n do
    local sum = 0
    for k = 1, n do sum = sum + a[i][k] * b[k][j] end
    c[i][j] = sum
  end
end
local trace = 0
for i = 1, n do trace = trace + c[i][i] end
print(trace)
