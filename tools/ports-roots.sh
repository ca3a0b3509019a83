# shellcheck shell=bash
# The other Debian systems that tools/test-ports builds for. None of them touches the host's dpkg. To be sourced,
# with the top of the source tree as the current directory.

source tests/guest/machine/machine.sh

PORTS_DIR=$(realpath --canonicalize-missing "${GAUGED_PORTS_DIR:-build-ports}")
# Where cached() puts things.
GUEST_CACHE=$PORTS_DIR/cache

# unpack_sysroot SUITE ARCHITECTURE PACKAGE...: into ./root, without running anything of theirs.
unpack_sysroot() {
    local suite=$1 architecture=$2 package link
    local apt=(env "APT_CONFIG=$PWD/apt/config" apt-get -qq -o "APT::Architecture=$architecture"
        -o "APT::Architectures=$architecture")
    shift 2

    private_apt "$suite"
    "${apt[@]}" update
    "${apt[@]}" install --download-only --no-install-recommends "$@"

    mkdir -p root/usr/lib
    ln -s usr/lib root/lib
    for package in apt/cache/archives/*.deb; do
        dpkg-deb --fsys-tarfile "$package" | tar -x -C root --keep-directory-symlink
    done

    # An absolute link would lead to the host's files.
    find root -type l -lname '/*' | while read -r link; do
        ln -sfnr "root$(readlink "$link")" "$link"
    done
}

# provide_sysroot SUITE ARCHITECTURE: the libraries that we link, in $GUEST_CACHE/SUITE-ARCHITECTURE/root.
provide_sysroot() {
    local package libraries=()

    for package in "${BUILD_PACKAGES[@]}"; do
        [[ $package != lib*-dev ]] || libraries+=("$package")
    done
    cached "$1-$2" "${libraries[*]}" unpack_sysroot "$1" "$2" "${libraries[@]}" tzdata
}

# By way of an archive without /dev, so that nothing is ever mounted in a directory that we remove.
unpack_system() {
    local suite=$1 mirror
    mirror=$(debian_mirror)
    shift

    mkdir root
    as_root mmdebstrap --quiet --variant=essential --include="$*" "$suite" - "deb $mirror $suite main" |
        tar -x -C root --exclude='./dev/*'
}

# provide_system SUITE: a system with the compilers, in $GUEST_CACHE/SUITE/root.
provide_system() {
    local packages=("${BUILD_PACKAGES[@]}" "${PORTS_SYSTEM_PACKAGES[@]}")

    cached "$1" "${packages[*]}" unpack_system "$1" "${packages[@]}"
}

# in_system SUITE COMMAND...: runs the command there as this user, with the source tree and $PORTS_DIR at their
# usual paths. The mounts end with the command.
in_system() {
    local root=$GUEST_CACHE/$1/root
    shift

    # shellcheck disable=SC2016 # For the inner shell.
    as_root unshare --mount bash -euc '
        root=$1 source=$2 ports=$3 user=$4
        shift 4
        for path in /dev /proc "$source" "$ports"; do
            mkdir -p "$root$path"
            mount --bind "$path" "$root$path"
        done
        exec chroot --userspec="$user" "$root" env -i -C "$source" PATH=/usr/bin LANG=C.UTF-8 "$@"
    ' - "$root" "$PWD" "$PORTS_DIR" "$(id -u):$(id -g)" "$@"
}
