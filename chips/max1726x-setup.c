/* Loads a model and learned parameters into a MAX1726x or MAX20357, in the order of the vendor's Software
 * Implementation Guide.
 *
 * A reset half way must not go unseen, though clearing POR erases the chip's own word of it. So two marks
 * that a reset wipes overlap: HibCfg is 0 from the first write on, and Config.VS is set before HibCfg goes
 * back. */

#include "chips/chip-private.h"

#define TRIES 4

#define HIB_CFG_DEFAULT 0x870c
#define MODEL_CFG_REFRESH BIT(15)
#define MODEL_CFG_CHIPS_OWN (BIT(3) | BIT(2))
#define MODEL_CFG_OURS (BIT(13) | BIT(10) | 0x00f0)
#define CONFIG_TSEL BIT(15)
#define CONFIG_THERMISTOR (CONFIG_TSEL | BIT(9) | BIT(4))
#define CONFIG2_LDMDL BIT(5)
#define DP_ACC_200_PERCENT 0x0c80
#define FULL_PERCENT_WORD 25600

#define WAKE_SETTLE_USEC (25 * USEC_PER_MSEC)
#define OUTPUTS_VALID_USEC (400 * USEC_PER_MSEC)
#define REFRESH_BOUND_USEC (2 * USEC_PER_SEC)
#define LDMDL_BOUND_USEC (10 * USEC_PER_SEC)
#define LDMDL_POLL_USEC (10 * USEC_PER_MSEC)

/* Writes those of the registers that the model gives. The list ends with REG_COUNT. */
static int write_given(Chip *chip, const Model *model, const Register *registers) {
        int r = 0;

        for (; *registers != REG_COUNT && r >= 0; registers++)
                if (model->given[*registers])
                        r = chip_write_verified(chip, *registers, model->words[*registers]);

        return r;
}

#define WRITE_GIVEN(chip, model, ...) write_given(chip, model, (const Register[]){ __VA_ARGS__, REG_COUNT })

static int wake(Chip *chip) {
        int r = chip_command(chip, COMMAND_SOFT_WAKEUP);
        if (r >= 0)
                r = chip_write(chip, REG_HIB_CFG, 0);
        if (r >= 0)
                r = chip_command(chip, COMMAND_NONE);

        return r < 0 ? r : chip_wait(chip, WAKE_SETTLE_USEC);
}

static int write_lock(Chip *chip, uint16_t first, uint16_t second) {
        int r = chip_write_at(chip, REG_MODEL_LOCK, 0, first);

        return r < 0 ? r : chip_write_at(chip, REG_MODEL_LOCK, 1, second);
}

/* Whether the table reads as 'expected'. A locked one reads as zeros, but so may one that is not. */
static int table_reads(Chip *chip, const uint16_t expected[static MODEL_TABLE_WORDS]) {
        size_t count = chip->bus->can_burst ? MODEL_TABLE_WORDS : 1;
        uint16_t words[MODEL_TABLE_WORDS];

        for (unsigned i = 0; i < MODEL_TABLE_WORDS; i += count) {
                int r = chip_read_words(chip, chip_address_of(chip, REG_MODEL_TABLE, i), words + i, count);
                if (r < 0)
                        return r;
        }

        return memcmp(words, expected, sizeof(words)) == 0;
}

/* An unlocked chip does not gauge, so this goes on through errors. */
int max1726x_lock(Chip *chip) {
        static const uint16_t zeros[MODEL_TABLE_WORDS];
        int r = 0;

        for (unsigned i = 0; i < TRIES && r <= 0; i++) {
                r = write_lock(chip, 0, 0);
                if (r >= 0)
                        r = table_reads(chip, zeros);
        }

        return r == 0 ? -EPERM : MIN(r, 0);
}

static int write_table_once(Chip *chip, const Model *model) {
        int r = write_lock(chip, 0x0059, 0x00c4);

        for (unsigned i = 0; i < MODEL_TABLE_WORDS && r >= 0; i++)
                r = chip_write_at(chip, REG_MODEL_TABLE, i, model->table[i]);
        if (r >= 0)
                r = WRITE_GIVEN(chip, model, REG_RCOMP_SEG);
        if (r >= 0)
                r = table_reads(chip, model->table);

        return r == 0 ? -EPERM : r;
}

