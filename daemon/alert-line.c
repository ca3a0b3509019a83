#include "daemon/alert-line.h"

#include "daemon/gpio/line.h"
#include "daemon/log.h"
#include "daemon/manager.h"

/* A flag that clears itself may hold the line until the chip's next measurement: 5.6 s in hibernation. */
#define FIRST_REPEAT_USEC (25 * USEC_PER_MSEC)
#define REPEATS_MAX 8

/* The line may fall this often in a burst, and then once a second. */
#define BURST_MAX 20
#define FALL_COST_USEC USEC_PER_SEC

#define PAUSE_MIN_USEC (5 * USEC_PER_SEC)
#define PAUSE_MAX_USEC (10 * USEC_PER_MINUTE)

struct AlertLine {
        Manager *manager;
        char *name, *id;
        bool is_intb; /* no chip needs orders for it */
        GPtrArray *batteries;

        Line *line;
        sd_event_source *source;
        char *trouble; /* with the line itself; the timer then tries again */
        char *hazard;  /* of a chip on it */
        char *logged;
        bool listening;

        Timer timer;
        unsigned ticket, n_repeats;
        bool asking;
        int64_t burst_until_usec, pause_usec, resumed_usec;
};

static void ask(AlertLine *line) {
        timer_stop(&line->timer);
        line->asking = true;
        line->ticket = ++line->manager->last_ticket;

        for (unsigned i = 0; i < line->batteries->len; i++)
                gauge_poll_now(((Battery *) line->batteries->pdata[i])->gauge, line->ticket);
}

const char *alert_line_problem(const AlertLine *line) {
        return line->hazard ?: line->trouble;
}

static void log_change(AlertLine *line) {
        const char *problem = alert_line_problem(line), *pin = line->is_intb ? "INTb" : "ALRT";

        if (g_strcmp0(problem, line->logged) == 0)
                return;

        if (problem)
                log_warning(NULL, "%s line %s: %s; alerts come from polling", pin, line->name, problem);
        else
                log_info(NULL, "%s line %s: in use again", pin, line->name);

        g_free(line->logged);
        line->logged = g_strdup(problem);
}

/* No chip may pull the line before all on it are known to bear that. */
static void update_orders(AlertLine *line) {
        bool all_known = true, was_listening = line->listening;

        g_clear_pointer(&line->hazard, g_free);
        for (unsigned i = 0; i < line->batteries->len; i++) {
                const Battery *battery = line->batteries->pdata[i];

                all_known &= battery->polled;
                if (battery->alrt_is_hazard && !line->hazard && !line->is_intb)
                        line->hazard = g_strdup_printf("A low ALRT would open the FETs of battery '%s' or "
                                                       "shut it down (OvrEn, ALSH)",
                                                       battery->config->name);
        }

        Pin pin = line->hazard || !all_known ? PIN_FORBIDDEN : line->line ? PIN_USED : PIN_UNUSED;
        line->listening = pin == PIN_USED && !line->trouble;
        line->asking &= line->listening;
        if (line->source)
                sd_event_source_set_enabled(line->source, line->listening ? SD_EVENT_ON : SD_EVENT_OFF);

        log_change(line);
        for (unsigned i = 0; i < line->batteries->len && !line->is_intb; i++)
                battery_order_pin(line->batteries->pdata[i], pin, line->listening);

        /* It may be low already, and then no edge will come. */
        if (line->listening && !was_listening) {
                line->n_repeats = 0;
                ask(line);
        }
}

static void pause_line(AlertLine *line, const char *trouble, int64_t usec) {
        g_free(line->trouble);
        line->trouble = g_strdup(trouble);
        timer_start(&line->timer, usec);
        update_orders(line);
}

static void close_line(AlertLine *line) {
        line->source = sd_event_source_disable_unref(line->source);
        g_clear_pointer(&line->line, line_close);
}

/* A line that is gone counts as high. */
static bool is_low(AlertLine *line) {
        int level = line_read(line->line);

        if (level < 0) {
                close_line(line);
                pause_line(line, "The line is gone", PAUSE_MIN_USEC);
        }

        return level == 0;
}

static void give_up(AlertLine *line, const char *trouble) {
        bool was_calm = now_usec() - line->resumed_usec > PAUSE_MAX_USEC;

        line->pause_usec =
                was_calm ? PAUSE_MIN_USEC : CLAMP(2 * line->pause_usec, PAUSE_MIN_USEC, PAUSE_MAX_USEC);
        pause_line(line, trouble, line->pause_usec);
}

/* A bulk transfer raises a flag for each packet, and reads them itself. */
static bool is_served_by_transfer(const AlertLine *line) {
        for (unsigned i = 0; i < line->batteries->len && line->is_intb; i++)
                if (((Battery *) line->batteries->pdata[i])->status.details.link.transfer)
                        return true;

        return false;
}

