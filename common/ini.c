#include "common/ini.h"

/* Unlike g_strstrip(), this knows the no-break spaces that come with text copied from a web page. */
static char *trim(char *text) {
        while (*text && g_unichar_isspace(g_utf8_get_char(text)))
                text = g_utf8_next_char(text);

        char *end = text;
        for (char *p = text; *p; p = g_utf8_next_char(p))
                if (!g_unichar_isspace(g_utf8_get_char(p)))
                        end = g_utf8_next_char(p);

        *end = '\0';
        return text;
}

static void cut_comment(char *line) {
        bool quoted = false;

        for (char *p = line; *p; p++) {
                bool after_space = p == line || g_ascii_isspace(p[-1]) || p[-1] == ']';

                if (*p == '"')
                        quoted = !quoted && strchr(p + 1, '"');
                else if (!quoted && after_space &&
                         (*p == '#' || *p == ';' || (p[0] == '/' && p[1] == '/'))) {
                        *p = '\0';
                        return;
                }
        }
}

static char *unquote(char *value) {
        size_t length = strlen(value);

        if (length < 2 || (value[0] != '"' && value[0] != '\'') || value[length - 1] != value[0])
                return value;

        value[length - 1] = '\0';
        return value + 1;
}

IniLine ini_split(char *line) {
        line = trim(line);
        cut_comment(line);
        line = trim(line);

        size_t length = strlen(line);
        if (length == 0)
                return (IniLine){ INI_BLANK };

        if (line[0] == '[' && line[length - 1] == ']') {
                line[length - 1] = '\0';
                return (IniLine){ INI_SECTION, trim(line + 1) };
        }

        char *equals = strchr(line, '=');
        if (!equals)
                return (IniLine){ INI_OTHER, line };

        *equals = '\0';
        return (IniLine){ INI_ASSIGNMENT, trim(line), unquote(trim(equals + 1)) };
}
