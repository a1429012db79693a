local total = 0
for i = 0, 9999999 do
  local point = { x = i, y = 1 }
  local points = { point, point }
  total = total + points[2].y
end
print(total)
