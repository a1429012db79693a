// `didact test` starts its own program, which a kernel without binfmt_misc cannot run if it is foreign.
// Preloaded under qemu-user, this makes didact take the script that OWN_PROGRAM names for its program.

#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

// The script's shell is a native program, and would complain that it cannot load this library.
__attribute__((constructor)) static void hide_from_children(void) {
    unsetenv("LD_PRELOAD");
}

ssize_t readlink(const char *path, char *buffer, size_t size) {
    const char *script = getenv("OWN_PROGRAM");
    if (!script || strcmp(path, "/proc/self/exe") != 0) {
        return readlinkat(AT_FDCWD, path, buffer, size);
    }
    size_t length = strnlen(script, size);
    memcpy(buffer, script, length);
    return (ssize_t)length;
}
