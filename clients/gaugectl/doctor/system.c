/* What can be wrong with the board around the chips. */

#include <grp.h>
#include <pwd.h>
#include <sys/stat.h>
#include <sys/statvfs.h>

#include "clients/gaugectl/doctor/doctor.h"
#include "common/dbus-names.h"
#include "common/paths.h"
#include "daemon/clock.h"

#define SERVICE_USER "gauged"
#define UPOWER_NAME "org.freedesktop.UPower"
#define DATABASE_NAME "gauged.db"
#define GROUPS_MAX 256
#define FREE_BYTES_MIN (UINT64_C(1) << 20)

/* 2026-01-01. No gauged ran before. */
#define EARLIEST_USEC (INT64_C(1767225600) * USEC_PER_SEC)

/* By the mode alone, since we cannot act as that user. True if there is no such user. */
static bool service_may_write(const struct stat *status) {
        const struct passwd *user = getpwnam(SERVICE_USER);
        mode_t wanted = S_IROTH | S_IWOTH | (S_ISDIR(status->st_mode) ? S_IXOTH : 0);
        gid_t groups[GROUPS_MAX];
        int count = GROUPS_MAX;

        if (!user || getgrouplist(SERVICE_USER, user->pw_gid, groups, &count) < 0)
                return true;
        if (status->st_uid == user->pw_uid)
                return (status->st_mode >> 6 & wanted) == wanted;

        for (int i = 0; i < count; i++)
                if (groups[i] == status->st_gid)
                        return (status->st_mode >> 3 & wanted) == wanted;

        return (status->st_mode & wanted) == wanted;
}

/* With another state directory the daemon is run by hand, presumably by whoever runs us. */
static bool is_for_service(const Doctor *doctor) {
        return streq(doctor->state_directory, GAUGED_STATE_DIRECTORY);
}

bool doctor_check_i2c_dev(Doctor *doctor, const char *battery) {
        if (g_file_test("/sys/class/i2c-dev", G_FILE_TEST_IS_DIR))
                return true;

        doctor_find(doctor, "i2c-dev", battery,
                    "Run 'modprobe i2c-dev'; if there is no such module, build the kernel with "
                    "CONFIG_I2C_CHARDEV",
                    "The kernel's i2c-dev driver is not loaded, so there is no /dev/i2c-N");
        return false;
}

bool doctor_check_node(Doctor *doctor, const char *battery, const char *bus) {
        struct stat status;

        if (bus[0] != '/')
                return true;

        if (stat(bus, &status) >= 0) {
                if (!doctor->client && is_for_service(doctor) && !service_may_write(&status))
                        doctor_find(doctor, "permission", battery,
                                    "Run 'systemd-sysusers' and 'udevadm trigger', so that the node and the "
                                    "user belong to the group i2c",
                                    "The user " SERVICE_USER " may not open %s", bus);
                return true;
        }

        if (errno != ENOENT)
                return true;

        if (doctor_check_i2c_dev(doctor, battery))
                doctor_find(
                        doctor, "no-adapter", battery,
                        "Choose one that 'i2cdetect -l' lists, or enable it in the device tree (Raspberry "
                        "Pi: dtparam=i2c_arm=on)",
                        "There is no adapter %s", bus);
        return false;
}

void doctor_check_clock(Doctor *doctor) {
        static const char remedy[] = "Run 'timedatectl set-ntp true', or fit a real-time clock; until then "
                                     "the history's dates are wrong";
        g_autofree char *database = g_build_filename(doctor->state_directory, DATABASE_NAME, NULL);
        int64_t usec = clock_usec(CLOCK_REALTIME);
        g_autoptr(GDateTime) now = g_date_time_new_from_unix_utc(usec / USEC_PER_SEC);
        g_autofree char *date = g_date_time_format(now, "%F");
        struct stat status;

        if (usec < EARLIEST_USEC)
                doctor_find(doctor, "clock", NULL, remedy, "The clock is not set: it says %s", date);
        else if (stat(database, &status) >= 0 && status.st_mtime > (usec + USEC_PER_DAY) / USEC_PER_SEC)
                doctor_find(doctor, "clock", NULL, remedy,
                            "The clock says %s, which is before %s was last written", date, database);
}

