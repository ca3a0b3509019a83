#include "daemon/store/settings.h"

#include "daemon/store/database.h"

typedef struct Errand {
        Settings settings; /* first, since it is the work's data */
        SettingsFunction function;
        DoneFunction done;
        void *userdata;
} Errand;

Value settings_get(const Settings *s, const char *name) {
        for (unsigned i = 0; i < s->settings->len; i++)
                if (streq(g_array_index(s->settings, Setting, i).name, name))
                        return g_array_index(s->settings, Setting, i).value;

        return (Value){};
}

static int settings_read(sqlite3 *db, void *data, GError **error) {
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

static int settings_replace(sqlite3 *db, void *data, GError **error) {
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

static void on_done(void *data, int result, const GError *error) {
        g_autofree Errand *errand = data;
        g_autoptr(GError) reworded = NULL;

        if (errand->function && errand->settings.settings->len > 0)
                errand->function(errand->userdata, &errand->settings);

        if (result < 0)
                error_fill(&reworded, -EIO, "That is in force, but only until gauged stops: %s",
                           error->message);
        if (errand->done)
                errand->done(errand->userdata, result, reworded);

        g_free(errand->settings.battery);
        g_array_unref(errand->settings.settings);
}

void settings_recall(Store *store, const char *battery, const char *topic, SettingsFunction function,
                     void *userdata) {
        Errand errand = { { g_strdup(battery), topic, g_array_new(FALSE, FALSE, sizeof(Setting)) },
                          function,
                          NULL,
                          userdata };

        store_submit(store, STORE_READ, settings_read, on_done, g_memdup2(&errand, sizeof(errand)));
}

void settings_store(Store *store, const char *battery, const char *topic, const Setting *settings, size_t n,
                    DoneFunction done, void *data) {
        Errand errand = {
                { g_strdup(battery), topic, g_array_new(FALSE, FALSE, sizeof(Setting)) }, NULL, done, data
        };

        g_array_append_vals(errand.settings.settings, settings, n);
        store_submit(store, STORE_WRITE, settings_replace, on_done, g_memdup2(&errand, sizeof(errand)));
}
