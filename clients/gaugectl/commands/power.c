#include <stdio.h>

#include "clients/gaugectl/call.h"
#include "clients/gaugectl/command.h"
#include "common/quantity.h"

static char *arg_confirm, *arg_kind, *arg_charge, *arg_discharge;

/* 'parameters' may be floating. */
static int change(const char *name, const char *method, GVariant *parameters, const char *awaited,
                  GError **error) {
        g_autoptr(GVariant) owned = parameters ? g_variant_ref_sink(parameters) : NULL;
        _cleanup_(target_done) Target target = {};

        int r = target_open(&target, name, gauged_power_interface_info(), "power modes", error);
        if (r < 0)
                return r;

        return call_procedure(target.proxy, method, owned, awaited, NULL, error);
}

/* The daemon judges it, and says what it should have been. D-Bus takes nothing but UTF-8. */
static GVariant *confirmation(void) {
        return g_variant_new_take_string(g_utf8_make_valid(arg_confirm ?: "", -1));
}

static int run_hibernate(const Invocation *invocation, GError **error) {
        bool allowed;

        if (!invocation->arguments[0])
                return usage_error(error, "Say whether the chip may hibernate: on or off");
        if (boolean_parse(invocation->arguments[0], &allowed, error) < 0)
                return option_refused(error, "hibernate");

        return change(invocation->arguments[1], "SetHibernation", g_variant_new("(b)", allowed), NULL,
                      error);
}

static int run_restart(const Invocation *invocation, GError **error) {
        return change(invocation->arguments[0], "Restart", NULL, "the gauge to restart", error);
}

static int run_quick_start(const Invocation *invocation, GError **error) {
        return change(invocation->arguments[0], "QuickStart", NULL, "the new estimate", error);
}

static int run_reset(const Invocation *invocation, GError **error) {
        if (arg_kind)
                return change(invocation->arguments[0], "ResetDevice",
                              g_variant_new("(@s@s)",
                                            g_variant_new_take_string(g_utf8_make_valid(arg_kind, -1)),
                                            confirmation()),
                              "the reset", error);

        return change(invocation->arguments[0], "Reset", g_variant_new("(@s)", confirmation()), "the reset",
                      error);
}

static int run_shutdown(const Invocation *invocation, GError **error) {
        return change(invocation->arguments[0], "ShutDown", g_variant_new("(@s)", confirmation()),
                      "the shutdown", error);
}

static int run_off(const Invocation *invocation, GError **error) {
        return change(invocation->arguments[0], "SwitchOff", g_variant_new("(@s)", confirmation()),
                      "the device to go off", error);
}

static int run_wake(const Invocation *invocation, GError **error) {
        return change(invocation->arguments[0], "Wake", NULL, NULL, error);
}

static int run_fets(const Invocation *invocation, GError **error) {
        bool charge = true, discharge = true;

        if (arg_charge && boolean_parse(arg_charge, &charge, error) < 0)
                return option_refused(error, "--charge");
        if (arg_discharge && boolean_parse(arg_discharge, &discharge, error) < 0)
                return option_refused(error, "--discharge");

        int r = change(invocation->arguments[0], "OverrideFets",
                       g_variant_new("(bb@s)", !charge, !discharge, confirmation()), NULL, error);
        if (r >= 0 && !invocation->json)
                printf("The charge FET is %s, and the discharge FET is %s.\n",
                       charge ? "not overridden" : "held off", discharge ? "not overridden" : "held off");

        return r;
}

#define OPTION_CONFIRM                                                                                      \
        OPTION_TEXT("confirm", &arg_confirm, "SERIAL", "The battery's serial number, or yes if it has none")

static const GOptionEntry confirm_options[] = {
        OPTION_CONFIRM,
        {},
};

static const GOptionEntry reset_options[] = {
        OPTION_TEXT("kind", &arg_kind, "soft|hard|both",
                    "Reset a MAX20357's charger and link, its host, or both; not its gauge"),
        OPTION_CONFIRM,
        {},
};

static const GOptionEntry fets_options[] = {
        OPTION_TEXT("charge", &arg_charge, "off", "Hold the charge FET off"),
        OPTION_TEXT("discharge", &arg_discharge, "off", "Hold the discharge FET off; needs --confirm"),
        OPTION_CONFIRM,
        {},
};

const Command command_power = {
        .name = "power",
        .summary = "Restart, reset or shut down a chip, or override its FETs",
        .subcommands =
                (const Command *const[]){
                        &(const Command){ .name = "hibernate",
                                          .synopsis = "on|off [NAME]",
                                          .summary = "Allow or forbid hibernation until the next reset",
                                          .max_arguments = 2,
                                          .run = run_hibernate },
                        BATTERY_COMMAND("restart", run_restart, NULL,
                                        "Restart the gauge; shadow RAM and the FETs stay"),
                        BATTERY_COMMAND("quick-start", run_quick_start, NULL,
                                        "Estimate the charge afresh from the voltage"),
                        BATTERY_COMMAND("reset", run_reset, reset_options,
                                        "Reset the chip as at power-up; may cut the power"),
                        BATTERY_COMMAND("shutdown", run_shutdown, confirm_options,
                                        "Shut the chip down and leave its bus alone; may cut the power"),
                        BATTERY_COMMAND("ship", run_shutdown, confirm_options, "The same as shutdown"),
                        BATTERY_COMMAND("seal", run_shutdown, confirm_options, "The same as shutdown"),
                        BATTERY_COMMAND("off", run_off, confirm_options,
                                        "Put a MAX20357 in its OFF mode; may cut the power"),
                        BATTERY_COMMAND("wake", run_wake, NULL, "Look for a chip again after a shutdown"),
                        BATTERY_COMMAND("fets", run_fets, fets_options,
                                        "Hold FETs off, and give the others back to the protector"),
                        NULL,
                },
};
