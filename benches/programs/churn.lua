local char, stem, total = string.char, "a string that is soon dropped ", 0
for i = 0, 9999999 do
  local text = stem .. char(97 + i % 26)
  total = total + #text
end
print(total)
