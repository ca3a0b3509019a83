#include "simulator/nonvolatile.h"

#include "simulator/alerts.h"

enum {
        REG_N_VOLT_TEMP = 0x1aa,
        REG_N_MAX_MIN_CURR = 0x1ab,
        REG_N_MAX_MIN_VOLT = 0x1ac,
        REG_N_MAX_MIN_TEMP = 0x1ad,
        REG_N_FULL_CAP_FLT = 0x1ae,
        REG_N_TIMER_H = 0x1af,
};

#define NV_CFG2_EN_FC 9
#define NV_CFG2_EN_VT 10
#define NV_CFG2_EN_MMC 11
#define NV_CFG2_EN_MMV 12
#define NV_CFG2_EN_MMT 13
#define NV_CFG2_EN_T 15
#define N_CONFIG_TALRT_EN 0
#define N_CONFIG_DSOC_EN 1
#define LOCK1 0

void nonvolatile_apply(Chip *chip, const Copy *copies) {
        for (const Copy *copy = copies; copy->to != 0; copy++)
                if (copy->enable_reg == 0 || chip_bit(chip, copy->enable_reg, copy->enable_bit))
                        chip->words[copy->to] = chip->words[copy->from];
}

/* It ends where the history window starts. */
static size_t block_size(const Chip *chip) {
        const LifeLogLayout *layout = chip->part->family->life_log;

        return (layout ? layout->window - (size_t) NV_FIRST : NV_WORDS) * sizeof(chip->words[0]);
}

void nonvolatile_copy(Chip *chip) {
        memcpy(chip->nv.words, &chip->words[NV_FIRST], block_size(chip));
}

void nonvolatile_recall(Chip *chip) {
        memcpy(&chip->words[NV_FIRST], chip->nv.words, block_size(chip));
}

void nonvolatile_save_if_due(Chip *chip) {
        const Family *family = chip->part->family;

        if (!family->save || chip_bit(chip, REG_LOCK, LOCK1) || lifelog_is_full(chip) ||
            !family->save_is_due(chip))
                return;

        family->save(chip);
        memcpy(&chip->nv.words[REG_N_LEARNED_FIRST - NV_FIRST], &chip->words[REG_N_LEARNED_FIRST],
               PAGE_WORDS * sizeof(uint16_t));
        lifelog_append(chip);
        chip->saves++;
}

void nonvolatile_restore_common(Chip *chip, unsigned nv_cfg2) {
        const RegisterMap *map = &chip->part->family->map;
        uint16_t *words = chip->words;
        uint16_t full =
                words[chip_bit(chip, nv_cfg2, NV_CFG2_EN_FC) ? REG_N_FULL_CAP_REP : REG_N_FULL_CAP_NOM];

        words[REG_FULL_CAP_NOM] = words[REG_N_FULL_CAP_NOM];
        words[map->full_cap_rep] = words[map->full_cap] = full;
        if (chip_bit(chip, nv_cfg2, NV_CFG2_EN_T))
                words[REG_TIMER_H] = words[REG_N_TIMER_H];

        /* What holds without enDC and enICT. */
        words[REG_DESIGN_CAP] = full;
        words[REG_ICHG_TERM] = word_signed(full * CURRENT_PER_CAPACITY / 3);
}

void nonvolatile_save_common(Chip *chip, unsigned nv_cfg2) {
        const RegisterMap *map = &chip->part->family->map;
        uint16_t *words = chip->words;
        const Copy copies[] = {
                { REG_N_FULL_CAP_NOM, REG_FULL_CAP_NOM },
                { REG_N_FULL_CAP_REP, map->full_cap_rep, nv_cfg2, NV_CFG2_EN_FC },
                { REG_N_MAX_MIN_CURR, map->max_min_curr, nv_cfg2, NV_CFG2_EN_MMC },
                { REG_N_MAX_MIN_VOLT, map->max_min_volt, nv_cfg2, NV_CFG2_EN_MMV },
                { REG_N_MAX_MIN_TEMP, map->max_min_temp, nv_cfg2, NV_CFG2_EN_MMT },
                { REG_N_TIMER_H, REG_TIMER_H, nv_cfg2, NV_CFG2_EN_T },
                {},
        };

        nonvolatile_apply(chip, copies);
        if (chip_bit(chip, nv_cfg2, NV_CFG2_EN_VT))
                words[REG_N_VOLT_TEMP] = (words[REG_AVG_VCELL] & 0xff80) | words[REG_AVG_TA] >> 9;
        if (lifelog_forecasts(chip))
                words[REG_N_FULL_CAP_FLT] = words[REG_FULL_CAP_NOM];

        words[map->max_min_volt] = 0x00ff;
        words[map->max_min_temp] = words[map->max_min_curr] = 0x807f;
}

void nonvolatile_restore_config(Chip *chip, uint16_t as_config) {
        const RegisterMap *map = &chip->part->family->map;

        chip->words[map->config] = chip->words[REG_N_CONFIG] & as_config;
        chip_set_bit(chip, map->config2, CONFIG2_TALRT_EN, chip_bit(chip, REG_N_CONFIG, N_CONFIG_TALRT_EN));
        chip_set_bit(chip, map->config2, CONFIG2_DSOC_EN, chip_bit(chip, REG_N_CONFIG, N_CONFIG_DSOC_EN));
}
