/* The commands about a MAX20357's main block. */

#include <math.h>

#include "simulator/request.h"

static int need_device(const Request *request, GError **error) {
        if (request->pack->device)
                return 0;

        return error_set(error, -EINVAL, "a %s is a gauge alone; choose a max20357",
                         request->pack->chip.part->name);
}

static int register_parse(const Request *request, unsigned *ret, GError **error) {
        int r = need_device(request, error);
        if (r < 0)
                return r;

        return hex_parse(request->arguments[0], MAIN_REGISTERS - 1, "a register", ret, error);
}

int command_peek_main(const Request *request, GError **error) {
        unsigned reg;

        int r = register_parse(request, &reg, error);
        if (r < 0)
                return r;

        g_string_append_printf(request->text, "%02x", request->pack->device->regs[reg]);
        return 0;
}

int command_poke_main(const Request *request, GError **error) {
        unsigned reg, byte;
        int r;

        r = register_parse(request, &reg, error);
        if (r < 0)
                return r;
        r = hex_parse(request->arguments[1], UINT8_MAX, "a byte", &byte, error);
        if (r < 0)
                return r;

        request->pack->device->regs[reg] = (uint8_t) byte;
        return 0;
}

int command_link(const Request *request, GError **error) {
        int r = need_device(request, error);
        if (r < 0)
                return r;

        return link_command(request->pack->device, request->arguments - 1, request->text, error);
}

int command_moisture(const Request *request, GError **error) {
        static const Quantity resistance = { DIMENSION_RESISTANCE, "Ohm", 0, 1000000000 * UNIT };
        static const char *const names[] = { "dry", "short", "unstable", NULL };
        static const double named_ohms[] = { INFINITY, 0, NAN };
        int64_t value;

        int r = need_device(request, error);
        if (r < 0)
                return r;

        for (size_t i = 0; names[i]; i++)
                if (strcaseeq(request->arguments[0], names[i])) {
                        request->pack->device->moisture.resistance = named_ohms[i];
                        return 0;
                }

        r = quantity_parse(request->arguments[0], &resistance, &value, error);
        if (r < 0)
                return error_prefix(error, r, "neither dry, short, unstable nor a resistance: ");
        if (value > 0 && value < UNIT)
                return error_set(error, -ERANGE, "'%s' is under 1Ohm, as M means milli; use kOhm, or short",
                                 request->arguments[0]);

        request->pack->device->moisture.resistance = (double) value / UNIT;
        return 0;
}

int command_thermal_shutdown(const Request *request, GError **error) {
        int r = need_device(request, error);
        if (r < 0)
                return r;
        if (!device_is_on(request->pack->device))
                return error_set(error, -EBUSY, "the chip is in SEAL or OFF; wake it first");

        device_thermal_restart(request->pack->device);
        return 0;
}

int command_ntc(const Request *request, GError **error) {
        bool on;
        int r;

        r = need_device(request, error);
        if (r < 0)
                return r;
        r = boolean_parse(request->arguments[0], &on, error);
        if (r < 0)
                return r;

        request->pack->device->charger.ntc_missing = !on;
        return 0;
}

int command_charger_fault(const Request *request, GError **error) {
        static const char *const timers[] = { "precharge", "safety", NULL };

        int r = need_device(request, error);
        if (r < 0)
                return r;
        int safety = word_parse(request->arguments[0], timers, error);
        if (safety < 0)
                return safety;

        if (!linear_charger_fail(request->pack->device, safety ? PHASE_SAFETY_FAULT : PHASE_PRECHARGE_FAULT))
                return error_set(error, -EBUSY, "no charge is under way; dock and set ChgEn first");
        return 0;
}

bool device_get(const Request *request) {
        static const char *const modes[] = { [POWER_ON] = "on", [POWER_OFF] = "off", [POWER_SEAL] = "seal" };
        const Device *device = request->pack->device;
        const ResetCounts *counts = &device->resets.counts;
        const char *name = request->arguments[0];
        const struct {
                const char *name;
                double value;
        } numbers[] = {
                { "intb", !request->board->intb_low },
                { "watchdog-feeds", (double) counts->feeds },
                { "watchdog-resets", (double) counts->watchdog },
                { "hard-resets", (double) counts->hard },
                { "soft-resets", (double) counts->soft },
                { "peak-voltage", device->charger.peak_voltage },
                { "peak-current", device->charger.peak_current },
        };

        for (size_t i = 0; i < G_N_ELEMENTS(numbers); i++)
                if (strcaseeq(name, numbers[i].name)) {
                        request_answer_number(request, numbers[i].value);
                        return true;
                }

        if (strcaseeq(name, "power")) {
                g_string_append(request->text, modes[device->resets.mode]);
                return true;
        }

        return link_get(device, name, request->text);
}

void device_reset_counters(Device *device) {
        device->resets.counts = (ResetCounts){};
        device->charger.peak_voltage = device->charger.peak_current = 0;
}
