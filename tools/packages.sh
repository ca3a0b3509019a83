# shellcheck shell=bash
# The Debian packages that the scripts need, and their installation. To be sourced.
# shellcheck disable=SC2034 # The lists are for the scripts that source this file.

BUILD_PACKAGES=(
    gcc libc6-dev meson ninja-build pkgconf scdoc
    libglib2.0-dev libgpiod-dev libi2c-dev libjson-glib-dev libsqlite3-dev libsystemd-dev
)
DEMO_PACKAGES=(dbus-daemon)
# systemd is here for busctl. The package does not change the machine's init.
TEST_PACKAGES=(dbus-daemon gir1.2-umockdev-1.0 python3-gi python3-pytest python3-pytest-xdist systemd umockdev)
# The stock daemon and clients that gauged's UPower service is compared with.
TEST_PACKAGES+=(upower)
# To try the completion in.
TEST_PACKAGES+=(zsh)
LINT_PACKAGES=(clang-format clang-tidy flake8 mypy shellcheck)
# llvm names the functions in a report.
FUZZ_PACKAGES=(clang libclang-rt-dev llvm)
# To make and boot the guest.
GUEST_HOST_PACKAGES=(cpio e2fsprogs kmod libelf1 make mmdebstrap qemu-system-x86 xz-utils)
# Inside the guest, beside TEST_PACKAGES. The tools in gpiod and i2c-tools bring their libraries.
GUEST_SYSTEM_PACKAGES=(dbus gpiod i2c-tools libasan8 libjson-glib-1.0-0 libsqlite3-0 libubsan1 mount udev)
# Inside the guest that our packages are installed in, and in the roots that they are built in.
BOARD_PACKAGES=(
    dbus i2c-tools gpiod kmod libjson-glib-1.0-0 libsqlite3-0 mount polkitd python3-gi python3-pytest systemd-sysv udev
    upower
)
PACKAGING_PACKAGES=(build-essential ccache debhelper lintian python3)
# For tools/test-ports: on the host, and in its Debian 13 beside BUILD_PACKAGES.
PORTS_HOST_PACKAGES=(clang gcc-aarch64-linux-gnu gcc-arm-linux-gnueabihf git mmdebstrap qemu-user)
PORTS_SYSTEM_PACKAGES=(clang gcc-arm-linux-gnueabihf qemu-user tzdata)

as_root() {
    if ((EUID == 0)); then
        "$@"
    else
        echo "Running with sudo: $*" >&2
        sudo "$@"
    fi
}

package_is_installed() {
    dpkg-query --show --showformat='${db:Status-Status}\n' "$1" 2>/dev/null | grep -qx installed
}

# install_packages PACKAGE...: installs those that are missing.
install_packages() {
    local package missing=()
    # With SYSTEMD_OFFLINE, systemctl does not start the services that the packages bring.
    local apt=(env DEBIAN_FRONTEND=noninteractive SYSTEMD_OFFLINE=1 apt-get -qq -o DPkg::Lock::Timeout=120)

    if ! command -v apt-get >/dev/null; then
        echo "This system has no apt-get. Going on as if it had its equivalents of: $*" >&2
        return 0
    fi

    for package; do
        package_is_installed "$package" || missing+=("$package")
    done
    ((${#missing[@]} > 0)) || return 0

    if ((EUID == 0)); then
        echo "Installing missing packages: ${missing[*]}" >&2
    elif command -v sudo >/dev/null; then
        echo "Installing missing packages with sudo: ${missing[*]}" >&2
        apt=(sudo "${apt[@]}")
    else
        echo "Packages are missing and there is no sudo. As root, run: apt-get install ${missing[*]}" >&2
        return 1
    fi

    # One unreachable source fails the update, though the others may have all that we need.
    "${apt[@]}" update >&2 || true
    "${apt[@]}" install --yes --no-install-recommends "${missing[@]}" >/dev/null
}

# provide_promtool DIRECTORY: puts promtool on PATH. Debian 12 has it only in the package of the server, which
# would be started and enabled, so the package is unpacked and not installed.
provide_promtool() {
    local directory=$1 package

    PATH=$PATH:$directory/usr/bin
    if command -v promtool >/dev/null || ! command -v apt-get >/dev/null; then
        return 0
    fi

    mkdir -p "$directory"
    for package in promtool prometheus; do
        if (cd "$directory" && apt-get -qq download "$package" 2>/dev/null); then
            dpkg-deb --fsys-tarfile "$directory/$package"_*.deb | tar -x -C "$directory" ./usr/bin/promtool
            rm "$directory/$package"_*.deb
            return 0
        fi
    done
    echo "Cannot download promtool, so its tests will be skipped. Run: apt-get update" >&2
}
