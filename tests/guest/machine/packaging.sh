# shellcheck shell=bash
# Builds our Debian packages for the guest. To be sourced after machine.sh.

make_build_root() {
    local mirror suite=$1
    shift
    mirror=$(debian_mirror)

    # By way of an archive, so that nothing is ever mounted in a directory that we remove.
    as_root mmdebstrap --quiet --variant=apt --include="$*" "$suite" root.tar "deb $mirror $suite main"
    mkdir root
    as_root tar -C root -xf root.tar
    rm -f root.tar
}

prepare_build_root() {
    local packages=("${BUILD_PACKAGES[@]}" "${PACKAGING_PACKAGES[@]}")

    cached "builder-$GUEST_SUITE" "${packages[*]}" make_build_root "$GUEST_SUITE" "${packages[@]}"
}

build_in_root() {
    local root=$GUEST_CACHE/builder-$GUEST_SUITE/root

    as_root rm -rf "$root/build"
    git archive --prefix=build/gauged/ "$1" | as_root tar -C "$root" -x
    as_root chroot "$root" env -i PATH=/usr/lib/ccache:/usr/sbin:/usr/bin HOME=/root LC_ALL=C.UTF-8 \
        DEB_BUILD_OPTIONS="nocheck noautodbgsym" sh -ec '
        cd /build/gauged
        dpkg-buildpackage --no-sign >../log 2>&1 || { tail -n 40 ../log; exit 1; }
        lintian --allow-root --fail-on error ../*.changes'
    cp "$root"/build/*.deb .
}

# build_packages: builds the last commit, or GAUGED_GUEST_COMMIT, in a root of GUEST_SUITE and has lintian check the
# result. The guest sees it in /cache/packages-SUITE.
build_packages() {
    local commit repository
    commit=$(git rev-parse --verify "${GAUGED_GUEST_COMMIT:-HEAD}")
    repository=$(git rev-parse --absolute-git-dir)

    prepare_build_root
    GIT_DIR=$repository cached "packages-$GUEST_SUITE" "$commit" build_in_root "$commit"
}