static bool check_writable(Doctor *doctor, const char *path, mode_t type) {
        struct statvfs disk;
        struct stat status;

        if (stat(path, &status) < 0) {
                if (errno == EACCES)
                        doctor_note(doctor, "Only root can check %s", path);
                else if (errno != ENOENT)
                        doctor_find(doctor, "database", NULL, "Mend the path, or use another directory",
                                    "Cannot reach %s: %s", path, g_strerror(errno));
                return false;
        }

        bool knows_disk = statvfs(path, &disk) >= 0;
        unsigned before = doctor->findings->len;

        if ((status.st_mode & S_IFMT) != type)
                doctor_find(doctor, "database", NULL, "Move it away", "%s is not a %s", path,
                            type == S_IFDIR ? "directory" : "regular file");
        else if (knows_disk && (disk.f_flag & ST_RDONLY))
                doctor_find(doctor, "database", NULL, "Mount a writable file system there",
                            "%s is on a read-only file system", path);
        else if (knows_disk && disk.f_blocks > 0 &&
                 (uint64_t) disk.f_bavail * disk.f_frsize < FREE_BYTES_MIN)
                doctor_find(doctor, "database", NULL, "Free some space, and lower MaxSize= in [History]",
                            "The file system of %s is full", path);
        else if (is_for_service(doctor) ? !service_may_write(&status) : access(path, R_OK | W_OK) < 0)
                doctor_find(doctor, "database", NULL,
                            "Give it to the user who runs gauged, with 'chown -R' and 'chmod -R u+rwX'",
                            "gauged may not write %s", path);

        return doctor->findings->len == before;
}

void doctor_check_database(Doctor *doctor) {
        g_autofree char *database = g_build_filename(doctor->state_directory, DATABASE_NAME, NULL);

        if (check_writable(doctor, doctor->state_directory, S_IFDIR))
                (void) check_writable(doctor, database, S_IFREG);
}

static char *owner_of(GDBusConnection *connection, const char *name) {
        char *owner = NULL;

        g_autoptr(GVariant) reply = g_dbus_connection_call_sync(
                connection, "org.freedesktop.DBus", "/org/freedesktop/DBus", "org.freedesktop.DBus",
                "GetNameOwner", g_variant_new("(s)", name), G_VARIANT_TYPE("(s)"), G_DBUS_CALL_FLAGS_NONE,
                -1, NULL, NULL);
        if (reply)
                g_variant_get(reply, "(s)", &owner);

        return owner;
}

void doctor_check_upower(Doctor *doctor) {
        static const char remedy[] =
                "Install gauged-upower in the place of upower, or set UPower=replace in "
                "[Desktop]; UPower=off if no desktop needs gauged's batteries";

        if (doctor->config->desktop.upower == UPOWER_OFF)
                return;

        g_autoptr(GDBusConnection) connection = g_bus_get_sync(G_BUS_TYPE_SYSTEM, NULL, NULL);
        if (!connection)
                return;

        g_autofree char *owner = owner_of(connection, UPOWER_NAME),
                        *ours = owner_of(connection, GAUGED_NAME);

        /* With "replace", a daemon that is yet to start will take the name. */
        if (owner && (ours ? !streq(owner, ours) : doctor->config->desktop.upower == UPOWER_AUTO))
                doctor_find(doctor, "upower", NULL, remedy,
                            "Another program, most likely upowerd, owns " UPOWER_NAME
                            ", so desktops do not see gauged's batteries");
        else if (!owner && ours)
                doctor_note(doctor,
                            "gauged does not serve " UPOWER_NAME ", so desktops show no battery; its "
                            "log says why");
}
