local count = 0
while count < 10000000 do
  local one = { next = false, size = 1 }
  one.next = { next = false, size = 1 }
  one.next.next = one
  count = count + one.size + one.next.size
end
print(count)
