# shellcheck shell=bash
# How the scripts build. To be sourced, with the top of the source tree as the current directory.

TEST_BUILD_DIR=$(realpath --canonicalize-missing "${GAUGED_BUILD_DIR:-build-test}")
TEST_BUILD_OPTIONS=(-Dwerror=true "-Db_sanitize=address,undefined" -Db_lundef=false)
# shellcheck disable=SC2034 # For tests/guest.
GUEST_CACHE=$(realpath --canonicalize-missing "${GAUGED_GUEST_CACHE:-build-guest/cache}")

# build DIRECTORY [MESON_OPTION...]
build() {
    local directory=$1 output
    shift

    echo "Building in $directory" >&2
    if [[ ! -e $directory/build.ninja ]] && ! output=$(meson setup "$directory" "$@" 2>&1); then
        echo "$output" >&2
        return 1
    fi
    ninja -C "$directory" --quiet >&2
}

build_for_tests() {
    build "$TEST_BUILD_DIR" "${TEST_BUILD_OPTIONS[@]}"
}