static int write_table(Chip *chip, const Model *model) {
        int r = -EPERM;

        for (unsigned i = 0; i < TRIES && r == -EPERM; i++)
                r = write_table_once(chip, model);

        int locked = max1726x_lock(chip);
        return r < 0 ? r : locked;
}

static int write_model_cfg(Chip *chip, const Model *model, uint16_t refresh) {
        uint16_t former;

        int r = chip_read_stable(chip, REG_MODEL_CFG, &former);
        if (r < 0)
                return r;

        return chip_write(chip, REG_MODEL_CFG,
                          (model->words[REG_MODEL_CFG] & ~MODEL_CFG_CHIPS_OWN) |
                                  (former & MODEL_CFG_CHIPS_OWN) | refresh);
}

/* Yields whether the three stayed as written: the chip derives each from the others. */
static int write_full_cap_nom(Chip *chip, uint16_t full_cap_nom) {
        const struct {
                Register reg;
                uint16_t word;
        } words[] = { { REG_DQ_ACC, full_cap_nom / 2 },
                      { REG_DP_ACC, DP_ACC_200_PERCENT },
                      { REG_FULL_CAP_NOM, full_cap_nom } };
        int r = 0;

        for (size_t i = 0; i < G_N_ELEMENTS(words) && r >= 0; i++) {
                if (words[i].reg == REG_FULL_CAP_NOM)
                        r = chip_wait(chip, 10 * USEC_PER_MSEC);
                if (r >= 0)
                        r = chip_write(chip, words[i].reg, words[i].word);
        }

        for (size_t i = 0; i < G_N_ELEMENTS(words) && r >= 0; i++) {
                r = chip_read_stable(chip, words[i].reg, NULL);
                if (r >= 0 && chip->words[words[i].reg] != words[i].word)
                        return 0;
        }

        return r < 0 ? r : 1;
}

static int write_capacities(Chip *chip, const Model *model) {
        uint16_t full_cap_nom = model->words[REG_FULL_CAP_NOM], vfsoc;

        int r = WRITE_GIVEN(chip, model, REG_FULL_CAP_REP);

        for (unsigned i = 0; i < TRIES && r == 0; i++)
                r = write_full_cap_nom(chip, full_cap_nom);
        if (r <= 0)
                return r ?: -EPERM;

        r = chip_read_stable(chip, REG_VFSOC, &vfsoc);
        if (r < 0)
                return r;

        uint16_t charge = MIN((uint32_t) vfsoc * full_cap_nom / FULL_PERCENT_WORD, (uint32_t) UINT16_MAX);
        r = chip_write(chip, REG_MIX_CAP, charge);
        if (r >= 0)
                r = chip_write(chip, REG_AV_CAP, charge);

        return r < 0 ? r : chip_wait(chip, 200 * USEC_PER_MSEC);
}

static int load_table_into_gauge(Chip *chip) {
        uint16_t config2;

        int r = chip_read_stable(chip, REG_CONFIG2, &config2);
        if (r >= 0)
                r = chip_write(chip, REG_CONFIG2,
                               (config2 & ~chip->family->config2_commands) | CONFIG2_LDMDL);

        for (int64_t waited_usec = 0; r >= 0; waited_usec += LDMDL_POLL_USEC) {
                r = chip_wait_for(chip, REG_CONFIG2, CONFIG2_LDMDL, 0, 0);
                if (r != -ETIME || waited_usec >= LDMDL_BOUND_USEC)
                        break;

                r = chip_write(chip, REG_CURRENT, 0);
                if (r >= 0)
                        r = chip_write(chip, REG_AVG_CURRENT, 0);
                if (r >= 0)
                        r = chip_wait(chip, LDMDL_POLL_USEC);
        }

        return r;
}

