#!/bin/sh
# Writes the C source of schema/migrations.h for the SQL files given, in their order.
set -eu

echo '#include "schema/migrations.h"'
echo 'const char *const migrations[] = {'
for file in "$@"; do
        sed -e 's/[\\"]/\\&/g' -e 's/.*/"&\\n"/' "$file"
        echo ','
done
echo '};'
echo "const int n_migrations = $#;"
