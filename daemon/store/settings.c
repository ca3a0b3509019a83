#include "daemon/store/settings.h"

#include "daemon/store/database.h"

Settings *settings_new(const char *battery, const char *topic) {
        Settings settings = { g_strdup(battery), topic, g_array_new(FALSE, FALSE, sizeof(Setting)) };

        return g_memdup2(&settings, sizeof(settings));
}

void settings_free(Settings *settings) {
        if (!settings)
                return;

        g_free(settings->battery);
        g_array_unref(settings->settings);
        g_free(settings);
}

int settings_read(sqlite3 *db, void *data, GError **error) {
        g_autoptr(sqlite3_stmt) statement = NULL;
        Settings *s = data;

        int r = database_query(db, &statement, error,
                               "SELECT name, billionths FROM settings WHERE battery = ? AND topic = ?", "ss",
                               s->battery, s->topic);

        for (; r > 0; r = database_step(statement, error)) {
                Setting setting = { .value = { sqlite3_column_type(statement, 1) != SQLITE_NULL,
                                               sqlite3_column_int64(statement, 1) } };

                g_strlcpy(setting.name, (const char *) sqlite3_column_text(statement, 0) ?: "",
                          sizeof(setting.name));
                g_array_append_val(s->settings, setting);
        }

        return r;
}

int settings_replace(sqlite3 *db, void *data, GError **error) {
        Settings *s = data;

        int r = database_query(db, NULL, error, "DELETE FROM settings WHERE battery = ? AND topic = ?", "ss",
                               s->battery, s->topic);

        for (unsigned i = 0; i < s->settings->len && r >= 0; i++) {
                const Setting *setting = &g_array_index(s->settings, Setting, i);

                r = database_query(db, NULL, error, "INSERT INTO settings VALUES (?, ?, ?, ?)", "sssv",
                                   s->battery, s->topic, setting->name, &setting->value);
        }

        return r;
}
