#include <stdio.h>

#include "clients/gaugectl/call.h"
#include "clients/gaugectl/command.h"
#include "clients/gaugectl/follower.h"
#include "clients/gaugectl/group-view.h"
#include "clients/gaugectl/terminal.h"

static gboolean arg_watch;

static const GOptionEntry show_options[] = {
        OPTION_FLAG("watch", &arg_watch, "Show it again at each change, until interrupted"),
        {},
};

/* Fails unless there is a group of that name; for NULL, any group, or with 'just_one' no second. */
static int check_choice(GDBusObjectManager *client, const char *name, bool just_one, GError **error) {
        g_autoptr(GPtrArray) matches = groups_list(client, name);
        g_autoptr(GPtrArray) all = groups_list(client, NULL);
        g_autoptr(GString) names = g_string_new(NULL);

        for (unsigned i = 0; i < all->len; i++)
                g_string_append_printf(names, "%s%s", i > 0 ? ", " : "",
                                       gauged_group_get_name(all->pdata[i]));

        if (all->len == 0)
                return error_set(error, -ENOENT, "gauged has no groups; add a [Group NAME] to gauged.conf");
        if (matches->len == 0)
                return error_set(error, -ENOENT, "There is no group '%s'; gauged has %s", name, names->str);
        if (matches->len > 1 && just_one)
                return usage_error(error, "There are several groups; name one of %s", names->str);

        return 0;
}

static char *describe(GDBusObjectManager *client, const char *name, bool json) {
        g_autoptr(GPtrArray) groups = groups_list(client, name);

        if (json) {
                g_autoptr(JsonObject) object = json_object_new();

                json_object_set_array_member(object, "groups", groups_to_json(groups));
                return json_format(object);
        }

        GString *out = g_string_new(NULL);
        for (unsigned i = 0; i < groups->len; i++) {
                g_autofree char *text = group_format(groups->pdata[i]);

                g_string_append_printf(out, "%s%s", i > 0 ? "\n\n" : "", text);
        }

        return g_string_free(out, FALSE);
}

static int follower_open_groups(Follower *follower, const char *name, bool just_one, GError **error) {
        int r = follower_open(follower, NULL, error);

        return r < 0 ? r : check_choice(follower->client, name, just_one, error);
}

static int run_show(const Invocation *invocation, GError **error) {
        _cleanup_(follower_done) Follower follower = {};
        const char *name = invocation->arguments[0];
        g_autofree char *last = NULL;

        int r = follower_open_groups(&follower, name, false, error);
        if (r < 0)
                return r;

        do {
                char *text = describe(follower.client, name, invocation->json);

                if (g_strcmp0(text, last) != 0)
                        printf("%s%s\n", last && !invocation->json ? "\n" : "", text);

                g_free(last);
                last = text;
                r = arg_watch ? follower_wait(&follower, error) : 0;
        } while (r > 0);

        return r;
}

static int change(const Invocation *invocation, const char *method, GError **error) {
        g_autoptr(GDBusObjectManager) client = NULL;
        const char *name = invocation->arguments[0];

        int r = client_connect(&client, error);
        if (r >= 0)
                r = check_choice(client, name, true, error);
        if (r < 0)
                return r;

        g_autoptr(GPtrArray) groups = groups_list(client, name);
        r = call_change(groups->pdata[0], method, NULL, error);
        if (r < 0)
                return r;

        g_autofree char *text = describe(client, name, invocation->json);
        puts(text);
        return 0;
}

static int run_pause(const Invocation *invocation, GError **error) {
        return change(invocation, "Pause", error);
}

static int run_resume(const Invocation *invocation, GError **error) {
        return change(invocation, "Resume", error);
}

/* The lease ends with our connection. A group that comes back, as after a restart, is a new proxy. */
static int run_online(const Invocation *invocation, GError **error) {
        _cleanup_(follower_done) Follower follower = {};
        g_autoptr(GDBusProxy) leased = NULL;

        int r = follower_open_groups(&follower, invocation->arguments[0], true, error);
        if (r < 0)
                return r;

        g_autoptr(GPtrArray) chosen = groups_list(follower.client, invocation->arguments[0]);
        g_autofree char *name = gauged_group_dup_name(chosen->pdata[0]);

        do {
                g_autoptr(GPtrArray) groups = groups_list(follower.client, name);

                if (groups->len > 0 && g_set_object(&leased, groups->pdata[0])) {
                        r = call_change(leased, "SetChargerOnline", g_variant_new("(b)", TRUE), error);
                        if (r < 0)
                                return r;

                        terminal_notice("Group '%s' has a charger until this command ends", name);
                }

                r = follower_wait(&follower, error);
        } while (r > 0);

        return r;
}

const Command command_group = {
        .name = "group",
        .summary = "Show and control packs in parallel",
        .subcommands =
                (const Command *const[]){
                        BATTERY_COMMAND("show", run_show, show_options,
                                        "Show each pack's role and the reason for it"),
                        BATTERY_COMMAND("pause", run_pause, NULL,
                                        "Hand the packs back to their own control"),
                        BATTERY_COMMAND("resume", run_resume, NULL, "Take the packs over again"),
                        BATTERY_COMMAND("online", run_online, NULL,
                                        "Say that a charger is there, until interrupted"),
                        NULL,
                },
};
