# shellcheck shell=bash
# What a scenario calls: build_for_guest and in_guest. To be sourced, with the top of the source tree as the
# current directory.

source tools/packages.sh
source tools/build.sh

MACHINE=$PWD/tests/guest/machine
# A scenario may change these before it calls in_guest.
GUEST_SUITE=bookworm
GUEST_INIT="sh"
GUEST_TIMEOUT=900
GUEST_DISK=tests
GUEST_QEMU_OPTIONS=()
GUEST_PACKAGES=("${GUEST_SYSTEM_PACKAGES[@]}" "${TEST_PACKAGES[@]}")
GUEST_OUT=$GUEST_CACHE/out/$(basename "$0")

debian_mirror() {
    # shellcheck disable=SC2016 # The format is apt's.
    local query=(apt-get indextargets --format '$(REPO_URI)' 'Label: Debian' 'Identifier: Packages')

    [[ $("${query[@]}") ]] || as_root apt-get -qq update >&2
    if ! "${query[@]}" | sed -n 1p | grep .; then
        echo "apt knows no Debian mirror. Add one to /etc/apt/sources.list." >&2
        return 1
    fi
}

# private_apt SUITE: writes ./apt/config, with which apt sees only that suite and leaves the host's state alone.
private_apt() {
    local mirror
    mirror=$(debian_mirror)

    mkdir -p apt/{lists/partial,cache/archives/partial,parts}
    touch apt/status
    echo "deb $mirror $1 main" >apt/sources.list
    cat >apt/config <<END
Dir::Etc::sourcelist "$PWD/apt/sources.list";
Dir::Etc::sourceparts "$PWD/apt/parts";
Dir::Cache "$PWD/apt/cache";
Dir::State::lists "$PWD/apt/lists";
Dir::State::status "$PWD/apt/status";
APT::Sandbox::User "$(id -un)";
END
    APT_CONFIG=$PWD/apt/config apt-get -qq update
}

# cached NAME INPUTS COMMAND...: runs the command in an empty $GUEST_CACHE/NAME, unless it has already
# succeeded there with the same inputs.
cached() {
    local directory=$GUEST_CACHE/$1 stamp
    stamp=$(sha256sum <<<"$2")
    shift 2

    [[ -e $directory/stamp && $(<"$directory/stamp") == "$stamp" ]] && return
    echo "Preparing $directory" >&2
    rm -rf "$directory"
    mkdir -p "$directory"
    (
        cd "$directory" || exit
        "$@" >&2
        rm -rf apt
    )
    echo "$stamp" >"$directory/stamp"
}

make_kernel() {
    private_apt bookworm
    "$MACHINE/make-kernel" "$PWD/apt/config"
}

make_disk() {
    local mirror
    mirror=$(debian_mirror)
    as_root "$MACHINE/make-disk" "$mirror" "$@"
}

unpack_libgpiod2() {
    local package

    private_apt bookworm-backports
    APT_CONFIG=$PWD/apt/config apt-get -qq download libgpiod-dev libgpiod3
    for package in *.deb; do
        dpkg --extract "$package" .
    done
    ln -s usr/lib/x86_64-linux-gnu lib
    sed -i "s,^prefix=.*,prefix=$PWD/usr," lib/pkgconfig/libgpiod.pc
}

# build_for_guest 1|2: builds against that version of libgpiod. The guest sees it as /cache/build-libgpiodN.
build_for_guest() {
    local options=()

    if (($1 == 2)); then
        cached libgpiod2 "$GUEST_CACHE" unpack_libgpiod2
        options=("-Dpkg_config_path=$GUEST_CACHE/libgpiod2/lib/pkgconfig")
    fi
    build "$GUEST_CACHE/build-libgpiod$1" "${TEST_BUILD_OPTIONS[@]}" "${options[@]}"
}

prepare_guest() {
    cached kernel "$(cat "$MACHINE"/{make-kernel,init,i2c-memory.c.in})" make_kernel
    cached "$GUEST_DISK-$GUEST_SUITE" "$(cat "$MACHINE/make-disk") ${GUEST_PACKAGES[*]}" \
        make_disk "$GUEST_SUITE" "${GUEST_PACKAGES[@]}"
}

# in_guest COMMAND...: boots, runs the command as root in /source, and yields its output and status. The guest
# has no network, and its disk is discarded. What it writes to /out is kept in $GUEST_OUT.
in_guest() {
    local out=$GUEST_OUT

    prepare_guest
    rm -rf "$out"
    mkdir -p "$out"
    echo "LD_LIBRARY_PATH=/cache/libgpiod2/lib ${*@Q}" >"$out/job"

    local read_only=security_model=none,readonly=on,multidevs=remap
    timeout --foreground "$GUEST_TIMEOUT" qemu-system-x86_64 -accel tcg -m 1024 -smp 2 -nodefaults -nic none \
        -display none -no-reboot -serial "file:$out/console.log" -serial stdio \
        -kernel "$GUEST_CACHE/kernel/vmlinuz" -initrd "$GUEST_CACHE/kernel/initrd" \
        -append "console=ttyS0 quiet panic=-1 mitigations=off cryptomgr.notests systemd.getty_auto=0 pid1=$GUEST_INIT" \
        -drive "file=$GUEST_CACHE/$GUEST_DISK-$GUEST_SUITE/root.img,format=raw,if=virtio,snapshot=on" \
        "${GUEST_QEMU_OPTIONS[@]}" \
        -virtfs "local,path=$PWD,mount_tag=source,$read_only" \
        -virtfs "local,path=$GUEST_CACHE,mount_tag=cache,$read_only" \
        -virtfs "local,path=$out,mount_tag=out,security_model=none" </dev/null | cat || true

    if [[ ! -s $out/status ]]; then
        echo "The guest gave no result. Its console ended with:" >&2
        tail -n 50 "$out/console.log" >&2
        return 1
    fi
    return "$(<"$out/status")"
}
