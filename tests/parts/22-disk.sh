# shellcheck shell=bash
# The tests of a full disk, on a small file system that only they can see.
build_all

disk=$(mktemp -d)
trap 'rmdir "$disk"' EXIT
# shellcheck disable=SC2016
on_small_disk=(unshare --map-root-user --mount
    bash -c 'mount -t tmpfs -o size=4m small "$0" && exec "$@"' "$disk")

if "${on_small_disk[@]}" true; then
    OPENTURBO_TEST_SMALL_DISK=$disk "${on_small_disk[@]}" \
        bash -c 'cargo_test suite --ignored --test-threads=1 survival::full_disk::'
else
    echo "skipped: survival::full_disk, as this system lets no process mount a private file system"
fi
