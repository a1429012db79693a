local inside = 0
for row = 0, 399 do
  for column = 0, 399 do
    local cx, cy = column * 0.0075 - 2.0, row * 0.0075 - 1.5
    local x, y, i = 0.0, 0.0, 0
    while i < 200 and x * x + y * y <= 4.0 do
      x, y = x * x - y * y + cx, 2.0 * x * y + cy
      i = i + 1
    end
    if i == 200 then inside = inside + 1 end
  end
end
print(inside)
