#include "daemon/api/properties.h"

#include "common/text-file.h"
#include "daemon/policy/alerts.h"

#define PROPERTIES_MAX 64

PROPERTY_GETTER(property_get_bool) {
        return sd_bus_message_append(reply, "b", (int) *(const bool *) userdata);
}

static bool equal_bool(const void *a, const void *b) {
        return *(const bool *) a == *(const bool *) b;
}

PROPERTY_GETTER(property_get_int64) {
        return sd_bus_message_append_basic(reply, 'x', userdata);
}

static bool equal_int64(const void *a, const void *b) {
        return *(const int64_t *) a == *(const int64_t *) b;
}

PROPERTY_GETTER(property_get_uint64) {
        return sd_bus_message_append_basic(reply, 't', userdata);
}

PROPERTY_GETTER(property_get_int32) {
        return sd_bus_message_append_basic(reply, 'i', userdata);
}

PROPERTY_GETTER(property_get_uint32) {
        return sd_bus_message_append_basic(reply, 'u', userdata);
}

static bool equal_int32(const void *a, const void *b) {
        return *(const int32_t *) a == *(const int32_t *) b;
}

PROPERTY_GETTER(property_get_double) {
        return sd_bus_message_append_basic(reply, 'd', userdata);
}

static bool equal_double(const void *a, const void *b) {
        return *(const double *) a == *(const double *) b;
}

PROPERTY_GETTER(property_get_text) {
        g_autofree char *text = text_printable(userdata);

        return sd_bus_message_append_basic(reply, 's', text);
}

static bool equal_text(const void *a, const void *b) {
        return streq(a, b);
}

PROPERTY_GETTER(property_get_literal) {
        return sd_bus_message_append_basic(reply, 's', *(const char *const *) userdata ?: "");
}

static bool equal_literal(const void *a, const void *b) {
        return g_strcmp0(*(const char *const *) a, *(const char *const *) b) == 0;
}

PROPERTY_GETTER(property_get_names) {
        return sd_bus_message_append_strv(reply, userdata);
}

static bool equal_names(const void *a, const void *b) {
        return g_strv_equal(a, b);
}

PROPERTY_GETTER(property_get_value) {
        return sd_bus_message_append(reply, "d", value_to_double(*(const Value *) userdata, UNIT));
}

PROPERTY_GETTER(property_get_milli) {
        return sd_bus_message_append(reply, "d", value_to_double(*(const Value *) userdata, MILLI));
}

static bool equal_value(const void *a, const void *b) {
        return value_equal(*(const Value *) a, *(const Value *) b);
}

PROPERTY_GETTER(property_get_state) {
        return sd_bus_message_append_basic(reply, 's', state_to_string(*(const State *) userdata));
}

static bool equal_state(const void *a, const void *b) {
        return *(const State *) a == *(const State *) b;
}

PROPERTY_GETTER(property_get_cells) {
        const Reading *reading = userdata;
        double volts[CELLS_MAX];

        for (unsigned i = 0; i < reading->n_cell_voltages; i++)
                volts[i] = value_to_double(reading->cell_voltages_v[i], UNIT);

        return sd_bus_message_append_array(reply, 'd', volts, reading->n_cell_voltages * sizeof(double));
}

static bool equal_cells(const void *a, const void *b) {
        const Reading *x = a, *y = b;

        for (unsigned i = 0; i < CELLS_MAX; i++)
                if (!value_equal(x->cell_voltages_v[i], y->cell_voltages_v[i]))
                        return false;

        return true;
}

static int append_values(sd_bus_message *reply, const char *const *names, const Value *values) {
        int r = sd_bus_message_open_container(reply, 'a', "{sd}");

        for (size_t i = 0; names && names[i] && r >= 0; i++)
                if (values[i].known)
                        r = sd_bus_message_append(reply, "{sd}", names[i], value_to_double(values[i], UNIT));

        return r < 0 ? r : sd_bus_message_close_container(reply);
}

static bool equal_values(const Value *a, const Value *b, size_t n) {
        for (size_t i = 0; i < n; i++)
                if (!value_equal(a[i], b[i]))
                        return false;

        return true;
}

PROPERTY_GETTER(property_get_limits) {
        return append_values(reply, limit_names, ((const Limits *) userdata)->values);
}

static bool equal_limits(const void *a, const void *b) {
        return equal_values(((const Limits *) a)->values, ((const Limits *) b)->values, LIMIT_COUNT);
}

PROPERTY_GETTER(property_get_map) {
        return append_values(reply, ((const ValueMap *) userdata)->names,
                             ((const ValueMap *) userdata)->values);
}

static bool equal_map(const void *a, const void *b) {
        return equal_values(((const ValueMap *) a)->values, ((const ValueMap *) b)->values, VALUE_MAP_MAX);
}

static const struct {
        sd_bus_property_get_t get;
        bool (*equal)(const void *a, const void *b);
} kinds[] = {
        { property_get_value, equal_value },
        { property_get_milli, equal_value },
        { property_get_bool, equal_bool },
        { property_get_int64, equal_int64 },
        { property_get_text, equal_text },
        { property_get_literal, equal_literal },
        { property_get_names, equal_names },
        { property_get_state, equal_state },
        { property_get_cells, equal_cells },
        { property_get_map, equal_map },
        { property_get_packs, property_equal_packs },
        { property_get_double, equal_double },
        { property_get_uint64, equal_int64 },
        { property_get_int32, equal_int32 },
        { property_get_uint32, equal_int32 },
        { property_get_limits, equal_limits },
};

static bool has_changed(const sd_bus_vtable *entry, const uint8_t *before, const uint8_t *after) {
        for (size_t i = 0; i < G_N_ELEMENTS(kinds); i++)
                if (kinds[i].get == entry->x.property.get)
                        return !kinds[i].equal(before + entry->x.property.offset,
                                               after + entry->x.property.offset);

        g_assert_not_reached();
}

int properties_emit_changes(sd_bus *bus, const char *path, const char *interface,
                            const sd_bus_vtable *vtable, const void *before, const void *after) {
        const char *names[PROPERTIES_MAX + 1];
        size_t n = 0;

        for (const sd_bus_vtable *entry = vtable; entry->type != _SD_BUS_VTABLE_END; entry++)
                if (entry->type == _SD_BUS_VTABLE_PROPERTY &&
                    (entry->flags & SD_BUS_VTABLE_PROPERTY_EMITS_CHANGE) &&
                    has_changed(entry, before, after)) {
                        g_assert(n < PROPERTIES_MAX);
                        names[n++] = entry->x.property.member;
                }

        names[n] = NULL;
        return n == 0 ? 0 : sd_bus_emit_properties_changed_strv(bus, path, interface, (char **) names);
}
