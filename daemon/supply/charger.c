#include "daemon/supply/charger.h"

#include "daemon/log.h"
#include "daemon/manager.h"
#include "daemon/upower/upower.h"

#define RETRY_USEC (5 * USEC_PER_SEC)

void charger_set(Charger *charger, Presence presence) {
        Presence former = charger->presence;

        if (presence == former)
                return;

        charger->presence = presence;
        log_info(charger->name, "the charger is %s", presence_to_string(presence));
        manager_charger_changed(charger->manager, charger, former);
}

static void close_source(Charger *charger) {
        charger->event_source = sd_event_source_disable_unref(charger->event_source);
        g_clear_pointer(&charger->watch, file_watch_free);
        g_clear_pointer(&charger->line, line_close);
}

static void fail(Charger *charger, const char *problem) {
        if (!charger->complained)
                log_warning(charger->name, "ChargerOnline: %s", problem);

        charger->complained = true;
        close_source(charger);
        timer_start(&charger->retry, RETRY_USEC);
        charger_set(charger, PRESENCE_UNKNOWN);
}

void charger_check(Charger *charger) {
        if (charger->watch)
                charger_set(charger, file_watch_read(charger->watch));
        if (!charger->line)
                return;

        int level = line_read(charger->line);
        if (level < 0)
                fail(charger, "the line is gone");
        else
                charger_set(charger,
                            (level == 1) != charger->source.active_low ? PRESENCE_ONLINE : PRESENCE_OFFLINE);
}

static int on_change(sd_event_source *source, int fd, uint32_t events, void *charger) {
        charger_check(charger);
        return 0;
}

/* Yields the descriptor to wait on. */
static int open_line(Charger *charger, GError **error) {
        g_autofree char *id = NULL;

        int r = line_resolve(charger->source.target, &id, error);
        /* A charger's "power good" output is an open drain. */
        if (r >= 0)
                r = line_open(id, charger->source.active_low, &charger->line, error);

        return r < 0 ? r : line_fd(charger->line);
}

static int open_file(Charger *charger) {
        int r = file_watch_new(charger->source.target, &charger->watch);

        return r < 0 ? r : file_watch_fd(charger->watch);
}

static void open_source(void *userdata) {
        Charger *charger = userdata;
        g_autoptr(GError) error = NULL;

        if (charger->source.kind != CHARGER_FILE && charger->source.kind != CHARGER_GPIO)
                return;

        int r = charger->source.kind == CHARGER_FILE ? open_file(charger) : open_line(charger, &error);
        if (r >= 0)
                r = sd_event_add_io(charger->manager->event, &charger->event_source, r, EPOLLIN, on_change,
                                    charger);
        if (r < 0) {
                fail(charger, error ? error->message : g_strerror(-r));
                return;
        }

        /* Ahead of clients, however many: parallel packs must hear at once that it has gone. */
        sd_event_source_set_priority(charger->event_source, SD_EVENT_PRIORITY_IMPORTANT);
        charger->complained = false;
        charger_check(charger);
}

static bool same_source(const ChargerSource *a, const ChargerSource *b) {
        return a->kind == b->kind && a->active_low == b->active_low && g_strcmp0(a->target, b->target) == 0;
}

Charger *charger_find(Manager *manager, const ChargerSource *source) {
        for (unsigned i = 0; i < manager->chargers->len; i++)
                if (same_source(&((Charger *) manager->chargers->pdata[i])->source, source))
                        return manager->chargers->pdata[i];

        return NULL;
}

static void add_charger(Manager *manager, const NamedCharger *config) {
        Charger *charger = g_new(Charger, 1);

        *charger = (Charger){
                .manager = manager,
                .source = { config->source->kind, g_strdup(config->source->target),
                            config->source->active_low },
                .name = g_strdup(config->name),
                .path_element = g_strdup(config->path_element),
                .presence = config->source->kind == CHARGER_DBUS ? PRESENCE_OFFLINE : PRESENCE_UNKNOWN,
        };

        g_ptr_array_add(manager->chargers, charger);
        upower_charger_changed(manager->upower, charger);

        int r = timer_init(&charger->retry, manager->event, open_source, charger);
        if (r < 0)
                log_errno(r, "Cannot watch a charger");
        else
                open_source(charger);
}

static void remove_charger(Manager *manager, unsigned index) {
        Charger *charger = g_ptr_array_steal_index(manager->chargers, index);

        upower_charger_removed(manager->upower, charger);
        close_source(charger);
        timer_done(&charger->retry);
        g_free(charger->source.target);
        g_free(charger->name);
        g_free(charger->path_element);
        g_free(charger);
}

static bool is_configured(const GArray *configured, const Charger *charger) {
        for (unsigned i = 0; i < configured->len; i++) {
                const NamedCharger *config = &g_array_index(configured, NamedCharger, i);

                if (same_source(config->source, &charger->source))
                        return streq(config->name, charger->name);
        }

        return false;
}

void chargers_reconfigure(Manager *manager) {
        g_autoptr(GArray) configured = config_list_chargers(manager->config);

        for (unsigned i = manager->chargers->len; i-- > 0;)
                if (!is_configured(configured, manager->chargers->pdata[i]))
                        remove_charger(manager, i);

        for (unsigned i = 0; i < configured->len; i++)
                if (!charger_find(manager, g_array_index(configured, NamedCharger, i).source))
                        add_charger(manager, &g_array_index(configured, NamedCharger, i));
}

void chargers_free(Manager *manager) {
        while (manager->chargers->len > 0)
                remove_charger(manager, 0);
}
