local sum = 0
for number = 1, 3000000 do
  local rest = number
  while rest >= 1 do
    sum = sum + rest % 10
    rest = rest // 10
  end
end
print(sum)