static int on_edge(sd_event_source *source, int fd, uint32_t events, void *userdata) {
        AlertLine *line = userdata;
        bool low = is_low(line);

        if (!line->listening || is_served_by_transfer(line))
                return 0;

        /* Rising edges count too: noise may be over before we look. */
        line->n_repeats = 0;
        line->burst_until_usec = MAX(line->burst_until_usec, now_usec()) + FALL_COST_USEC / 2;
        if (line->burst_until_usec > now_usec() + BURST_MAX * FALL_COST_USEC)
                give_up(line, "The line falls too often");
        else if (low && !line->asking)
                ask(line);

        return 0;
}

void alert_line_polled(AlertLine *line) {
        update_orders(line);

        for (unsigned i = 0; i < line->batteries->len; i++) {
                const Battery *battery = line->batteries->pdata[i];

                /* One whose bus hangs must not hold up the rest. */
                if (battery->ticket < line->ticket && !battery->silent)
                        return;
        }

        /* INTb may have fallen during a transfer, when its edges did not count. */
        if (!line->asking && !(line->is_intb && line->listening))
                return;

        line->asking = false;
        if (is_served_by_transfer(line) || !is_low(line))
                line->n_repeats = 0;
        else if (line->n_repeats == REPEATS_MAX)
                give_up(line, "The line is stuck low; check its pull-up, and other devices on it");
        else
                timer_start(&line->timer, FIRST_REPEAT_USEC << line->n_repeats++);
}

static void open_line(AlertLine *line) {
        g_autoptr(GError) error = NULL;
        g_autofree char *id = NULL;

        if (line_resolve(line->name, &id, &error) < 0 || line_open(id, true, &line->line, &error) < 0) {
                pause_line(line, error->message, PAUSE_MIN_USEC);
                return;
        }

        int r = sd_event_add_io(line->manager->event, &line->source, line_fd(line->line), EPOLLIN, on_edge,
                                line);
        if (r < 0) {
                close_line(line);
                pause_line(line, g_strerror(-r), PAUSE_MIN_USEC);
                return;
        }

        g_clear_pointer(&line->trouble, g_free);
        update_orders(line);
}

static void on_timer(void *userdata) {
        AlertLine *line = userdata;

        if (!line->line) {
                open_line(line);
                return;
        }

        bool low = is_low(line);
        if (!line->line)
                return;

        if (line->trouble && low)
                timer_start(&line->timer, PAUSE_MIN_USEC);
        else if (line->trouble) {
                g_clear_pointer(&line->trouble, g_free);
                line->resumed_usec = line->burst_until_usec = now_usec();
                update_orders(line);
        } else if (low && line->listening)
                ask(line);
}

static void alert_line_free(AlertLine *line) {
        close_line(line);
        timer_done(&line->timer);
        g_ptr_array_unref(line->batteries);
        g_free(line->name);
        g_free(line->id);
        g_free(line->trouble);
        g_free(line->hazard);
        g_free(line->logged);
        g_free(line);
}

static AlertLine **slot_of(Battery *battery, bool is_intb) {
        return is_intb ? &battery->interrupt_line : &battery->line;
}

static AlertLine *find_or_make(Manager *manager, const char *name, bool is_intb) {
        g_autofree char *id = NULL;

        if (line_resolve(name, &id, NULL) < 0)
                id = g_strdup(name);

        for (unsigned i = 0; i < manager->batteries->len; i++) {
                AlertLine *line = *slot_of(manager->batteries->pdata[i], is_intb);

                if (line && (streq(line->id, id) || streq(line->name, name)))
                        return line;
        }

        AlertLine *line = g_new(AlertLine, 1);
        *line = (AlertLine){ .manager = manager,
                             .name = g_strdup(name),
                             .id = g_steal_pointer(&id),
                             .is_intb = is_intb,
                             .batteries = g_ptr_array_new() };

        int r = timer_init(&line->timer, manager->event, on_timer, line);
        if (r < 0) {
                log_errno(r, "Cannot watch an interrupt line");
                alert_line_free(line);
                return NULL;
        }

        return line;
}

static void detach(Battery *battery, bool is_intb) {
        AlertLine *line = g_steal_pointer(slot_of(battery, is_intb));

        if (!line)
                return;

        g_ptr_array_remove(line->batteries, battery);
        if (line->batteries->len == 0)
                alert_line_free(line);
        else
                alert_line_polled(line);
}

static void attach(Battery *battery, const char *name, bool is_intb) {
        AlertLine *line = name ? find_or_make(battery->manager, name, is_intb) : NULL;

        if (line == *slot_of(battery, is_intb))
                return;

        detach(battery, is_intb);
        if (!line && !is_intb)
                battery_order_pin(battery, PIN_UNUSED, false);
        if (!line)
                return;

        *slot_of(battery, is_intb) = line;
        g_ptr_array_add(line->batteries, battery);

        /* The newcomer has not been asked. */
        battery->ticket = MAX(battery->ticket, line->ticket);
        if (line->batteries->len == 1)
                open_line(line);
        else
                update_orders(line);
}

void alert_line_attach(Battery *battery) {
        attach(battery, battery->config->alert_gpio, false);
        attach(battery, battery->config->interrupt_gpio, true);
}

void alert_line_detach(Battery *battery) {
        detach(battery, false);
        detach(battery, true);
}
