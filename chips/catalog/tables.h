#pragma once

#include "chips/catalog/catalog.h"

#define R ACCESS_READ
#define W ACCESS_WRITE
#define N ACCESS_SETTING

#define VOLT_LIMITS "15:8 Max 20mV,7:0 Min 20mV"
#define TEMP_LIMITS "15:8 Max s1C,7:0 Min s1C"
#define CURRENT_LIMITS "15:8 Max s400uV,7:0 Min s400uV"
#define SOC_LIMITS "15:8 Max 1%,7:0 Min 1%"
#define VEMPTY "15:7 VE 10mV,6:0 VR 40mV"
#define HIB_CFG "15 EnHib,14:12 HibEnterTime,11:8 HibThreshold,4:3 HibExitTime,2:0 HibScalar"
#define THRESHOLD_FLAGS "14 Smx,13 Tmx,12 Vmx,10 Smn,9 Tmn,8 Vmn,7 dSOCi,6 Imx,2 Imn,1 POR"
#define LOCKS "4 LOCK5,3 LOCK4,2 LOCK3,1 LOCK2,0 LOCK1"

/* The first that has an address counts. */
extern const CatalogEntry m5_catalog[], gauge_catalog[], nonvolatile_catalog[], protector_catalog[];
extern const CatalogEntry max1720x_catalog[], max1726x_catalog[], max17263_catalog[], max1730x_catalog[],
        max17332_catalog[];
