#include "chips/chip-private.h"

void chip_name_failures(uint16_t batt_status, const char *names[static FLAGS_MAX + 1]) {
        static const struct {
                const char *name;
                unsigned bit;
        } failures[] = { { "PermFail", 15 }, { "OVPF", 14 },  { "OTPF", 13 },  { "CFETFs", 12 },
                         { "DFETFs", 11 },   { "FETFo", 10 }, { "ChksumF", 8 } };

        for (size_t i = 0; i < G_N_ELEMENTS(failures); i++)
                if (batt_status & BIT(failures[i].bit))
                        *names++ = failures[i].name;

        *names = NULL;
}
