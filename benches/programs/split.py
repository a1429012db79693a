# Strings and lists: cuts sentences into words, and joins them again backwards.
def split(line: str) -> [str]:
    words: [str] = None
    word: str = ""
    letter: str = ""
    words = []
    for letter in line + " ":
        if letter != " ":
            word = word + letter
        elif len(word) > 0:
            words = words + [word]
            word = ""
    return words

def backwards(words: [str]) -> str:
    line: str = ""
    word: str = ""
    for word in words:
        line = word + " " + line
    return line

line: str = "a table of rules says what a small language means and a fold does the rest"
word: str = ""
articles: int = 0
i: int = 0
while i < 100000:
    line = backwards(split(line))
    for word in split(line):
        if word == "a" or word == "the":
            articles = articles + 1
    i = i + 1
print(articles)
print(line)
