local slices = 20000000
local width, sum = 1.0 / slices, 0.0
for i = 0, slices - 1 do
  local x = (i + 0.5) * width
  sum = sum + 4.0 / (1.0 + x * x)
end
print(math.floor(sum * width * 1000000000.0))
