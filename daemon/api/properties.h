#pragma once

/* Properties that are fields of a plain struct. The vtable says where each is and, by its getter, what it
 * is; from that alone the changes between two copies of the struct are found. */

#include <systemd/sd-bus.h>

#include "common/reading.h"

#define PROPERTY_GETTER(name)                                                                               \
        int name(sd_bus *bus, const char *path, const char *interface, const char *property,                \
                 sd_bus_message *reply, void *userdata, sd_bus_error *error)

PROPERTY_GETTER(property_get_bool);    /* b: bool */
PROPERTY_GETTER(property_get_int64);   /* x: int64_t */
PROPERTY_GETTER(property_get_uint64);  /* t: int64_t */
PROPERTY_GETTER(property_get_int32);   /* i: int32_t */
PROPERTY_GETTER(property_get_uint32);  /* u: uint32_t */
PROPERTY_GETTER(property_get_double);  /* d: double, never NaN */
PROPERTY_GETTER(property_get_text);    /* s: char[], which need not be valid UTF-8 */
PROPERTY_GETTER(property_get_literal); /* s: const char *, static or NULL */
PROPERTY_GETTER(property_get_names);   /* as: const char *[], static and ending with NULL */
PROPERTY_GETTER(property_get_value);   /* d: Value */
PROPERTY_GETTER(property_get_milli);   /* d: Value, in thousandths */
PROPERTY_GETTER(property_get_state);   /* s: State */
PROPERTY_GETTER(property_get_cells);   /* ad: Reading */
PROPERTY_GETTER(property_get_limits);  /* a{sd}: Limits */
PROPERTY_GETTER(property_get_map);     /* a{sd}: ValueMap */
PROPERTY_GETTER(property_get_packs);   /* a(sssd): GroupPacks; these two are with the group */
bool property_equal_packs(const void *a, const void *b);

#define PROPERTY(name, signature, getter, offset)                                                           \
        SD_BUS_PROPERTY(name, signature, property_get_##getter, offset, SD_BUS_VTABLE_PROPERTY_EMITS_CHANGE)

/* One PropertiesChanged, if any differ. 'after' is the vtable's userdata, and 'before' an earlier copy. */
int properties_emit_changes(sd_bus *bus, const char *path, const char *interface,
                            const sd_bus_vtable *vtable, const void *before, const void *after);