static int load_full(Chip *chip, const Model *model, GError **error) {
        /* The guide leaves ModelCfg out, and the chemistry with it. A Refresh would replace the table. */
        int r = write_model_cfg(chip, model, 0);
        if (r >= 0)
                r = write_table(chip, model);
        if (r < 0)
                return chip_step(r, "write the model's table", error);

        r = chip_wait(chip, 100 * USEC_PER_MSEC);
        if (r >= 0)
                r = chip_write_verified(chip, REG_REP_CAP, 0);
        if (r >= 0)
                r = WRITE_GIVEN(chip, model, REG_DESIGN_CAP);
        if (r >= 0)
                r = write_capacities(chip, model);
        if (r >= 0)
                r = WRITE_GIVEN(chip, model, REG_ICHG_TERM, REG_VEMPTY, REG_RCOMP0, REG_TEMP_CO,
                                REG_QR_TABLE00, REG_QR_TABLE10, REG_QR_TABLE20, REG_QR_TABLE30,
                                REG_LEARN_CFG, REG_RELAX_CFG, REG_FULL_SOC_THR, REG_MISC_CFG);
        if (r < 0)
                return chip_step(r, "write the model's parameters", error);

        r = chip_step(load_table_into_gauge(chip), "load the model (Config2.LdMdl)", error);
        if (r < 0)
                return r;

        return chip_step(WRITE_GIVEN(chip, model, REG_QR_TABLE20, REG_QR_TABLE30),
                         "write the model's parameters", error);
}

static int load_ez(Chip *chip, const Model *model, bool has_learned, GError **error) {
        int r = WRITE_GIVEN(chip, model, REG_DESIGN_CAP, REG_ICHG_TERM, REG_VEMPTY, REG_LEARN_CFG,
                            REG_FULL_SOC_THR);
        if (r < 0)
                return chip_step(r, "write the model's parameters", error);

        r = write_model_cfg(chip, model, MODEL_CFG_REFRESH);
        if (r >= 0)
                r = chip_wait_for(chip, REG_MODEL_CFG, MODEL_CFG_REFRESH, 0, REFRESH_BOUND_USEC);
        if (r < 0)
                return chip_step(r, "load the model (ModelCfg.Refresh)", error);

        /* Only now: the refresh overwrites these. */
        r = WRITE_GIVEN(chip, model, REG_RCOMP0, REG_TEMP_CO, REG_QR_TABLE00, REG_QR_TABLE10, REG_QR_TABLE20,
                        REG_QR_TABLE30, REG_RELAX_CFG, REG_MISC_CFG);
        if (r >= 0 && has_learned)
                r = write_capacities(chip, model);

        return chip_step(r, "write the learned parameters", error);
}

static int write_settings(Chip *chip, const Model *model) {
        uint16_t config =
                model->words[REG_CONFIG] | CONFIG_STICKY | (model->has_thermistor ? CONFIG_THERMISTOR : 0);
        uint16_t config_mask = CONFIG_STICKY | CONFIG_TSEL | CONFIG_SHDN | CONFIG_COMMSH | config;

        int r = WRITE_GIVEN(chip, model, REG_CYCLES, REG_SOC_HOLD, REG_TGAIN, REG_TOFF, REG_CONFIG2);
        if (r >= 0 && !chip->part->internal_sense_nohm)
                r = WRITE_GIVEN(chip, model, REG_CG_TEMP_CO);
        if (r >= 0 && model->given[REG_CURVE])
                r = chip_update(chip, REG_CURVE, model->words[REG_CURVE] > 0xff ? 0xffff : 0x00ff,
                                model->words[REG_CURVE]);

        return r < 0 ? r
                     : chip_update(chip, REG_CONFIG, model->given[REG_CONFIG] ? 0xffff : config_mask,
                                   config);
}

/* The model, with what was learned in place of its starting values. */
static Model merge(const Chip *chip, const Learned *learned) {
        static const struct {
                LearnedWord word;
                Register reg;
        } learned_words[] = { { LEARNED_RCOMP0, REG_RCOMP0 },
                              { LEARNED_TEMP_CO, REG_TEMP_CO },
                              { LEARNED_FULL_CAP_REP, REG_FULL_CAP_REP },
                              { LEARNED_FULL_CAP_NOM, REG_FULL_CAP_NOM } };
        Model model = *chip->model;

        model.words[REG_FULL_CAP_REP] = model.words[REG_FULL_CAP_NOM] = model.words[REG_DESIGN_CAP];
        model.words[REG_CYCLES] = chip_cycles_word(chip, learned->cycles_percent);
        model.given[REG_FULL_CAP_REP] = model.given[REG_CYCLES] = true;

        for (size_t i = 0; i < G_N_ELEMENTS(learned_words) && learned->present; i++) {
                model.words[learned_words[i].reg] = learned->words[learned_words[i].word];
                model.given[learned_words[i].reg] = true;
        }

        return model;
}

