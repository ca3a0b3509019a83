#pragma once

/* GaugeWork for the link to a case and its charger, each with a LinkJob. */

#include "chips/link.h"
#include "daemon/worker/gauge.h"

typedef struct LinkJob {
        char **words;
        uint32_t number, seconds;
        Packet packet;
        int fd; /* a stream socket, or -1 */

        GArray *packets;
        int64_t transferred;
        Moisture moisture;
        bool present;
} LinkJob;

LinkJob *link_job_new(void);
void link_job_free(void *data);

int link_job_command(Gauge *gauge, void *data, GError **error);
int link_job_set_pin(Gauge *gauge, void *data, GError **error);
int link_job_set_case_pins(Gauge *gauge, void *data, GError **error);
int link_job_enter_uart(Gauge *gauge, void *data, GError **error);
int link_job_leave_uart(Gauge *gauge, void *data, GError **error);
int link_job_measure_moisture(Gauge *gauge, void *data, GError **error);
int link_job_clear_fault(Gauge *gauge, void *data, GError **error);
int link_job_test_presence(Gauge *gauge, void *data, GError **error);

/* link-data.c */
int link_job_send(Gauge *gauge, void *data, GError **error);
int link_job_receive(Gauge *gauge, void *data, GError **error);
int link_job_send_stream(Gauge *gauge, void *data, GError **error);
int link_job_receive_stream(Gauge *gauge, void *data, GError **error);

/* Moves a waiting message out of the chip, which is about to lose it. */
int link_collect(Gauge *gauge, GError **error);
