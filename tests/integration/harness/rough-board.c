/* Preloaded into one process, to give it wrong clocks and a bad disk. rough_board.py works the knobs. */

#include <errno.h>
#include <fcntl.h>
#include <malloc.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/param.h>
#include <sys/syscall.h>
#include <sys/timerfd.h>
#include <sys/uio.h>
#include <time.h>
#include <unistd.h>

#define STALLED (-1)
#define ASKED (-1)

static volatile struct {
        int64_t realtime_shift_s, boottime_shift_s;
        int64_t disk; /* 0, an errno or STALLED */
        int64_t n_held_up;
        int64_t uptime_shift_s;
        int64_t heap_bytes;  /* filled in when it is ASKED */
        int64_t n_bad_reads; /* that are still to come */
        int64_t room_bytes;  /* unless 0, how large a file may grow */
} * knobs;

__attribute__((constructor)) static void map_knobs(void) {
        int fd = open(getenv("ROUGH_BOARD") ?: "", O_RDWR | O_CLOEXEC);

        knobs = mmap(NULL, sizeof(*knobs), PROT_READ | PROT_WRITE, MAP_SHARED, fd, 0);
        if (knobs == MAP_FAILED)
                abort();
        close(fd);
}

int clock_gettime(clockid_t clock_id, struct timespec *tp) {
        int r = (int) syscall(SYS_clock_gettime, clock_id, tp);

        if (knobs && clock_id == CLOCK_REALTIME)
                tp->tv_sec += knobs->realtime_shift_s;
        if (knobs && clock_id == CLOCK_BOOTTIME)
                tp->tv_sec += knobs->boottime_shift_s;
        if (knobs &&
            (clock_id == CLOCK_REALTIME || clock_id == CLOCK_BOOTTIME || clock_id == CLOCK_MONOTONIC))
                tp->tv_sec += knobs->uptime_shift_s;

        if (knobs && knobs->heap_bytes == ASKED) {
                struct mallinfo2 heap = mallinfo2();

                knobs->heap_bytes = (int64_t) (heap.uordblks + heap.hblkhd);
        }
        return r;
}

/* The kernel's clocks have not moved. */
int timerfd_settime(int ufd, int flags, const struct itimerspec *utmr, struct itimerspec *otmr) {
        struct itimerspec real = *utmr;

        if ((flags & TFD_TIMER_ABSTIME) && real.it_value.tv_sec > 0)
                real.it_value.tv_sec = MAX(real.it_value.tv_sec - knobs->uptime_shift_s, 1);

        return (int) syscall(SYS_timerfd_settime, ufd, flags, &real, otmr);
}

static int is_in_state_directory(int fd) {
        char link[32], path[256] = "";

        snprintf(link, sizeof(link), "/proc/self/fd/%d", fd);
        return readlink(link, path, sizeof(path) - 1) > 0 && strstr(path, "/state/");
}

/* SQLite writes with nothing else. */
ssize_t pwrite64(int fd, const void *buf, size_t n, off64_t offset) {
        if (knobs->disk != 0 && is_in_state_directory(fd)) {
                knobs->n_held_up++;
                while (knobs->disk == STALLED)
                        usleep(10000);

                int error = (int) knobs->disk;
                if (error > 0) {
                        errno = error;
                        return -1;
                }
        }

        if (knobs->room_bytes > 0 && offset >= knobs->room_bytes && is_in_state_directory(fd)) {
                errno = ENOSPC;
                return -1;
        }

        struct iovec vector = { (void *) buf, n };
        return pwritev64(fd, &vector, 1, offset);
}

ssize_t pread64(int fd, void *buf, size_t nbytes, off64_t offset) {
        if (knobs && knobs->n_bad_reads > 0 && is_in_state_directory(fd)) {
                knobs->n_bad_reads--;
                errno = EIO;
                return -1;
        }

        return preadv64(fd, &(struct iovec){ buf, nbytes }, 1, offset);
}
