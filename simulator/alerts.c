#include "simulator/alerts.h"

#define CONFIG_BER 0
#define CONFIG_BEI 1
#define CONFIG_VS BIT(12)
#define CONFIG_TS BIT(13)
#define CONFIG_SS BIT(14)

/* Each upper flag lies this far above its lower one. */
#define MAX_FLAG_OFFSET 4
#define FLAG_PAIR(min_flag) (BIT(min_flag) | BIT((min_flag) + MAX_FLAG_OFFSET))

/* The flags that dSOCen and TAlrtEn hold back at present. */
static unsigned disabled_flags(const Chip *chip) {
        unsigned config2 = chip->part->family->map.config2;

        return (chip_bit(chip, config2, CONFIG2_DSOC_EN) ? 0 : BIT(STATUS_DSOCI)) |
               (chip_bit(chip, config2, CONFIG2_TALRT_EN) ? 0 : FLAG_PAIR(STATUS_TMN));
}

/* A threshold's step is 256 of the measurement's. The end of the range turns it off. */
static unsigned exceeded(uint16_t sample, uint16_t thresholds, bool is_signed, unsigned min_flag) {
        unsigned flip = is_signed ? 0x8000 : 0; /* makes signed words compare as unsigned ones */
        unsigned now = sample ^ flip, max = (thresholds & 0xff00) ^ flip,
                 min = (thresholds << 8 & 0xff00) ^ flip;

        return (now < min ? BIT(min_flag) : 0) |
               (now > max && max != 0xff00 ? BIT(min_flag + MAX_FLAG_OFFSET) : 0);
}

void alerts_task(Chip *chip, uint16_t soc_before) {
        static const uint16_t soc_sources[] = { REG_REP_SOC, REG_AV_SOC, REG_MIX_SOC, REG_VFSOC };
        const Family *family = chip->part->family;
        const RegisterMap *map = &family->map;
        uint16_t *words = chip->words;
        const struct {
                unsigned reg, thresholds, min_flag, sticky;
                bool is_signed;
        } checks[] = {
                { map->vcell, REG_VALRT_TH, STATUS_VMN, CONFIG_VS, false },
                { map->temp, REG_TALRT_TH, STATUS_TMN, CONFIG_TS, true },
                { soc_sources[words[map->misc_cfg] & 3], REG_SALRT_TH, STATUS_SMN, CONFIG_SS, false },
                { map->current, map->ialrt_th, STATUS_IMN, family->sticky_current, true },
        };
        unsigned raised = soc_before >> 8 != words[REG_REP_SOC] >> 8 ? BIT(STATUS_DSOCI) : 0;

        for (size_t i = 0; i < G_N_ELEMENTS(checks); i++) {
                if (!(words[map->config] & checks[i].sticky))
                        words[REG_STATUS] &= (uint16_t) ~FLAG_PAIR(checks[i].min_flag);

                raised |= exceeded(words[checks[i].reg], words[checks[i].thresholds], checks[i].is_signed,
                                   checks[i].min_flag);
        }

        words[REG_STATUS] |= (uint16_t) (raised & ~(disabled_flags(chip) & family->gated_flags));
}

bool alerts_pull_alrt(const Chip *chip) {
        const Family *family = chip->part->family;
        unsigned config = family->map.config, enabled = BIT(STATUS_DSOCI);

        if (chip_bit(chip, config, CONFIG_AEN))
                enabled |= FLAG_PAIR(STATUS_VMN) | FLAG_PAIR(STATUS_TMN) | FLAG_PAIR(STATUS_SMN) |
                           FLAG_PAIR(STATUS_IMN);
        if (chip_bit(chip, config, CONFIG_BEI))
                enabled |= family->presence_flags & BIT(STATUS_BI);
        if (chip_bit(chip, config, CONFIG_BER))
                enabled |= family->presence_flags & BIT(STATUS_BR);

        bool alerting = chip->words[REG_STATUS] & enabled & ~disabled_flags(chip);
        return family->pulls_alrt ? family->pulls_alrt(chip, alerting) : alerting;
}
