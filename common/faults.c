#include "common/faults.h"

#include "common/macro.h"

static const char *const descriptions[][2] = {
        { "BlockChg", "charging waits for the host's heartbeat" },
        { "BlockDis", "the host has blocked discharging" },
        { "CFETFs", "the charge FET is shorted" },
        { "ChgWDT", "the host was silent for too long while charging" },
        { "ChksumF", "the protector's settings fail their checksum" },
        { "DFETFs", "the discharge FET is shorted" },
        { "DieHot", "the chip is too hot" },
        { "FETFo", "a FET does not conduct" },
        { "Full", "the charge has ended" },
        { "Imbalance", "the cells are too far apart" },
        { "LDet", "the cell discharges itself" },
        { "OCCP", "the charge current is too high" },
        { "ODCP", "the discharge current is too high" },
        { "OTPF", "the cell was hot enough to be ruined" },
        { "OVP", "the cell's voltage is too high" },
        { "OVPF", "the cell's voltage was high enough to ruin it" },
        { "PermFail", "the pack has failed for good" },
        { "PreqF", "a flat cell did not recover in time" },
        { "Qovflw", "more charge went in than the cell can hold" },
        { "ResCFault", "a charge fault that the datasheet does not explain" },
        { "ResDFault", "a discharge fault that the datasheet does not explain" },
        { "Shdn", "the chip is shutting down" },
        { "Ship", "the chip is in ship mode" },
        { "TooColdC", "too cold to charge" },
        { "TooColdD", "too cold to discharge" },
        { "TooHotC", "too hot to charge" },
        { "TooHotD", "too hot to discharge" },
        { "UVChg", "the cell is too flat to be charged" },
        { "UVP", "the cell's voltage is too low" },
};

const char *fault_describe(const char *name) {
        for (size_t i = 0; i < G_N_ELEMENTS(descriptions); i++)
                if (streq(name, descriptions[i][0]))
                        return descriptions[i][1];

        return name;
}
