local function chain(length)
  local first = false
  for i = 0, length - 1 do first = { value = i, next = first } end
  return first
end
local function equal(one, other)
  while one and other and one.value == other.value do one, other = one.next, other.next end
  return one == other
end
local function text(link)
  local parts = {}
  while link do parts[#parts + 1], link = "Link(" .. link.value .. ",", link.next end
  return table.concat(parts) .. "()" .. (")"):rep(#parts)
end
for round = 1, 3 do
  local one = chain(1000000)
  if equal(one, chain(1000000)) then print(#text(one)) end
end