static int load(Chip *chip, const Learned *learned, GError **error) {
        Model model = merge(chip, learned);
        uint16_t hib_cfg;

        int r = chip_step(wake(chip), "wake the gauge", error);
        if (r < 0)
                return r;

        /* It may have been reset just before the mark was set. */
        r = chip_wait_for(chip, REG_FSTAT, FSTAT_DNR, 0, 0);
        if (r < 0)
                return chip_step(r == -ETIME ? -EAGAIN : r, "set the gauge up", error);

        r = chip_step(max1726x_lock(chip), "lock the model", error);
        if (r < 0)
                return r;

        r = model.kind == MODEL_FULL ? load_full(chip, &model, error)
                                     : load_ez(chip, &model, learned->present, error);
        if (r < 0)
                return r;

        r = write_settings(chip, &model);
        if (r >= 0)
                r = chip_wait(chip, OUTPUTS_VALID_USEC);
        if (r >= 0)
                r = chip_read_stable(chip, REG_HIB_CFG, &hib_cfg);

        return chip_step(r >= 0 && hib_cfg != 0 ? -EAGAIN : r, "write the gauge's settings", error);
}

/* 0 is what an interrupted set-up leaves. */
static int restore_hibernation(Chip *chip, uint16_t former) {
        int r = chip_command(chip, COMMAND_NONE);
        int updated = chip_update(chip, REG_HIB_CFG, 0xffff, former ?: HIB_CFG_DEFAULT);

        return r < 0 ? r : updated;
}

int max1726x_set_up(Chip *chip, const Learned *learned, GError **error) {
        uint16_t hib_cfg, config;

        int r = chip_wait_until_ready(chip, error);
        if (r < 0)
                return r;

        r = chip_step(chip_read_stable(chip, REG_HIB_CFG, &hib_cfg), "read HibCfg", error);
        if (r < 0)
                return r;

        r = load(chip, learned, error);
        int restored = restore_hibernation(chip, hib_cfg);
        if (r < 0 || restored < 0)
                return r < 0 ? r : chip_step(restored, "restore hibernation", error);

        r = chip_clear_reset_flags(chip);
        if (r >= 0)
                r = chip_read_stable(chip, REG_CONFIG, &config);

        return chip_step(r >= 0 && !(config & CONFIG_VS) ? -EAGAIN : r, "finish the set-up", error);
}

int max1726x_holds_model(Chip *chip) {
        static const struct {
                Register reg;
                uint16_t mask;
        } telltales[] = { { REG_DESIGN_CAP, 0xffff },
                          { REG_ICHG_TERM, 0xffff },
                          { REG_VEMPTY, 0xffff },
                          { REG_MODEL_CFG, MODEL_CFG_OURS } };
        uint16_t word;

        for (size_t i = 0; i < G_N_ELEMENTS(telltales); i++) {
                int r = chip_read_stable(chip, telltales[i].reg, &word);
                if (r < 0)
                        return r;
                if ((word ^ chip->model->words[telltales[i].reg]) & telltales[i].mask)
                        return 0;
        }

        int r = chip_read_stable(chip, REG_HIB_CFG, &word);
        return r < 0 ? r : word != 0;
}

int max1726x_put_back(Chip *chip) {
        uint16_t word;

        int r = chip_read_stable(chip, REG_CONFIG2, &word);
        if (r >= 0)
                r = max1726x_hide_serial(chip, word);
        if (r < 0 || !chip->model)
                return r;

        r = max1726x_lock(chip);
        if (r >= 0)
                r = chip_read_stable(chip, REG_HIB_CFG, &word);

        return r < 0 || word != 0 ? r : restore_hibernation(chip, 0);
}
