#include "simulator/server.h"

#include <signal.h>
#include <stdio.h>
#include <sys/socket.h>
#include <systemd/sd-event.h>

#include "simulator/commands.h"
#include "simulator/socket.h"

/* Requests bring the board up to date themselves; the tick keeps what is left for them small. */
#define TICK_USEC (100 * USEC_PER_MSEC)
/* A client that watches a pin sends none, and depends on the tick. */
#define WATCHED_TICK_USEC (10 * USEC_PER_MSEC)
#define BACKLOG_MAX (1U << 20)

typedef struct Server {
        Board *board;
        sd_event_source *listener;
        GHashTable *clients;
} Server;

typedef struct Client {
        Server *server;
        int fd;
        sd_event_source *source;
        GString *request, *answers;
        Connection connection;
} Client;

static void client_free(void *userdata) {
        Client *client = userdata;

        sd_event_source_disable_unref(client->source);
        close(client->fd);
        g_string_free(client->request, TRUE);
        g_string_free(client->answers, TRUE);
        g_free(client);
}

static void server_done(Server *server) {
        server->board->on_pin = NULL;
        g_hash_table_unref(server->clients);
        sd_event_source_unref(server->listener);
}

static int client_receive(Client *client) {
        GString *request = client->request;
        char buffer[4096];

        ssize_t n = recv(client->fd, buffer, sizeof(buffer), 0);
        if (n <= 0)
                return n == 0 ? -ECONNRESET : -errno;

        for (ssize_t i = 0; i < n; i++)
                if (buffer[i] == '\n') {
                        command_answer(client->server->board, &client->connection, request->str,
                                       request->len, client->answers);
                        g_string_truncate(request, 0);
                } else if (request->len <= REQUEST_SIZE_MAX) /* one byte more marks it as too long */
                        g_string_append_c(request, buffer[i]);

        return 0;
}

static int client_send(Client *client) {
        ssize_t n = send(client->fd, client->answers->str, client->answers->len, MSG_NOSIGNAL);
        if (n < 0)
                return -errno;

        g_string_erase(client->answers, 0, n);
        return 0;
}

/* A client is not read while answers wait for it, so one that never reads holds up only itself. */
static int on_client(sd_event_source *source, int fd, uint32_t events, void *userdata) {
        Client *client = userdata;
        int r = 0;

        if (client->answers->len == 0)
                r = client_receive(client);
        if (client->answers->len > 0)
                r = client_send(client);
        if (r >= 0 || r == -EAGAIN || r == -EINTR)
                r = sd_event_source_set_io_events(source, client->answers->len > 0 ? EPOLLOUT : EPOLLIN);
        if (r < 0)
                g_hash_table_remove(client->server->clients, client);

        return 0;
}

/* This may run inside a request, so it leaves the removal of a client to on_client(). */
static void on_pin(Pin pin, bool high, void *userdata) {
        Server *server = userdata;
        GHashTableIter iterator;
        void *key;

        g_hash_table_iter_init(&iterator, server->clients);
        while (g_hash_table_iter_next(&iterator, &key, NULL)) {
                Client *client = key;

                if (!client->connection.watching || client->connection.pin != pin)
                        continue;
                if (client->answers->len > BACKLOG_MAX) {
                        (void) shutdown(client->fd, SHUT_RDWR);
                        continue;
                }

                /* At once, so that the line is there before the answer to whatever caused it. */
                g_string_append(client->answers, high ? "ok 1\n" : "ok 0\n");
                (void) client_send(client);
                if (client->answers->len > 0)
                        (void) sd_event_source_set_io_events(client->source, EPOLLOUT);
        }
}

static gboolean client_is_watching(void *key, void *value, void *userdata) {
        const Client *client = key;

        return client->connection.watching;
}

static int on_connection(sd_event_source *source, int listen_fd, uint32_t events, void *userdata) {
        Server *server = userdata;

        /* Out of descriptors, this would fire without end: rest until the next tick. */
        int fd = accept4(listen_fd, NULL, NULL, SOCK_CLOEXEC | SOCK_NONBLOCK);
        if (fd < 0)
                return sd_event_source_set_enabled(source, SD_EVENT_OFF);

        Client *client = g_new(Client, 1);
        *client = (Client){
                .server = server,
                .fd = fd,
                .request = g_string_new(NULL),
                .answers = g_string_new(NULL),
        };

        g_hash_table_add(server->clients, client);
        if (sd_event_add_io(sd_event_source_get_event(source), &client->source, fd, EPOLLIN, on_client,
                            client) < 0)
                g_hash_table_remove(server->clients, client);

        return 0;
}

static int on_tick(sd_event_source *source, uint64_t usec, void *userdata) {
        Server *server = userdata;
        bool watched =
                server->board->speed > 0 && g_hash_table_find(server->clients, client_is_watching, NULL);

        board_follow_real_time(server->board);

        (void) sd_event_source_set_enabled(server->listener, SD_EVENT_ON);
        (void) sd_event_source_set_time_relative(source, watched ? WATCHED_TICK_USEC : TICK_USEC);
        return sd_event_source_set_enabled(source, SD_EVENT_ONESHOT);
}

static int serve(Board *board, int listen_fd) {
        _cleanup_(sd_event_unrefp) sd_event *event = NULL;
        _cleanup_(server_done) Server server = {
                .board = board,
                .clients = g_hash_table_new_full(NULL, NULL, client_free, NULL),
        };
        int r;

        board->on_pin = on_pin;
        board->userdata = &server;

        r = sd_event_new(&event);
        if (r < 0)
                return r;

        /* Without a handler, a signal ends the loop with 0. */
        r = sd_event_add_signal(event, NULL, SIGTERM, NULL, NULL);
        if (r < 0)
                return r;
        r = sd_event_add_signal(event, NULL, SIGINT, NULL, NULL);
        if (r < 0)
                return r;
        r = sd_event_add_io(event, &server.listener, listen_fd, EPOLLIN, on_connection, &server);
        if (r < 0)
                return r;
        r = sd_event_add_time_relative(event, NULL, CLOCK_MONOTONIC, TICK_USEC, USEC_PER_MSEC, on_tick,
                                       &server);
        if (r < 0)
                return r;

        if (puts("ready") < 0 || fflush(stdout) != 0)
                return -errno;

        return sd_event_loop(event);
}

int server_run(Board *board, const char *path, GError **error) {
        sigset_t signals;

        /* Before the socket exists, so that no signal can leave it behind. */
        sigemptyset(&signals);
        sigaddset(&signals, SIGTERM);
        sigaddset(&signals, SIGINT);
        sigaddset(&signals, SIGPIPE);
        sigprocmask(SIG_BLOCK, &signals, NULL);

        _cleanup_(closep) int fd = socket_listen(path, error);
        if (fd < 0)
                return fd;

        int r = serve(board, fd);
        (void) unlink(path);
        if (r < 0)
                return error_set(error, r, "cannot serve %s: %s", path, g_strerror(-r));

        return 0;
}
