#include "daemon/api/limits.h"

#include "daemon/clock.h"

#define CALL_SIZE_MAX (256 * 1024)
#define QUERIES_PER_CALLER_MAX 16

/* The bus has stopped reading from us, since it holds too many replies that a client does not read. */
#define UNSENT_MAX 16

#define BURST_MAX 100
#define REQUEST_COST_USEC (50 * USEC_PER_MSEC)

static GQueue queries = G_QUEUE_INIT;

/* sd-bus does not tell a message's size. This stops at the first item that is too much. */
static int add_sizes(sd_bus_message *message, size_t *size) {
        const char *contents;
        unsigned depth = 0;
        char type;

        while (*size <= CALL_SIZE_MAX) {
                union {
                        const void *pointer;
                        uint64_t number;
                } item;
                size_t item_size = 0;

                int r = sd_bus_message_peek_type(message, &type, &contents);
                if (r < 0 || (r == 0 && depth-- == 0))
                        return r;

                if (r == 0)
                        r = sd_bus_message_exit_container(message);
                else if (type == 'a' && streq(contents, "y"))
                        r = sd_bus_message_read_array(message, 'y', &item.pointer, &item_size);
                else if (contents) {
                        r = sd_bus_message_enter_container(message, type, contents);
                        depth++;
                } else if ((r = sd_bus_message_read_basic(message, type, &item)) >= 0 && type == 's')
                        item_size = strlen(item.pointer);
                if (r < 0)
                        return r;

                *size += item_size + sizeof(item);
        }

        return 0;
}

int call_check_size(sd_bus_message *call, sd_bus_error *error) {
        size_t size = 0;

        int r = add_sizes(call, &size);
        if (r >= 0 && size > CALL_SIZE_MAX)
                return sd_bus_error_set(error, SD_BUS_ERROR_LIMITS_EXCEEDED,
                                        "The arguments are larger than any that make sense here.");

        return r < 0 ? r : sd_bus_message_rewind(call, true);
}

int query_admit(sd_bus_message *call, sd_bus_error *error) {
        uint64_t n_unsent = 0;
        unsigned n_own = 0;

        for (GList *other = queries.head; other; other = other->next)
                n_own += g_strcmp0(sd_bus_message_get_sender(other->data),
                                   sd_bus_message_get_sender(call)) == 0;

        (void) sd_bus_get_n_queued_write(sd_bus_message_get_bus(call), &n_unsent);
        if (n_own >= QUERIES_PER_CALLER_MAX || n_unsent > UNSENT_MAX)
                return sd_bus_error_set(error, SD_BUS_ERROR_LIMITS_EXCEEDED, TOO_MANY);

        g_queue_push_tail(&queries, sd_bus_message_ref(call));
        return 0;
}

void query_release(sd_bus_message *call) {
        g_queue_remove(&queries, call);
        sd_bus_message_unref(call);
}

static gboolean is_paid_off(void *uid, void *until_usec, void *unused) {
        return *(int64_t *) until_usec <= now_usec();
}

bool user_is_within_rate(GHashTable **users, uint32_t uid) {
        if (!*users)
                *users = g_hash_table_new_full(NULL, NULL, NULL, g_free);

        g_hash_table_foreach_remove(*users, is_paid_off, NULL);

        int64_t *until_usec = g_hash_table_lookup(*users, GUINT_TO_POINTER(uid));
        if (!until_usec) {
                until_usec = g_new(int64_t, 1);
                *until_usec = now_usec();
                g_hash_table_insert(*users, GUINT_TO_POINTER(uid), until_usec);
        }

        if (*until_usec - now_usec() >= BURST_MAX * REQUEST_COST_USEC)
                return false;

        *until_usec += REQUEST_COST_USEC;
        return true;
}
