/* Finds and takes a GPIO, and says why not. A line's id is "/dev/gpiochipN:OFFSET". */

#include <glob.h>
#include <stdlib.h>

#include "daemon/gpio/controller.h"

/* Adds the ids of the controller's lines that are meant by 'name'. */
typedef int (*Matcher)(Controller *controller, const char *path, const char *name, GPtrArray *ids);

static bool split_offset(const char *name, char **ret_controller, unsigned *ret_offset) {
        const char *colon = strrchr(name, ':');
        guint64 offset;

        if (!colon || !g_ascii_string_to_unsigned(colon + 1, 10, 0, UINT16_MAX, &offset, NULL))
                return false;

        *ret_controller = g_strndup(name, colon - name);
        *ret_offset = (unsigned) offset;
        return true;
}

static char *id_of(const char *path, unsigned offset) {
        g_autofree char *device = realpath(path, NULL);

        return g_strdup_printf("%s:%u", device ?: path, offset);
}

static int open_controller(const char *path, Controller **ret, GError **error) {
        int r = controller_open(path, ret);
        if (r >= 0)
                return 0;
        if (r == -ENOTTY || r == -ENODEV || r == -EISDIR)
                return error_set(error, r, "%s is not a GPIO chip; 'gpiodetect' lists them", path);

        return error_set(error, r, "Cannot open %s: %s; %s", path, g_strerror(-r),
                         r == -EACCES  ? "run as root or join the group that owns it"
                         : r == -EPERM ? "allow it in the unit with DeviceAllow=char-gpiochip rw"
                                       : "'gpiodetect' lists the GPIO chips");
}

static int match_line_name(Controller *controller, const char *path, const char *name, GPtrArray *ids) {
        for (unsigned offset = 0; offset < controller_line_count(controller); offset++) {
                g_autofree char *found = NULL;

                int r = controller_describe_line(controller, offset, &found, NULL);
                if (r < 0)
                        return r;

                if (streq(found, name))
                        g_ptr_array_add(ids, id_of(path, offset));
        }

        return 0;
}

static int match_label(Controller *controller, const char *path, const char *name, GPtrArray *ids) {
        g_autofree char *label = NULL;
        unsigned offset;

        if (split_offset(name, &label, &offset) && streq(label, controller_label(controller)))
                g_ptr_array_add(ids, id_of(path, offset));
        return 0;
}

/* Goes on past a controller that it cannot read, since access is often granted to just the one that
 * matters, and yields the first such failure. */
static int search(Matcher match, const char *name, GPtrArray *ids, GError **error) {
        _cleanup_(globfree) glob_t devices = {};
        int result = 0;

        if (glob("/dev/gpiochip*", 0, NULL, &devices) != 0)
                return 0;

        for (size_t i = 0; i < devices.gl_pathc; i++) {
                const char *path = devices.gl_pathv[i];
                GError **first_error = result < 0 ? NULL : error;
                g_autoptr(Controller) controller = NULL;

                /* Raspberry Pi OS has gpiochip4 as a second name for gpiochip0. */
                if (g_file_test(path, G_FILE_TEST_IS_SYMLINK))
                        continue;

                int r = open_controller(path, &controller, first_error);
                if (r >= 0 && (r = match(controller, path, name, ids)) < 0)
                        error_fill(first_error, r, "Cannot list the lines of %s: %s", path, g_strerror(-r));
                if (result == 0)
                        result = r;
        }

        return result;
}

int gpio_line_resolve(const char *name, char **ret_id, GError **error) {
        g_autoptr(GPtrArray) ids = g_ptr_array_new_with_free_func(g_free);
        g_autoptr(GError) unreadable = NULL;
        g_autofree char *chip = NULL;
        unsigned offset = 0;

        if (split_offset(name, &chip, &offset) && (chip[0] == '/' || g_str_has_prefix(chip, "gpiochip"))) {
                g_autofree char *path = g_canonicalize_filename(chip, "/dev");

                *ret_id = id_of(path, offset);
                return 0;
        }

        /* A line's own name may end in a colon and a number, too. */
        if (chip)
                (void) search(match_label, name, ids, NULL);
        int r = ids->len > 0 ? 0 : search(match_line_name, name, ids, &unreadable);

        if (ids->len > 1)
                return error_set(
                        error, -ENOTUNIQ,
                        "'%s' fits several GPIO lines, such as %s and %s; give the right one in that form",
                        name, (char *) ids->pdata[0], (char *) ids->pdata[1]);
        if (ids->len == 0 && r < 0)
                return error_set(error, r, "Cannot look for the GPIO line '%s'. %s", name,
                                 unreadable->message);
        if (ids->len == 0)
                return error_set(error, -ENOENT, "There is no GPIO line '%s'; 'gpioinfo' lists them", name);

        *ret_id = g_ptr_array_steal_index(ids, 0);
        return 0;
}

static int explain_refusal(Controller *controller, const char *id, unsigned offset, int code,
                           GError **error) {
        g_autofree char *consumer = NULL;

        /* How the kernel's first and second interface say that the line has no interrupt. */
        if (code == -ENODEV || code == -ENXIO)
                return error_set(error, code,
                                 "The GPIO line %s cannot report edges; use one that has an interrupt", id);
        if (code != -EBUSY)
                return error_set(error, code,
                                 "Cannot take the GPIO line %s as an input: %s; 'dmesg' may tell why", id,
                                 g_strerror(-code));

        (void) controller_describe_line(controller, offset, NULL, &consumer);
        return error_set(
                error, code,
                "The GPIO line %s is in use by '%s'; stop that program, or free the line in the device tree",
                id, consumer && *consumer ? consumer : "kernel");
}

static int open_controller_of(const char *id, Controller **ret, unsigned *ret_offset, GError **error) {
        g_autoptr(Controller) controller = NULL;
        g_autofree char *path = NULL;
        unsigned offset;

        if (!split_offset(id, &path, &offset))
                return error_set(error, -EINVAL, "'%s' is not the id of a GPIO line", id);

        int r = open_controller(path, &controller, error);
        if (r < 0)
                return r;

        if (offset >= controller_line_count(controller))
                return error_set(error, -ENOENT,
                                 "%s has no line %u: it has %u, counted from 0; 'gpioinfo' lists them", path,
                                 offset, controller_line_count(controller));

        *ret = g_steal_pointer(&controller);
        *ret_offset = offset;
        return 0;
}

int gpio_line_hold_low(const char *id, Line **ret, GError **error) {
        g_autoptr(Controller) controller = NULL;
        unsigned offset = 0;

        int r = open_controller_of(id, &controller, &offset, error);
        if (r < 0)
                return r;

        r = controller_hold_line_low(controller, offset, ret);
        if (r == -EBUSY)
                return explain_refusal(controller, id, offset, r, error);
        if (r < 0)
                return error_set(error, r,
                                 "Cannot take the GPIO line %s as an output: %s; 'dmesg' may tell why", id,
                                 g_strerror(-r));

        return 0;
}

int gpio_line_open(const char *id, bool pull_up, Line **ret, GError **error) {
        g_autoptr(Controller) controller = NULL;
        unsigned offset = 0;

        int r = open_controller_of(id, &controller, &offset, error);
        if (r < 0)
                return r;

        r = controller_take_line(controller, offset, pull_up, ret);
        /* Linux before 5.5 knows no bias, and drivers without one do not agree on an errno. */
        if (r < 0 && pull_up)
                r = controller_take_line(controller, offset, false, ret);

        return r < 0 ? explain_refusal(controller, id, offset, r, error) : 0;
}
