/* Preloaded, this notes in $ADDRESSES each name that is looked up, and each address that is listened on or called.
   Any but this machine's own are refused, so that a test that fails has still sent nothing. */
#define _GNU_SOURCE
#include <arpa/inet.h>
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <netdb.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define REAL(name) ((__typeof__(&name))dlsym(RTLD_NEXT, #name))

static int allowed(const char *verb, const char *host) {
    int log = open(getenv("ADDRESSES"), O_WRONLY | O_APPEND | O_CREAT, 0600);
    dprintf(log, "%s %s\n", verb, host);
    close(log);
    return strstr(host, "127.0.0.1") || !strcmp(host, "::1") || !strcmp(host, "localhost");
}

static int allowed_address(const char *verb, const struct sockaddr *address) {
    char host[64];
    if (address->sa_family == AF_INET)
        inet_ntop(AF_INET, &((struct sockaddr_in *)address)->sin_addr, host, sizeof host);
    else if (address->sa_family == AF_INET6)
        inet_ntop(AF_INET6, &((struct sockaddr_in6 *)address)->sin6_addr, host, sizeof host);
    else
        return 1;
    return allowed(verb, host);
}

int connect(int socket, __CONST_SOCKADDR_ARG address, socklen_t length) {
    if (!allowed_address("connect", address.__sockaddr__)) return errno = ENETUNREACH, -1;
    return REAL(connect)(socket, address, length);
}

int listen(int socket, int backlog) {
    struct sockaddr_storage address;
    socklen_t length = sizeof address;
    getsockname(socket, (struct sockaddr *)&address, &length);
    if (!allowed_address("listen", (struct sockaddr *)&address)) return errno = EADDRNOTAVAIL, -1;
    return REAL(listen)(socket, backlog);
}

int getaddrinfo(const char *name, const char *service, const struct addrinfo *hints, struct addrinfo **found) {
    if (name && !allowed("lookup", name)) return EAI_NONAME;
    return REAL(getaddrinfo)(name, service, hints, found);
}
