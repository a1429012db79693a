local count = 0
repeat
  local one, other = { false, false }, { false, false }
  one[1], other[1] = other, one
  count = count + 2
until count == 10000000
print(count)
