class object(object):
    def __init__(self: "object"):
        pass

def new_object() -> object:
    return object()

def new_int() -> int:
    return 0

def new_bool() -> bool:
    return False

def new_str() -> str:
    return ""

def print_bool(truth: bool):
    print("True" if truth else "False")

def character_at(text: str, position: int) -> str:
    if position < 0 or position >= len(text):
        outside()
    return character(text, position)

def read_line() -> str:
    line: str = ""
    line = whole_line()
    return line if line == "" or line[len(line) - 1] == "\n" else line + "\n"
