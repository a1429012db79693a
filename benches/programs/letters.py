# Strings: spells numbers, reverses the words and counts their vowels.
def spell(number: int) -> str:
    letters: str = "aeioubcdfghklmnp"
    word: str = ""
    while number > 0:
        word = word + letters[number % 16]
        number = number // 16
    return word

def reverse(word: str) -> str:
    result: str = ""
    letter: str = ""
    for letter in word:
        result = letter + result
    return result

word: str = ""
letter: str = ""
vowels: int = 0
palindromes: int = 0
i: int = 1
while i < 400000:
    word = spell(i)
    if word == reverse(word):
        palindromes = palindromes + 1
    for letter in word:
        if letter == "a" or letter == "e" or letter == "i" or letter == "o" or letter == "u":
            vowels = vowels + 1
    i = i + 1
print(vowels)
print(palindromes)
