/* Preloaded into one process, to turn a 1-Wire slave's file "rw" into a socket. one_wire.py answers. */

#include <fcntl.h>
#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/syscall.h>
#include <sys/un.h>
#include <unistd.h>

#define DEVICES "/sys/bus/w1/devices/"

static int slave_fd = -1;

static int connect_to_slave(const char *slave) {
        struct sockaddr_un address = { AF_UNIX };

        snprintf(address.sun_path, sizeof(address.sun_path), "%s/%.*s", getenv("ONE_WIRE") ?: "/nonexistent",
                 (int) strcspn(slave, "/"), slave);

        int fd = socket(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0);
        if (fd >= 0 && connect(fd, (struct sockaddr *) &address, sizeof(address)) < 0) {
                close(fd);
                return -1;
        }

        return slave_fd = fd;
}

int open64(const char *file, int oflag, ...) {
        va_list arguments;

        va_start(arguments, oflag);
        mode_t mode = oflag & O_CREAT ? va_arg(arguments, mode_t) : 0;
        va_end(arguments);

        return strncmp(file, DEVICES, strlen(DEVICES)) == 0
                       ? connect_to_slave(file + strlen(DEVICES))
                       : (int) syscall(SYS_openat, AT_FDCWD, file, oflag, mode);
}

/* A packet starts with "w" and the bytes, answered by their count; or with "r" and a count. */
ssize_t pwrite64(int fd, const void *buf, size_t n, off64_t offset) {
        uint8_t packet[16] = { 'w' };

        if (fd != slave_fd || n >= sizeof(packet))
                return syscall(SYS_pwrite64, fd, buf, n, offset);

        memcpy(packet + 1, buf, n);
        return send(fd, packet, n + 1, 0) < 0 || recv(fd, packet, 1, 0) != 1 ? -1 : packet[0];
}

ssize_t pread64(int fd, void *buf, size_t nbytes, off64_t offset) {
        const uint8_t packet[] = { 'r', (uint8_t) nbytes, (uint8_t) (nbytes >> 8) };

        if (fd != slave_fd)
                return syscall(SYS_pread64, fd, buf, nbytes, offset);

        return send(fd, packet, sizeof(packet), 0) < 0 ? -1 : recv(fd, buf, nbytes, 0);
}
