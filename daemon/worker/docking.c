#include "daemon/log.h"
#include "daemon/worker/gauge-private.h"

static void note(Gauge *gauge, Phase phase, const char *detail, Event event) {
        event.phase = phase;
        event.detail = detail;
        g_array_append_val(gauge->events, event);
}

static void note_boot(Gauge *gauge, const LinkReading *link, bool was_reset) {
        if (link->boot_cause && link->boot_cause != gauge->docking.seen.boot_cause)
                note(gauge, PHASE_ONCE, link->boot_cause,
                     event_make(EVENT_RESET, "boot", "the device last came back from: %s",
                                link->boot_cause));
        if (link->last_reset && link->last_reset != gauge->docking.seen.last_reset && !was_reset)
                note(gauge, PHASE_ONCE, link->last_reset,
                     event_make(EVENT_RESET, "boot", "the device's last reset was: %s", link->last_reset));
}

static void note_moisture(Gauge *gauge, bool is_wet, bool has_changed) {
        bool was_wet = gauge->docking.seen.is_wet;

        if (!was_wet && (is_wet || has_changed))
                note(gauge, PHASE_START, NULL,
                     event_make(EVENT_ALERT, "moisture",
                                "the charging contact is wet; dry it before docking"));
        if (!is_wet && (was_wet || has_changed))
                note(gauge, PHASE_END, NULL,
                     event_make(EVENT_ALERT, "moisture", "the charging contact is dry"));
}

static void note_fault(Gauge *gauge, const char *fault) {
        const char *former = gauge->docking.fault;

        if (former && fault != former)
                note(gauge, PHASE_END, former,
                     event_make(EVENT_FAULT, "charger", "the charger's fault is over"));
        if (fault && fault != former)
                note(gauge, PHASE_START, fault,
                     event_make(EVENT_FAULT, "charger",
                                "the charger has stopped (%s); check the cell, then dock again or run "
                                "'gaugectl charge --clear-fault'",
                                fault));

        gauge->docking.fault = fault;
}

static void note_changes(Gauge *gauge, const Reading *reading, const LinkNews *news) {
        const LinkReading *link = &reading->link, *seen = &gauge->docking.seen;

        note_boot(gauge, link, news->was_reset);
        if (gauge->docking.has_looked && link->connected != seen->connected)
                note(gauge, PHASE_ONCE, NULL,
                     link->connected ? event_make(EVENT_CHARGE, "docked", "the device is in its case")
                                     : event_make(EVENT_CHARGE, "undocked", "the device has left its case"));

        if (news->was_reset)
                note(gauge, PHASE_ONCE, link->last_reset ?: link->boot_cause,
                     event_make(EVENT_RESET, "charger-reset",
                                "the charger and the link had lost their settings, and have them back"));
        if (news->uart_ended)
                note(gauge, PHASE_ONCE, NULL, event_make(EVENT_CHANGE, "uart", "UART mode has timed out"));
        if (link->case_is_flat != seen->case_is_flat)
                note(gauge, link->case_is_flat ? PHASE_START : PHASE_END, NULL,
                     event_make(EVENT_ALERT, "case-flat",
                                link->case_is_flat ? "the case's battery is flat; charge the case"
                                                   : "the case has power again"));

        note_moisture(gauge, link->is_wet, news->wet_changed);
        note_fault(gauge, reading->charger.fault);
}

void docking_serve(Gauge *gauge, Report *report) {
        Docking *docking = &gauge->docking;
        g_autoptr(GError) error = NULL;
        LinkNews news;

        if (!(chip_info(gauge->chip)->capabilities & CAPABILITY_LINK))
                return;

        int r = chip_link_serve(gauge->chip, now_usec(), &report->reading, &news, &error);
        if (r < 0 && !docking->complained)
                log_warning(gauge->config->name, "%s; trying again at each poll", error->message);
        docking->complained = r < 0;

        note_changes(gauge, &report->reading, &news);
        docking->has_looked = true;
        docking->seen = report->reading.link;

        docking->interrupted &=
                docking->seen.has_packet || docking->seen.case_holds_line || docking->transfer;

        gauge->details.link = (LinkDetails){
                .transfer = docking->transfer,
                .transferred = docking->transferred,
                .messages_waiting = docking->inbox.length + (docking->seen.has_packet &&
                                                             !docking->transfer && !docking->interrupted),
                .problem = r < 0 ? "The chip does not take its settings; see the log"
                           : docking->interrupted && !docking->transfer ? REST_WAITS
                                                                        : NULL,
        };
}

void docking_done(Gauge *gauge) {
        GQueue *inbox = &gauge->docking.inbox;

        if (inbox->length > 0)
                log_warning(gauge->config->name, "%u messages from the case were never received",
                            inbox->length);

        g_queue_clear_full(inbox, g_free);
}
