local byte, char, sub = string.byte, string.char, string.sub
local function digits(number)
  local text = ""
  while number > 0 do
    text = char(48 + number % 7) .. text
    number = number // 7
  end
  return text
end
local palindromes, pairs = 0, 0
for number = 1, 300000 do
  local text = digits(number)
  local length, mirrored = #text, 1
  for i = 1, length do
    if byte(text, i) ~= byte(text, length + 1 - i) then mirrored = 0 end
    if sub(text, i, i + 1) == "42" then pairs = pairs + 1 end
  end
  palindromes = palindromes + mirrored
end
print(palindromes)
print(pairs)
