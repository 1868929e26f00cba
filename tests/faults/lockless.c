/* Preloaded, this makes everything under $LOCKLESS behave as NFS or Lustre do when they are mounted without locks. */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static int inside(int descriptor) {
    const char *root = getenv("LOCKLESS");
    char link[64], path[4096] = {0};
    snprintf(link, sizeof link, "/proc/self/fd/%d", descriptor);
    return root && readlink(link, path, sizeof path - 1) > 0 && !strncmp(path, root, strlen(root));
}

int flock(int descriptor, int operation) {
    if (inside(descriptor)) return errno = ENOSYS, -1;
    return ((int (*)(int, int))dlsym(RTLD_NEXT, "flock"))(descriptor, operation);
}

int fsync(int descriptor) {
    struct stat status;
    if (inside(descriptor) && !fstat(descriptor, &status) && S_ISDIR(status.st_mode)) return errno = EINVAL, -1;
    return ((int (*)(int))dlsym(RTLD_NEXT, "fsync"))(descriptor);
}

#define WITHOUT_LOCKS(name)                                                                                     \
    int name(int descriptor, int command, ...) {                                                                \
        va_list rest;                                                                                           \
        va_start(rest, command);                                                                                \
        void *argument = va_arg(rest, void *);                                                                  \
        va_end(rest);                                                                                           \
        if ((command == F_GETLK || command == F_SETLK || command == F_SETLKW) && inside(descriptor))            \
            return errno = ENOLCK, -1;                                                                          \
        return ((int (*)(int, int, ...))dlsym(RTLD_NEXT, #name))(descriptor, command, argument);                \
    }
WITHOUT_LOCKS(fcntl)
WITHOUT_LOCKS(fcntl64)
