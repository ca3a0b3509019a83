/* MAX1726x user guide, "ModelGauge m5 Registers". */

#include "chips/catalog/tables.h"

const CatalogEntry max1726x_catalog[] = {
        { 0x017, "Cycles", W, "15:0 Count 0.01cycles" },
        { 0x01d, "Config", W,
          "15 TSel,14 SS,13 TS,12 VS,11 IS,10 THSH,9 Ten,8 Tex,7 SHDN,6 COMMSH,4 ETHRM,3 FTHRM,2 Aen,1 "
          "Bei,0 Ber" },
        { 0x034, "DieTemp", R, "C" },
        { 0x043, "RGain", W },
        { 0x049, "ConvgCfg", W },
        { 0x0b0, "Status2", R, "13 AtRateReady,12 DPReady,8 SNReady,5 FullDet,1 Hib" },
        { 0x0b1, "Power", R },
        { 0x0b2, "UserMem2", W },
        { 0x0b3, "AvgPower", R },
        { 0x0b5, "TTFCfg", W },
        { 0x0b6, "CVMixCap", W },
        { 0x0b7, "CVHalfTime", W },
        { 0x0b8, "CGTempCo", W },
        { 0x0b9, "Curve", W, "15:8 CGCurve,7:0 TCurve" },
        { 0x0bb, "Config2", W,
          "13 AtRateEn,12 DPEn,11:8 POWR,7 dSOCen,6 TAlrtEn,5 LdMdl,3:2 DRCfg,1 CPMode" },
        { 0x0bd, "RippleCfg", W },
        { 0x0d0, "UserMem3", W },
        { 0x0d1, "ScOcvLim", W, "15:7 LowLimit 5mV+2560,6:0 Delta 2.5mV" },
        { 0x0d2, "VGain", W },
        { 0x0d3, "SOCHold", W, "12 HoldEn99,11:5 EmptyVoltHold 10mV,4:0 EmptySOCHold 0.5%" },
        { 0x0d4, "MaxPeakPower", R },
        { 0x0d5, "SusPeakPower", R },
        { 0x0d6, "PackResistance", W, "Ohm" },
        { 0x0d7, "SysResistance", W, "Ohm" },
        { 0x0d8, "MinSysVoltage", W, "V" },
        { 0x0d9, "MPPCurrent", R, "A" },
        { 0x0da, "SPPCurrent", R, "A" },
        { 0x0db, "ModelCfg", W, "15 Refresh,13 R100,10 VChg,7:4 ModelID" },
        {},
};

const CatalogEntry max17263_catalog[] = {
        { 0x037, "LEDCfg3", W, "15 FullSpd,13 CustLEDCtrl" },
        { 0x040, "LEDCfg1", W, "15:13 LEDTimer,12:10 AniStep,9:8 AniMd,7:6 LEDMd,5 LChg,4 GrEn,3:0 Nbars" },
        { 0x04b, "LEDCfg2", W,
          "15 DLED,14:9 VLED 40mV,8 EnAutoLEDCnt,7 GBlink,6 EBlink,5 FBlink,4:0 Brightness" },
        {},
};
