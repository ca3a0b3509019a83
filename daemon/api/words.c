#include "daemon/api/words.h"

int message_append_words(sd_bus_message *message, const Image *image) {
        int r = sd_bus_message_open_container(message, 'a', "{qq}");

        for (uint16_t address = 0; address < REGISTER_COUNT && r >= 0; address++)
                if (image->known[address])
                        r = sd_bus_message_append(message, "{qq}", address, image->words[address]);

        return r < 0 ? r : sd_bus_message_close_container(message);
}

int message_read_words(sd_bus_message *message, Image *image, GError **error) {
        uint16_t address, word;

        int r = sd_bus_message_enter_container(message, 'a', "{qq}");

        while (r >= 0 && (r = sd_bus_message_read(message, "{qq}", &address, &word)) > 0) {
                if (address >= REGISTER_COUNT || image->known[address])
                        return error_set(error, -EINVAL, "%Xh is given twice, or is beyond 1FFh", address);

                image->words[address] = word;
                image->known[address] = true;
        }

        return r < 0 ? r : sd_bus_message_exit_container(message);
}
