local d = {}
for i = 1, 80 do d[i] = {} end
for round = 0, 23 do
  for i = 1, 80 do
    for j = 1, 80 do d[i][j] = (i * 37 + j * 91 + i * j + round) % 97 + 1 end
  end
  for k = 1, 80 do
    for i = 1, 80 do
      for j = 1, 80 do
        if d[i][k] + d[k][j] < d[i][j] then d[i][j] = d[i][k] + d[k][j] end
      end
    end
  end
end
local sum = 0
for i = 1, 80 do sum = sum + d[i][81 - i] end
print(sum)
