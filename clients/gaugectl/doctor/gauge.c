/* What a chip's registers say about its set-up. */

#include "chips/registers.h"
#include "clients/gaugectl/doctor/doctor.h"

/* The Current register ends at 51.2 mV across the resistor. */
#define SENSE_FULL_SCALE_V 0.0511
#define SENSE_MIN_NOHM (250 * MICRO)
#define SENSE_MAX_NOHM UNIT
#define FACTORY_SENSE_NOHM (10 * MILLI)

#define CELL_MIN_NV (1500 * MILLI)
#define CELL_MAX_NV (5 * UNIT)

typedef struct ImageBus {
        Bus base;
        const Image *image;
} ImageBus;

static int image_read(Bus *bus, uint8_t address, uint8_t reg, uint16_t *words, size_t count) {
        const Image *image = ((ImageBus *) bus)->image;
        unsigned index = (address == BUS_RECORDED_ADDRESS ? 0 : 0x100) + reg;

        words[0] = image->words[index];
        return image->known[index] ? 0 : -EIO;
}

/* What the chip says when the configuration does not override it; 0 if it says nothing. */
static int64_t stored_resistor(Bus *bus, const Part *part) {
        g_autoptr(Chip) chip = NULL;

        if (!(chip_part_capabilities(part) & CAPABILITY_NONVOLATILE) ||
            chip_open(bus, &(ChipOptions){ .part = part }, &chip, NULL) < 0 ||
            chip_info(chip)->sense_resistor_assumed)
                return 0;

        return chip_sense_resistor(chip);
}

static void check_resistor(Doctor *doctor, const Patient *patient, const ChipOptions *options,
                           int64_t stored_nohm, const Reading *reading) {
        static const char id[] = "sense-resistor-implausible";
        static const char remedy[] = "Read the value off the board, and give it with SenseResistor=";
        int64_t nohm = patient->sense_resistor_nohm;
        double sense_v = fabs(value_to_double(reading->current_a, UNIT)) * (double) nohm / UNIT;
        g_autofree char *used = quantity_format(nohm, DIMENSION_RESISTANCE);
        g_autofree char *stored = quantity_format(stored_nohm, DIMENSION_RESISTANCE);

        if (nohm < SENSE_MIN_NOHM || nohm >= SENSE_MAX_NOHM)
                doctor_find(doctor, id, patient->name, remedy,
                            "A sense resistor of %s is far from those in use with these chips", used);
        else if (stored_nohm != 0 && stored_nohm != FACTORY_SENSE_NOHM &&
                 ABS(nohm - stored_nohm) > nohm / 10)
                doctor_find(doctor, id, patient->name, remedy,
                            "SenseResistor= says %s, but the pack's maker wrote %s into nRSense", used,
                            stored);
        else if (sense_v >= SENSE_FULL_SCALE_V)
                doctor_find(
                        doctor, id, patient->name,
                        "Check the resistor's solder joints and its two sense traces, or fit a smaller one",
                        "The current is at the end of its range, 51.2 mV across the sense resistor");
        else if (stored_nohm == FACTORY_SENSE_NOHM && options->sense_resistor_nohm == 0)
                doctor_note(doctor,
                            "The sense resistor of %s is taken from nRSense, whose %s is also the factory's "
                            "value; SenseResistor= confirms it",
                            patient->name, used);
}

static void check_capacity(Doctor *doctor, const Patient *patient, const ChipOptions *options,
                           const Reading *reading) {
        bool takes_model = chip_part_capabilities(patient->part) & CAPABILITY_HOST_MODEL;
        bool has_model = options->model.file || options->model.design_capacity_nah > 0;

        /* The daemon loads a configured model, and says so if it cannot. */
        if (!image_has_factory_capacity(&patient->image) ||
            (takes_model && has_model && !options->read_only) ||
            doctor_has_found(doctor, "default-capacity", patient->name))
                return;

        doctor_find(doctor, "default-capacity", patient->name,
                    takes_model
                            ? "Describe the cell with DesignCapacity=, TerminationCurrent= and "
                              "EmptyVoltage=, or with ModelFile=; with ReadOnly= none is loaded"
                            : "Unless that is the cell's, put its capacity into nDesignCap, nFullCapNom and "
                              "nFullCapRep: 'gaugectl nv export', edit, 'nv try', and then 'nv commit'",
                    "The gauge has its default capacity of %.0f mAh, by which it reckons charge and times",
                    value_to_double(reading->charge_design_ah, MILLI));
}

static void check_cells(Doctor *doctor, const Patient *patient, const Reading *reading) {
        uint16_t address;

        if (catalog_parse_register(patient->part, "PackCfg", &address, NULL) < 0 ||
            !reading->voltage_v.known || reading->series_cells == 0)
                return;

        int64_t cell_nv = reading->voltage_v.nano / reading->series_cells;
        if (cell_nv < CELL_MIN_NV || cell_nv > CELL_MAX_NV)
                doctor_find(
                        doctor, "pack-config", patient->name,
                        "Measure the pack; then make nPackCfg fit the wiring, with 'gaugectl nv try' first",
                        "PackCfg says %u in series, but the pack reads %.2f V", reading->series_cells,
                        value_to_double(reading->voltage_v, UNIT));
}

const Patient *doctor_check_gauge(Doctor *doctor, const char *name, const ChipOptions *options,
                                  const Image *image) {
        static const BusOperations operations = { .read = image_read };
        ImageBus bus = { { .operations = &operations, .is_recording = true }, image };
        g_autoptr(GError) error = NULL;
        g_autoptr(Chip) chip = NULL;
        Reading reading = {};

        if (chip_open(&bus.base, options, &chip, &error) < 0) {
                doctor_find_message(doctor, "chip", name, error->message);
                return NULL;
        }

        const ChipInfo *info = chip_info(chip);
        Patient *patient = g_new(Patient, 1);

        *patient = (Patient){ g_strdup(name), g_strdup(info->part), chip_part(chip),
                              chip_sense_resistor(chip), *image };
        g_ptr_array_add(doctor->patients, patient);

        for (unsigned i = 0; i < info->warnings->len; i++)
                doctor_find_message(doctor, "chip", name, info->warnings->pdata[i]);

        if (chip_read(chip, 0, &reading, &error) < 0) {
                doctor_find_message(doctor, "chip", name, error->message);
                return patient;
        }

        check_resistor(doctor, patient, options, stored_resistor(&bus.base, patient->part), &reading);
        check_capacity(doctor, patient, options, &reading);
        check_cells(doctor, patient, &reading);
        return patient;
}
