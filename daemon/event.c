#include "daemon/event.h"

#include "common/quantity.h"
#include "daemon/log.h"

static const struct {
        const char *name;
        const char *message_id; /* for "journalctl MESSAGE_ID=" */
} kinds[] = {
        [EVENT_ALERT] = { "alert", "6f1b0c5e8a3d4f27b9c4e1d07a52f386" },
        [EVENT_FAULT] = { "fault", "d2947be0316c4a8f9e05b7c3f8a1624d" },
        [EVENT_RESET] = { "reset", "48c7a1f95e2b4d60a3f81c9d6b07e512" },
        [EVENT_SWAP] = { "swap", "b5e30d7c92f14b8aa6d14e28c0f9735b" },
        [EVENT_POWER] = { "power", "7c52e9a04b1d43f6b8e7a5d2906c3f18" },
        [EVENT_CHARGE] = { "charge", "e3b81f5a7d0c4692a4c7205f9b6d18e4" },
        [EVENT_CHANGE] = { "change", "1a8f64d3c7b049e2852c3f6a9de0b741" },
};

Event event_make(EventKind kind, const char *name, const char *format, ...) {
        Event event = { .kind = kind, .name = name };
        va_list arguments;

        va_start(arguments, format);
        g_autofree char *text = g_strdup_vprintf(format, arguments);
        va_end(arguments);

        /* Cut, and perhaps in the middle of a character. */
        g_autofree char *valid = g_utf8_make_valid(text, (gssize) MIN(strlen(text), sizeof(event.text) - 8));
        g_strlcpy(event.text, valid, sizeof(event.text));
        return event;
}

const char *event_kind_to_string(EventKind kind) {
        return kinds[kind].name;
}

const char *phase_to_string(Phase phase) {
        return phase == PHASE_START ? "start" : phase == PHASE_END ? "end" : "once";
}

static void add_field(GPtrArray *fields, const char *name, const char *value) {
        if (value && *value)
                g_ptr_array_add(fields, g_strconcat(name, "=", value, NULL));
}

void event_log(const Event *event, const char *battery, const char *pack) {
        g_autoptr(GPtrArray) fields = g_ptr_array_new_with_free_func(g_free);
        g_autofree char *value =
                event->value.known ? quantity_format(event->value.nano, DIMENSION_NUMBER) : NULL;

        add_field(fields, "MESSAGE_ID", kinds[event->kind].message_id);
        add_field(fields, "PACK", pack);
        add_field(fields, "EVENT_KIND", kinds[event->kind].name);
        add_field(fields, "EVENT_NAME", event->name);
        add_field(fields, "EVENT_DETAIL", event->detail);
        add_field(fields, "EVENT_PHASE", phase_to_string(event->phase));
        add_field(fields, "EVENT_VALUE", value);
        add_field(fields, "EVENT_ACTOR", event->actor);
        g_ptr_array_add(fields, NULL);

        log_full(event->phase == PHASE_START ? LOG_WARNING : LOG_INFO, battery,
                 (const char *const *) fields->pdata, "%s%s%s", event->text, event->actor[0] ? ", by " : "",
                 event->actor);
}
